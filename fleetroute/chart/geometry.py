"""Operations on arrays of shapes that stay right on awkward input."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from fleetroute.common.arrays import Geometries

NO_SHAPES: Geometries = np.empty(0, dtype=object)
NOTHING = shapely.GeometryCollection()
FIRST_MULTIPART_TYPE = shapely.GeometryType.MULTIPOINT


def joined(groups: Sequence[Geometries]) -> Geometries:
    """Several arrays of shapes, or none, as one."""
    return np.concatenate([NO_SHAPES, *groups])


def single_parts(shapes: Any) -> Geometries:
    """The points, lines and polygons in `shapes`, however deeply they are nested."""
    parts = np.atleast_1d(np.asarray(shapes, dtype=object))
    while (nested := shapely.get_type_id(parts) >= FIRST_MULTIPART_TYPE).any():
        parts = joined([parts[~nested], shapely.get_parts(parts[nested])])
    return parts[~(shapely.is_missing(parts) | shapely.is_empty(parts))]


def polygons_in(shapes: Any) -> Geometries:
    """The single polygons in `shapes`."""
    parts = single_parts(shapes)
    return parts[shapely.get_dimensions(parts) == 2]


def repaired(shapes: Any) -> Geometries:
    """Valid single parts. Where a ring overlaps itself, all that it encloses stays inside."""
    parts = single_parts(shapes)
    invalid = ~shapely.is_valid(parts)
    parts[invalid] = shapely.make_valid(parts[invalid], method="structure", keep_collapsed=True)
    return single_parts(parts)


def clipped(shapes: Geometries, bounds: Sequence[float]) -> Geometries:
    """The parts of valid shapes in a box. The box's sides should miss the shapes' vertices."""
    west, south, east, north = bounds
    low_x, low_y, high_x, high_y = shapely.bounds(shapes).reshape(-1, 4).T
    within = (low_x >= west) & (high_x <= east) & (low_y >= south) & (high_y <= north)
    meeting = (high_x >= west) & (low_x <= east) & (high_y >= south) & (low_y <= north)
    crossing = shapes[meeting & ~within]
    try:
        cut = shapely.clip_by_rect(crossing, *bounds)
    except shapely.errors.GEOSException:  # the quick way gives up on some slivers
        cut = shapely.intersection(repaired(crossing), shapely.box(*bounds))
    return joined([shapes[within], single_parts(cut)])


def as_lines(rings: Geometries) -> Geometries:
    """Rings as plain lines, which simplify within the tolerance and never vanish."""
    coordinates, ring = shapely.get_coordinates(rings, return_index=True)
    return shapely.linestrings(coordinates, indices=ring) if len(rings) else NO_SHAPES


def edges_of(shapes: Any) -> Geometries:
    """Each straight edge of the polygons' rings, as a line of its own."""
    rings = shapely.get_rings(polygons_in(shapes))
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    ends = np.stack([xy[:-1], xy[1:]], axis=1)[ring[:-1] == ring[1:]]
    return shapely.linestrings(ends) if len(ends) else NO_SHAPES


def pack(shapes: Geometries) -> bytes:
    """Shapes as bytes, for `unpack`."""
    return shapely.to_wkb(shapely.geometrycollections(shapes) if len(shapes) else NOTHING)


def unpack(packed: bytes) -> Geometries:
    return shapely.get_parts(shapely.from_wkb(packed))
