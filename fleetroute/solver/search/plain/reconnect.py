"""Moves of whole segments, however long, each priced in constant time from running sums.

Every route must be indexed. A move that passes is made, scored afresh, and undone if it breaks a
limit after all.
"""

from typing import NamedTuple

from fleetroute.common.compiled import inlined_kernel, inner_kernel
from fleetroute.solver.search.chain import Span, below, exchange, move_within, trip_end, uniform
from fleetroute.solver.search.energy import PROHIBITIVE
from fleetroute.solver.search.neighbours import gap_beside, near_task
from fleetroute.solver.search.plain.links import (
    PlainChain,
    energy_of,
    finish_of,
    index_route,
    keeps_limits,
    read_tour,
    save_route,
)

# One draw picks the kind of move, so the second includes the first. Otherwise there are two cuts.
THIRD_CUT_AT_AN_END, THIRD_CUT_BY_A_NEAR_SITE = 0.05, 0.85


class Segment(NamedTuple):
    """Sites in a row, as they would be sailed from `first` to `last`."""

    first: int
    last: int
    size: int
    distance: float
    is_reversed: bool


@trip_end.register
def _trip_end(chain: PlainChain, number: int, gap: int, is_forward: int) -> int:
    return is_forward * chain.routes[number].count


@move_within.register
def _move_within(chain: PlainChain, number: int, gap: int, other: int, allowed: float) -> bool:
    """Pick a second cut beside `other`, and perhaps a third beside a site near its loose end."""
    second = gap_beside(chain, other)
    loose = chain.order[number, second + (chain.position[other] == second)]
    partner, choice = near_task(chain, loose), uniform(chain)
    if choice < THIRD_CUT_AT_AN_END:
        third = chain.routes[number].count * below(chain, 2)
    elif choice < THIRD_CUT_BY_A_NEAR_SITE and chain.route_of[partner] == number:
        third = gap_beside(chain, partner)
    else:
        third = second
    low, high = min(gap, second, third), max(gap, second, third)
    return reconnect(chain, number, low, gap + second + third - low - high, high, allowed)


@inlined_kernel
def reconnect(chain: PlainChain, number: int, i: int, j: int, k: int, allowed: float) -> bool:
    """The best way to join a route again after cuts i <= j <= k: 2-opt, Or-opt and 3-opt."""
    if k - i < 2:
        return False
    if j == i:
        j = k
    status, route = chain.status[0], chain.routes[number]
    before, after = chain.order[number, i], chain.order[number, k + 1]
    a, b = _segment(chain, number, i, j, False), _segment(chain, number, j, k, False)
    turned_a, turned_b = _segment(chain, number, i, j, True), _segment(chain, number, j, k, True)
    best = turned_a, turned_b
    least = _bridge(chain, before, turned_a, turned_b, after)
    if j < k:
        if k - i == 2:
            least = PROHIBITIVE  # turning single sites changes nothing
        for pair in ((b, a), (turned_b, a), (b, turned_a)):
            distance = _bridge(chain, before, pair[0], pair[1], after)
            if distance < least:
                least, best = distance, pair
    distance = route.distance + least - (chain.nodes[after].sailed - chain.nodes[before].sailed)
    finish = finish_of(route, route.count, distance, route.work)
    old_energy, broken_before = route.energy, status.broken_count
    if energy_of(status, route, finish, distance) - old_energy > allowed:
        return False

    save_route(chain, number, 0)
    chain.nodes[_splice(chain, _splice(chain, before, best[0]), best[1])].next = after
    index_route(chain, number)
    if status.broken_count > broken_before or route.energy - old_energy > allowed:
        read_tour(chain, number, chain.scratch[0])
        return False
    return True


@exchange.register
def _exchange(chain: PlainChain, ours: Span, theirs: Span, allowed: float) -> bool:
    if ours.number == theirs.number:
        return False
    incoming, our_change = _price_replacement(chain, ours, theirs)
    outgoing, their_change = _price_replacement(chain, theirs, ours)
    if our_change + their_change > allowed:
        return False
    status, a, b = chain.status[0], ours.number, theirs.number
    old_energy, broken_before = chain.routes[a].energy + chain.routes[b].energy, status.broken_count
    save_route(chain, a, 0)
    save_route(chain, b, 1)
    _replace(chain, ours, incoming)
    _replace(chain, theirs, outgoing)
    index_route(chain, a)
    index_route(chain, b)
    change = chain.routes[a].energy + chain.routes[b].energy - old_energy
    if status.broken_count > broken_before or change > allowed:
        read_tour(chain, a, chain.scratch[0])
        read_tour(chain, b, chain.scratch[1])
        return False
    return True


@inlined_kernel
def _price_replacement(chain: PlainChain, old: Span, new: Span) -> tuple[Segment, float]:
    """The new segment the better way round, and the energy it adds in place of the old one."""
    (number, i, j), (source, k, m) = old, new
    status, nodes, route = chain.status[0], chain.nodes, chain.routes[number]
    before, after = chain.order[number, i], chain.order[number, j + 1]
    nothing = _segment(chain, number, i, i, False)
    segment, turned = _segment(chain, source, k, m, False), _segment(chain, source, k, m, True)
    bridge = _bridge(chain, before, segment, nothing, after)
    turned_bridge = _bridge(chain, before, turned, nothing, after)
    if turned_bridge < bridge:
        segment, bridge = turned, turned_bridge

    head, gone = nodes[before], nodes[chain.order[number, j]]
    low, high = nodes[chain.order[source, k]], nodes[chain.order[source, m]]
    count = route.count - (j - i) + (m - k)
    distance = route.distance - (nodes[after].sailed - head.sailed) + bridge
    work = route.work - (gone.worked - head.worked) + (high.worked - low.worked)
    finish = finish_of(route, count, distance, work)
    if not keeps_limits(status, route, count, finish, distance):
        return segment, PROHIBITIVE
    return segment, energy_of(status, route, finish, distance) - route.energy


@inlined_kernel
def _segment(chain: PlainChain, number: int, i: int, j: int, is_reversed: bool) -> Segment:
    first, last = int(chain.order[number, i + 1]), int(chain.order[number, j])
    if is_reversed:
        distance = chain.nodes[last].sailed_back - chain.nodes[first].sailed_back
        return Segment(last, first, j - i, distance, True)
    return Segment(first, last, j - i, chain.nodes[last].sailed - chain.nodes[first].sailed, False)


@inlined_kernel
def _bridge(chain: PlainChain, before: int, a: Segment, b: Segment, after: int) -> float:
    """The distance from `before` through both segments, of which either may be empty."""
    here, distance = int(before), 0.0
    if a.size:
        here, distance = a.last, chain.distance[here, a.first] + a.distance
    if b.size:
        here, distance = b.last, distance + chain.distance[here, b.first] + b.distance
    return distance + chain.distance[here, after]


@inlined_kernel
def _replace(chain: PlainChain, old: Span, segment: Segment) -> None:
    last = _splice(chain, chain.order[old.number, old.i], segment)
    chain.nodes[last].next = chain.order[old.number, old.j + 1]


@inner_kernel
def _splice(chain: PlainChain, before: int, segment: Segment) -> int:
    """Link the segment on after `before`, by `next` alone. Gives the new last node."""
    number, first, last = chain.route_of[segment.first], chain.position[segment.first], int(before)
    for step in range(segment.size):
        site = chain.order[number, first + (-step if segment.is_reversed else step)]
        chain.nodes[last].next = site
        last = site
    return last
