"""Moments: hours from the plan's start, or a date and time. What is ambiguous is refused."""

import re
from datetime import datetime, timedelta

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.limits import MAX_HOURS
from fleetroute.read.values.numbers import is_number, parse_amount

Moment = float | datetime

_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
# Stricter than `fromisoformat`, which takes "06.30" for 0.3 s past six.
_DATE_AND_TIME = re.compile(
    rf"(?P<date>{_DATE.pattern})(?:T| +)(?P<time>[0-9]{{1,2}}:[0-9]{{2}})"
    r"(?P<seconds>:[0-9]{2}(?:\.[0-9]+)?)? *(?:Z|UTC|(?P<offset>[-+][0-9]{2}(?::?[0-5][0-9])?))?",
    re.IGNORECASE,
)
_CLOCK_READING = re.compile(r"[0-9]{1,3}:[0-9]{2}(:[0-9]{2})?|0[0-9]{3}|0[0-9]\.[0-5][0-9]")
_SPREADSHEET_DAYS = (43_831, 49_310)  # the years 2020 to 2034
_EXAMPLE = "2027-02-01T06:30"


def parse_hours(value: object) -> float:
    """A length of time, in decimal hours."""
    if isinstance(value, timedelta):
        value = value / timedelta(hours=1)
    if _CLOCK_READING.fullmatch(str(value).strip()):
        raise InputError(f"{quoted(value)} reads like a clock. Write decimal hours, like 6.5.")
    if (hours := parse_amount(value)) > MAX_HOURS:
        raise InputError(f"{quoted(value)} is past the limit of {MAX_HOURS:,} hours. Give fewer.")
    return hours


def parse_moment(value: object) -> Moment:
    """Hours from the plan's start, or a date and time."""
    if isinstance(value, timedelta):
        return parse_hours(value)
    text = str(value).strip()
    either = f"Write hours from the plan's start, like 6.5, or a date and time, like {_EXAMPLE}."
    if _CLOCK_READING.fullmatch(text):
        raise InputError(f"{quoted(text)} could be a time of day or a length of time. {either}")
    if _DATE.match(text):
        return parse_date_and_time(text)
    if not is_number(text):
        raise InputError(f"{quoted(text)} is not a time. {either}")
    hours = parse_hours(value)
    if _SPREADSHEET_DAYS[0] <= hours < _SPREADSHEET_DAYS[1]:
        raise InputError(f"{quoted(text)} looks like a spreadsheet's number for a date. {either}")
    return hours


def parse_date_and_time(value: object) -> datetime:
    """ISO 8601, year first. One with no offset is returned naive, and is in the plan's zone."""
    text = str(value).strip()
    if _DATE.fullmatch(text):
        raise InputError(f"{quoted(text)} has no time of day. Add one, like {text}T06:30.")
    if not (parts := _DATE_AND_TIME.fullmatch(text)):
        raise InputError(
            f"{quoted(text)} is not a date and time. "
            f"Write one like {_EXAMPLE}, or with an offset, {_EXAMPLE}+01:00."
        )
    zone = parts["offset"] or ("Z" if text[-1].isalpha() else "")
    try:
        moment = datetime.fromisoformat(
            f"{parts['date']}T{parts['time']:0>5}{parts['seconds'] or ''}{zone}"
        )
    except ValueError as error:
        raise InputError(
            f"{quoted(text)} is not on the calendar ({error}). Write year, month, day and time."
        ) from None
    if not 1900 <= moment.year < 3000:
        raise InputError(f"{quoted(text)} is in the year {moment.year}. Check the date.")
    return moment
