"""The best plan of a small problem, by dynamic programming over subsets of the sites.

A subset is a bit mask over `problem.sites`. First each vessel's best tour of every subset is
found, and then the best way to split a subset among the vessels. That is done twice: for the least
Tmax, and then for the least distance within that Tmax.
"""

import math
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.compiled import inner_kernel, lean_kernel
from fleetroute.errors import NoAnswerError
from fleetroute.solver.problem import Problem
from fleetroute.solver.rules import Real, Records, Rules, Whole, record, rules_of
from fleetroute.solver.solution import ROUNDING, Solution, evaluate
from fleetroute.solver.timing import ENTRY, advance, conclude, keeps_limits, set_out

# A label knows neither the day nor the trip, nor what was done before its last site.
KEEPS = {
    "max_hours", "max_range_nm", "capacity", "max_trip_h", "max_trip_nm", "earliest", "latest",
    "assigned_to", "priority", "forecast",
}  # fmt: skip
ALWAYS_SITES = 12
MOST_SITES = 16  # memory doubles with each site
USUAL_S = 1.0
SPLIT_S = 1.5e-9  # to try one split of a subset
EXTENSION_S = 1.5e-8  # to extend one label by one site
LABELS_WITH_WAITING = 3
COST_IN_FORECAST = 8

# One way to sail a subset and stop at `node`. Label 0 is the vessel at its start.
LABEL = record(left=Real, sailed=Real, load=Real, node=Whole, parent=Whole)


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
    if count > MOST_SITES or not problem.rules <= KEEPS:
        return False
    labels = LABELS_WITH_WAITING if problem.earliest[problem.sites].any() else 1
    labels *= COST_IN_FORECAST if problem.sea else 1
    extensions = 3 * labels * 2**count * count**2 / 4
    seconds = len(problem.start) * (2 * 3**count * SPLIT_S + extensions * EXTENSION_S)
    in_time = time_limit_s is None or seconds <= time_limit_s
    return in_time and (count <= ALWAYS_SITES or seconds <= USUAL_S)


def exact(problem: Problem, *, deadline: float = math.inf) -> Solution:
    """The best solution. Raises TimeoutError once `time.monotonic` is past `deadline`."""

    def tours_by(vessel: int, ceiling: float) -> Tours:
        if time.monotonic() > deadline:
            raise TimeoutError
        return _tours(problem, vessel, ceiling)

    vessels = range(len(problem.start))
    finishes = (tours_by(vessel, math.inf).finish for vessel in vessels)
    ceiling, subsets = best_split(
        problem, finishes, lambda vessel, ceiling: tours_by(vessel, ceiling).distance
    )
    return evaluate(problem, (_shortest_tour(problem, *own, ceiling) for own in enumerate(subsets)))


def best_split(
    problem: Problem, finishes: Iterator[Floats], distances: Callable[[int, float], Floats]
) -> tuple[float, list[int]]:
    """The least Tmax of the best choice of sites, and the subset that each vessel then takes.

    `finishes` has each vessel's least by subset. `distances` gives a vessel's least within a Tmax.
    """
    worth = np.array([0.0])
    levels = problem.level[problem.sites]
    for level in levels:  # a site outweighs all those of lower priority together
        worth = np.concatenate([worth, worth + 2.0 ** (levels > level).sum()])
    tmax, _ = _share(finishes, add=False)
    if np.isinf(tmax).all():
        raise NoAnswerError(
            "The vessels cannot all reach their ends within their limits, whichever sites they "
            "go by. Give them other ends, or wider limits."
        )
    is_largest = worth == worth[np.isfinite(tmax)].max()
    ceiling = float(tmax[is_largest].min() * (1 + ROUNDING))

    vessels = range(len(problem.start))
    total, shares = _share((distances(vessel, ceiling) for vessel in vessels), add=True)
    left, subsets = int(np.where(is_largest, total, np.inf).argmin()), []
    for share in reversed(shares):
        subsets.append(int(share[left]))
        left ^= subsets[-1]
    return ceiling, subsets[::-1]


