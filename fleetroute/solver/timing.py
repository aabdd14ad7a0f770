"""The one rule for time: when each activity of a tour is done, and which limits that breaks.

A tour's *log* has an entry for its start, one for each activity, and one for its finish. `advance`
makes an entry from the one before it, and `merge` sums up the rest of a tour, so that a change can
be priced without walking it again. Everything is done as early as it can be, except that `walk`
holds back a site or a port call where a later wait would otherwise break a gap or a trip's limit.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.compiled import inlined_kernel, inner_kernel, lean_kernel
from fleetroute.solver.limits import (
    OF_TIME,
    SLACK,
    Breach,
    Limit,
    Notes,
    Use,
    check,
    forbid,
    plus,
    trip_excess,
    turn_to,
    voyage_excess,
)
from fleetroute.solver.problem import ANY_TIME, NO_END, NO_SITE
from fleetroute.solver.rules import PORT, SITE, Real, Records, Rules, Whole, record
from fleetroute.solver.sea import delay, foul_until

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
    misplaced=Whole,  # breaches so far that have no price, such as a site that is another vessel's
    holds=Whole,  # how often an earlier activity was held back for this one
    arrived=Real,
    began=Real,
    left=Real,
    held_until=Real,
    # Sums from the start, as the activity is left:
    sailed=Real,  # lines included
    on_lines=Real,
    caught=Real,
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
    noted: Records  # of BREACH

    @property
    def feasible(self) -> bool:
        return not len(self.noted)

    @property
    def breaches(self) -> list[Breach]:
        """Nothing counts after a leg with no way, and no hour after work that has no shift."""
        found: list[Breach] = []
        is_timed = True
        for limit, *figures in self.noted.tolist():
            if is_timed or limit not in (Limit.NO_SHIFT, *OF_TIME):
                found.append(Breach(Limit(limit), *figures))
            is_timed &= limit != Limit.NO_SHIFT
            if limit == Limit.NO_WAY:
                break
        return found

    @property
    def finish(self) -> float:
        return float(self.log["left"][-1])

    @property
    def distance(self) -> float:
        return float(self.log["sailed"][-1])


def timetable(rules: Rules, vessel: int, tour: ArrayLike) -> Timetable:
    """The timetable of `vessel` over `tour`, its activities in order."""
    log = np.zeros(np.size(tour) + 2, ENTRY)
    log["node"][1:-1] = tour
    notes, position = Notes.for_log(log), np.zeros(len(rules.nodes), np.int32)
    walk_with_notes(rules, vessel, log, position, np.zeros(len(position)), notes)
    return Timetable(log, notes.breaches[: notes.cursor[0]].copy())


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
    now.sailed = now.on_lines = now.caught = now.worked = now.waited = 0.0
    now.load, now.trip_sailed = own.load, own.trip_range
    now.trip_began = own.depart - own.trip_duration
    now.late = now.overload = now.overrange = 0.0


@inlined_kernel
def advance(
    rules: Rules,
    vessel: int,
    before: Any,
    now: Any,
    node: int,
    not_before: float,
    warps: bool,
    notes: Notes | None,
) -> None:
    """Sail to an activity, wait until it may begin, and do it. `now` may be `before`.

    If it `warps`, a late vessel goes on as if it had been in time, so that lateness counts once.
    """
    own, activity = rules.vessels[vessel], rules.nodes[node]
    leg, duration = travel(rules, vessel, before.node, node, before.left)
    misplaced = forbid(notes, Limit.NO_WAY, leg == np.inf)
    misplaced |= forbid(notes, Limit.ASSIGNED, not rules.serves[vessel, node])
    arrived, work = before.left + duration, work_time(rules, vessel, node)
    late = check(notes, Limit.LATEST, arrived, activity.latest)
    ready = arrived - late if warps else arrived
    began = max(ready, activity.earliest, not_before)
    left, day, sites_today = began + work, before.day, before.sites_today
    load, trip_sailed = before.load + activity.catch, before.trip_sailed + leg + activity.line
    trip_began = before.trip_began

    if activity.kind >= PORT:
        excess = trip_excess(notes, own, Use(load, trip_sailed, arrived - trip_began))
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
        late += check(notes, Limit.NO_SHIFT, arrived, arrived - max(began - NEVER / 2, 0.0))
        excess = Use(0.0, 0.0, check(notes, Limit.LAST_BEGIN, began, activity.last_begin))

    _add_excess(before, now, plus(excess, Use(0.0, 0.0, late)), misplaced)
    now.waited, now.worked = before.waited + (left - ready - work), before.worked + work
    now.site_count = before.site_count + (activity.kind == SITE)
    now.sailed, now.on_lines = before.sailed + leg + activity.line, before.on_lines + activity.line
    now.caught, now.trip_entry = before.caught + activity.catch, before.trip_entry
    now.node, now.arrived, now.began, now.left = node, arrived, began, left
    now.day, now.sites_today, now.load = day, sites_today, load
    now.trip_began, now.trip_sailed = trip_began, trip_sailed


@inlined_kernel
def conclude(
    rules: Rules, vessel: int, before: Any, now: Any, is_idle: bool, notes: Notes | None
) -> None:
    """Sail to the vessel's end, if it has one. `now` may be `before`."""
    own = rules.vessels[vessel]
    leg, duration = travel(rules, vessel, before.node, own.end, before.left)
    finish, sailed = before.left + duration, before.sailed + leg
    misplaced = forbid(notes, Limit.NO_WAY, leg == np.inf)
    if is_idle and own.end == NO_END:
        finish, excess = 0.0, Use(0.0, 0.0, 0.0)
    else:
        trip = Use(before.load, before.trip_sailed + leg, finish - before.trip_began)
        excess = trip_excess(notes, own, trip)
        misplaced |= check(notes, Limit.SITES, 1.0 * before.site_count, 1.0 * own.max_sites) > 0
        voyage = Use(before.caught, sailed, finish - own.depart)
        excess = plus(excess, voyage_excess(notes, own, voyage))
    _add_excess(before, now, excess, misplaced)
    now.site_count, now.on_lines, now.caught = before.site_count, before.on_lines, before.caught
    now.worked, now.waited = before.worked, before.waited
    now.node, now.sailed = own.end, sailed
    now.arrived = now.began = now.left = finish


