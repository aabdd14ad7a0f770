"""A job as the arrays that the solver takes."""

import math
from typing import Any

import numpy as np

from fleetroute.common.arrays import Floats
from fleetroute.common.messages import quoted, refuse_all
from fleetroute.job.calendar import work_calendar
from fleetroute.job.job import Job, UsedLimits
from fleetroute.read.area import Call, Site
from fleetroute.solver.problem import ANY_TIME, ANY_VESSEL, NO_END, NO_SITE, Problem, make_problem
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
    area, nm = job.area, job.distance_nm
    sites = [node for node in job.site_nodes if not job.why_unusable(node)]
    ports = [node for node in job.port_nodes if not job.network.snapped[node].problem]
    # A row of the solver's matrix begins where its activity is left.
    exits = [job.points(node)[-1] for node in range(len(nm))]
    return make_problem(
        nm[exits] if job.line_nodes else nm,
        sites=sites,
        ports=ports,
        calls=list(job.call_nodes),
        may_call=[
            [
                vessel.ports is None or area.ports[node - job.port_nodes.start].name in vessel.ports
                for node in ports
            ]
            for vessel in area.vessels
        ],
        **_vessel_fields(job),
        **(by_node := _node_fields(job)),
        **_day_fields(job, by_node),
    )


def _vessel_fields(job: Job) -> dict[str, Any]:
    area, vessels = job.area, job.area.vessels
    spent = UsedLimits._make(zip(*job.spent, strict=True))

    def left(limits: list[float], used: Any) -> Floats:
        return np.maximum(np.subtract(limits, used), 0.0)

    return {
        "start": job.start_nodes,
        "end": job.end_nodes,
        "speed": [vessel.speed_kn for vessel in vessels],
        "work_speed": [vessel.work_speed_kn or vessel.speed_kn for vessel in vessels],
        "depart": [area.clock.hours(vessel.depart or 0.0) for vessel in vessels],
        "max_duration": left([vessel.max_hours for vessel in vessels], spent.hours),
        "max_range": left([vessel.max_range_nm for vessel in vessels], spent.sailed_nm),
        "max_sites": left([area.sites_per_vessel or math.inf] * len(vessels), spent.sites),
        "capacity": (capacity := [vessel.capacity for vessel in vessels]),
        "max_trip_duration": [vessel.max_trip_h for vessel in vessels],
        "max_trip_range": [vessel.max_trip_nm for vessel in vessels],
        "load": np.minimum(spent.catch, capacity),
        "trip_duration": spent.trip_h,
        "trip_range": spent.trip_nm,
        "sites_today": spent.sites_today,
    }


def _node_fields(job: Job) -> dict[str, Any]:
    area, clock = job.area, job.area.clock
    numbers = {vessel.name: number for number, vessel in enumerate(area.vessels)}
    nodes = {site.name: node for site, node in zip(area.sites, job.site_nodes, strict=True)}
    blank = make_problem(np.zeros((1, 1)), sites=[], start=[0])
    fields: dict[str, Any] = {"twin": np.arange(len(job.given))}

    def fill(own: list[int], **values: Any) -> None:
        for name, value in values.items():
            if name not in fields:
                fields[name] = getattr(blank, name).repeat(len(job.given))
            fields[name][own] = value

    def window(activity: Site | Call) -> dict[str, float]:
        latest = math.inf if activity.latest is None else clock.hours(activity.latest)
        return {"earliest": max(clock.hours(activity.earliest or 0.0), 0.0), "latest": latest}

    for site, node in zip(area.sites, job.site_nodes, strict=True):
        own = [node] if site.one_way else [node, job.points(node)[-1]]
        fill(
            own,
            twin=own[::-1],
            service=area.hours_per_site if site.hours is None else site.hours,
            line=job.line_nm(node),
            catch=site.catch,
            only_vessel=numbers.get(site.assigned_to or "", ANY_VESSEL),
            after=nodes.get(site.after or "", NO_SITE),
            min_gap=site.min_gap_h,
            max_gap=site.max_gap_h,
            priority=site.priority,
            **window(site),
        )
        if follower := job.followers.get(site.name):
            earliest = max(fields["earliest"][node], follower.from_h)
            vessel = numbers.get(follower.vessel, ANY_VESSEL)
            # What is begun comes before all else: gear that is set must be hauled.
            fill(
                own,
                earliest=earliest,
                last_begin=follower.until_h,
                only_vessel=vessel,
                priority=math.inf,
            )
    for port, node in zip(area.ports, job.port_nodes, strict=True):
        fill([node], service=port.hours)
    hours = {port.name: port.hours for port in area.ports}
    for node, (vessel, call) in job.call_nodes.items():
        service = hours[call.port] if call.hours is None else call.hours
        fill([node], service=service, only_vessel=vessel, **window(call))
    return fields


def _day_fields(job: Job, by_node: dict[str, Any]) -> dict[str, Any]:
    area = job.area
    if not (area.work_hours or area.sites_per_day) or not area.sites:
        return {}
    days = work_calendar(area, _horizon_h(job, by_node))
    calendar = np.full(len(job.given), ANY_TIME)
    calendar[job.site_nodes] = calendar[by_node["twin"][job.site_nodes]] = days.of_site
    per_day = {"sites_per_day": area.sites_per_day} if area.sites_per_day else {}
    return {"calendar": calendar, "shifts": days.shifts, "midnights": days.midnights, **per_day}


def _horizon_h(job: Job, by_node: dict[str, Any]) -> float:
    """An hour by which even a poor plan is over: two days an activity, and all else tripled."""
    vessels, nm = job.area.vessels, job.distance_nm[job.start_nodes[0]]
    slowest_kn = min(min(own.speed_kn, own.work_speed_kn or math.inf) for own in vessels)
    line_nm = by_node["line"][np.isfinite(by_node["line"])].sum()
    sailing_h = (line_nm + np.sqrt(len(nm)) * 2 * nm[np.isfinite(nm)].max()) / slowest_kn
    busy_h = by_node["service"].sum() + by_node["min_gap"].sum() + sailing_h
    depart_h = max(job.area.clock.hours(vessel.depart or 0.0) for vessel in vessels)
    return float(max(by_node["earliest"].max(), depart_h) + 3 * busy_h + 48 * len(nm))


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
