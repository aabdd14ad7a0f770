"""A plan as named waypoints, in parts that a plotter can hold."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from itertools import count, pairwise
from typing import Literal, NamedTuple

import numpy as np
import shapely

from fleetroute.chart.chart import Chart
from fleetroute.chart.leg_curves import rhumb
from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.geodesy import distance_m, wrap_degrees
from fleetroute.common.mercator import least_stretch, to_mercator
from fleetroute.read.route_file import APPROACH_NOTE
from fleetroute.result.fairway_legs import fairway_of_legs
from fleetroute.result.narrows_text import UNKNOWNS, named, saving_text, width_text
from fleetroute.result.plan import Narrows, PlanData, PortCall, Stop, VesselPlan
from fleetroute.write.dates import date_at, zone_name
from fleetroute.write.days import days_of
from fleetroute.write.plotters.names import LONGEST_NAME, distinct
from fleetroute.write.plotters.thinning import Turns, thin
from fleetroute.write.precision import DEGREES
from fleetroute.write.voyage import LaneEvent, lane_events, point_rows

SAME_TURN_M = 25.0

# A line's first point is a "site", and its others are of kind "line".
PointKind = Literal["site", "line", "port", "harbour", "narrows", "turn"]


class Waypoint(NamedTuple):
    kind: PointKind
    name: str  # as the plotter shows it
    full_name: str
    lat: float
    lon: float
    ends_approach: bool = False
    ends_fairway: str = ""  # the name of the fairway that the leg to it follows
    remark: str = ""  # on the point itself
    day: date | None = None  # of a day boat's route that begins here

    @property
    def description(self) -> str:
        full_name = self.full_name if self.full_name != self.name else ""
        return ": ".join(filter(None, [full_name, self.remark]))

    @property
    def leg_note(self) -> str:
        if self.ends_fairway:
            return f"Fairway: the leg to this point follows {self.ends_fairway}"
        return APPROACH_NOTE if self.ends_approach else ""


Route = Sequence[Waypoint]


class _Track(NamedTuple):
    """A voyage's track, with a point of its own wherever a lane is joined, left or crossed."""

    lonlat: Floats
    fairways: list[str]  # by leg
    rows: Ints  # what each row of the voyage's track has become
    events: dict[int, list[LaneEvent]]  # by row


def find_routes(plan: PlanData, voyages: Sequence[VesselPlan], chart: Chart) -> list[Route]:
    """The whole way of each voyage, with names that are not yet fitted to a format."""
    tracks = [_with_lane_events(voyage) for voyage in voyages]
    kept = [
        [*track.events, *(track.rows[row] for each in v.activities for row in point_rows(each))]
        for v, track in zip(voyages, tracks, strict=True)
    ]
    turns: dict[int, Turns] = {}
    for own, rows in chart.by_draught(voyage.name for voyage in voyages):
        lines, fairways = [tracks[r].lonlat for r in rows], [tracks[r].fairways for r in rows]
        turns |= zip(rows, thin(lines, [kept[r] for r in rows], fairways, own), strict=True)
    thinned = [turns[row] for row in range(len(voyages))]
    routes = [list(_waypoints(plan, *each)) for each in zip(voyages, tracks, thinned, strict=True)]
    for name, passed in named(plan.narrows):
        for voyage, route in zip(voyages, routes, strict=True):
            if voyage.name in passed.vessels:
                _mark_narrows(route, name, passed)
    turn_names = (f"W{n:03}" for n in count(1))  # through the fleet: one plotter may load it all
    return [
        [
            p._replace(full_name=f"{next(turn_names)} {p.name}".strip()) if p.kind == "turn" else p
            for p in route
        ]
        for route in routes
    ]


def _with_lane_events(voyage: VesselPlan) -> _Track:
    points: dict[float, Floats] = dict(enumerate(voyage.lonlat))
    events: dict[float, list[LaneEvent]] = {}
    for event in lane_events(voyage):
        leg, last = math.floor(event.row), next(reversed(events), 0)
        nearby = [max(leg, last), math.ceil(event.row)]
        away_m = distance_m(np.array([points[row] for row in nearby]), event.lonlat)
        row = nearby[away_m.argmin()] if away_m.min() < SAME_TURN_M else event.row
        points.setdefault(row, event.lonlat)
        events.setdefault(row, []).append(event)
    rows, fairways = sorted(points), fairway_of_legs(voyage)
    return _Track(
        np.array([points[row] for row in rows]),
        [fairways[int(row)] for row in rows[:-1]],
        np.searchsorted(rows, np.arange(len(voyage.lonlat))),
        {bisect_left(rows, row): own for row, own in events.items()},
    )


def _mark_narrows(route: list[Waypoint], name: str, narrows: Narrows) -> None:
    """RTZ has no loose marks, so the mark is a point of the route: a turn there, or a new one."""
    remark = f"Least width {width_text(narrows)}, {saving_text(narrows)}. {UNKNOWNS}"
    lonlat = np.array([(point.lon, point.lat) for point in route])
    for leg, place in reversed(list(_passes(lonlat, narrows))):
        mark = route[leg + 1]._replace(
            lon=float(place[0]), lat=float(place[1]), remark="", day=None
        )
        slot = slice(leg + 1, leg + 1)
        for end in (leg, leg + 1):
            if route[end].kind == "turn" and distance_m(lonlat[end], place) < SAME_TURN_M:
                mark, slot = route[end], slice(end, end + 1)
        own = _sentences(mark.remark, remark)
        route[slot] = [mark._replace(kind="narrows", full_name=name, remark=own)]


