"""Obstacles from a file of shapes in any format and coordinate system."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyproj
import shapely

from fleetroute.arrays import Floats, Geometries
from fleetroute.chart.shapes import clipped, joined, repaired, single_parts
from fleetroute.chart.tiles import OVERLAP_DEG
from fleetroute.errors import InputError

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

# Over this step, an edge that is straight on a map grid bends by a few centimetres in degrees.
GRID_STEP_M = 500.0
LARGEST_COORDINATE = 2e8  # more than round the Earth, in feet


def read_frames(path: Path) -> list["GeoDataFrame"]:
    """Every layer of the file that has shapes."""
    import geopandas
    import pyogrio

    if not path.exists():
        raise InputError(f"{path}: there is no such file. Check the path in the area file.")
    try:
        with warnings.catch_warnings(action="ignore"):
            names = [name for name, shape_type in pyogrio.list_layers(path) if shape_type]
            return [geopandas.read_file(path, layer=name, on_invalid="fix") for name in names]
    except (RuntimeError, ValueError, shapely.errors.GEOSException) as error:
        raise InputError(
            f"{path}: cannot be read as a file of shapes ({error}). "
            "Save it as GeoJSON, GeoPackage, KML or a shapefile."
        ) from error


def read_shapes(path: Path) -> tuple[Geometries, list[str]]:
    """All the shapes in the file as valid single parts in degrees, and notes on any repairs."""
    groups, notes = [], []
    for frame in read_frames(path):
        shapes, frame_notes = to_obstacles(frame.geometry.to_numpy(), frame.crs, str(path))
        groups.append(shapes)
        notes += frame_notes
    if not len(shapes := joined(groups)):
        raise InputError(f"{path}: holds no shapes. Give a file with polygons, lines or points.")
    return shapes, notes


def to_obstacles(shapes: Geometries, crs: Any, place: str) -> tuple[Geometries, list[str]]:
    """Shapes in `crs` as valid single parts within ±180, and notes on any repairs."""
    notes = []
    if blank := int((shapely.is_missing(shapes) | shapely.is_empty(shapes)).sum()):
        notes.append(f"{place}: {blank} features have no shape and are left out.")
    parts = shapely.force_2d(single_parts(shapes))
    if not len(parts):
        return parts, notes
    if crs is None:
        raise InputError(
            f"{place}: does not say which coordinate system it is in. "
            "Put its .prj file beside it, or save it again with a CRS."
        )
    crs = pyproj.CRS(crs)
    if not (np.abs(shapely.get_coordinates(parts)) < LARGEST_COORDINATE).all():
        raise _wrong_crs(place, crs)
    invalid = 0
    if crs.is_projected:
        # Repair first: segmentizing would do so in its own way, and lose parts.
        invalid = int((~shapely.is_valid(parts)).sum())
        step = GRID_STEP_M / crs.axis_info[0].unit_conversion_factor
        parts = single_parts(shapely.segmentize(repaired(parts), step))
    parts = _to_degrees(parts, crs, place)
    lonlat, part = shapely.get_coordinates(parts, return_index=True)
    for index in np.unique(part[1:][_jumps(lonlat) & (part[1:] == part[:-1])]):
        parts[index] = _in_one_piece(parts[index])
    if not crs.is_projected:
        invalid = int((~shapely.is_valid(parts)).sum())
    if invalid:
        notes.append(
            f"{place}: {invalid} shapes cross or touch themselves and were repaired. "
            "All that they enclose counts as an obstacle."
        )
    return _within_world(repaired(parts)), notes


def _wrong_crs(place: str, crs: pyproj.CRS) -> InputError:
    return InputError(
        f"{place}: has coordinates that are no place on Earth in {crs.name}. "
        "Check the coordinate system that the file declares, and the order of its axes."
    )


def _to_degrees(parts: Geometries, crs: pyproj.CRS, place: str) -> Geometries:
    try:
        transformer = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise _wrong_crs(place, crs) from error
    parts = shapely.transform(parts, transformer.transform, interleaved=False)
    if not (np.abs(shapely.get_coordinates(parts)) <= (540.0, 90.0 + 1e-6)).all():
        raise _wrong_crs(place, crs)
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
