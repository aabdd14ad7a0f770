"""Times that no plan can beat: that of the farthest site, and the fleet's share of all the work."""

import math
import time

import numpy as np

from fleetroute.common.arrays import Floats
from fleetroute.solver.bound.relaxation import calendar_bound, relaxed, with_nights
from fleetroute.solver.bound.route_cover import cover_bound, suits
from fleetroute.solver.bound.single_site import (
    both_ways,
    farthest_finish,
    shorten_ways,
    soonest_finish,
)
from fleetroute.solver.bound.spanning_forest import (
    Edges,
    Relaxation,
    spanning_tree,
    spanning_tree_within,
)
from fleetroute.solver.problem import NO_END, Problem
from fleetroute.solver.solution import ROUNDING

MOST_ROUNDS = 25  # each ends with a tree over all pairs of sites, which alone proves a bound
LEAST_ROUNDS = 4
STEPS = 200  # changes of the multipliers, in all rounds together
ROUNDS_S = 1.0  # large problems get as many rounds as should fit in this
STEP_SIZES = 0.5, 0.005  # the first and the last, in mean edges of the tree
MOMENTUM = 0.5
TURNING = 0.25  # how readily a site's two multipliers part, where the matrix is not symmetric
REFINEMENTS = 8
OUTER_SHARES = 0.75, 0.5, 0.25  # of the sites, the farthest first
MAX_OUTER_NODES = 600  # their bound needs shortest ways between all nodes
SHORTCUT_S = 1e-9  # to try one node as a way between two others


