"""The search for problems with any rules."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from fleetroute.common.arrays import Ints
from fleetroute.common.compiled import lean_copy
from fleetroute.solver.limits import SLACK
from fleetroute.solver.problem import NO_SITE, Problem
from fleetroute.solver.rules import Records, Rules, rules_of
from fleetroute.solver.search.anneal import EXCESS_WEIGHT, anneal
from fleetroute.solver.search.chain import Chain
from fleetroute.solver.search.engine import Best, Engine
from fleetroute.solver.search.general import exchange, recreate  # noqa: F401 (they register)
from fleetroute.solver.search.general.logs import GROUP, ROUTE, STATUS, STRAIN, TRIP, GeneralChain
from fleetroute.solver.search.general.prices import SITE_URGENCY
from fleetroute.solver.search.general.tails import TAIL
from fleetroute.solver.search.stages import Stage
from fleetroute.solver.solution import Solution
from fleetroute.solver.timing import ENTRY

FIRST_PRICE = 1.0
STRICT_PRICE = 100.0  # for a first plan within the limits, soon
PRICES = ["late_price", "load_price", "range_price"]
MOVES_PER_STEP = 4
REVERSE_CHANCE = 0.4
SEA_STEP_COST = 2.0
VALUE_SHARE = 0.15
DAY_BOAT_DISTANCE_WEIGHT = 0.4  # hours saved on any day make room for the work of the last
STRAIN_WEIGHT = 1.4  # of the mean hour at which a vessel's work is done, against its finish


class GeneralEngine(Engine):
    anneal = staticmethod(lean_copy(anneal, __name__))
    route_type, status_type = ROUTE, STATUS
    breaks_limits = True

    def __init__(self, problem: Problem, solution: Solution) -> None:
        tasks = int(problem.max_sites.max()) + len(problem.calls)
        # Room for a call after every task, and for a few from port to port.
        longest = max(tasks, *map(len, solution.tours)) + 4
        if len(problem.ports):
            longest += 2 * tasks + 2 * len(problem.ports)
        super().__init__(problem, list(solution.tours), longest)
        self._rules = self._finite_rules()
        self._groups, self.tasks = _groups(problem, self.tasks, self.traits["level"])

        rules, has_days = problem.rules, problem.has_days
        has_foul_weather = problem.sea is not None and len(problem.sea.spells) > 0
        looks_ahead = has_days or "after" in rules or has_foul_weather or len(problem.breaks) > 0
        has_day_boats = "in_port" in rules
        may_wait = problem.may_wait or has_day_boats
        is_timed = may_wait or problem.sea is not None
        per_route = len(self.tasks) / self.route_count
        self.step_cost = 2 + per_route / (12 if is_timed else 60) + 4 * looks_ahead
        self.effort = 2.0 + is_timed + 3 * looks_ahead
        if problem.sea:  # it starts from a plan that is good in a calm
            self.step_cost, self.effort = SEA_STEP_COST * self.step_cost, self.effort - 1

        self.least_distance_weight = DAY_BOAT_DISTANCE_WEIGHT * has_day_boats
        self.money_time = self.leg_time / self._typical_money()
        spans = np.r_[problem.max_gap[problem.sites], problem.max_trip_duration]
        catch = problem.catch[problem.sites].sum() / max(self.site_count, 1)
        urgency = (self.work[problem.sites] + SITE_URGENCY).sum()
        self._status = {
            "steps_per_batch": 10 + len(self.tasks) // 16,
            "moves_per_step": MOVES_PER_STEP if len(self.tasks) else 0,
            "within_chance": REVERSE_CHANCE,
            "is_timed": is_timed,
            "has_breaks": has_foul_weather or len(problem.breaks) > 0,
            "has_holds": has_day_boats or (is_timed and np.isfinite(spans).any()),
            "has_days": has_days,
            "has_order": "after" in rules,
            "has_lines": "line" in rules,
            "is_directed": _is_directed(problem, self.tasks, self.near),
            "strain_weight": STRAIN_WEIGHT * self.route_count / (urgency or 1),
            "load_time": self.site_time / (catch or 1.0),
            "pace": self.pace,
            "sure_share": 0.0 if may_wait else 0.5 if problem.sea else 1.0,
        }

    def _finite_rules(self) -> Rules:
        """A missing leg breaks any range. A trip that is longer than a day asks for a call."""
        rules, classes = rules_of(self.problem), self.problem.by_draught
        if classes is not None:
            self.no_way = max(
                self.no_way, len(classes[0]) * 4 * classes[np.isfinite(classes)].max()
            )
        vessels = rules.vessels
        vessels["max_range"] = vessels["max_range"].clip(max=self.no_way / 2)
        vessels["max_trip_duration"] = vessels["max_trip_duration"].clip(max=vessels["longest_day"])
        # Otherwise a catch that no call could mend would pass from one small vessel to the next.
        fits = (
            self.problem.catch <= np.minimum(vessels["capacity"], vessels["quota"])[:, None] + SLACK
        )
        for number, tour in enumerate(self._tours):
            fits[number, tour] = fits[number, self.problem.twin[tour]] = True
        distances = self.distance[None] if classes is None else np.minimum(classes, self.no_way)
        return rules._replace(distances=distances, serves=rules.serves & fits)

    def _typical_money(self) -> float:
        """What is at stake in a small change: a leg's cost, or a share of a site's value."""
        problem, values = self.problem, self.problem.value[self.problem.sites]
        hourly = problem.cost_per_distance * problem.speed + problem.cost_per_time
        value = values[np.isfinite(values)].mean() if np.isfinite(values).any() else 0.0
        money = max(hourly.mean() * self.leg_time, VALUE_SHARE * value)
        return float(money or VALUE_SHARE * problem.cost_if_used.mean() or 1.0)

    def new_chain(self, random: NDArray[np.uint64]) -> GeneralChain:
        chain = GeneralChain(
            **self.common_fields(random),
            rules=self._rules,
            groups=self._groups,
            ports=self.problem.ports,
            pins=np.zeros(len(self.distance)),
            saved=self.by_position(),
            trip_at=self.by_position(),
            trips=self.by_position(TRIP),
            log=self.by_position(ENTRY),
            tails=self.by_position(TAIL),
            strains=self.by_position(STRAIN),
            longer_back=self.by_position(float),
            trial=self.by_position(ENTRY)[0],
            choices=self.by_position()[0],
        )
        chain.status[list(self._status)] = tuple(self._status.values())
        chain.routes["has_ports"] = self.problem.may_call.any(axis=1)
        return chain

    def begin(self, chain: Chain, stage: Stage, best: Best | None) -> None:
        is_packing = bool(np.isfinite(stage.site_prize))
        chain.status["is_packing"] = is_packing
        if stage.takes_all:
            chain.levels["target"][:-1], chain.routes[PRICES] = self.least_missing, FIRST_PRICE
        elif best:
            chain.levels["target"][:-1] = best.missing
            if not is_packing:  # a packing chain sheds what does not fit as its prices rise
                self.take_over(chain, best.chain, is_best=True)
            if is_packing or not stage.from_best:
                chain.routes[PRICES] = FIRST_PRICE
        else:
            chain.levels["target"][1:], chain.routes[PRICES] = self.site_count, STRICT_PRICE

    def take_over(self, chain: Chain, source: Chain, *, is_best: bool = False) -> None:
        super().take_over(chain, source, is_best=is_best)
        if not is_best:
            chain.routes[PRICES], chain.levels["target"] = (
                source.routes[PRICES],
                source.levels["target"],
            )

    def rank(self, chain: Chain, score: float) -> tuple[float, ...]:
        status, routes, levels = chain.status[0], chain.routes, chain.levels[:-1]
        if not (status["bias_rate"] or status["money_weight"]):
            broken = routes["late"] + routes["overload"] * status["load_time"]
            score += EXCESS_WEIGHT * (broken + routes["overrange"] * status["pace"]).sum()
            score += (levels["worth"] * levels["missing"]).sum()
        return *np.maximum(levels["missing"], levels["target"]).tolist(), score


def _is_directed(problem: Problem, tasks: Ints, near: Ints) -> bool:
    """Whether a leg between near tasks differs from the way back. One-way lines do not count."""
    twin, origins, goals = problem.twin, tasks[:, None], near[tasks]
    turns = (twin != np.arange(len(twin))) | (problem.line == 0)
    differs = problem.distance[origins, goals] != problem.distance[twin[goals], twin[origins]]
    return bool((differs & turns[origins] & turns[goals] & (origins != goals)).any())


def _groups(problem: Problem, tasks: Ints, level: Ints) -> tuple[Records, Ints]:
    """Each task's record, and the tasks with each just before all that follow it.

    Each task's `level` is raised to the highest of its group.
    """
    followers = defaultdict(list)
    for task in tasks.tolist():
        followers[int(problem.after[task])].append(task)
    records = np.zeros(len(problem.distance), GROUP)
    by_group: list[int] = []
    for root in followers[NO_SITE]:
        first, waiting = len(by_group), [root]
        while waiting:
            by_group.append(task := waiting.pop())
            waiting += followers[task]
        group = by_group[first:]
        records["rank"][group] = np.arange(first, len(by_group))
        records["first"][group], records["end"][group] = first, len(by_group)
        level[group] = level[group].min()
        for task in reversed(group):
            ends = records["followers_end"][followers[task]]
            records["followers_end"][task] = ends.max(initial=records["rank"][task] + 1)
    return records, np.array(by_group, np.int32)
