"""Changing routes, and scoring them. A step touches routes, and is then kept or undone."""

from typing import Any

import numpy as np

from fleetroute.common.compiled import inlined_kernel, inner_kernel
from fleetroute.solver.problem import NO_END
from fleetroute.solver.rules import PORT, SITE
from fleetroute.solver.search.energy import steepness
from fleetroute.solver.search.general.state import NOWHERE, GeneralChain
from fleetroute.solver.timing import merge, over, walk

SITE_URGENCY = 0.5  # hours added to the work of each, since a site also takes up a day's count


@inlined_kernel
def leg(chain: GeneralChain, origin: int, goal: int) -> float:
    return 0.0 if goal == NO_END else chain.rules.distance[origin, goal]


@inlined_kernel
def energy_of(status: Any, route: Any, finish: float, distance: float) -> float:
    """Without the price of broken limits."""
    above = route.late_price * max(finish - status.ceiling, 0.0)
    return steepness(status, route, finish)[0] + status.distance_weight * distance + above


@inlined_kernel
def urgency(chain: GeneralChain, before: Any, now: Any) -> float:
    """The energy of each hour that passes before an activity is done, where there are days.

    The finish then moves in jumps of a night, which gives no hint of the way to a better plan. The
    mean hour at which work is done moves smoothly. Its share of the energy is the route's *strain*.
    """
    work = now.worked - before.worked + SITE_URGENCY
    return (now.site_count > before.site_count) * chain.status[0].strain_weight * work


@inlined_kernel
def priced(status: Any, route: Any, late: float, overload: float, overrange: float) -> float:
    return (
        route.late_price * late
        + route.load_price * status.load_time * overload
        + route.range_price * status.pace * overrange
    )


@inlined_kernel
def excess(status: Any, route: Any) -> float:
    """All that the route breaks, as a time."""
    late = route.late + max(route.finish - status.ceiling, 0.0)
    return late + status.load_time * route.overload + status.pace * route.overrange


@inlined_kernel
def trip_price(
    chain: GeneralChain, number: int, load: float, distance: float, duration: float
) -> float:
    vessel = chain.rules.vessels[number]
    late, overrange = (
        over(duration, vessel.max_trip_duration),
        over(distance, vessel.max_trip_range),
    )
    return priced(
        chain.status[0], chain.routes[number], late, over(load, vessel.capacity), overrange
    )


@inlined_kernel
def rescore(chain: GeneralChain, number: int) -> None:
    status, route = chain.status[0], chain.routes[number]
    route.energy = energy_of(status, route, route.finish, route.distance)
    route.energy += status.balance_weight * route.strain
    route.energy += priced(status, route, route.late, route.overload, route.overrange)
    route.slope = steepness(status, route, route.finish)[1]


@inner_kernel
def refresh(chain: GeneralChain, number: int, first: int) -> None:
    """Work out all about a route from its order, which is as logged before position `first`."""
    rules, status, route = chain.rules, chain.status[0], chain.routes[number]
    order, log, trips = chain.order[number], chain.log[number], chain.trips[number]
    count = route.count
    if route.is_stale:
        first = 0
    for position in range(max(first, 1), count + 1):
        log[position].node = order[position]
        chain.route_of[rules.nodes[order[position]].site] = number
    walk(rules, number, log, count, chain.position, chain.pins, first, count + 1, True)

    trip = chain.trip_at[number, first - 1] if first else 0
    trips[0].first = 0
    for position in range(max(first, 1), count + 2):
        chain.trip_at[number, position - 1] = trip
        now, before = log[position], log[position - 1]
        if now.trip_entry == position:
            own = trips[trip]
            own.last, own.load = position, before.load
            own.distance = before.trip_sailed + now.sailed - before.sailed
            own.duration = max(now.arrived, before.left) - before.trip_began
            trip += 1
            trips[trip].first = position
    if status.has_days:
        strains = chain.strains[number]
        for position in range(max(first, 1), count + 1):
            weight = urgency(chain, log[position - 1], log[position])
            strains[position].so_far = strains[position - 1].so_far + weight * log[position].left
            strains[position].urgency = strains[position - 1].urgency + weight
        route.strain = strains[count].so_far
    if status.is_directed:
        longer = chain.longer_back[number]
        for position in range(max(first, 2), count + 1):
            origin, goal = order[position - 1], order[position]
            back = leg(chain, rules.nodes[goal].twin, rules.nodes[origin].twin)
            longer[position] = longer[position - 1] + back - leg(chain, origin, goal)
    end = log[count + 1]
    route.trip_count, route.site_count, route.misplaced = trip, end.site_count, end.misplaced
    route.finish, route.distance, route.is_stale = end.left, end.sailed, False
    route.late, route.overload, route.overrange = end.late, end.overload, end.overrange
    rescore(chain, number)

    if status.is_timed:
        tails = chain.tails[number]
        last = tails[count + 1]
        last.latest, last.duration, last.finish, last.late = np.inf, 0.0, 0.0, 0.0
        for position in range(count, 0, -1):
            merge(rules, log[position], log[position + 1], tails[position + 1], tails[position])


