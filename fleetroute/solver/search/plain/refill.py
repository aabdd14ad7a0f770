"""Putting pooled sites back where they add least energy. Each place is priced in constant time."""

import numpy as np

from fleetroute.common.compiled import inlined_kernel, inner_kernel
from fleetroute.solver.search import ruin
from fleetroute.solver.search.chain import (
    NOWHERE,
    allowance,
    below,
    borders_gap,
    energy_change,
    newly_touched,
    pool_idle,
    remove_string,
    rescore,
    ruin_and_recreate,
    uniform,
)
from fleetroute.solver.search.energy import PROHIBITIVE
from fleetroute.solver.search.plain.links import (
    PlainChain,
    energy_of,
    finish_of,
    keeps_limits,
    link,
    unlink,
)

MOST_REMOVED = 30
GAVE_UP = -1
RECRUIT_CHANCE = 0.1  # of giving the first site to a route with time to spare
LONGEST_RECRUIT = 100  # sites; a longer route is not worth walking
ESCAPE_CHANCE = 0.01  # of keeping any step at all, while no plan keeps the limits
MENDING_CHANCE = 0.5  # of a lenient step, while no plan keeps the limits
CHEAPEST_FIRST_CHANCE = 0.3  # where sites compete for room
REPRICE_EVERY = 5  # turns, where the cheapest site goes first


@ruin_and_recreate.register
def _ruin_and_recreate(chain: PlainChain) -> bool:
    status, level = chain.status[0], chain.levels[1]
    allowed, broken_before = allowance(chain), status.broken_count
    status.pooled_count = status.touched_count = 0
    seed = below(chain, len(chain.tasks))
    ruin.remove_strings(chain, seed, MOST_REMOVED)
    _rescore_touched(chain)
    removed = status.pooled_count
    if level.missing:
        ruin.pool_idle_tasks(chain, seed)
    placed = _recreate(chain, removed, allowed if broken_before == 0 else PROHIBITIVE)

    if status.broken_count != broken_before:
        is_kept = status.broken_count < broken_before
    elif broken_before and uniform(chain) < ESCAPE_CHANCE:
        is_kept = True
    else:
        is_kept = placed != GAVE_UP and _is_acceptable(chain, placed - removed, allowed)
    if is_kept:
        level.missing = level.saved = (
            level.missing + _unplaced(chain) - status.pooled_count + removed
        )
    else:
        _undo(chain, removed)
    for slot in range(status.touched_count):
        chain.routes[chain.touched[slot]].is_touched = False
    return is_kept


@remove_string.register
def _remove_string(chain: PlainChain, site: int, before: int, length: int) -> None:
    nodes = chain.nodes
    newly_touched(chain, chain.route_of[site])
    for _ in range(before):
        if nodes[site].prev < len(chain.tasks):
            site = nodes[site].prev
    for _ in range(length):
        if site < len(chain.tasks):
            ruin.add_to_pool(chain, site, nodes[site].prev)
            unlink(chain, site)
            site = nodes[site].next


@borders_gap.register
def _borders_gap(chain: PlainChain, site: int) -> bool:
    for slot in range(chain.status[0].pooled_count):
        before = chain.pool[slot].old_prev
        if site == before or chain.nodes[site].prev == before:
            return True
    return False


@pool_idle.register
def _pool_idle(chain: PlainChain, site: int) -> None:
    ruin.add_to_pool(chain, site, NOWHERE)


@inlined_kernel
def _is_acceptable(chain: PlainChain, sites_gained: int, allowed: float) -> bool:
    """A site gained is worth any energy."""
    lost = -sites_gained * chain.status[0].site_prize if sites_gained else 0.0
    return sites_gained > 0 or lost + energy_change(chain) <= allowed


