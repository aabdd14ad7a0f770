"""Sites that are lines: their points, and the rows that together make one."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from fleetroute.common.messages import first_few, quoted
from fleetroute.errors import InputError
from fleetroute.limits import MAX_LINE_POINTS
from fleetroute.read.values.positions import Position

THINNING_M = 10.0
_SUMMABLE = ("hours", "catch")
_FARTHEST_COSINE = 0.1  # a gnomonic plane holds less than a hemisphere

Values = dict[str, Any]
"""The fields of a site that were given."""


def joined_rows(rows: Sequence[Values]) -> Values:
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


def repeats_an_amount(rows: Sequence[Values]) -> bool:
    """Whether several rows give hours or a catch, which the user may expect to be added up."""
    return any(sum(bool(row.get(key)) for row in rows) > 1 for key in _SUMMABLE)


def without_repeats(points: Sequence[Position]) -> list[Position]:
    return [point for point, _ in groupby(points)]


def thinned(points: Sequence[Position]) -> list[Position]:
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
        simple = shapely.simplify(numbered, THINNING_M, preserve_topology=False)
        kept = shapely.get_coordinates(simple, include_z=True)[:, 2].astype(int).tolist()
        if len(kept) <= MAX_LINE_POINTS:
            return [points[index] for index in sorted({0, *kept, len(points) - 1})]
    raise InputError(
        f"the line has {len(points):,} points, and needs more than the limit of {MAX_LINE_POINTS} "
        f"to stay within {THINNING_M:g} m of them. Split it, or keep only its turns, as "
        f"GPSBabel's `-x simplify,count={MAX_LINE_POINTS}` does."
    )
