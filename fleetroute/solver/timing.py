"""What a tour costs and whether it keeps the limits: the one place that says so.

Tests are joined by `&`, not `and`: across a branch numba counts references to every array of the
problem, which costs far more than the tests.
"""

from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.compiled import kernel
from fleetroute.solver.problem import ANY_VESSEL, NO_END, Problem

SLACK = 1e-9  # so that rounding does not break a limit that is met exactly


class Underway(NamedTuple):
    """A vessel as it is ready to leave a node."""

    node: int
    arrived: float
    time: float
    sailed: float
    load: float
    site_count: int


class Timetable(NamedTuple):
    """One vessel's tour. The arrays hold a value for each of its sites."""

    arrive: Floats
    leave: Floats
    sailed: Floats  # from the start
    finish: float
    distance: float
    feasible: bool


@kernel
def set_out(problem: Problem, vessel: int) -> Underway:
    depart = problem.depart[vessel]
    return Underway(problem.start[vessel], depart, depart, 0.0, 0.0, 0)


@kernel
def visit(problem: Problem, vessel: int, now: Underway, site: int) -> Underway:
    """Sail to `site`, wait for it to open, and do its work."""
    leg = problem.distance[now.node, site]
    arrived = now.time + leg / problem.speed[vessel]
    done = max(arrived, problem.earliest[site]) + problem.service[site]
    load = now.load + problem.catch[site]
    return Underway(site, arrived, done, now.sailed + leg, load, now.site_count + 1)


@kernel
def conclude(problem: Problem, vessel: int, now: Underway) -> tuple[float, float]:
    """The finish time and the whole distance, if the vessel visits no more sites."""
    end = problem.end[vessel]
    if end == NO_END:
        return (now.time if now.site_count else 0.0), now.sailed
    leg = problem.distance[now.node, end]
    return now.time + leg / problem.speed[vessel], now.sailed + leg


@kernel
def suits_site(problem: Problem, vessel: int, now: Underway) -> bool:
    """Whether the site just visited takes this vessel, at the time that it came."""
    only = problem.only_vessel[now.node]
    allowed = (only == ANY_VESSEL) | (only == vessel)
    return allowed & (now.arrived <= problem.latest[now.node] + SLACK)


@kernel
def can_conclude(problem: Problem, vessel: int, now: Underway) -> bool:
    """Whether the vessel keeps its own limits, if it visits no more sites."""
    finish, distance = conclude(problem, vessel, now)
    return (
        (distance < np.inf)
        & (distance <= problem.max_range[vessel] + SLACK)
        & (finish - problem.depart[vessel] <= problem.max_duration[vessel] + SLACK)
        & (now.load <= problem.capacity[vessel] + SLACK)
        & (now.site_count <= problem.max_sites[vessel])
    )


@kernel
def walk(problem: Problem, vessel: int, tour: Ints) -> Timetable:
    """The timetable of `vessel` over `tour`, its sites in order as int32."""
    arrive, leave, sailed = np.empty(len(tour)), np.empty(len(tour)), np.empty(len(tour))
    now = set_out(problem, vessel)
    feasible = True
    for stop in range(len(tour)):
        now = visit(problem, vessel, now, tour[stop])
        arrive[stop], leave[stop], sailed[stop] = now.arrived, now.time, now.sailed
        feasible = feasible and suits_site(problem, vessel, now)
    finish, distance = conclude(problem, vessel, now)
    feasible = feasible and can_conclude(problem, vessel, now)
    return Timetable(arrive, leave, sailed, finish, distance, feasible)
