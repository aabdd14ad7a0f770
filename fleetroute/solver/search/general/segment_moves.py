"""Moves of whole segments. Each is priced from the logs' sums, and if it passes, made and walked.

The segment (i, j) of a route is what lies between its gaps i and j. Reversing one turns its lines.
"""

from typing import NamedTuple

import numpy as np

from fleetroute.common.compiled import inlined_kernel, inner_kernel
from fleetroute.solver.search.general.state import NOWHERE, GeneralChain
from fleetroute.solver.search.general.tours import energy_of, has_room, judge, leg, touch
from fleetroute.solver.search.rng import below, uniform
from fleetroute.solver.timing import over

NEAR_SHARE, NEAR_POWER, TAIL_POWER = 0.2, 2, 16  # mostly one of the nearest fifth
REVERSE_CHANCE = 0.4  # within a route
# One draw picks the kind of move, so each of these includes the chances before it.
SWAP_HEADS_OR_TAILS, SWAP_TRIP_ENDS, SWAP_AS_MANY, SWAP_UP_TO_A_NEAR_SITE = 0.15, 0.35, 0.45, 0.8
LENGTH_POWER = 4  # short segments are the likelier


class Span(NamedTuple):
    number: int
    i: int
    j: int


@inner_kernel
def move_segments(chain: GeneralChain, allowed: float) -> bool:
    """Try one move that makes a task the neighbour of a near one. Says whether it was made."""
    task = chain.by_group[below(chain, len(chain.by_group))]
    other = _near(chain, task)
    number, rival = chain.route_of[task], chain.route_of[other]
    if min(number, rival) == NOWHERE:
        return False
    is_forward, is_ours_forward = below(chain, 2), below(chain, 2)
    cut, rival_cut = chain.position[task] - 1 + is_ours_forward, chain.position[other] - is_forward
    if number == rival and uniform(chain) < REVERSE_CHANCE:
        rival_cut = chain.position[other] - 1 + is_ours_forward
        return reverse(chain, _span(number, cut, rival_cut), allowed)

    count, rival_count, choice = (
        chain.routes[number].count,
        chain.routes[rival].count,
        uniform(chain),
    )
    if choice < SWAP_HEADS_OR_TAILS:
        far, rival_far = count * is_ours_forward, rival_count * is_forward
    elif choice < SWAP_TRIP_ENDS:
        far = _trip_end(chain, number, cut, is_ours_forward)
        rival_far = _trip_end(chain, rival, rival_cut, is_forward)
    else:
        longest = rival_count - rival_cut if is_forward else rival_cut
        length = 1 + int(uniform(chain) ** LENGTH_POWER * longest)
        rival_far, far = rival_cut + (length if is_forward else -length), cut
        partner = _near(chain, chain.order[rival, rival_far + 1 - is_forward])
        if choice < SWAP_AS_MANY:
            far = min(max(cut + length * (2 * is_ours_forward - 1), 0), count)
        elif choice < SWAP_UP_TO_A_NEAR_SITE and chain.route_of[partner] == number:
            far = chain.position[partner] - below(chain, 2)
    return exchange(chain, _span(number, cut, far), _span(rival, rival_cut, rival_far), allowed)


@inner_kernel
def swap_tours(chain: GeneralChain, allowed: float) -> bool:
    """Try giving two vessels each other's sites. This also brings an idle vessel into use."""
    a, b = below(chain, len(chain.routes)), below(chain, len(chain.routes))
    count = chain.routes[b].count
    theirs = _span(b, below(chain, count + 1) * below(chain, 2), count)
    if a == b:
        return reverse(chain, theirs, allowed)
    return exchange(chain, _span(a, 0, chain.routes[a].count), theirs, allowed)


@inner_kernel
def reverse(chain: GeneralChain, span: Span, allowed: float) -> bool:
    number, i, j = span
    if i == j:
        return False
    detour = _bridge(chain, span, span, True) - _bridge(chain, span, span, False)
    if _least_change(chain, number, detour, 0.0, 0.0) > allowed:
        return False
    touch(chain, number)
    _copy(chain, span, True, number, i)
    return judge(chain, allowed)


@inner_kernel
def exchange(chain: GeneralChain, ours: Span, theirs: Span, allowed: float) -> bool:
    """Swap two segments, of which one may be empty, each the better way round."""
    if ours.number == theirs.number and ours.i > theirs.i:
        ours, theirs = theirs, ours
    a, b, growth = ours.number, theirs.number, (theirs.j - theirs.i) - (ours.j - ours.i)
    if (a == b and ours.j >= theirs.i) or (ours.i == ours.j and theirs.i == theirs.j):
        return False
    turn_theirs, our_detour = _better_way(chain, ours, theirs)
    turn_ours, their_detour = _better_way(chain, theirs, ours)
    if a == b:
        change = _least_change(chain, a, our_detour + their_detour, 0.0, 0.0)
    else:
        if not (has_room(chain, a, growth) and has_room(chain, b, -growth)):
            return False
        (our_lines, our_work), (their_lines, their_work) = _work(chain, ours), _work(chain, theirs)
        lines, work = their_lines - our_lines, their_work - our_work
        change = _least_change(chain, a, our_detour, lines, work)
        change += _least_change(chain, b, their_detour, -lines, -work)
    if change > allowed:
        return False

    touch(chain, a)
    touch(chain, b)
    end = _copy(chain, theirs, turn_theirs, a, ours.i)
    if a == b:
        _copy(chain, ours, turn_ours, a, _copy(chain, _span(a, ours.j, theirs.i), False, a, end))
    else:
        _copy(chain, _span(a, ours.j, chain.routes[a].count + 1), False, a, end)
        end = _copy(chain, ours, turn_ours, b, theirs.i)
        _copy(chain, _span(b, theirs.j, chain.routes[b].count + 1), False, b, end)
        chain.routes[a].count += growth
        chain.routes[b].count -= growth
    return judge(chain, allowed)


