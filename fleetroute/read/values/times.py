"""Hours, moments, time zones and work hours. What is ambiguous is refused."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

from fleetroute.common.messages import nearest, quoted
from fleetroute.errors import InputError
from fleetroute.limits import MAX_HOURS
from fleetroute.read.values.dates import only_reading, split_date
from fleetroute.read.values.numbers import is_number, narrowed, parse_amount

Moment = float | datetime

# Stricter than `fromisoformat`, which takes "06.30" for 0.3 s past six.
_PLAIN = re.compile(r"2[0-9]{3}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:[0-9]{2}(?::[0-9]{2})?Z?")
_AFTER_DATE = re.compile(
    r"(?:(?:T|,? +(?:at +)?)(?P<hour>[0-9]{1,2})(?=:| *[ap])"
    r"(?P<rest>:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]+)?)?)? *(?:(?P<half>[ap])\.? ?m\.?)?)?"
    r" *(?P<utc>Z|UTC|GMT)?(?P<offset>[-+][0-9]{2}(?::?[0-5][0-9])?)?",
    re.IGNORECASE,
)
# `fold` makes it the second of the two, where the clocks go back at midnight.
_END_OF_DAY = time(23, 59, 59, fold=1)
_CLOCK_READING = re.compile(r"[0-9]{1,3}:[0-9]{2}(:[0-9]{2})?|0[0-9]{3}|0[0-9]\.[0-5][0-9]")
CLOCK = re.compile(r"(?:1[0-9]|2[0-3])[0-5][0-9]|2400")  # read as hours, with a warning
_SPREADSHEET_DAYS = (43_831, 49_310)  # the years 2020 to 2034
_EXAMPLE = "2027-02-01T06:30"

_OFFSET = re.compile(r"(?:utc|gmt)? *([-+])(0?[0-9]|1[0-4])(?::?([0-5][0-9]))?")
_READING = r"([01]?[0-9]|2[0-3]|24(?=[:.]00))[:.]([0-5][0-9])"
_SPAN = re.compile(rf"{_READING} *(?:[-–—]|to) *{_READING}")
_NONE = ("none", "no", "false")
_NOT_ZONES = {"localtime", "Factory"}  # the first would differ from one computer to the next


def parse_hours(value: object) -> float:
    """A length of time, in decimal hours."""
    if isinstance(value, timedelta):
        value = value / timedelta(hours=1)
    if _CLOCK_READING.fullmatch(narrowed(str(value).strip())):
        raise InputError(f"{quoted(value)} reads like a clock. Write decimal hours, like 6.5.")
    if (hours := parse_amount(value)) > MAX_HOURS:
        raise InputError(f"{quoted(value)} is past the limit of {MAX_HOURS:,} hours. Give fewer.")
    return hours


def parse_earliest(value: object) -> Moment:
    """A moment, or the start of a day."""
    return parse_moment(value, time_of_day=time())


def parse_latest(value: object) -> Moment:
    """A moment, or the end of a day."""
    return parse_moment(value, time_of_day=_END_OF_DAY)


def parse_moment(value: object, *, time_of_day: time | None = None) -> Moment:
    """Hours from the plan's start, or a date and time. A date alone needs a `time_of_day`."""
    if isinstance(value, timedelta):
        return parse_hours(value)
    text = narrowed(str(value).strip())
    if _PLAIN.fullmatch(text) or (not is_number(text) and split_date(text)):
        return parse_date_and_time(text, time_of_day=time_of_day)
    either = f"Write hours from the plan's start, like 6.5, or a date and time, like {_EXAMPLE}."
    if _CLOCK_READING.fullmatch(text):
        raise InputError(f"{quoted(text)} could be a time of day or a length of time. {either}")
    if not is_number(text):
        raise InputError(f"{quoted(text)} is not a time. {either}")
    hours = parse_hours(value)
    if _SPREADSHEET_DAYS[0] <= hours < _SPREADSHEET_DAYS[1]:
        raise InputError(f"{quoted(text)} looks like a spreadsheet's number for a date. {either}")
    return hours


