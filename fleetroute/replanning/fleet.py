"""How each vessel stands when it is free to go on, and the rest of the job from there."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fleetroute.common.geodesy import METRES_PER_NM
from fleetroute.common.messages import refuse_all
from fleetroute.job import calendar
from fleetroute.job.job import Follower, Job, UsedLimits, place_on_chart, unusable_harbours
from fleetroute.job.problem import fleet_problem
from fleetroute.replanning.day_boats import close_h, soonest_in_port_h
from fleetroute.replanning.dead_reckoning import SAME_PLACE_M
from fleetroute.replanning.in_hand import ROUNDED_H, InHand, in_hand
from fleetroute.replanning.old_plan import SPARE_H, SPARE_NM
from fleetroute.replanning.positions import is_at_sea, stranded
from fleetroute.replanning.state import ReplanState
from fleetroute.result.plan import PortCall, Stop, VesselHistory
from fleetroute.solver.problem import ANY_TIME, Problem


@dataclass(frozen=True)
class VesselState:
    """One vessel of the edited area."""

    used: VesselHistory  # by the hour
    in_hand: InHand | None
    free_h: float
    stops: tuple[Stop, ...]  # all that it has done when it is free, the work in hand included
    spent: UsedLimits  # by then
    rest_h: float  # when it was done, should it sail no more
    is_late: bool = False  # a day boat that cannot reach a port before its day ends


def resume(now: ReplanState) -> tuple[Job, Problem, list[VesselState]]:
    """What is left of the job on its chart, from where each vessel is free. Refuses one aground."""
    job = place_on_chart(now.rest_of_area(), whole=now.area)
    refuse_all(list(stranded(job, now)) or list(unusable_harbours(job)))
    job = _with_begun_legs(now, job)
    fleet = [_vessel_state(now, job, number) for number in range(len(now.area.vessels))]
    job = _resumed_job(now, job, fleet)
    problem = fleet_problem(job)  # it has the calendar and the forecast that the day boats need
    fleet = [_due_in_port(now, problem, *numbered) for numbered in enumerate(fleet)]
    spent = tuple(state.spent for state in fleet)
    back_by = np.array([used.back_by_h for used in spent])
    return replace(job, spent=spent), problem._replace(back_by=back_by), fleet


def _due_in_port(
    now: ReplanState, problem: Problem, number: int, state: VesselState
) -> VesselState:
    """A day boat at sea has until its outing closes, or else makes for the nearest port."""
    if problem.outings[number] == ANY_TIME or not state.used.is_at_sea:
        return state
    due_h = close_h(problem, number, now.at_h) + SPARE_H
    soonest_h = soonest_in_port_h(problem, number)
    is_late = due_h < soonest_h < math.inf
    spent = state.spent._replace(back_by_h=soonest_h if is_late else due_h)
    return replace(state, spent=spent, is_late=is_late)


def _with_begun_legs(now: ReplanState, job: Job) -> Job:
    """A vessel that is on a line goes on to its next point, whatever the lanes.

    Which point that is shows only on the chart, so the job is placed anew if a lane is in the way.
    """
    if not any(own.network.has_lanes for own in job.classes):
        return job
    legs = {
        number: (own.work.points[0], own.work.points[1])
        for number in range(len(job.start_nodes))
        if (own := in_hand(now, job, number)) and own.begun_line
    }
    for number, leg in legs.items():
        network = job.for_vessel(number).network
        added_m = network.distance_nm[leg] * METRES_PER_NM - network.length_without_lanes_m(leg)
        if abs(added_m) > SAME_PLACE_M:
            return place_on_chart(job.area, list(legs.values()), whole=now.area)
    return job


def _vessel_state(now: ReplanState, job: Job, number: int) -> VesselState:
    """`job` is the rest of the area on its chart."""
    vessel, work = now.area.vessels[number], in_hand(now, job, number)
    held_h, begun_line = now.held_until_h.get(vessel.name), work.begun_line if work else None
    used = replace(now.history(vessel), begun_line=begun_line, held_until_h=held_h)
    used = replace(used, is_at_sea=is_at_sea(job, now, number))
    stops: list[Stop] = [stop for stop in now.done if stop.vessel == vessel.name]
    calls: list[PortCall] = [call for call in now.done_calls if call.vessel == vessel.name]
    free_h, sailed_nm = work.activity.leave_h if work else now.at_h, used.sailed_nm
    if work and isinstance(work.activity, Stop):
        stops.append(work.activity)
        sailed_nm += work.activity.line_nm
    elif work and isinstance(work.activity, PortCall):
        calls.append(replace(work.activity, sailed_nm=sailed_nm))
    if used.departed_h is None:
        given = vessel.depart if vessel.depart is not None else now.area.depart
        free_h = max(free_h, now.clock.hours(given or 0.0))
    ready_h, free_h = free_h, max(free_h, held_h or 0.0)

    departed_h = free_h if used.departed_h is None else used.departed_h
    spent = UsedLimits(
        hours=max(free_h - departed_h - SPARE_H, 0.0),
        sailed_nm=max(sailed_nm - SPARE_NM, 0.0),
        caught=sum(stop.catch for stop in stops),
        sites=len(stops),
        sites_today=_sites_today(job, stops, free_h),
        has_sailed=used.departed_h is not None,
    )
    spent = _with_trip(spent, stops, calls[-1] if calls else None, free_h)
    rest_h = max([each.leave_h for each in stops] + [each.leave_h for each in calls], default=0.0)
    if vessel.end:
        rest_h = _at_end_since_h(now, used, ready_h)
    return VesselState(used, work, free_h, tuple(stops), spent, rest_h)


def _resumed_job(now: ReplanState, job: Job, fleet: Sequence[VesselState]) -> Job:
    """The job as it is when each vessel is free."""
    vessels = tuple(
        vessel.model_copy(update={"depart": state.free_h})
        for vessel, state in zip(job.area.vessels, fleet, strict=True)
    )
    works = {number: state.in_hand.work for number, state in enumerate(fleet) if state.in_hand}
    begun = {work.site for work in works.values()}
    return replace(
        job,
        area=job.area.model_copy(update={"vessels": vessels}),
        line_nodes={n: own for n, own in job.line_nodes.items() if job.site(n).name not in begun},
        spent=tuple(state.spent for state in fleet),
        followers=dict(_followers(now, fleet)),
        in_hand=works,
    )


def _followers(now: ReplanState, fleet: Sequence[VesselState]) -> Iterator[tuple[str, Follower]]:
    """Each site that comes after one which is done or in hand."""
    ended = {stop.site: (stop.vessel, stop.leave_h) for stop in now.done}
    ended |= {stop.site: (s.used.vessel, stop.leave_h) for s in fleet for stop in s.stops}
    for site in now.area.sites:
        if site.after and site.after in ended and site.name not in ended:
            vessel, leave_h = ended[site.after]
            until_h = leave_h + site.max_gap_h + SPARE_H
            yield site.name, Follower(vessel, leave_h + site.min_gap_h, until_h)


def _with_trip(
    voyage: UsedLimits, stops: Sequence[Stop], last_call: PortCall | None, free_h: float
) -> UsedLimits:
    if not last_call:
        return voyage._replace(catch=voyage.caught, trip_h=voyage.hours, trip_nm=voyage.sailed_nm)
    since = [stop for stop in stops if stop.leave_h > last_call.arrive_h + ROUNDED_H]
    trip_nm = voyage.sailed_nm - last_call.sailed_nm
    has_left = bool(since) or trip_nm > 0
    return voyage._replace(
        catch=sum(stop.catch for stop in since),
        trip_h=max(free_h - last_call.leave_h - SPARE_H, 0.0) if has_left else 0.0,
        trip_nm=max(trip_nm, 0.0),
    )


def _sites_today(job: Job, stops: Sequence[Stop], free_h: float) -> int:
    if not job.area.sites_per_day:
        return 0
    midnights = calendar.midnights(job.area.clock, free_h)
    since_h = midnights[np.searchsorted(midnights, free_h, side="right") - 1] - 2 * ROUNDED_H
    return sum(bool(stop.arrive_h + stop.wait_h >= since_h) for stop in stops)


def _at_end_since_h(now: ReplanState, used: VesselHistory, free_h: float) -> float:
    if free_h > now.at_h:
        return free_h
    voyage = now.voyages.get(used.vessel)
    if voyage and voyage.finish_h <= now.at_h:
        return voyage.finish_h
    return 0.0 if used.departed_h is None else now.at_h
