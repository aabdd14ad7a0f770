"""A site, and what one record says about it."""

import math
from collections.abc import Callable

from pydantic import BaseModel

from fleetroute.errors import InputError
from fleetroute.read.sites.job_columns import JOB_PARSERS
from fleetroute.read.sites.lines import Values
from fleetroute.read.sites.other_columns import OPTIONAL_ROLES, find_columns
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
    columns = find_columns(tuple(fields))
    ends = [record.job_value(role) for role in ("end_lat", "end_lon")]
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
    used = (*columns, *record.job_roles)
    values: Values = {
        "name": fields[columns.name] if columns.name else "",
        "lat": points[0].lat,
        "lon": points[0].lon,
        "extra": {t: text for t, text in fields.items() if t not in used},
    }
    texts = {role: fields[title] for role in OPTIONAL_ROLES if (title := getattr(columns, role))}
    if record.job_roles:
        texts |= {role: record.job_value(role) for role in JOB_PARSERS if role in record.job_roles}
    for role, text in texts.items():
        try:
            values |= {role: _PARSERS[role](text)} if text else {}
        except InputError as error:
            raise InputError(f"{role} {error}") from None
    for role, unit in record.units.items():
        if role in values:
            values[role] = unit.applied(values[role])
    return values | {"line": points} if record.points or points[1:] else values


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
