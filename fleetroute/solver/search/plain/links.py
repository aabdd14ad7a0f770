"""Routes as doubly linked lists with running sums.

Nodes are numbered afresh: the sites first, with near ones close together in memory, then a start
for each vessel, then an end for each. An open route's end is no distance from anywhere. `order`,
`position` and the nodes' sums are as of a route's last `index_route`.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.compiled import inlined_kernel, inner_kernel
from fleetroute.solver.rules import Real, Records, Whole, record
from fleetroute.solver.search.chain import (
    NOWHERE,
    ROUTE_FIELDS,
    STATUS_FIELDS,
    read_order,
    rescore,
    total_excess,
    write_tour,
)
from fleetroute.solver.search.energy import steepness

NODE = record(
    next=Whole,
    prev=Whole,
    service=Real,
    # Sums from the start up to and including this node.
    sailed=Real,
    sailed_back=Real,  # with each leg sailed in reverse
    worked=Real,
)
ROUTE = record(
    **ROUTE_FIELDS,
    start=Whole,
    end=Whole,
    max_count=Whole,
    is_open=Whole,  # it stops at its last site
    is_broken=Whole,  # it breaks some limit
    pace=Real,  # time for a unit of distance
    depart=Real,
    work=Real,
)
STATUS = record(
    **STATUS_FIELDS,
    broken_count=Whole,
    longest=Real,  # distance of a route; one with a missing leg is longer
)


class PlainChain(NamedTuple):
    """A `Chain`, and from `nodes` on, its own."""

    distance: Floats
    tasks: Ints
    near: Ints
    traits: Records
    status: Records
    random: NDArray[np.uint64]
    routes: Records
    levels: Records
    route_of: Ints
    position: Ints
    pool: Records
    touched: Ints
    order: Ints
    best: Ints
    nodes: Records
    scratch: Ints  # two rows, each long enough for any route
    flips: Ints  # for each reversal of the polish: its two ends, and the site that it joined to


@inlined_kernel
def energy_of(status: Any, route: Any, finish: float, distance: float) -> float:
    return steepness(status, route, finish)[0] + status.distance_weight * distance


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
    node.prev, node.next, chain.route_of[site] = before, after, chain.route_of[before]
    nodes[before].next = nodes[after].prev = site
    route = chain.routes[chain.route_of[site]]
    route.distance += distance[before, site] + distance[site, after] - distance[before, after]
    route.work += node.service
    route.count += 1


@inlined_kernel
def unlink(chain: PlainChain, site: int) -> None:
    """Take `site` out of its route, which then needs `rescore`."""
    nodes, distance = chain.nodes, chain.distance
    before, after, route = nodes[site].prev, nodes[site].next, chain.routes[chain.route_of[site]]
    nodes[before].next, nodes[after].prev, chain.route_of[site] = after, before, NOWHERE
    route.distance -= distance[before, site] + distance[site, after] - distance[before, after]
    route.work -= nodes[site].service
    route.count -= 1


@rescore.register
def _rescore(chain: PlainChain, number: int) -> None:
    status, route = chain.status[0], chain.routes[number]
    route.finish = finish_of(route, route.count, route.distance, route.work)
    route.energy = energy_of(status, route, route.finish, route.distance)
    route.slope = steepness(status, route, route.finish)[1]
    is_broken = int(not keeps_limits(status, route, route.count, route.finish, route.distance))
    status.broken_count += is_broken - route.is_broken
    route.is_broken = is_broken


@total_excess.register
def _total_excess(chain: PlainChain) -> float:
    return np.inf if chain.status[0].broken_count else 0.0


@inner_kernel
def index_route(chain: PlainChain, number: int) -> None:
    """Work out all else about a route from its `next` links, free of any rounding drift."""
    nodes, route = chain.nodes, chain.routes[number]
    here, position = route.start, 0
    chain.route_of[here] = number
    while here != route.end:
        node, following = nodes[here], nodes[here].next
        after, position = nodes[following], position + 1
        after.prev, chain.route_of[following], chain.position[following] = here, number, position
        after.sailed = node.sailed + chain.distance[here, following]
        after.sailed_back = node.sailed_back + chain.distance[following, here]
        after.worked = node.worked + after.service
        here = chain.order[number, position] = following
    route.count, route.distance, route.work = position - 1, nodes[here].sailed, nodes[here].worked
    rescore(chain, number)


@inner_kernel
def read_tour(chain: PlainChain, number: int, row: Ints) -> None:
    position = 0
    while row[position] != chain.routes[number].end:
        chain.nodes[row[position]].next = row[position + 1]
        position += 1
    index_route(chain, number)


@read_order.register
def _read_order(chain: PlainChain, number: int) -> None:
    read_tour(chain, number, chain.order[number])


@write_tour.register
def _write_tour(chain: PlainChain, number: int, row: Ints) -> None:
    node = chain.routes[number].start
    for position in range(chain.routes[number].count + 2):
        row[position], node = node, chain.nodes[node].next


@inner_kernel
def save_route(chain: PlainChain, number: int, row: int) -> None:
    """An indexed route, for `read_tour` to restore."""
    for position in range(chain.routes[number].count + 2):
        chain.scratch[row, position] = chain.order[number, position]