def parse_date_and_time(value: object, *, time_of_day: time | None = None) -> datetime:
    """One with no offset is returned naive, and is in the plan's zone."""
    text = narrowed(str(value).strip())
    if _PLAIN.fullmatch(text):
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    split = split_date(text)
    clock = _AFTER_DATE.fullmatch(split[1]) if split else None
    # In "2027-02-01-06:30", the last part is more likely a time than an offset.
    if not (split and clock) or (clock["offset"] and not (clock["hour"] or clock["utc"])):
        raise InputError(
            f"{quoted(text)} is not a date and time. "
            f"Write one like {_EXAMPLE}, or with an offset, {_EXAMPLE}+01:00."
        )
    day = only_reading(split[0], text)
    if not 1900 <= day.year < 3000:
        raise InputError(f"{quoted(text)} is in the year {day.year}. Check the date.")
    if not clock["hour"] and time_of_day is None:
        raise InputError(f"{quoted(text)} has no time of day. Add one, like {day}T06:30.")
    try:
        return _on_day(day, clock, time_of_day or time())
    except ValueError as error:
        raise InputError(f"{quoted(text)} is not on the clock ({error}). Check the time.") from None


def _on_day(day: date, clock: re.Match[str], default: time) -> datetime:
    zone = clock["offset"] or ("Z" if clock["utc"] else "")
    if not clock["hour"]:
        return datetime.combine(day, default, time.fromisoformat(f"00:00{zone}").tzinfo)
    hour, rest = int(clock["hour"]), clock["rest"] or ":00"
    if clock["half"]:
        if not 1 <= hour <= 12:
            raise ValueError("with AM or PM, the hour is from 1 to 12")
        hour = hour % 12 + 12 * (clock["half"] in "pP")
    elif hour == 24 and not rest.strip(":0."):
        day, hour = day + timedelta(days=1), 0
    return datetime.combine(day, time.fromisoformat(f"{hour:02}{rest}{zone}"))


def parse_zone(value: object) -> tzinfo:
    """A name in the IANA database, in any case, or an offset from UTC."""
    if isinstance(value, ZoneInfo | timezone):
        return value
    text = str(value).strip().casefold().replace("−", "-")
    if text in ("utc", "z"):
        return UTC
    if offset := _OFFSET.fullmatch(text):
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(-size if offset[1] == "-" else size)
    names = {name.casefold(): name for name in sorted(available_timezones() - _NOT_ZONES)}
    if name := names.get(text.replace(" ", "_")):
        return ZoneInfo(name)
    names |= {key.rpartition("/")[2]: name for key, name in names.items()}
    raise InputError(
        f"{quoted(str(value))} is not a time zone. Did you mean {names[nearest(text, names)]!r}? "
        "Give a name like Europe/Oslo, or an offset like +01:00."
    )


def is_none(value: object) -> bool:
    """Whether this is the word by which a vessel opts out of a rule of the fleet."""
    return value is False or (isinstance(value, str) and value.strip().casefold() in _NONE)


def parse_work_hours(value: object) -> tuple[time, time] | str | None:
    """The word `daylight`, or when work opens and closes. The two are equal for the whole day."""
    if str(value).strip().casefold() == "daylight":
        return "daylight"
    examples = "07:00-19:00 or 20:00-04:00, or the word daylight"
    return _span_of_day(value, examples, "For work at any hour, leave out work_hours.")


def parse_in_port(value: object) -> tuple[time, time] | None:
    """When a vessel must be in, and when it may sail again."""
    examples = "18:00-06:00, or the word none"
    span = _span_of_day(value, examples, "Give the hours in port, like 18:00-06:00.")
    if span and span[0] == span[1]:
        raise InputError(
            f"{quoted(value)} leaves no time at sea. Give the hours in port, like 18:00-06:00."
        )
    return span


def _span_of_day(value: object, examples: str, if_empty: str) -> tuple[time, time] | None:
    if is_none(value):
        return None
    text = "-".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    if not (parts := _SPAN.fullmatch(text.strip().casefold())):
        raise InputError(f"{quoted(value)} is not a span of the day. Write one like {examples}.")
    opens, closes = ((int(parts[group]), int(parts[group + 1])) for group in (1, 3))
    if opens == closes or (opens, closes) == ((24, 0), (0, 0)):
        raise InputError(f"{quoted(value)} ends as it begins. {if_empty}")
    return time(opens[0] % 24, opens[1]), time(closes[0] % 24, closes[1])
