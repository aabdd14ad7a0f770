"""Days off: weekdays by their names, and dates."""

import re
from datetime import date, time

from fleetroute.common.messages import nearest, quoted
from fleetroute.errors import InputError
from fleetroute.limits import MAX_DAYS_OFF
from fleetroute.read.values.dates import split_date
from fleetroute.read.values.numbers import narrowed
from fleetroute.read.values.times import is_none, parse_date_and_time

DayOff = int | date
"""A weekday, of which 0 is Monday, or a date."""

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_EXAMPLE = "like [Sat, Sun, 2027-05-17]"


def parse_days_off(value: object) -> tuple[DayOff, ...]:
    """The weekdays in order, then the dates in order."""
    if is_none(value):
        return ()
    entries = value if isinstance(value, list | tuple | set) else [value]
    days = {day for entry in entries for day in _days(narrowed(str(entry).strip()))}
    weekdays = sorted(day for day in days if isinstance(day, int))
    dates = sorted(day for day in days if isinstance(day, date))
    if len(weekdays) == len(_WEEKDAYS):
        raise InputError("every day of the week is off, so there is no working day. Take one out.")
    if len(dates) > MAX_DAYS_OFF:
        raise InputError(
            f"there are {len(dates):,} dates, and the limit is {MAX_DAYS_OFF:,}. "
            "Keep those that fall within the plan."
        )
    return (*weekdays, *dates)


def _days(text: str) -> list[DayOff]:
    """One day, a run of weekdays such as `Fri-Sun`, or several of those parted by commas."""
    if (split := split_date(text)) and not re.search("[,;]", split[1]):
        moment = parse_date_and_time(text, time_of_day=time())
        if moment.time() != time():
            raise InputError(f"{quoted(text)} has a time of day. Give whole days, {_EXAMPLE}.")
        return [moment.date()]
    if (pieces := re.split("[,;]", text))[1:]:
        return [day for piece in pieces if piece.strip() for day in _days(piece.strip())]
    if text.casefold() in ("weekend", "weekends"):
        return [5, 6]
    if run := re.fullmatch(r"([^\W\d]+)\.?(?: ?[-—] ?| to )([^\W\d]+)\.?", text):
        first, last = _weekday(run[1]), _weekday(run[2])
        return [(first + step) % 7 for step in range((last - first) % 7 + 1)]
    return [_weekday(text)]


def _weekday(text: str) -> int:
    word = text.casefold().removesuffix(".")
    for number, name in enumerate(_WEEKDAYS):
        if word[1:] and f"{name}s".startswith(word):
            return number
    guess = nearest(word, [*_WEEKDAYS, *(name[:3] for name in _WEEKDAYS)]).title()
    hint = f"Did you mean {guess!r}? " if word.isalpha() else ""
    raise InputError(f"{quoted(text)} is not a weekday or a date. {hint}Write them {_EXAMPLE}.")
