"""The traffic schemes that the map draws: those on it that lie near the tracks."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from fleetroute.chart import tiles
from fleetroute.chart.geometry import single_parts
from fleetroute.chart.sources.seamarks.tags import MarkType
from fleetroute.chart.traffic.scheme import Scheme
from fleetroute.chart.traffic.traffic import Traffic
from fleetroute.common.arrays import Floats, Geometries
from fleetroute.common.geodesy import METRES_PER_NM, wrap_degrees
from fleetroute.write.map.coast import FINE_DEGREES, encode_lines, encode_rings
from fleetroute.write.map.dangers import LONGEST_NAME
from fleetroute.write.map.nearby import Box, within

SCHEME_REACH_M = 60 * METRES_PER_NM


def scheme_rows(traffic: Traffic, boxes: Sequence[Box], tracks: Sequence[Floats]) -> list[Any]:
    """What page/schemes.js draws. A track may be a single point."""
    if not traffic or not boxes:
        return []
    ends = np.vstack([np.stack([own, np.vstack([own[1:], own[-1:]])], axis=1) for own in tracks])
    _, near = tiles.tiles_near(np.hstack([ends.min(axis=1), ends.max(axis=1)]), SCHEME_REACH_M)
    schemes = traffic.schemes_in(np.intersect1d(near, tiles.tiles_near(np.array(boxes), 0.0)[1]))
    bounds = np.reshape([shapely.total_bounds(each.parts.shapes) for each in schemes], (-1, 4))
    numbers, moved = within(shapely.box(*bounds.T), boxes)
    meridians = shapely.bounds(moved)[:, 0].tolist()
    return [
        row for n, lon in zip(numbers, meridians, strict=True) for row in _rows(schemes[n], lon)
    ]


def _rows(scheme: Scheme, meridian: float) -> Iterator[dict[str, Any]]:
    """Each has a `kind`, a `name` and encoded `outlines`. They are drawn round the meridian."""

    def around(shapes: Geometries) -> Geometries:
        middle = np.array([meridian, 0.0])
        return shapely.transform(shapes, lambda lonlat: middle + wrap_degrees(lonlat - middle))

    def lines(shapes: Geometries) -> list[str]:
        simple = shapely.simplify(single_parts(around(shapes)), FINE_DEGREES)
        return encode_lines(*shapely.get_coordinates(simple, return_index=True))

    def name(xy: Floats) -> str:
        return scheme.name_near(xy)[:LONGEST_NAME]

    def area(kind: str, shape: shapely.Geometry) -> dict[str, Any]:
        outlines = encode_rings(around(scheme.in_degrees(np.array([shape]))))
        middle = shapely.get_coordinates(shape.point_on_surface())[0]
        return {"kind": kind, "name": name(middle), "outlines": outlines}

    for shape, centre in zip(scheme.lane_areas, scheme.centre_lines, strict=True):
        if shape.area and centre.length:
            (flow,) = lines(scheme.in_degrees(np.array([centre])))
            yield area("lane", shape) | {"flow": flow, "width_m": round(shape.area / centre.length)}
    yield from (area("zone", zone) for zone in scheme.zones)

    parts = scheme.parts
    is_area = shapely.get_dimensions(parts.shapes) == 2
    edges = np.where(is_area, shapely.boundary(parts.shapes), parts.shapes)
    is_line = parts.is_type(MarkType.LINE) | (parts.is_type(MarkType.ZONE) & ~is_area)
    is_boundary = parts.is_type(MarkType.BOUNDARY, MarkType.CROSSING, MarkType.ROUNDABOUT)
    for row in np.flatnonzero((is_line | is_boundary) & (shapely.length(edges) > 0)):
        first = scheme.plane.project(shapely.get_coordinates(edges[row])[0])
        kind = "line" if is_line[row] else "boundary"
        yield {"kind": kind, "name": name(first), "outlines": lines(edges[[row]])}
