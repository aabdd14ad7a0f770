"""What the writers read off a voyage: its spells and nights, its lines, and its lanes."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import along_track_m, unwrap, wrap_degrees
from fleetroute.result.plan import Place, PlanData, PortCall, Stop, VesselPlan

SHORTEST_SPELL_H = 1e-6
LONGEST_SCHEME_NAME = 80
SHORTEST_GAP_NM = 0.5
_ACTIONS = {"lane": ("join lane", "leave lane"), "crossing": ("begin crossing", "end crossing")}


class Spell(NamedTuple):
    """In a `night` the vessel lies at a site, outside the work hours. A day boat is `moored`."""

    kind: Literal["sailing", "waiting", "night", "work", "port", "moored"]
    since_h: float
    until_h: float


def spells(plan: PlanData, voyage: VesselPlan) -> list[Spell]:
    """What the vessel does from the plan's start, or from the hour of a replan."""
    if not voyage.sails:
        return []
    begin_h, hour = plan.replanned_at_h or 0.0, voyage.depart_h
    is_at_sea = any(used.is_at_sea for used in plan.used if used.vessel == voyage.name)
    found = [Spell("moored" if voyage.is_day_boat and not is_at_sea else "waiting", begin_h, hour)]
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
    if isinstance(activity, PortCall) and activity.is_night:
        yield Spell("moored", hour, activity.leave_h)
        return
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
    sailed_m = along_track_m(track)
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


def point_rows(activity: Stop | PortCall) -> list[int]:
    """The rows of the track that are the activity's own points, in the order of sailing."""
    first, last = activity._rows
    inner = activity._inner_rows if isinstance(activity, Stop) else ()
    return sorted({first, *(min(first + row, last) for row in inner), last})


def sailed_line(voyage: VesselPlan, stop: Stop) -> Floats:
    """The part of the track that is the stop's work. It is empty unless the site is a line."""
    first, last = stop._rows
    return voyage.lonlat[first : last + 1 if last > first else first]


def given_lines(plan: PlanData) -> dict[str, Floats]:
    """The points of each line, by its name."""
    sites = plan._area.sites if plan._area else ()
    return {s.name: np.array([(p.lon, p.lat) for p in s.line]) for s in sites if s.line}


class LaneEvent(NamedTuple):
    """A vessel joins, leaves or crosses a lane, the same in the schedule and on a plotter."""

    row: float  # of the track, as 2.5 is midway from row 2 to row 3
    lonlat: Floats
    action: str
    scheme: str
    is_beginning: bool

    @property
    def text(self) -> str:
        return f"{self.action.capitalize()} ({self.scheme[:LONGEST_SCHEME_NAME]})"


def lane_events(voyage: VesselPlan) -> list[LaneEvent]:
    """In the order of sailing. A lane that goes on after a short gap is not left."""
    events: list[LaneEvent] = []
    miles = track_miles(voyage) if voyage.lanes else np.empty(0)
    for part in voyage.lanes:
        first, last = (
            LaneEvent(round(part._rows[end], 6), part.lonlat[end], action, part.name, end == 0)
            for end, action in zip((0, -1), _ACTIONS[part.kind], strict=True)
        )
        if events and events[-1].action == last.action:
            left_nm, back_nm = np.interp([events[-1].row, first.row], np.arange(len(miles)), miles)
            if back_nm - left_nm < SHORTEST_GAP_NM:
                events[-1] = last
                continue
        events += [first, last]
    return sorted(events, key=lambda event: event.row)
