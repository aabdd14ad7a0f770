"""Moves of whole segments, however long, each priced in constant time from running sums.

Cut k of a route is the leg from its position k to k + 1, and the segment (i, j) is what lies
between cuts i and j. Every route must be indexed. A move that passes is made, scored afresh, and
undone if it breaks a limit after all.
"""

from typing import NamedTuple

from fleetroute.common.compiled import inlined_kernel, inner_kernel
from fleetroute.solver.search.energy import PROHIBITIVE
from fleetroute.solver.search.plain.state import NOWHERE, PlainChain
from fleetroute.solver.search.plain.tours import (
    energy_of,
    finish_of,
    index_route,
    keeps_limits,
    restore_route,
    save_route,
)
from fleetroute.solver.search.rng import below, uniform

# A near site is mostly one of the nearest fifth. A thin tail reaches over gaps between clusters.
NEAR_SHARE, NEAR_POWER, TAIL_POWER = 0.2, 2, 16
# One draw picks the kind of move, so each of these includes the chances before it.
THIRD_CUT_AT_AN_END, THIRD_CUT_BY_A_NEAR_SITE = 0.05, 0.85  # else there are two cuts
SWAP_HEADS_OR_TAILS, SWAP_AS_MANY, SWAP_UP_TO_A_NEAR_SITE = 0.3, 0.45, 0.9  # else a plain move
LENGTH_POWER = 3  # short segments are the likelier
TAIL_ONLY_CHANCE = 0.5  # where two vessels swap tours


class Segment(NamedTuple):
    """Sites in a row, as they would be sailed from `first` to `last`."""

    first: int
    last: int
    size: int
    distance: float
    is_reversed: bool


@inner_kernel
def move_segments(chain: PlainChain, allowed: float) -> bool:
    """Try one move that makes a site the neighbour of a near one. Says whether it was made."""
    nodes, site_count = chain.nodes, chain.status[0].site_count
    node = below(chain, site_count + 2 * len(chain.routes))
    other = _near(chain, node)
    if nodes[node].route == NOWHERE or nodes[other].route == NOWHERE:
        return False
    cut = _cut_beside(chain, node)
    if nodes[node].route == nodes[other].route:
        return _try_within(chain, nodes[node].route, cut, other, allowed)
    return _try_between(chain, nodes[node].route, cut, other, allowed)


@inlined_kernel
def _near(chain: PlainChain, node: int) -> int:
    """One of the node's nearest sites, the nearer the likelier."""
    draw = uniform(chain)
    share = NEAR_SHARE * draw**NEAR_POWER + (1 - NEAR_SHARE) * draw**TAIL_POWER
    return chain.near[node, int(share * chain.near.shape[1])]


@inlined_kernel
def _cut_beside(chain: PlainChain, node: int) -> int:
    count = chain.routes[chain.nodes[node].route].count
    return min(max(chain.nodes[node].position - below(chain, 2), 0), count)


@inlined_kernel
def _try_within(chain: PlainChain, number: int, cut: int, other: int, allowed: float) -> bool:
    """Pick a second cut beside `other`, and perhaps a third beside a site near its loose end."""
    second = _cut_beside(chain, other)
    loose = chain.order[number, second + (chain.nodes[other].position == second)]
    partner, choice = _near(chain, loose), uniform(chain)
    if choice < THIRD_CUT_AT_AN_END:
        third = chain.routes[number].count * below(chain, 2)
    elif choice < THIRD_CUT_BY_A_NEAR_SITE and chain.nodes[partner].route == number:
        third = _cut_beside(chain, partner)
    else:
        third = second
    low, high = min(cut, second, third), max(cut, second, third)
    return reconnect(chain, number, low, cut + second + third - low - high, high, allowed)


@inlined_kernel
def _try_between(chain: PlainChain, number: int, cut: int, other: int, allowed: float) -> bool:
    """Pick a segment that begins at `other`, and what it is to replace at `cut`."""
    nodes, rival = chain.nodes, chain.nodes[other].route
    count, rival_count = chain.routes[number].count, chain.routes[rival].count
    is_forward, choice = below(chain, 2), uniform(chain)
    rival_cut = nodes[other].position - is_forward
    if choice < SWAP_HEADS_OR_TAILS:
        rival_far, far = rival_count * is_forward, count * below(chain, 2)
    else:
        longest = rival_count - rival_cut if is_forward else rival_cut
        length = 1 + int(uniform(chain) ** LENGTH_POWER * longest)
        rival_far = rival_cut + (length if is_forward else -length)
        partner = _near(chain, chain.order[rival, rival_far + 1 - is_forward])
        if choice < SWAP_AS_MANY:  # for vessels that are full
            far = min(max(cut + length * (2 * below(chain, 2) - 1), 0), count)
        elif choice < SWAP_UP_TO_A_NEAR_SITE and nodes[partner].route == number:
            far = _cut_beside(chain, partner)
        else:
            far = cut
    ours = number, min(cut, far), max(cut, far)
    theirs = rival, min(rival_cut, rival_far), max(rival_cut, rival_far)
    return exchange(chain, ours, theirs, allowed)


@inner_kernel
def swap_tours(chain: PlainChain, allowed: float) -> bool:
    """Try giving two vessels each other's sites. This also brings an idle vessel into use."""
    a, b = below(chain, len(chain.routes)), below(chain, len(chain.routes))
    ours, theirs = (a, 0, int(chain.routes[a].count)), (b, 0, int(chain.routes[b].count))
    if uniform(chain) < TAIL_ONLY_CHANCE:
        theirs = b, below(chain, theirs[2] + 1), theirs[2]
    return a != b and ours[2] + theirs[2] > 0 and exchange(chain, ours, theirs, allowed)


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
        restore_route(chain, number, 0)
        return False
    return True


@inner_kernel
def exchange(
    chain: PlainChain, ours: tuple[int, int, int], theirs: tuple[int, int, int], allowed: float
) -> bool:
    """Swap two segments, each a route and two cuts: 2-opt*, CROSS exchange, or a plain move."""
    incoming, our_change = _price_replacement(chain, ours, theirs)
    outgoing, their_change = _price_replacement(chain, theirs, ours)
    if our_change + their_change > allowed:
        return False
    status, a, b = chain.status[0], ours[0], theirs[0]
    old_energy, broken_before = chain.routes[a].energy + chain.routes[b].energy, status.broken_count
    save_route(chain, a, 0)
    save_route(chain, b, 1)
    _replace(chain, ours[0], ours[1], ours[2], incoming)
    _replace(chain, theirs[0], theirs[1], theirs[2], outgoing)
    index_route(chain, a)
    index_route(chain, b)
    change = chain.routes[a].energy + chain.routes[b].energy - old_energy
    if status.broken_count > broken_before or change > allowed:
        restore_route(chain, a, 0)
        restore_route(chain, b, 1)
        return False
    return True


@inlined_kernel
def _price_replacement(
    chain: PlainChain, old: tuple[int, int, int], new: tuple[int, int, int]
) -> tuple[Segment, float]:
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
def _replace(chain: PlainChain, number: int, i: int, j: int, segment: Segment) -> None:
    last = _splice(chain, chain.order[number, i], segment)
    chain.nodes[last].next = chain.order[number, j + 1]


@inner_kernel
def _splice(chain: PlainChain, before: int, segment: Segment) -> int:
    """Link the segment on after `before`, by `next` alone. Gives the new last node."""
    first, last = chain.nodes[segment.first], int(before)
    for step in range(segment.size):
        site = chain.order[first.route, first.position + (-step if segment.is_reversed else step)]
        chain.nodes[last].next = site
        last = site
    return last
