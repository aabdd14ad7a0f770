"""From the solver's outcome to the whole plan, with its voyages, reasons and warnings."""

from collections.abc import Iterator, Mapping

import numpy as np

from fleetroute.chart.chart import Chart
from fleetroute.chart.checked import checked_line
from fleetroute.explain.unvisited import unvisited_reasons
from fleetroute.job.job import Job
from fleetroute.public_plan import Plan
from fleetroute.result.narrows import narrows_taken
from fleetroute.result.plan import Activity, ForecastEffect, Unvisited
from fleetroute.result.voyages import legs_by_vessel, place_of, voyage_of
from fleetroute.result.warnings import plan_warnings
from fleetroute.solver.problem import Problem
from fleetroute.solver.steps import Outcome


def build_plan(
    job: Job,
    problem: Problem,
    outcome: Outcome,
    in_hand: Mapping[int, Activity] | None = None,
    *,
    reasons: Mapping[int, str] | None = None,
) -> Plan:
    """`in_hand` has the hours of the job's work in hand, by vessel. That comes before its tour.

    `reasons` says why sites are unvisited, by node, where that was not the solver's choice.
    """
    solution, in_hand = outcome.solution, in_hand or {}
    if reasons is None:
        reasons = unvisited_reasons(job, problem, solution)
    legs = legs_by_vessel(job, solution)
    voyages = tuple(
        voyage_of(job, problem, solution, vessel, [each.leg for each in own], in_hand.get(vessel))
        for vessel, own in enumerate(legs)
    )
    all_legs = [sailed for own in legs for sailed in own]
    narrows = narrows_taken(job, all_legs)
    places = [*(voyage.lonlat for voyage in voyages), *job.given[job.start_nodes, np.newaxis]]
    chart = _fleets_chart(job)
    depths_m = [job.depth_m(vessel) for vessel in range(len(voyages))] if job.has_draughts else []
    known_m = [depth_m for depth_m in depths_m if depth_m is not None]
    return Plan(
        name=job.area.name,
        objective=job.area.objective,
        method=job.area.solver.method,
        depart=job.area.clock.start,
        tmax_h=solution.tmax,
        optimal=outcome.optimal,
        lower_bound_h=outcome.lower_bound,
        greedy_tmax_h=outcome.greedy_tmax,
        total_distance_nm=sum(voyage.distance_nm for voyage in voyages),
        vessels=voyages,
        unvisited=tuple(_unvisited(job, problem, reasons)),
        warnings=plan_warnings(job, voyages, all_legs, narrows, interrupted=outcome.interrupted),
        timezone=job.area.clock.zone,
        narrows=narrows,
        checked=checked_line(chart, job.area.chart, places, is_job=True, depths_m=known_m),
        _chart=chart,
        _plotter=job.area.plotter,
        _area=job.area,
        forecast=ForecastEffect(
            job.forecast.names, outcome.calm_tmax, outcome.retimed_tmax, job.forecast
        )
        if job.forecast
        else None,
    )


def _fleets_chart(job: Job) -> Chart:
    """That of the deepest class, which is told those of the others."""
    *others, deepest = job.classes
    vessels = job.area.vessels
    deepest.chart.shallower = {vessels[v].name: own.chart for own in others for v in own.vessels}
    return deepest.chart


def _unvisited(job: Job, problem: Problem, reasons: Mapping[int, str]) -> Iterator[Unvisited]:
    for node, reason in reasons.items():
        site, place = job.site(node), vars(place_of(job, node))
        value = site.value if np.isfinite(problem.value[node]) else None
        yield Unvisited(**place, site=site.name, reason=reason, extra=site.extra, value=value)
