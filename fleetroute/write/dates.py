"""The hours of a plan as dates, in UTC and in the job's time zone."""

from datetime import UTC, datetime, timedelta, tzinfo

from fleetroute.result.plan import PlanData


def zone_name(plan: PlanData) -> str:
    """As the area file gives it: `UTC`, `+01:00` or `Europe/Oslo`."""
    return str(plan.timezone).removeprefix("UTC") or "UTC"


def date_at(plan: PlanData, hour: float | None, zone: tzinfo = UTC) -> datetime | None:
    """To the nearest second. None if the plan has no dates, or the hour is past the year 9999."""
    if plan.depart is None or hour is None:
        return None
    try:
        moment = plan.depart + timedelta(hours=hour, seconds=0.5)
        return moment.replace(microsecond=0).astimezone(zone)
    except OverflowError:
        return None
