"""The best plan of a small problem, by dynamic programming over subsets of the sites.

A subset is a bit mask over `problem.sites`. First each vessel's best tour of every subset is
found, and then the best way to split a subset among the vessels. That is done twice: for the least
Tmax, and then for the least distance within that Tmax.
"""

import math
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.compiled import kernel, lean_kernel
from fleetroute.errors import NoAnswerError
from fleetroute.solver.problem import Problem
from fleetroute.solver.solution import ROUNDING, Solution, evaluate
from fleetroute.solver.timing import Underway, can_conclude, conclude, set_out, suits_site, visit

ALWAYS_SITES = 12
MOST_SITES = 16  # memory doubles with each site
USUAL_S = 1.0
SPLIT_S = 1.5e-9  # to try one split of a subset
EXTENSION_S = 1.5e-8  # to extend one label by one site
LABELS_WITH_WAITING = 3

# One way to sail a subset and stop at its site `last`. Label 0 is the vessel at its start.
LABEL = np.dtype(
    [("time", "f8"), ("sailed", "f8"), ("load", "f8"), ("last", "i4"), ("parent", "i4")]
)


class Tours(NamedTuple):
    """One vessel's tours by subset, with inf where none keeps the limits."""

    labels: np.ndarray
    first_label: Ints  # those of a subset lie before the next subset's first
    finish: Floats  # the least
    distance: Floats  # the least, which may be another tour's
    shortest: Ints  # the label with that distance


def is_small(problem: Problem, time_limit_s: float | None = None) -> bool:
    """Whether the exact method suits, by an estimate that does not look at the clock."""
    count = len(problem.sites)
    if count > MOST_SITES:
        return False
    labels = LABELS_WITH_WAITING if problem.earliest[problem.sites].any() else 1
    extensions = 3 * labels * 2**count * count**2 / 4
    seconds = len(problem.start) * (2 * 3**count * SPLIT_S + extensions * EXTENSION_S)
    in_time = time_limit_s is None or seconds <= time_limit_s
    return in_time and (count <= ALWAYS_SITES or seconds <= USUAL_S)


def exact(problem: Problem, *, deadline: float = math.inf) -> Solution:
    """The most sites, then the least Tmax, then the least distance.

    Raises TimeoutError once `time.monotonic` is past `deadline`.
    """
    sizes = np.array([0])
    for _ in problem.sites:
        sizes = np.concatenate([sizes, sizes + 1])
    finishes = (tours.finish for tours in _fleet_tours(problem, math.inf, deadline))
    tmax, _ = _share(finishes, add=False)
    if np.isinf(tmax).all():
        raise NoAnswerError(
            "The vessels cannot all reach their ends within their limits, whichever sites they "
            "go by. Give them other ends, or wider limits."
        )
    is_largest = sizes == sizes[np.isfinite(tmax)].max()
    ceiling = tmax[is_largest].min() * (1 + ROUNDING)
    distances = (tours.distance for tours in _fleet_tours(problem, ceiling, deadline))
    total, shares = _share(distances, add=True)
    left, tours = int(np.where(is_largest, total, np.inf).argmin()), []
    for vessel in reversed(range(len(shares))):
        subset = int(shares[vessel][left])
        tours.append(_shortest_tour(problem, vessel, subset, ceiling))
        left ^= subset
    return evaluate(problem, reversed(tours))


def _share(costs: Iterator[Floats], *, add: bool) -> tuple[Floats, list[Ints]]:
    """The fleet's least sum or maximum by subset, and what each vessel takes of what is left."""
    fleet = next(costs)
    shares: list[Ints] = [np.arange(len(fleet))]
    for own in costs:
        before, fleet = fleet, np.empty_like(fleet)
        shares.append(np.zeros(len(fleet), np.int32))
        _add_vessel(before, own, add, fleet, shares[-1])
    return fleet, shares


def _fleet_tours(problem: Problem, ceiling: float, deadline: float) -> Iterator[Tours]:
    for vessel in range(len(problem.start)):
        if time.monotonic() > deadline:
            raise TimeoutError
        yield _tours(problem, vessel, ceiling)


