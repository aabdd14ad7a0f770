"""The plan's clock, which turns dates into hours from its start."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo

from fleetroute.errors import InputError
from fleetroute.read.values.times import Moment


@dataclass(frozen=True)
class Clock:
    start: datetime | None  # None where the job has no dates
    zone: tzinfo = UTC  # of dates with no offset, of work hours and of days

    def hours(self, moment: Moment) -> float:
        """Negative for a date before the start."""
        if not isinstance(moment, datetime):
            return moment
        if self.start is None:
            raise InputError(
                f"{shown(moment)} is a date, but the plan has none to count from. Add one at the "
                f"top level, like `depart: {moment:%Y-%m-%d}T00:00`, or give hours from the start."
            )
        return (in_utc(moment) - in_utc(self.start)) / timedelta(hours=1)


def plan_start(depart: datetime | None, departures: Sequence[Moment | None]) -> datetime | None:
    """The plan's own `depart`, or else the first date on which a vessel leaves."""
    dates = [depart] if depart else [each for each in departures if isinstance(each, datetime)]
    return min(map(in_utc, dates), default=None)


def in_utc(moment: datetime) -> datetime:
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def shown(moment: Moment) -> str:
    """A moment as a message gives it."""
    if isinstance(moment, datetime):
        return f"{in_utc(moment):%Y-%m-%d %H:%M} UTC"
    return f"{moment:g} h"
