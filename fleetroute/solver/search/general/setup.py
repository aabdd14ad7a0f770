"""Between a Problem with its tours, and a chain."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from fleetroute.common.arrays import Floats, Ints
from fleetroute.solver.problem import NO_SITE, Problem
from fleetroute.solver.rules import Records, rules_of
from fleetroute.solver.search.engine import NEAR_COUNT, Best, Engine, Missing
from fleetroute.solver.search.general.anneal import EXCESS_WEIGHT, anneal
from fleetroute.solver.search.general.state import (
    LEVEL,
    POOLED,
    ROUTE,
    STATUS,
    STRAIN,
    TASK,
    TRIP,
    GeneralChain,
)
from fleetroute.solver.search.general.tours import SITE_URGENCY
from fleetroute.solver.search.stages import Stage
from fleetroute.solver.solution import Solution
from fleetroute.solver.timing import ENTRY, TAIL

FIRST_PRICE = 1.0
STRICT_PRICE = 100.0  # for a first plan within the limits, soon
PRICES = ["late_price", "load_price", "range_price"]
ROWS_AT_ONCE = 512
SEA_STEP_COST = 2.0
STRAIN_WEIGHT = 1.4  # of the mean hour at which a vessel's work is done, against its finish


class GeneralEngine(Engine):
    breaks_limits = True

    def __init__(self, problem: Problem, solution: Solution) -> None:
        self._problem, self._solution = problem, solution
        rules, tasks = rules_of(problem), np.r_[problem.sites, problem.calls].astype(np.int32)
        is_way = np.isfinite(rules.distance)
        no_way = 4.0 * (len(tasks) + 2) * (rules.distance.max(where=is_way, initial=0.0) or 1.0)
        if not is_way.all():  # a missing leg is a very long one, which breaks any range
            rules = rules._replace(distance=np.minimum(rules.distance, no_way))
            rules.vessels["max_range"] = np.minimum(problem.max_range, no_way / 2)
        near, gaps = _nearest_tasks(rules.distance, problem.twin, tasks)
        super().__init__(problem, gaps[tasks, 1:], no_way)
        self._is_directed = _is_directed(problem, tasks, near)
        self._shared = rules, *_groups(problem, tasks), near, problem.ports

        per_route = len(tasks) / len(problem.start)
        looks_ahead = problem.has_days or problem.has_order or problem.has_foul_weather
        self._may_wait = looks_ahead or problem.has_windows or bool(len(problem.calls))
        self._is_timed = self._may_wait or problem.sea is not None
        self.step_cost = 2 + per_route / (12 if self._is_timed else 60) + 4 * looks_ahead
        self.effort = 2.0 + self._is_timed + 3 * looks_ahead
        if problem.sea:  # it starts from a plan that is good in a calm
            self.step_cost, self.effort = SEA_STEP_COST * self.step_cost, self.effort - 1

    def new_chain(self, random: NDArray[np.uint64]) -> GeneralChain:
        problem, count = self._problem, len(self._problem.start)
        tasks = int(problem.max_sites.max()) + len(problem.calls)
        # Room for a call after every task, and for a few from port to port.
        longest = max(tasks, *map(len, self._solution.tours)) + 4
        if len(problem.ports):
            longest += 2 * tasks + 2 * len(problem.ports)

        def by_position(dtype: np.dtype | type = np.int32) -> Records:
            return np.zeros((count, longest), dtype)

        chain = GeneralChain(
            *self._shared,
            status=self._status(),
            random=random,
            routes=np.zeros(count, ROUTE),
            levels=np.zeros(len(self.least_missing), LEVEL),
            route_of=np.zeros(len(problem.distance), np.int32),
            position=np.zeros(len(problem.distance), np.int32),
            pins=np.zeros(len(problem.distance)),
            pool=np.zeros(len(problem.distance), POOLED),
            touched=np.zeros(count, np.int32),
            order=by_position(),
            saved=by_position(),
            best=by_position(),
            trip_at=by_position(),
            trips=by_position(TRIP),
            log=by_position(ENTRY),
            strains=by_position(STRAIN),
            longer_back=by_position(float),
            tails=by_position(TAIL),
            trial=np.zeros(longest, ENTRY),
            choices=np.zeros(longest, np.int32),
        )
        chain.routes["has_ports"] = problem.may_call.any(axis=1)
        for number, tour in enumerate(self._solution.tours):
            chain.order[number, : len(tour) + 2] = problem.start[number], *tour, problem.end[number]
            chain.routes["count"][number] = len(tour)
        return chain

    def anneal(self, chain: GeneralChain, steps: int) -> None:
        anneal(chain, steps)

    def best_missing(self, chain: GeneralChain) -> Missing | None:
        return tuple(chain.levels["best"].tolist()) if chain.status["has_best"][0] else None

    def best_tours(self, chain: GeneralChain) -> list[Ints]:
        counts = chain.routes["best_count"]
        return [row[1 : count + 1] for row, count in zip(chain.best, counts, strict=True)]

    def sound_tours(self, chain: GeneralChain, tmax: float) -> Iterator[tuple[int, float, Ints]]:
        routes = chain.routes[["finish", "count", "late", "overload", "overrange"]].tolist()
        for number, (finish, count, *broken) in enumerate(routes):
            if finish < tmax and not any(broken):
                yield number, finish, chain.order[number, 1 : count + 1].copy()

    def begin(self, chain: GeneralChain, stage: Stage, best: Best | None) -> None:
        is_packing = bool(np.isfinite(stage.site_prize))
        chain.status["is_packing"] = is_packing
        if stage.takes_all:
            chain.levels["target"], chain.routes[PRICES] = self.least_missing, FIRST_PRICE
        elif best:
            chain.levels["target"] = best.missing
            if not is_packing:  # a packing chain sheds what does not fit as its prices rise
                _copy_tours(chain, best.chain.best, best.chain.routes["best_count"])
                chain.routes["bias"] = best.chain.routes["bias"]
            if is_packing or not stage.from_best:
                chain.routes[PRICES] = FIRST_PRICE
        else:
            chain.levels["target"][1:], chain.routes[PRICES] = self.site_count, STRICT_PRICE

    def take_over(self, chain: GeneralChain, source: GeneralChain) -> None:
        _copy_tours(chain, source.order, source.routes["count"])
        chain.routes[["bias", *PRICES]] = source.routes[["bias", *PRICES]]
        chain.levels["target"] = source.levels["target"]

    def rank(self, chain: GeneralChain, score: float) -> tuple[float, ...]:
        status, routes, levels = chain.status[0], chain.routes, chain.levels
        if not status["bias_rate"]:
            broken = routes["late"] + routes["overload"] * status["load_time"]
            score += EXCESS_WEIGHT * (broken + routes["overrange"] * status["pace"]).sum()
            score += (levels["worth"] * levels["missing"]).sum()
        return *np.maximum(levels["missing"], levels["target"]).tolist(), score

    def _status(self) -> Records:
        problem, status = self._problem, np.zeros(1, STATUS)
        status["is_timed"], status["has_days"] = self._is_timed, problem.has_days
        status["has_foul_weather"] = problem.has_foul_weather
        status["sure_share"] = 0.0 if self._may_wait else 0.5 if problem.sea else 1.0
        status["has_order"], status["has_lines"] = problem.has_order, problem.has_lines
        status["is_directed"] = self._is_directed
        limits = np.r_[problem.max_gap[problem.sites], problem.max_trip_duration]
        status["has_holds"] = self._is_timed and np.isfinite(limits).any()
        status["ceiling"], status["pace"], status["softness"] = np.inf, self.pace, 1.0
        catch = problem.catch[problem.sites].sum() / max(self.site_count, 1)
        status["load_time"] = self.site_time / (catch or 1.0)
        work = problem.service + problem.line / problem.work_speed.mean() + SITE_URGENCY
        status["strain_weight"] = (
            STRAIN_WEIGHT * self.route_count / (work[problem.sites].sum() or 1)
        )
        return status


def _copy_tours(chain: GeneralChain, orders: Ints, counts: Ints) -> None:
    width = counts.max() + 2
    chain.order[:, :width], chain.routes["count"] = orders[:, :width], counts


def _nearest_tasks(distance: Floats, twin: Ints, tasks: Ints) -> tuple[Ints, Floats]:
    """For each node the nearest tasks, whichever way lines are sailed. A task is its own first."""
    count = min(NEAR_COUNT, len(tasks))
    near, gaps = np.empty((len(distance), count), np.int32), np.empty((len(distance), count))
    for first in range(0, len(distance) if count else 0, ROWS_AT_ONCE):
        rows = np.arange(first, min(first + ROWS_AT_ONCE, len(distance)))
        onward = np.minimum(distance[rows], distance[twin[rows]])
        apart = np.minimum(onward[:, tasks], onward[:, twin[tasks]])
        apart[rows[:, None] == tasks] = -1.0
        nearest = np.argpartition(apart, count - 1, axis=1)[:, :count]
        apart = np.take_along_axis(apart, nearest, axis=1)
        order = np.lexsort((nearest, apart))
        near[rows] = tasks[np.take_along_axis(nearest, order, axis=1)]
        gaps[rows] = np.take_along_axis(apart, order, axis=1)
    return near, gaps


def _is_directed(problem: Problem, tasks: Ints, near: Ints) -> bool:
    """Whether a leg between near tasks differs from the way back. One-way lines do not count."""
    twin, origins, goals = problem.twin, tasks[:, None], near[tasks]
    turns = (twin != np.arange(len(twin))) | (problem.line == 0)
    differs = problem.distance[origins, goals] != problem.distance[twin[goals], twin[origins]]
    return bool((differs & turns[origins] & turns[goals] & (origins != goals)).any())


def _groups(problem: Problem, tasks: Ints) -> tuple[Records, Ints]:
    """Each task's record, and the tasks with each just before all that follow it."""
    followers = defaultdict(list)
    for task in tasks.tolist():
        followers[int(problem.after[task])].append(task)
    records, level = np.zeros(len(problem.distance), TASK), problem.level
    by_group: list[int] = []
    for root in followers[NO_SITE]:
        first, waiting = len(by_group), [root]
        while waiting:
            by_group.append(task := waiting.pop())
            waiting += followers[task]
        group = by_group[first:]
        records["rank"][group] = np.arange(first, len(by_group))
        records["group_first"][group], records["group_end"][group] = first, len(by_group)
        records["top_level"][group] = level[group].min()
        for task in reversed(group):
            ends = records["followers_end"][followers[task]]
            records["followers_end"][task] = ends.max(initial=records["rank"][task] + 1)
    return records, np.array(by_group, np.int32)
