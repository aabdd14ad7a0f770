"""A coarse outline of what is certainly land, for the parts of the world not yet charted.

It lies wholly inside the real land, so it never closes a way that exists. It only keeps the
search from trying straight lines across continents, one tile after another.
"""

from itertools import product

import numpy as np
import shapely

from fleetroute.chart.geometry import (
    NO_SHAPES,
    as_lines,
    clipped,
    dissolved,
    joined,
    polygons_in,
    repaired,
)
from fleetroute.chart.plane import Plane
from fleetroute.common.arrays import Geometries

TOLERANCE_DEG = 0.08
SETBACK_DEG = 3 * TOLERANCE_DEG  # covers two simplifications, with one tolerance to spare
LEAST_AREA_DEG2 = 1.0
BLOCK_DEG = 5
LAST_LAT = 85
FARTHEST_DEG = 87.0


def find_inland(shapes: Geometries, lakes: Geometries = NO_SHAPES) -> Geometries:
    """The coarse inside of the large polygons, in overlapping blocks that any plane can hold."""
    large = shapes[shapely.area(shapes) > LEAST_AREA_DEG2]
    cores = polygons_in([_core(polygon) for polygon in large])
    if len(lakes):
        west, south, east, north = shapely.bounds(lakes).T
        pad = TOLERANCE_DEG
        shores = shapely.union_all(shapely.box(west - pad, south - pad, east + pad, north + pad))
        cores = polygons_in(shapely.difference(cores, shores))
    index = shapely.STRtree(cores)
    blocks = []
    for west, south in product(range(-180, 180, BLOCK_DEG), range(-LAST_LAT, LAST_LAT, BLOCK_DEG)):
        bounds = (west - 0.0317, south - 0.0317, west + BLOCK_DEG, south + BLOCK_DEG)
        if len(near := index.query(shapely.box(*bounds))):
            blocks.append(clipped(cores[near], bounds))
    return polygons_in(repaired(joined(blocks)))


def project_inland(blocks: Geometries, plane: Plane) -> Geometries:
    """The blocks on the plane's side of the world, as whole polygons in that plane."""
    lonlat, block = shapely.get_coordinates(blocks, return_index=True)
    beyond = block[plane.cosine_to(lonlat) < np.cos(np.radians(FARTHEST_DEG))]
    projected = plane.project_shapes(np.delete(blocks, beyond), step_deg=1.0)
    return dissolved(polygons_in(repaired(projected)))


def _core(polygon: shapely.Polygon) -> shapely.Geometry:
    # Simplifying can close a strait, so every ring's trace is cut out again, widened.
    rings = shapely.simplify(
        as_lines(shapely.get_rings(polygon)), TOLERANCE_DEG, preserve_topology=False
    )
    solid = [
        shapely.union_all(polygons_in(repaired(shapely.polygons(shapely.get_coordinates(ring)))))
        if shapely.get_num_coordinates(ring) > 3
        else shapely.Polygon()
        for ring in rings
    ]
    shore = shapely.buffer(rings, SETBACK_DEG, quad_segs=3)
    core = shapely.difference(solid[0], shapely.union_all([*solid[1:], *shore]))
    return shapely.simplify(core, TOLERANCE_DEG / 2)
