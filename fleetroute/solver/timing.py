"""The one rule for time: when an activity is done, and which limits that breaks.

A tour's *log* has an entry for its start, one for each activity, and one for its finish. `advance`
makes an entry from the one before it, with everything done as early as it can be.
"""

from typing import Any

import numpy as np

from fleetroute.common.compiled import inlined_kernel
from fleetroute.solver.calendar import NEVER, back_by, day_of, work_span
from fleetroute.solver.limits import (
    Limit,
    Notes,
    Use,
    check,
    forbid,
    plus,
    trip_excess,
    voyage_excess,
)
from fleetroute.solver.problem import ANY_TIME, NO_END
from fleetroute.solver.rules import PORT, SITE, Real, Rules, Whole, record
from fleetroute.solver.sea import delay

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
        at_sea += left - ready - wait_in_port(own, before, activity, ready, began)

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
def wait_in_port(vessel: Any, before: Any, site: Any, arrived: float, began: float) -> float:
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
