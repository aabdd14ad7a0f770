"""When a vessel may work at a site, and when a day boat may be at sea."""

from typing import Any

import numpy as np

from fleetroute.common.compiled import inlined_kernel
from fleetroute.solver.limits import SLACK
from fleetroute.solver.problem import ANY_TIME
from fleetroute.solver.rules import Rules
from fleetroute.solver.sea import foul_until

NEVER = 1e9  # when work begins that has no shift left; finite, so that sums stay numbers
DAY = 24.0


@inlined_kernel
def work_span(
    rules: Rules, vessel: int, node: int, ready: float, work: float
) -> tuple[float, float]:
    """When work begins and ends, at the soonest."""
    calendar, activity, began = rules.calendar[vessel, node], rules.nodes[node], ready
    while True:
        left = began + work
        if calendar != ANY_TIME:
            began, left = _in_shifts(rules, calendar, began, work)
        clears = foul_until(rules.sea, rules.vessels[vessel].hull, node, began, left)
        for row in range(activity.first_break, activity.end_break):
            reached = began if rules.breaks[row, 3] else left
            if reached > rules.breaks[row, 1] + SLACK and began < rules.breaks[row, 2]:
                clears = max(clears, rules.breaks[row, 2])
        if not clears > began:
            return began, left
        began = clears


@inlined_kernel
def day_of(rules: Rules, hour: float, day: int) -> int:
    """Searches on from a day that is no later."""
    while rules.midnights[day + 1] <= hour:
        day += 1
    return day


@inlined_kernel
def back_by(rules: Rules, vessel: Any, leaves: float) -> float:
    """When a vessel that leaves port must be in one again: at once, if it may not be out."""
    if vessel.outings == ANY_TIME:
        return np.inf
    outing = _shift_at(rules, vessel.outings, leaves)
    is_out = rules.shifts[vessel.outings, outing, 0] <= leaves + SLACK
    return max(rules.shifts[vessel.outings, outing, 1], leaves) if is_out else leaves


@inlined_kernel
def next_outing(rules: Rules, vessel: Any, after: float, until: float) -> float:
    """When the first of a day boat's outings opens that does so `after`, and lasts `until`."""
    outing = _shift_at(rules, vessel.outings, until)
    while rules.shifts[vessel.outings, outing, 0] <= after:
        outing += 1
    return rules.shifts[vessel.outings, outing, 0]


@inlined_kernel
def _shift_at(rules: Rules, calendar: int, hour: float) -> int:
    """The first that is not over. There are about as many as days."""
    shifts = rules.shifts
    shift = int(min(max(hour / DAY, 0.0), shifts.shape[1] - 1))
    while shift > 0 and shifts[calendar, shift - 1, 1] + SLACK >= hour:
        shift -= 1
    while shifts[calendar, shift, 1] + SLACK < hour:
        shift += 1
    return shift


@inlined_kernel
def _in_shifts(rules: Rules, calendar: int, ready: float, work: float) -> tuple[float, float]:
    """When work begins and ends. It is split only if it is longer than the shift."""
    shifts, shift = rules.shifts, _shift_at(rules, calendar, ready)
    while shifts[calendar, shift, 0] < np.inf:
        opens, closes = shifts[calendar, shift, 0], shifts[calendar, shift, 1]
        began = max(ready, opens)
        if began + work <= closes + SLACK:
            return began, began + work
        if began < closes - SLACK and work > closes - opens + SLACK:
            rest = work - (closes - began)
            while shifts[calendar, shift + 1, 0] < np.inf:
                shift += 1
                opens, closes = shifts[calendar, shift, 0], shifts[calendar, shift, 1]
                if opens + rest <= closes + SLACK:
                    return began, opens + rest
                rest -= closes - opens
            break
        shift += 1
    return max(ready, NEVER), max(ready, NEVER) + work
