"""A voyage against the clock: what the vessel does, and where it is, at each hour."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import distance_m, unwrap, wrap_degrees
from fleetroute.result.plan import Place, PortCall, Stop, VesselPlan

SHORTEST_SPELL_H = 1e-6


class Spell(NamedTuple):
    """In a `night` the vessel lies at a site, outside the work hours."""

    kind: Literal["sailing", "waiting", "night", "work", "port"]
    since_h: float
    until_h: float


def spells(voyage: VesselPlan, *, begin_h: float) -> list[Spell]:
    """What the vessel does from `begin_h` on."""
    if not voyage.sails:
        return []
    hour = voyage.depart_h
    found = [Spell("waiting", begin_h, hour)]
    for activity in voyage.activities:
        found += [Spell("sailing", hour, activity.arrive_h), *_stay(voyage, activity)]
        hour = activity.leave_h
    found.append(Spell("sailing", hour, voyage.finish_h))
    clipped = (spell._replace(since_h=max(spell.since_h, begin_h)) for spell in found)
    return list(filter(_lasts, clipped))


def nights_at(voyage: VesselPlan, activity: Stop | PortCall) -> list[Spell]:
    """The nights that the vessel spends there, before the work or in the middle of it."""
    return [spell for spell in _stay(voyage, activity) if spell.kind == "night" and _lasts(spell)]


def _lasts(spell: Spell) -> bool:
    return spell.until_h - spell.since_h > SHORTEST_SPELL_H


def _stay(voyage: VesselPlan, activity: Stop | PortCall) -> Iterator[Spell]:
    hour, begin_h = activity.arrive_h, activity.arrive_h + activity.wait_h
    if isinstance(activity, PortCall):
        yield from (Spell("waiting", hour, begin_h), Spell("port", begin_h, activity.leave_h))
        return
    for since, until in voyage._nights:
        if since < begin_h and until > hour:
            night = Spell("night", max(since, hour), min(until, begin_h))
            yield from (Spell("waiting", hour, night.since_h), night)
            hour = night.until_h
    yield Spell("waiting", hour, begin_h)
    for since, until in activity.pauses:
        yield from (Spell("work", begin_h, since), Spell("night", since, until))
        begin_h = until
    yield Spell("work", begin_h, activity.leave_h)


def track_miles(voyage: VesselPlan) -> Floats:
    """The miles sailed at each point of the track. At an activity they are exactly the plan's."""
    if not voyage.sails:
        return np.empty(0)
    track = voyage.lonlat
    sailed_m = np.r_[0.0, np.cumsum(distance_m(track[:-1], track[1:]))]
    rows = [0, *(each._rows[0] for each in voyage.activities), -1]
    stated_nm = [0.0, *(each.sailed_nm for each in voyage.activities), voyage.distance_nm]
    return np.asarray(np.interp(sailed_m, sailed_m[rows], stated_nm))


def night_place(voyage: VesselPlan, activity: Stop | PortCall, night: Spell) -> Place:
    """Where the vessel lies: at the site, or as far along its line as the work has come."""
    lon, lat = activity.lon, activity.lat
    if night.until_h > activity.arrive_h + activity.wait_h + SHORTEST_SPELL_H:
        sailed_nm, miles = np.interp(night.since_h, *voyage.progress.T), track_miles(voyage)
        east, north = (np.interp(sailed_nm, miles, axis) for axis in unwrap(voyage.lonlat).T)
        lon, lat = float(wrap_degrees(east)), float(north)
    return Place(lat, lon, 0.0, lat, lon)
