"""The one rule for time: when each activity of a tour is done, and which limits that breaks.

A tour's *log* has an entry for its start, one for each activity, and one for its finish. `advance`
makes an entry from the one before it, and `merge` sums up the rest of a tour, so that a change can
be priced without walking it again. Everything is done as early as it can be, except that `walk`
holds back a site or a port call where a later wait would otherwise break a gap or a trip's limit,
and keeps a day boat in port until its next trip fits in an outing.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.compiled import inlined_kernel, inner_kernel, lean_kernel
from fleetroute.solver.calendar import NEVER, back_by, day_of, next_outing, work_span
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
from fleetroute.solver.sea import delay

NO_ENTRY = -1
MOST_HOLDS = 6  # for one activity; with work hours, each may lead to another for ever
MOST_HOLDS_IN_SEARCH = 2

ENTRY = record(
    node=Whole,
    site_count=Whole,
    day=Whole,  # on which the last site was begun
    sites_today=Whole,
    trip_entry=Whole,  # the start or the call from which this trip set out
    misplaced=Whole,  # breaches so far that have no price, such as a site that is another vessel's
    holds=Whole,  # how often an earlier activity was held back for this one
    put_off=Whole,  # how often the trip from here was put off to a later outing
    is_in_port=Whole,  # it may stay here
    departed=Real,
    arrived=Real,
    began=Real,
    left=Real,
    held_until=Real,
    # Sums from the start, as the activity is left:
    sailed=Real,  # lines included
    on_lines=Real,
    caught=Real,
    earned=Real,
    at_sea=Real,
    worked=Real,
    waited=Real,
    # Of the trip, as the activity is left:
    load=Real,
    trip_began=Real,
    trip_sailed=Real,
    back_by=Real,
    # Sums of the amounts by which limits are broken:
    late=Real,
    overload=Real,
    overrange=Real,
    cost=Real,  # at the finish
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
    def departed(self) -> float:
        return float(self.log["left"][0])

    @property
    def cost(self) -> float:
        return float(self.log["cost"][-1])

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
def leg_of(rules: Rules, vessel: int, origin: int, goal: int) -> float:
    """The distance. A `goal` of NO_END stands for where the vessel goes to finish."""
    goal = rules.home[vessel, origin] if goal == NO_END else goal
    return (
        0.0
        if goal == NO_END
        else rules.distances[rules.vessels[vessel].draught_class, origin, goal]
    )


@inlined_kernel
def travel(rules: Rules, vessel: int, origin: int, goal: int, hour: float) -> tuple[float, float]:
    """The distance and the time of a leg that is begun at `hour`."""
    goal = rules.home[vessel, origin] if goal == NO_END else goal
    own, leg = rules.vessels[vessel], leg_of(rules, vessel, origin, goal)
    return leg, leg / own.speed + (delay(rules.sea, own.hull, origin, goal, hour) if leg else 0.0)


@inlined_kernel
def work_time(rules: Rules, vessel: int, node: int) -> float:
    own = rules.nodes[node]
    return own.service + own.line / rules.vessels[vessel].work_speed if own.line else own.service


@inlined_kernel
def cost_of(vessel: Any, sailed: float, at_sea: float, has_sites: bool) -> float:
    running = vessel.cost_per_distance * sailed + vessel.cost_per_time * at_sea
    return running + vessel.cost_if_used * has_sites


@inlined_kernel
def set_out(rules: Rules, vessel: int, now: Any, not_before: float) -> None:
    own = rules.vessels[vessel]
    left, is_at_sea = max(own.depart, not_before), own.back_by < np.inf
    now.node, now.sites_today, now.day = own.start, own.sites_today, day_of(rules, own.depart, 0)
    now.site_count = now.trip_entry = now.misplaced = 0
    now.arrived = now.began = own.depart
    now.left, now.departed = left, own.depart if own.has_sailed else left
    now.is_in_port = own.outings != ANY_TIME and not is_at_sea
    now.sailed = now.on_lines = now.caught = now.earned = 0.0
    now.worked = now.waited = now.at_sea = 0.0
    now.load, now.trip_sailed, now.trip_began = own.load, own.trip_range, left - own.trip_duration
    now.back_by = own.back_by if is_at_sea else back_by(rules, own, left)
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
    if activity.kind >= PORT:
        late = max(late, _after_hours(notes, before, arrived))
    ready = arrived - late if warps else arrived
    began = max(ready, activity.earliest)
    load, trip_sailed = before.load + activity.catch, before.trip_sailed + leg + activity.line
    day, sites_today, at_sea = before.day, before.sites_today, before.at_sea + duration
    trip_began, due = before.trip_began, before.back_by

    if activity.kind >= PORT:
        excess = trip_excess(notes, own, Use(load, trip_sailed, arrived - trip_began))
        # A day boat lands its catch at once, and then lies in port.
        began = max(began, not_before) if own.outings == ANY_TIME else began
        left = max(began + work, not_before)
        load, trip_began, trip_sailed, due = 0.0, left, 0.0, back_by(rules, own, left)
    else:
        if sites_today >= own.sites_per_day:
            began = max(began, min(rules.midnights[day + 1], NEVER))
        began, left = work_span(rules, vessel, node, max(began, not_before), work)
        today = day_of(rules, min(began, NEVER), day)
        day, sites_today = today, sites_today + 1 if today == day else 1
        late += check(notes, Limit.NO_SHIFT, arrived, arrived - max(began - NEVER / 2, 0.0))
        late += check(notes, Limit.LAST_BEGIN, began, activity.last_begin)
        late += check(notes, Limit.WINDOWS, began, activity.last_window)
        excess = Use(0.0, 0.0, check(notes, Limit.CLOSED, left, activity.closed_from))
        at_sea += left - ready - _wait_in_port(own, before, activity, ready, began)

    _add_excess(before, now, plus(excess, Use(0.0, 0.0, late)), misplaced)
    now.waited, now.worked = before.waited + (left - ready - work), before.worked + work
    now.site_count, now.is_in_port = (
        before.site_count + (activity.kind == SITE),
        activity.kind >= PORT,
    )
    now.sailed, now.on_lines = before.sailed + leg + activity.line, before.on_lines + activity.line
    now.caught, now.earned = before.caught + activity.catch, before.earned + activity.prize
    now.trip_entry, now.departed, now.at_sea = before.trip_entry, before.departed, at_sea
    now.node, now.arrived, now.began, now.left = node, arrived, began, left
    now.day, now.sites_today, now.load = day, sites_today, load
    now.trip_began, now.trip_sailed, now.back_by = trip_began, trip_sailed, due


@inlined_kernel
def conclude(
    rules: Rules, vessel: int, before: Any, now: Any, is_idle: bool, notes: Notes | None
) -> None:
    """Sail to the vessel's end, if it has one. `now` may be `before`."""
    own, goal = rules.vessels[vessel], rules.home[vessel, before.node]
    leg, duration = travel(rules, vessel, before.node, goal, before.left)
    arrived, sailed = before.left + duration, before.sailed + leg
    finish = arrived + (rules.nodes[goal].service if goal != own.end else 0.0)
    misplaced = forbid(notes, Limit.NO_WAY, leg == np.inf)
    if is_idle and goal == NO_END:
        arrived, finish, excess = 0.0, 0.0, Use(0.0, 0.0, 0.0)
    else:
        trip = Use(before.load, before.trip_sailed + leg, arrived - before.trip_began)
        excess = Use(0.0, 0.0, _after_hours(notes, before, arrived))
        excess = plus(excess, trip_excess(notes, own, trip))
        misplaced |= check(notes, Limit.SITES, 1.0 * before.site_count, 1.0 * own.max_sites) > 0
        voyage = Use(before.caught, sailed, finish - before.departed)
        excess = plus(excess, voyage_excess(notes, own, voyage))
    _add_excess(before, now, excess, misplaced)
    now.site_count, now.on_lines, now.caught = before.site_count, before.on_lines, before.caught
    now.worked, now.waited, now.earned = before.worked, before.waited, before.earned
    now.node, now.sailed, now.at_sea = goal, sailed, before.at_sea + duration
    now.arrived, now.began, now.left = arrived, arrived, finish
    now.cost = cost_of(own, sailed, now.at_sea, now.site_count > 0)


