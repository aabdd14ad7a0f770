"""A whole tour's log.

`walk` holds back a site or a port call where a later wait would otherwise break a gap or a trip's
limit, and keeps a day boat in port until its next trip fits in an outing.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.compiled import inlined_kernel, inner_kernel, lean_kernel
from fleetroute.solver.calendar import NEVER, next_outing
from fleetroute.solver.limits import (
    OF_TIME,
    SLACK,
    Breach,
    Limit,
    Notes,
    Use,
    check,
    forbid,
    trip_excess,
    turn_to,
)
from fleetroute.solver.problem import ANY_TIME, NO_SITE
from fleetroute.solver.rules import Records, Rules
from fleetroute.solver.timing import ENTRY, advance, conclude, set_out, wait_in_port

NO_ENTRY = -1
MOST_HOLDS = 6  # for one activity; with work hours, each may lead to another for ever
MOST_HOLDS_IN_SEARCH = 2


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


@lean_kernel
def walk_with_notes(
    rules: Rules, vessel: int, log: Records, position: Ints, zeros: Floats, notes: Notes
) -> None:
    walk(rules, vessel, log, len(log) - 2, position, zeros, 0, len(log) - 1, False, notes)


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
    hours = wait_in_port(vessel, before, rules.nodes[now.node], now.arrived, now.began)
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