def _shortest_tour(problem: Problem, vessel: int, subset: int, ceiling: float) -> list[int]:
    sites = problem.sites[subset >> np.arange(len(problem.sites)) & 1 == 1]
    tours = _tours(problem._replace(sites=sites), vessel, ceiling)
    backwards, label = [], tours.shortest[-1]
    while label:
        backwards.append(sites[tours.labels["last"][label]])
        label = tours.labels["parent"][label]
    return backwards[::-1]


def _tours(problem: Problem, vessel: int, ceiling: float) -> Tours:
    """The vessel's tours that finish by `ceiling`."""
    subsets = 2 ** len(problem.sites)
    room = subsets * (len(problem.sites) + 1)
    while True:
        tours = Tours(
            labels=np.empty(room, LABEL),
            first_label=np.zeros(subsets + 1, np.int64),
            finish=np.full(subsets, np.inf),
            distance=np.full(subsets, np.inf),
            shortest=np.zeros(subsets, np.int64),
        )
        if _fill_tours(problem, vessel, float(ceiling), tours):
            return tours
        room *= 4


@lean_kernel
def _keep_unbeaten(
    labels: np.ndarray, first: int, count: int, now: Underway, last: int, parent: int
) -> int:
    """Offer a label to the Pareto front labels[first:count]. Gives the new `count`.

    Where a vessel waits, the shorter way is not always the sooner, and either may be needed.
    """
    for rival in range(first, count):
        if labels[rival]["time"] <= now.time and labels[rival]["sailed"] <= now.sailed:
            return count
    kept = first
    for rival in range(first, count):
        if labels[rival]["time"] < now.time or labels[rival]["sailed"] < now.sailed:
            labels[kept] = labels[rival]
            kept += 1
    label = labels[kept]
    label["time"], label["sailed"], label["load"] = now.time, now.sailed, now.load
    label["last"], label["parent"] = last, parent
    return kept + 1


@kernel
def _underway(problem: Problem, vessel: int, labels: np.ndarray, index: int, size: int) -> Underway:
    label = labels[index]
    node = problem.sites[label["last"]] if index else problem.start[vessel]
    return Underway(node, label["time"], label["time"], label["sailed"], label["load"], size)


@lean_kernel
def _fill_tours(problem: Problem, vessel: int, ceiling: float, tours: Tours) -> bool:
    """Build each subset's labels from those with one site fewer. False if there is no room."""
    labels, first_label = tours.labels, tours.first_label
    count = _keep_unbeaten(labels, 0, 0, set_out(problem, vessel), 0, 0)
    for subset in range(len(tours.finish)):
        size = 0
        for last in range(len(problem.sites)):
            size += subset >> last & 1
        for last in range(len(problem.sites) if size <= problem.max_sites[vessel] else 0):
            if not subset >> last & 1:
                continue
            rest, front = subset ^ 1 << last, count
            for parent in range(first_label[rest], first_label[rest + 1]):
                if count == len(labels):
                    return False
                before = _underway(problem, vessel, labels, parent, size - 1)
                now = visit(problem, vessel, before, problem.sites[last])
                if suits_site(problem, vessel, now) & (now.time <= ceiling) & (now.time < np.inf):
                    count = _keep_unbeaten(labels, front, count, now, last, parent)
        first_label[subset + 1] = count
        for label in range(first_label[subset], count):
            now = _underway(problem, vessel, labels, label, size)
            finish, distance = conclude(problem, vessel, now)
            if can_conclude(problem, vessel, now) & (finish <= ceiling):
                tours.finish[subset] = min(tours.finish[subset], finish)
                if distance < tours.distance[subset]:
                    tours.distance[subset], tours.shortest[subset] = distance, label
    return True


@lean_kernel
def _add_vessel(before: Floats, own: Floats, add: bool, after: Floats, share: Ints) -> None:
    """For every subset, find the part of it that one more vessel had best take."""
    for subset in range(len(before)):
        best, part = np.inf, subset
        while True:
            others = before[subset ^ part]
            cost = others + own[part] if add else max(others, own[part])
            if cost < best:
                best, share[subset] = cost, part
            if part == 0:
                break
            part = (part - 1) & subset
        after[subset] = best
