"""A job as the arrays that the solver takes."""

import math

import numpy as np

from fleetroute.common.arrays import Floats
from fleetroute.common.messages import quoted, refuse_all
from fleetroute.job.job import Job, UsedLimits
from fleetroute.read.area import Area, Vessel
from fleetroute.solver.problem import ANY_VESSEL, NO_END, Problem, make_problem
from fleetroute.solver.timing import SLACK


def fleet_problem(job: Job) -> Problem:
    """The job in nautical miles, knots and hours. Refuses an end that is out of reach."""
    refuse_all(
        [
            problem
            for number, end in enumerate(job.end_nodes)
            if end != NO_END and (problem := _why_end_is_missed(job, number))
        ]
    )
    area, clock = job.area, job.area.clock
    vessels, sites = area.vessels, area.sites
    numbers = {vessel.name: number for number, vessel in enumerate(vessels)}
    hours, range_nm, capacity, site_count = np.transpose(
        [_limits_left(area, *own) for own in zip(vessels, job.spent, strict=True)]
    )

    def by_node(values: list[float], default: float = 0.0) -> Floats:
        filled = np.full(len(job.given), default, dtype=np.float64)
        filled[job.site_nodes] = values
        return filled

    return make_problem(
        job.distance_nm,
        sites=[node for node in job.site_nodes if not job.network.snapped[node].problem],
        start=job.start_nodes,
        end=job.end_nodes,
        speed=[vessel.speed_kn for vessel in vessels],
        depart=[clock.hours(vessel.depart or 0.0) for vessel in vessels],
        max_duration=hours,
        max_range=range_nm,
        capacity=capacity,
        max_sites=site_count,
        service=by_node([area.hours_per_site if s.hours is None else s.hours for s in sites]),
        catch=by_node([site.catch for site in sites]),
        earliest=by_node([max(clock.hours(site.earliest or 0.0), 0.0) for site in sites]),
        latest=by_node(
            [np.inf if s.latest is None else clock.hours(s.latest) for s in sites], np.inf
        ),
        only_vessel=by_node(
            [numbers.get(s.assigned_to or "", ANY_VESSEL) for s in sites], ANY_VESSEL
        ),
    )


def _limits_left(area: Area, vessel: Vessel, spent: UsedLimits) -> list[float]:
    limits = vessel.max_hours, vessel.max_range_nm, vessel.capacity, area.sites_per_vessel
    return [
        math.inf if limit is None else max(float(limit) - used, 0.0)
        for limit, used in zip(limits, spent, strict=True)
    ]


def _why_end_is_missed(job: Job, number: int) -> str | None:
    vessel, spent = job.area.vessels[number], job.spent[number]
    start, end = job.start_nodes[number], job.end_nodes[number]
    range_nm, hours = vessel.max_range_nm - spent.sailed_nm, vessel.max_hours - spent.hours
    so_far = " with what it has used" if any(spent) else ""
    direct_nm = job.distance_nm[start, end]
    cannot = f"Vessel {quoted(vessel.name)} cannot reach its end"
    if math.isinf(direct_nm):
        if barrier := job.closures_between([start], [end])[0]:
            return f"{cannot}: it is cut off from its start{barrier}. Give another end."
        return f"{cannot}: there is no way by sea from its start. Check both positions."
    if direct_nm > max(range_nm, 0.0) + SLACK:
        return (
            f"{cannot}: that is {rounded_up(direct_nm + spent.sailed_nm)} nm by sea{so_far}, "
            f"and its max_range_nm is {vessel.max_range_nm:g}. Raise that, or give a nearer end."
        )
    if (direct_h := direct_nm / vessel.speed_kn) > max(hours, 0.0) + SLACK:
        return (
            f"{cannot}: that takes {rounded_up(direct_h + spent.hours)} h at "
            f"{vessel.speed_kn:g} kn{so_far}, and its max_hours is {vessel.max_hours:g}. "
            "Raise that, or give a nearer end."
        )
    return None


def rounded_up(needed: float) -> str:
    """A figure such that a limit which is raised to it is enough."""
    return f"{math.ceil((needed - SLACK) * 100) / 100:.10g}"
