"""Ruin and recreate with port calls, order and priorities.

Each level of priority has a target for how many of its tasks may be missing. Up to that target a
task is put back whatever limits it breaks. Beyond it, a task goes in only if it is worth the price.
"""

import numpy as np

from fleetroute.common.compiled import inlined_kernel, inner_kernel
from fleetroute.solver.problem import NO_SITE
from fleetroute.solver.rules import PORT, SITE
from fleetroute.solver.search import ruin
from fleetroute.solver.search.chain import (
    NOWHERE,
    allowance,
    below,
    borders_gap,
    energy_change,
    pool_idle,
    remove_string,
    ruin_and_recreate,
    uniform,
)
from fleetroute.solver.search.general.calls import mend_trips
from fleetroute.solver.search.general.insert import best_place, put
from fleetroute.solver.search.general.logs import (
    GeneralChain,
    close_up,
    end_step,
    is_misplaced,
    strike_out,
    swap_routes,
    touch,
)
from fleetroute.solver.search.general.prices import excess

MOST_REMOVED, MOST_REMOVED_BY_DAYS = 24, 8
PIN_CHANCE = 0.8
LARGEST_MOVED_GROUP = 8
WHOLE_GROUP_CHANCE = 0.6
CALL_STEP_CHANCE = 0.12  # of a ruin round a port call, which goes too
CALL_IN_STRING_CHANCE = 0.1
CALLS_FIRST_CHANCE = 0.5  # of putting calls back before the sites, as well as after
MEND_CHANCE = 0.1  # of looking for a call to add, where none was removed
RECRUIT_CHANCE = 0.05  # of giving the first site to a route with time to spare
# For money. One draw picks among these, so each includes the chances before it.
EMPTY_A_VESSEL, SWAP_VESSELS, RUIN_TWO_PLACES = 0.04, 0.12, 0.3
SECOND_STRING = 4
LAUNCH_CHANCE = 0.02
LENIENT_CHANCE = 0.02  # more, since a task may fit only with a call


@ruin_and_recreate.register
def _ruin_and_recreate(chain: GeneralChain) -> bool:
    status, allowed = chain.status[0], allowance(chain)
    recruit = _launch(chain)
    if recruit == NOWHERE:
        _ruin(chain)
    is_lenient = uniform(chain) < LENIENT_CHANCE + ruin.LENIENT_TASKS / (len(chain.tasks) + 2)
    may_need_call = status.has_lost_call or is_lenient or uniform(chain) < MEND_CHANCE
    mends = len(chain.ports) > 0 and may_need_call
    if status.has_lost_call and uniform(chain) < CALLS_FIRST_CHANCE:
        mend_trips(chain)
    is_whole = _recreate(chain, np.inf if mends or is_lenient else allowed, is_lenient, recruit)
    if status.has_order:
        _drop_broken_groups(chain)
    if mends:
        mend_trips(chain)
    if status.has_days or status.has_holds:
        _unpin(chain)
    return end_step(chain, is_whole and _is_acceptable(chain, allowed))


@inlined_kernel
def _launch(chain: GeneralChain) -> int:
    """Sometimes pool a whole ground of idle sites, and give a vessel that is to sail there.

    A far ground, or a vessel that costs much to use, may pay only with many sites together.
    """
    status = chain.status[0]
    if not (status.money_weight and chain.levels[-1].missing and uniform(chain) < LAUNCH_CHANCE):
        return NOWHERE
    number, other = below(chain, len(chain.routes)), below(chain, len(chain.routes))
    seed, wanted = (
        chain.tasks[below(chain, len(chain.tasks))],
        below(chain, 2 * chain.near.shape[1]),
    )
    for task in chain.near[seed]:
        if chain.route_of[task] == NOWHERE and status.pooled_count <= wanted:
            _pool_group(chain, task)
    status.has_lost_call = len(chain.ports) > 0
    return number if chain.routes[number].count < chain.routes[other].count else other


@inlined_kernel
def _ruin(chain: GeneralChain) -> None:
    status, count = chain.status[0], len(chain.tasks)
    seed = chain.tasks[below(chain, count)] if count else chain.order[0, 0]
    status.has_lost_call = len(chain.ports) and (count == 0 or uniform(chain) < CALL_STEP_CHANCE)
    if status.has_lost_call:
        number = below(chain, len(chain.routes))
        position = chain.trips[number][below(chain, chain.routes[number].trip_count)].first
        seed = chain.order[number, position]
        touch(chain, number)
        if position and chain.rules.nodes[seed].kind == PORT:
            strike_out(chain, number, position)
    elif status.by_money and chain.route_of[seed] != NOWHERE:
        _change_fleet(chain, seed)
    ruin.remove_strings(chain, seed, MOST_REMOVED_BY_DAYS if status.has_days else MOST_REMOVED)
    if status.has_order and uniform(chain) < WHOLE_GROUP_CHANCE:
        for slot in range(status.pooled_count):
            group = chain.groups[chain.pool[slot].task]
            if group.end - group.first <= LARGEST_MOVED_GROUP:
                _pool_group(chain, chain.pool[slot].task)
    if status.has_days and uniform(chain) < PIN_CHANCE:
        _pin_days(chain)
    close_up(chain)
    if ruin.is_short(chain):
        ruin.pool_idle_tasks(chain, seed)


