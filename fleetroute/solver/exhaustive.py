"""The best plan of a very small problem under any rules, by trying every tour of every vessel."""

from typing import Any, NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.compiled import inlined_kernel, lean_kernel
from fleetroute.solver.exact import best_split, keep_cheapest, rules_for_money
from fleetroute.solver.limits import Use, over, plus, trip_excess, voyage_excess
from fleetroute.solver.problem import ANY_TIME, NO_SITE, Problem
from fleetroute.solver.rules import PORT, Records, Rules
from fleetroute.solver.solution import Solution, evaluate
from fleetroute.solver.timetable import MOST_HOLDS, walk
from fleetroute.solver.timing import ENTRY, keeps_limits

MOST_TASKS = 9
MOST_TOURS = 4_000_000  # tried in all, which takes about a second


class TooManyToursError(Exception):
    """The budget ran out before every tour was tried."""


class Enumeration(NamedTuple):
    """A subset is a bit mask over the sites and then the vessel's calls."""

    nodes: Ints  # every activity
    bits: Ints  # by activity; 0 for a port
    log: Records
    position: Ints
    zeros: Floats  # by node
    choice: Ints  # by entry of the log: the activity being tried
    tally: Ints  # tours left to try, and the most holds that any needed
    # By subset:
    finish: Floats
    cheapest: Floats  # money and distance
    shortest: Ints  # the number of activities, and their nodes


def is_tiny(problem: Problem) -> bool:
    return len(problem.sites) + len(problem.calls) <= MOST_TASKS


def exhaustive(problem: Problem, ceiling: float) -> tuple[Solution, bool]:
    """The best solution that is done by `ceiling`, and whether that is proved."""
    rules, tally = rules_for_money(problem), np.array([MOST_TOURS, 0])
    subsets = np.arange(2 ** len(problem.sites))
    has = {site: subsets >> bit & 1 for bit, site in enumerate(problem.sites.tolist())}
    is_whole = np.ones(len(subsets), dtype=bool)
    for site in has:
        if problem.after[site] != NO_SITE:
            is_whole &= has[site] == has[problem.after[site]]
    shortest = {}

    def tours(vessel: int, ceiling: float) -> tuple[Floats, Floats]:
        found = _enumerate(problem, rules, vessel, ceiling, tally)
        with_calls = slice(len(found.finish) - len(subsets), None)
        shortest[vessel] = found.shortest[with_calls]
        finish, cheapest = found.finish[with_calls], found.cheapest[with_calls]
        return np.where(is_whole, finish, np.inf), np.where(is_whole[:, None], cheapest, np.inf)

    finishes = (tours(vessel, ceiling)[0] for vessel in range(len(problem.start)))
    split = best_split(problem, finishes, lambda vessel, tmax: tours(vessel, tmax)[1])[1]
    rows = [shortest[vessel][subset] for vessel, subset in enumerate(split)]
    found = evaluate(problem, (row[1 : row[0] + 1] for row in rows))
    return found, _is_timing_best(problem, holds=int(tally[1]))


def _is_timing_best(problem: Problem, holds: int) -> bool:
    """Whether no tour could have been timed better than `walk` does."""
    is_day_boat = problem.outings != ANY_TIME
    may_be_held = problem.may_call.any() or len(problem.calls) > 0
    costs_hours = problem.by_money and may_be_held and problem.cost_per_time.any()
    if (problem.may_wait or problem.sea) and (is_day_boat.any() or costs_hours):
        return False
    if np.isfinite(problem.max_duration[is_day_boat]).any():  # it might gain by leaving later
        return False
    # Across a break or in a forecast, holding an activity back may overshoot the best hour for it.
    return holds <= (0 if problem.has_days or problem.sea or len(problem.breaks) else MOST_HOLDS)


def _enumerate(
    problem: Problem, rules: Rules, vessel: int, ceiling: float, tally: Ints
) -> Enumeration:
    tasks = np.r_[problem.sites, problem.calls[problem.only_vessel[problem.calls] == vessel]]
    ports = problem.ports[problem.may_call[vessel]]
    bits = {node: 1 << bit for bit, task in enumerate(tasks) for node in (task, problem.twin[task])}
    bits |= dict.fromkeys(ports, 0)
    longest, subsets = (len(tasks) + 1) * (len(ports) + 1) + 2, 2 ** len(tasks)
    found = Enumeration(
        nodes=np.array(list(bits), np.int32),
        bits=np.array(list(bits.values()), np.int32),
        log=np.zeros(longest + 1, ENTRY),
        position=np.zeros(len(problem.distance), np.int32),
        zeros=np.zeros(len(problem.distance)),
        choice=np.zeros(longest + 1, np.int32),
        tally=tally,
        finish=np.full(subsets, np.inf),
        cheapest=np.full((subsets, 2), np.inf),
        shortest=np.zeros((subsets, longest), np.int32),
    )
    _try_tours(rules, vessel, float(ceiling), found)
    if tally[0] <= 0:
        raise TooManyToursError
    return found


@inlined_kernel
def _repeats_port(rules: Rules, log: Records, count: int) -> bool:
    """Whether the last activity is a port that was called at since the last task."""
    for entry in range(count - 1, 0, -1):
        if rules.nodes[log[entry].node].kind != PORT:
            break
        if log[entry].node == log[count].node:
            return True
    return False


@inlined_kernel
def _may_end_well(vessel: Any, now: Any) -> bool:
    """A trip's hours are left out, since holding back its start may yet shorten it."""
    trip = trip_excess(None, vessel, Use(now.load, now.trip_sailed, 0.0))
    voyage = voyage_excess(None, vessel, Use(now.caught, now.sailed, now.left - now.departed))
    is_within = max(plus(trip, voyage)) == 0 and not over(now.left, now.back_by)
    return is_within and now.site_count <= vessel.max_sites


@lean_kernel
def _try_tours(rules: Rules, vessel: int, ceiling: float, found: Enumeration) -> None:
    """Depth first. A tour is not extended once it breaks a limit that nothing later can mend."""
    log, choice, own = found.log, found.choice, rules.vessels[vessel]
    count = subset = 0
    while found.tally[0] > 0:
        is_sound = not _repeats_port(rules, log, count)
        for last in range(count, count + 2):
            if is_sound:
                found.tally[0] -= last == count
                walk(rules, vessel, log, count, found.position, found.zeros, 0, last, False, None)
                now = log[last]
                found.tally[1] = max(found.tally[1], now.holds)
                is_within = keeps_limits(now) and (now.left <= ceiling or last == 0)
                if last == count:
                    is_sound = count == 0 or (is_within and _may_end_well(own, now))
                elif is_within:
                    found.finish[subset] = min(found.finish[subset], now.left)
                    if keep_cheapest(found.cheapest[subset], now):
                        found.shortest[subset, 0] = count
                        for entry in range(1, count + 1):
                            found.shortest[subset, entry] = log[entry].node
        if is_sound:
            count += 1
            choice[count] = -1
        elif count:
            subset ^= found.bits[choice[count]]
        while count:
            choice[count] += 1
            if choice[count] == len(found.nodes):
                count -= 1
                subset ^= found.bits[choice[count]] if count else 0
            elif not subset & found.bits[choice[count]]:
                break
        if count == 0:
            return
        subset |= found.bits[choice[count]]
        log[count].node = found.nodes[choice[count]]
