"""How soon each vessel could be done with each site, if it had no other duty.

The quickest way may lead through other sites, as a matrix need not keep the triangle inequality.
"""

import time
from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.compiled import lean_kernel
from fleetroute.solver.limits import SLACK
from fleetroute.solver.problem import ANY_VESSEL, NO_END, Problem
from fleetroute.solver.solution import ROUNDING

MAX_CELLS = 2e7  # of the matrix, read in each direction; past that, vessels share their sweeps
ROW_CELL_S = 3e-9  # to sweep a cell of the matrix along its row
COLUMN_CELL_S = 1e-8
SWEEPS_IN_HAND = 4  # with less time than that, the forest bound makes better use of it
TILE = 32


class Legs(NamedTuple):
    """A view of the matrix: the leg from a to b is flat[a * from_step + b * to_step]."""

    flat: Floats
    from_step: int
    to_step: int

    def sweep_s(self, site_count: int) -> float:
        """About how long it takes to look at every pair of sites."""
        return site_count**2 * (ROW_CELL_S if self.to_step == 1 else COLUMN_CELL_S)


def both_ways(problem: Problem, deadline: float) -> tuple[Legs, Legs]:
    """The matrix and its transpose. Where they are equal both go by rows, which is far quicker."""
    forward = Legs(problem.distance.ravel(), len(problem.distance), 1)
    in_time = time.monotonic() + 2 * forward.sweep_s(len(problem.distance)) < deadline
    if in_time and _is_symmetric(problem.distance):
        return forward, forward
    return forward, Legs(forward.flat, 1, forward.from_step)


def reachable_sites(problem: Problem) -> Ints:
    """The sites that some start or port has a way to, directly or through other sites."""
    missing = problem.sites
    frontier = np.unique(np.r_[problem.start, problem.ports, problem.calls]).tolist()
    while frontier and len(missing):
        found = np.isfinite(problem.distance[frontier.pop(), missing])
        frontier += missing[found].tolist()
        missing = missing[~found]
    return problem.sites[~np.isin(problem.sites, missing)]


def soonest_finish(problem: Problem, forward: Legs, backward: Legs, deadline: float) -> Floats:
    """[vessel, site]: no tour with that site ends sooner. It is inf if a limit rules them out."""
    sites, speed, depart = problem.sites, problem.speed[:, None], problem.depart[:, None]
    service, earliest, latest = (
        by_node[sites] for by_node in (problem.service, problem.earliest, problem.latest)
    )
    first_legs = depart + problem.distance[np.ix_(problem.start, sites)] / speed
    arrive = _quickest(problem, forward, first_legs, earliest, deadline)
    last_legs = problem.distance[np.ix_(sites, problem.end)].T / speed
    last_legs[problem.end == NO_END] = 0.0
    home = _quickest(problem, backward, last_legs, np.zeros(len(sites)), deadline)
    finish: Floats = np.maximum(arrive, earliest) + service + home

    only, slack = problem.only_vessel[sites], 2 * SLACK + ROUNDING * finish
    ruled_out = (only != ANY_VESSEL) & (only != np.arange(len(finish))[:, None])
    ruled_out |= ~problem.is_equipped[:, sites]
    ruled_out |= arrive > latest + slack
    ruled_out |= finish > depart + problem.max_duration[:, None] + slack
    ruled_out |= problem.catch[sites] > problem.capacity[:, None] + SLACK
    ruled_out |= problem.max_sites[:, None] == 0
    finish[ruled_out] = np.inf
    return finish


def farthest_finish(problem: Problem, forward: Legs, backward: Legs) -> float:
    """How soon the farthest site could be done, from two sweeps whatever the fleet."""
    sites, is_open, speed = problem.sites, problem.end == NO_END, problem.speed[:, None]
    out, home = (
        problem.distance[np.ix_(problem.start, sites)],
        problem.distance[np.ix_(sites, problem.end)].T,
    )
    home[is_open] = 0.0

    def finish(out: Floats, home: Floats, own: Ints) -> Floats:
        began = np.maximum(problem.depart[:, None] + out / speed, problem.earliest[own])
        return (began + problem.service[own] + home / speed).min(axis=0)

    if not len(sites):
        return 0.0
    far = int(finish(out, home, sites).argmax())
    ways, zeros = [], np.zeros(len(sites))
    for legs in backward, forward:  # from each site to the farthest, and back
        ways.append(np.where(np.arange(len(sites)) == far, 0.0, np.inf))
        _dijkstra(legs, sites, 1.0, zeros, zeros, ways[-1], np.arange(len(sites)))
    home = np.where(is_open, 0.0, (ways[1] + home).min(axis=1))
    return float(finish((out + ways[0]).min(axis=1)[:, None], home[:, None], sites[[far]])[0])


def _quickest(
    problem: Problem, legs: Legs, direct: Floats, earliest: Floats, deadline: float
) -> Floats:
    """[vessel, site]: the `direct` times, or less where it helps to go by other sites."""
    sites = problem.sites
    kinds: dict[tuple[bytes, float], int] = {}
    keys = zip(map(np.ndarray.tobytes, direct), problem.speed, strict=True)
    sweep_count = max(int(MAX_CELLS / max(len(sites), 1) ** 2), 1)
    sweep_of = np.array([kinds.setdefault(key, len(kinds)) for key in keys]) % sweep_count
    quickest = np.empty_like(direct)
    for sweep in np.unique(sweep_of):
        sharing = sweep_of == sweep
        times = direct[sharing].min(axis=0)
        if times.any() and time.monotonic() + SWEEPS_IN_HAND * legs.sweep_s(len(sites)) < deadline:
            pace, slots = 1 / problem.speed[sharing].max(), np.arange(len(sites))
            _dijkstra(legs, sites, pace, earliest, problem.service[sites], times, slots)
        else:
            times[:] = times.min(initial=np.inf)
        quickest[sharing] = times
    return quickest


@lean_kernel
def _dijkstra(
    legs: Legs,
    sites: Ints,
    pace: float,
    earliest: Floats,
    service: Floats,
    arrive: Floats,
    unsettled: Ints,
) -> None:
    """Lower the times in `arrive` to the least that any chain of sites allows."""
    row, leave = 0, np.inf
    for count in range(len(sites), 0, -1):
        soonest, soonest_time = 0, np.inf
        for slot in range(count):
            site = unsettled[slot]
            leg = legs.flat[row + sites[site] * legs.to_step]
            if leave + leg * pace < arrive[site]:
                arrive[site] = leave + leg * pace
            if arrive[site] < soonest_time:
                soonest, soonest_time = slot, arrive[site]
        site = unsettled[soonest]
        row, leave = sites[site] * legs.from_step, max(arrive[site], earliest[site]) + service[site]
        for slot in range(soonest, count - 1):  # in order, so that rows are read in order
            unsettled[slot] = unsettled[slot + 1]


@lean_kernel
def shorten_ways(distance: Floats) -> None:
    """Make every way a shortest one, by Floyd and Warshall's method."""
    for via in range(len(distance)):
        onward = distance[via]
        for node in range(len(distance)):
            row, first_leg = distance[node], distance[node, via]
            for goal in range(len(row)):
                row[goal] = min(row[goal], first_leg + onward[goal])


@lean_kernel
def _is_symmetric(matrix: Floats) -> bool:
    """Whether each way is as long as the way back, but for rounding."""
    for first in range(0, len(matrix), TILE):
        for column in range(first, len(matrix)):
            for row in range(first, min(first + TILE, column)):
                there, back = matrix[row, column], matrix[column, row]
                if max(there, back) > min(there, back) * (1 + ROUNDING):
                    return False
    return True
