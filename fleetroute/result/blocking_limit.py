"""Whether a vessel could add a site to its tour, and if not, which limit is in the way.

A gap is a place in a tour where a site could go: before each stop, and after the last.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats, Ints
from fleetroute.solver.problem import ANY_VESSEL, NO_END, Problem
from fleetroute.solver.timing import SLACK
from fleetroute.solver.timing import timetable as walk


class Limit(IntEnum):
    """In the order in which they are tried."""

    ASSIGNED = 0
    NO_WAY = 1
    SITES = 2
    CAPACITY = 3
    RANGE = 4
    LATEST = 5
    OTHER_WINDOWS = 6
    HOURS = 7
    NONE = 8


class BrokenLimits(NamedTuple):
    """By site: the first limit that it breaks, what that would have to be, and what it is."""

    limit: Ints
    needed: Floats
    allowed: Floats


class _Detours(NamedTuple):
    """By gap and site: the tour with that site put in that gap."""

    distance: Floats
    arrive: Floats
    lateness: Floats  # the most by which a later stop misses its window
    duration: Floats


def find_broken_limits(problem: Problem, vessel: int, tour: Ints, sites: Ints) -> BrokenLimits:
    """Each limit is judged in the gaps that keep the limits before it."""
    detours = _detours(problem, vessel, tour, sites)
    only = problem.only_vessel[sites]
    demands = {
        Limit.ASSIGNED: ((only != ANY_VESSEL) & (only != vessel), 0),
        Limit.NO_WAY: (np.isinf(detours.distance), 0),
        Limit.SITES: (len(tour) + 1, problem.max_sites[vessel]),
        Limit.CAPACITY: (
            problem.load[vessel] + problem.catch[tour].sum() + problem.catch[sites],
            problem.capacity[vessel],
        ),
        Limit.RANGE: (detours.distance, problem.max_range[vessel]),
        Limit.LATEST: (detours.arrive, problem.latest[sites]),
        Limit.OTHER_WINDOWS: (detours.lateness, 0),
        Limit.HOURS: (detours.duration, problem.max_duration[vessel]),
    }
    found = BrokenLimits(np.full(len(sites), Limit.NONE, np.int32), *np.zeros((2, len(sites))))
    is_open = np.ones(detours.distance.shape, dtype=bool)
    for limit, (needed, allowed) in demands.items():
        least = np.where(is_open, needed, np.inf).min(axis=0)
        is_open &= np.less_equal(needed, np.add(allowed, SLACK))
        stopped = (found.limit == Limit.NONE) & ~is_open.any(axis=0)
        found.limit[stopped] = limit
        np.copyto(found.needed, least, where=stopped)
        np.copyto(found.allowed, allowed, where=stopped)
    return found


def _detours(problem: Problem, vessel: int, tour: Ints, sites: Ints) -> _Detours:
    timetable = walk(problem, vessel, tour)
    speed, depart, end = problem.speed[vessel], problem.depart[vessel], problem.end[vessel]
    before = np.append(problem.start[vessel], tour)
    inward = problem.distance[np.ix_(before, sites)]
    onward = problem.distance[np.ix_(sites, np.append(tour, end))].T
    if end == NO_END:
        onward[-1] = 0.0
    direct = np.diff([0.0, *timetable.log["sailed"][1:-1], timetable.distance])
    deadline, remaining = _look_ahead(problem, tour, direct / speed)

    arrive = np.append(depart, timetable.log["left"][1:-1])[:, None] + inward / speed
    rejoin = np.maximum(arrive, problem.earliest[sites]) + problem.service[sites] + onward / speed
    with np.errstate(invalid="ignore"):  # inf - inf where there is no way, which is tried first
        lateness = rejoin - deadline[:, None]
    return _Detours(
        distance=timetable.distance - direct[:, None] + inward + onward,
        arrive=arrive,
        lateness=lateness,
        duration=np.maximum(rejoin + remaining[:, None], timetable.finish) - depart,
    )


def _look_ahead(problem: Problem, tour: Ints, leg_times: Floats) -> tuple[Floats, Floats]:
    """By gap: the last moment to reach what follows it, and the time from then, with no waits."""
    deadline, remaining = np.full(len(tour) + 1, np.inf), np.zeros(len(tour) + 1)
    for gap in reversed(range(len(tour))):
        to_next = problem.service[tour[gap]] + leg_times[gap + 1]
        deadline[gap] = min(problem.latest[tour[gap]], deadline[gap + 1] - to_next)
        remaining[gap] = remaining[gap + 1] + to_next
    return deadline, remaining
