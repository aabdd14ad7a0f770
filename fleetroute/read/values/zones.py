"""Time zones, and the hours of a working day."""

import re
from datetime import UTC, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

from fleetroute.common.messages import nearest, quoted
from fleetroute.errors import InputError

_OFFSET = re.compile(r"(?:utc|gmt)? *([-+])(0?[0-9]|1[0-4])(?::?([0-5][0-9]))?")
_READING = r"([01]?[0-9]|2[0-3]|24(?=[:.]00))[:.]([0-5][0-9])"
_WORK_HOURS = re.compile(rf"{_READING} *(?:[-–—]|to) *{_READING}")
_NOT_ZONES = {"localtime", "Factory"}  # the first would differ from one computer to the next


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


def parse_work_hours(value: object) -> tuple[time, time] | str:
    """The word `daylight`, or when work opens and closes. The two are equal for the whole day."""
    text = "-".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    if (text := text.strip().casefold()) == "daylight":
        return text
    if not (parts := _WORK_HOURS.fullmatch(text)):
        raise InputError(
            f"{quoted(value)} is not a span of the day. Write one like 07:00-19:00 or "
            "20:00-04:00, or the word daylight."
        )
    opens, closes = ((int(parts[group]), int(parts[group + 1])) for group in (1, 3))
    if opens == closes or (opens, closes) == ((24, 0), (0, 0)):
        raise InputError(
            f"{quoted(value)} ends as it begins. For work at any hour, leave out work_hours."
        )
    return time(opens[0] % 24, opens[1]), time(closes[0] % 24, closes[1])