@inlined_kernel
def _change_fleet(chain: GeneralChain, seed: int) -> None:
    """Sometimes empty the seed's vessel, or give its tour to another, or ruin a second place."""
    number, choice = chain.route_of[seed], uniform(chain)
    other, count = below(chain, len(chain.routes)), chain.routes[number].count
    if choice < EMPTY_A_VESSEL:
        if count <= MOST_REMOVED:
            remove_string(chain, seed, MOST_REMOVED, MOST_REMOVED)
    elif choice < SWAP_VESSELS:
        if other != number:
            swap_routes(chain, number, other)
    elif choice < RUIN_TWO_PLACES:
        elsewhere = chain.tasks[below(chain, len(chain.tasks))]
        if chain.route_of[elsewhere] != NOWHERE:
            length = 1 + below(chain, SECOND_STRING)
            remove_string(chain, elsewhere, below(chain, length), length)


@remove_string.register
def _remove_string(chain: GeneralChain, task: int, before: int, length: int) -> None:
    status = chain.status[0]
    number, first = chain.route_of[task], max(chain.position[task] - before, 1)
    for position in range(first, min(first + length, chain.routes[number].count + 1)):
        node = chain.order[number, position]
        if node == NOWHERE:
            continue
        is_call = chain.rules.nodes[node].kind == PORT
        if not is_call or uniform(chain) < CALL_IN_STRING_CHANCE + 1 / (len(chain.tasks) + 1):
            strike_out(chain, number, position)
            status.has_lost_call |= is_call


@inlined_kernel
def _pin_days(chain: GeneralChain) -> None:
    """Keep what is left on its day, so that the room which the ruin made stays where it is."""
    for slot in range(chain.status[0].touched_count):
        number = chain.touched[slot]
        for position in range(1, chain.routes[number].count + 1):
            node, now = chain.order[number, position], chain.log[number][position]
            if node == now.node and chain.rules.nodes[node].kind == SITE:
                chain.pins[node] = chain.rules.midnights[now.day]


@inlined_kernel
def _unpin(chain: GeneralChain) -> None:
    """Time the touched routes afresh, with nothing held back that need not be."""
    for slot in range(chain.status[0].touched_count):
        number = chain.touched[slot]
        chain.routes[number].is_stale = True
        for position in range(1, chain.routes[number].saved_count + 1):
            chain.pins[chain.saved[number, position]] = 0.0
    close_up(chain)


@borders_gap.register
def _borders_gap(chain: GeneralChain, task: int) -> bool:
    number, position = chain.route_of[task], chain.position[task]
    order, is_last = chain.order[number], position == chain.routes[number].count
    return order[position - 1] == NOWHERE or (order[position + 1] == NOWHERE and not is_last)


@pool_idle.register
def _pool_idle(chain: GeneralChain, task: int) -> None:
    _pool_group(chain, task)


@inner_kernel
def _pool_group(chain: GeneralChain, task: int) -> None:
    for other in chain.tasks[chain.groups[task].first : chain.groups[task].end]:
        if chain.route_of[other] != NOWHERE:
            strike_out(chain, chain.route_of[other], chain.position[other])
        elif not ruin.is_pooled(chain, other):
            ruin.add_to_pool(chain, other, NOWHERE)


@inlined_kernel
def _recreate(chain: GeneralChain, allowed: float, is_lenient: bool, recruit: int) -> bool:
    """Put the pooled tasks back, or give up once the step is lost."""
    status, pooled = chain.status[0], chain.status[0].pooled_count
    with_harbours = uniform(chain) < ruin.HARBOUR_CHANCE
    lenient_turns = below(chain, pooled + 1) if is_lenient else 0
    if recruit != NOWHERE:
        lenient_turns = 1
    elif uniform(chain) < RECRUIT_CHANCE:
        recruit = ruin.slack_route(chain)
    must_go_on = status.has_days or status.has_order or status.is_packing or ruin.is_short(chain)
    ruin.order_pool(chain)
    for turn in range(pooled):
        task = _take_next(chain)
        group, level = chain.groups[task], chain.levels[chain.traits[task].level]
        place = best_place(chain, task, with_harbours, recruit if turn == 0 else NOWHERE)
        is_needed = level.missing > level.target or turn < lenient_turns
        for rank in range(group.first, group.end):
            is_needed |= chain.route_of[chain.tasks[rank]] != NOWHERE
        if chain.traits[task].level < status.level_count:
            is_worth_it = not place.breaks_more or place.energy < level.worth
        else:
            is_worth_it = status.money_weight > 0 and place.energy < allowance(chain)
        if place.number != NOWHERE and (is_needed or is_worth_it):
            put(chain, place)
        if not must_go_on and energy_change(chain) > allowed:
            return False
    return True


@inlined_kernel
def _take_next(chain: GeneralChain) -> int:
    """No site comes before the one that it follows."""
    pool, best, slot = chain.pool, ruin.next_slot(chain), 0
    while slot < chain.status[0].pooled_count:
        leader = chain.rules.nodes[pool[best].task].after
        if leader == NO_SITE:
            break
        if pool[slot].task == leader and pool[slot].key < np.inf:
            best, slot = slot, -1
        slot += 1
    pool[best].key = np.inf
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
    for number in range(status.level_count):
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