@inlined_kernel
def _after_hours(notes: Notes | None, before: Any, arrived: float) -> float:
    began = before.trip_began
    return check(notes, Limit.IN_PORT, arrived - began, before.back_by - began)


@inlined_kernel
def _wait_in_port(vessel: Any, before: Any, site: Any, arrived: float, began: float) -> float:
    """How much of a wait at the first site of a trip is spent before leaving instead."""
    lingers = vessel.lingers and before.is_in_port
    return max(min(began, site.latest) - arrived, 0.0) if lingers else 0.0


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
    own, entry, reached = rules.vessels[vessel], first, first
    while entry <= last:
        before, now = log[entry - 1], log[entry]
        turn_to(notes, entry)
        if entry == reached:
            now.held_until = not_before[now.node] if 0 < entry <= count else 0.0
            now.holds, now.put_off, reached = 0, 0, reached + 1
        cause, excess = NO_ENTRY, 0.0  # the entry that could be held back, and by how much
        if entry == 0:
            set_out(rules, vessel, now, now.held_until)
            entry += 1
            continue
        if entry > count:
            conclude(rules, vessel, before, now, count == 0, notes)
        else:
            activity, opens = rules.nodes[now.node], now.held_until
            position[activity.site] = entry
            if activity.after != NO_SITE:
                leader = position[activity.after]
                if 0 < leader < entry and rules.nodes[log[leader].node].site == activity.after:
                    cause, opens = leader, max(opens, log[leader].left + activity.min_gap)
            advance(rules, vessel, before, now, now.node, opens, warps, notes)
            is_out_of_order = activity.after != NO_SITE and cause == NO_ENTRY
            now.misplaced += forbid(notes, Limit.ORDER, is_out_of_order)
            if cause != NO_ENTRY:
                excess = check(notes, Limit.GAP, now.began - log[cause].left, activity.max_gap)
                now.late += excess
        harbour, ends_trip = log[before.trip_entry], entry > count or now.is_in_port
        if ends_trip:
            now.trip_entry, trip = entry, Use(0.0, 0.0, now.arrived - before.trip_began)
            cause = before.trip_entry
            excess = trip_excess(None, own, trip).hours if harbour.is_in_port else 0.0

        is_out_late = (now.arrived if ends_trip else now.left) > before.back_by + SLACK
        if is_out_late:
            is_put_off = _put_off(rules, own, harbour, before, now, ends_trip)
            entry = before.trip_entry if is_put_off else entry + 1
        elif excess and now.waited - log[cause].waited + SLACK >= excess and _may_hold(now, warps):
            _hold(own, log[cause], excess)
            entry = cause
        elif not (warps or ends_trip) and _lingers(rules, own, before, now):
            entry -= 1
        else:
            entry += 1


