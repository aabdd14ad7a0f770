"""Ruin and recreate: take out strings of sites that lie close together, and put each back where
it costs least. After Christiaens and Vanden Berghe's slack induction by string removals.

Unvisited sites join the pool too, which is how the search chooses the sites to visit.
"""

import numpy as np

from fleetroute.common.compiled import inlined_kernel, inner_kernel
from fleetroute.solver.search.energy import PROHIBITIVE
from fleetroute.solver.search.plain.insert import best_place, place_in_slack_route
from fleetroute.solver.search.plain.state import MOST_POOLED, NOWHERE, PlainChain
from fleetroute.solver.search.plain.tours import link, rescore, unlink
from fleetroute.solver.search.rng import allowance, below, uniform

MOST_REMOVED = 30
LONGEST_STRING = 10
GAVE_UP = -1
REPRICE_EVERY = 5  # turns, where the cheapest site goes first
RECRUIT_CHANCE = 0.1  # of giving the first site to a route with time to spare
MOST_IDLE_TRIED = 8
HARBOUR_CHANCE = 0.2  # of trying the first and last leg of every route too
# With a missing or slow leg, two sites may fit together where neither fits alone. So a step may
# put sites where they break a limit, and is judged as a whole. Its chance is this over all sites.
LENIENT_SITES = 2.0
ESCAPE_CHANCE = 0.01  # of keeping any step at all, while no plan keeps the limits
MENDING_CHANCE = 0.5  # of a lenient step, while no plan keeps the limits
IDLE_SEED_CHANCE = 0.5  # of taking unvisited sites from anywhere, not from round the ruin
CHEAPEST_FIRST_CHANCE = 0.3  # where sites compete for room
# One draw picks the order of the pool, so each of these includes the chances before it.
FARTHEST_FIRST, NEAREST_FIRST, LARGEST_FIRST = 0.2, 0.3, 0.4


@inner_kernel
def ruin_and_recreate(chain: PlainChain) -> bool:
    """One step, kept by the Metropolis rule or undone. Says whether it was kept."""
    status = chain.status[0]
    allowed, broken_before = allowance(chain), status.broken_count
    status.pooled_count = status.touched_count = 0
    seed = below(chain, status.site_count)
    remove_strings(chain, seed)
    removed = status.pooled_count
    if status.idle_count:
        _pool_idle_sites(chain, seed)
    placed = _recreate(chain, removed, allowed if broken_before == 0 else PROHIBITIVE)

    if status.broken_count != broken_before:
        is_kept = status.broken_count < broken_before
    elif broken_before and uniform(chain) < ESCAPE_CHANCE:
        is_kept = True
    else:
        is_kept = placed != GAVE_UP and _is_acceptable(chain, placed - removed, allowed)
    if is_kept:
        _update_idle(chain)
    else:
        _undo(chain)
    for slot in range(status.touched_count):
        chain.routes[chain.touched[slot]].is_touched = False
    return is_kept


@inner_kernel
def remove_strings(chain: PlainChain, seed: int) -> None:
    """Move strings of sites round `seed` into the pool."""
    status, nodes = chain.status[0], chain.nodes
    # Where sites compete for room, a large ruin seldom comes together again.
    most = MOST_REMOVED // 2 if status.idle_count else MOST_REMOVED
    wanted = 1 + below(chain, min(most, status.site_count))
    longest = 1 + below(chain, LONGEST_STRING)
    for rank in range(-1, chain.near.shape[1]):
        site = seed if rank < 0 else chain.near[seed, rank]
        number = nodes[site].route
        if status.pooled_count >= wanted:
            break
        if number == NOWHERE or _borders_gap(chain, site):
            continue
        _touch(chain, number)
        length = min(1 + below(chain, longest), wanted - status.pooled_count)
        for _ in range(below(chain, length)):
            if nodes[site].prev < status.site_count:
                site = nodes[site].prev
        for _ in range(length):
            if site < status.site_count:
                _add_to_pool(chain, site)
                unlink(chain, site)
                site = nodes[site].next
    for slot in range(status.touched_count):
        rescore(chain, chain.touched[slot])


@inlined_kernel
def _borders_gap(chain: PlainChain, site: int) -> bool:
    """Whether a string was just taken from beside the site. Another strand is the better pick."""
    if chain.status[0].site_count <= MOST_REMOVED:
        return False
    for slot in range(chain.status[0].pooled_count):
        before = chain.pool[slot].old_prev
        if site == before or chain.nodes[site].prev == before:
            return True
    return False


@inlined_kernel
def _add_to_pool(chain: PlainChain, site: int) -> None:
    status, node = chain.status[0], chain.nodes[site]
    entry = chain.pool[status.pooled_count]
    entry.node, entry.old_prev, entry.old_route = site, node.prev, node.route
    status.pooled_count += 1


