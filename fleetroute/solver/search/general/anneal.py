"""Running one chain for a while, and keeping the best plan that it passes within the limits."""

import numpy as np

from fleetroute.common.compiled import inlined_kernel, inner_kernel, lean_kernel
from fleetroute.solver.search.energy import beats_best, recentre, tmax_and_distance
from fleetroute.solver.search.general.ruin_recreate import ruin_and_recreate
from fleetroute.solver.search.general.segment_moves import move_segments, swap_tours, turn_lines
from fleetroute.solver.search.general.state import NOWHERE, GeneralChain
from fleetroute.solver.search.general.tours import excess, refresh, rescore
from fleetroute.solver.search.rng import allowance

SEGMENT_MOVES_PER_STEP = 4
PRICE_RISE = 0.5  # in one call, as a logarithm, for a limit that stays broken
MOST_PRICE_RISE = 0.2  # in one batch
LEAST_PRICE, MOST_PRICE = 0.05, 1e5
LOWER_WORTH = 0.3  # of a site, against one of the next higher priority
EXCESS_WEIGHT = 3.0  # in comparing chains, against Tmax


@lean_kernel
def anneal(chain: GeneralChain, steps: int) -> None:
    """Take `steps` ruin-and-recreate steps, in batches with segment moves between them."""
    status, left = chain.status[0], steps
    _take_stock(chain)
    while left > 0:
        batch = min(left, 10 + len(chain.by_group) // 16)
        left -= batch
        for _ in range(batch):
            if ruin_and_recreate(chain):
                _keep_if_best(chain)
            for _ in range(SEGMENT_MOVES_PER_STEP if len(chain.by_group) else 0):
                if move_segments(chain, allowance(chain)):
                    _keep_if_best(chain)
        for number in range(len(chain.routes) if status.has_lines else 0):
            turn_lines(chain, number)
        _keep_if_best(chain)
        swap_tours(chain, allowance(chain))
        _keep_if_best(chain)
        _adapt_prices(chain, min(PRICE_RISE * batch / steps, MOST_PRICE_RISE))
        _recentre(chain)


@inlined_kernel
def _take_stock(chain: GeneralChain) -> None:
    """Work out everything from the orders, which the caller may have set."""
    for node in range(len(chain.route_of)):
        chain.route_of[node] = NOWHERE
    for number in range(len(chain.routes)):
        refresh(chain, number, 0)
    for level in range(len(chain.levels)):
        chain.levels[level].missing = 0
    for task in chain.by_group:
        chain.levels[chain.rules.nodes[task].level].missing += chain.route_of[task] == NOWHERE
    for level in range(len(chain.levels)):
        chain.levels[level].saved = chain.levels[level].missing
    _keep_if_best(chain)
    _recentre(chain)


@inner_kernel
def _recentre(chain: GeneralChain) -> None:
    status = chain.status[0]
    recentre(status, chain.routes)
    for number in range(len(chain.routes)):
        rescore(chain, number)
    # While packing, levels that are known to fit stay in. The first that does not is worth most.
    worth = 0.0
    for number in range(1, len(chain.levels)):
        level = chain.levels[number]
        if status.is_packing:
            is_short = level.best > 0 or not status.has_best
            worth = LOWER_WORTH * worth if worth else status.site_prize * is_short
            level.target = len(chain.by_group) if worth else 0
        level.worth = worth


@inlined_kernel
def _adapt_prices(chain: GeneralChain, rise: float) -> None:
    """Prices settle where the whole plan keeps each kind of limit about half of the time."""
    status, up, down = chain.status[0], np.exp(rise), np.exp(-rise / len(chain.routes))
    for number in range(len(chain.routes)):
        route = chain.routes[number]
        is_late = route.late > 0 or route.finish > status.ceiling
        route.late_price = _within_bounds(route.late_price * (up if is_late else down))
        route.load_price = _within_bounds(route.load_price * (up if route.overload > 0 else down))
        route.range_price = _within_bounds(
            route.range_price * (up if route.overrange > 0 else down)
        )


@inlined_kernel
def _within_bounds(price: float) -> float:
    return min(max(price, LEAST_PRICE), MOST_PRICE)


@inner_kernel
def _keep_if_best(chain: GeneralChain) -> None:
    status, broken, gain, shortfall = chain.status[0], 0.0, 0, 0
    for number in range(len(chain.routes)):
        broken += excess(status, chain.routes[number]) + chain.routes[number].misplaced
    for number in range(len(chain.levels)):
        level = chain.levels[number]
        gain = gain or level.best - level.missing
        shortfall += level.missing > level.target
    tmax, distance = tmax_and_distance(chain.routes)
    if not shortfall:
        status.recent_tmax = min(status.recent_tmax, tmax + EXCESS_WEIGHT * broken)
    if broken > 0 or chain.levels[0].missing:
        return
    if status.has_best and (gain < 0 or (gain == 0 and not beats_best(status, tmax, distance))):
        return
    status.has_best, status.best_tmax, status.best_distance = True, tmax, distance
    for number in range(len(chain.levels)):
        level = chain.levels[number]
        level.best = level.missing
        if not (shortfall or status.is_packing):
            level.target = level.missing
    for number in range(len(chain.routes)):
        chain.routes[number].best_count = chain.routes[number].count
        for position in range(chain.routes[number].count + 2):
            chain.best[number, position] = chain.order[number, position]
