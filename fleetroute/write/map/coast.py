"""The obstacles that the map draws: detailed near the tracks, and coarser away from them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from fleetroute.chart.chart import ROCK_RADIUS_DEG, Chart
from fleetroute.chart.geometry import clipped
from fleetroute.chart.sources.layer import Kind, ShapeLayer
from fleetroute.common.arrays import Flags, Floats, Geometries, Ints
from fleetroute.write.map.nearby import Box, within

UNITS_PER_DEGREE = 100_000
FINE_DEGREES = 1e-4
CUT_DEGREES = 1e-9  # an edge this close to a meridian or a parallel may be a cut
COARSE_STEPS = 10_000  # across the whole box, which is finer than a screen shows it


def coast_rings(
    chart: Chart, box: Box, tracks: Sequence[Floats], *, kind: Kind = Kind.LAND, span: float = 0.0
) -> list[str]:
    """Encoded rings, to fill by the nonzero rule. `span` is the degrees across a wider map."""
    land = np.asarray(chart.land_within(*box, kind=kind), dtype=object)
    if not len(land):
        return []
    coarse = max(max(box[2] - box[0], box[3] - box[1], span) / COARSE_STEPS, FINE_DEGREES)
    near = _near(land, tracks, 8 * coarse)
    shown = near | (shapely.length(land) > 4 * coarse)
    return encode_rings(land[shown], np.where(near, FINE_DEGREES, coarse)[shown])


def named_closures(chart: Chart, box: Box) -> list[dict[str, Any]]:
    """Each name with its rings. Closed areas are all drawn, however small, and in detail."""
    found: dict[str, list[str]] = {}
    for layer in chart.layers_of(Kind.CLOSURE):
        if not isinstance(layer, ShapeLayer):
            shapes = replace(chart, layers=(layer,)).land_within(*box, kind=Kind.CLOSURE)
            found.setdefault(layer.name, []).extend(encode_rings(shapes))
            continue
        for name, rings in named_rings(layer, box):
            found.setdefault(name, []).extend(rings)
    return [{"name": name, "rings": rings} for name, rings in found.items() if rings]


def named_rings(layer: ShapeLayer, box: Box) -> list[tuple[str, list[str]]]:
    found: dict[str, list[str]] = {}
    for number, shape in zip(*within(layer.shapes, [box]), strict=True):
        parts = clipped(np.array([shape]), box)
        thin = shapely.get_dimensions(parts) < 2
        parts[thin] = shapely.buffer(parts[thin], ROCK_RADIUS_DEG, quad_segs=2)
        found.setdefault(layer.name_of(number), []).extend(encode_rings(parts))
    return [(name, rings) for name, rings in found.items() if rings]


def _near(land: Geometries, lines: Sequence[Floats], degrees: float) -> Flags:
    """Whether each shape's box comes within about `degrees` of a line. Exact distances are slow."""
    shapes = [
        shapely.LineString(x) if np.ptp(x, axis=0).any() else shapely.Point(x[0]) for x in lines
    ]
    points = shapely.get_coordinates(shapely.segmentize(shapes, degrees))
    surroundings = shapely.box(*(points - degrees).T, *(points + degrees).T)
    near = np.zeros(len(land), dtype=bool)
    near[shapely.STRtree(land).query(surroundings)[1]] = True
    return near


def encode_rings(shapes: Geometries, tolerances: Floats | float = FINE_DEGREES) -> list[str]:
    """Simplified, but for the straight cuts between tiles, which would open into seams."""
    polygons, shape_of = shapely.get_parts(shapely.orient_polygons(shapes), return_index=True)
    rings, polygon_of = shapely.get_rings(polygons, return_index=True)
    lonlat, owners = shapely.get_coordinates(rings, return_index=True)
    if not len(lonlat):
        return []
    tolerance = np.broadcast_to(tolerances, len(shapes))[shape_of[polygon_of[owners]]]
    steps = np.abs(np.diff(lonlat, axis=0))
    cuts = np.flatnonzero((steps.min(axis=1) < CUT_DEGREES) & (steps.max(axis=1) > tolerance[1:]))
    _, firsts, counts = np.unique(owners, return_index=True, return_counts=True)
    quarters = firsts[:, None] + (counts[:, None] - 1) * np.arange(5) // 4  # no ring collapses
    pins = np.unique(np.r_[cuts, cuts + 1, quarters.ravel()])
    # The stretches between pins are simplified, with each point's number as its height.
    is_long = np.diff(pins) > 1
    begins, sizes = pins[:-1][is_long], np.diff(pins)[is_long] + 1
    stretch = np.repeat(np.arange(len(begins)), sizes)
    points = np.arange(len(stretch)) + (begins - (np.cumsum(sizes) - sizes))[stretch]
    is_kept = np.zeros(len(lonlat), dtype=bool)
    is_kept[pins] = True
    if len(points):
        lines = shapely.linestrings(np.column_stack([lonlat[points], points]), indices=stretch)
        simple = shapely.simplify(lines, tolerance[begins], preserve_topology=False)
        is_kept[shapely.get_coordinates(simple, include_z=True)[:, 2].astype(int)] = True
    return encode_lines(lonlat[is_kept], owners[is_kept])


def encode_lines(lonlat: Floats, owners: Ints) -> list[str]:
    """Each run of points with one owner as an encoded polyline, half the size of plain numbers."""
    if not len(lonlat):
        return []
    units = np.rint(lonlat[:, ::-1] * UNITS_PER_DEGREE).astype(np.int32)
    firsts = np.flatnonzero(np.diff(owners, prepend=-1))
    steps = np.diff(units, axis=0, prepend=units[:1])
    steps[firsts] = units[firsts]
    signless = ((steps << 1) ^ (steps >> 31)).reshape(-1, 1)
    # Five bits to a character, the lowest first. The sixth bit says that more follow.
    rests = signless >> np.arange(0, 30, 5, dtype=np.int32)
    characters = (rests & 31).astype(np.uint8) + np.where(rests > 31, np.uint8(95), np.uint8(63))
    is_written = rests > 0
    is_written[:, 0] = True
    text = characters[is_written].tobytes().decode("ascii")
    ends = np.cumsum(np.add.reduceat(is_written.sum(axis=1), 2 * firsts)).tolist()
    return [text[begin:end] for begin, end in pairwise([0, *ends])]
