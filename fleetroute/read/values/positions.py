"""Positions, for site lists, the area file and the command line alike. Latitude comes first."""

import re
from collections.abc import Iterable, Iterator, Mapping, Set
from typing import NamedTuple

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.read.values.angles import Angle, parse_angle, scan_angle
from fleetroute.read.values.numbers import narrowed

_CUTS = re.compile(r"\s*[;/|,]\s*|\s+-\s+|\s+|(?<=[^\W\d_])(?=\d)|(?<=[\d'\"′″°])(?=[^\W\d_])")
_LONGEST = 120


class Position(NamedTuple):
    """Degrees on WGS84."""

    lat: float
    lon: float


def parse_latitude(value: object) -> float:
    """Degrees north, from -90 to 90."""
    lat = parse_angle(value, "latitude")
    if abs(lat) > 90:
        raise InputError(
            f"latitude {lat:.12g} is not between -90 and 90. "
            "Check that it is in degrees, and not swapped with the longitude."
        )
    return lat


def parse_longitude(value: object) -> float:
    """Degrees east, from -180 to 180. Those from 180 to 360 become negative."""
    lon = parse_angle(value, "longitude")
    if not -180 <= lon <= 360:
        raise InputError(
            f"longitude {lon:.12g} is not between -180 and 360. Check that it is in degrees."
        )
    return round(lon - 360, 12) if lon > 180 else lon


def parse_position(value: object) -> Position:
    """A position from a pair, from a mapping of `lat` and `lon`, or from one piece of text."""
    parts: list[object] = []
    if isinstance(value, str):
        parts += split_position(value)
    elif isinstance(value, Mapping):
        parts += [value["lat"], value["lon"]] if set(value) == {"lat", "lon"} else []
    elif isinstance(value, Iterable) and not isinstance(value, Set | bytes):
        parts += list(value)
    if len(parts) != 2:
        raise _not_a_position(value)
    return Position(parse_latitude(parts[0]), parse_longitude(parts[1]))


def parse_line(value: object) -> tuple[Position, ...]:
    """The points of a line, in order."""
    example = "Write `line: [[53.885, 9.12], [54.05, 9.30]]`, latitude first."
    if len(set(points := parse_positions(value, "point", example))) < 2:
        raise InputError(f"a line needs two different points or more. {example}")
    return points


def parse_positions(value: object, noun: str, example: str) -> tuple[Position, ...]:
    """A list of positions, each of which a message calls a `noun`."""
    if not isinstance(value, list | tuple):
        raise InputError(f"{quoted(value)} is not a list of {noun}s. {example}")
    positions = []
    for number, given in enumerate(value, start=1):
        try:
            positions.append(parse_position(given))
        except InputError as error:
            raise InputError(f"{noun} {number}: {error}") from None
    return tuple(positions)


def split_position(text: str, *, is_lon_first: bool = False) -> tuple[str, str]:
    """The latitude's text and the longitude's. Hemispheres, if given, settle the order."""
    readings = {}
    for (first, one), (second, other) in _halves(narrowed(text).strip().strip("()[]").strip()):
        is_swapped = other.side in ("N", "S") and one.side not in ("N", "S")
        swap = is_swapped if one.side and other.side else is_lon_first
        readings[one, other] = (second, first) if swap else (first, second)
    if not readings:
        raise _not_a_position(text)
    if len(readings) > 1:
        ways = " or ".join(quoted("; ".join(reading)) for reading in readings.values())
        raise InputError(
            f"{quoted(text)} could be the degrees {ways}. Write the one that you mean."
        )
    return next(iter(readings.values()))


def _halves(text: str) -> Iterator[tuple[tuple[str, Angle], tuple[str, Angle]]]:
    """Every way to cut the text into two angles that belong together."""
    for cut in _CUTS.finditer(text if len(text) <= _LONGEST else ""):
        first, second = text[: cut.start()], text[cut.end() :]
        if not (one := scan_angle(first)) or not (other := scan_angle(second)):
            continue
        if (one.side and other.side) or _is_clear_cut(cut[0], first + second, one, other):
            yield (first, one), (second, other)


def _is_clear_cut(gap: str, rest: str, one: Angle, other: Angle) -> bool:
    """Whether the gap parts two angles, and is not inside one: `68 13.9`, `68,2`."""
    if gap.strip() in (";", "/", "|"):
        return True
    if gap.strip() == ",":
        if "," not in rest:
            return "." in rest or gap != "," or len(one.parts) == len(other.parts)
        return gap != ","
    if not gap.isspace() or one.side or other.side or len(one.parts) != len(other.parts):
        return False
    return len(one.parts) > 1 or not one.parts[0].isdigit() or other.is_negative


def _not_a_position(value: object) -> InputError:
    return InputError(
        f"{quoted(value)} is not a position. Give latitude, then longitude, in degrees, "
        "like 68.232,14.568 or 68°13.9'N 014°34.1'E."
    )
