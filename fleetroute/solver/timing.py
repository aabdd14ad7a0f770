"""The one rule for time: when each activity of a tour is done, and which limits that breaks.

A tour's *log* has an entry for its start, one for each activity, and one for its finish. `advance`
makes an entry from the one before it, and `merge` sums up the rest of a tour, so that a change can
be priced without walking it again. Everything is done as early as it can be, except that `walk`
holds back a site or a port call where a later wait would otherwise break a gap or a trip's limit.
"""

from typing import Any, NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.compiled import inlined_kernel, inner_kernel, lean_kernel
from fleetroute.solver.problem import ANY_TIME, NO_END, NO_SITE, Problem
from fleetroute.solver.rules import PORT, SITE, Real, Records, Rules, Whole, record, rules_of
from fleetroute.solver.sea import delay, foul_until

SLACK = 1e-9  # so that rounding does not break a limit that is met exactly
NEVER = 1e9  # when work begins that has no shift left; finite, so that sums stay numbers
MOST_HOLDS = 6  # for one activity; with work hours, each may lead to another for ever
MOST_HOLDS_IN_SEARCH = 2
DAY = 24.0

ENTRY = record(
    node=Whole,
    site_count=Whole,
    day=Whole,  # on which the last site was begun
    sites_today=Whole,
    trip_entry=Whole,  # the start or the call from which this trip set out
    misplaced=Whole,  # activities so far that are another vessel's, or lack the site before them
    holds=Whole,  # how often an earlier activity was held back for this one
    arrived=Real,
    began=Real,
    left=Real,
    held_until=Real,
    # Sums from the start, as the activity is left:
    sailed=Real,  # lines included
    on_lines=Real,
    worked=Real,
    waited=Real,
    # Of the trip, as the activity is left:
    load=Real,
    trip_began=Real,
    trip_sailed=Real,
    # Sums of the amounts by which limits are broken:
    late=Real,
    overload=Real,
    overrange=Real,
)
# A vessel that arrives at t ends the rest of its tour at max(min(t, latest) + duration, finish).
# It is late by `late` and by all of t past `latest`.
TAIL = record(latest=Real, duration=Real, finish=Real, late=Real)


class Timetable(NamedTuple):
    """One vessel's tour."""

    log: Records
    feasible: bool

    @property
    def finish(self) -> float:
        return float(self.log["left"][-1])

    @property
    def distance(self) -> float:
        return float(self.log["sailed"][-1])


def timetable(problem: Problem | Rules, vessel: int, tour: Ints) -> Timetable:
    """The timetable of `vessel` over `tour`, its activities in order."""
    rules = problem if isinstance(problem, Rules) else rules_of(problem)
    log = np.zeros(len(tour) + 2, ENTRY)
    log["node"][1:-1] = tour
    position = np.zeros(len(rules.nodes), np.int32)
    return Timetable(
        log, bool(_walk_exactly(rules, vessel, log, position, np.zeros(len(position))))
    )


@inlined_kernel
def travel(rules: Rules, vessel: int, origin: int, goal: int, hour: float) -> tuple[float, float]:
    """The distance and the time of a leg that is begun at `hour`."""
    if goal == NO_END:
        return 0.0, 0.0
    own, leg = rules.vessels[vessel], rules.distance[origin, goal]
    return leg, leg / own.speed + (delay(rules.sea, own.hull, origin, goal, hour) if leg else 0.0)


@inlined_kernel
def work_time(rules: Rules, vessel: int, node: int) -> float:
    own = rules.nodes[node]
    return own.service + own.line / rules.vessels[vessel].work_speed if own.line else own.service


@inlined_kernel
def over(amount: float, limit: float) -> float:
    """By how much a limit is broken."""
    return amount - limit if amount > limit + SLACK else 0.0


@inlined_kernel
def _day_of(rules: Rules, hour: float, day: int) -> int:
    """Searches on from a day that is no later."""
    while rules.midnights[day + 1] <= hour:
        day += 1
    return day