@inner_kernel
def turn_lines(chain: GeneralChain, number: int) -> bool:
    """Give each line of a route the direction that makes it shortest, by dynamic programming."""
    nodes, order, count = chain.rules.nodes, chain.order[number], chain.routes[number].count
    kept, turned, before, before_turned = 0.0, np.inf, order[0], order[0]
    for position in range(1, count + 2):
        node = order[position]
        twin = nodes[node].twin if position <= count else node
        to_kept = kept + leg(chain, before, node), turned + leg(chain, before_turned, node)
        to_turned = kept + leg(chain, before, twin), turned + leg(chain, before_turned, twin)
        # Bit 0: whether the one before is turned, if this one is kept. Bit 1: if it is turned.
        chain.choices[position] = (to_kept[1] < to_kept[0]) + 2 * (to_turned[1] < to_turned[0])
        kept, turned, before, before_turned = min(to_kept), min(to_turned), node, twin
    end = chain.log[number, count + 1]
    if kept > (end.sailed - end.on_lines) * (1 - 1e-9):
        return False
    touch(chain, number)
    is_turned = 0
    for position in range(count, 0, -1):
        is_turned = chain.choices[position + 1] >> is_turned & 1
        if is_turned:
            order[position] = nodes[order[position]].twin
    return judge(chain, 0.0)


@inlined_kernel
def _span(number: int, one: int, other: int) -> Span:
    return Span(number, min(one, other), max(one, other))


@inlined_kernel
def _near(chain: GeneralChain, node: int) -> int:
    """One of the node's nearest tasks, the nearer the likelier."""
    draw, count = uniform(chain), chain.near.shape[1]
    share = NEAR_SHARE * draw**NEAR_POWER + (1 - NEAR_SHARE) * draw**TAIL_POWER
    return chain.near[chain.rules.nodes[node].site, min(1 + int(share * count), count - 1)]


@inlined_kernel
def _trip_end(chain: GeneralChain, number: int, gap: int, is_forward: int) -> int:
    trip = chain.trips[number, chain.trip_at[number, gap]]
    return trip.last - 1 if is_forward else trip.first


@inlined_kernel
def _bridge(chain: GeneralChain, old: Span, new: Span, is_reversed: bool) -> float:
    """The distance between activities across `old`, were `new` in its place."""
    before, after = chain.order[old.number, old.i], chain.order[old.number, old.j + 1]
    if new.i == new.j:
        return leg(chain, before, after)
    head, tail = chain.log[new.number, new.i + 1], chain.log[new.number, new.j]
    first, last = head.node, tail.node
    within = (tail.sailed - tail.on_lines) - (head.sailed - head.on_lines)
    if is_reversed:
        first, last = chain.rules.nodes[last].twin, chain.rules.nodes[first].twin
        within += chain.longer_back[new.number, new.j] - chain.longer_back[new.number, new.i + 1]
    return leg(chain, before, first) + within + leg(chain, last, after)


@inlined_kernel
def _better_way(chain: GeneralChain, old: Span, new: Span) -> tuple[bool, float]:
    """Whether `new` is to be reversed in place of `old`, and the distance that it then adds."""
    kept, turned = _bridge(chain, old, new, False), _bridge(chain, old, new, True)
    # Where time has a direction, the shorter way round is often not the better.
    is_reversed = turned < kept and not (chain.status[0].is_timed and below(chain, 2))
    return is_reversed, (turned if is_reversed else kept) - _bridge(chain, old, old, False)


@inlined_kernel
def _work(chain: GeneralChain, span: Span) -> tuple[float, float]:
    """The segment's distance on lines, and its time at work."""
    before, last = chain.log[span.number, span.i], chain.log[span.number, span.j]
    return last.on_lines - before.on_lines, last.worked - before.worked


@inlined_kernel
def _least_change(
    chain: GeneralChain, number: int, detour: float, lines: float, work: float
) -> float:
    """The change of energy if the waits stay as they are, and no trip or window is broken."""
    status, route, vessel = chain.status[0], chain.routes[number], chain.rules.vessels[number]
    finish = max(route.finish, vessel.depart) + detour / vessel.speed + work
    if status.has_foul_weather:  # another order may spare all the waiting
        finish -= chain.log[number, route.count + 1].waited
    late = route.late_price * over(finish - vessel.depart, vessel.max_duration)
    energy = energy_of(status, route, finish, route.distance + detour + lines)
    return energy + late + status.balance_weight * route.strain - route.energy


@inner_kernel
def _copy(chain: GeneralChain, span: Span, is_reversed: bool, number: int, gap: int) -> int:
    """Write a saved segment into a route after a gap. Gives the gap at its end."""
    saved = chain.saved[span.number]
    for step in range(span.j - span.i):
        node = saved[span.j - step if is_reversed else span.i + 1 + step]
        chain.order[number, gap + 1 + step] = chain.rules.nodes[node].twin if is_reversed else node
    return gap + span.j - span.i
