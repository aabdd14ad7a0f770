"""Where a route passes a narrows."""

from collections.abc import Iterator

import numpy as np
import shapely

from fleetroute.chart.leg_curves import rhumb
from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import wrap_degrees
from fleetroute.common.mercator import least_stretch, to_mercator
from fleetroute.result.plan import Narrows
from fleetroute.write.precision import DEGREES


def passes(lonlat: Floats, narrows: Narrows) -> Iterator[tuple[int, Floats]]:
    """For each time that a route comes through, its nearest leg and the nearest point on that."""
    place = np.array([[narrows.lon, narrows.lat]])
    east = narrows.lon + wrap_degrees(lonlat[:-1, 0] - narrows.lon)
    starts = to_mercator(np.c_[east, lonlat[:-1, 1]])
    ends = to_mercator(np.c_[east + wrap_degrees(np.diff(lonlat[:, 0])), lonlat[1:, 1]])
    legs = shapely.linestrings(np.stack([starts, ends], axis=1))
    centre = shapely.Point(to_mercator(place)[0])
    away = shapely.distance(legs, centre)
    reach = away.min() + narrows.width_m * least_stretch(place)
    near = np.flatnonzero(away <= reach)
    # A new pass begins where the route has been out of reach, as at a site beyond the narrows.
    has_left = shapely.distance(shapely.points(starts[near]), centre) > reach
    for own in np.split(near, np.flatnonzero(has_left[1:]) + 1):
        leg = int(own[away[own].argmin()])
        along = shapely.line_locate_point(legs[leg], centre) / max(legs[leg].length, 1e-9)
        lon, lat = rhumb(lonlat[[leg]], lonlat[[leg + 1]], np.array([along])).round(DEGREES).T
        yield leg, np.r_[wrap_degrees(lon), lat].round(DEGREES)
