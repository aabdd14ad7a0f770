"""From tours of nodes to a plan with names, hours and tracks."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import length_m
from fleetroute.job.job import Job
from fleetroute.network.legs import Leg
from fleetroute.result.loose_fairways import loose_fairway_warnings
from fleetroute.result.narrows import (
    SailedLeg,
    costly_clearance_warnings,
    narrows_taken,
    narrows_warnings,
)
from fleetroute.result.nights import tour_nights
from fleetroute.result.plan import (
    Approach,
    FairwayPart,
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


def build_plan(job: Job, problem: Problem, outcome: Outcome) -> PlanData:
    solution = outcome.solution
    legs = _legs_by_vessel(job, problem, solution)
    voyages = tuple(
        _voyage(job, problem, solution, vessel, [sailed.leg for sailed in own])
        for vessel, own in enumerate(legs)
    )
    all_legs = [sailed for own in legs for sailed in own]
    narrows = narrows_taken(job, all_legs)
    return PlanData(
        name=job.area.name,
        method=job.area.solver.method,
        depart=job.area.clock.start,
        tmax_h=solution.tmax,
        optimal=outcome.optimal,
        lower_bound_h=outcome.lower_bound,
        greedy_tmax_h=outcome.greedy_tmax,
        total_distance_nm=solution.distance,
        vessels=voyages,
        unvisited=tuple(_unvisited(job, problem, solution)),
        warnings=(
            *plan_warnings(job, voyages, interrupted=outcome.interrupted),
            *loose_fairway_warnings(job),
            *narrows_warnings(narrows),
            *costly_clearance_warnings(job, all_legs),
        ),
        timezone=job.area.clock.zone,
        narrows=narrows,
        _chart=job.chart,
        _plotter=job.area.plotter,
        _area=job.area,
    )


def _place(job: Job, node: int) -> Place:
    lon, lat = job.given[node].tolist()
    snapped = job.network.snapped[node]
    if not snapped.moved_m:
        return Place(lat, lon, 0.0, lat, lon)
    return Place(snapped.lat, snapped.lon, float(snapped.moved_m), lat, lon)


def _legs_by_vessel(job: Job, problem: Problem, solution: Solution) -> list[list[SailedLeg]]:
    """The network is asked once for all legs, so that it can share the work among them."""
    pairs = []
    for start, tour, end in zip(problem.start, solution.tours, problem.end, strict=True):
        no_last_leg = end == NO_END or (end == start and not len(tour))
        points = [point for node in tour.tolist() for point in job.points(node)]
        calls = [start, *points] if no_last_leg else [start, *points, end]
        pairs.append(list(pairwise(map(int, calls))))
    legs = iter(job.network.legs([pair for own in pairs for pair in own]))
    return [
        [SailedLeg(vessel.name, pair, next(legs)) for pair in own]
        for vessel, own in zip(job.area.vessels, pairs, strict=True)
    ]


def _voyage(
    job: Job, problem: Problem, solution: Solution, vessel: int, legs: Sequence[Leg]
) -> VesselPlan:
    timetable = solution.timetables[vessel]
    end = job.end_nodes[vessel]
    return VesselPlan(
        name=job.area.vessels[vessel].name,
        start=_place(job, job.start_nodes[vessel]),
        end=None if end == NO_END else _place(job, end),
        speed_kn=float(problem.speed[vessel]),
        depart_h=float(problem.depart[vessel]),
        finish_h=timetable.finish,
        distance_nm=timetable.distance,
        activities=tuple(_activities(job, problem, timetable, legs)),
        approaches=leg_approaches(legs),
        lonlat=_track(legs),
        fairways=leg_fairways(legs),
        _nights=tour_nights(problem, timetable),
    )


def leg_approaches(legs: Sequence[Leg]) -> tuple[Approach, ...]:
    return tuple(
        Approach(float(part.least_clearance_m), length_m(part.line), part.line)
        for leg in legs
        for part in leg.approaches
    )


def leg_fairways(legs: Sequence[Leg]) -> tuple[FairwayPart, ...]:
    return tuple(
        FairwayPart(name, length_m(line), line) for leg in legs for name, line in leg.fairways
    )


def _activities(
    job: Job, problem: Problem, timetable: Timetable, legs: Sequence[Leg]
) -> Iterator[Stop | PortCall]:
    rows = accumulate(len(leg.line) - 1 for leg in legs)
    for before, now in pairwise(timetable.log[:-1]):
        node = int(now["node"])
        points, line_nm = job.points(node), float(problem.line[node])
        own_rows = [next(rows) for _ in points]
        shared: dict[str, Any] = {
            **vars(_place(job, node)),
            "arrive_h": float(now["arrived"]),
            "wait_h": float(now["began"] - now["arrived"]),
            "leave_h": float(now["left"]),
            "sailed_nm": float(now["sailed"] - line_nm),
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
        site, pauses = job.site(node), _pauses(problem, node, now["began"], now["left"])
        yield Stop(**shared, site=site.name, catch=site.catch, extra=site.extra, pauses=pauses)


def _pauses(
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


def _unvisited(job: Job, problem: Problem, solution: Solution) -> Iterator[Unvisited]:
    for node, reason in unvisited_reasons(job, problem, solution).items():
        site = job.site(node)
        yield Unvisited(**vars(_place(job, node)), site=site.name, reason=reason, extra=site.extra)
