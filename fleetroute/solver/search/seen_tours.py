"""The tours that the chains have held, and the best plan that can be put together of them.

Each chain holds some good tours and some poor ones. Taking the good ones of all makes the answer
depend less on the seed.
"""

from collections.abc import Iterable

import highspy
import numpy as np

from fleetroute.common.arrays import Floats, Ints
from fleetroute.solver.problem import Problem
from fleetroute.solver.rules import PORT, rules_of
from fleetroute.solver.solution import Solution, evaluate
from fleetroute.solver.timing import timetable

MOST_SITES, MOST_SITES_A_VESSEL = 600, 30  # longer tours seldom fit together
MOST_COLUMNS = 6000
MOST_CHOICES = 250  # of those, for branch and bound
MOST_NODES = 30  # of branch and bound: a budget of work, so that the answer repeats
LEAST_GAIN = 1e-6
STEEPNESS = 30.0


class SeenTours:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        per_vessel = min(len(problem.sites), problem.max_sites.sum()) / len(problem.start)
        self.is_wanted = (
            len(problem.start) > 2
            and len(problem.sites) <= MOST_SITES
            and per_vessel <= MOST_SITES_A_VESSEL
        )
        self._seen: dict[tuple[int, int], tuple[float, Ints]] = {}
        self._rules = rules = rules_of(problem)
        # The sum of its sites' keys names a set of sites.
        keys = np.random.default_rng(0).integers(2**50, size=len(problem.distance))
        self._keys = np.where(rules.nodes["kind"] == PORT, 0, keys[rules.nodes["site"]])
        self._site = rules.nodes["site"]
        alike = [
            (*own, row.tobytes())
            for own, row in zip(rules.vessels.tolist(), rules.serves, strict=True)
        ]
        self._kind = [alike.index(own) for own in alike]

    def add(self, tours: Iterable[tuple[int, float, Ints]]) -> None:
        """Each is a vessel, its finish, and a tour that keeps the limits."""
        for vessel, finish, tour in tours:
            key = self._kind[vessel], int(self._keys[tour].sum())
            if finish < self._seen.get(key, (np.inf,))[0]:
                self._seen[key] = finish, tour

    def try_tours(self, tours: Iterable[tuple[int, Ints]]) -> None:
        """Add those of these tours, by vessel, that keep the limits."""
        for vessel, tour in tours:
            if (found := timetable(self._rules, vessel, tour)).feasible:
                self.add([(vessel, found.finish, tour)])

    def best_cover(self, best: Solution, seconds: float) -> Solution | None:
        """A plan of as many sites that is done sooner, if one is found."""
        problem, limit = self._problem, best.tmax * (1 - LEAST_GAIN)
        self.add((v, own.finish, best.tours[v]) for v, own in enumerate(best.timetables))
        columns = [(kind, *own) for (kind, _), own in self._seen.items() if own[0] < limit]
        columns = columns[-MOST_COLUMNS:]
        chosen = self._choose(columns, best, seconds)
        tours: list[Ints | None] = [None] * len(problem.start)
        is_taken = np.zeros(len(self._site), dtype=bool)
        for kind, _, tour in (columns[column] for column in chosen):
            tour = tour[~is_taken[self._site[tour]]]
            is_taken[self._site[tour]] = self._keys[tour] > 0
            tours[
                next(v for v, own in enumerate(self._kind) if own == kind and tours[v] is None)
            ] = tour
        found = evaluate(problem, ([] if tour is None else tour for tour in tours))
        return found if found.feasible and found.rank < best.rank else None

    def _choose(
        self, columns: list[tuple[int, float, Ints]], best: Solution, seconds: float
    ) -> Ints:
        problem, level = self._problem, self._problem.level
        nodes, vessels = len(problem.distance), len(problem.start)
        # Rows: each site, each kind's vessels, and the count of each priority. Where all sites are
        # visited, one may be in two tours, and is then left to the first.
        lower: Floats = np.r_[np.zeros(nodes + vessels), len(problem.calls), best.counts]
        upper = np.r_[
            np.ones(nodes), np.bincount(self._kind, minlength=vessels), lower[nodes + vessels :]
        ]
        if best.site_count == len(problem.sites):
            lower[problem.sites], upper[problem.sites], upper[nodes + vessels + 1 :] = (
                1,
                np.inf,
                np.inf,
            )
        mip = highspy.Highs()
        options = {
            "output_flag": False,
            "mip_max_nodes": MOST_NODES,
            "time_limit": seconds,
            "mip_rel_gap": 0.02,
        }
        for option, value in options.items():
            mip.setOptionValue(option, value)
        mip.addRows(len(lower), lower, upper, 0, [], [], [])
        for kind, finish, tour in columns:
            tasks = self._site[tour[self._keys[tour] > 0]]
            levels, counts = np.unique(level[tasks], return_counts=True)
            rows, values = (
                np.r_[tasks, nodes + kind, nodes + vessels + levels],
                np.r_[np.ones(len(tasks) + 1), counts],
            )
            mip.addCol((finish / best.tmax) ** STEEPNESS, 0, 1, len(rows), rows, values)
        # The linear program is quick, and shows which few tours a good cover could be made of.
        mip.run()
        if mip.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return np.empty(0, int)
        by_promise = np.argsort(mip.getSolution().col_dual, kind="stable").astype(np.int32)
        kept, dropped = np.sort(by_promise[:MOST_CHOICES]), np.sort(by_promise[MOST_CHOICES:])
        mip.deleteCols(len(dropped), dropped)
        mip.changeColsIntegrality(len(kept), np.arange(len(kept)), np.ones(len(kept), np.uint8))
        mip.run()
        solution = mip.getSolution()
        return (
            kept[np.array(solution.col_value) > 0.5] if solution.value_valid else np.empty(0, int)
        )
