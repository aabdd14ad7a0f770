"""Routes as linked lists with running sums."""

from typing import Any

from fleetroute.common.compiled import inlined_kernel, inner_kernel
from fleetroute.solver.search.energy import steepness
from fleetroute.solver.search.plain.state import PlainChain


@inlined_kernel
def energy_of(status: Any, route: Any, finish: float, distance: float) -> float:
    balance = steepness(status, route, finish)[0]
    return balance + status.distance_weight * distance


@inlined_kernel
def finish_of(route: Any, count: int, distance: float, work: float) -> float:
    if count == 0 and route.is_open:
        return 0.0
    return route.depart + distance * route.pace + work


@inlined_kernel
def keeps_limits(status: Any, route: Any, count: int, finish: float, distance: float) -> bool:
    return (count <= route.max_count) & (finish <= status.ceiling) & (distance <= status.longest)


@inlined_kernel
def link(chain: PlainChain, site: int, before: int) -> None:
    """Put `site` after the node `before`. The route then needs `rescore`."""
    nodes, distance = chain.nodes, chain.distance
    node, after = nodes[site], nodes[before].next
    node.prev, node.next, node.route = before, after, nodes[before].route
    nodes[before].next = nodes[after].prev = site
    route = chain.routes[node.route]
    route.distance += distance[before, site] + distance[site, after] - distance[before, after]
    route.work += node.service
    route.count += 1


@inlined_kernel
def unlink(chain: PlainChain, site: int) -> None:
    """Take `site` out of its route, which then needs `rescore`."""
    nodes, distance = chain.nodes, chain.distance
    node = nodes[site]
    before, after, route = node.prev, node.next, chain.routes[node.route]
    nodes[before].next, nodes[after].prev, node.route = after, before, -1
    route.distance -= distance[before, site] + distance[site, after] - distance[before, after]
    route.work -= node.service
    route.count -= 1


@inlined_kernel
def rescore(chain: PlainChain, number: int) -> None:
    """Bring a route's finish, energy and feasibility in line with its sums."""
    status, route = chain.status[0], chain.routes[number]
    route.finish = finish_of(route, route.count, route.distance, route.work)
    route.energy = energy_of(status, route, route.finish, route.distance)
    route.slope = steepness(status, route, route.finish)[1]
    fits = keeps_limits(status, route, route.count, route.finish, route.distance)
    is_broken = int(not fits)
    status.broken_count += is_broken - route.is_broken
    route.is_broken = is_broken


@inner_kernel
def index_route(chain: PlainChain, number: int) -> None:
    """Work out all else about a route from its `next` links, free of any rounding drift."""
    nodes, route = chain.nodes, chain.routes[number]
    here = chain.order[number, 0] = route.start
    node = nodes[here]
    node.route = number
    while here != route.end:
        after = nodes[node.next]
        after.prev, after.route, after.position = here, number, node.position + 1
        after.sailed = node.sailed + chain.distance[here, node.next]
        after.sailed_back = node.sailed_back + chain.distance[node.next, here]
        after.worked = node.worked + after.service
        here = chain.order[number, after.position] = node.next
        node = after
    route.count, route.distance = node.position - 1, node.sailed
    route.work = node.worked
    rescore(chain, number)


@inner_kernel
def save_route(chain: PlainChain, number: int, row: int) -> None:
    for position in range(chain.routes[number].count + 2):
        chain.scratch[row, position] = chain.order[number, position]


@inner_kernel
def restore_route(chain: PlainChain, number: int, row: int) -> None:
    position = 0
    while chain.scratch[row, position] != chain.routes[number].end:
        chain.nodes[chain.scratch[row, position]].next = chain.scratch[row, position + 1]
        position += 1
    index_route(chain, number)