@inner_kernel
def _pool_idle_sites(chain: PlainChain, seed: int) -> None:
    """Add unvisited sites from round the ruin, or from round one anywhere."""
    status = chain.status[0]
    removed = status.pooled_count
    full = min(removed + 1 + below(chain, MOST_IDLE_TRIED), MOST_POOLED)
    if uniform(chain) < IDLE_SEED_CHANCE:
        seed = chain.idle[below(chain, status.idle_count)]
    for rank in range(-1, min(chain.near.shape[1], status.site_count - 1)):
        site = seed if rank < 0 else chain.near[seed, rank]
        if status.pooled_count < full and chain.nodes[site].idle_slot != NOWHERE:
            _add_to_pool(chain, site)


@inlined_kernel
def _touch(chain: PlainChain, number: int) -> None:
    status, route = chain.status[0], chain.routes[number]
    if not route.is_touched:
        route.is_touched, route.saved_energy = True, route.energy
        chain.touched[status.touched_count] = number
        status.touched_count += 1


@inlined_kernel
def _is_acceptable(chain: PlainChain, sites_gained: int, allowed: float) -> bool:
    """A site gained is worth any energy."""
    if sites_gained > 0:
        return True
    change = -sites_gained * chain.status[0].site_prize if sites_gained else 0.0
    for slot in range(chain.status[0].touched_count):
        route = chain.routes[chain.touched[slot]]
        change += route.energy - route.saved_energy
    return change <= allowed


@inner_kernel
def _recreate(chain: PlainChain, removed: int, allowed: float) -> int:
    """Put back as many pooled sites as fit, or give up once the step is lost. Counts them."""
    status = chain.status[0]
    pooled, placed = status.pooled_count, 0
    is_lenient = uniform(chain) < (
        MENDING_CHANCE if status.broken_count else LENIENT_SITES / (status.site_count + 2)
    )
    with_harbours = uniform(chain) < HARBOUR_CHANCE
    recruits = uniform(chain) < RECRUIT_CHANCE
    cheapest_first = pooled > removed and uniform(chain) < CHEAPEST_FIRST_CHANCE
    stop_at = below(chain, pooled + 1) if is_lenient and pooled > removed else pooled
    _choose_order(chain)
    for turn in range(pooled):
        if cheapest_first and turn % REPRICE_EVERY == 0:
            for slot in range(pooled):
                entry = chain.pool[slot]
                if entry.key < np.inf:
                    entry.key = min(
                        best_place(chain, entry.node, with_harbours, False)[1], PROHIBITIVE
                    )
        site = _take_next(chain)
        before = place_in_slack_route(chain, site) if turn == 0 and recruits else NOWHERE
        if before == NOWHERE:
            before = best_place(chain, site, with_harbours, is_lenient and turn < stop_at)[0]
        if before != NOWHERE:
            _touch(chain, chain.nodes[before].route)
            link(chain, site, before)
            rescore(chain, chain.nodes[site].route)
            placed += 1
        to_come = pooled - turn - 1
        if to_come and not (
            is_lenient or _is_acceptable(chain, placed + to_come - removed, allowed)
        ):
            return GAVE_UP
    return placed


@inner_kernel
def _choose_order(chain: PlainChain) -> None:
    """Key the pool at random, by distance from a start, or by how hard a site is to fit."""
    choice = uniform(chain)
    harbour = chain.routes[chain.touched[0]].start
    for slot in range(chain.status[0].pooled_count):
        entry = chain.pool[slot]
        node, away = chain.nodes[entry.node], chain.distance[harbour, entry.node]
        if choice < FARTHEST_FIRST:
            entry.key = -away
        elif choice < NEAREST_FIRST:
            entry.key = away
        elif choice < LARGEST_FIRST:
            entry.key = -(node.service + 1e-9) * (1 + uniform(chain))
        else:
            entry.key = uniform(chain)


@inlined_kernel
def _take_next(chain: PlainChain) -> int:
    least = 0
    for slot in range(1, chain.status[0].pooled_count):
        if chain.pool[slot].key < chain.pool[least].key:
            least = slot
    chain.pool[least].key = np.inf
    return chain.pool[least].node


@inner_kernel
def _update_idle(chain: PlainChain) -> None:
    status, nodes = chain.status[0], chain.nodes
    for slot in range(status.pooled_count):
        site = chain.pool[slot].node
        node = nodes[site]
        if node.route != NOWHERE and node.idle_slot != NOWHERE:
            status.idle_count -= 1
            last = chain.idle[node.idle_slot] = chain.idle[status.idle_count]
            nodes[last].idle_slot = node.idle_slot
            node.idle_slot = NOWHERE
        elif node.route == NOWHERE and node.idle_slot == NOWHERE:
            chain.idle[status.idle_count], node.idle_slot = site, status.idle_count
            status.idle_count += 1


@inner_kernel
def _undo(chain: PlainChain) -> None:
    status = chain.status[0]
    for slot in range(status.pooled_count):
        if chain.nodes[chain.pool[slot].node].route != NOWHERE:
            unlink(chain, chain.pool[slot].node)
    for slot in range(status.pooled_count - 1, -1, -1):
        if chain.pool[slot].old_route != NOWHERE:
            link(chain, chain.pool[slot].node, chain.pool[slot].old_prev)
    for slot in range(status.touched_count):
        rescore(chain, chain.touched[slot])
