"""Routes as linked lists, and the energy that annealing lowers.

Tmax alone is flat: most changes leave it as it is. So the energy is a soft maximum, the sum over
routes of a steep convex function of the finish time. A route that finishes `softness` later than
another weighs about e times as much. A little of the distance is added, so that no route wanders.

A soft maximum alone would trade a later Tmax for slack elsewhere. So each route has a bias, like a
Lagrange multiplier, which falls while the route is not the last to finish.
"""

from typing import Any

import numpy as np

from fleetroute.common.compiled import inlined_kernel, inner_kernel
from fleetroute.solver.search.state import Chain

POWER = 16
CURVE_END = 20.0  # in softnesses; from here on the energy is straight, and cannot overflow


@inlined_kernel
def steepness(status: Any, route: Any, finish: float) -> tuple[float, float]:
    """(1 + x / 16) ** 16, which is near exp(x) but quicker, and its slope."""
    excess = finish + route.bias * status.softness - status.reference
    curved = min(excess, CURVE_END * status.softness)
    base = max(1.0 + curved / (POWER * status.softness), 0.0)
    square = base * base
    fourth = square * square
    slope = status.balance_weight * fourth * fourth * fourth * square * base
    return slope * (status.softness * base + excess - curved), slope


@inlined_kernel
def energy_of(status: Any, route: Any, finish: float, distance: float, load: float) -> float:
    balance = steepness(status, route, finish)[0]
    return balance + status.distance_weight * distance + status.load_weight * load


@inlined_kernel
def finish_without_waiting(route: Any, count: int, distance: float, work: float) -> float:
    if count == 0 and route.is_open:
        return 0.0
    return route.depart + distance * route.pace + work


@inlined_kernel
def keeps_limits(
    status: Any, route: Any, count: int, finish: float, distance: float, load: float
) -> bool:
    return (
        (count <= route.max_count)
        & (finish <= min(route.max_finish, status.ceiling))
        & (distance <= route.max_range)
        & (load <= route.capacity)
    )


@inlined_kernel
def link(chain: Chain, site: int, before: int) -> None:
    """Put `site` after the node `before`. The route then needs `rescore`."""
    nodes, distance = chain.nodes, chain.distance
    node, after = nodes[site], nodes[before].next
    node.prev, node.next, node.route = before, after, nodes[before].route
    nodes[before].next = nodes[after].prev = site
    route = chain.routes[node.route]
    route.distance += distance[before, site] + distance[site, after] - distance[before, after]
    route.work += node.service
    route.load += node.catch
    route.count += 1


@inlined_kernel
def unlink(chain: Chain, site: int) -> None:
    """Take `site` out of its route, which then needs `rescore`."""
    nodes, distance = chain.nodes, chain.distance
    node = nodes[site]
    before, after, route = node.prev, node.next, chain.routes[node.route]
    nodes[before].next, nodes[after].prev, node.route = after, before, -1
    route.distance -= distance[before, site] + distance[site, after] - distance[before, after]
    route.work -= node.service
    route.load -= node.catch
    route.count -= 1


@inlined_kernel
def rescore(chain: Chain, number: int) -> None:
    """Bring a route's finish, energy and feasibility in line with its sums."""
    status, route = chain.status[0], chain.routes[number]
    route.finish = finish_without_waiting(route, route.count, route.distance, route.work)
    if status.has_rules:
        _keep_time(chain, number)
    route.energy = energy_of(status, route, route.finish, route.distance, route.load)
    route.slope = steepness(status, route, route.finish)[1]
    fits = keeps_limits(status, route, route.count, route.finish, route.distance, route.load)
    is_broken = int(route.is_late or not fits)
    status.broken_count += is_broken - route.is_broken
    route.is_broken = is_broken


@inner_kernel
def _keep_time(chain: Chain, number: int) -> None:
    """Walk the route both ways, so that any insertion can be timed in constant time."""
    nodes, route = chain.nodes, chain.routes[number]
    here, time, is_late = route.start, route.depart, False
    while here != route.end:
        nodes[here].leave = time
        node = nodes[nodes[here].next]
        time += chain.distance[here, nodes[here].next] * route.pace
        is_late |= (time > node.latest) | ((node.only_route >= 0) & (node.only_route != number))
        time = max(time, node.earliest) + node.service
        here = nodes[here].next
    route.is_late = is_late
    if route.count or not route.is_open:
        route.finish = time

    after = nodes[here]
    after.tail_latest, after.tail_duration, after.tail_finish = np.inf, 0.0, 0.0
    while chain.status[0].has_windows and after.prev != route.start:
        node = nodes[after.prev]
        step = node.service + chain.distance[after.prev, here] * route.pace
        node.tail_latest = min(node.latest, after.tail_latest - step)
        node.tail_duration = step + after.tail_duration
        node.tail_finish = max(node.earliest + node.tail_duration, after.tail_finish)
        here, after = after.prev, node


@inner_kernel
def index_route(chain: Chain, number: int) -> None:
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
        after.worked, after.loaded = node.worked + after.service, node.loaded + after.catch
        here = chain.order[number, after.position] = node.next
        node = after
    route.count, route.distance = node.position - 1, node.sailed
    route.work, route.load = node.worked, node.loaded
    rescore(chain, number)


@inner_kernel
def save_route(chain: Chain, number: int, row: int) -> None:
    for position in range(chain.routes[number].count + 2):
        chain.scratch[row, position] = chain.order[number, position]


@inner_kernel
def restore_route(chain: Chain, number: int, row: int) -> None:
    position = 0
    while chain.scratch[row, position] != chain.routes[number].end:
        chain.nodes[chain.scratch[row, position]].next = chain.scratch[row, position + 1]
        position += 1
    index_route(chain, number)
