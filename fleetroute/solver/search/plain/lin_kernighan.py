"""A Lin-Kernighan descent within one route, for the flaws in a long route that a ruin cannot reach.

A try drops the leg after `anchor` and walks its loose end through a chain of reversals, each of
which joins that end to a near site, for as long as the legs dropped outweigh the legs added. The
best state on the way is kept. Gains are reckoned as if distances were symmetric, so the
route is then scored in full, and restored if it is no better.
"""

from fleetroute.common.compiled import inlined_kernel, inner_kernel
from fleetroute.solver.search.chain import below, tend_route, uniform
from fleetroute.solver.search.plain.links import PlainChain, index_route, read_tour, save_route

SHORTEST_POLISHED, SITES_PER_TRY = 40, 24
DEEPEST = 16  # reversals in one try
NEIGHBOURS_TRIED = 10
TOURNAMENT = 8  # legs drawn for each try, of which the longest is dropped
NO_CHOICE = -1


@tend_route.register
def _tend_route(chain: PlainChain, number: int, share: float) -> None:
    index_route(chain, number)
    if chain.routes[number].count >= SHORTEST_POLISHED:
        polish(chain, number, chain.routes[number].count // SITES_PER_TRY)


@inner_kernel
def polish(chain: PlainChain, number: int, tries: int) -> bool:
    """Shorten an indexed route if some tries can. Says whether they did."""
    route, order = chain.routes[number], chain.order[number]
    old_energy, broken_before = route.energy, chain.status[0].broken_count
    save_route(chain, number, 0)
    gain = 0.0
    for _ in range(tries):
        cut, longest = 0, -1.0
        for _ in range(1 + below(chain, TOURNAMENT)):
            drawn = below(chain, route.count + 1)
            if chain.distance[order[drawn], order[drawn + 1]] > longest:
                cut, longest = drawn, chain.distance[order[drawn], order[drawn + 1]]
        side = below(chain, 2)
        gain += _walk(chain, number, order[cut + side], order[cut + 1 - side])
    if gain == 0:
        return False
    read_tour(chain, number, order)
    if chain.status[0].broken_count > broken_before or route.energy > old_energy:
        read_tour(chain, number, chain.scratch[0])
        return False
    return True


@inlined_kernel
def _walk(chain: PlainChain, number: int, anchor: int, loose: int) -> float:
    """One try. Gives what it gained, which is 0 if the route is as before."""
    flips = chain.flips
    open_gain = _leg(chain, anchor, loose)
    best_gain, best_depth, depth = 1e-9 * open_gain, 0, 0
    while depth < DEEPEST:
        step = _position(chain, loose, depth) - _position(chain, anchor, depth)
        partner, freed = _choose(chain, number, loose, step, open_gain, depth)
        if partner == NO_CHOICE:
            break
        # The legs anchor-loose and freed-partner give way to anchor-freed and loose-partner.
        here, there = _position(chain, loose, depth), _position(chain, freed, depth)
        if (there - here) * step < 0:
            here, there = here - step, there + step
        flips[depth, 0], flips[depth, 1] = min(here, there), max(here, there)
        flips[depth, 2] = partner
        depth += 1
        open_gain += _leg(chain, freed, partner) - _leg(chain, loose, partner)
        loose = freed
        if open_gain - _leg(chain, anchor, loose) > best_gain:
            best_gain, best_depth = open_gain - _leg(chain, anchor, loose), depth
    for level in range(best_depth):
        _reverse(chain, number, flips[level, 0], flips[level, 1])
    return best_gain if best_depth else 0.0


@inlined_kernel
def _choose(
    chain: PlainChain, number: int, loose: int, step: int, open_gain: float, depth: int
) -> tuple[int, int]:
    """The near site to join the loose end to, and the neighbour that this frees from it."""
    best, most = (NO_CHOICE, NO_CHOICE), -1e300
    for rank in range(1, min(1 + NEIGHBOURS_TRIED, chain.near.shape[1])):
        partner = int(chain.near[loose, rank])
        added = chain.distance[loose, partner]
        if added >= open_gain:
            break
        is_used = chain.route_of[partner] != number or partner == loose
        for level in range(depth):
            is_used |= chain.flips[level, 2] == partner
        if is_used:
            continue
        position = _position(chain, partner, depth)
        if abs(position - _position(chain, loose, depth)) == 1:
            continue
        freed = _node_at(chain, number, position - step, depth)
        # Some chance at the first levels stands in for backtracking.
        promise = _leg(chain, freed, partner) - added
        if depth < 2:
            promise += open_gain * uniform(chain)
        if promise > most:
            best, most = (partner, freed), promise
    return best


@inlined_kernel
def _position(chain: PlainChain, node: int, depth: int) -> int:
    """Where a node would be after the first `depth` reversals, which are not made until kept."""
    position = int(chain.position[node])
    for level in range(depth):
        position = _mirrored(chain, position, level)
    return position


@inlined_kernel
def _node_at(chain: PlainChain, number: int, position: int, depth: int) -> int:
    for level in range(depth - 1, -1, -1):
        position = _mirrored(chain, position, level)
    return int(chain.order[number, position])


@inlined_kernel
def _mirrored(chain: PlainChain, position: int, level: int) -> int:
    low, high = chain.flips[level, 0], chain.flips[level, 1]
    return low + high - position if (low <= position) & (position <= high) else position


@inlined_kernel
def _leg(chain: PlainChain, a: int, b: int) -> float:
    """The lesser way round, which for an open route's end is nothing."""
    return min(chain.distance[a, b], chain.distance[b, a])


@inner_kernel
def _reverse(chain: PlainChain, number: int, low: int, high: int) -> None:
    order = chain.order[number]
    while low < high:
        order[low], order[high] = order[high], order[low]
        chain.position[order[low]], chain.position[order[high]] = low, high
        low, high = low + 1, high - 1
