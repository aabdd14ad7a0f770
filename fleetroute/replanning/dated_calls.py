"""Which of a vessel's `calls` a port call in a plan stands for."""

import math
from collections.abc import Sequence

from fleetroute.read.area import Area, Call
from fleetroute.read.area.clock import Clock
from fleetroute.replanning.old_plan import SPARE_H
from fleetroute.result.plan import PortCall


def call_hours(area: Area, port: str, call: Call | None) -> float:
    if call and call.hours is not None:
        return call.hours
    return next(each.hours for each in area.ports if each.name == port)


def matching_call(made: PortCall, calls: Sequence[Call], area: Area, clock: Clock) -> int | None:
    """Of those at its port whose window it keeps, the nearest in hours, and then the first due."""
    begin_h, fits = made.arrive_h + made.wait_h, []
    for number, call in enumerate(calls):
        latest_h = math.inf if call.latest is None else clock.hours(call.latest)
        missed_h = max(clock.hours(call.earliest or 0.0) - begin_h, made.arrive_h - latest_h)
        if made.is_dated and call.port == made.port and missed_h <= SPARE_H:
            off_h = abs(made.leave_h - begin_h - call_hours(area, call.port, call))
            fits.append((round(off_h, 3), latest_h, number))
    return min(fits)[-1] if fits else None