@inlined_kernel
def _in_shifts(rules: Rules, calendar: int, ready: float, work: float) -> tuple[float, float]:
    """When work begins and ends. It is split only if it is longer than the shift."""
    shifts = rules.shifts
    shift = int(min(max(ready / DAY, 0.0), shifts.shape[1] - 1))
    while shift > 0 and shifts[calendar, shift - 1, 1] + SLACK >= ready:
        shift -= 1
    while shifts[calendar, shift, 0] < np.inf:
        opens, closes = shifts[calendar, shift, 0], shifts[calendar, shift, 1]
        began = max(ready, opens)
        if began + work <= closes + SLACK:
            return began, began + work
        if began < closes - SLACK and work > closes - opens + SLACK:
            rest = work - (closes - began)
            while shifts[calendar, shift + 1, 0] < np.inf:
                shift += 1
                opens, closes = shifts[calendar, shift, 0], shifts[calendar, shift, 1]
                if opens + rest <= closes + SLACK:
                    return began, opens + rest
                rest -= closes - opens
            break
        shift += 1
    return max(ready, NEVER), max(ready, NEVER) + work


@inlined_kernel
def set_out(rules: Rules, vessel: int, now: Any) -> None:
    own = rules.vessels[vessel]
    now.node, now.sites_today, now.day = own.start, own.sites_today, _day_of(rules, own.depart, 0)
    now.site_count = now.trip_entry = now.misplaced = 0
    now.arrived = now.began = now.left = own.depart
    now.sailed = now.on_lines = now.worked = now.waited = 0.0
    now.load, now.trip_began, now.trip_sailed = (
        own.load,
        own.depart - own.trip_duration,
        own.trip_range,
    )
    now.late = now.overload = now.overrange = 0.0


@inlined_kernel
def advance(
    rules: Rules, vessel: int, before: Any, now: Any, node: int, not_before: float, warps: bool
) -> None:
    """Sail to an activity, wait until it may begin, and do it. `now` may be `before`.

    If it `warps`, a late vessel goes on as if it had been in time, so that lateness counts once.
    """
    own, activity = rules.vessels[vessel], rules.nodes[node]
    leg, duration = travel(rules, vessel, before.node, node, before.left)
    arrived, work = before.left + duration, work_time(rules, vessel, node)
    late = over(arrived, activity.latest)
    ready = arrived - late if warps else arrived
    began = max(ready, activity.earliest, not_before)
    left, day, sites_today = began + work, before.day, before.sites_today
    load, trip_sailed = before.load + activity.catch, before.trip_sailed + leg + activity.line
    trip_began, overload, overrange = before.trip_began, before.overload, before.overrange

    if activity.kind >= PORT:
        late += over(arrived - trip_began, own.max_trip_duration)
        overload += over(load, own.capacity)
        overrange += over(trip_sailed, own.max_trip_range)
        load, trip_began, trip_sailed = 0.0, left, 0.0
    else:
        if sites_today >= own.sites_per_day:
            began = max(began, min(rules.midnights[day + 1], NEVER))
        while True:
            left = began + work
            if activity.calendar != ANY_TIME:
                began, left = _in_shifts(rules, activity.calendar, began, work)
            clears = foul_until(rules.sea, own.hull, node, began, left)
            if not clears > began:
                break
            began = clears
        today = _day_of(rules, min(began, NEVER), day)
        day, sites_today = today, sites_today + 1 if today == day else 1
        late += over(began, min(activity.last_begin, NEVER / 2))

    now.waited = before.waited + (left - ready - work)
    now.site_count = before.site_count + (activity.kind == SITE)
    now.misplaced = before.misplaced + (not rules.serves[vessel, node])
    now.sailed, now.on_lines = before.sailed + leg + activity.line, before.on_lines + activity.line
    now.worked, now.late, now.trip_entry = (
        before.worked + work,
        before.late + late,
        before.trip_entry,
    )
    now.node, now.arrived, now.began, now.left = node, arrived, began, left
    now.day, now.sites_today, now.load = day, sites_today, load
    now.trip_began, now.trip_sailed = trip_began, trip_sailed
    now.overload, now.overrange = overload, overrange


