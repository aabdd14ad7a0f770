"""The energy that annealing lowers.

Tmax alone is flat: most changes leave it as it is. So the energy is a soft maximum, the sum over
routes of a steep convex function of the finish time. A route that finishes `softness` later than
another weighs about e times as much. A little of the distance is added, so that no route wanders.

A soft maximum alone would trade a later Tmax for slack elsewhere. So each route has a bias, like a
Lagrange multiplier, which falls while the route is not the last to finish.
"""

from typing import Any

import numpy as np

from fleetroute.common.compiled import inlined_kernel, inner_kernel
from fleetroute.solver.rules import Records

PROHIBITIVE = 1e300  # an energy that no step may spend; unlike inf, it survives a subtraction
LONGEST_LEAD, LOWEST_BIAS = 3.0, -5.0  # in softnesses
TIE = 1e-10  # of a score; sums that differ by less are the same but for rounding
POWER = 16
CURVE_END = 20.0  # in softnesses; from here on the energy is straight, and cannot overflow


@inlined_kernel
def steepness(status: Any, route: Any, finish: float) -> tuple[float, float]:
    """(1 + x / 16) ** 16, which is near exp(x) but quicker, and its slope."""
    excess = finish + route.bias * status.softness - status.reference
    curved = min(excess, CURVE_END * status.softness)
    base = max(1.0 + curved / (POWER * status.softness), 0.0)
    square = base * base
    fourth = square * square
    slope = status.balance_weight * fourth * fourth * fourth * square * base
    return slope * (status.softness * base + excess - curved), slope


@inner_kernel
def recentre(status: Any, routes: Records) -> None:
    """Shift the biases toward the last routes, and make the slopes about 1 on average."""
    tmax, highest = totals(routes)[0], -np.inf
    for number in range(len(routes)):
        lead = (tmax - routes[number].finish) / status.softness
        routes[number].bias -= status.bias_rate * min(lead, LONGEST_LEAD)
        highest = max(highest, routes[number].bias)
    status.reference = -np.inf
    for number in range(len(routes)):
        route = routes[number]
        route.bias = max(route.bias - highest, LOWEST_BIAS)
        status.reference = max(status.reference, route.finish + route.bias * status.softness)
    total = 0.0
    for number in range(len(routes)):
        total += steepness(status, routes[number], routes[number].finish)[1]
    if total > 0:
        status.reference -= status.softness * np.log(len(routes) * status.balance_weight / total)


@inlined_kernel
def totals(routes: Records) -> tuple[float, float, float]:
    """Tmax, money and distance."""
    tmax = money = distance = 0.0
    for number in range(len(routes)):
        tmax = max(tmax, routes[number].finish)
        money, distance = money + routes[number].money, distance + routes[number].distance
    return tmax, money, distance


@inlined_kernel
def beats_best(status: Any, score: float, distance: float) -> bool:
    """Whether a plan is better than the best so far, if both have as many sites."""
    tie = TIE * abs(status.best_score)
    is_shorter = score <= status.best_score + tie and distance < status.best_distance
    return is_shorter or score < status.best_score - tie
