"""The obstacles that the map draws: detailed near the tracks, and coarser away from them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from fleetroute.arrays import Flags, Floats, Geometries
from fleetroute.chart.layer import Kind, ShapeLayer
from fleetroute.chart.layers import ROCK_RADIUS_DEG, Chart
from fleetroute.chart.shapes import clipped

Box = tuple[float, float, float, float]  # west, south, east, north

UNITS_PER_DEGREE = 100_000
FINE_DEGREES = 1e-4
COARSE_STEPS = 4000  # across the whole box, which is finer than a screen shows it


def coast_rings(
    chart: Chart, box: Box, tracks: Sequence[Floats], *, kind: Kind = Kind.LAND
) -> list[list[int]]:
    """Rings to fill by the nonzero rule, each as lon, lat, lon, lat, ... in whole units.

    Every point but a ring's first is a step from the one before, which keeps the page small.
    """
    land = np.asarray(chart.land_within(*box, kind=kind), dtype=object)
    coarse = max(max(box[2] - box[0], box[3] - box[1]) / COARSE_STEPS, FINE_DEGREES)
    near = _near(land, tracks, 4 * coarse)
    shown = near | (shapely.length(land) > 4 * coarse)
    simple = shapely.simplify(land[shown], np.where(near, FINE_DEGREES, coarse)[shown])
    return _rings(simple)


def named_closures(chart: Chart, box: Box) -> list[dict[str, Any]]:
    """Each name with its rings. Closed areas are all drawn, however small, and in detail."""
    found: dict[str, list[list[int]]] = {}
    for layer in chart.layers_of(Kind.CLOSURE):
        if not isinstance(layer, ShapeLayer):
            shapes = replace(chart, layers=(layer,)).land_within(*box, kind=Kind.CLOSURE)
            found.setdefault(layer.name, []).extend(_rings(shapes))
            continue
        for turn in (-360.0, 0.0, 360.0):
            shapes = shapely.transform(layer.shapes, lambda xy, by=turn: np.add(xy, (by, 0.0)))
            for number in np.flatnonzero(shapely.intersects(shapely.box(*box), shapes)).tolist():
                parts = clipped(shapes[[number]], box)
                thin = shapely.get_dimensions(parts) < 2
                parts[thin] = shapely.buffer(parts[thin], ROCK_RADIUS_DEG, quad_segs=2)
                rings = _rings(shapely.simplify(parts, FINE_DEGREES))
                found.setdefault(layer.names[number], []).extend(rings)
    return [{"name": name, "rings": rings} for name, rings in found.items() if rings]


def _rings(polygons: Geometries) -> list[list[int]]:
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(polygons)))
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
