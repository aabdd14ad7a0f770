"""Positions, for site lists, the area file and the command line alike. Latitude comes first."""

import re
from collections.abc import Iterable, Mapping, Set
from typing import NamedTuple

from fleetroute.errors import InputError
from fleetroute.read.numbers import parse_number
from fleetroute.read.text import quoted


class Position(NamedTuple):
    """Degrees on WGS84."""

    lat: float
    lon: float


def parse_latitude(value: object) -> float:
    """Degrees north, from -90 to 90."""
    lat = _parse_degrees(value, "latitude")
    if abs(lat) > 90:
        raise InputError(
            f"latitude {lat:.12g} is not between -90 and 90. "
            "Check that it is in degrees, and not swapped with the longitude."
        )
    return lat


def parse_longitude(value: object) -> float:
    """Degrees east, from -180 to 180. Those from 180 to 360 are taken round to the west."""
    lon = _parse_degrees(value, "longitude")
    if not -180 <= lon <= 360:
        raise InputError(
            f"longitude {lon:.12g} is not between -180 and 360. Check that it is in degrees."
        )
    return round(lon - 360, 12) if lon > 180 else lon


def parse_position(value: object) -> Position:
    """A position from a pair, from a mapping of `lat` and `lon`, or from text such as `68.2,14`."""
    parts: list[object] = []
    if isinstance(value, str):
        parts += _split_pair(value.strip())
    elif isinstance(value, Mapping):
        parts += [value["lat"], value["lon"]] if set(value) == {"lat", "lon"} else []
    elif isinstance(value, Iterable) and not isinstance(value, Set | bytes):
        parts += list(value)
    if len(parts) != 2:
        raise InputError(
            f"{quoted(value)} is not a position. "
            "Give latitude, then longitude, in decimal degrees, like 68.232,14.568."
        )
    return Position(parse_latitude(parts[0]), parse_longitude(parts[1]))


def _split_pair(text: str) -> list[str]:
    if ";" in text:
        return text.split(";")
    if "," in text:
        return text.split(",")
    # "68 13.9" may be degrees and minutes; "68.2 13.9" cannot be.
    return text.split() if re.match(r"\S*\.", text) else []


def _parse_degrees(value: object, axis: str) -> float:
    number = value.strip().removesuffix("°") if isinstance(value, str) else value
    try:
        return parse_number(number, decimal_comma=True)
    except InputError:
        shown = "is empty" if value in ("", None) else f"{quoted(value)} is not a number"
        raise InputError(
            f"{axis} {shown}. Write decimal degrees, like 68.232, negative to the south and west."
        ) from None
