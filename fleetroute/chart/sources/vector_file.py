"""Obstacles from a file of shapes in any format and coordinate system."""

import re
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely

from fleetroute.chart.geometry import FIRST_MULTIPART_TYPE, NO_SHAPES, clipped, joined, repaired
from fleetroute.chart.tiles import OVERLAP_DEG
from fleetroute.common.arrays import Floats, Geometries, Ints
from fleetroute.errors import InputError
from fleetroute.read.files.vector import read_layers
from fleetroute.read.files.vector.feature import Feature, FeatureLayer, Scope, link_refused
from fleetroute.read.values.crs import wgs84_transformer

# Over this step, an edge that is straight on a map grid bends by a few centimetres in degrees.
GRID_STEP_M = 500.0
LARGEST_COORDINATE = 2e8  # more than round the Earth, in feet
_NAME_FIELD = re.compile(r"name|navn|namn|naam|nom|nombre|nome|objnam|title|label", re.IGNORECASE)


def read_shapes(path: Path) -> tuple[Geometries, list[str]]:
    """All the shapes in the file as valid single parts in degrees, and warnings on any repairs."""
    shapes, _, warnings = read_named_shapes(path, fill_closed_lines=False)
    return shapes, warnings


def read_named_shapes(
    path: Path, *, fill_closed_lines: bool
) -> tuple[Geometries, list[str], list[str]]:
    """As `read_shapes`, and also the name of each part's feature: shapes, names, warnings."""
    groups, names, warnings = [], [], []
    for layer in read_layers(path, Scope()):
        if layer.links:
            raise link_refused(layer.links[0])
        shapes = np.array([feature.shape() for feature in layer.features], dtype=object)
        warnings += [*layer.warnings, *_blank_warnings(shapes, str(path))]
        parts, feature = _split(shapes, np.arange(len(shapes)))
        if fill_closed_lines:
            closed = shapely.is_closed(parts) & (shapely.get_num_points(parts) > 3)
            if closed.any():
                parts[closed] = [shapely.Polygon(line.coords) for line in parts[closed]]
                warnings.append(f"{path}: {closed.sum()} closed lines are taken as areas.")
        parts, feature, repairs = _in_degrees(parts, feature, _crs_of(layer), str(path))
        groups.append(parts)
        names += [feature_name(layer.features[number]) for number in feature.tolist()]
        warnings += repairs
    if not names:
        raise InputError(f"{path}: holds no shapes. Give a file with polygons, lines or points.")
    return joined(groups), names, warnings


def to_obstacles(shapes: Geometries, crs: Any, place: str) -> tuple[Geometries, list[str]]:
    """Shapes in `crs` as valid single parts within ±180, and warnings on any repairs."""
    parts, _, repairs = _in_degrees(*_split(shapes, np.arange(len(shapes))), crs, place)
    return parts, _blank_warnings(shapes, place) + repairs


def numbered_parts(shapes: Geometries, place: str) -> tuple[Geometries, Ints]:
    """Shapes in degrees as valid single parts within ±180, and the shape that each is part of."""
    return _in_degrees(*_split(shapes, np.arange(len(shapes))), 4326, place)[:2]


def _blank_warnings(shapes: Geometries, place: str) -> list[str]:
    blank = int((shapely.is_missing(shapes) | shapely.is_empty(shapes)).sum())
    return [f"{place}: {blank} features have no shape and are left out."] if blank else []


def feature_name(feature: Feature) -> str:
    """The first text in a field that is called like a name."""
    values = (feature.properties[field] for field in _name_fields(tuple(feature.properties)))
    return next((v.strip() for v in values if isinstance(v, str) and v.strip()), "")


@lru_cache
def _name_fields(fields: tuple[str, ...]) -> list[str]:
    return [*filter(_NAME_FIELD.fullmatch, fields), *(f for f in fields if "name" in f.lower())]


def _in_degrees(
    parts: Geometries, feature: Ints, crs: Any, place: str
) -> tuple[Geometries, Ints, list[str]]:
    """`feature` says which feature each part is of, and follows the parts as they are cut."""
    if not len(parts):
        return parts, feature, []
    crs, parts = _required_crs(crs, place), shapely.force_2d(parts)
    if not (np.abs(shapely.get_coordinates(parts)) < LARGEST_COORDINATE).all():
        raise wrong_crs(place, crs)
    invalid = 0
    if crs.is_projected:
        # Repair first: segmentizing would do so in its own way, and lose parts.
        invalid = int((~shapely.is_valid(parts)).sum())
        step = GRID_STEP_M / crs.axis_info[0].unit_conversion_factor
        parts, feature = _mended(parts, feature)
        parts, feature = _split(shapely.segmentize(parts, step), feature)
    parts = to_degrees(parts, crs, place)
    lonlat, part = shapely.get_coordinates(parts, return_index=True)
    for index in np.unique(part[1:][_jumps(lonlat) & (part[1:] == part[:-1])]):
        parts[index] = _in_one_piece(parts[index])
    if not crs.is_projected:
        invalid = int((~shapely.is_valid(parts)).sum())
    parts, feature = _mended(parts, feature)
    for index in np.flatnonzero(np.abs(shapely.bounds(parts)[:, ::2]).max(axis=1) > 180.0):
        parts[index] = shapely.GeometryCollection(list(_within_world(parts[[index]])))
    note = (
        f"{place}: {invalid} shapes cross or touch themselves and were repaired. "
        "All that they enclose counts as an obstacle."
    )
    return *_split(parts, feature), [note] if invalid else []


