"""What it costs to sail near an obstacle, in metres of open water.

The *price* decides between routes. It is mild down to the least clearance, so that an ordinary
sound is taken. The *discomfort* shapes a route once it is chosen. It is steep, so that the route
keeps all the room that there is. Neither ever shows in a distance.
"""

from typing import Any, NamedTuple

import numpy as np

from fleetroute.chart.chart import Chart
from fleetroute.common.compiled import formula
from fleetroute.common.geodesy import METRES_PER_NM
from fleetroute.water.inshore import standoff_m

NARROWS_PRICE_M = 0.75 * METRES_PER_NM  # for each one, half on the way in and half on the way out
WATERWAY_RATE = 1.5  # of a mapped river or canal, with its speed limits, locks and bridges
ONLY_WAY_RATE = 1e6  # no way round is too long, if it keeps the least clearance
AMPLE_ROOM_M = 1000.0
TOO_NEAR_RATE = 5.0  # just inside the least clearance
TOO_NEAR_DISCOMFORT = 300.0
TOO_NEAR_RAMP = 0.2  # of the least clearance; a step would make the result depend on rounding


class Margins(NamedTuple):
    """How far from obstacles a route stays: by choice, in a narrows, and even at a quay."""

    clearance_m: float
    least_m: float
    standoff_m: float

    @classmethod
    def of(cls, chart: Chart) -> "Margins":
        return cls(float(chart.kept_m), float(chart.least_m), standoff_m(chart))


@formula
def _crowding(room_m: Any, wanted_m: float) -> Any:
    """(wanted / room)², but rising slowly with ample room, or a hop would run miles out to sea."""
    near = min(wanted_m, AMPLE_ROOM_M) / np.minimum(room_m, AMPLE_ROOM_M)
    far = max(wanted_m, AMPLE_ROOM_M) / np.maximum(room_m, AMPLE_ROOM_M)
    return near**2 * np.sqrt(np.sqrt(far))


@formula
def price_rate(room_m: float, margins: Margins) -> float:
    """The price of a metre: 1 at the clearance, 2 at the least clearance, and far more inside."""
    if room_m >= margins.clearance_m:
        return 1.0
    if room_m >= margins.least_m:
        return 1.0 + (margins.clearance_m - room_m) / (margins.clearance_m - margins.least_m)
    return TOO_NEAR_RATE * _crowding(room_m, margins.least_m)


@formula
def discomfort_rate(from_m: Any, to_m: Any, margins: Margins) -> Any:
    """The discomfort of a metre while the room changes steadily, and far more where too near."""
    clearance_m = margins.clearance_m
    room_m = np.sqrt(np.minimum(from_m, clearance_m) * np.minimum(to_m, clearance_m))
    shortfall = np.maximum(1.0 - room_m / min(margins.least_m, AMPLE_ROOM_M), 0.0)
    too_near = TOO_NEAR_DISCOMFORT * np.minimum(shortfall / TOO_NEAR_RAMP, 1.0)
    return _crowding(room_m, clearance_m) * (1.0 + too_near)
