"""From tours of nodes to a plan with names, hours and tracks."""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

import numpy as np

from fleetroute.arrays import Floats
from fleetroute.assemble.job import Job
from fleetroute.assemble.remarks import plan_warnings, unvisited_reason
from fleetroute.fleet.problem import NO_END, Problem
from fleetroute.fleet.solution import Solution
from fleetroute.fleet.solve import Outcome
from fleetroute.geodesy import length_m
from fleetroute.network.legs import Leg
from fleetroute.result import Approach, Plan, Stop, Unvisited, Voyage


def assemble_plan(job: Job, problem: Problem, outcome: Outcome) -> Plan:
    solution = outcome.solution
    voyages = tuple(
        _voyage(job, problem, solution, vessel, legs)
        for vessel, legs in enumerate(_legs_by_vessel(job, problem, solution))
    )
    return Plan(
        name=job.area.name,
        method=job.area.solver.method,
        tmax_h=solution.tmax,
        lower_bound_h=outcome.lower_bound,
        greedy_tmax_h=outcome.greedy_tmax,
        total_distance_nm=solution.distance,
        vessels=voyages,
        unvisited=tuple(_unvisited(job, solution)),
        warnings=plan_warnings(job, voyages),
        _chart=job.chart,
    )


def _legs_by_vessel(job: Job, problem: Problem, solution: Solution) -> list[list[Leg]]:
    """The network is asked once for all legs, so that it can share the work among them."""
    pairs = []
    for start, tour, end in zip(problem.start, solution.tours, problem.end, strict=True):
        calls = [start, *tour] if end == NO_END else [start, *tour, end]
        pairs.append(list(pairwise(map(int, calls))))
    legs = iter(job.network.legs([pair for own in pairs for pair in own]))
    return [list(islice(legs, len(own))) for own in pairs]


def _voyage(
    job: Job, problem: Problem, solution: Solution, vessel: int, legs: Sequence[Leg]
) -> Voyage:
    timetable = solution.timetables[vessel]
    return Voyage(
        name=job.area.vessels[vessel].name,
        start=job.place(job.start_nodes[vessel]),
        speed_kn=float(problem.speed[vessel]),
        depart_h=float(problem.depart[vessel]),
        finish_h=timetable.finish,
        distance_nm=timetable.distance,
        stops=tuple(_stops(job, solution, vessel)),
        approaches=tuple(
            Approach(float(part.least_clearance_m), length_m(part.line), part.line)
            for leg in legs
            for part in leg.approaches
        ),
        lonlat=_track(legs),
    )


def _stops(job: Job, solution: Solution, vessel: int) -> Iterator[Stop]:
    timetable = solution.timetables[vessel]
    for order, node in enumerate(solution.tours[vessel].tolist()):
        site = job.area.sites[job.site_nodes.index(node)]
        yield Stop(
            **vars(job.place(node)),
            site=site.name,
            arrive_h=float(timetable.arrive[order]),
            leave_h=float(timetable.leave[order]),
            sailed_nm=float(timetable.sailed[order]),
            extra=site.extra,
        )


def _track(legs: Sequence[Leg]) -> Floats:
    """The legs end to end. Each begins where the one before it ends."""
    if not legs:
        return np.empty((0, 2))
    return np.vstack([legs[0].line[:1], *(leg.line[1:] for leg in legs)])


def _unvisited(job: Job, solution: Solution) -> Iterator[Unvisited]:
    visited = {node for tour in solution.tours for node in tour.tolist()}
    for node, site in zip(job.site_nodes, job.area.sites, strict=True):
        if node not in visited:
            reason = unvisited_reason(job, solution, node)
            place = vars(job.place(node))
            yield Unvisited(**place, site=site.name, reason=reason, extra=site.extra)
