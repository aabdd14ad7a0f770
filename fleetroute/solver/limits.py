"""The limits that a tour may break, and the one test of them.

Whatever times a tour hands each limit's use and allowance to `check`. A search sums the excess, and
an explanation also gives `Notes`, in which each breach is recorded.
"""

from enum import IntEnum, auto
from typing import Any, NamedTuple

import numpy as np

from fleetroute.common.arrays import Ints
from fleetroute.common.compiled import inlined_kernel
from fleetroute.solver.rules import Real, Records, Whole, record

SLACK = 1e-9  # so that rounding does not break a limit that is met exactly


class Limit(IntEnum):
    """Where several are broken, a reason names the first. Those from NO_SHIFT on are of time."""

    ASSIGNED = auto()  # the site, call or port is not this vessel's
    NO_WAY = auto()
    ORDER = auto()  # the site that it comes after is not done first
    SITES = auto()
    QUOTA = auto()
    CAPACITY = auto()
    TRIP_RANGE = auto()
    NO_SHIFT = auto()  # `needed` is the hour of arrival
    IN_PORT = auto()  # a day boat is not back in time
    TRIP_HOURS = auto()
    RANGE = auto()
    GAP = auto()
    LAST_BEGIN = auto()
    CLOSED = auto()
    WINDOWS = auto()
    LATEST = auto()
    OTHER_WINDOWS = auto()  # of a change to a tour: it makes another activity late
    HOURS = auto()
    NONE = auto()


OF_A_TRIP = (Limit.CAPACITY, Limit.TRIP_RANGE, Limit.IN_PORT, Limit.TRIP_HOURS)
OF_TIME = (Limit.IN_PORT, Limit.TRIP_HOURS, *map(Limit, range(Limit.GAP, Limit.NONE)))


class Use(NamedTuple):
    """What a trip or a voyage uses up, or by how much that is too much."""

    catch: float
    miles: float
    hours: float


class Breach(NamedTuple):
    """A trip's limits are broken at the call or finish that ends it, and a voyage's at the finish.

    The figures are those of the `Problem`, so they leave out what a replan has behind it.
    """

    limit: Limit
    entry: int  # of the log: 1 is the first activity, and the last is the finish
    needed: float
    allowed: float


BREACH = record(limit=Whole, entry=Whole, needed=Real, allowed=Real)


class Notes(NamedTuple):
    breaches: Records  # in the order of the log
    cursor: Ints  # how many there are, and the entry that is being timed

    @staticmethod
    def for_log(log: Records) -> "Notes":
        return Notes(np.empty(len(Limit) * len(log), BREACH), np.zeros(2, np.int64))


@inlined_kernel
def over(needed: float, allowed: float) -> float:
    return needed - allowed if needed > allowed + SLACK else 0.0


@inlined_kernel
def check(notes: Notes | None, limit: Limit, needed: float, allowed: float) -> float:
    """By how much the limit is broken."""
    excess = over(needed, allowed)
    if notes is not None and excess:
        breach = notes.breaches[notes.cursor[0]]
        breach.limit, breach.entry = limit.value, notes.cursor[1]
        breach.needed, breach.allowed = needed, allowed
        notes.cursor[0] += 1
    return excess


@inlined_kernel
def forbid(notes: Notes | None, limit: Limit, is_broken: bool) -> bool:
    """`check` for a limit that has no figures."""
    return check(notes, limit, 1.0 * is_broken, 0.0) > 0


@inlined_kernel
def turn_to(notes: Notes | None, entry: int) -> None:
    """Begin the notes on an entry, and forget any from when it was timed before."""
    if notes is not None:
        notes.cursor[1] = entry
        while notes.cursor[0] and notes.breaches[notes.cursor[0] - 1].entry >= entry:
            notes.cursor[0] -= 1


@inlined_kernel
def trip_excess(notes: Notes | None, vessel: Any, use: Use) -> Use:
    return Use(
        catch=check(notes, Limit.CAPACITY, use.catch, vessel.capacity),
        miles=check(notes, Limit.TRIP_RANGE, use.miles, vessel.max_trip_range),
        hours=check(notes, Limit.TRIP_HOURS, use.hours, vessel.max_trip_duration),
    )


@inlined_kernel
def voyage_excess(notes: Notes | None, vessel: Any, use: Use) -> Use:
    return Use(
        catch=check(notes, Limit.QUOTA, use.catch, vessel.quota),
        miles=check(notes, Limit.RANGE, use.miles, vessel.max_range),
        hours=check(notes, Limit.HOURS, use.hours, vessel.max_duration),
    )


@inlined_kernel
def plus(one: Use, other: Use) -> Use:
    return Use(one.catch + other.catch, one.miles + other.miles, one.hours + other.hours)


@inlined_kernel
def minus(one: Use, other: Use) -> Use:
    return Use(one.catch - other.catch, one.miles - other.miles, one.hours - other.hours)
