"""Between a Problem with its tours, and a chain."""

from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.compiled import in_threads, lean_kernel
from fleetroute.solver.problem import NO_END, Problem
from fleetroute.solver.search.state import (
    DEEPEST,
    MOST_POOLED,
    NODE,
    NOWHERE,
    POOLED,
    ROUTE,
    STATUS,
    Chain,
)
from fleetroute.solver.solution import Solution
from fleetroute.solver.timing import SLACK

NEAR_COUNT = 48
ROWS_PER_TASK = 256


class SearchSetup(NamedTuple):
    """A problem laid out for the search."""

    chain: Chain
    original: Ints  # the problem's node for each of the chain's
    leg_time: float  # of a typical leg between neighbours
    site_time: float  # the same with a typical site's work
    pace: float  # the fleet's mean time for a unit of distance
    load_time: float  # prices a typical catch as a typical site; 0 where no hold can fill up


def set_up(problem: Problem, solution: Solution) -> SearchSetup:
    """A chain that holds `solution`."""
    visited = np.concatenate(solution.tours)
    sites = np.concatenate([visited, np.setdiff1d(problem.sites, visited)])
    is_open = problem.end == NO_END
    ends = np.where(is_open, problem.start, problem.end)
    original = np.concatenate([sites, problem.start, ends]).astype(np.int32)
    site_count, route_count = len(sites), len(ends)

    distance, near, no_way = _distances(problem.distance, original, site_count)
    routes = _routes(problem, site_count, no_way)
    distance[:, routes["end"][is_open]] = 0.0
    nodes = _nodes(problem, original, site_count)
    first = 0
    for route, tour in zip(routes, solution.tours, strict=True):
        calls = np.r_[route["start"], first : first + len(tour), route["end"]]
        nodes["next"][calls[:-1]] = calls[1:]
        first += len(tour)

    status = np.zeros(1, STATUS)
    status["site_count"], status["best_idle_count"] = site_count, site_count + 1
    status["has_windows"] = (nodes["earliest"] > 0).any() or (nodes["latest"] < np.inf).any()
    status["has_rules"] = status["has_windows"] | (nodes["only_route"] != NOWHERE).any()
    status["ceiling"] = np.inf
    chain = Chain(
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
    pace = float(routes["pace"].mean())
    leg_time = _typical_leg(chain, no_way) * pace
    site_time = leg_time + float(problem.service[sites].mean())
    catch = float(problem.catch[sites].sum())
    load_time = site_time * site_count / catch if catch > problem.capacity.min() else 0.0
    return SearchSetup(chain, original, leg_time, site_time, pace, load_time)


def best_tours(chain: Chain, original: Ints) -> list[Ints]:
    """The best tours that the chain has held, in the problem's numbering."""
    following = chain.nodes["best_next"].tolist()
    tours = []
    for start, end in chain.routes[["start", "end"]].tolist():
        tour, node = [], start
        while (node := following[node]) != end:
            tour.append(node)
        tours.append(original[tour])
    return tours


def _nodes(problem: Problem, original: Ints, site_count: int) -> np.ndarray:
    nodes = np.zeros(len(original), NODE)
    nodes["only_route"], nodes["latest"] = NOWHERE, np.inf
    sites = original[:site_count]
    for field in ("service", "catch", "earliest", "latest"):
        nodes[field][:site_count] = getattr(problem, field)[sites]
    nodes["only_route"][:site_count] = problem.only_vessel[sites]
    nodes["latest"] += SLACK / 2
    return nodes


def _routes(problem: Problem, site_count: int, no_way: float) -> np.ndarray:
    """Half the slack, so that the timetable's own rounding cannot break a limit kept here."""
    count = len(problem.start)
    routes = np.zeros(count, ROUTE)
    routes["start"] = site_count + np.arange(count)
    routes["end"] = routes["start"] + count
    routes["is_open"], routes["max_count"] = problem.end == NO_END, problem.max_sites
    routes["pace"], routes["depart"] = 1 / problem.speed, problem.depart
    routes["max_finish"] = problem.depart + problem.max_duration + SLACK / 2
    routes["max_range"] = np.minimum(problem.max_range + SLACK / 2, no_way / 2)
    routes["capacity"] = problem.capacity - problem.load + SLACK / 2
    return routes


def _distances(matrix: Floats, original: Ints, site_count: int) -> tuple[Floats, Ints, float]:
    """The renumbered matrix, the nearest sites, and the number that stands for no way.

    It is finite, so that sums stay numbers, and so large that it breaks any route's range.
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


def _typical_leg(chain: Chain, no_way: float) -> float:
    """The mean distance to the nearest few sites that are somewhere else."""
    for count in (3, NEAR_COUNT):
        near = chain.near[: chain.status["site_count"][0], :count]
        gaps = np.take_along_axis(chain.distance[: len(near)], near, axis=1)
        if len(gaps := gaps[(gaps > 0) & (gaps < no_way)]):
            return float(np.minimum(gaps, 10 * np.median(gaps)).mean())
    return no_way / (4.0 * len(chain.nodes) ** 2)
