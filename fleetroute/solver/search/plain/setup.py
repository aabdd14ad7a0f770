"""Between a Problem with its tours, and a chain."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.compiled import in_threads, lean_kernel
from fleetroute.solver.problem import NO_END, Problem
from fleetroute.solver.search.engine import NEAR_COUNT, Best, Engine, Missing
from fleetroute.solver.search.plain.anneal import anneal
from fleetroute.solver.search.plain.state import (
    DEEPEST,
    MOST_POOLED,
    NODE,
    POOLED,
    ROUTE,
    STATUS,
    PlainChain,
    copy_of,
)
from fleetroute.solver.search.stages import Stage
from fleetroute.solver.solution import Solution

ROWS_PER_TASK = 256


class PlainEngine(Engine):
    def __init__(self, problem: Problem, solution: Solution) -> None:
        visited = np.concatenate(solution.tours)
        sites = np.concatenate([visited, np.setdiff1d(problem.sites, visited)])
        is_open = problem.end == NO_END
        ends = np.where(is_open, problem.start, problem.end)
        self.original = np.concatenate([sites, problem.start, ends]).astype(np.int32)
        """The problem's node for each of the chain's."""
        site_count, route_count = len(sites), len(ends)

        distance, near, no_way = _distances(problem.distance, self.original, site_count)
        routes = _routes(problem, site_count)
        distance[:, routes["end"][is_open]] = 0.0
        nodes = np.zeros(len(self.original), NODE)
        nodes["service"][:site_count] = problem.service[sites]
        first = 0
        for route, tour in zip(routes, solution.tours, strict=True):
            calls = np.r_[route["start"], first : first + len(tour), route["end"]]
            nodes["next"][calls[:-1]] = calls[1:]
            first += len(tour)

        status = np.zeros(1, STATUS)
        status["site_count"], status["best_idle_count"] = site_count, site_count + 1
        status["ceiling"], status["longest"] = np.inf, no_way / 2
        self.chain = PlainChain(
            distance,
            near,
            nodes,
            routes,
            status,
            random=np.ones(1, np.uint64),
            order=np.zeros((route_count, site_count + 2), np.int32),
            idle=np.zeros(site_count, np.int32),
            touched=np.zeros(route_count, np.int32),
            pool=np.zeros(MOST_POOLED, POOLED),
            scratch=np.zeros((2, site_count + 2), np.int32),
            flips=np.zeros((DEEPEST, 3), np.int32),
        )
        gaps = np.take_along_axis(distance[:site_count], near[:site_count], axis=1)
        super().__init__(problem, gaps[:, : site_count - 1], no_way)

    def new_chain(self, random: NDArray[np.uint64]) -> PlainChain:
        return copy_of(self.chain, random)

    def anneal(self, chain: PlainChain, steps: int) -> None:
        anneal(chain, steps)

    def best_missing(self, chain: PlainChain) -> Missing | None:
        count = int(chain.status["best_idle_count"][0])
        return (0, count) if count <= len(chain.idle) else None

    def best_tours(self, chain: PlainChain) -> list[Ints]:
        following = chain.nodes["best_next"].tolist()
        tours = []
        for start, end in chain.routes[["start", "end"]].tolist():
            tour, node = [], start
            while (node := following[node]) != end:
                tour.append(node)
            tours.append(self.original[tour])
        return tours

    def sound_tours(self, chain: PlainChain, tmax: float) -> Iterator[tuple[int, float, Ints]]:
        routes = chain.routes[["finish", "count", "is_broken"]].tolist()
        for number, (finish, count, is_broken) in enumerate(routes):
            if finish < tmax and not is_broken:
                yield number, finish, self.original[chain.order[number, 1 : count + 1]]

    def begin(self, chain: PlainChain, stage: Stage, best: Best | None) -> None:
        if best and (stage.from_best or chain.status["idle_count"][0] > best.missing[1]):
            chain.nodes["next"] = best.chain.nodes["best_next"]
            chain.routes["bias"] = best.chain.routes["bias"]

    def take_over(self, chain: PlainChain, source: PlainChain) -> None:
        chain.nodes["next"], chain.routes["bias"] = source.nodes["next"], source.routes["bias"]

    def rank(self, chain: PlainChain, score: float) -> tuple[float, ...]:
        return chain.status["broken_count"][0], chain.status["idle_count"][0], score


def _routes(problem: Problem, site_count: int) -> np.ndarray:
    count = len(problem.start)
    routes = np.zeros(count, ROUTE)
    routes["start"] = site_count + np.arange(count)
    routes["end"] = routes["start"] + count
    routes["is_open"], routes["max_count"] = problem.end == NO_END, problem.max_sites
    routes["pace"], routes["depart"] = 1 / problem.speed, problem.depart
    return routes


def _distances(matrix: Floats, original: Ints, site_count: int) -> tuple[Floats, Ints, float]:
    """The renumbered matrix, the nearest sites, and the number that stands for no way.

    It is finite, so that sums stay numbers, and so large that it is longer than any route.
    """
    distance = np.empty((len(original), len(original)))
    near = np.zeros((len(original), max(min(NEAR_COUNT, site_count - 1), 1)), np.int32)

    def fill(first: int) -> tuple[float, bool]:
        rows = slice(first, first + ROWS_PER_TASK)
        gaps = np.empty(near.shape[1])
        return _fill_rows(matrix, original, first, site_count, distance[rows], near[rows], gaps)

    firsts = range(0, len(original), ROWS_PER_TASK)
    longest, has_gaps = zip(*in_threads(fill, firsts), strict=True)
    no_way = 4.0 * (site_count + 1) * (max(longest) or 1.0)
    if any(has_gaps):
        np.minimum(distance, no_way, out=distance)
    return distance, near, no_way


@lean_kernel
def _fill_rows(
    matrix: Floats, original: Ints, first: int, sites: int, rows: Floats, near: Ints, gaps: Floats
) -> tuple[float, bool]:
    """Fill some rows of both arrays. Gives the longest way in them, and whether any is missing."""
    longest, has_gaps = 0.0, False
    for row in range(len(rows)):
        found = 0
        for step in range(len(original)):
            # Starting beside the node itself fills its list with near sites early.
            column = (max(first + row - len(gaps), 0) + step) % len(original)
            gap = rows[row, column] = matrix[original[first + row], original[column]]
            longest = max(longest, gap if gap < np.inf else 0.0)
            has_gaps |= gap == np.inf
            if column >= sites or column == first + row:
                continue
            if found < len(gaps) or gap < gaps[-1]:
                found = min(found + 1, len(gaps))
                slot = found - 1
                while slot > 0 and gaps[slot - 1] > gap:
                    gaps[slot], near[row, slot] = gaps[slot - 1], near[row, slot - 1]
                    slot -= 1
                gaps[slot], near[row, slot] = gap, column
    return longest, has_gaps
