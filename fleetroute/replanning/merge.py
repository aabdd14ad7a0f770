"""From the plan for what was left to the replan: with the past, and what changed hands."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from fleetroute.job.job import Job
from fleetroute.replanning.dated_calls import matching_call
from fleetroute.replanning.day_boats import close_h
from fleetroute.replanning.dead_reckoning import apart_m
from fleetroute.replanning.fleet import VesselState
from fleetroute.replanning.money import with_cost, with_past
from fleetroute.replanning.old_plan import OldCall
from fleetroute.replanning.state import ReplanState, call_fields, ends_of
from fleetroute.replanning.warnings import replan_warnings
from fleetroute.result.plan import Handover, PlanData, PortCall, VesselPlan
from fleetroute.solver.problem import Problem
from fleetroute.solver.steps import Outcome

AnyPlan = TypeVar("AnyPlan", bound=PlanData)


def old_tours(now: ReplanState, job: Job) -> list[list[int]]:
    """For each vessel, the nodes of the sites and calls that the old plan still had for it."""
    nodes = {job.site(node).name: node for node in job.open_sites}
    return [list(_old_tour(now, job, number, nodes)) for number in range(len(job.start_nodes))]


def _old_tour(now: ReplanState, job: Job, number: int, nodes: Mapping[str, int]) -> Iterator[int]:
    name = job.area.vessels[number].name
    due = {node: call for node, (vessel, call) in job.call_nodes.items() if vessel == number}
    ports = {p.name: n for n in job.usable_ports if job.may_call(number, n) and (p := job.port(n))}
    for each in now.voyages[name].activities if name in now.voyages else ():
        if isinstance(each, OldCall):
            if now.is_made(each, name) or each is now.in_hand.get(name):
                continue
            call = PortCall(**call_fields(each))
            if (which := matching_call(call, list(due.values()), now.area, now.clock)) is not None:
                yield (node := list(due)[which])
                del due[node]
            elif each.port in ports:
                yield ports[each.port]
        elif each.site in nodes:
            site, node = now.sites[each.site], nodes[each.site]
            away_m = [apart_m(each.exit.given, end) for end in ends_of(site)]
            yield job.points(node)[-1] if away_m[0] < away_m[-1] and not site.one_way else node


def merge_with_past(
    rest: AnyPlan,
    now: ReplanState,
    fleet: Sequence[VesselState],
    problem: Problem,
    outcome: Outcome,
) -> AnyPlan:
    voyages = []
    for number, (voyage, state) in enumerate(zip(rest.vessels, fleet, strict=True)):
        if state.in_hand and isinstance(state.in_hand.activity, PortCall):
            leave_h = outcome.solution.timetables[number].departed
            voyage = _lying_in_port(voyage, problem, number, leave_h)
        voyages.append(with_past(_resumed(voyage, state, now.at_h), state, now))
    ended_h = [stop.leave_h for stop in now.done] + [call.leave_h for call in now.done_calls]
    tmax_h = max([voyage.finish_h for voyage in voyages] + ended_h)
    greedy_h = outcome.greedy_tmax
    if greedy_h is not None:
        greedy_h = max(greedy_h, tmax_h) if greedy_h > outcome.solution.tmax else tmax_h
    if (effect := rest.forecast) and effect.calm_tmax_h and effect.retimed_tmax_h:
        busy_h = max(
            [state.in_hand.activity.leave_h for state in fleet if state.in_hand] + ended_h,
            default=0.0,
        )
        calm_h, retimed_h = (max(h, busy_h) for h in (effect.calm_tmax_h, effect.retimed_tmax_h))
        effect = replace(effect, calm_tmax_h=calm_h, retimed_tmax_h=retimed_h)
    is_least = rest.optimal and rest.objective == "tmax"
    used = {**now.used, **{state.used.vessel: state.used for state in fleet}}
    return replace(
        rest,
        tmax_h=tmax_h,
        lower_bound_h=tmax_h if is_least else min(rest.lower_bound_h, tmax_h),
        greedy_tmax_h=greedy_h,
        vessels=tuple(voyages),
        warnings=(*replan_warnings(now, fleet), *rest.warnings),
        replanned_at_h=now.at_h,
        done=now.done,
        done_calls=now.done_calls,
        _area=now.area,
        forecast=effect,
        used=tuple(with_cost(each, now) for each in used.values()),
        changed_vessel=tuple(_handovers(now, rest)),
    )


def _lying_in_port(voyage: VesselPlan, problem: Problem, number: int, leave_h: float) -> VesselPlan:
    """A call in hand lasts until the tour sets out, which a hold or a night may put off.

    With nowhere to go afterwards, the vessel is done when its call is.
    """
    call, *rest = voyage.activities
    assert isinstance(call, PortCall)
    if not (rest or voyage.distance_nm):
        return replace(voyage, activities=(replace(call, is_night=False),))
    is_night = voyage.is_day_boat and leave_h > close_h(problem, number, call.arrive_h)
    return replace(voyage, activities=(replace(call, leave_h=leave_h, is_night=is_night), *rest))


def _resumed(voyage: VesselPlan, state: VesselState, at_h: float) -> VesselPlan:
    work = state.in_hand
    return replace(
        voyage,
        finish_h=voyage.finish_h if voyage.sails else state.rest_h,
        _resumed_h=at_h,
        _nights=voyage._nights or (work.nights if work else ()),
    )


def _handovers(now: ReplanState, rest: PlanData) -> Iterator[Handover]:
    before: dict[str, str | None] = {site.site: None for site in now.old.unvisited}
    before |= {stop.site: voyage.name for voyage in now.old.vessels for stop in voyage.stops}
    after = [(stop.site, voyage.name) for voyage in rest.vessels for stop in voyage.stops]
    for site, vessel in [*after, *((site.site, None) for site in rest.unvisited)]:
        if site in before and before[site] != vessel:
            yield Handover(site, before[site], vessel)
