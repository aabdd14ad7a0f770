"""Where in the routes a site would add least energy. Each place is priced in constant time."""

import numpy as np

from fleetroute.common.compiled import inlined_kernel, inner_kernel
from fleetroute.solver.search.plain.state import NOWHERE, PlainChain
from fleetroute.solver.search.plain.tours import energy_of, finish_of, keeps_limits
from fleetroute.solver.search.rng import below, uniform

NEIGHBOURS_TRIED = 8
BLINK_CHANCE = 0.02  # of passing over the best place
WIDE_SEARCH_BUDGET = 12  # places tried, on average, for a site with no room beside its neighbours
LONGEST_RECRUIT = 100  # sites; a longer route is not worth walking


@inner_kernel
def best_place(
    chain: PlainChain, site: int, with_harbours: bool, is_lenient: bool
) -> tuple[int, float]:
    """The node after which `site` adds least energy, or NOWHERE, and that energy."""
    nodes, site_count = chain.nodes, chain.status[0].site_count
    best = NOWHERE, np.inf
    tried = 0
    for rank in range(chain.near.shape[1]):
        neighbour = chain.near[site, rank]
        if nodes[neighbour].route == NOWHERE:
            continue
        best = _better_place(chain, site, neighbour, best, is_lenient)
        best = _better_place(chain, site, nodes[neighbour].prev, best, is_lenient)
        tried += 1
        if tried >= NEIGHBOURS_TRIED and (best[0] != NOWHERE or tried >= 2 * NEIGHBOURS_TRIED):
            break
    if with_harbours or best[0] == NOWHERE:
        for number in range(len(chain.routes)):
            route = chain.routes[number]
            best = _better_place(chain, site, route.start, best, is_lenient)
            best = _better_place(chain, site, nodes[route.end].prev, best, is_lenient)
    if best[0] == NOWHERE and below(chain, site_count) < WIDE_SEARCH_BUDGET:
        for before in range(site_count):
            if nodes[before].route != NOWHERE:
                best = _better_place(chain, site, before, best, is_lenient)
    return best


@inner_kernel
def place_in_slack_route(chain: PlainChain, site: int) -> int:
    """The best place in a route with time to spare, however far off.

    No one site repays the trip to new grounds, but the others in the pool may then follow.
    """
    route = chain.routes[below(chain, len(chain.routes))]
    rival = chain.routes[below(chain, len(chain.routes))]
    route = rival if rival.slope < route.slope else route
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
    status, node, previous = chain.status[0], chain.nodes[site], chain.nodes[before]
    route, after = chain.routes[previous.route], previous.next
    inward, onward = chain.distance[before, site], chain.distance[site, after]
    detour = inward + onward - chain.distance[before, after]
    distance, count = route.distance + detour, route.count + 1
    finish = finish_of(route, count, distance, route.work + node.service)
    # The energy is convex, so its slope rules out most places cheaply.
    if route.slope * (finish - route.finish) + status.distance_weight * detour >= best[1]:
        return best
    if count > route.max_count:
        return best
    fits = keeps_limits(status, route, count, finish, distance)
    added = energy_of(status, route, finish, distance) - route.energy
    if (fits or is_lenient) and added < best[1] and uniform(chain) >= BLINK_CHANCE:
        return before, added
    return best
