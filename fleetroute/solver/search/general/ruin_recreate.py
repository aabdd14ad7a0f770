"""Ruin and recreate, after Christiaens and Vanden Berghe, with port calls, order and priorities.

Each level of priority has a target for how many of its tasks may be missing. Up to that target a
task is put back whatever limits it breaks. Beyond it, a task goes in only if it is worth the price.
"""

import numpy as np

from fleetroute.common.compiled import inlined_kernel, inner_kernel
from fleetroute.solver.problem import NO_SITE
from fleetroute.solver.rules import PORT, SITE
from fleetroute.solver.search.general.calls import mend_trips, strike_out_call
from fleetroute.solver.search.general.insert import best_place, put
from fleetroute.solver.search.general.state import NOWHERE, GeneralChain
from fleetroute.solver.search.general.tours import (
    add_to_pool,
    close_up,
    end_step,
    energy_change,
    excess,
    is_misplaced,
    is_pooled,
    strike_out,
    touch,
)
from fleetroute.solver.search.rng import allowance, below, uniform

MOST_REMOVED, MOST_REMOVED_BY_DAYS = 24, 8
PIN_CHANCE = 0.8
LONGEST_STRING = 10
MOST_IDLE_TRIED = 8
LARGEST_MOVED_GROUP = 8
WHOLE_GROUP_CHANCE = 0.6
CALL_STEP_CHANCE = 0.12  # of a ruin round a port call, which goes too
CALL_IN_STRING_CHANCE = 0.1
CALLS_FIRST_CHANCE = 0.5  # of putting calls back before the sites, as well as after
MEND_CHANCE = 0.1  # of looking for a call to add, where none was removed
HARBOUR_CHANCE = 0.2  # of trying the first and last gap of every route too
RECRUIT_CHANCE = 0.05  # of giving the first site to a route with time to spare
# Two tasks may fit together, or with a call, where neither fits alone. So some steps put in more
# than is worth it, and are judged as a whole. Their chance is this over all tasks, and a bit more.
LENIENT_TASKS, LENIENT_CHANCE = 2.0, 0.02
# One draw picks the order of the pool, so each of these includes the chances before it.
FARTHEST_FIRST, NEAREST_FIRST, TIGHTEST_FIRST, LARGEST_FIRST = 0.15, 0.2, 0.35, 0.5


@inner_kernel
def ruin_and_recreate(chain: GeneralChain) -> bool:
    """One step, kept by the Metropolis rule or undone. Says whether it was kept."""
    status, allowed = chain.status[0], allowance(chain)
    has_lost_call = _ruin(chain)
    is_lenient = uniform(chain) < LENIENT_CHANCE + LENIENT_TASKS / (len(chain.by_group) + 2)
    mends = len(chain.ports) > 0 and (has_lost_call or is_lenient or uniform(chain) < MEND_CHANCE)
    if has_lost_call and uniform(chain) < CALLS_FIRST_CHANCE:
        mend_trips(chain)
    is_whole = _recreate(chain, np.inf if mends or is_lenient else allowed, is_lenient)
    if status.has_order:
        _drop_broken_groups(chain)
    if mends:
        mend_trips(chain)
    if status.has_days or status.has_holds:
        _unpin(chain)
    return end_step(chain, is_whole and _is_acceptable(chain, allowed))


