"""What a route costs in energy, with a price for each kind of limit that it may break."""

from typing import Any

import numpy as np

from fleetroute.common.compiled import inlined_kernel
from fleetroute.solver.limits import Use, trip_excess
from fleetroute.solver.search.energy import steepness
from fleetroute.solver.timing import cost_of

SITE_URGENCY = 0.5  # hours added to the work of each, since a site also takes up a day's count
PRICE_RISE = 0.5  # in one call, as a logarithm, for a limit that stays broken
MOST_PRICE_RISE = 0.2  # in one batch
LEAST_PRICE, MOST_PRICE = 0.05, 1e5


@inlined_kernel
def energy_of(status: Any, route: Any, finish: float, distance: float) -> float:
    """Without the price of broken limits."""
    above = route.late_price * max(finish - status.ceiling, 0.0)
    return steepness(status, route, finish)[0] + status.distance_weight * distance + above


@inlined_kernel
def money_energy(status: Any, vessel: Any, distance: float, hours: float) -> float:
    """Of so much more distance and time at sea."""
    return status.money_weight * cost_of(vessel, distance, hours, False)


@inlined_kernel
def urgency(status: Any, before: Any, now: Any) -> float:
    """The energy of each hour that passes before an activity is done, where there are days.

    The finish then moves in jumps of a night, which gives no hint of the way to a better plan. The
    mean hour at which work is done moves smoothly. Its share of the energy is the route's *strain*.
    """
    work = now.worked - before.worked + SITE_URGENCY
    return (now.site_count > before.site_count) * status.strain_weight * work


@inlined_kernel
def priced(status: Any, route: Any, broken: Use) -> float:
    return (
        route.late_price * broken.hours
        + route.load_price * status.load_time * broken.catch
        + route.range_price * status.pace * broken.miles
    )


@inlined_kernel
def trip_price(status: Any, route: Any, vessel: Any, use: Use) -> float:
    return priced(status, route, trip_excess(None, vessel, use))


@inlined_kernel
def excess(status: Any, route: Any) -> float:
    """All that the route breaks, as a time."""
    late = route.late + max(route.finish - status.ceiling, 0.0)
    return late + status.load_time * route.overload + status.pace * route.overrange


@inlined_kernel
def adapt_prices(status: Any, route: Any, route_count: int, share: float) -> None:
    """Prices settle where the whole plan keeps each kind of limit about half of the time."""
    rise = min(PRICE_RISE * share, MOST_PRICE_RISE)
    up, down = np.exp(rise), np.exp(-rise / route_count)
    is_late = route.late > 0 or route.finish > status.ceiling
    route.late_price = _within_bounds(route.late_price * (up if is_late else down))
    route.load_price = _within_bounds(route.load_price * (up if route.overload > 0 else down))
    route.range_price = _within_bounds(route.range_price * (up if route.overrange > 0 else down))


@inlined_kernel
def _within_bounds(price: float) -> float:
    return min(max(price, LEAST_PRICE), MOST_PRICE)
