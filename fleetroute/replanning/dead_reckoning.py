"""Dead reckoning: where an old plan puts a vessel at some hour."""

import numpy as np

from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import METRES_PER_NM, WGS84, distance_m
from fleetroute.read.area import Position
from fleetroute.replanning.old_plan import OldPlace, OldStop, OldVesselPlan

SAME_PLACE_M = 1.0  # plan.json rounds positions


def apart_m(a: Position, b: Position) -> float:
    return float(WGS84.inv(a.lon, a.lat, b.lon, b.lat)[2])


def sailed_nm(voyage: OldVesselPlan, at_h: float) -> float:
    return float(np.interp(at_h, *voyage.log.T)) if voyage.track else 0.0


def stop_in_hand(voyage: OldVesselPlan, at_h: float) -> OldStop | None:
    """The site at which the vessel has begun its work and not yet ended it."""
    return next((s for s in voyage.stops if s.arrive_h + s.wait_h < at_h < s.leave_h), None)


def place(voyage: OldVesselPlan, at_h: float) -> OldPlace:
    """The start, site or end at which the vessel lies, or else a point of its track."""
    if not voyage.track:
        return voyage.start
    if at_h >= voyage.finish_h:
        return voyage.end or (voyage.start, *voyage.stops)[-1]
    for stop in voyage.stops:
        if stop.arrive_h <= at_h <= stop.leave_h:
            return stop
    if at_h <= voyage.depart_h:
        return voyage.start
    return _along(voyage.lonlat, sailed_nm(voyage, at_h) * METRES_PER_NM)


def _along(track: Floats, metres: float) -> OldPlace:
    reached_m = np.append(0.0, np.cumsum(distance_m(track[:-1], track[1:])))
    metres = min(metres, reached_m[-1])
    leg = min(int(np.searchsorted(reached_m, metres, side="right")), len(track) - 1) - 1
    (lon, lat), (next_lon, next_lat) = track[leg : leg + 2].tolist()
    course = WGS84.inv(lon, lat, next_lon, next_lat)[0]
    lon, lat, _ = WGS84.fwd(lon, lat, course, float(metres - reached_m[leg]))
    return OldPlace(lat=lat, lon=lon)
