"""Dead reckoning: where an old plan puts a vessel at some hour, by its progress and its track."""

from collections.abc import Iterable

import numpy as np

from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import METRES_PER_NM, WGS84, along_track_m, distance_m
from fleetroute.read.area import Position
from fleetroute.replanning.old_plan import OldCall, OldPlace, OldStop, OldVesselPlan

SAME_PLACE_M = 1.0  # plan.json rounds positions


def apart_m(a: Position, b: Position) -> float:
    return float(WGS84.inv(a.lon, a.lat, b.lon, b.lat)[2])


def sailed_nm(voyage: OldVesselPlan, at_h: float) -> float:
    return float(np.interp(at_h, *voyage.log.T)) if voyage.track else 0.0


def hours_at_sea(since_h: float, until_h: float, calls: Iterable[OldCall]) -> float:
    in_port = (min(call.leave_h, until_h) - max(call.arrive_h, since_h) for call in calls)
    return max(until_h - since_h - sum(hours for hours in in_port if hours > 0), 0.0)


def activity_at(voyage: OldVesselPlan, at_h: float) -> OldStop | OldCall | None:
    """The site or port that the vessel has come to and not yet left."""
    return next((each for each in voyage.activities if each.arrive_h <= at_h < each.leave_h), None)


def place(voyage: OldVesselPlan, at_h: float) -> OldPlace:
    """The start, site, port or end at which the vessel lies, or else a point of its track."""
    miles, activity = sailed_nm(voyage, at_h), activity_at(voyage, at_h)
    if not voyage.track:
        return voyage.start
    if activity and miles <= activity.sailed_nm:
        return activity
    if isinstance(activity, OldStop) and activity.line_nm:
        behind, _ = line_parts(voyage, activity, at_h)
    else:
        marks = [(0.0, voyage.start), *((a.left_nm, a.exit) for a in voyage.activities)]
        if at_h >= voyage.finish_h:
            return voyage.end or marks[-1][1]
        for mark_nm, mark in marks:
            if miles == mark_nm:
                return mark
        behind, _ = _cut(voyage.lonlat, miles)
    lon, lat = behind[-1].tolist()
    return OldPlace(lat=lat, lon=lon)


def line_parts(voyage: OldVesselPlan, stop: OldStop, at_h: float) -> tuple[Floats, Floats]:
    """The track of a stop's line up to the vessel, and from there on."""
    track = voyage.lonlat
    reached_nm = _reached_nm(track)

    def row(point: OldPlace, miles: float) -> int:
        """The track may pass the point more than once."""
        away_nm = distance_m(track, np.array([point.lon, point.lat])) / METRES_PER_NM
        return int(np.argmin(2 * away_nm + np.abs(reached_nm - miles)))

    first, last = row(stop, stop.sailed_nm), row(stop.exit, stop.left_nm)
    line = track[np.r_[first, first : max(first, last) + 1]]
    return _cut(line, max(sailed_nm(voyage, at_h) - stop.sailed_nm, 0.0))


def _reached_nm(track: Floats) -> Floats:
    return along_track_m(track) / METRES_PER_NM


def _cut(track: Floats, miles: float) -> tuple[Floats, Floats]:
    """Both parts have the point at which it is cut."""
    reached_nm = _reached_nm(track)
    miles = min(miles, reached_nm[-1])
    leg = min(int(np.searchsorted(reached_nm, miles, side="right")), len(track) - 1) - 1
    (lon, lat), (next_lon, next_lat) = track[leg : leg + 2].tolist()
    course = WGS84.inv(lon, lat, next_lon, next_lat)[0]
    point = WGS84.fwd(lon, lat, course, float(miles - reached_nm[leg]) * METRES_PER_NM)[:2]
    return np.vstack([track[: leg + 1], point]), np.vstack([point, track[leg + 1 :]])