def _split(shapes: Geometries, feature: Ints) -> tuple[Geometries, Ints]:
    while (nested := shapely.get_type_id(shapes) >= FIRST_MULTIPART_TYPE).any():
        parts, whole = shapely.get_parts(shapes[nested], return_index=True)
        shapes = joined([shapes[~nested], parts])
        feature = np.concatenate([feature[~nested], feature[nested][whole]])
    present = ~(shapely.is_missing(shapes) | shapely.is_empty(shapes))
    return shapes[present], feature[present]


def _mended(shapes: Geometries, feature: Ints) -> tuple[Geometries, Ints]:
    parts, feature = _split(shapes, feature)
    for index in np.flatnonzero(~shapely.is_valid(parts)):
        parts[index] = shapely.GeometryCollection(list(repaired(parts[index])))
    return _split(parts, feature)


def layer_shapes_in_degrees(shapes: list[shapely.Geometry], layer: FeatureLayer) -> Geometries:
    """Some of the layer's shapes, neither cut nor repaired. With none, it need have no CRS."""
    if not shapes:
        return NO_SHAPES
    crs = _required_crs(_crs_of(layer), layer.place)
    return to_degrees(shapely.force_2d(np.array(shapes, dtype=object)), crs, layer.place)


def _crs_of(layer: FeatureLayer) -> Any:
    return layer.crs or (4326 if layer.defaults_to_wgs84 else None)


def _required_crs(crs: Any, place: str) -> pyproj.CRS:
    if crs is None:
        raise InputError(
            f"{place}: does not say which coordinate system it is in. "
            "Put its .prj file beside it, or save it again with a CRS."
        )
    return pyproj.CRS(crs)


def wrong_crs(place: str, crs: pyproj.CRS) -> InputError:
    return InputError(
        f"{place}: has coordinates that are no place on Earth in {crs.name}. "
        "Check the coordinate system that the file declares, and the order of its axes."
    )


def to_degrees(parts: Geometries, crs: pyproj.CRS, place: str) -> Geometries:
    try:
        transformer = wgs84_transformer(crs)
    except pyproj.exceptions.ProjError as error:
        raise wrong_crs(place, crs) from error
    parts = shapely.transform(parts, transformer.transform, interleaved=False)
    if not (np.abs(shapely.get_coordinates(parts)) <= (540.0, 90.0 + 1e-6)).all():
        raise wrong_crs(place, crs)
    return parts


def _jumps(lonlat: Floats) -> Any:
    """Which edges take the short way over the antimeridian. One from -180 to 180 is meant."""
    span = np.abs(np.diff(lonlat[:, 0]))
    along_pole = np.minimum(np.abs(lonlat[1:, 1]), np.abs(lonlat[:-1, 1])) > 90.0 - 1e-6
    return (span > 180.0) & (span < 360.0 - 1e-9) & ~along_pole


def _unwrapped(line: shapely.Geometry) -> Floats:
    lonlat = shapely.get_coordinates(line)
    lonlat[1:, 0] -= 360.0 * np.cumsum(np.sign(np.diff(lonlat[:, 0])) * _jumps(lonlat))
    return lonlat


def _in_one_piece(part: shapely.Geometry) -> shapely.Geometry:
    """A shape that jumps at the antimeridian, redrawn without the jump."""
    if not isinstance(part, shapely.Polygon):
        return shapely.LineString(_unwrapped(part))
    filled = []
    for ring in shapely.get_rings(part):
        lonlat = _unwrapped(ring)
        if abs(lonlat[0, 0] - lonlat[-1, 0]) > 180.0:  # it runs round a pole
            pole = np.copysign(90.0, lonlat[:, 1].mean())
            lonlat = np.vstack([lonlat, [lonlat[-1, 0], pole], [lonlat[0, 0], pole]])
        filled.append(shapely.union_all(_within_world(repaired(shapely.Polygon(lonlat)))))
    return shapely.difference(filled[0], shapely.union_all(filled[1:]))


def _within_world(parts: Geometries) -> Geometries:
    """The parts, with whatever lies past ±180 cut off and moved round the world."""
    west, _, east, _ = shapely.bounds(parts).T
    past = (west < -180.0) | (east > 180.0)
    reach = 180.0 + 30 * OVERLAP_DEG
    moved = [
        clipped(shapely.transform(parts[past], lambda xy, by=by: xy + by), (-reach, -91, reach, 91))
        for by in np.array([[-360.0, 0.0], [0.0, 0.0], [360.0, 0.0]])
    ]
    return joined([parts[~past], repaired(joined(moved))])