@inlined_kernel
def _ruin(chain: GeneralChain) -> bool:
    """Fill the pool with strings of tasks that lie close together. Says whether a call went too."""
    status, count = chain.status[0], len(chain.by_group)
    seed = chain.by_group[below(chain, count)] if count else chain.order[0, 0]
    has_lost_call = False
    if len(chain.ports) and (count == 0 or uniform(chain) < CALL_STEP_CHANCE):
        number = below(chain, len(chain.routes))
        position = chain.trips[number, below(chain, chain.routes[number].trip_count)].first
        touch(chain, number)
        seed, has_lost_call = chain.rules.nodes[chain.order[number, position]].site, True
        strike_out_call(chain, number, position)

    is_short = False
    for level in range(len(chain.levels)):
        is_short |= chain.levels[level].missing > 0
    # Where sites compete for room, a large ruin seldom comes together again.
    most = MOST_REMOVED_BY_DAYS if status.has_days else MOST_REMOVED // (1 + is_short)
    wanted = below(chain, min(most, count) + 1) + (not is_short)
    longest = 1 + below(chain, LONGEST_STRING)
    for rank in range(chain.near.shape[1]):
        task = chain.near[seed, rank]
        number = chain.route_of[task]
        if status.pooled_count >= wanted:
            break
        if number == NOWHERE or (count > MOST_REMOVED and _borders_gap(chain, number, task)):
            continue
        length = min(1 + below(chain, longest), wanted - status.pooled_count)
        first = max(chain.position[task] - below(chain, length), 1)
        for position in range(first, min(first + length, chain.routes[number].count + 1)):
            node = chain.order[number, position]
            if node != NOWHERE and chain.rules.nodes[node].kind != PORT:
                strike_out(chain, number, position)
            elif node != NOWHERE and uniform(chain) < CALL_IN_STRING_CHANCE + 1 / (count + 1):
                strike_out_call(chain, number, position)
                has_lost_call = True
    if status.has_order and uniform(chain) < WHOLE_GROUP_CHANCE:
        for slot in range(status.pooled_count):
            own = chain.tasks[chain.pool[slot].task]
            if own.group_end - own.group_first <= LARGEST_MOVED_GROUP:
                _pool_group(chain, chain.pool[slot].task)
    if status.has_days and uniform(chain) < PIN_CHANCE:
        _pin_days(chain)
    close_up(chain)
    if is_short:
        _pool_idle_tasks(chain, seed)
    return has_lost_call


@inlined_kernel
def _pin_days(chain: GeneralChain) -> None:
    """Keep what is left on its day, so that the room which the ruin made stays where it is."""
    for slot in range(chain.status[0].touched_count):
        number = chain.touched[slot]
        for position in range(1, chain.routes[number].count + 1):
            now = chain.log[number, position]
            if (
                chain.order[number, position] != NOWHERE
                and chain.rules.nodes[now.node].kind == SITE
            ):
                chain.pins[now.node] = chain.rules.midnights[now.day]


@inlined_kernel
def _unpin(chain: GeneralChain) -> None:
    """Time the touched routes afresh, with nothing held back that need not be."""
    for slot in range(chain.status[0].touched_count):
        number = chain.touched[slot]
        chain.routes[number].is_stale = True
        for position in range(1, chain.routes[number].saved_count + 1):
            chain.pins[chain.saved[number, position]] = 0.0
    close_up(chain)


@inlined_kernel
def _borders_gap(chain: GeneralChain, number: int, task: int) -> bool:
    """Whether a string was just taken from beside the task. Another strand is the better pick."""
    position, order = chain.position[task], chain.order[number]
    is_last = position == chain.routes[number].count
    return order[position - 1] == NOWHERE or (order[position + 1] == NOWHERE and not is_last)


@inner_kernel
def _pool_group(chain: GeneralChain, task: int) -> None:
    for rank in range(chain.tasks[task].group_first, chain.tasks[task].group_end):
        other = chain.by_group[rank]
        if chain.route_of[other] == NOWHERE:
            add_to_pool(chain, other)
        else:
            strike_out(chain, chain.route_of[other], chain.position[other])


@inlined_kernel
def _pool_idle_tasks(chain: GeneralChain, seed: int) -> None:
    """Add tasks that are in no route, from round the ruin or from round one anywhere."""
    status, count = chain.status[0], len(chain.by_group)
    full = status.pooled_count + 1 + below(chain, MOST_IDLE_TRIED)
    if uniform(chain) < 0.5:
        first = below(chain, count)
        for step in range(count):
            seed = chain.by_group[(first + step) % count]
            if _is_idle(chain, seed):
                break
    for rank in range(chain.near.shape[1]):
        if status.pooled_count < full and _is_idle(chain, chain.near[seed, rank]):
            _pool_group(chain, chain.near[seed, rank])


@inlined_kernel
def _is_idle(chain: GeneralChain, task: int) -> bool:
    return chain.route_of[task] == NOWHERE and not is_pooled(chain, task)