@inlined_kernel
def _add_excess(before: Any, now: Any, excess: Use, misplaced: bool) -> None:
    now.overload, now.overrange = before.overload + excess.catch, before.overrange + excess.miles
    now.late, now.misplaced = before.late + excess.hours, before.misplaced + misplaced


@inlined_kernel
def keeps_limits(now: Any) -> bool:
    """Whether no limit is broken so far. Those of a trip or the voyage count when it is over."""
    return now.late + now.overload + now.overrange + now.misplaced == 0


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
    notes: Notes | None,
) -> None:
    """Fill in the log of the `count` activities that it names, from entry `first` to `last`.

    `position` gets each site's entry, and `not_before` holds activities back. Both are by node.
    """
    if first == 0:
        set_out(rules, vessel, log[0])
    entry = reached = max(first, 1)
    while entry <= last:
        before, now = log[entry - 1], log[entry]
        turn_to(notes, entry)
        if entry == reached:
            now.held_until, now.holds = not_before[now.node] if entry <= count else 0.0, 0
            reached += 1
        cause, excess = 0, 0.0  # the entry that could be held back, and by how much
        if entry > count:
            conclude(rules, vessel, before, now, count == 0, notes)
        else:
            activity, opens = rules.nodes[now.node], now.held_until
            position[activity.site] = entry
            if activity.after != NO_SITE:
                cause = position[activity.after]
                if not (0 < cause < entry and rules.nodes[log[cause].node].site == activity.after):
                    cause = 0
                opens = max(opens, log[cause].left + activity.min_gap if cause else 0.0)
            advance(rules, vessel, before, now, now.node, opens, warps, notes)
            now.misplaced += forbid(notes, Limit.ORDER, activity.after != NO_SITE and not cause)
            if cause:
                excess = check(notes, Limit.GAP, now.began - log[cause].left, activity.max_gap)
                now.late += excess
        if entry > count or rules.nodes[now.node].kind >= PORT:
            cause, now.trip_entry = before.trip_entry, entry
            trip = Use(0.0, 0.0, now.arrived - before.trip_began)
            excess = trip_excess(None, rules.vessels[vessel], trip).hours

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
def walk_with_notes(
    rules: Rules, vessel: int, log: Records, position: Ints, zeros: Floats, notes: Notes
) -> None:
    walk(rules, vessel, log, len(log) - 2, position, zeros, 0, len(log) - 1, False, notes)
