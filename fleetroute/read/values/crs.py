"""Coordinates in a declared system, brought to degrees on WGS84."""

import math
import re
import warnings
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError

# Grids are used well past their own zone: UTM 33 serves all of Norway.
_MARGIN_LAT_DEG = 10
_MARGIN_LON_DEG = 25
_HOME_MARGIN_DEG = 2  # a grid of the land also serves the sea off it


def parse_crs(value: object) -> Any:
    """A pyproj CRS from a code, a name or WKT."""
    import pyproj

    text = str(value).strip()
    if re.search(r"(?i)grids\s*=|init\s*=(?!epsg:)|PARAMETERFILE|PROJ4_GRIDS", text):
        raise InputError(f"the CRS {quoted(text)} points to another file. Give an EPSG code.")
    try:
        crs = pyproj.CRS(int(text) if text.isdecimal() else text)
    except (pyproj.exceptions.CRSError, ValueError):
        raise InputError(
            f"{quoted(text)} is not a known coordinate system. Give a code like EPSG:32633."
        ) from None
    if not (crs.is_projected or crs.is_geographic):
        raise InputError(f"{quoted(crs.name)} is not a system for maps. Give one like EPSG:32633.")
    return crs


def declared_crs(value: object, place: str) -> Any:
    """The CRS that a file declares, or None."""
    try:
        return parse_crs(value) if value else None
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


class Wgs84Transformer:
    """Between a CRS and WGS84, easting or longitude first.

    Outside the areas of a datum's shifts PROJ shifts by nothing. This takes the nearest shift.
    """

    def __init__(self, crs: Any) -> None:
        import pyproj

        self._proj = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
        self._shifts = _datum_shifts(crs)
        self.transform_bounds = self._proj.transform_bounds

    def transform(self, xs: Any, ys: Any, direction: str = "FORWARD") -> tuple[Any, Any]:
        """Two arrays, with infinity where there is no answer. "INVERSE" starts from WGS84."""
        import numpy as np

        given = np.array([xs, ys], dtype=float)
        xs, ys = given.tolist()
        moved = np.array(self._proj.transform(xs, ys, direction=direction))
        if self._shifts:
            lonlat = np.nan_to_num(moved if direction == "FORWARD" else given, posinf=0, neginf=0)
            gaps = np.array([_degrees_outside(area, *lonlat) for area, _ in self._shifts])
            nearest = np.where(gaps.min(axis=0) > 0, gaps.argmin(axis=0), -1)
            for index in np.unique(nearest[nearest >= 0]):
                own, (_, shift) = nearest == index, self._shifts[index]
                moved[:, own] = shift.transform(*given[:, own].tolist(), direction=direction)
        return moved[0], moved[1]


@lru_cache(maxsize=16)
def wgs84_transformer(crs: Any) -> Wgs84Transformer:
    """The one way to and from WGS84, for sites, obstacles and grids. May raise a ProjError."""
    return Wgs84Transformer(crs)


def _datum_shifts(crs: Any) -> list[tuple[Any, Any]]:
    """The area and transformer of each shift that needs no file, the best first."""
    import pyproj

    if crs.datum and crs.datum.name.startswith("World Geodetic System 1984"):
        return []
    with warnings.catch_warnings(action="ignore"):  # of better shifts that need a download
        group = pyproj.transformer.TransformerGroup(crs, 4326, always_xy=True, allow_ballpark=False)
    # Made anew, since a group's own transformers are not safe in threads.
    return [
        (each.area_of_use, pyproj.Transformer.from_pipeline(each.definition))
        for each in group.transformers
        if each.area_of_use and "grids=" not in each.definition
    ]


def _degrees_outside(area: Any, lons: Any, lats: Any) -> Any:
    import numpy as np

    lons, lats = np.asarray(lons), np.asarray(lats)
    half_width = ((area.east - area.west) % 360 or 360) / 2
    across = np.abs((lons - area.west - half_width + 180) % 360 - 180) - half_width
    along = np.maximum(area.south - lats, lats - area.north)
    return np.hypot(across.clip(0) * np.cos(np.radians(lats)), along.clip(0))


def calls_northing_x(crs: Any) -> bool:
    """Whether the grid's own X runs north, as in Poland, Russia and Japan."""
    runs_north = {a.abbrev.upper(): a.direction in ("north", "south") for a in crs.axis_info[:2]}
    return runs_north == {"X": True, "Y": False}


def is_at_home(crs: Any, x: float, y: float) -> bool:
    """Whether the easting and northing lie where the grid is meant for, or just off that."""
    try:
        ((lat, lon),) = to_wgs84(crs, [x], [y])
    except InputError:
        return False
    return not crs.area_of_use or _degrees_outside(crs.area_of_use, lon, lat) <= _HOME_MARGIN_DEG


def to_wgs84(crs: Any, xs: Sequence[float], ys: Sequence[float]) -> list[tuple[float, float]]:
    """Latitude and longitude for each easting and northing, or infinity where there is none."""
    import pyproj

    if crs.is_projected and xs and max(map(abs, xs)) <= 360 and max(map(abs, ys)) <= 90:
        raise InputError(
            f"the coordinates look like degrees, but {quoted(crs.name)} is a grid. "
            "Correct the CRS, or leave it out."
        )
    try:
        transformer = wgs84_transformer(crs)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"{quoted(crs.name)} cannot be converted to WGS84. Give another CRS."
        ) from None
    lons, lats = (each.tolist() for each in transformer.transform(xs, ys))
    points = list(zip(lats, lons, strict=True))
    area = crs.area_of_use if crs.is_projected else None
    if area and points and not any(_is_near(area, *point) for point in points):
        raise InputError(
            f"in {quoted(crs.name)} the first site is at {lats[0]:.2f}, {lons[0]:.2f}, far from "
            "where that grid is used. Check the CRS, and which column is which: "
            "`columns: {lat: NORTHING, lon: EASTING}`."
        )
    return points


def _is_near(area: Any, lat: float, lon: float) -> bool:
    width = ((area.east - area.west) % 360 or 360) + 2 * _MARGIN_LON_DEG
    return (
        math.isfinite(lon)
        and area.south - _MARGIN_LAT_DEG <= lat <= area.north + _MARGIN_LAT_DEG
        and (lon - area.west + _MARGIN_LON_DEG) % 360 <= width
    )
