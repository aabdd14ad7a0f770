"""Where in the routes a task would add least energy.

Without waiting, a route's sums give the price exactly. With it, the next few activities are timed
anew and the route's tail stands for the rest, so the price is a guess that a walk then confirms.
"""

from typing import NamedTuple

import numpy as np

from fleetroute.common.compiled import inlined_kernel, inner_kernel
from fleetroute.solver.limits import Use, minus, over, plus, trip_excess, voyage_excess
from fleetroute.solver.problem import ANY_TIME, NO_SITE
from fleetroute.solver.rules import SITE
from fleetroute.solver.search.chain import NOWHERE, below, rescore, uniform
from fleetroute.solver.search.general.logs import (
    GeneralChain,
    has_room,
    insert,
    leg,
    refresh,
    touch,
)
from fleetroute.solver.search.general.prices import energy_of, money_energy, priced, urgency
from fleetroute.solver.search.ruin import BLINK_CHANCE, NEIGHBOURS_TRIED, WIDE_SEARCH_BUDGET
from fleetroute.solver.timing import advance, cost_of, travel, work_time

FEW_TASKS = 24  # up to here, every gap is tried
LOOK_AHEAD = 10  # activities that are timed anew, where there are days, gaps or breaks
GAPS_AFTER = 10  # tried after the site that a site must follow


class Insertion(NamedTuple):
    energy: float
    number: int  # the route, or NOWHERE
    gap: int
    node: int  # the direction
    breaks_more: bool


class Change(NamedTuple):
    """What an insertion does to a route."""

    finish: float
    added: Use  # to its trip
    broken: Use  # more than before
    money: float
    strain: float


@inner_kernel
def best_place(chain: GeneralChain, task: int, with_harbours: bool, only_route: int) -> Insertion:
    """Tried in turn: just after its leader, beside its neighbours, and at the ends or anywhere.

    They are one loop, so that the pricing is compiled into it once, and needs no call.
    """
    best = Insertion(np.inf, NOWHERE, 0, 0, True)
    own_route, first, last = _allowed_gaps(chain, task)
    is_wide = len(chain.tasks) <= FEW_TASKS or last - first <= FEW_TASKS
    is_wide |= own_route == NOWHERE and only_route != NOWHERE
    only_route = own_route if own_route != NOWHERE else only_route
    neighbours, tried = 0 if is_wide else chain.near.shape[1], 0
    turn = 0 if own_route != NOWHERE or is_wide else 1
    while turn <= neighbours + 2 * len(chain.routes):
        if turn == 0:
            number, low, high = own_route if not is_wide else NOWHERE, first, first + GAPS_AFTER
        elif turn <= neighbours:
            neighbour = chain.near[task, turn - 1]
            number, high = int(chain.route_of[neighbour]), int(chain.position[neighbour])
            low = high - 1
        else:
            number, is_end = divmod(turn - neighbours - 1, 2)
            end = min(chain.routes[number].count, last)
            low, high = end if is_end else first, end - 1 + is_end if is_wide or is_end else first
        if number != NOWHERE and only_route in (NOWHERE, number):
            best = _best_of(chain, task, number, max(low, first), min(high, last), best)
            tried += 1
        turn += 1
        has_enough = tried >= NEIGHBOURS_TRIED * (1 + best.breaks_more)
        if neighbours and (turn == neighbours + 1 or (turn <= neighbours and has_enough)):
            is_unlucky = best.breaks_more and below(chain, len(chain.tasks)) < WIDE_SEARCH_BUDGET
            is_wide, turn = best.number == NOWHERE or is_unlucky, neighbours + 1
            # Room for catch, or the right gear, may be on a vessel that is nowhere near.
            if not (is_wide or with_harbours or (best.breaks_more and chain.status[0].by_money)):
                break
    return best


