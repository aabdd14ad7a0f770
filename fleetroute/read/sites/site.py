"""A site, and what one record says about it."""

import math
from collections.abc import Callable
from functools import lru_cache

from pydantic import BaseModel

from fleetroute.errors import InputError
from fleetroute.read.sites.job_columns import JOB_PARSERS
from fleetroute.read.sites.lines import Values
from fleetroute.read.sites.other_columns import OPTIONAL_ROLES, Columns, find_columns
from fleetroute.read.sites.records import Record
from fleetroute.read.values.numbers import parse_amount
from fleetroute.read.values.positions import Position, parse_latitude, parse_longitude
from fleetroute.read.values.times import Moment, parse_earliest, parse_hours, parse_latest

_PARSERS: dict[str, Callable[[str], object]] = {
    "hours": parse_hours,
    "catch": parse_amount,
    "earliest": parse_earliest,
    "latest": parse_latest,
    "assigned_to": str,
    **JOB_PARSERS,
}


class Site(BaseModel, frozen=True):
    """A place to visit. `extra` holds the user's other columns, which never change the plan."""

    name: str
    lat: float
    lon: float
    hours: float | None = None  # None: the area's `hours_per_site`
    catch: float = 0.0
    earliest: Moment | None = None
    latest: Moment | None = None
    assigned_to: str | None = None
    line: tuple[Position, ...] = ()  # all the points of a line, of which lat and lon are the first
    one_way: bool = False
    after: str | None = None
    min_gap_h: float = 0.0
    max_gap_h: float = math.inf
    priority: float = 0.0
    extra: dict[str, str] = {}


def site_values(record: Record) -> Values | None:
    """The fields that a record gives, or None if it has no position. A blank counts as left out."""
    if record.problem:
        raise InputError(record.problem)
    fields = record.fields
    if record.points:
        fields = fields | {"lat": "", "lon": ""}
    columns, read, others = _layout(tuple(fields), record.job_roles)
    ends = [record.job_value(role) for role in ("end_lat", "end_lon")] if record.job_roles else []
    if record.points:
        points = list(record.points)
    elif fields[columns.lat] or fields[columns.lon]:
        points = [
            Position(parse_latitude(fields[columns.lat]), parse_longitude(fields[columns.lon]))
        ]
    elif any(ends):
        raise InputError("there is an end position, but no lat and lon. Give the line its start.")
    else:
        return None
    if any(ends):
        if record.points:
            raise InputError("this has both a line and an end position. Give one of them.")
        points.append(_end(*ends))
    values: Values = {
        "name": fields[columns.name] if columns.name else "",
        "lat": points[0].lat,
        "lon": points[0].lon,
        "extra": {title: fields[title] for title in others},
    }
    for role, title in read:
        try:
            if text := fields.get(title):
                values[role] = _PARSERS[role](text)
        except InputError as error:
            raise InputError(f"{role} {error}") from None
    for role, unit in record.units.items():
        if role in values:
            values[role] = unit.applied(values[role])
    return values | {"line": points} if record.points or points[1:] else values


@lru_cache(maxsize=64)
def _layout(
    titles: tuple[str, ...], job_roles: frozenset[str]
) -> tuple[Columns, list[tuple[str, str]], list[str]]:
    """The columns, the roles to parse with their titles, and the user's other titles."""
    columns = find_columns(titles)
    read = [(role, title) for role in OPTIONAL_ROLES if (title := getattr(columns, role))]
    read += [(role, role) for role in JOB_PARSERS if role in job_roles]
    return columns, read, [title for title in titles if title not in (*columns, *job_roles)]


def _end(lat: str, lon: str) -> Position:
    if not (lat and lon):
        given, missing = ("end_lat", "end_lon") if lat else ("end_lon", "end_lat")
        raise InputError(
            f"{given} is given without {missing}. Give both for a line, or neither for a point."
        )
    try:
        return Position(parse_latitude(lat), parse_longitude(lon))
    except InputError as error:
        raise InputError(f"the end's {error}") from None
