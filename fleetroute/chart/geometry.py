"""Operations on arrays of shapes that stay right on awkward input."""

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
import shapely

from fleetroute.common.arrays import Geometries, Ints

NO_SHAPES: Geometries = np.empty(0, dtype=object)
NOTHING = shapely.GeometryCollection()
FIRST_MULTIPART_TYPE = shapely.GeometryType.MULTIPOINT
ALONE = -1
TURNS = np.array([[-360.0, 0.0], [0.0, 0.0], [360.0, 0.0]])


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


def measurable(lines: Geometries) -> Geometries:
    """GEOS finds a line of no length near nothing, so it is given as the point that it is."""
    return np.where(shapely.length(lines) > 0, lines, shapely.centroid(lines))


def all_round(shapes: Geometries) -> Geometries:
    """The shapes three times: a turn to the west, where they are, and a turn to the east."""
    return joined([shapely.transform(shapes, lambda xy, by=by: xy + by) for by in TURNS])


def pack(shapes: Geometries) -> bytes:
    """Shapes as bytes, for `unpack`."""
    return shapely.to_wkb(shapely.geometrycollections(shapes) if len(shapes) else NOTHING)


def unpack(packed: bytes) -> Geometries:
    return shapely.get_parts(shapely.from_wkb(packed))


def dissolved(polygons: Geometries) -> Geometries:
    """The union, as single polygons, of valid polygons of which few overlap, as on a tiled coast.

    An overlay pays for every vertex and, far more, for every hole. So it gets only the polygons
    that meet another, without the holes that nothing reaches into, in a few large batches.
    """
    polygons = polygons[np.argsort(-shapely.get_num_coordinates(polygons), kind="stable")]
    larger, smaller = shapely.STRtree(polygons).query(polygons)
    larger, smaller = larger[larger < smaller], smaller[larger < smaller]
    shapely.prepare(polygons[larger])
    meet = shapely.intersects(polygons[larger], polygons[smaller])
    colour = _colours(len(polygons), larger[meet], smaller[meet])
    is_alone = colour == ALONE
    alone, meeting, colour = polygons[is_alone], polygons[~is_alone], colour[~is_alone]
    if not len(meeting):
        return alone
    filled, holes = _fill_untouched_holes(meeting)
    # Polygons of one colour are apart. The first colours hold the most, so they come last.
    batches = [shapely.multipolygons(filled[colour == own]) for own in np.unique(colour)[::-1]]
    return joined([_with_holes(polygons_in(reduce(shapely.union, batches)), holes), alone])


def _colours(count: int, earlier: Ints, later: Ints) -> Ints:
    """A number for each item that none of its partners has, or ALONE if it has no partner."""
    partners = defaultdict(list)
    for a, b in zip(earlier.tolist(), later.tolist(), strict=True):
        partners[b].append(a)
    colour = np.full(count, ALONE)
    colour[earlier] = 0
    for item in sorted(partners):
        taken = set(colour[partners[item]].tolist())
        colour[item] = min(set(range(len(taken) + 1)) - taken)
    return colour


def _fill_untouched_holes(polygons: Geometries) -> tuple[Geometries, Geometries]:
    """The polygons without the holes that no other one reaches into, and those holes' rings."""
    rings, owner = shapely.get_rings(polygons, return_index=True)
    holes = np.flatnonzero(owner[1:] == owner[:-1]) + 1
    insides = shapely.polygons(rings[holes])
    other, hole = shapely.STRtree(insides).query(polygons, "intersects")
    untouched = np.delete(holes, hole[other != owner[holes[hole]]])
    filled = shapely.polygons(np.delete(rings, untouched), indices=np.delete(owner, untouched))
    return filled, rings[untouched]


def _with_holes(polygons: Geometries, holes: Geometries) -> Geometries:
    if not len(holes):
        return polygons
    inner_points = shapely.point_on_surface(shapely.polygons(holes))
    holder, hole = shapely.STRtree(inner_points).query(polygons, "intersects")
    rings, owner = shapely.get_rings(polygons, return_index=True)
    rings, owner = joined([rings, holes[hole]]), np.r_[owner, holder]
    order = np.argsort(owner, kind="stable")  # each shell stays ahead of its holes
    return shapely.polygons(rings[order], indices=owner[order])