def _passes(lonlat: Floats, narrows: Narrows) -> Iterator[tuple[int, Floats]]:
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


def _sentences(*texts: str) -> str:
    return ". ".join(filter(None, texts))


def _waypoints(
    plan: PlanData, voyage: VesselPlan, track: _Track, turns: Turns
) -> Iterator[Waypoint]:
    def at(point: int, kind: PointKind, name: str, remark: str = "") -> Waypoint:
        lon, lat = turns.lonlat[point].tolist()
        fairway = track.fairways[turns.origin[point] - 1][:LONGEST_NAME] if point else ""
        if events := track.events.get(turns.origin[point]):
            name = name or events[-1].action
            remark = _sentences(remark, *(event.text for event in events))
        is_inshore = bool(turns.ends_approach[point])
        return Waypoint(kind, name, name, lat, lon, is_inshore, fairway, remark)

    def leaving(point: Waypoint, next_activity: int) -> Waypoint:
        day = days.get(next_activity)
        if not day or not (when := date_at(plan, day.leave_h, plan.timezone, to_minute=True)):
            return point
        leaves = f"Leaves {when:%Y-%m-%d %H:%M} {zone_name(plan)}"
        return point._replace(day=day.date, remark=_sentences(point.remark, leaves))

    calls, days = [], {day.activities.start: day for day in days_of(plan, voyage)}
    for number, activity in enumerate(voyage.activities, start=1):
        points = np.searchsorted(turns.origin, track.rows[point_rows(activity)]).tolist()
        marks = _marks(activity, len(points))
        calls += [(point, at(point, *mark)) for point, mark in zip(points, marks, strict=True)]
        calls[-1] = points[-1], leaving(calls[-1][1], number)
    if voyage.end:
        last = len(turns.lonlat) - 1
        calls.append((last, at(last, "harbour", f"End {voyage.name}")))
    yield leaving(at(0, "harbour", f"Start {voyage.name}"), 0)
    reached = 0
    for point, call in calls:
        for turn in range(reached + 1, point):
            yield at(turn, "turn", "")
        yield call
        reached = point


def _marks(activity: Stop | PortCall, point_count: int) -> list[tuple[PointKind, str, str]]:
    """The kind, name and remark of each of an activity's points."""
    if isinstance(activity, PortCall):
        return [("port", activity.port, "Night in port" if activity.is_night else "Port call")]
    name = activity.site
    if point_count == 1:
        return [("site", name, "")]
    return [
        ("site", name, f"A line of {activity.line_nm:.1f} nm begins"),
        *(("line", f"{name} point {number}", "") for number in range(2, point_count)),
        ("line", f"{name} end", "The line ends"),
    ]


def renamed(routes: Sequence[Route], spell: Callable[[str], str], length: int) -> list[Route]:
    """The routes with names that are spelt for a format and unique in the fleet. Sites go first."""
    points = [point for route in routes for point in route]
    order = sorted(range(len(points)), key=lambda index: points[index].kind != "site")
    spelt = [spell(points[index].full_name) for index in order]
    for index, name, full_name in zip(order, distinct(spelt, length), spelt, strict=True):
        point = points[index]
        fairway, remark = (text and spell(text) for text in (point.ends_fairway, point.remark))
        points[index] = point._replace(
            name=name, full_name=full_name, ends_fairway=fairway, remark=remark
        )
    in_order = iter(points)
    return [[next(in_order) for _ in route] for route in routes]


def trips(route: Route) -> list[Route]:
    """The route cut at its port calls, each of which ends one trip and begins the next.

    A day boat's is cut only where a day begins.
    """
    days = [index for index, point in enumerate(route[:-1]) if point.day]
    calls = [index for index, point in enumerate(route[:-1]) if point.kind == "port"]
    ends = pairwise([*(days or [0, *calls]), len(route) - 1])
    return [[_as_first(route[first]), *route[first + 1 : last + 1]] for first, last in ends]


def _as_first(point: Waypoint) -> Waypoint:
    """No leg leads to the first point of a route."""
    return point._replace(ends_approach=False, ends_fairway="")


def split(
    route: Route,
    max_points: int | None,
    *,
    size: Callable[[Waypoint], int] = lambda _: 0,
    max_size: float = math.inf,
) -> list[Route]:
    """The route in parts, each of which begins at the last point of the one before."""
    parts = [[route[0]]]
    filled = size(route[0])
    for point in route[1:]:
        filled += size(point)
        if len(parts[-1]) == max_points or filled > max_size:
            joint = _as_first(parts[-1][-1])
            parts.append([joint])
            filled = size(joint) + size(point)
        parts[-1].append(point)
    return list(parts)
