"""Coordinates in a declared system, brought to degrees on WGS84."""

import math
import re
from collections.abc import Sequence
from typing import Any

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError

# Grids are used well past their own zone: UTM 33 serves all of Norway.
_MARGIN_LAT_DEG = 10
_MARGIN_LON_DEG = 25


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


def to_wgs84(crs: Any, xs: Sequence[float], ys: Sequence[float]) -> list[tuple[float, float]]:
    """Latitude and longitude for each easting and northing, or infinity where there is none."""
    import pyproj

    if crs.is_projected and xs and max(map(abs, xs)) <= 360 and max(map(abs, ys)) <= 90:
        raise InputError(
            f"the coordinates look like degrees, but {quoted(crs.name)} is a grid. "
            "Correct the CRS, or leave it out."
        )
    try:
        transformer = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"{quoted(crs.name)} cannot be converted to WGS84. Give another CRS."
        ) from None
    lons, lats = transformer.transform(list(xs), list(ys))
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
