"""Port calls: where one would best end a trip that breaks a limit."""

import numpy as np

from fleetroute.common.compiled import inlined_kernel, inner_kernel
from fleetroute.solver.limits import Use
from fleetroute.solver.search.chain import NOWHERE, below, uniform
from fleetroute.solver.search.general.logs import (
    GeneralChain,
    close_up,
    has_room,
    insert,
    leg,
    refresh,
)
from fleetroute.solver.search.general.prices import money_energy, trip_price

MOST_ADDED = 3  # to a route in one step
BLINK_CHANCE = 0.1
# Of adding a call that seems not to pay. It may take two to mend a trip, or spare a wait at sea.
GAMBLE_CHANCE = 0.1


@inner_kernel
def mend_trips(chain: GeneralChain) -> None:
    """Add calls to the touched routes for as long as that lowers their energy."""
    close_up(chain)
    for slot in range(chain.status[0].touched_count):
        number = chain.touched[slot]
        route = chain.routes[number]
        for _ in range(MOST_ADDED if route.has_ports else 0):
            gain, gap, port = _best_call(chain, number)
            is_gamble = uniform(chain) < GAMBLE_CHANCE
            if (
                port == NOWHERE
                and is_gamble
                and uniform(chain) < GAMBLE_CHANCE + 1 / (route.count + 1)
            ):
                gap = below(chain, route.count + 1)
                port = _nearest_port(chain, number, chain.order[number, gap])
            if port == NOWHERE or not has_room(chain, number, 1) or (gain <= 0 and not is_gamble):
                break
            insert(chain, number, gap, port)
            refresh(chain, number, gap + 1)


@inlined_kernel
def _nearest_port(chain: GeneralChain, number: int, node: int) -> int:
    nearest, least = NOWHERE, np.inf
    for port in chain.ports:
        if (
            chain.rules.serves[number, port]
            and port != node
            and leg(chain, number, node, port) < least
        ):
            nearest, least = port, leg(chain, number, node, port)
    return nearest


@inlined_kernel
def _best_call(chain: GeneralChain, number: int) -> tuple[float, int, int]:
    """About how much energy the best call would save, with its gap and its port."""
    rules, status, route = chain.rules, chain.status[0], chain.routes[number]
    order, log, vessel = chain.order[number], chain.log[number], rules.vessels[number]
    best, speed = (-np.inf, 0, NOWHERE), vessel.speed
    for index in range(route.trip_count):
        trip = chain.trips[number, index]
        broken = trip_price(status, route, vessel, Use(trip.load, trip.distance, trip.duration))
        for gap in range(trip.first, trip.last if broken > 0 else 0):
            here, direct = log[gap], leg(chain, number, order[gap], order[gap + 1])
            loads = here.load, trip.load - here.load
            if broken - trip_price(status, route, vessel, Use(max(loads), 0.0, 0.0)) <= best[0]:
                continue
            elapsed = here.left - here.trip_began
            # A wait for what follows can be spent in port.
            waits = log[gap + 1].began - log[gap + 1].arrived if gap < trip.last - 1 else 0.0
            rest_duration = trip.duration - elapsed - direct / speed - waits
            for port in chain.ports:
                inward, onward = (
                    leg(chain, number, order[gap], port),
                    leg(chain, number, port, order[gap + 1]),
                )
                detour = inward + onward - direct
                delay = max(detour / speed + rules.nodes[port].service - waits, 0.0)
                gain = broken - route.slope * delay - status.distance_weight * detour
                gain -= money_energy(status, vessel, detour, detour / speed)
                is_barred = not rules.serves[number, port] or port in (order[gap], order[gap + 1])
                if gain <= best[0] or is_barred:
                    continue
                rest = trip.distance - here.trip_sailed - direct + onward
                first = Use(loads[0], here.trip_sailed + inward, elapsed + inward / speed)
                second = Use(loads[1], rest, rest_duration + onward / speed)
                gain -= trip_price(status, route, vessel, first)
                gain -= trip_price(status, route, vessel, second)
                if gain > best[0] and uniform(chain) >= BLINK_CHANCE:
                    best = gain, gap, int(port)
    return best
