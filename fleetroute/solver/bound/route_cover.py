"""The bound by route covering: do routes that end by T cover the sites, even in fractions?

Give each site a prize. If the most that the vessels could each collect by T falls short of what the
sites to be visited are worth, no plan ends by T. Any prizes give a valid bound, so the linear
program that finds good ones, by column generation, has no part in the proof.
"""

import math
import time
from collections import Counter
from typing import Any, NamedTuple

import highspy
import numpy as np

from fleetroute.common.arrays import Floats
from fleetroute.common.compiled import in_threads
from fleetroute.solver.bound.ng_routes import LabelStore, Voyages, memory_table, settle_labels
from fleetroute.solver.bound.single_site import shorten_ways
from fleetroute.solver.limits import SLACK
from fleetroute.solver.problem import ANY_VESSEL, NO_END, Problem

MOST_SITES, MOST_SITES_A_VESSEL = 120, 16  # beyond these it seldom ends within its budget
# The gaps that are tried in turn. Showing that a gap cannot be proved is quick.
GAPS = 1e-10, 0.002, 0.006, 0.012, 0.02, 0.03, 0.045, 0.065, 0.09, 0.12, 0.16
CLOSE_ENOUGH = 0.005
MOST_WORK = 3e8  # labels times sites, and the simplex's like; about 5 ns each
WORK_PER_PIVOT = 8000
LABEL_ROOM = 600_000
COLUMNS_PER_PRICING = 12
SMOOTHING = 0.6  # the weight of earlier prizes, which keeps them from swinging
TOLERANCE = 1e-7


class _Kind(NamedTuple):
    """Vessels that are alike."""

    voyages: Voyages
    vessels: int
    last_hour: float
    store: LabelStore


def suits(problem: Problem, site_count: int) -> bool:
    per_vessel = site_count / len(problem.start)
    return len(problem.sites) <= MOST_SITES and 1 < per_vessel <= MOST_SITES_A_VESSEL


def cover_bound(
    problem: Problem, site_count: int, known: float, tmax: float, deadline: float = math.inf
) -> float:
    """A bound for plans of `site_count` sites, from one that is `known` up to a plan's `tmax`."""
    cover = _Cover(problem, site_count, known, deadline)
    covered = tmax
    for gap in GAPS:
        if (limit := tmax * (1 - gap)) <= cover.bound or not cover.is_covered(limit):
            break
        covered = limit
    while covered > cover.bound * (1 + CLOSE_ENOUGH):
        limit, before = (covered + cover.bound) / 2, cover.bound
        if cover.is_covered(limit):
            covered = limit
        elif cover.bound == before:
            break
    return cover.bound


