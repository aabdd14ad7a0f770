"""The hours of a plan as dates, in UTC and in the job's time zone."""

import math
from bisect import bisect_left
from datetime import UTC, datetime, timedelta, tzinfo

from fleetroute.result.plan import PlanData

LONG_JOB_H = 72
_MOST_DAYS = 36_525  # a century: no rule for the clock is known farther ahead


def zone_name(plan: PlanData) -> str:
    """As the area file gives it: `UTC`, `+01:00` or `Europe/Oslo`."""
    return str(plan.timezone).removeprefix("UTC") or "UTC"


def date_at(
    plan: PlanData, hour: float | None, zone: tzinfo = UTC, *, to_minute: bool = False
) -> datetime | None:
    """To the nearest second or minute. None with no dates, or past the year 9999."""
    if plan.depart is None or hour is None:
        return None
    try:
        moment = plan.depart + timedelta(hours=hour, seconds=30 if to_minute else 0.5)
        return moment.replace(second=0 if to_minute else moment.second, microsecond=0).astimezone(
            zone
        )
    except OverflowError:
        return None


def is_long(plan: PlanData) -> bool:
    """Whether people would rather read the plan in days than in hours."""
    return plan.tmax_h >= LONG_JOB_H


def utc_offsets(plan: PlanData) -> list[tuple[float, float]]:
    """How many hours local time is ahead of UTC: from hour 0, and from each change of the clock."""

    def offset_h(second: int) -> float:
        date = date_at(plan, second / 3600, plan.timezone)
        return ((date and date.utcoffset()) or timedelta()) / timedelta(hours=1)

    offsets = [(0.0, offset_h(0))]
    for day in range(min(math.ceil(plan.tmax_h / 24), _MOST_DAYS)):
        seconds = range(day * 86_400, (day + 1) * 86_400 + 1)
        if offset_h(seconds[-1]) != offsets[-1][1]:
            change = seconds[
                bisect_left(seconds, True, key=lambda s: offset_h(s) != offsets[-1][1])
            ]
            offsets.append((change / 3600, offset_h(change)))
    return offsets