def _share(costs: Iterator[Floats], *, add: bool) -> tuple[Floats, list[Ints]]:
    """The fleet's least sum or maximum by subset, and what each vessel takes of what is left."""
    fleet = next(costs)
    shares: list[Ints] = [np.arange(len(fleet))]
    for own in costs:
        before, fleet = fleet, np.empty_like(fleet)
        shares.append(np.zeros(len(fleet), np.int32))
        _add_vessel(before, own, add, fleet, shares[-1])
    return fleet, shares


def _shortest_tour(problem: Problem, vessel: int, subset: int, ceiling: float) -> list[int]:
    sites = problem.sites[subset >> np.arange(len(problem.sites)) & 1 == 1]
    tours = _tours(problem._replace(sites=sites), vessel, ceiling)
    backwards, label = [], tours.shortest[-1]
    while label:
        backwards.append(tours.labels["node"][label])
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
        if _fill_tours(rules_of(problem), vessel, float(ceiling), tours, np.zeros(1, ENTRY)):
            return tours
        room *= 4


@inner_kernel
def _keep_unbeaten(labels: Records, first: int, count: int) -> int:
    """Offer labels[count] to the Pareto front labels[first:count]. Gives the new `count`.

    Where a vessel waits, the shorter way is not always the sooner, and either may be needed.
    """
    now = labels[count]
    for rival in range(first, count):
        if labels[rival].left <= now.left and labels[rival].sailed <= now.sailed:
            return count
    kept = first
    for rival in range(first, count):
        if labels[rival].left < now.left or labels[rival].sailed < now.sailed:
            labels[kept] = labels[rival]
            kept += 1
    labels[kept] = labels[count]
    return kept + 1


@inner_kernel
def _unpack(rules: Rules, vessel: int, label: Any, size: int, now: Any) -> None:
    set_out(rules, vessel, now)
    now.node, now.left, now.site_count = label.node, label.left, size
    now.sailed, now.load = label.sailed, label.load
    now.trip_sailed += label.sailed


@inner_kernel
def _pack(now: Any, parent: int, label: Any) -> None:
    label.node, label.left, label.sailed, label.load = now.node, now.left, now.sailed, now.load
    label.parent = parent


@lean_kernel
def _fill_tours(rules: Rules, vessel: int, ceiling: float, tours: Tours, log: Records) -> bool:
    """Build each subset's labels from those with one site fewer. False if there is no room."""
    labels, first_label, now, count = tours.labels, tours.first_label, log[0], 1
    set_out(rules, vessel, now)
    _pack(now, count - 1, labels[0])
    for subset in range(len(tours.finish)):
        size = 0
        for last in range(len(rules.sites)):
            size += subset >> last & 1
        for last in range(len(rules.sites) if size <= rules.vessels[vessel].max_sites else 0):
            if not subset >> last & 1:
                continue
            rest, front = subset ^ 1 << last, count
            for parent in range(first_label[rest], first_label[rest + 1]):
                if count == len(labels):
                    return False
                _unpack(rules, vessel, labels[parent], size - 1, now)
                advance(rules, vessel, now, now, rules.sites[last], 0.0, False, None)
                if keeps_limits(now) & (now.left <= ceiling):
                    _pack(now, parent, labels[count])
                    count = _keep_unbeaten(labels, front, count)
        first_label[subset + 1] = count
        for label in range(first_label[subset], count):
            _unpack(rules, vessel, labels[label], size, now)
            conclude(rules, vessel, now, now, size == 0, None)
            if keeps_limits(now) & (now.left <= ceiling):
                tours.finish[subset] = min(tours.finish[subset], now.left)
                if now.sailed < tours.distance[subset]:
                    tours.distance[subset], tours.shortest[subset] = now.sailed, label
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
