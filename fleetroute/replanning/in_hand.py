"""The work or port call that a vessel finishes before it is free: its way, and its hours."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import METRES_PER_NM, distance_m, length_m
from fleetroute.job.calendar import work_calendar
from fleetroute.job.job import Job, WorkInHand
from fleetroute.read.area import Vessel
from fleetroute.replanning.arguments import MOST_JUMP_M
from fleetroute.replanning.dated_calls import call_hours, matching_call
from fleetroute.replanning.dead_reckoning import SAME_PLACE_M, line_parts
from fleetroute.replanning.old_plan import SPARE_H, OldCall, OldStop
from fleetroute.replanning.state import ReplanState, call_fields, stop_fields
from fleetroute.result.plan import Activity, BegunLine, PortCall, Stop
from fleetroute.result.voyages import pauses_within, tour_nights
from fleetroute.solver.calendar import DAY
from fleetroute.solver.problem import make_problem
from fleetroute.solver.rules import rules_of
from fleetroute.solver.timetable import timetable

ROUNDED_H = 1e-6  # the last digit of plan.json

Nights = tuple[tuple[float, float], ...]


class InHand(NamedTuple):
    activity: Activity  # with the hour at which it began, and the miles of its line that are left
    work: WorkInHand
    begun_line: BegunLine | None = None
    nights: Nights = ()


def in_hand(now: ReplanState, job: Job, number: int) -> InHand | None:
    """None also for a line that has been redrawn, or whose rest can no longer be sailed,
    and for work that would go on while a `no_work` area is in force.
    """
    work = _begun(now, job, number)
    if work and isinstance(stop := work.activity, Stop):
        closures = (own for own in job.no_work if stop.site in own.sites)
        if any(own.from_h + SPARE_H < stop.leave_h and own.until_h > now.at_h for own in closures):
            return None
    return work


def _begun(now: ReplanState, job: Job, number: int) -> InHand | None:
    vessel, start = now.area.vessels[number], job.start_nodes[number]
    old = now.in_hand.get(vessel.name)
    if old is None:
        return None
    if isinstance(old, OldCall):
        return InHand(_call(now, vessel, old), WorkInHand("", (start, start)))
    site = now.sites[old.site]
    stop = Stop(**stop_fields(old, site))
    if site.line:
        return _line(now, job.for_vessel(number), number, old, stop)
    stop, nights = _timed(now, job, vessel, stop, 0.0)
    return InHand(stop, WorkInHand(site.name, (start, start)), nights=nights)


def _call(now: ReplanState, vessel: Vessel, old: OldCall) -> PortCall:
    call, due = PortCall(**call_fields(old)), now.calls_left(vessel)
    number = matching_call(call, due, now.area, now.clock)
    hours = call_hours(now.area, call.port, None if number is None else due[number])
    return replace(call, leave_h=max(old.begin_h + hours, now.at_h))


def _line(now: ReplanState, job: Job, number: int, old: OldStop, stop: Stop) -> InHand | None:
    vessel = now.area.vessels[number]
    behind, ahead = line_parts(now.voyages[vessel.name], old, now.at_h)
    entry = now.begun_line(old, vessel.name)
    behind = np.vstack([entry.lonlat, behind]) if entry else behind
    node = next(node for node in job.site_nodes if job.site(node).name == old.site)
    rest = _points_ahead(job, node, np.vstack([behind, ahead]), len(behind))
    points = job.start_nodes[number], *rest
    rest_nm = float(sum(job.distance_nm[leg] for leg in pairwise(points)))
    if not rest or np.isinf(rest_nm):
        return None
    last = job.network.snapped[rest[-1]]
    stop = replace(stop, end_lat=last.lat, end_lon=last.lon, line_nm=rest_nm)
    stop, nights = _timed(now, job, vessel, stop, length_m(behind) / METRES_PER_NM)
    first = entry or old
    turns = behind[np.append(True, np.diff(behind, axis=0).any(axis=1))]
    begun = BegunLine(first.lat, first.lon, first.moved_m, first.given.lat, first.given.lon, turns)
    return InHand(stop, WorkInHand(old.site, points), begun, nights)


def _points_ahead(job: Job, node: int, track: Floats, passed: int) -> tuple[int, ...]:
    """The nodes of a line that lie past the first rows of its old track. Empty if it is redrawn."""
    for points in (job.points(node), job.points(node)[::-1]):
        rows = [0]
        for point in (job.network.snapped[each] for each in points):
            away_m = distance_m(track[rows[-1] :], np.array([point.lon, point.lat]))
            is_there = away_m <= (MOST_JUMP_M if point.moved_m else SAME_PLACE_M)
            if not is_there.any():
                break
            rows.append(rows[-1] + int(is_there.argmax()))
        else:
            if rows[1] == 0 and is_there[-1]:
                turns = zip(points[:-1], rows[1:], strict=False)
                return *(each for each, row in turns if row >= passed), points[-1]
    return ()


def _timed(
    now: ReplanState, job: Job, vessel: Vessel, stop: Stop, behind_nm: float
) -> tuple[Stop, Nights]:
    """The work is timed again from its beginning, as the edited area has it.

    If it would now be put off to another day, it runs on instead.
    """
    site = now.sites[stop.site]
    begin_h, speed_kn = stop.arrive_h + stop.wait_h, vessel.work_speed_kn or vessel.speed_kn
    hours = job.area.hours_per_site if site.hours is None else site.hours
    line_nm = behind_nm + stop.line_nm
    # An hour of work on each working day, at worst, and perhaps one such day in a week.
    days_off = len(job.area.roster(vessel).days_off)
    horizon_h = begin_h + DAY * (
        (2 + hours + line_nm / speed_kn) * (7 if days_off else 1) + days_off
    )
    days = work_calendar(
        job.area.model_copy(update={"sites": (site,), "vessels": (vessel,)}), horizon_h
    )
    problem = make_problem(
        np.zeros((2, 2)),
        sites=[1],
        start=[0],
        depart=begin_h - ROUNDED_H,
        service=hours,
        line=line_nm,
        work_speed=speed_kn,
        calendar=days.of_site[0, 0],
        shifts=days.shifts,
    )
    times = timetable(rules_of(problem), 0, problem.sites)
    began_h, left_h = times.log[["began", "left"]][1].tolist()
    pauses = pauses_within(problem, 0, 1, began_h, left_h)
    leave_h = left_h if pauses else begin_h + (left_h - began_h)
    soonest_h = now.at_h + stop.line_nm / speed_kn
    stop = replace(stop, leave_h=max(leave_h, soonest_h), pauses=pauses)
    nights = tour_nights(problem, 0, times)
    return stop, tuple((a, min(b, stop.leave_h)) for a, b in nights if a < stop.leave_h)
