"""A job as the arrays that the solver takes."""

import math
from typing import Any

import numpy as np

from fleetroute.common.arrays import Flags
from fleetroute.errors import InputError
from fleetroute.job.calendar import work_calendar
from fleetroute.job.job import Job, UsedLimits
from fleetroute.job.sea.build import sea_fields
from fleetroute.read.area import Area, Call, Site
from fleetroute.solver import exact, greedy
from fleetroute.solver.problem import (
    ALLOWANCES,
    ANY_TIME,
    ANY_VESSEL,
    COLUMNS,
    NO_SITE,
    RULES,
    Problem,
    make_problem,
)
from fleetroute.solver.steps import Settings
from fleetroute.solver.warm_up import begin_compiling


def rules_in(area: Area) -> set[str]:
    """The rules that its keys ask for. This needs no chart, unlike `Problem.rules`."""
    rules = {
        key
        for own in (area, *area.vessels, *area.sites)
        for key in own.model_fields_set & RULES
        if getattr(own, key) != type(own).model_fields[key].default
    }
    return rules if len({site.priority for site in area.sites}) > 1 else rules - {"priority"}


def prepare_solver(area: Area) -> None:
    """Refuse a method that cannot keep the rules. On a first run, start compiling the search."""
    rules, method = rules_in(area), area.solver.method
    if method != "auto" and (unkept := sorted(rules - greedy.KEEPS)):
        raise InputError(
            f"{area.method_place}: the method {method} cannot keep `{'` or `'.join(unkept)}`. "
            f"Use the method auto, or leave {'those' if unkept[1:] else 'that'} out."
        )
    if method == "auto" and not (rules <= exact.KEEPS and len(area.sites) <= exact.ALWAYS_SITES):
        begin_compiling(plainly=not rules - {"forecast"})


def solver_settings(area: Area) -> Settings:
    return Settings(**dict(area.solver), sites_per_vessel=area.sites_per_vessel)


def fleet_problem(job: Job) -> Problem:
    """The job in nautical miles, knots and hours."""
    ports = job.usable_ports
    return make_problem(
        **_distance_fields(job),
        sites=[node for node in job.open_sites if not job.why_unusable(node)],
        ports=ports,
        calls=list(job.call_nodes),
        may_call=[[job.may_call(v, port) for port in ports] for v in range(len(job.start_nodes))],
        objective=job.area.objective,
        is_equipped=_is_equipped(job),
        **_vessel_fields(job),
        **(by_node := _node_fields(job)),
        **_day_fields(job, by_node),
        **sea_fields(job),
    )


def _distance_fields(job: Job) -> dict[str, Any]:
    # A row of the solver's matrix begins where its activity is left.
    exits = [job.points(node)[-1] for node in range(len(job.given))]
    if not job.classes[1:]:
        return {"distance": job.distance_nm[exits] if job.line_nodes else job.distance_nm}
    by_draught = np.empty((len(job.classes), len(exits), len(exits)))
    for matrix, own in zip(by_draught, job.classes, strict=True):
        matrix[:] = own.distance_nm[exits]
    least = by_draught.min(axis=0)
    return {"distance": least, "by_draught": by_draught, "draught_class": job.draught_class}


def _vessel_fields(job: Job) -> dict[str, Any]:
    area, vessels = job.area, job.area.vessels
    spent = UsedLimits._make(zip(*job.spent, strict=True))
    allowed = {}
    for name, column in ALLOWANCES.items():
        given = np.array([getattr(vessel, column.rule) for vessel in vessels])
        allowed[name] = (given - getattr(spent, column.spent, 0.0)).clip(min=0.0)
    return allowed | {
        "start": job.free_nodes,
        "end": job.end_nodes,
        "speed": [vessel.speed_kn for vessel in vessels],
        "work_speed": [vessel.work_speed_kn or vessel.speed_kn for vessel in vessels],
        "depart": [area.clock.hours(vessel.depart or 0.0) for vessel in vessels],
        "max_sites": np.subtract(area.sites_per_vessel or math.inf, spent.sites).clip(min=0),
        "load": np.minimum(spent.catch, allowed["capacity"]),
        "trip_duration": np.minimum(spent.trip_h, allowed["max_trip_duration"]),
        "trip_range": np.minimum(spent.trip_nm, allowed["max_trip_range"]),
        "sites_today": spent.sites_today,
        "has_sailed": spent.has_sailed,
        "back_by": spent.back_by_h,
        "cost_per_distance": [vessel.cost_per_nm for vessel in vessels],
        "cost_per_time": [vessel.cost_per_h for vessel in vessels],
        "cost_if_used": np.where(spent.sites, 0.0, [vessel.cost_if_used for vessel in vessels]),
    }


