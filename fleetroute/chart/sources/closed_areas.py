"""Closed areas: from files, typed polygons and circles to layers whose shapes have names."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely

from fleetroute.chart.coverage import Source
from fleetroute.chart.geometry import joined
from fleetroute.chart.leg_curves import straight
from fleetroute.chart.sources.layer import Kind, ShapeLayer
from fleetroute.chart.sources.vector_file import read_named_shapes, to_obstacles
from fleetroute.common.arrays import Floats, Geometries
from fleetroute.common.geodesy import METRES_PER_NM, WGS84, distance_m
from fleetroute.common.messages import quoted
from fleetroute.read.area import Closure

# A circle's corners lie this far outside it, and its edges stray from them by less.
CIRCLE_MARGIN_M = 2.0
MOST_HALVINGS = 24


def open_closures(closures: Sequence[Closure]) -> tuple[list[ShapeLayer], list[Source], list[str]]:
    """A layer for each file and one for all that is typed, each entry as a source, and warnings."""
    layers, sources, warnings = [], [], []
    typed, typed_names = [], []
    for number, closure in enumerate(closures, start=1):
        if closure.file:
            layer, own_warnings = _from_file(closure.file, closure.name)
            layers.append(layer)
            sources.append(Source.of_shapes(closure.file.name, layer.shapes))
        else:
            name = closure.name or f"chart.avoid {number}"
            place = f"The closed area {quoted(name)}"
            shapes, own_warnings = to_obstacles(np.array([_outline(closure)]), 4326, place)
            typed.append(shapes)
            typed_names += [name] * len(shapes)
            sources.append(Source.of_shapes(place, shapes))
        warnings += own_warnings
    if typed:
        layers.append(ShapeLayer("chart.avoid", Kind.CLOSURE, joined(typed), names=typed_names))
    return layers, sources, warnings


def _from_file(path: Path, name: str | None) -> tuple[ShapeLayer, list[str]]:
    shapes, names, warnings = read_named_shapes(path, fill_closed_lines=True)
    warnings += _thin_shape_warnings(shapes, path)
    name = name or path.name
    return ShapeLayer(name, Kind.CLOSURE, shapes, names=[own or name for own in names]), warnings


def _thin_shape_warnings(shapes: Geometries, path: Path) -> list[str]:
    if not (count := int((shapely.get_dimensions(shapes) < 2).sum())):
        return []
    return [
        f"{path}: {count} shapes are points or open lines. Routes keep the clearance from them, "
        "but they close no area."
    ]


def _outline(closure: Closure) -> shapely.Polygon:
    if closure.centre and closure.radius_nm:
        centre = np.array([closure.centre.lon, closure.centre.lat])
        return shapely.Polygon(circle(centre, closure.radius_nm * METRES_PER_NM))
    return shapely.Polygon([(corner.lon, corner.lat) for corner in closure.polygon or ()])


def circle(centre: Floats, radius_m: float) -> Floats:
    """A ring whose edges, straight in degrees, lie just outside the geodesic circle."""
    outer_m = radius_m + CIRCLE_MARGIN_M
    count = max(int(np.pi * np.sqrt(outer_m / CIRCLE_MARGIN_M)) + 1, 16)
    azimuths = np.linspace(0.0, 360.0, count + 1)
    for _ in range(MOST_HALVINGS):  # near a pole, an edge that is straight in degrees bends
        lon, lat, reach_m = (np.full(len(azimuths), value) for value in (*centre, outer_m))
        ring = np.column_stack(WGS84.fwd(lon, lat, azimuths, reach_m)[:2])
        middles = straight(ring[:-1], ring[1:], np.full(len(ring) - 1, 0.5))
        strays = np.abs(distance_m(centre, middles) - outer_m) > 0.7 * CIRCLE_MARGIN_M
        if not strays.any():
            break
        azimuths = np.union1d(azimuths, (azimuths[:-1] + azimuths[1:])[strays] / 2)
    return ring[:-1]
