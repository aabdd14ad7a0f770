"""Running one chain for a while, and keeping the best plan that it passes within the limits."""

from fleetroute.common.compiled import inlined_kernel, inner_kernel
from fleetroute.solver.search.chain import (
    NOWHERE,
    Chain,
    allowance,
    exchange,
    move_within,
    read_order,
    rescore,
    ruin_and_recreate,
    tend_route,
    total_excess,
    uniform,
    write_tour,
)
from fleetroute.solver.search.energy import beats_best, recentre, totals
from fleetroute.solver.search.neighbours import choose_neighbour, choose_segments, choose_tours

MOVES_PER_ALLOWANCE = 4
LOWER_WORTH = 0.3  # of a site, against one of the next higher priority
EXCESS_WEIGHT = 3.0  # in comparing chains, against Tmax


def anneal(chain: Chain, steps: int) -> None:
    """Take `steps` ruin-and-recreate steps, in batches with segment moves between them.

    The first move after each batch is a swap of tours.
    """
    status, left = chain.status[0], steps
    _take_stock(chain)
    while left > 0:
        batch = min(left, status.steps_per_batch)
        left -= batch
        for _ in range(batch):
            if ruin_and_recreate(chain):
                _keep_if_best(chain)
        for number in range(len(chain.routes)):
            tend_route(chain, number, batch / steps)
        _keep_if_best(chain)
        allowed = 0.0
        for move in range(batch * status.moves_per_step):
            allowed = allowed if move % MOVES_PER_ALLOWANCE else allowance(chain)
            number, gap, other = choose_neighbour(chain)
            if move and (number == NOWHERE or chain.route_of[other] == NOWHERE):
                continue
            if move and number == chain.route_of[other] and uniform(chain) < status.within_chance:
                is_made = move_within(chain, number, gap, other, allowed)
            else:
                ours, theirs = (
                    choose_segments(chain, number, gap, other) if move else choose_tours(chain)
                )
                is_made = exchange(chain, ours, theirs, allowed)
            if is_made:
                _keep_if_best(chain)
        _recentre(chain)


@inlined_kernel
def _take_stock(chain: Chain) -> None:
    for task in chain.tasks:
        chain.route_of[task] = NOWHERE
    for number in range(len(chain.routes)):
        read_order(chain, number)
    for number in range(len(chain.levels)):
        chain.levels[number].missing = 0
    for task in chain.tasks:
        chain.levels[chain.traits[task].own_level].missing += chain.route_of[task] == NOWHERE
    for number in range(len(chain.levels)):
        chain.levels[number].saved = chain.levels[number].missing
    _keep_if_best(chain)
    _recentre(chain)


@inner_kernel
def _recentre(chain: Chain) -> None:
    status = chain.status[0]
    recentre(status, chain.routes)
    for number in range(len(chain.routes)):
        rescore(chain, number)
    # While packing, levels that are known to fit stay in. The first that does not is worth most.
    worth = 0.0
    for number in range(1, status.level_count):
        level = chain.levels[number]
        if status.is_packing:
            is_short = level.best > 0 or not status.has_best
            worth = LOWER_WORTH * worth if worth else status.site_prize * is_short
            level.target = len(chain.tasks) if worth else 0
        level.worth = worth


@inner_kernel
def _keep_if_best(chain: Chain) -> None:
    status, gain, shortfall = chain.status[0], 0, 0
    for number in range(status.level_count):
        level = chain.levels[number]
        gain = gain or level.best - level.missing
        shortfall += level.missing > level.target
    excess, (tmax, money, distance) = total_excess(chain), totals(chain.routes)
    score = money if status.by_money else tmax
    if not shortfall and not (status.by_money and excess):
        status.recent_score = min(status.recent_score, score + EXCESS_WEIGHT * excess)
    if excess > 0 or chain.levels[0].missing:
        return
    if status.has_best and (gain < 0 or (gain == 0 and not beats_best(status, score, distance))):
        return
    status.has_best, status.best_score, status.best_distance = True, score, distance
    for number in range(status.level_count):
        level = chain.levels[number]
        level.best = level.missing
        if not (shortfall or status.is_packing):
            level.target = level.missing
    for number in range(len(chain.routes)):
        chain.routes[number].best_count = chain.routes[number].count
        write_tour(chain, number, chain.best[number])
