"""The land that the map draws: detailed near the tracks, and coarser away from them."""

from collections.abc import Sequence

import numpy as np
import shapely

from fleetroute.arrays import Flags, Floats, Geometries
from fleetroute.chart.layers import Chart

Box = tuple[float, float, float, float]  # west, south, east, north

UNITS_PER_DEGREE = 100_000
FINE_DEGREES = 1e-4
COARSE_STEPS = 4000  # across the whole box, which is finer than a screen shows it


def coast_rings(chart: Chart, box: Box, tracks: Sequence[Floats]) -> list[list[int]]:
    """Rings to fill by the nonzero rule, each as lon, lat, lon, lat, ... in whole units.

    Every point but a ring's first is a step from the one before, which keeps the page small.
    """
    land = np.asarray(chart.land_within(*box), dtype=object)
    coarse = max(max(box[2] - box[0], box[3] - box[1]) / COARSE_STEPS, FINE_DEGREES)
    near = _near(land, tracks, 4 * coarse)
    shown = near | (shapely.length(land) > 4 * coarse)
    simple = shapely.simplify(land[shown], np.where(near, FINE_DEGREES, coarse)[shown])
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(simple)))
    return [_steps(shapely.get_coordinates(ring)) for ring in rings]


def _near(land: Geometries, tracks: Sequence[Floats], degrees: float) -> Flags:
    near = np.zeros(len(land), dtype=bool)
    index = shapely.STRtree(land)
    for track in tracks:
        near[index.query(shapely.LineString(track), "dwithin", distance=degrees)] = True
    return near


def _steps(ring: Floats) -> list[int]:
    units = np.rint(ring[:-1] * UNITS_PER_DEGREE).astype(np.int64)
    return np.diff(units, axis=0, prepend=0).ravel().tolist()
