"""The turns that keep a route on a fairway, however a plotter draws its legs."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fleetroute.chart.chart import Chart
from fleetroute.chart.distance import ObstacleDistance
from fleetroute.chart.leg_curves import geodesic, greatest_bow_m, keeps_clear
from fleetroute.chart.sources.fairways import FAIRWAY_TOLERANCE_M
from fleetroute.chart.sources.layer import Kind
from fleetroute.common.arrays import Flags, Floats, Ints
from fleetroute.common.mercator import turning_points

MOST_BOW_M = 2.0


def needless_points(
    lonlat: Floats, names: NDArray[np.object_], pinned: Flags, chart: Chart
) -> Ints:
    """The points within fairways that can go. `names` has the fairway of the leg from each."""
    inner = (names != "") & (names == np.roll(names, 1)) & ~pinned
    legs = np.flatnonzero(names != "")
    closures = ObstacleDistance(chart.layers_of(Kind.CLOSURE))
    room_m = 2 * (FAIRWAY_TOLERANCE_M + MOST_BOW_M)
    tight = legs[~keeps_clear(lonlat[legs], lonlat[legs + 1], closures, room_m, [geodesic])]
    inner[np.r_[tight, tight + 1]] = False
    for first, last in pairwise(np.flatnonzero(~inner).tolist()):
        if last > first + 1:
            inner[first + _turns(lonlat[first : last + 1])] = False
    return np.flatnonzero(inner)


def _turns(line: Floats) -> Ints:
    rows = turning_points(line, FAIRWAY_TOLERANCE_M)
    while True:
        bowed = (np.diff(rows) > 1) & (greatest_bow_m(line[rows[:-1]], line[rows[1:]]) > MOST_BOW_M)
        if not bowed.any():
            return rows
        rows = np.union1d(rows, (rows[:-1] + rows[1:])[bowed] // 2)