@inner_kernel
def _recreate(chain: PlainChain, removed: int, allowed: float) -> int:
    """Put back as many pooled sites as fit, or give up once the step is lost. Counts them."""
    status = chain.status[0]
    pooled, placed = status.pooled_count, 0
    chance = MENDING_CHANCE if status.broken_count else ruin.LENIENT_TASKS / (len(chain.tasks) + 2)
    is_lenient = uniform(chain) < chance
    with_harbours = uniform(chain) < ruin.HARBOUR_CHANCE
    recruits = uniform(chain) < RECRUIT_CHANCE
    cheapest_first = pooled > removed and uniform(chain) < CHEAPEST_FIRST_CHANCE
    stop_at = below(chain, pooled + 1) if is_lenient and pooled > removed else pooled
    ruin.order_pool(chain)
    for turn in range(pooled):
        for slot in range(pooled if cheapest_first and turn % REPRICE_EVERY == 0 else 0):
            entry = chain.pool[slot]
            if entry.key < np.inf:
                entry.key = min(best_place(chain, entry.task, with_harbours, False)[1], PROHIBITIVE)
        entry = chain.pool[ruin.next_slot(chain)]
        site, entry.key = entry.task, np.inf
        before = _place_in_slack_route(chain, site) if turn == 0 and recruits else NOWHERE
        if before == NOWHERE:
            before = best_place(chain, site, with_harbours, is_lenient and turn < stop_at)[0]
        if before != NOWHERE:
            newly_touched(chain, chain.route_of[before])
            link(chain, site, before)
            rescore(chain, chain.route_of[site])
            placed += 1
        to_come = pooled - turn - 1
        may_give_up = to_come and not is_lenient
        if may_give_up and not _is_acceptable(chain, placed + to_come - removed, allowed):
            return GAVE_UP
    return placed


@inlined_kernel
def _unplaced(chain: PlainChain) -> int:
    count = 0
    for slot in range(chain.status[0].pooled_count):
        count += chain.route_of[chain.pool[slot].task] == NOWHERE
    return count


@inlined_kernel
def _undo(chain: PlainChain, removed: int) -> None:
    for slot in range(chain.status[0].pooled_count):
        if chain.route_of[chain.pool[slot].task] != NOWHERE:
            unlink(chain, chain.pool[slot].task)
    for slot in range(removed - 1, -1, -1):
        link(chain, chain.pool[slot].task, chain.pool[slot].old_prev)
    _rescore_touched(chain)


@inlined_kernel
def _rescore_touched(chain: PlainChain) -> None:
    for slot in range(chain.status[0].touched_count):
        rescore(chain, chain.touched[slot])


@inner_kernel
def best_place(
    chain: PlainChain, site: int, with_harbours: bool, is_lenient: bool
) -> tuple[int, float]:
    """The node after which `site` adds least energy, or NOWHERE, and that energy."""
    nodes, best, tried = chain.nodes, (NOWHERE, np.inf), 0
    for rank in range(1, chain.near.shape[1]):
        neighbour = chain.near[site, rank]
        if chain.route_of[neighbour] == NOWHERE:
            continue
        best = _better_place(chain, site, neighbour, best, is_lenient)
        best = _better_place(chain, site, nodes[neighbour].prev, best, is_lenient)
        tried += 1
        if tried >= ruin.NEIGHBOURS_TRIED * (1 + (best[0] == NOWHERE)):
            break
    if with_harbours or best[0] == NOWHERE:
        for number in range(len(chain.routes)):
            route = chain.routes[number]
            best = _better_place(chain, site, route.start, best, is_lenient)
            best = _better_place(chain, site, nodes[route.end].prev, best, is_lenient)
    if best[0] == NOWHERE and below(chain, len(chain.tasks)) < ruin.WIDE_SEARCH_BUDGET:
        for before in range(len(chain.tasks)):
            if chain.route_of[before] != NOWHERE:
                best = _better_place(chain, site, before, best, is_lenient)
    return best


@inner_kernel
def _place_in_slack_route(chain: PlainChain, site: int) -> int:
    route = chain.routes[ruin.slack_route(chain)]
    best, before = (NOWHERE, np.inf), route.start
    while before != route.end and route.count <= LONGEST_RECRUIT:
        best = _better_place(chain, site, before, best, False)
        before = chain.nodes[before].next
    return best[0]


@inlined_kernel
def _better_place(
    chain: PlainChain, site: int, before: int, best: tuple[int, float], is_lenient: bool
) -> tuple[int, float]:
    """`best`, or the place after `before` if that is better."""
    status, route = chain.status[0], chain.routes[chain.route_of[before]]
    after = chain.nodes[before].next
    inward, onward = chain.distance[before, site], chain.distance[site, after]
    detour = inward + onward - chain.distance[before, after]
    distance, count = route.distance + detour, route.count + 1
    finish = finish_of(route, count, distance, route.work + chain.nodes[site].service)
    # The energy is convex, so its slope rules out most places cheaply.
    if route.slope * (finish - route.finish) + status.distance_weight * detour >= best[1]:
        return best
    if count > route.max_count:
        return best
    fits = keeps_limits(status, route, count, finish, distance)
    added = energy_of(status, route, finish, distance) - route.energy
    if (fits or is_lenient) and added < best[1] and uniform(chain) >= ruin.BLINK_CHANCE:
        return before, added
    return best
