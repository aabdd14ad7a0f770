"""Whether each vessel could make its dated calls and reach its end, if it had no site."""

import math

from fleetroute.common.messages import first_few, quoted, refuse_all
from fleetroute.explain.bare_tour import bare_tour
from fleetroute.explain.barriers import barriers_between, why_too_shallow
from fleetroute.explain.wording import cause, remedies, rounded_up
from fleetroute.job.job import Job
from fleetroute.read.area.clock import shown
from fleetroute.solver.limits import Limit
from fleetroute.solver.problem import Problem
from fleetroute.solver.rules import Rules, rules_of
from fleetroute.solver.timetable import timetable


def refuse_missed_duties(job: Job, problem: Problem) -> None:
    rules = rules_of(problem)
    complaints = (
        _why_end_is_missed(job.for_vessel(number), rules, number)
        or _why_port_is_missed(job.for_vessel(number), number)
        or _why_no_port_for_the_night(job, number)
        or _why_no_order_fits(job, rules, number)
        for number in range(len(job.area.vessels))
    )
    refuse_all([why for why in complaints if why])


def _why_end_is_missed(job: Job, rules: Rules, number: int) -> str | None:
    vessel, spent = job.area.vessels[number], job.spent[number]
    start, end = job.free_nodes[number], job.end_nodes[number]
    broken = {each.limit: each.needed for each in timetable(rules, number, []).breaches}
    cannot = f"Vessel {quoted(vessel.name)} cannot reach its end"
    so_far = " with what it has used" if spent.hours or spent.sailed_nm else ""
    if Limit.NO_WAY in broken:
        if why := why_too_shallow(job, [number], end):
            return f"{cannot}: it {why}. Give another end."
        if barrier := barriers_between(job, [start], [end])[0]:
            return f"{cannot}: it is cut off from its start{barrier}. Give another end."
        return f"{cannot}: there is no way by sea from its start. Check both positions."
    if miles := broken.get(Limit.RANGE):
        return (
            f"{cannot}: that is {rounded_up(miles + spent.sailed_nm)} nm by sea{so_far}, "
            f"and its max_range_nm is {vessel.max_range_nm:g}. Raise that, or give a nearer end."
        )
    if hours := broken.get(Limit.HOURS):
        so_far += " in this forecast" if rules.sea else ""
        return (
            f"{cannot}: that takes {rounded_up(hours + spent.hours)} h at "
            f"{vessel.speed_kn:g} kn{so_far}, and its max_hours is {vessel.max_hours:g}. "
            "Raise that, or give a nearer end."
        )
    return None


def _why_port_is_missed(job: Job, number: int) -> str | None:
    start = job.free_nodes[number]
    for node in _calls_of(job, number):
        problem = why_too_shallow(job, [number], node) or job.network.snapped[node].problem
        if not problem and math.isinf(job.distance_nm[start, node]):
            problem = f"is cut off from its start{barriers_between(job, [start], [node])[0]}"
        if problem:
            lon, lat = job.given[node].tolist()
            return (
                f"Vessel {quoted(job.area.vessels[number].name)} cannot make its call "
                f"{call_text(job, node)}: the port, at {lat}, {lon}, {problem}. "
                "Give the port a position in the vessel's water, or remove the call."
            )
    return None


def _why_no_port_for_the_night(job: Job, number: int) -> str | None:
    vessel = job.area.vessels[number]
    ports = [port for port in job.port_nodes if job.may_call(number, port)]
    if not job.area.roster(vessel).in_port or any(job.has_way(number, port) for port in ports):
        return None
    shallow = [job.port(port) for port in ports if job.is_too_shallow(number, port)]
    if not shallow:
        return None
    return (
        f"Vessel {job.with_depths([number])} has no port for its in_port hours: the water is too "
        f"shallow at or before {first_few([quoted(port.name) for port in shallow if port])}. "
        "Add a deeper port, or give the port a position in deeper water."
    )


def _why_no_order_fits(job: Job, rules: Rules, number: int) -> str | None:
    vessel, calls = job.area.vessels[number], _calls_of(job, number)
    is_day_boat = job.area.roster(vessel).in_port
    if not (calls or is_day_boat) and math.isinf(min(vessel.max_trip_h, vessel.max_trip_nm)):
        return None
    tour, is_hopeless = bare_tour(rules, number)
    if not is_hopeless:
        return None
    limit, entry, needed, allowed = timetable(rules, number, tour).breaches[0]
    why = cause(job, number, limit, needed, allowed, activity="call")
    is_of_voyage = limit in (Limit.RANGE, Limit.HOURS)
    made = [call_text(job, node) for node in tour[: entry - 1].tolist() if node in calls]
    if entry <= len(tour) and tour[entry - 1] in calls:
        duty, other_remedy = f"make its call {call_text(job, tour[entry - 1])}", "remove the call"
    elif calls and is_of_voyage:
        duty = f"make its call{'s' * (len(made) > 1)} {first_few(made)}"
        other_remedy, made = "remove a call", []
    else:
        duty, other_remedy = "reach its end", "give a nearer end"
    if made:
        why = f"after its call {made[-1]}, {why}"
    if len(calls) > 1:
        why += ", and no other order of its calls fits"
    advice = ", or ".join([*remedies(job, number, limit), other_remedy])
    return (
        f"Vessel {quoted(vessel.name)} cannot {duty}, even with no sites: {why}. "
        f"{advice[0].upper()}{advice[1:]}."
    )


def _calls_of(job: Job, number: int) -> list[int]:
    return [node for node, (vessel, _) in job.call_nodes.items() if vessel == number]


def call_text(job: Job, node: int) -> str:
    """As in "at 'Kodiak' by 700 h"."""
    call, zone = job.call_nodes[node][1], job.area.clock.zone
    if call.latest is not None:
        return f"at {quoted(call.port)} by {shown(call.latest, zone)}"
    since = f" from {shown(call.earliest, zone)}" if call.earliest else ""
    return f"at {quoted(call.port)}{since}"
