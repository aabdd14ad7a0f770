"""Routes as rows of nodes with their logs. A step touches routes, and is then kept or undone."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.compiled import inlined_kernel, inner_kernel
from fleetroute.solver.limits import Use
from fleetroute.solver.rules import PORT, SITE, Real, Records, Rules, Whole, record
from fleetroute.solver.search.chain import (
    NOWHERE,
    ROUTE_FIELDS,
    STATUS_FIELDS,
    energy_change,
    newly_touched,
    read_order,
    rescore,
    total_excess,
    write_tour,
)
from fleetroute.solver.search.energy import steepness
from fleetroute.solver.search.general.prices import energy_of, excess, priced, urgency
from fleetroute.solver.search.general.tails import merge
from fleetroute.solver.search.ruin import add_to_pool, is_pooled
from fleetroute.solver.timetable import walk
from fleetroute.solver.timing import leg_of

ROUTE = record(
    **ROUTE_FIELDS,
    site_count=Whole,
    trip_count=Whole,
    misplaced=Whole,
    has_ports=Whole,
    is_stale=Whole,  # its sums are right, but its log is not
    saved_count=Whole,
    caught=Real,
    departed=Real,
    strain=Real,
    # The amounts by which it breaks limits, and what a unit of each costs:
    late=Real,
    overload=Real,
    overrange=Real,
    late_price=Real,
    load_price=Real,
    range_price=Real,
    saved_excess=Real,
)
STATUS = record(
    **STATUS_FIELDS,
    is_timed=Whole,  # a vessel may have to wait or meet a current, so sums do not give its finish
    has_breaks=Whole,  # in the work at a site, as for foul weather
    has_holds=Whole,  # `walk` may hold an activity back for a later one
    has_days=Whole,
    has_order=Whole,
    has_lines=Whole,
    is_directed=Whole,  # a reversed segment has another length
    has_lost_call=Whole,  # in the present step
    strain_weight=Real,
    load_time=Real,  # the time that a unit of load is like, and one of distance
    pace=Real,
    sure_share=Real,  # of a detour's time, which no wait or current makes up for
)
STRAIN = record(so_far=Real, urgency=Real)  # sums from the start; see `prices.urgency`
TRIP = record(first=Whole, last=Whole, load=Real, distance=Real, duration=Real)
# The sites that `after` joins are a group. In `tasks` each site comes just before all
# that must follow it, so both a group and a site's followers are ranges of that array.
GROUP = record(rank=Whole, followers_end=Whole, first=Whole, end=Whole)


class GeneralChain(NamedTuple):
    """A `Chain`, and from `rules` on, its own. Those up to `ports` are shared too."""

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
    rules: Rules
    groups: Records  # by task
    ports: Ints
    pins: Floats  # by node: within a step, the day before which a site is not to begin
    # By route and position:
    saved: Ints  # the order from before the present step
    trip_at: Ints  # the trip of each gap
    trips: Records
    log: Records
    tails: Records
    strains: Records
    longer_back: Floats  # what sailing each leg so far in reverse would add, if `is_directed`
    # Scratch, by position:
    trial: Records
    choices: Ints


@inlined_kernel
def leg(chain: GeneralChain, number: int, origin: int, goal: int) -> float:
    return leg_of(chain.rules, number, origin, goal)


@rescore.register
def _rescore(chain: GeneralChain, number: int) -> None:
    status, route = chain.status[0], chain.routes[number]
    route.energy = energy_of(status, route, route.finish, route.distance)
    route.energy += status.balance_weight * route.strain + status.money_weight * route.money
    route.energy += priced(status, route, Use(route.overload, route.overrange, route.late))
    route.slope = steepness(status, route, route.finish)[1]


@total_excess.register
def _total_excess(chain: GeneralChain) -> float:
    total = 0.0
    for number in range(len(chain.routes)):
        total += excess(chain.status[0], chain.routes[number]) + chain.routes[number].misplaced
    return total


@read_order.register
def _read_order(chain: GeneralChain, number: int) -> None:
    refresh(chain, number, 0)


@write_tour.register
def _write_tour(chain: GeneralChain, number: int, row: Ints) -> None:
    for position in range(chain.routes[number].count + 2):
        row[position] = chain.order[number, position]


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
    walk(rules, number, log, count, chain.position, chain.pins, first, count + 1, True, None)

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
            weight = urgency(status, log[position - 1], log[position])
            strains[position].so_far = strains[position - 1].so_far + weight * log[position].left
            strains[position].urgency = strains[position - 1].urgency + weight
        route.strain = strains[count].so_far
    if status.is_directed:
        longer = chain.longer_back[number]
        for position in range(max(first, 2), count + 1):
            origin, goal = order[position - 1], order[position]
            back = leg(chain, number, rules.nodes[goal].twin, rules.nodes[origin].twin)
            longer[position] = longer[position - 1] + back - leg(chain, number, origin, goal)
    end = log[count + 1]
    route.trip_count, route.site_count, route.misplaced = trip, end.site_count, end.misplaced
    route.finish, route.distance, route.is_stale = end.left, end.sailed, False
    route.caught, route.money, route.departed = end.caught, end.cost - end.earned, log[0].departed
    route.late, route.overload, route.overrange = end.late, end.overload, end.overrange
    rescore(chain, number)

    if status.is_timed:
        tails = chain.tails[number]
        last = tails[count + 1]
        last.latest, last.duration, last.finish, last.late = (
            log[count].back_by,
            end.left - end.arrived,
            0.0,
            0.0,
        )
        for position in range(count, 0, -1):
            before, now, following = log[position - 1], log[position], log[position + 1]
            merge(rules, before, now, following, tails[position + 1], tails[position])


@inlined_kernel
def touch(chain: GeneralChain, number: int) -> None:
    """Remember a route before the present step first changes it."""
    if newly_touched(chain, number):
        route = chain.routes[number]
        route.saved_count, route.saved_excess = route.count, excess(chain.status[0], route)
        write_tour(chain, number, chain.saved[number])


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
        if not is_pooled(chain, activity.site):
            add_to_pool(chain, activity.site, NOWHERE)


@inner_kernel
def swap_routes(chain: GeneralChain, one: int, other: int) -> None:
    """Give two untouched vessels each other's tours. Their logs then need `close_up`."""
    touch(chain, one)
    touch(chain, other)
    for number, source in (one, other), (other, one):
        route, count = chain.routes[number], chain.routes[source].saved_count
        for position in range(1, count + 1):
            chain.order[number, position] = chain.saved[source, position]
        chain.order[number, count + 1], route.count = chain.rules.vessels[number].end, count
        route.is_stale = True
        for position in range(1, count + 1):
            chain.route_of[chain.rules.nodes[chain.order[number, position]].site] = number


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
def is_misplaced(chain: GeneralChain) -> bool:
    misplaced = 0
    for slot in range(chain.status[0].touched_count):
        misplaced += chain.routes[chain.touched[slot]].misplaced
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