@inner_kernel
def put(chain: GeneralChain, place: Insertion) -> None:
    number, gap, node = place.number, place.gap, place.node
    route = chain.routes[number]
    touch(chain, number)
    if chain.status[0].is_timed:
        insert(chain, number, gap, node)
        refresh(chain, number, gap + 1)
        return
    finish, added, broken, money, _ = _change(chain, number, gap, node)
    trip = chain.trips[number, chain.trip_at[number, gap]]
    insert(chain, number, gap, node)
    trip.load, trip.distance, trip.duration = plus(
        Use(trip.load, trip.distance, trip.duration), added
    )
    route.finish, route.money, route.is_stale = finish, route.money + money, True
    route.distance, route.caught = route.distance + added.miles, route.caught + added.catch
    before = Use(route.overload, route.overrange, route.late)
    route.overload, route.overrange, route.late = plus(before, broken)
    rescore(chain, number)


@inlined_kernel
def _allowed_gaps(chain: GeneralChain, task: int) -> tuple[int, int, int]:
    """The route that holds the task's group, and the first and last gap that keep their order."""
    own, number, first, last = (
        chain.groups[task],
        NOWHERE,
        0,
        len(chain.tasks) + chain.order.shape[1],
    )
    for rank in range(own.first, own.end):
        other = chain.tasks[rank]
        if chain.route_of[other] != NOWHERE:
            number = chain.route_of[other]
            if own.rank < rank < own.followers_end:
                last = min(last, chain.position[other] - 1)
            elif rank < own.rank < chain.groups[other].followers_end:
                first = max(first, chain.position[other])
    return number, first, last if number == NOWHERE else min(last, chain.routes[number].count)


@inlined_kernel
def _best_of(
    chain: GeneralChain, task: int, number: int, first: int, last: int, best: Insertion
) -> Insertion:
    """`best`, or a place in one of these gaps if that is better."""
    rules, status, route = chain.rules, chain.status[0], chain.routes[number]
    activity, order, vessel = rules.nodes[task], chain.order[number], rules.vessels[number]
    is_full = activity.kind == SITE and route.site_count >= vessel.max_sites
    if is_full or not rules.serves[number, task] or not has_room(chain, number, 1):
        return best
    energy = energy_of(status, route, route.finish, route.distance)
    closes = np.inf
    if activity.after != NO_SITE and chain.route_of[activity.after] == number:
        closes = chain.log[number, chain.position[activity.after]].left + activity.max_gap
    # The least that a unit of detour can cost, and that the task adds without any.
    rate = status.distance_weight + status.sure_share * route.slope / vessel.speed
    rate += money_energy(status, vessel, 1.0, status.sure_share / vessel.speed)
    least = status.money_weight * (vessel.cost_if_used * (route.site_count == 0) - activity.prize)
    least = least if activity.kind == SITE else 0.0
    for gap in range(first, last + 1):
        if gap > first and chain.log[number, gap].left > closes:
            break
        before, after = order[gap], order[gap + 1]
        for way in range(1 + (activity.twin != task)):
            node = activity.twin if way else task
            detour = (
                leg(chain, number, before, node)
                + leg(chain, number, node, after)
                - leg(chain, number, before, after)
            )
            if least + rate * detour >= best.energy:
                continue
            change = _change(chain, number, gap, node)
            broken = priced(status, route, change.broken)
            added = energy_of(status, route, change.finish, route.distance + change.added.miles)
            added += broken + status.balance_weight * change.strain - energy
            added += status.money_weight * change.money
            if added < best.energy and (best.number == NOWHERE or uniform(chain) >= BLINK_CHANCE):
                breaks_more = broken > 1e-9 or change.finish > max(status.ceiling, route.finish)
                best = Insertion(added, number, gap, node, breaks_more)
    return best


