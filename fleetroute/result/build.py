"""From tours of nodes to a plan with names, hours and tracks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from fleetroute.chart.checked import checked_line
from fleetroute.chart.traffic.rule import Conduct
from fleetroute.chart.traffic.traffic import Traffic
from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.geodesy import length_m
from fleetroute.job.job import Job
from fleetroute.network.legs import Leg
from fleetroute.result.narrows import SailedLeg, narrows_taken
from fleetroute.result.nights import tour_nights
from fleetroute.result.passages import passages
from fleetroute.result.plan import (
    Activity,
    Approach,
    FairwayPart,
    ForecastEffect,
    LanePart,
    Place,
    PlanData,
    PortCall,
    Stop,
    Unvisited,
    VesselPlan,
)
from fleetroute.result.unvisited import unvisited_reasons
from fleetroute.result.warnings import plan_warnings
from fleetroute.solver.problem import ANY_TIME, NO_END, Problem
from fleetroute.solver.solution import Solution
from fleetroute.solver.solve import Outcome
from fleetroute.solver.timing import Timetable


def build_plan(
    job: Job,
    problem: Problem,
    outcome: Outcome,
    in_hand: Mapping[int, Activity] | None = None,
    *,
    reasons: Mapping[int, str] | None = None,
) -> PlanData:
    """`in_hand` has the hours of the job's work in hand, by vessel. That comes before its tour.

    `reasons` says why sites are unvisited, by node, where that was not the solver's choice.
    """
    solution, in_hand = outcome.solution, in_hand or {}
    if reasons is None:
        reasons = unvisited_reasons(job, problem, solution)
    legs = _legs_by_vessel(job, solution)
    voyages = tuple(
        _voyage(job, problem, solution, vessel, [each.leg for each in own], in_hand.get(vessel))
        for vessel, own in enumerate(legs)
    )
    all_legs = [sailed for own in legs for sailed in own]
    narrows = narrows_taken(job, all_legs)
    places = [*(voyage.lonlat for voyage in voyages), *job.given[job.start_nodes, np.newaxis]]
    return PlanData(
        name=job.area.name,
        method=job.area.solver.method,
        depart=job.area.clock.start,
        tmax_h=solution.tmax,
        optimal=outcome.optimal,
        lower_bound_h=outcome.lower_bound,
        greedy_tmax_h=outcome.greedy_tmax,
        total_distance_nm=sum(voyage.distance_nm for voyage in voyages),
        vessels=voyages,
        unvisited=tuple(_unvisited(job, reasons)),
        warnings=plan_warnings(job, voyages, all_legs, narrows, interrupted=outcome.interrupted),
        timezone=job.area.clock.zone,
        narrows=narrows,
        checked=checked_line(job.chart, job.area.chart, places, is_job=True),
        _chart=job.chart,
        _plotter=job.area.plotter,
        _area=job.area,
        forecast=ForecastEffect(
            job.forecast.names, outcome.calm_tmax, outcome.retimed_tmax, job.forecast
        )
        if job.forecast
        else None,
    )


def _place(job: Job, node: int) -> Place:
    lon, lat = job.given[node].tolist()
    snapped = job.network.snapped[node]
    if not snapped.moved_m:
        return Place(lat, lon, 0.0, lat, lon)
    return Place(snapped.lat, snapped.lon, float(snapped.moved_m), lat, lon)


def _legs_by_vessel(job: Job, solution: Solution) -> list[list[SailedLeg]]:
    """The network is asked once for all legs, so that it can share the work among them."""
    wanted = [list(_pairs(job, vessel, tour)) for vessel, tour in enumerate(solution.tours)]
    legs = iter(job.network.legs([pair for own in wanted for pair, _ in own]))
    return [
        [SailedLeg(vessel.name, pair, next(legs), line) for pair, line in own]
        for vessel, own in zip(job.area.vessels, wanted, strict=True)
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


def _voyage(
    job: Job,
    problem: Problem,
    solution: Solution,
    vessel: int,
    legs: Sequence[Leg],
    in_hand: Activity | None,
) -> VesselPlan:
    timetable, end = solution.timetables[vessel], job.end_nodes[vessel]
    start, depart_h = _place(job, job.start_nodes[vessel]), float(problem.depart[vessel])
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
    activities += _activities(job, problem, timetable, iter(rows), ahead_nm)
    track = _track(legs)
    return VesselPlan(
        name=job.area.vessels[vessel].name,
        start=start,
        end=None if end == NO_END else _place(job, end),
        speed_kn=float(problem.speed[vessel]),
        depart_h=depart_h,
        finish_h=max(timetable.finish, in_hand.leave_h if in_hand else 0.0),
        distance_nm=ahead_nm + timetable.distance,
        activities=tuple(activities),
        approaches=_approaches(legs),
        lonlat=track,
        fairways=_fairways(legs),
        lanes=tuple(_lanes(job.chart.traffic, track)),
        _nights=tour_nights(problem, timetable),
        _passages=(*[None] * bool(in_hand), *passages(job, problem, vessel, timetable, ahead_nm)),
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
    job: Job, problem: Problem, timetable: Timetable, rows: Iterator[int], ahead_nm: float
) -> Iterator[Activity]:
    """`rows` gives the row of the track at which each leg ends. The first begins at `ahead_nm`."""
    for before, now in pairwise(timetable.log[:-1]):
        node = int(now["node"])
        points, line_nm = job.points(node), float(problem.line[node])
        own_rows = [next(rows) for _ in points]
        shared: dict[str, Any] = {
            **vars(_place(job, node)),
            "arrive_h": float(now["arrived"]),
            "wait_h": float(now["began"] - now["arrived"]),
            "leave_h": float(now["left"]),
            "sailed_nm": float(ahead_nm + now["sailed"] - line_nm),
            "_rows": (own_rows[0], own_rows[-1]),
        }
        if port := job.port(node):
            landed, is_dated = float(before["load"]), node in job.call_nodes
            yield PortCall(**shared, port=port.name, landed=landed, is_dated=is_dated)
            continue
        shared["_load"] = float(now["load"])
        if points[1:]:
            shared["_inner_rows"] = tuple(row - own_rows[0] for row in own_rows[1:-1])
            last = _place(job, points[-1])
            shared |= {"end_lat": last.lat, "end_lon": last.lon, "line_nm": line_nm}
        site, pauses = job.site(node), pauses_within(problem, node, now["began"], now["left"])
        yield Stop(**shared, site=site.name, catch=site.catch, extra=site.extra, pauses=pauses)


def pauses_within(
    problem: Problem, node: int, began_h: float, left_h: float
) -> tuple[tuple[float, float], ...]:
    """The time off between shifts that falls within a piece of work."""
    if problem.calendar[node] == ANY_TIME:
        return ()
    nights = problem.shifts[problem.calendar[node]].ravel()[1:-1].reshape(-1, 2)
    within = nights[(nights[:, 0] >= began_h) & (nights[:, 1] < left_h)]
    return tuple((since, until) for since, until in within.tolist())


def _track(legs: Sequence[Leg]) -> Floats:
    """The legs end to end. Each begins where the one before it ends."""
    if not legs:
        return np.empty((0, 2))
    return np.vstack([legs[0].line[:1], *(leg.line[1:] for leg in legs)])


def _unvisited(job: Job, reasons: Mapping[int, str]) -> Iterator[Unvisited]:
    for node, reason in reasons.items():
        site = job.site(node)
        yield Unvisited(**vars(_place(job, node)), site=site.name, reason=reason, extra=site.extra)
