"""A job as the arrays that the solver takes."""

import math
from typing import Any

import numpy as np

from fleetroute.common.arrays import Floats
from fleetroute.common.messages import refuse_all
from fleetroute.job.calendar import work_calendar
from fleetroute.job.duties import missed_duties
from fleetroute.job.job import Job, UsedLimits
from fleetroute.job.sea.build import sea_fields
from fleetroute.read.area import Area, Call, Site
from fleetroute.solver.exact import ALWAYS_SITES
from fleetroute.solver.problem import ANY_TIME, ANY_VESSEL, NO_SITE, Problem, make_problem
from fleetroute.solver.warm_up import begin_compiling

# With any of these, the job needs the general search.
KEYS_OF_RULES = {
    "work_hours", "sites_per_day", "ports", "max_hours", "max_range_nm", "capacity", "max_trip_h",
    "max_trip_nm", "earliest", "latest", "assigned_to", "line", "after", "priority",
}  # fmt: skip


def prepare_solver(area: Area) -> None:
    """On a first run, start compiling the search that the job is likely to need."""
    is_plain = seems_plain(area)
    if area.solver.method == "auto" and not (is_plain and len(area.sites) <= ALWAYS_SITES):
        begin_compiling(is_plain=is_plain)


def seems_plain(area: Area) -> bool:
    return all(
        getattr(own, key) == type(own).model_fields[key].default
        for own in (area, *area.vessels, *area.sites)
        for key in own.model_fields_set & KEYS_OF_RULES
    )


def fleet_problem(job: Job) -> Problem:
    """The job in nautical miles, knots and hours. Refuses an end or a call that is out of reach."""
    nm, ports = job.distance_nm, job.usable_ports
    # A row of the solver's matrix begins where its activity is left.
    exits = [job.points(node)[-1] for node in range(len(nm))]
    problem = make_problem(
        nm[exits] if job.line_nodes else nm,
        sites=[node for node in job.open_sites if not job.why_unusable(node)],
        ports=ports,
        calls=list(job.call_nodes),
        may_call=[[job.may_call(v, port) for port in ports] for v in range(len(job.start_nodes))],
        **_vessel_fields(job),
        **(by_node := _node_fields(job)),
        **_day_fields(job, by_node),
        **sea_fields(job),
    )
    refuse_all(list(missed_duties(job, problem)))
    return problem


def _vessel_fields(job: Job) -> dict[str, Any]:
    area, vessels = job.area, job.area.vessels
    spent = UsedLimits._make(zip(*job.spent, strict=True))

    def left(limits: list[float], used: Any) -> Floats:
        return np.maximum(np.subtract(limits, used), 0.0)

    return {
        "start": job.free_nodes,
        "end": job.end_nodes,
        "speed": [vessel.speed_kn for vessel in vessels],
        "work_speed": [vessel.work_speed_kn or vessel.speed_kn for vessel in vessels],
        "depart": [area.clock.hours(vessel.depart or 0.0) for vessel in vessels],
        "max_duration": left([vessel.max_hours for vessel in vessels], spent.hours),
        "max_range": left([vessel.max_range_nm for vessel in vessels], spent.sailed_nm),
        "max_sites": left([area.sites_per_vessel or math.inf] * len(vessels), spent.sites),
        "capacity": (capacity := [vessel.capacity for vessel in vessels]),
        "max_trip_duration": (trip_h := [vessel.max_trip_h for vessel in vessels]),
        "max_trip_range": (trip_nm := [vessel.max_trip_nm for vessel in vessels]),
        "load": np.minimum(spent.catch, capacity),
        "trip_duration": np.minimum(spent.trip_h, trip_h),
        "trip_range": np.minimum(spent.trip_nm, trip_nm),
        "sites_today": spent.sites_today,
    }


def _node_fields(job: Job) -> dict[str, Any]:
    area, clock = job.area, job.area.clock
    numbers = {vessel.name: number for number, vessel in enumerate(area.vessels)}
    nodes = {job.site(node).name: node for node in job.open_sites}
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

    for node in job.open_sites:
        site = job.site(node)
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
    if not (area.work_hours or area.sites_per_day) or not job.open_sites:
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
    clears_h = job.forecast.hours[-1] if job.forecast else 0.0
    return float(max(by_node["earliest"].max(), depart_h, clears_h) + 3 * busy_h + 48 * len(nm))
