"""From a tour of nodes to a voyage with names, hours and a track."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from fleetroute.chart.traffic.rule import Conduct
from fleetroute.chart.traffic.traffic import Traffic
from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.geodesy import METRES_PER_NM, length_m
from fleetroute.job.job import Job
from fleetroute.network.legs import Leg
from fleetroute.result.narrows import SailedLeg
from fleetroute.result.plan import (
    Activity,
    Approach,
    FairwayPart,
    LanePart,
    Passage,
    Place,
    PortCall,
    Stop,
    VesselPlan,
)
from fleetroute.solver.problem import ANY_TIME, NO_END, Problem
from fleetroute.solver.sea import trace
from fleetroute.solver.solution import Solution
from fleetroute.solver.timetable import Timetable


def place_of(job: Job, node: int) -> Place:
    lon, lat = job.given[node].tolist()
    snapped = job.network.snapped[node]
    if not snapped.moved_m:
        return Place(lat, lon, 0.0, lat, lon)
    return Place(snapped.lat, snapped.lon, float(snapped.moved_m), lat, lon)


def legs_by_vessel(job: Job, solution: Solution) -> list[list[SailedLeg]]:
    """Each network is asked once for all its legs, so that it can share the work among them."""
    wanted = [list(_pairs(job, vessel, tour)) for vessel, tour in enumerate(solution.tours)]
    legs = [
        iter(own.network.legs([pair for vessel in own.vessels for pair, _ in wanted[vessel]]))
        for own in job.classes
    ]
    return [
        [SailedLeg(vessel.name, pair, next(legs[row]), line) for pair, line in own]
        for vessel, row, own in zip(job.area.vessels, job.draught_class, wanted, strict=True)
    ]


def _pairs(job: Job, vessel: int, tour: Ints) -> Iterator[tuple[tuple[int, int], str]]:
    """The nodes of each leg, and the name of the line that it is part of, if any."""
    if work := job.in_hand.get(vessel):
        yield from ((pair, work.site) for pair in pairwise(work.points))
    here, end = job.free_nodes[vessel], job.end_nodes[vessel]
    for node in tour.tolist():
        yield (here, node), ""
        yield from ((pair, job.site(node).name) for pair in pairwise(job.points(node)))
        here = job.points(node)[-1]
    if end != NO_END and (end != here or len(tour)):
        yield (here, end), ""


def voyage_of(
    job: Job,
    problem: Problem,
    solution: Solution,
    vessel: int,
    legs: Sequence[Leg],
    in_hand: Activity | None,
) -> VesselPlan:
    job = job.for_vessel(vessel)
    timetable, end = solution.timetables[vessel], job.end_nodes[vessel]
    start, depart_h = place_of(job, job.start_nodes[vessel]), timetable.departed
    rows = list(accumulate(len(leg.line) - 1 for leg in legs))
    activities: list[Activity] = []
    ahead_nm = 0.0
    if in_hand:
        leg_count = len(job.in_hand[vessel].points) - 1
        ahead_nm, depart_h = getattr(in_hand, "line_nm", 0.0), in_hand.arrive_h
        own_rows = 0 if ahead_nm else rows[0], rows[leg_count - 1]
        if isinstance(in_hand, Stop):
            inner_rows = tuple(rows[: leg_count - 1])
            in_hand = replace(in_hand, _inner_rows=inner_rows, _load=job.spent[vessel].catch)
        activities.append(replace(in_hand, **vars(start), sailed_nm=0.0, _rows=own_rows))
        del rows[:leg_count]
    activities += _activities(job, problem, vessel, timetable, iter(rows), ahead_nm)
    track = _track(legs)
    return VesselPlan(
        name=job.area.vessels[vessel].name,
        start=start,
        end=None if end == NO_END else place_of(job, end),
        speed_kn=float(problem.speed[vessel]),
        depart_h=depart_h,
        finish_h=max(timetable.finish, in_hand.leave_h if in_hand else 0.0),
        distance_nm=ahead_nm + timetable.distance,
        activities=tuple(activities),
        approaches=_approaches(legs),
        lonlat=track,
        fairways=_fairways(legs),
        lanes=tuple(_lanes(job.chart.traffic, track)),
        cost=timetable.cost,
        is_day_boat=bool(problem.outings[vessel] != ANY_TIME),
        _nights=tour_nights(problem, vessel, timetable),
        _passages=(*[None] * bool(in_hand), *_passages(job, problem, vessel, timetable, ahead_nm)),
    )


def _approaches(legs: Sequence[Leg]) -> tuple[Approach, ...]:
    return tuple(
        Approach(float(part.least_clearance_m), length_m(part.line), part.line)
        for leg in legs
        for part in leg.approaches
    )


def _fairways(legs: Sequence[Leg]) -> tuple[FairwayPart, ...]:
    return tuple(
        FairwayPart(part.name, length_m(part.line), part.line)
        for leg in legs
        for part in leg.fairways
    )


def _lanes(traffic: Traffic, track: Floats) -> Iterator[LanePart]:
    for each in traffic.stretches(track):
        if not each.is_breach:
            facts = each.name, each.length_m, each.lonlat, each.rows
            yield LanePart("lane" if each.conduct == Conduct.FOLLOWS else "crossing", *facts)


def _activities(
    job: Job,
    problem: Problem,
    vessel: int,
    timetable: Timetable,
    rows: Iterator[int],
    ahead_nm: float,
) -> Iterator[Activity]:
    """`rows` gives the row of the track at which each leg ends. The first begins at `ahead_nm`."""
    for before, now in pairwise(timetable.log[:-1]):
        node = int(now["node"])
        points, line_nm = job.points(node), float(problem.line[node])
        own_rows = [next(rows) for _ in points]
        shared: dict[str, Any] = {
            **vars(place_of(job, node)),
            "arrive_h": float(now["arrived"]),
            "wait_h": float(now["began"] - now["arrived"]),
            "leave_h": float(now["left"]),
            "sailed_nm": float(ahead_nm + now["sailed"] - line_nm),
            "_rows": (own_rows[0], own_rows[-1]),
        }
        if port := job.port(node):
            landed, is_dated = float(before["load"]), node in job.call_nodes
            is_night = bool(now["left"] > before["back_by"] and now["back_by"] > now["left"])
            yield PortCall(
                **shared, port=port.name, landed=landed, is_dated=is_dated, is_night=is_night
            )
            continue
        shared["_load"] = float(now["load"])
        if points[1:]:
            shared["_inner_rows"] = tuple(row - own_rows[0] for row in own_rows[1:-1])
            last = place_of(job, points[-1])
            shared |= {"end_lat": last.lat, "end_lon": last.lon, "line_nm": line_nm}
        site, pauses = (
            job.site(node),
            pauses_within(problem, vessel, node, now["began"], now["left"]),
        )
        yield Stop(
            **shared,
            site=site.name,
            catch=site.catch,
            value=site.value or 0.0,
            extra=site.extra,
            pauses=pauses,
        )


def pauses_within(
    problem: Problem, vessel: int, node: int, began_h: float, left_h: float
) -> tuple[tuple[float, float], ...]:
    """The time off between shifts that falls within a piece of work."""
    if problem.calendar[vessel, node] == ANY_TIME:
        return ()
    nights = problem.shifts[problem.calendar[vessel, node]].ravel()[1:-1].reshape(-1, 2)
    within = nights[(nights[:, 0] >= began_h) & (nights[:, 1] < left_h)]
    return tuple((since, until) for since, until in within.tolist())


def _track(legs: Sequence[Leg]) -> Floats:
    """The legs end to end. Each begins where the one before it ends."""
    if not legs:
        return np.empty((0, 2))
    return np.vstack([legs[0].line[:1], *(leg.line[1:] for leg in legs)])


def tour_nights(
    problem: Problem, vessel: int, timetable: Timetable
) -> tuple[tuple[float, float], ...]:
    """From and to, in hours. Daylight differs by site, so that of the next site to leave counts."""
    activities = timetable.log[1:-1]
    bound = activities[problem.calendar[vessel, activities["node"]] != ANY_TIME]
    turns_h = [0.0, *bound["left"][:-1], timetable.finish]
    nights: list[tuple[float, float]] = []
    for number, calendar in enumerate(problem.calendar[vessel, bound["node"]]):
        between = np.r_[-np.inf, problem.shifts[calendar].ravel(), np.inf].reshape(-1, 2)
        between = between.clip(turns_h[number], turns_h[number + 1])
        nights += map(tuple, between[between[:, 1] - between[:, 0] > 1e-6].tolist())
    return tuple(nights)


def _passages(
    job: Job, problem: Problem, vessel: int, timetable: Timetable, ahead_nm: float
) -> Iterator[Passage | None]:
    """The leg to each activity and to the end, or None where it has no length."""
    if problem.sea is None or job.forecast is None:
        return
    for before, now in pairwise(timetable.log):
        origin, goal = int(before["node"]), int(now["node"])
        left_h, arrived_h = float(before["left"]), float(now["arrived"])
        way_nm = 0.0 if goal == NO_END else job.distance_nm[job.points(origin)[-1], goal]
        if not way_nm or arrived_h <= left_h:
            yield None
            continue
        log = trace(problem.sea, int(problem.hull[vessel]), origin, goal, left_h)
        # The timetable's hours lie between those of two departures, and so differ by a hair.
        hours = np.interp(log[:, 0], log[[0, -1], 0], [left_h, arrived_h])
        leg_nm = np.interp(log[:, 1], log[[0, -1], 1], [0.0, way_nm])
        lonlat = job.classes[0].network.plane.unproject(log[:, 2:] * METRES_PER_NM)
        met = job.forecast.along(lonlat, hours)
        sailed_nm = ahead_nm + before["sailed"] + leg_nm
        yield Passage(hours, sailed_nm, lonlat, met.wave_height_m, met.wind_kn)
