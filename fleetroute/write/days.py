"""A vessel's calendar as people read it: a day boat's days at sea, and anyone's days off."""

from datetime import date
from itertools import pairwise
from typing import NamedTuple

from fleetroute.job.calendar import midnights
from fleetroute.read.area.clock import Clock
from fleetroute.result.plan import PlanData, PortCall, VesselPlan
from fleetroute.write.dates import date_at


class Day(NamedTuple):
    """From where a day boat has lain to its next night in port, or to its finish."""

    date: date  # local, on which it leaves
    leave_h: float
    back_h: float
    sailed_nm: float
    activities: range  # their numbers in the voyage, with the night that follows
    rows: tuple[int, int]  # of the track: the first and the last


def days_of(plan: PlanData, voyage: VesselPlan) -> list[Day]:
    """Empty for any other vessel. A night that a replan finds it in ends no day."""
    if not (voyage.is_day_boat and voyage.sails):
        return []
    days = []
    first, row, from_nm = 0, 0, 0.0
    leave_h = max(voyage.depart_h, voyage._resumed_h)

    def add(stop: int, back_h: float, to_nm: float, last_row: int) -> None:
        has_sites = any(not isinstance(each, PortCall) for each in voyage.activities[first:stop])
        if (has_sites or to_nm > from_nm) and (day := local_date(plan, leave_h)):
            own = range(first, stop), (row, last_row)
            days.append(Day(day, leave_h, back_h, to_nm - from_nm, *own))

    for stop, each in enumerate(voyage.activities, start=1):
        if isinstance(each, PortCall) and each.is_night:
            add(stop, each.arrive_h, each.sailed_nm, each._rows[0])
            first, row, from_nm, leave_h = stop, each._rows[1], each.sailed_nm, each.leave_h
    back_h = voyage.finish_h if voyage.end else voyage.activities[-1].arrive_h
    add(len(voyage.activities), back_h, voyage.distance_nm, len(voyage.lonlat) - 1)
    return days


def days_off(plan: PlanData, voyage: VesselPlan) -> list[tuple[float, float]]:
    """From and to, in hours, for each day off before the vessel is done."""
    if not (area := plan._area):
        return []
    off = {day for v in area.vessels if v.name == voyage.name for day in area.roster(v).days_off}
    if not off:
        return []
    return [
        (since, min(until, voyage.finish_h))
        for since, until in pairwise(midnights(Clock(plan.depart, plan.timezone), voyage.finish_h))
        if since < voyage.finish_h
        and (day := local_date(plan, since + 12))
        and off & {day, day.weekday()}
    ]


def local_date(plan: PlanData, hour: float) -> date | None:
    moment = date_at(plan, hour, plan.timezone)
    return moment.date() if moment else None
