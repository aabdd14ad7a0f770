"""The union of many polygons of which few overlap, such as the tiles of a coast.

An overlay pays for every vertex and, far more, for every hole. So it gets only the polygons that
meet another, without the holes that nothing reaches into, in a few large batches.
"""

from collections import defaultdict
from functools import reduce

import numpy as np
import shapely

from fleetroute.chart.geometry import joined, polygons_in
from fleetroute.common.arrays import Geometries, Ints

ALONE = -1


def dissolved(polygons: Geometries) -> Geometries:
    """The union of valid polygons, as single polygons."""
    polygons = polygons[np.argsort(-shapely.get_num_coordinates(polygons), kind="stable")]
    larger, smaller = shapely.STRtree(polygons).query(polygons)
    larger, smaller = larger[larger < smaller], smaller[larger < smaller]
    shapely.prepare(polygons[larger])
    meet = shapely.intersects(polygons[larger], polygons[smaller])
    colour = _colours(len(polygons), larger[meet], smaller[meet])
    alone, meeting, colour = (
        polygons[colour == ALONE],
        polygons[colour != ALONE],
        colour[colour >= 0],
    )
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