@inlined_kernel
def _may_hold(now: Any, warps: bool) -> bool:
    now.holds += 1
    return now.holds <= (MOST_HOLDS_IN_SEARCH if warps else MOST_HOLDS)


@inlined_kernel
def _hold(vessel: Any, cause: Any, hours: float) -> None:
    lies_in_port = cause.is_in_port and vessel.outings != ANY_TIME
    cause.held_until = (cause.left if lies_in_port else cause.began) + hours


@inlined_kernel
def _lingers(rules: Rules, vessel: Any, before: Any, now: Any) -> bool:
    """Have the vessel wait in port rather than at the site. No other time changes by that."""
    hours = _wait_in_port(vessel, before, rules.nodes[now.node], now.arrived, now.began)
    if hours <= 1000 * SLACK or now.began >= NEVER / 2:
        return False
    _hold(vessel, before, hours)
    return True


@inlined_kernel
def _put_off(
    rules: Rules, vessel: Any, harbour: Any, before: Any, now: Any, ends_trip: bool
) -> bool:
    """Put a day boat's trip off to a later outing, if it might fit there. Says whether it is.

    A trip that fits in none of those tried goes back to the first whole one.
    """
    has_waited = (before if ends_trip else now).waited > harbour.waited + SLACK
    had_whole_day = harbour.back_by - harbour.left >= vessel.usual_day - SLACK
    if not harbour.is_in_port or harbour.put_off > MOST_HOLDS or (had_whole_day and not has_waited):
        return False
    harbour.put_off += 1
    until = now.arrived if ends_trip else now.left
    opens = next_outing(rules, vessel, harbour.left, until if has_waited else harbour.left)
    if harbour.put_off > MOST_HOLDS or opens == np.inf:
        ready = harbour.began + rules.nodes[harbour.node].service * (harbour.trip_entry > 0)
        harbour.put_off, opens = MOST_HOLDS + 1, next_outing(rules, vessel, ready - SLACK, ready)
    harbour.held_until = opens if opens < np.inf else 0.0
    return True


@inlined_kernel
def merge(rules: Rules, before: Any, now: Any, following: Any, rest: Any, tail: Any) -> None:
    """The tail from the logged activity `now`, given the `rest` from the one that follows it.

    It is exact for time windows. Other waits are taken to stay as long as they are in the log.
    """
    activity = rules.nodes[now.node]
    due = min(activity.latest, before.back_by) if now.is_in_port else activity.latest
    closes = activity.closed_from - (now.left - now.began)
    latest = min(due, activity.last_begin, activity.last_window, closes)
    opens = latest if now.put_off else min(activity.earliest, latest)  # a night takes up a delay
    step = following.arrived - max(min(now.arrived, due), opens)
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
