"""The Mercator plane, in which rhumb lines are straight. Its metres are true on the equator."""

import numpy as np
import shapely

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.geodesy import EARTH_RADIUS_M, unwrap

NEAR_POLE_DEG = 90.0 - 1e-9


def to_mercator(lonlat: Floats) -> Floats:
    lon, lat = (
        np.radians(lonlat[:, 0]),
        np.radians(lonlat[:, 1].clip(-NEAR_POLE_DEG, NEAR_POLE_DEG)),
    )
    return EARTH_RADIUS_M * np.column_stack([lon, np.arcsinh(np.tan(lat))])


def from_mercator(xy: Floats) -> Floats:
    x, y = xy.T / EARTH_RADIUS_M
    return np.degrees(np.column_stack([x, np.arctan(np.sinh(y))]))


def least_stretch(lonlat: Floats) -> float:
    """How much the plane enlarges these positions, where it does so least."""
    return float(1 / np.cos(np.radians(lonlat[:, 1])).max())


def turning_points(line: Floats, tolerance_m: float) -> Ints:
    """The rows to keep, so that rhumb lines between them pass within tolerance of the rest."""
    numbered = shapely.linestrings(np.c_[to_mercator(unwrap(line)), np.arange(len(line))])
    simple = shapely.simplify(numbered, tolerance_m * least_stretch(line), preserve_topology=False)
    rows = shapely.get_coordinates(simple, include_z=True)[:, 2].astype(int)
    return np.union1d(rows, [0, len(line) - 1])
