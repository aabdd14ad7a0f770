"""Growing one tile's obstacles by the clearance.

Growing commutes with union, so each tile grows alone and simply overhangs its neighbours.

In units of the clearance, the buffer is 1.175. Its chords sag by up to 4.3% and simplifying moves
an edge by up to 0.09 either way, so the result lies between 1.03 and 1.28 from the obstacles.
"""

import numpy as np
import shapely

from fleetroute.chart.geometry import NO_SHAPES, as_lines, dissolved, polygons_in, repaired
from fleetroute.common.arrays import Geometries

BUFFER = 1.175
TOLERANCE = 0.09
LEAST_GROWTH, MOST_GROWTH = 1.03, 1.3
# Even with no clearance the land grows a little, which seals polygons that only touch.
LEAST_CLEARANCE_M = 1.0


def grow(obstacles: Geometries, clearance_m: float) -> Geometries:
    """Disjoint polygons that hold all within the clearance of obstacles given in true metres."""
    if not len(obstacles):
        return NO_SHAPES
    buffered = shapely.buffer(obstacles, BUFFER * clearance_m, quad_segs=4)
    merged = polygons_in(shapely.disjoint_subset_union_all(buffered))
    return dissolved(_simplified(merged, TOLERANCE * clearance_m))


def _simplified(polygons: Geometries, tolerance_m: float) -> Geometries:
    # As a ring, an outline may also lose its first vertex and then stray past the tolerance.
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    lines = shapely.simplify(as_lines(rings), tolerance_m, preserve_topology=False)
    has_area = shapely.get_num_coordinates(lines) > 3  # only a thin hole can collapse
    xy, ring = shapely.get_coordinates(lines[has_area], return_index=True)
    rebuilt = shapely.polygons(shapely.linearrings(xy, indices=ring), indices=polygon[has_area])
    return polygons_in(repaired(np.asarray(rebuilt)))
