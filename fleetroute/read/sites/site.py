"""A site, from what one record says about it, or from the rows that together make a line."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby
from typing import Any

from pydantic import BaseModel

from fleetroute.common.messages import first_few, quoted
from fleetroute.errors import InputError
from fleetroute.limits import MAX_LINE_POINTS
from fleetroute.read.sites.job_columns import JOB_PARSERS
from fleetroute.read.sites.other_columns import OPTIONAL_PARSERS, find_columns
from fleetroute.read.sites.records import Record
from fleetroute.read.values.positions import Position, parse_latitude, parse_longitude
from fleetroute.read.values.times import Moment
from fleetroute.read.values.windows import Window

_PARSERS = OPTIONAL_PARSERS | JOB_PARSERS

_THINNING_M = 10.0
_SUMMABLE = ("hours", "catch")
_FARTHEST_COSINE = 0.1  # a gnomonic plane holds less than a hemisphere
_COUNTED_ONCE = "hours or a catch that several rows of a line repeat were counted once"
_NO_LENGTH = "lines with only one position were read as points"
_THINNED = f"lines of more than {MAX_LINE_POINTS} points were thinned, to within {_THINNING_M:g} m"

Notes = defaultdict[str, list[str]]
"""What was done in reading, and to which rows or sites."""
Values = dict[str, Any]
"""The fields of a site that were given."""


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
    value: float | None = None
    needs: tuple[str, ...] = ()
    windows: tuple[Window, ...] = ()  # in an `Area`: in order, and apart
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
    lat, lon = fields[columns["lat"]], fields[columns["lon"]]
    if record.points:
        points = list(record.points)
    elif lat or lon:
        points = [Position(parse_latitude(lat), parse_longitude(lon))]
    elif any(ends):
        raise InputError("there is an end position, but no lat and lon. Give the line its start.")
    else:
        return None
    if any(ends):
        if record.points:
            raise InputError("this has both a line and an end position. Give one of them.")
        points.append(_end(*ends))
    values: Values = {
        "name": fields[columns["name"]] if "name" in columns else "",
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


def site_of(rows: Sequence[Values], line_name: str, notes: Notes) -> Site:
    """The site of one row, or of all those of a named line."""
    values: Values = _joined_rows(rows) | {"name": line_name} if line_name else rows[0]
    # The user may expect hours or a catch on several rows to be added up.
    if line_name and any(sum(bool(row.get(key)) for row in rows) > 1 for key in _SUMMABLE):
        notes[_COUNTED_ONCE].append(quoted(line_name))
    if "line" not in values:
        return Site(**values)
    points = _without_repeats(values.pop("line"))
    if len(points) > MAX_LINE_POINTS:
        points = _without_repeats(_thinned(points))
        notes[_THINNED].append(quoted(values["name"]))
    if len(points) == 1:
        notes[_NO_LENGTH].append(quoted(values["name"]))
    return Site(**values, line=tuple(points)) if points[1:] else Site(**values)


@lru_cache(maxsize=64)
def _layout(
    titles: tuple[str, ...], job_roles: frozenset[str]
) -> tuple[dict[str, str], list[tuple[str, str]], list[str]]:
    """The columns, the roles to parse with their titles, and the user's other titles."""
    columns = find_columns(titles)
    read = [(role, title) for role, title in columns.items() if role in OPTIONAL_PARSERS]
    read += [(role, role) for role in JOB_PARSERS if role in job_roles]
    used = {*columns.values(), *job_roles} - {"needs"}  # which no output has a field for
    return columns, read, [title for title in titles if title not in used]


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


def _joined_rows(rows: Sequence[Values]) -> Values:
    """One site from the rows of a line. A value may stand on one row, or be the same on several."""
    joined: Values = {}
    for row in rows:
        for key in sorted(row.keys() - {"name", "lat", "lon", "line", "extra"}):
            if joined.setdefault(key, row[key]) != row[key]:
                raise InputError(
                    f"its rows disagree on {key}: {quoted(str(joined[key]))} and "
                    f"{quoted(str(row[key]))}. Give the value for the whole line, on one row."
                )
    texts: dict[str, dict[str, None]] = {}
    for title, text in (item for row in rows for item in row["extra"].items()):
        texts.setdefault(title, {})[text] = None
    extra = {title: first_few([*filter(None, own)], "; ") for title, own in texts.items()}
    points = [p for row in rows for p in row.get("line") or [Position(row["lat"], row["lon"])]]
    return rows[0] | joined | {"line": points, "extra": extra}


def _without_repeats(points: Sequence[Position]) -> list[Position]:
    return [point for point, _ in groupby(points)]


def _thinned(points: Sequence[Position]) -> list[Position]:
    """A long line's own points, so few that it is within the limit and none strays far from it."""
    import numpy as np
    import shapely

    from fleetroute.common.geodesy import EARTH_RADIUS_M, to_vectors

    vectors = to_vectors(np.array(points)[:, ::-1])
    # On a gnomonic plane great circles are straight, and no distance is understated.
    axes = np.linalg.svd(vectors[len(points) // 2, None])[2]
    up, *plane = axes @ vectors.T
    if (up := up * np.sign(up[len(points) // 2])).min() > _FARTHEST_COSINE:
        xy = np.column_stack(plane) / up[:, None] * EARTH_RADIUS_M
        numbered = shapely.linestrings(np.column_stack([xy, np.arange(len(points))]))
        simple = shapely.simplify(numbered, _THINNING_M, preserve_topology=False)
        kept = shapely.get_coordinates(simple, include_z=True)[:, 2].astype(int).tolist()
        if len(kept) <= MAX_LINE_POINTS:
            return [points[index] for index in sorted({0, *kept, len(points) - 1})]
    raise InputError(
        f"the line has {len(points):,} points, and needs more than the limit of {MAX_LINE_POINTS} "
        f"to stay within {_THINNING_M:g} m of them. Split it, or keep only its turns, as "
        f"GPSBabel's `-x simplify,count={MAX_LINE_POINTS}` does."
    )
