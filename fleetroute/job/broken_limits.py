"""The limits that a timetable breaks, read from its log."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Ints
from fleetroute.common.compiled import inlined_kernel, lean_kernel
from fleetroute.solver.problem import NO_END, NO_SITE
from fleetroute.solver.rules import PORT, Real, Records, Rules, Whole, record
from fleetroute.solver.timing import NEVER, Timetable, over, travel


class Limit(IntEnum):
    """Where several are broken, a reason names the first."""

    ASSIGNED = 0  # the site, call or port is not this vessel's
    NO_WAY = 1
    ORDER = 2  # the site that it comes after is not done first
    SITES = 3
    CAPACITY = 4
    TRIP_RANGE = 5
    NO_SHIFT = 6  # `needed` is the hour of arrival
    TRIP_HOURS = 7
    RANGE = 8
    GAP = 9
    LAST_BEGIN = 10
    LATEST = 11
    OTHER_WINDOWS = 12  # of a change to a tour: it makes another activity late
    HOURS = 13
    NONE = 14


class Breach(NamedTuple):
    """A trip's limits are broken at the call or finish that ends it, and a voyage's at the finish.

    The figures are those of the `Problem`, so they leave out what a replan has behind it.
    """

    limit: Limit
    entry: int  # of the log: 1 is the first activity, and the last is the finish
    needed: float
    allowed: float


BREACH = record(limit=Whole, entry=Whole, needed=Real, allowed=Real)
MOST_PER_ENTRY = 6


def broken_limits(rules: Rules, vessel: int, timetable: Timetable) -> list[Breach]:
    """All that are broken, in the order of the log. There is none just if it is feasible."""
    log = timetable.log
    position = np.zeros(len(rules.nodes), np.int32)
    position[rules.nodes["site"][log["node"][1:-1]]] = np.arange(1, len(log) - 1)
    found = np.zeros(MOST_PER_ENTRY * len(log), BREACH)
    count = note_breaches(rules, vessel, log, len(log) - 2, position, found)
    return [Breach(Limit(limit), *rest) for limit, *rest in found[:count].tolist()]


@inlined_kernel
def _note(found: Records, size: int, limit: int, entry: int, needed: float, allowed: float) -> int:
    if not over(needed, allowed):
        return size
    breach = found[size]
    breach.limit, breach.entry, breach.needed, breach.allowed = limit, entry, needed, allowed
    return size + 1


@lean_kernel
def note_breaches(
    rules: Rules, vessel: int, log: Records, count: int, position: Ints, found: Records
) -> int:
    """Fill in `found` from a log and a `position` as `walk` leaves them, and give its size.

    Nothing counts after a leg with no way, and no hour after work that has no shift.
    """
    own, size = rules.vessels[vessel], 0
    if count == 0 and own.end == NO_END:
        return 0
    for entry in range(1, count + 2):
        before, now = log[entry - 1], log[entry]
        if now.sailed == np.inf:
            return _note(found, size, Limit.NO_WAY.value, entry, 1.0, 0.0)
        is_timed = before.left < NEVER / 2
        if entry <= count:
            activity = rules.nodes[now.node]
            if not rules.serves[vessel, now.node]:
                size = _note(found, size, Limit.ASSIGNED.value, entry, 1.0, 0.0)
            if is_timed:
                size = _note(found, size, Limit.LATEST.value, entry, now.arrived, activity.latest)
            if is_timed and now.began >= NEVER / 2:
                size = _note(found, size, Limit.NO_SHIFT.value, entry, now.arrived, -1.0)
            began = now.began if now.began < NEVER / 2 else -np.inf
            size = _note(found, size, Limit.LAST_BEGIN.value, entry, began, activity.last_begin)
            if activity.after != NO_SITE:
                first = position[activity.after]
                if 0 < first < entry and rules.nodes[log[first].node].site == activity.after:
                    gap = began - log[first].left
                    size = _note(found, size, Limit.GAP.value, entry, gap, activity.max_gap)
                else:
                    size = _note(found, size, Limit.ORDER.value, entry, 1.0, 0.0)
            if activity.kind < PORT:
                continue
        sailed = before.trip_sailed + travel(rules, vessel, before.node, now.node, before.left)[0]
        size = _note(found, size, Limit.CAPACITY.value, entry, before.load, own.capacity)
        size = _note(found, size, Limit.TRIP_RANGE.value, entry, sailed, own.max_trip_range)
        if is_timed:
            hours = now.arrived - before.trip_began
            size = _note(found, size, Limit.TRIP_HOURS.value, entry, hours, own.max_trip_duration)

    entry, last = count + 1, log[count + 1]
    size = _note(
        found, size, Limit.SITES.value, entry, float(last.site_count), float(own.max_sites)
    )
    size = _note(found, size, Limit.RANGE.value, entry, last.sailed, own.max_range)
    if last.left < NEVER / 2:
        hours = last.left - own.depart
        size = _note(found, size, Limit.HOURS.value, entry, hours, own.max_duration)
    return size