@inlined_kernel
def conclude(rules: Rules, vessel: int, before: Any, now: Any, is_idle: bool) -> None:
    """Sail to the vessel's end, if it has one. `now` may be `before`."""
    own = rules.vessels[vessel]
    leg, duration = travel(rules, vessel, before.node, own.end, before.left)
    finish, sailed = before.left + duration, before.sailed + leg
    late = over(finish - own.depart, own.max_duration)
    late += over(finish - before.trip_began, own.max_trip_duration)
    overload = over(before.load, own.capacity)
    overrange = over(sailed, own.max_range) + over(before.trip_sailed + leg, own.max_trip_range)
    if is_idle and own.end == NO_END:
        finish = late = overload = overrange = 0.0
    now.late, now.overload = before.late + late, before.overload + overload
    now.overrange, now.misplaced = before.overrange + overrange, before.misplaced
    now.site_count, now.on_lines = before.site_count, before.on_lines
    now.worked, now.waited = before.worked, before.waited
    now.node, now.sailed = own.end, sailed
    now.arrived = now.began = now.left = finish


@inlined_kernel
def keeps_limits(rules: Rules, vessel: int, now: Any) -> bool:
    """Whether no limit is broken so far. Those of a trip count when the trip is over."""
    is_within = now.late + now.overload + now.overrange + now.misplaced == 0
    return is_within & (now.sailed < np.inf) & (now.site_count <= rules.vessels[vessel].max_sites)


@inner_kernel
def walk(
    rules: Rules,
    vessel: int,
    log: Records,
    count: int,
    position: Ints,
    not_before: Floats,
    first: int,
    last: int,
    warps: bool,
) -> None:
    """Fill in the log of the `count` activities that it names, from entry `first` to `last`.

    `position` gets each site's entry, and `not_before` holds activities back. Both are by node.
    """
    if first == 0:
        set_out(rules, vessel, log[0])
    own = rules.vessels[vessel]
    entry = reached = max(first, 1)
    while entry <= last:
        before, now = log[entry - 1], log[entry]
        if entry == reached:
            now.held_until, now.holds = not_before[now.node] if entry <= count else 0.0, 0
            reached += 1
        cause, excess = 0, 0.0  # the entry that could be held back, and by how much
        if entry > count:
            conclude(rules, vessel, before, now, count == 0)
        else:
            activity, opens = rules.nodes[now.node], now.held_until
            position[activity.site] = entry
            if activity.after != NO_SITE:
                cause = position[activity.after]
                if not (0 < cause < entry and rules.nodes[log[cause].node].site == activity.after):
                    cause = 0
                opens = max(opens, log[cause].left + activity.min_gap if cause else 0.0)
            advance(rules, vessel, before, now, now.node, opens, warps)
            now.misplaced += activity.after != NO_SITE and not cause
            if cause:
                excess = over(now.began - log[cause].left, activity.max_gap)
                now.late += excess
        if entry > count or rules.nodes[now.node].kind >= PORT:
            cause, now.trip_entry = before.trip_entry, entry
            excess = over(now.arrived - before.trip_began, own.max_trip_duration)

        entry += 1
        if cause and excess and now.waited - log[cause].waited + SLACK >= excess:
            now.holds += 1
            if now.holds <= (MOST_HOLDS_IN_SEARCH if warps else MOST_HOLDS):
                log[cause].held_until, entry = log[cause].began + excess, cause


@inlined_kernel
def merge(rules: Rules, now: Any, following: Any, rest: Any, tail: Any) -> None:
    """The tail from the logged activity `now`, given the `rest` from the one that follows it.

    It is exact for time windows. Other waits are taken to stay as long as they are in the log.
    """
    activity = rules.nodes[now.node]
    latest = min(activity.latest, activity.last_begin)
    opens = min(activity.earliest, latest)
    step = following.arrived - max(min(now.arrived, activity.latest), opens)
    late = max(opens + step - rest.latest, 0.0)
    tail.latest = max(min(latest, rest.latest - step), opens)
    tail.duration = step + rest.duration - late
    tail.finish = max(opens + tail.duration, rest.finish)
    tail.late = rest.late + late


@lean_kernel
def _walk_exactly(rules: Rules, vessel: int, log: Records, position: Ints, zeros: Floats) -> bool:
    walk(rules, vessel, log, len(log) - 2, position, zeros, 0, len(log) - 1, False)
    return keeps_limits(rules, vessel, log[-1])