def _node_fields(job: Job) -> dict[str, Any]:
    area, clock = job.area, job.area.clock
    numbers = {vessel.name: number for number, vessel in enumerate(area.vessels)}
    nodes = {job.site(node).name: node for node in job.open_sites}
    fields: dict[str, Any] = {"twin": np.arange(len(job.given)), "breaks": []}

    def fill(own: list[int], **values: Any) -> None:
        for name, value in values.items():
            if name not in fields:
                fields[name] = np.full(len(job.given), COLUMNS[name].default)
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
            value=math.inf if site.value is None or area.objective != "profit" else site.value,
            **window(site),
        )
        opens, last_window, closed_from, breaks = _open_hours(job, site)
        earliest = max(fields["earliest"][node], opens)
        fill(own, earliest=earliest, last_window=last_window, closed_from=closed_from)
        fields["breaks"] += [(node, *each) for each in breaks]
        if follower := job.followers.get(site.name):
            vessel = numbers.get(follower.vessel, ANY_VESSEL)
            # What is begun comes before all else: gear that is set must be hauled.
            fill(
                own,
                earliest=max(earliest, follower.from_h),
                value=math.inf,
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


def _is_equipped(job: Job) -> Flags:
    vessels = job.area.vessels
    found = np.ones((len(vessels), len(job.given)), dtype=bool)
    for node in job.open_sites:
        if (site := job.site(node)).needs:
            found[:, [node, job.points(node)[-1]]] = [[not own.lacks(site)] for own in vessels]
    return found


def _open_hours(
    job: Job, site: Site
) -> tuple[float, float, float, list[tuple[float, float, bool]]]:
    """The first and last hour to begin work, the hour when it closes for good, and its breaks."""
    hours = [job.area.clock.hours(moment) for window in site.windows for moment in window]
    opens, *between, last = hours or (0.0, math.inf)
    breaks = [
        (since, until, True) for since, until in zip(between[::2], between[1::2], strict=True)
    ]
    closures = [(own.from_h, own.until_h) for own in job.no_work if site.name in own.sites]
    breaks += [(since, until, False) for since, until in closures if until < math.inf]
    closes = min((since for since, until in closures if until == math.inf), default=math.inf)
    return opens, last, max(closes, -1.0), breaks


def _day_fields(job: Job, by_node: dict[str, Any]) -> dict[str, Any]:
    area = job.area
    if not (area.sites_per_day or any(any(area.roster(vessel)) for vessel in area.vessels)):
        return {}
    days = work_calendar(area, _horizon_h(job, by_node))
    calendar = np.full((len(area.vessels), len(job.given)), ANY_TIME)
    calendar[:, job.site_nodes] = calendar[:, by_node["twin"][job.site_nodes]] = days.of_site
    per_day = {"sites_per_day": area.sites_per_day} if area.sites_per_day else {}
    hours = {"outings": days.outings, "shifts": days.shifts, "midnights": days.midnights}
    return {"calendar": calendar, **hours, **per_day}


def _horizon_h(job: Job, by_node: dict[str, Any]) -> float:
    """An hour by which even a poor plan is over: two days an activity, and all else tripled."""
    vessels = job.area.vessels
    nm = np.array([own.distance_nm[job.start_nodes[own.vessels[0]]] for own in job.classes])
    slowest_kn = min(min(own.speed_kn, own.work_speed_kn or math.inf) for own in vessels)
    line, service, min_gap, earliest = (
        np.array(by_node.get(name, [0.0])) for name in ("line", "service", "min_gap", "earliest")
    )
    line_nm = line[np.isfinite(line)].sum()
    sailing_h = (line_nm + np.sqrt(len(job.given)) * 2 * nm[np.isfinite(nm)].max()) / slowest_kn
    busy_h = 3 * (service.sum() + min_gap.sum() + sailing_h) + 48 * len(job.given)

    clock, days_off = job.area.clock, [job.area.roster(vessel).days_off for vessel in vessels]
    weekdays = max(sum(isinstance(day, int) for day in set(own)) for own in days_off)
    waits_h = [clock.hours(vessel.depart or 0.0) for vessel in vessels]
    waits_h += [earliest.max(), *(until for _, _, until, _ in by_node["breaks"])]
    waits_h += [job.forecast.hours[-1]] if job.forecast else []
    return float(max(waits_h) + (busy_h + 24 * max(map(len, days_off))) * 7 / max(7 - weekdays, 1))