@inlined_kernel
def _change(chain: GeneralChain, number: int, gap: int, node: int) -> Change:
    rules, route, order = chain.rules, chain.routes[number], chain.order[number]
    vessel, activity = rules.vessels[number], rules.nodes[node]
    before, after = order[gap], order[gap + 1]
    detour = (
        leg(chain, number, before, node)
        + leg(chain, number, node, after)
        - leg(chain, number, before, after)
    )
    if chain.status[0].is_timed:
        finish, delay, late, strained = _retimed(chain, number, gap, node)
    else:
        delay, late, strained = detour / vessel.speed + work_time(rules, number, node), 0.0, 0.0
        finish = max(route.finish, vessel.depart) + delay
    added = Use(activity.catch, detour + activity.line, delay)
    own = chain.trips[number, chain.trip_at[number, gap]]
    trip = Use(own.load, own.distance, own.duration)
    voyage = Use(route.caught, route.distance, route.finish - route.departed)
    longer = plus(voyage, Use(added.catch, added.miles, finish - route.finish))
    was = plus(trip_excess(None, vessel, trip), voyage_excess(None, vessel, voyage))
    now = plus(trip_excess(None, vessel, plus(trip, added)), voyage_excess(None, vessel, longer))
    at_sea = delay if vessel.outings != ANY_TIME else finish - max(route.finish, vessel.depart)
    is_first = route.site_count == 0 and activity.kind == SITE
    money = cost_of(vessel, added.miles, at_sea, is_first) - activity.prize
    return Change(finish, added, plus(minus(now, was), Use(0.0, 0.0, late)), money, strained)


@inlined_kernel
def _retimed(
    chain: GeneralChain, number: int, gap: int, node: int
) -> tuple[float, float, float, float]:
    """The finish, the delay to what follows, and the added lateness and strain."""
    rules, status, route = chain.rules, chain.status[0], chain.routes[number]
    order, log, trial = chain.order[number], chain.log[number], chain.trial
    # The new activity is timed in trial[gap], and those after it at their old positions.
    look_ahead = LOOK_AHEAD if status.has_days or status.has_order or status.has_breaks else 0
    position, before, delays = gap, log[gap], 0.0
    strains = chain.strains[number]
    strained = strains[gap].so_far
    trial[gap].node = node
    while True:
        now, activity = trial[position], rules.nodes[node]
        since = _left(chain, number, gap, activity.after) if activity.after != NO_SITE else np.inf
        opens = max(since + activity.min_gap if since < np.inf else 0.0, chain.pins[node])
        advance(rules, number, before, now, node, opens, True, None)
        now.late += over(now.began - since, activity.max_gap)
        if status.has_days:
            strained += urgency(status, before, now) * now.left
        if position > gap:
            old = log[position]
            delays += now.left - old.left
            if now.left == old.left and now.sites_today <= old.sites_today and not status.has_order:
                return route.finish, 0.0, now.late - old.late, strained - strains[position].so_far
        position += 1
        before, node = now, order[position]
        if position > min(route.count, gap + look_ahead) or rules.nodes[node].kind != SITE:
            break
    arrived = now.left + travel(rules, number, now.node, node, now.left)[1]
    old_arrived = max(log[position].arrived, log[position - 1].left)
    tail = chain.tails[number, position]
    if status.has_days and gap + 1 < position <= route.count:
        arrived = old_arrived + delays / (position - gap - 1)  # any one delay may hold a night
    late = now.late - log[position - 1].late
    late += over(arrived, tail.latest) - over(old_arrived, tail.latest)
    delay, rest = arrived - old_arrived, strains[position - 1]
    strained += delay * (strains[route.count].urgency - rest.urgency) - rest.so_far
    return max(min(arrived, tail.latest) + tail.duration, tail.finish), delay, late, strained


@inlined_kernel
def _left(chain: GeneralChain, number: int, gap: int, task: int) -> float:
    """When a site is left in the trial, or inf if it is in no route."""
    if chain.route_of[task] == NOWHERE:
        is_new = chain.rules.nodes[chain.trial[gap].node].site == task
        return chain.trial[gap].left if is_new else np.inf
    position = chain.position[task]
    return (chain.trial[position] if position > gap else chain.log[number, position]).left