class LowerBound:
    """Bounds the Tmax of every plan with a given number of sites, whichever sites those are.

    It is valid at any moment, and `tighten` raises it. Deadlines are on `time.monotonic`.
    """

    def __init__(self, problem: Problem, *, deadline: float = math.inf) -> None:
        holds, problem = problem.capacity, relaxed(problem)
        self._ways = both_ways(problem, deadline)
        finish = soonest_finish(problem._replace(capacity=holds), *self._ways, deadline)
        alone = finish.min(axis=0)
        self.problem = problem._replace(sites=problem.sites[np.isfinite(alone)])
        """The relaxed problem, without the sites that no plan can visit."""
        self.most_sites = min(len(self.problem.sites), int(problem.max_sites.sum()))
        direct = problem.depart + problem.distance[problem.start, problem.end] / problem.speed
        by_sites = finish.min(axis=1, initial=np.inf)
        self.soonest_end = np.where(problem.end == NO_END, 0.0, np.minimum(direct, by_sites))
        """For each vessel, a time that it cannot be done before."""
        self._alone = np.sort(alone)
        self._farthest_first = problem.sites[np.argsort(-alone, kind="stable")]
        self._outer = farthest_finish(self.problem, *self._ways)  # for plans with every site
        self._covered = 0, 0.0  # a number of sites, and a bound for plans with so many
        self._service = np.sort(problem.service[self.problem.sites])
        self._relaxation = Relaxation(self.problem)
        self._proofs: list[tuple[Edges, Floats]] = []

    def tmax(self, site_count: int) -> float:
        """The bound for plans with `site_count` sites. It is quick."""
        return with_nights(self.problem, self._without_nights(site_count))

    def _without_nights(self, site_count: int) -> float:
        bound = float(self._alone[:site_count].max(initial=self.soonest_end.max()))
        bound = max(bound, calendar_bound(self.problem, site_count))
        if site_count == len(self.problem.sites):
            bound = max(bound, self._outer)
        if site_count >= self._covered[0]:
            bound = max(bound, self._covered[1])
        for tree, multipliers in self._proofs if site_count else ():
            bound = self._proved(tree, multipliers, site_count, bound)
        return bound

    def tighten(self, site_count: int, *, deadline: float = math.inf) -> None:
        """Work on the bound for `site_count` sites."""
        self._ascend(site_count, deadline)
        if site_count == len(self._alone) and len(self.problem.distance) <= MAX_OUTER_NODES:
            self._bound_outer_sites(deadline)

    def cover(self, site_count: int, tmax: float, *, deadline: float = math.inf) -> None:
        """Work toward the Tmax of a plan with `site_count` sites, if the problem is small."""
        if (known := self._without_nights(site_count)) < tmax and suits(self.problem, site_count):
            self._covered = site_count, cover_bound(self.problem, site_count, known, tmax, deadline)

    def _bound_outer_sites(self, deadline: float) -> None:
        """Leave out the near sites, so that a vessel must sail far to be of any help.

        No tour gets longer by that, as long as its legs become shortest ways.
        """
        if time.monotonic() + len(self.problem.distance) ** 3 * SHORTCUT_S > deadline:
            return
        distance = self.problem.distance.copy()
        shorten_ways(distance)
        for share in OUTER_SHARES:
            sites = np.sort(self._farthest_first[: int(share * len(self._alone))])
            if len(sites) <= len(self.problem.start) or time.monotonic() > deadline:
                return
            outer = LowerBound(self.problem._replace(distance=distance, sites=sites))
            outer._ascend(outer.most_sites, deadline)
            found = outer._without_nights(outer.most_sites)
            if found <= self._without_nights(len(self._alone)):
                return
            self._outer = found

    def _ascend(self, site_count: int, deadline: float) -> None:
        """Look for the multipliers that give the best bound for `site_count` sites."""
        sites = self.problem.sites
        sweep_s = self._ways[1].sweep_s(len(sites))
        if site_count < 2 or time.monotonic() + sweep_s > deadline:
            return
        is_directed = self._ways[0] is not self._ways[1]
        multipliers, heading = np.zeros((2, 2, len(sites)))
        tree = edges = spanning_tree(sites, *self._ways, multipliers)
        self._proofs.append((tree, multipliers))
        lengths = tree.length[: site_count - 1]
        mean_edge = lengths[np.isfinite(lengths)].sum() / len(lengths)
        bound, best, kept = self._without_nights(site_count), -math.inf, len(self._proofs)
        # A short deadline gets a shorter ascent, as one that is cut off ends far from its best.
        affordable = min(ROUNDS_S, (deadline - time.monotonic()) / 2) / sweep_s
        rounds = int(np.clip(affordable, LEAST_ROUNDS, MOST_ROUNDS))
        for steps in np.array_split(mean_edge * np.geomspace(*STEP_SIZES, STEPS), rounds):
            for step in steps:
                if math.isinf(bound) or time.monotonic() + sweep_s > deadline:
                    return
                _, surplus = self._relaxation.solve(
                    tree, multipliers, site_count, self._range(bound)
                )
                surplus = surplus.sum(axis=0) + is_directed * TURNING * (surplus - surplus[::-1])
                heading = MOMENTUM * heading + (1 - MOMENTUM) * surplus
                multipliers = multipliers + step * heading
                tree = spanning_tree_within(edges, multipliers)
            tree = spanning_tree(sites, *self._ways, multipliers)
            edges = edges.joined(tree, is_directed=is_directed)
            proved = self._shared_out(tree, multipliers, site_count, bound)
            if proved > best:
                best, bound, self._proofs[kept:] = proved, max(bound, proved), [(tree, multipliers)]

    def _proved(self, tree: Edges, multipliers: Floats, site_count: int, bound: float) -> float:
        """A higher bound makes an idle vessel a greater waste, which may raise the bound again."""
        for _ in range(REFINEMENTS):
            raised = self._shared_out(tree, multipliers, site_count, bound)
            if not bound < raised < math.inf:
                return max(bound, raised)
            bound = raised
        return bound

    def _range(self, tmax: float) -> Floats:
        """How far each vessel can sail by `tmax`."""
        return self.problem.speed * np.maximum(tmax - self.problem.depart, 0.0)

    def _shared_out(self, tree: Edges, multipliers: Floats, site_count: int, bound: float) -> float:
        """The time that the fleet needs for the least distance and service, given a `bound`.

        For any `rate`, a vessel gets through at most max(speed, rate) of distance + rate x service
        in an hour. The best rate is one of the speeds.
        """
        if math.isinf(bound):
            return bound
        distance, _ = self._relaxation.solve(tree, multipliers, site_count, self._range(bound))
        order = np.argsort(self.problem.depart)
        depart, speed = self.problem.depart[order], self.problem.speed[order]
        rate = np.unique(speed)[:, None]
        work, output = distance + rate * self._service[:site_count].sum(), np.maximum(speed, rate)
        # Only the vessels that have left by then can help, so try each number of them.
        done = (work + np.cumsum(output * depart, axis=1)) / np.cumsum(output, axis=1)
        return float(done.min(axis=1).max()) * (1 - 100 * ROUNDING)