@inlined_kernel
def touch(chain: GeneralChain, number: int) -> None:
    """Remember a route before the present step first changes it."""
    status, route = chain.status[0], chain.routes[number]
    if not route.is_touched:
        route.is_touched, route.saved_count = True, route.count
        route.saved_energy, route.saved_excess = route.energy, excess(status, route)
        for position in range(route.count + 2):
            chain.saved[number, position] = chain.order[number, position]
        chain.touched[status.touched_count] = number
        status.touched_count += 1


@inlined_kernel
def has_room(chain: GeneralChain, number: int, count: int) -> bool:
    return chain.routes[number].count + count + 3 <= chain.order.shape[1]


@inner_kernel
def insert(chain: GeneralChain, number: int, gap: int, node: int) -> None:
    """Put an activity into a touched route, which then needs its sums or a `refresh`."""
    rules, route, order = chain.rules, chain.routes[number], chain.order[number]
    activity, trip_at = rules.nodes[node], chain.trip_at[number]
    for position in range(route.count + 1, gap, -1):
        order[position + 1], trip_at[position] = order[position], trip_at[position - 1]
    order[gap + 1] = node
    route.count += 1
    route.site_count += activity.kind == SITE
    if not chain.status[0].is_timed:  # otherwise a walk follows at once
        for position in range(gap + 1, route.count + 1):
            chain.position[rules.nodes[order[position]].site] = position
    if activity.kind != PORT:
        chain.route_of[activity.site] = number
        chain.levels[activity.level].missing -= 1


@inlined_kernel
def strike_out(chain: GeneralChain, number: int, position: int) -> None:
    """Mark an activity for `close_up` to remove. A task goes into the pool."""
    touch(chain, number)
    activity = chain.rules.nodes[chain.order[number, position]]
    chain.order[number, position] = NOWHERE
    chain.routes[number].is_stale = True
    if activity.kind != PORT:
        chain.route_of[activity.site] = NOWHERE
        chain.levels[activity.level].missing += 1
        add_to_pool(chain, activity.site)


@inlined_kernel
def is_pooled(chain: GeneralChain, task: int) -> bool:
    found = False
    for slot in range(chain.status[0].pooled_count):
        found |= chain.pool[slot].task == task
    return found


@inlined_kernel
def add_to_pool(chain: GeneralChain, task: int) -> None:
    status = chain.status[0]
    if not is_pooled(chain, task):
        entry = chain.pool[status.pooled_count]
        entry.task, entry.is_pending = task, True
        status.pooled_count += 1


@inner_kernel
def close_up(chain: GeneralChain) -> None:
    """Remove what is struck out, and bring every touched route's log up to date."""
    for slot in range(chain.status[0].touched_count):
        number = chain.touched[slot]
        route, order, kept = chain.routes[number], chain.order[number], 0
        if route.is_stale:
            for position in range(1, route.count + 1):
                if order[position] != NOWHERE:
                    kept += 1
                    order[kept] = order[position]
            order[kept + 1], route.count = order[route.count + 1], kept
            refresh(chain, number, 0)


@inlined_kernel
def energy_change(chain: GeneralChain) -> float:
    change = 0.0
    for slot in range(chain.status[0].touched_count):
        route = chain.routes[chain.touched[slot]]
        change += route.energy - route.saved_energy
    return change


@inlined_kernel
def is_misplaced(chain: GeneralChain) -> bool:
    misplaced = 0
    for slot in range(chain.status[0].touched_count):
        number = chain.touched[slot]
        misplaced += chain.routes[number].misplaced
        misplaced += chain.routes[number].site_count > chain.rules.vessels[number].max_sites
    return misplaced > 0


@inner_kernel
def end_step(chain: GeneralChain, is_kept: bool) -> bool:
    """Keep the step or undo it, and make ready for the next. Gives `is_kept`."""
    status = chain.status[0]
    for slot in range(0 if is_kept else status.pooled_count):
        chain.route_of[chain.pool[slot].task] = NOWHERE
    for level in range(len(chain.levels)):
        own = chain.levels[level]
        own.missing = own.saved = own.missing if is_kept else own.saved
    for slot in range(status.touched_count):
        number = chain.touched[slot]
        route = chain.routes[number]
        route.is_touched = False
        if not is_kept:
            route.count, route.is_stale = route.saved_count, True
            for position in range(route.count + 2):
                chain.order[number, position] = chain.saved[number, position]
        if route.is_stale:
            refresh(chain, number, 0)
    status.pooled_count = status.touched_count = 0
    return is_kept


@inner_kernel
def judge(chain: GeneralChain, allowed: float) -> bool:
    """End a step that has only rearranged the touched routes."""
    for slot in range(chain.status[0].touched_count):
        chain.routes[chain.touched[slot]].is_stale = True
    close_up(chain)
    return end_step(chain, not is_misplaced(chain) and energy_change(chain) <= allowed)
