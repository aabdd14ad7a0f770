"""The plan's clock, which turns dates into hours from its start."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta, tzinfo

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
                f"{shown(moment, self.zone)} is a date, but the plan has none to count from. Add "
                f"one at the top level, like `depart: {moment:%Y-%m-%d}T00:00`, or give hours "
                "from the start."
            )
        # A day has a start, even where the clocks skip its midnight.
        if moment.time() != time() and _clock_change(moment, self.zone) > timedelta():
            raise InputError(
                f"{moment:%Y-%m-%d %H:%M} does not exist in {self.zone}, where the clocks go "
                "forward then. Give a time before or after the change, or add an offset."
            )
        return (in_utc(moment, self.zone) - in_utc(self.start, self.zone)) / timedelta(hours=1)

    def comes_twice(self, moment: Moment) -> bool:
        """Whether the clocks go back over this local time. It is then read as the first."""
        if not isinstance(moment, datetime) or moment.fold:  # the end of a day is the second
            return False
        return _clock_change(moment, self.zone) < timedelta()


def plan_start(
    depart: datetime | None, departures: Sequence[Moment | None], zone: tzinfo = UTC
) -> datetime | None:
    """The plan's own `depart`, or else the first date on which a vessel leaves."""
    dates = [depart] if depart else [each for each in departures if isinstance(each, datetime)]
    return min((in_utc(each, zone) for each in dates), default=None)


def in_utc(moment: datetime, zone: tzinfo = UTC) -> datetime:
    """A date with no offset is in `zone`."""
    return (moment if moment.tzinfo else moment.replace(tzinfo=zone)).astimezone(UTC)


def shown(moment: Moment, zone: tzinfo = UTC) -> str:
    """A moment as a message gives it, in the plan's zone."""
    if isinstance(moment, datetime):
        return f"{in_utc(moment, zone).astimezone(zone):%Y-%m-%d %H:%M %Z}"
    return f"{moment:g} h"


def _clock_change(moment: datetime, zone: tzinfo) -> timedelta:
    """How far the clocks go forward, if they skip or repeat this local time."""
    if moment.tzinfo:
        return timedelta()
    return in_utc(moment.replace(fold=0), zone) - in_utc(moment.replace(fold=1), zone)
