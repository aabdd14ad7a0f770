"""Moves of whole segments. Each is priced from the logs' sums, and if it passes, made and walked.

Reversing a segment turns its lines.
"""

import numpy as np

from fleetroute.common.compiled import inlined_kernel, inner_kernel
from fleetroute.solver.limits import Use, voyage_excess
from fleetroute.solver.search.chain import (
    Span,
    below,
    exchange,
    move_within,
    rescore,
    tend_route,
    trip_end,
    uniform,
)
from fleetroute.solver.search.energy import PROHIBITIVE
from fleetroute.solver.search.general.logs import GeneralChain, has_room, judge, leg, touch
from fleetroute.solver.search.general.prices import adapt_prices, energy_of, money_energy, priced
from fleetroute.solver.search.neighbours import span

WHOLE_TAIL_CHANCE = 0.05  # of a reversal that goes on to the end


@tend_route.register
def _tend_route(chain: GeneralChain, number: int, share: float) -> None:
    if chain.status[0].has_lines:
        turn_lines(chain, number)
    adapt_prices(chain.status[0], chain.routes[number], len(chain.routes), share)
    rescore(chain, number)


@move_within.register
def _move_within(chain: GeneralChain, number: int, gap: int, other: int, allowed: float) -> bool:
    """A reversal, on whichever side of the near task is the shorter."""
    position, count = chain.position[other], chain.routes[number].count
    segment, turned = span(number, gap, position), span(number, gap, position - 1)
    if uniform(chain) < WHOLE_TAIL_CHANCE:
        segment = turned = span(number, gap, count)
    detour, other_detour = _reversal(chain, segment), _reversal(chain, turned)
    if other_detour < detour:
        segment, detour = turned, other_detour
    if detour == np.inf or _least_change(chain, number, detour, 0.0, 0.0) > allowed:
        return False
    touch(chain, number)
    _copy(chain, segment, True, number, segment.i)
    return judge(chain, allowed)


@inlined_kernel
def _reversal(chain: GeneralChain, segment: Span) -> float:
    """The distance that it adds, or inf if it changes nothing."""
    first = chain.order[segment.number, segment.j]
    is_point = segment.j == segment.i + 1 and chain.rules.nodes[first].twin == first
    if segment.i == segment.j or is_point:
        return np.inf
    return _bridge(chain, segment, segment, True) - _bridge(chain, segment, segment, False)


@exchange.register
def _exchange(chain: GeneralChain, ours: Span, theirs: Span, allowed: float) -> bool:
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
        change += _hire(chain, ours, theirs) + _hire(chain, theirs, ours)
    if change > allowed:
        return False

    touch(chain, a)
    touch(chain, b)
    end = _copy(chain, theirs, turn_theirs, a, ours.i)
    if a == b:
        _copy(chain, ours, turn_ours, a, _copy(chain, span(a, ours.j, theirs.i), False, a, end))
    else:
        _copy(chain, span(a, ours.j, chain.routes[a].count + 1), False, a, end)
        end = _copy(chain, ours, turn_ours, b, theirs.i)
        _copy(chain, span(b, theirs.j, chain.routes[b].count + 1), False, b, end)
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
        to_kept = (
            kept + leg(chain, number, before, node),
            turned + leg(chain, number, before_turned, node),
        )
        to_turned = (
            kept + leg(chain, number, before, twin),
            turned + leg(chain, number, before_turned, twin),
        )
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


@trip_end.register
def _trip_end(chain: GeneralChain, number: int, gap: int, is_forward: int) -> int:
    trip = chain.trips[number, chain.trip_at[number, gap]]
    return trip.last - 1 if is_forward else trip.first


@inlined_kernel
def _bridge(chain: GeneralChain, old: Span, new: Span, is_reversed: bool) -> float:
    """The distance between activities across `old`, were `new` in its place."""
    number = old.number
    before, after = chain.order[number, old.i], chain.order[number, old.j + 1]
    if new.i == new.j:
        return leg(chain, number, before, after)
    head, tail = chain.log[new.number, new.i + 1], chain.log[new.number, new.j]
    first, last = head.node, tail.node
    within = (tail.sailed - tail.on_lines) - (head.sailed - head.on_lines)
    if is_reversed:
        first, last = chain.rules.nodes[last].twin, chain.rules.nodes[first].twin
        within += chain.longer_back[new.number, new.j] - chain.longer_back[new.number, new.i + 1]
    return leg(chain, number, before, first) + within + leg(chain, number, last, after)


@inlined_kernel
def _better_way(chain: GeneralChain, old: Span, new: Span) -> tuple[bool, float]:
    """Whether `new` is to be reversed in place of `old`, and the distance that it then adds."""
    kept, turned = _bridge(chain, old, new, False), _bridge(chain, old, new, True)
    # Where time has a direction, the shorter way round is often not the better.
    is_reversed = turned < kept and not (chain.status[0].is_timed and below(chain, 2))
    return is_reversed, (turned if is_reversed else kept) - _bridge(chain, old, old, False)


@inlined_kernel
def _work(chain: GeneralChain, segment: Span) -> tuple[float, float]:
    """The segment's distance on lines, and its time at work."""
    before, last = chain.log[segment.number, segment.i], chain.log[segment.number, segment.j]
    return last.on_lines - before.on_lines, last.worked - before.worked


@inlined_kernel
def _hire(chain: GeneralChain, old: Span, new: Span) -> float:
    """The energy that comes of the vessel's new number of sites."""
    route, vessel = chain.routes[old.number], chain.rules.vessels[old.number]
    gone, come = chain.log[old.number], chain.log[new.number]
    count = route.site_count - (gone[old.j].site_count - gone[old.i].site_count)
    count += come[new.j].site_count - come[new.i].site_count
    if count > vessel.max_sites:
        return PROHIBITIVE
    hired = int(count > 0) - int(route.site_count > 0)
    return chain.status[0].money_weight * vessel.cost_if_used * hired


@inlined_kernel
def _least_change(
    chain: GeneralChain, number: int, detour: float, lines: float, work: float
) -> float:
    """The change of energy if the waits stay as they are, and no trip or window is broken."""
    status, route, vessel = chain.status[0], chain.routes[number], chain.rules.vessels[number]
    finish = max(route.finish, vessel.depart) + detour / vessel.speed + work
    if status.has_breaks:  # another order may spare all the waiting
        finish -= chain.log[number, route.count + 1].waited
    distance = route.distance + detour + lines
    broken = voyage_excess(None, vessel, Use(0.0, distance, finish - route.departed))
    energy = energy_of(status, route, finish, distance) + priced(status, route, broken)
    energy += money_energy(status, vessel, detour + lines, detour / vessel.speed + work)
    energy += status.money_weight * route.money + status.balance_weight * route.strain
    return energy - route.energy


@inner_kernel
def _copy(chain: GeneralChain, segment: Span, is_reversed: bool, number: int, gap: int) -> int:
    """Write a saved segment into a route after a gap. Gives the gap at its end."""
    saved = chain.saved[segment.number]
    for step in range(segment.j - segment.i):
        node = saved[segment.j - step if is_reversed else segment.i + 1 + step]
        chain.order[number, gap + 1 + step] = chain.rules.nodes[node].twin if is_reversed else node
    return gap + segment.j - segment.i
