"""All the forecast's files as one grid in the job's plane."""

import math
from typing import NamedTuple

import numpy as np

from fleetroute.chart.plane import Plane
from fleetroute.common import progress
from fleetroute.common.arrays import Floats, Singles
from fleetroute.common.geodesy import KNOT_MS, METRES_PER_NM, WGS84
from fleetroute.forecast import Forecast
from fleetroute.limits import MAX_SEA_NODES
from fleetroute.solver import sea

LEAST_CELLS = 96  # along the longer side, so that the edge of a coarse forecast stays sharp
LEAST_CELL_M = 50.0
NODES_AT_ONCE = 500_000
JUMP_H = 1e-3


class SeaGrid(NamedTuple):
    corner_nm: tuple[float, float]
    cell_nm: float
    values: Singles  # as `Sea.grid`


def turning_hours(forecast: Forecast, first_h: float) -> Floats:
    """The hours between which all is linear, from `first_h` on. Values jump where a field ends."""
    jumps = [(field.hours[0] - JUMP_H, field.hours[-1] + JUMP_H) for field in forecast.fields]
    hours = np.unique(np.r_[forecast.hours, np.ravel(jumps)])
    return hours[np.clip(np.searchsorted(hours, first_h, "right") - 1, 0, len(hours) - 2) :]


def sea_grid(forecast: Forecast, plane: Plane, xy: Floats, hours: Floats) -> SeaGrid:
    """It covers the points, with cells half the size of the forecast's as far as there is room."""
    span_m, room = np.ptp(xy, axis=0), MAX_SEA_NODES / len(hours)
    cell_m = max(min(forecast.cell_m / 2, span_m.max() / LEAST_CELLS), LEAST_CELL_M)
    while np.prod(span_m / cell_m + 4) > room > 16:
        cell_m *= 1.1
    corner = xy.min(axis=0) - cell_m
    columns, rows = (math.ceil(side_m / cell_m) + 3 for side_m in span_m)
    nodes = corner + cell_m * np.indices((rows, columns)).reshape(2, -1).T[:, ::-1]
    values = np.empty((len(nodes), len(hours), sea.CHANNELS), np.float32)
    size = NODES_AT_ONCE // len(hours) + 1
    with progress.stage("Laying the forecast on the chart") as update:
        for first in range(0, len(nodes), size):
            update(first / len(nodes), "")
            _fill(values[first : first + size], forecast, plane, nodes[first : first + size], hours)
    x_nm, y_nm = (corner / METRES_PER_NM).tolist()
    shaped = values.reshape(rows, columns, len(hours), sea.CHANNELS)
    return SeaGrid((x_nm, y_nm), float(cell_m / METRES_PER_NM), shaped)


def _fill(values: Singles, forecast: Forecast, plane: Plane, xy: Floats, hours: Floats) -> None:
    lonlat = plane.unproject(xy)
    found = forecast.sample(lonlat, hours)
    east, north = (_direction(plane, lonlat, xy, azimuth)[:, None] for azimuth in (90.0, 0.0))

    def in_plane(eastward: Singles, northward: Singles) -> Singles:
        """The plane bends angles far from its centre, but a vector keeps its size."""
        turned = eastward * east + northward * north
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.nan_to_num(turned * (np.hypot(eastward, northward) / np.abs(turned)))

    current = in_plane(found.current_east_ms, found.current_north_ms) / KNOT_MS
    waves_from = in_plane(found.wave_from_east, found.wave_from_north)
    values[..., sea.CURRENT_X], values[..., sea.CURRENT_Y] = current.real, current.imag
    values[..., sea.WAVE_FROM_X], values[..., sea.WAVE_FROM_Y] = waves_from.real, waves_from.imag
    values[..., sea.WAVE_HEIGHT] = np.nan_to_num(found.wave_height_m)


def _direction(plane: Plane, lonlat: Floats, xy: Floats, azimuth_deg: float) -> Floats:
    """A metre on that azimuth, as x + iy in the plane."""
    each = np.ones(len(lonlat) + 1)  # never just one: pyproj takes an array of one for a number
    lon, lat = np.vstack([lonlat, lonlat[:1]]).T
    lon, lat, _ = WGS84.fwd(lon, lat, azimuth_deg * each, each)
    return ((plane.project(np.column_stack([lon, lat])[:-1]) - xy) @ (1, 1j)).astype(np.complex64)
