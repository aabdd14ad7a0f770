"""Shapes to a few boxes that are small enough to ask a server for.

A box is a row of west, south, east and north, in degrees. None crosses the antimeridian.
"""

from collections.abc import Iterator

import numpy as np
import shapely

from fleetroute.chart.plane import Plane
from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import EARTH_RADIUS_M, METRES_PER_DEGREE

LARGEST_BOX_KM2 = 100_000.0
WIDEST_BOX_DEG = 30.0  # near a pole, a box may be small and yet go all the way round
DECIMALS = 2
_STEPS_IN_MARGIN = 4
_MOST_STEPS = 400  # across a shape


def boxes_over(shape: shapely.Geometry, plane: Plane, margin_m: float) -> Floats:
    """Boxes that do not overlap, and hold all that is within the margin of a shape in the plane."""
    left, bottom, right, top = shape.bounds
    step_m = max(margin_m / _STEPS_IN_MARGIN, max(right - left, top - bottom) / _MOST_STEPS)
    x, y = np.meshgrid(np.arange(left, right, step_m), np.arange(bottom, top, step_m))
    parts = shapely.get_parts(shape)
    areas = shapely.union_all(parts[shapely.area(parts) > 0])
    inside = np.column_stack([x.ravel(), y.ravel()])[shapely.contains_xy(areas, x, y).ravel()]
    # GEOS cannot put points along a line of no length.
    is_long = shapely.length(parts) > 0
    parts[is_long] = shapely.segmentize(parts[is_long], step_m)
    lonlat = plane.unproject(np.vstack([inside, shapely.get_coordinates(parts)]))
    return np.array(list(_gathered(_boxes_round(lonlat, margin_m + step_m))))


def area_km2(boxes: Floats) -> float:
    west, south, east, north = np.radians(boxes).T
    share = (east - west) * (np.sin(north) - np.sin(south))
    return float(np.sum(share)) * (EARTH_RADIUS_M / 1000) ** 2


def halves(box: Floats) -> tuple[Floats, Floats]:
    """The box cut across its longer side."""
    west, south, east, north = box
    is_wide = (east - west) * np.cos(np.radians((south + north) / 2)) > north - south
    axis = 0 if is_wide or east - west > WIDEST_BOX_DEG else 1
    first, second = box.copy(), box.copy()
    first[axis + 2] = second[axis] = round((box[axis] + box[axis + 2]) / 2, DECIMALS)
    return first, second


def _boxes_round(lonlat: Floats, reach_m: float) -> Floats:
    """A box round each position, and one more for what passes the antimeridian."""
    reach_deg = reach_m / METRES_PER_DEGREE
    lon, lat = lonlat.T
    narrowest = np.cos(np.radians(np.minimum(np.abs(lat) + reach_deg, 90.0)))
    reach_lon = np.minimum(reach_deg / narrowest, 180.0)
    scale = 10**DECIMALS
    low = np.floor(np.column_stack([lon - reach_lon, lat - reach_deg]) * scale)
    high = np.ceil(np.column_stack([lon + reach_lon, lat + reach_deg]) * scale)
    turn = np.array([360, 0, 360, 0]) * scale
    copies = [np.hstack([low, high]) + turns * turn for turns in (-1, 0, 1)]
    return _within(np.vstack(copies) / scale, np.array([-180.0, -90.0, 180.0, 90.0]))


def _gathered(boxes: Floats) -> Iterator[Floats]:
    """The box round them all, halved and shrunk to fit until each part is small."""
    if not len(boxes):
        return
    whole = np.r_[boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)]
    if area_km2(whole) <= LARGEST_BOX_KM2 and whole[2] - whole[0] <= WIDEST_BOX_DEG:
        yield whole
        return
    for half in halves(whole):
        yield from _gathered(_within(boxes, half))


def _within(boxes: Floats, window: Floats) -> Floats:
    cut = boxes.clip(np.tile(window[:2], 2), np.tile(window[2:], 2))
    return cut[(cut[:, :2] < cut[:, 2:]).all(axis=1)]
