"""A voyage against the clock, for the map's bars and its slider."""

from typing import Literal

import numpy as np

from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import distance_m
from fleetroute.result.plan import VesselPlan

Spell = tuple[Literal["sailing", "waiting", "work"], float, float]  # from and to, in hours


def spells(voyage: VesselPlan, *, begin_h: float) -> list[Spell]:
    """What the vessel does from `begin_h` on."""
    if not voyage.sails:
        return []
    hour = voyage.depart_h
    found: list[Spell] = [("waiting", begin_h, hour)]
    for stop in voyage.stops:
        work_h = stop.arrive_h + stop.wait_h
        found.append(("sailing", hour, stop.arrive_h))
        found.append(("waiting", stop.arrive_h, work_h))
        found.append(("work", work_h, stop.leave_h))
        hour = stop.leave_h
    found.append(("sailing", hour, voyage.finish_h))
    clipped = [(kind, max(since, begin_h), until) for kind, since, until in found]
    return [(kind, since, until) for kind, since, until in clipped if until - since > 1e-9]


def progress(voyage: VesselPlan) -> tuple[list[int], Floats]:
    """Rows of the track, and the hour at each. A stop's row comes on arrival and on leaving."""
    if not voyage.sails:
        return [], np.empty(0)
    track = voyage.lonlat
    sailed_m = np.concatenate([[0.0], np.cumsum(distance_m(track[:-1], track[1:]))])
    calls = [0, *voyage._stop_points, len(track) - 1]
    leaves = [voyage.depart_h, *(stop.leave_h for stop in voyage.stops)]
    arrivals = [*(stop.arrive_h for stop in voyage.stops), voyage.finish_h]
    rows: list[int] = []
    hours = []
    for first, last, leave_h, arrive_h in zip(calls, calls[1:], leaves, arrivals, strict=False):
        rows += range(first, last + 1)
        hours.append(
            np.interp(sailed_m[first : last + 1], sailed_m[[first, last]], [leave_h, arrive_h])
        )
    return rows, np.concatenate(hours)
