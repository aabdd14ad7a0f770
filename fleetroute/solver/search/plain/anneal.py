"""Running one chain for a while, and keeping the best plan that it passes."""

from fleetroute.common.compiled import inner_kernel, lean_kernel
from fleetroute.solver.search.energy import beats_best, recentre, tmax_and_distance
from fleetroute.solver.search.plain.lin_kernighan import polish
from fleetroute.solver.search.plain.ruin_recreate import ruin_and_recreate
from fleetroute.solver.search.plain.segment_moves import move_segments, swap_tours
from fleetroute.solver.search.plain.state import NOWHERE, PlainChain
from fleetroute.solver.search.plain.tours import index_route, rescore
from fleetroute.solver.search.rng import allowance

SEGMENT_MOVES_PER_STEP = 6
SHORTEST_POLISHED, SITES_PER_TRY = 40, 24
MOVES_PER_ALLOWANCE = 4


@lean_kernel
def anneal(chain: PlainChain, steps: int) -> None:
    """Take `steps` ruin-and-recreate steps, in batches with segment moves between them."""
    status = chain.status[0]
    _take_stock(chain)
    while steps > 0:
        batch = min(steps, 20 + status.site_count // 8)
        steps -= batch
        for _ in range(batch):
            if ruin_and_recreate(chain):
                _keep_if_best(chain)
        for number in range(len(chain.routes)):
            index_route(chain, number)
            count = chain.routes[number].count
            if count >= SHORTEST_POLISHED:
                polish(chain, number, count // SITES_PER_TRY)
        _keep_if_best(chain)
        swap_tours(chain, allowance(chain))
        for _ in range(batch * SEGMENT_MOVES_PER_STEP // MOVES_PER_ALLOWANCE):
            allowed = allowance(chain)
            for _ in range(MOVES_PER_ALLOWANCE):
                if move_segments(chain, allowed):
                    _keep_if_best(chain)
        _recentre(chain)


@inner_kernel
def _take_stock(chain: PlainChain) -> None:
    """Work out everything from the `next` links, which the caller may have set."""
    status = chain.status[0]
    for site in range(status.site_count):
        chain.nodes[site].route = chain.nodes[site].idle_slot = NOWHERE
    for number in range(len(chain.routes)):
        index_route(chain, number)
    status.idle_count = 0
    for site in range(status.site_count):
        if chain.nodes[site].route == NOWHERE:
            chain.idle[status.idle_count], chain.nodes[site].idle_slot = site, status.idle_count
            status.idle_count += 1
    _recentre(chain)
    _keep_if_best(chain)


@inner_kernel
def _recentre(chain: PlainChain) -> None:
    recentre(chain.status[0], chain.routes)
    for number in range(len(chain.routes)):
        rescore(chain, number)


@inner_kernel
def _keep_if_best(chain: PlainChain) -> None:
    status = chain.status[0]
    if status.broken_count or status.idle_count > status.best_idle_count:
        return
    tmax, distance = tmax_and_distance(chain.routes)
    status.recent_tmax = min(status.recent_tmax, tmax)
    if status.idle_count == status.best_idle_count and not beats_best(status, tmax, distance):
        return
    status.best_idle_count, status.best_tmax = status.idle_count, tmax
    status.best_distance = distance
    for node in range(len(chain.nodes)):
        chain.nodes[node].best_next = chain.nodes[node].next