class _Cover:
    """The linear program: the least multiple of the fleet that covers the sites."""

    def __init__(self, problem: Problem, site_count: int, known: float, deadline: float) -> None:
        self.bound, self._deadline, self._work = known, deadline, 0.0
        self._kinds, self._site_count = _kinds(problem), site_count
        self._finish: list[float] = []
        count, inf = len(problem.sites), highspy.kHighsInf
        self._sites = count
        self._lp = lp = highspy.Highs()
        for option, value in ("output_flag", False), ("presolve", "off"), ("simplex_strategy", 4):
            lp.setOptionValue(option, value)
        # Rows: a site is covered as far as it is visited; enough are visited; each kind's routes.
        for lower, upper in (
            [(0, inf)] * count + [(site_count, inf)] + [(-inf, 0)] * len(self._kinds)
        ):
            lp.addRow(lower, upper, 0, [], [])
        for site in range(count):
            lp.addCol(0, 0, 1, 2, [site, count], [-1, 1])
            lp.addCol(1, 0, inf, 1, [site], [1])  # at a fleet's price, so there is an answer
        rows = count + 1 + np.arange(len(self._kinds))
        lp.addCol(1, 0, inf, len(rows), rows, [-kind.vessels for kind in self._kinds])
        self._first_route = lp.getNumCol()

    def is_covered(self, limit: float) -> bool:
        """True if routes that end by `limit` cover the sites. On the way it raises `bound`."""
        most = np.where(np.array(self._finish) > limit, 0.0, highspy.kHighsInf)
        columns = self._first_route + np.arange(len(most))
        self._lp.changeColsBounds(len(most), columns, np.zeros(len(most)), most)
        smooth = np.full(self._sites, 1 / self._site_count)
        while self._work < MOST_WORK and time.monotonic() < self._deadline and self.bound < limit:
            self._lp.run()
            info = self._lp.getInfo()
            self._work += WORK_PER_PIVOT * (info.simplex_iteration_count + 10)
            if info.objective_function_value <= 1 + TOLERANCE:
                return True
            duals = np.array(self._lp.getSolution().row_dual)
            prizes, costs = duals[: self._sites].clip(0), -duals[self._sites + 1 :]
            smooth = SMOOTHING * smooth + (1 - SMOOTHING) * prizes
            # Cheap pricing first. The exact one is worth its time once that finds no cover.
            added, may_prove = self._price(smooth, prizes, costs, limit, is_exact=False)
            if may_prove:
                added += self._price(smooth, prizes, costs, limit, is_exact=True)[0]
            for is_exact in False, True:
                if not added and self.bound < limit:
                    smooth = prizes
                    added, _ = self._price(prizes, prizes, costs, limit, is_exact=is_exact)
            if not added:
                break
        return False

    def _price(
        self, prizes: Floats, duals: Floats, costs: Floats, limit: float, *, is_exact: bool
    ) -> tuple[int, bool]:
        """Add good routes. Gives their count, and whether the routes found collect too little."""
        prizes = np.where(prizes > TOLERANCE, prizes, 0.0)

        def settle(kind: _Kind) -> int:
            wanted = np.flatnonzero((prizes > 0) & np.isfinite(kind.voyages.first))
            until = min(limit, kind.last_hour)
            return settle_labels(kind.voyages, prizes, wanted, until, is_exact, kind.store)

        counts = in_threads(settle, self._kinds) if is_exact else list(map(settle, self._kinds))
        self._work += self._sites * sum(counts)
        if min(counts) < 0:
            self._work = math.inf
            return 0, False
        added, steps = 0, []
        for number, (kind, count) in enumerate(zip(self._kinds, counts, strict=True)):
            labels = kind.store.labels[:count]
            finish = labels["time"] + kind.voyages.last[labels["site"]]
            added += self._add_routes(number, labels["prize"], finish, duals, costs[number])
            order = np.argsort(finish) if is_exact else np.argsort(-labels["prize"])[:1]
            rises = np.diff(np.maximum.accumulate(labels["prize"][order]), prepend=0.0)
            steps.append(np.column_stack([finish[order], kind.vessels * rises])[rises > 0])
        hours, gains = np.vstack(steps)[np.argsort(np.vstack(steps)[:, 0])].T
        needed = np.sort(prizes)[: self._site_count].sum() * (1 - 1e-9)
        enough = np.flatnonzero(np.cumsum(gains) >= needed)
        if is_exact and needed > 0:
            self.bound = max(self.bound, hours[enough[0]] * (1 - 1e-12) if len(enough) else limit)
        return added, not len(enough)

    def _add_routes(
        self, number: int, prize: Floats, finish: Floats, duals: Floats, cost: float
    ) -> int:
        store, seen = self._kinds[number].store, set()
        tried = min(3 * COLUMNS_PER_PRICING, len(prize))
        best = np.argpartition(-prize, tried - 1)[:tried] if tried else prize[:0]
        for label in best[np.argsort(-prize[best.astype(int)])].tolist():
            sites = tuple(sorted(store.sites_of(label)))
            if sites in seen or duals[list(sites)].sum() <= cost + TOLERANCE:
                continue
            seen.add(sites)
            visits = Counter(sites) | Counter([self._sites + 1 + number])
            self._lp.addCol(
                0, 0, highspy.kHighsInf, len(visits), list(visits), list(visits.values())
            )
            self._finish.append(finish[label])
            if len(seen) == COLUMNS_PER_PRICING:
                break
        return len(seen)


def _kinds(problem: Problem) -> list[_Kind]:
    """Ranges, trips, days and order are left out, and a hold only limits the count of sites."""
    sites, count = problem.sites, len(problem.sites)
    nodes, places = np.unique(np.r_[sites, problem.start, problem.end], return_inverse=True)
    distance = np.ascontiguousarray(problem.distance[np.ix_(nodes, nodes)])
    shorten_ways(distance)
    own, (starts, ends) = places[:count], places[count:].reshape(2, -1)
    between = distance[np.ix_(own, own)]
    onward, loads = memory_table(between), np.cumsum(np.sort(problem.catch[sites]))
    windows = problem.service[sites], problem.earliest[sites], problem.latest[sites]

    alike: dict[tuple[Any, ...], list[int]] = {}
    for vessel in range(len(problem.start)):
        max_count = min(
            problem.max_sites[vessel], (loads <= problem.capacity[vessel] + 2 * SLACK).sum()
        )
        owner = vessel if vessel in problem.only_vessel[sites] else ANY_VESSEL
        voyage = problem.start, problem.end, problem.speed, problem.depart, problem.max_duration
        kind = *(field[vessel] for field in voyage), owner, max_count
        alike.setdefault(kind, []).append(vessel)
    kinds = []
    for (*_, max_count), (vessel, *others) in alike.items():
        speed, depart = problem.speed[vessel], problem.depart[vessel]
        serves = np.isin(problem.only_vessel[sites], (ANY_VESSEL, vessel)) & bool(max_count)
        first = np.where(serves, depart + distance[starts[vessel], own] / speed, np.inf)
        last = np.where(problem.end[vessel] == NO_END, 0.0, distance[own, ends[vessel]] / speed)
        counted = max_count if max_count < min(count, 2 * MOST_SITES_A_VESSEL) else 0
        voyages = Voyages(between / speed, first, last, *windows, onward, int(counted))
        last_hour = depart + problem.max_duration[vessel] + 2 * SLACK
        store = LabelStore.of(count, int(counted), LABEL_ROOM)
        kinds.append(_Kind(voyages, 1 + len(others), last_hour, store))
    return kinds