@inlined_kernel
def _recreate(chain: GeneralChain, allowed: float, is_lenient: bool) -> bool:
    """Put the pooled tasks back, or give up once the step is lost."""
    status, pooled = chain.status[0], chain.status[0].pooled_count
    with_harbours = uniform(chain) < HARBOUR_CHANCE
    recruit = _slack_route(chain) if uniform(chain) < RECRUIT_CHANCE else NOWHERE
    lenient_turns = below(chain, pooled + 1) if is_lenient else 0
    may_give_up = not status.has_days and not status.has_order
    for level in range(len(chain.levels)):
        may_give_up &= chain.levels[level].saved == 0
    _choose_order(chain)
    for turn in range(pooled):
        task = _take_next(chain)
        own, level = chain.tasks[task], chain.levels[chain.tasks[task].top_level]
        place = best_place(chain, task, with_harbours, recruit if turn == 0 else NOWHERE)
        is_needed = level.missing > level.target or turn < lenient_turns
        for rank in range(own.group_first, own.group_end):
            is_needed |= chain.route_of[chain.by_group[rank]] != NOWHERE
        is_worth_it = not place.breaks_more or place.energy < level.worth
        if place.number != NOWHERE and (is_needed or is_worth_it):
            put(chain, place)
        if may_give_up and not status.is_packing and energy_change(chain) > allowed:
            return False
    return True


@inlined_kernel
def _slack_route(chain: GeneralChain) -> int:
    """No one site repays the trip to new grounds, but the others in the pool may then follow."""
    one, other = below(chain, len(chain.routes)), below(chain, len(chain.routes))
    return one if chain.routes[one].slope < chain.routes[other].slope else other


@inlined_kernel
def _choose_order(chain: GeneralChain) -> None:
    """Key the pool at random, by distance from a start, or by how hard a task is to fit."""
    choice, harbour = uniform(chain), chain.order[below(chain, len(chain.routes)), 0]
    for slot in range(chain.status[0].pooled_count):
        entry = chain.pool[slot]
        activity, away = chain.rules.nodes[entry.task], chain.rules.distance[harbour, entry.task]
        if choice < FARTHEST_FIRST:
            entry.key = -away
        elif choice < NEAREST_FIRST:
            entry.key = away
        elif choice < TIGHTEST_FIRST and activity.latest < np.inf:
            entry.key = -1.0 / (1e-9 + abs(activity.latest - activity.earliest))
        elif TIGHTEST_FIRST <= choice < LARGEST_FIRST:
            entry.key = -(activity.catch + activity.service + 1e-9) * (1 + uniform(chain))
        else:
            entry.key = uniform(chain)


@inlined_kernel
def _take_next(chain: GeneralChain) -> int:
    """The highest priority first, and no site before the one that it follows."""
    pool, best, least = chain.pool, 0, (np.int32(2**30), np.inf)
    for slot in range(chain.status[0].pooled_count):
        key = chain.tasks[pool[slot].task].top_level, pool[slot].key
        if pool[slot].is_pending and key <= least:
            best, least = slot, key
    slot = 0
    while (
        chain.rules.nodes[pool[best].task].after != NO_SITE and slot < chain.status[0].pooled_count
    ):
        if pool[slot].is_pending and pool[slot].task == chain.rules.nodes[pool[best].task].after:
            best, slot = slot, -1
        slot += 1
    pool[best].is_pending = False
    return pool[best].task


@inlined_kernel
def _drop_broken_groups(chain: GeneralChain) -> None:
    """Sites that are joined are visited all or not at all."""
    for slot in range(chain.status[0].pooled_count):
        if chain.route_of[chain.pool[slot].task] == NOWHERE:
            _pool_group(chain, chain.pool[slot].task)
    close_up(chain)


@inlined_kernel
def _is_acceptable(chain: GeneralChain, allowed: float) -> bool:
    if is_misplaced(chain):
        return False
    status, change = chain.status[0], energy_change(chain)
    shortfall = gain = 0
    for number in range(len(chain.levels)):
        level = chain.levels[number]
        shortfall = shortfall or max(level.missing, level.target) - max(level.saved, level.target)
        gain = gain or level.saved - level.missing
        change += level.worth * (level.missing - level.saved)
    if shortfall:
        return shortfall < 0
    more_broken = 0.0
    for slot in range(status.touched_count):
        route = chain.routes[chain.touched[slot]]
        more_broken += excess(status, route) - route.saved_excess
    return change <= allowed or (gain > 0 and more_broken <= 0)
