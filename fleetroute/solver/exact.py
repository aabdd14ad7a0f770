"""The best plan of a small problem, by dynamic programming over subsets of the sites.

A subset is a bit mask over `problem.sites`. First each vessel's best tour of every subset is
found, and then the best way to split a subset among the vessels. That is done twice: for the least
Tmax, and then for the least distance within that Tmax. With money, once is enough.
"""

import math
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from fleetroute.common.arrays import Flags, Floats, Ints
from fleetroute.common.compiled import inlined_kernel, inner_kernel, lean_kernel
from fleetroute.errors import NoAnswerError
from fleetroute.solver.problem import Problem
from fleetroute.solver.rules import Real, Records, Rules, Whole, record, rules_of
from fleetroute.solver.solution import MONEY_DECIMALS, ROUNDING, Solution, evaluate
from fleetroute.solver.timing import ENTRY, advance, conclude, keeps_limits, set_out

# A label knows neither the day nor the trip, nor what was done before its last site.
KEEPS = {
    "max_hours", "max_range_nm", "capacity", "max_trip_h", "max_trip_nm", "earliest", "latest",
    "assigned_to", "priority", "forecast", "quota", "needs", "windows", "no_work", "objective",
    "draught_m",
}  # fmt: skip
ALWAYS_SITES = 12
MOST_SITES = 16  # memory doubles with each site
USUAL_S = 1.0
SPLIT_S = 1.5e-9  # to try one split of a subset
EXTENSION_S = 1.5e-8  # to extend one label by one site
LABELS_WITH_WAITING = 3
COST_IN_FORECAST = 8
UNITS = 10.0**MONEY_DECIMALS  # money is counted in whole ones of these, so that ties are exact

# One way to sail a subset and stop at `node`. Label 0 is the vessel at its start.
LABEL = record(left=Real, sailed=Real, load=Real, node=Whole, parent=Whole)


class Tours(NamedTuple):
    """One vessel's tours by subset, with inf where none keeps the limits."""

    labels: np.ndarray
    first_label: Ints  # those of a subset lie before the next subset's first
    finish: Floats  # the least
    cheapest: Floats  # [subset, money or distance]: the least in turn, which may be another tour's
    shortest: Ints  # the label of that


def is_small(problem: Problem, time_limit_s: float | None = None) -> bool:
    """Whether the exact method suits, by an estimate that does not look at the clock."""
    count = len(problem.sites)
    if count > MOST_SITES or not problem.rules <= KEEPS:
        return False
    labels = LABELS_WITH_WAITING if problem.may_wait else 1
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
        problem, finishes, lambda vessel, ceiling: tours_by(vessel, ceiling).cheapest
    )
    return evaluate(problem, (_shortest_tour(problem, *own, ceiling) for own in enumerate(subsets)))


def best_split(
    problem: Problem, finishes: Iterator[Floats], cheapest: Callable[[int, float], Floats]
) -> tuple[float, list[int]]:
    """A Tmax that the best plan keeps, and the subset that each vessel then takes.

    `finishes` has each vessel's least by subset. `cheapest` gives a vessel's least money and
    distance within a Tmax.
    """
    worth, earned = np.zeros((2, 1))
    nodes = rules_of(problem).nodes[problem.sites]
    levels = nodes["level"][nodes["level"] <= problem.priority_count]
    for level, prize in nodes[["level", "prize"]].tolist():
        # A required site outweighs all those of lower priority together.
        weight = 2.0 ** (levels > level).sum() * (level <= problem.priority_count)
        worth, earned = np.r_[worth, worth + weight], np.r_[earned, earned + prize]
    ceiling = math.inf
    if not problem.by_money:
        tmax = _share((np.c_[own, own] for own in finishes), add=False)[0][:, 0]
        ceiling = float(tmax[_largest(worth, tmax)].min() * (1 + ROUNDING))

    vessels = range(len(problem.start))
    total, shares = _share((cheapest(vessel, ceiling) for vessel in vessels), add=True)
    money = np.where(_largest(worth, total[:, 1]), total[:, 0] - np.rint(earned * UNITS), np.inf)
    left, subsets = int(np.lexsort((total[:, 1], money))[0]), []
    for share in reversed(shares):
        subsets.append(int(share[left]))
        left ^= subsets[-1]
    return ceiling, subsets[::-1]


def rules_for_money(problem: Problem) -> Rules:
    """With no costs, unless they are the objective."""
    rules = rules_of(problem)
    if not problem.by_money:
        rules.vessels[["cost_per_distance", "cost_per_time", "cost_if_used"]] = 0.0
    return rules


def _largest(worth: Floats, figures: Floats) -> Flags:
    if np.isinf(figures).all():
        raise NoAnswerError(
            "The vessels cannot all reach their ends within their limits, whichever sites they "
            "go by. Give them other ends, or wider limits."
        )
    return worth == worth[np.isfinite(figures)].max()


def _share(costs: Iterator[Floats], *, add: bool) -> tuple[Floats, list[Ints]]:
    """The fleet's least sum or maximum by subset, and what each vessel takes of what is left."""
    fleet = next(costs)
    shares: list[Ints] = [np.arange(len(fleet))]
    for own in costs:
        before, fleet = fleet, np.empty_like(fleet)
        shares.append(np.zeros(len(fleet), np.int32))
        _add_vessel(before, np.ascontiguousarray(own), add, fleet, shares[-1])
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
            cheapest=np.full((subsets, 2), np.inf),
            shortest=np.zeros(subsets, np.int64),
        )
        if _fill_tours(rules_for_money(problem), vessel, float(ceiling), tours, np.zeros(1, ENTRY)):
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
    set_out(rules, vessel, now, 0.0)
    now.node, now.left, now.site_count = label.node, label.left, size
    now.caught, now.at_sea = label.load - now.load, label.left - now.departed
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
    set_out(rules, vessel, now, 0.0)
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
                if keep_cheapest(tours.cheapest[subset], now):
                    tours.shortest[subset] = label
    return True


@inlined_kernel
def keep_cheapest(least: Floats, end: Any) -> bool:
    """Put a tour's money and distance in place of the least so far, if they are less."""
    money = np.rint(end.cost * UNITS)
    is_less = money < least[0] or (money == least[0] and end.sailed < least[1])
    if is_less:
        least[0], least[1] = money, end.sailed
    return is_less


@lean_kernel
def _add_vessel(before: Floats, own: Floats, add: bool, after: Floats, share: Ints) -> None:
    """For every subset, find the part of it that one more vessel had best take."""
    for subset in range(len(before)):
        first, second, part = np.inf, np.inf, subset
        while True:
            others = before[subset ^ part, 0]
            cost = others + own[part, 0] if add else max(others, own[part, 0])
            if cost <= first:
                length = before[subset ^ part, 1] + own[part, 1]
                if cost < first or length < second:
                    first, second, share[subset] = cost, length, part
            if part == 0:
                break
            part = (part - 1) & subset
        after[subset, 0], after[subset, 1] = first, second
