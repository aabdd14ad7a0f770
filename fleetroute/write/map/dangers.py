"""The dangers that the map draws: as many as keep it light, nearest the tracks first."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
import shapely

from fleetroute.chart.sources.seamarks.marks import Marks
from fleetroute.chart.sources.seamarks.tags import MarkType
from fleetroute.common.arrays import Floats, Geometries
from fleetroute.common.geodesy import METRES_PER_DEGREE, METRES_PER_NM
from fleetroute.write.map.coast import FINE_DEGREES, encode_lines, encode_rings
from fleetroute.write.map.nearby import Box, nearest_first

MOST_DANGERS = 20_000
MOST_OUTLINE_BYTES = 500_000
LONGEST_NAME = 80
ROUGHNESS = 0.005  # how far an outline may stray, as a share of its distance from the tracks


def danger_rows(
    marks: Marks, boxes: Sequence[Box], tracks: Sequence[Floats]
) -> tuple[list[Any], list[str]]:
    """What page/dangers.js draws, and a warning if some are left out.

    A row has type, name, depth, position and encoded outlines.
    """
    nearby = nearest_first(marks.shapes, boxes, tracks)
    shapes, away_m = nearby.shapes[:MOST_DANGERS], nearby.away_m[:MOST_DANGERS]
    outlines = list(_outlines(shapes, away_m))
    size = np.cumsum([sum(map(len, each)) for each in outlines])
    count = min(int((size <= MOST_OUTLINE_BYTES).sum()) + 1, len(shapes))
    shown, shapes = marks.rows(nearby.numbers[:count]), shapes[:count]
    is_zone = shown.type == MarkType.PLATFORM.value
    middles = np.where(is_zone, shapely.centroid(shapes), shapely.point_on_surface(shapes))
    columns = (
        shown.type.tolist(),
        [name[:LONGEST_NAME] for name in shown.name.tolist()],
        [round(metres, 2) if math.isfinite(metres) else None for metres in shown.depth_m.tolist()],
        shapely.get_coordinates(middles)[:, ::-1].round(6).tolist(),
        outlines[:count],
    )
    return list(zip(*columns, strict=True)), _left_out(nearby.away_m[count:])


def _outlines(shapes: Geometries, away_m: Floats) -> Iterator[list[str]]:
    """For each shape: the rings of an area, or a line, or nothing for a point."""
    tolerances = np.maximum(ROUGHNESS * away_m / METRES_PER_DEGREE, FINE_DEGREES / 4)
    dimensions = shapely.get_dimensions(shapes)
    is_line, is_area = dimensions == 1, dimensions == 2
    rings = iter(encode_rings(shapes[is_area], tolerances[is_area]))
    simple = shapely.simplify(shapes[is_line], tolerances[is_line])
    lines = iter(encode_lines(*shapely.get_coordinates(simple, return_index=True)))
    for dimension, holes in zip(dimensions, shapely.get_num_interior_rings(shapes), strict=True):
        yield list(islice(rings, 1 + holes) if dimension == 2 else islice(lines, dimension))


def _left_out(away_m: Floats) -> list[str]:
    if not len(away_m):
        return []
    nearest_nm = math.floor(10 * away_m[0] / METRES_PER_NM) / 10
    return [
        f"Dangers not drawn, to keep the map light: {len(away_m):,}. "
        f"They lie {nearest_nm:,.1f} nm or more from the routes."
    ]
