"""Running one chain for a while, and keeping the best plan that it passes."""

import numpy as np

from fleetroute.common.compiled import inlined_kernel, inner_kernel, lean_kernel
from fleetroute.solver.search.lin_kernighan import polish
from fleetroute.solver.search.rng import allowance
from fleetroute.solver.search.ruin_recreate import ruin_and_recreate
from fleetroute.solver.search.segment_moves import move_segments, swap_tours
from fleetroute.solver.search.state import NOWHERE, Chain
from fleetroute.solver.search.tours import index_route, rescore, steepness

SEGMENT_MOVES_PER_STEP = 6
SHORTEST_POLISHED, SITES_PER_TRY = 40, 24
SEGMENT_MOVES_WITH_RULES = 2  # each may cost a walk along two routes
MOVES_PER_ALLOWANCE = 4
LONGEST_LEAD, LOWEST_BIAS = 3.0, -5.0  # in softnesses
TIE = 1e-10  # of Tmax; sums that differ by less are the same but for rounding


@lean_kernel
def anneal(chain: Chain, steps: int) -> None:
    """Take `steps` ruin-and-recreate steps, in batches with segment moves between them."""
    status = chain.status[0]
    moves_per_step = SEGMENT_MOVES_WITH_RULES if status.has_rules else SEGMENT_MOVES_PER_STEP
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
            if count >= SHORTEST_POLISHED and not status.has_windows:
                polish(chain, number, count // SITES_PER_TRY)
        _keep_if_best(chain)
        swap_tours(chain, allowance(chain))
        for _ in range(batch * moves_per_step // MOVES_PER_ALLOWANCE):
            allowed = allowance(chain)
            for _ in range(MOVES_PER_ALLOWANCE):
                if move_segments(chain, allowed):
                    _keep_if_best(chain)
        _recentre(chain)


@inner_kernel
def _take_stock(chain: Chain) -> None:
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
def _recentre(chain: Chain) -> None:
    """Shift the biases toward the last routes, and make the slopes about 1 on average."""
    status, routes = chain.status[0], chain.routes
    tmax, highest = _tmax_and_distance(chain)[0], -np.inf
    for number in range(len(routes)):
        lead = (tmax - routes[number].finish) / status.softness
        routes[number].bias -= status.bias_rate * min(lead, LONGEST_LEAD)
        highest = max(highest, routes[number].bias)
    status.reference = -np.inf
    for number in range(len(routes)):
        route = routes[number]
        route.bias = max(route.bias - highest, LOWEST_BIAS)
        status.reference = max(status.reference, route.finish + route.bias * status.softness)
    total = 0.0
    for number in range(len(routes)):
        total += steepness(status, routes[number], routes[number].finish)[1]
    if total > 0:
        status.reference -= status.softness * np.log(len(routes) * status.balance_weight / total)
    for number in range(len(routes)):
        rescore(chain, number)


@inlined_kernel
def _tmax_and_distance(chain: Chain) -> tuple[float, float]:
    tmax = distance = 0.0
    for number in range(len(chain.routes)):
        tmax = max(tmax, chain.routes[number].finish)
        distance += chain.routes[number].distance
    return tmax, distance


@inner_kernel
def _keep_if_best(chain: Chain) -> None:
    status = chain.status[0]
    if status.broken_count or status.idle_count > status.best_idle_count:
        return
    tmax, distance = _tmax_and_distance(chain)
    status.recent_tmax = min(status.recent_tmax, tmax)
    is_sooner = tmax < status.best_tmax * (1 - TIE)
    is_shorter = tmax <= status.best_tmax * (1 + TIE) and distance < status.best_distance
    if status.idle_count == status.best_idle_count and not (is_sooner or is_shorter):
        return
    status.best_idle_count, status.best_tmax = status.idle_count, tmax
    status.best_distance = distance
    for node in range(len(chain.nodes)):
        chain.nodes[node].best_next = chain.nodes[node].next
