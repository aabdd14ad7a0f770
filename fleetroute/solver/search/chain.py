"""One annealing chain, as arrays that compiled code changes in place, and what each kind supplies.

A *task* is a site or a call that must be made, known by its node. A route is a row of `order`: its
start, its activities and its end. Gap k lies between positions k and k + 1.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fleetroute.common.arrays import Ints
from fleetroute.common.compiled import dispatched, inlined_kernel
from fleetroute.solver.rules import Real, Whole, record

NOWHERE = -1

# Each kind of chain adds fields of its own to these two.
ROUTE_FIELDS = {
    "count": Whole,  # of activities
    "best_count": Whole,
    "is_touched": Whole,  # by the present step
    "finish": Real,
    "distance": Real,
    "money": Real,  # its cost, less the value that is at stake
    "bias": Real,
    "energy": Real,
    "slope": Real,  # of the energy, against the finish
    "saved_energy": Real,  # from before the present step
}
STATUS_FIELDS = {
    "has_best": Whole,
    "is_packing": Whole,
    "by_money": Whole,  # the score is money, and not Tmax
    "level_count": Whole,  # of those that count; a further one has the sites that must pay
    "pooled_count": Whole,
    "touched_count": Whole,
    "steps_per_batch": Whole,
    "moves_per_step": Whole,  # of segments
    "within_chance": Real,  # of `move_within` in place of `exchange`, within a route
    "temperature": Real,
    "softness": Real,
    "bias_rate": Real,
    "balance_weight": Real,
    "distance_weight": Real,
    "money_weight": Real,
    "site_prize": Real,
    "ceiling": Real,  # on Tmax
    "reference": Real,  # the finish at which a route's slope is 1
    "best_score": Real,
    "best_distance": Real,
    "recent_score": Real,
}
# How many tasks of one priority are in no route: now, before the step, at most, and at best.
LEVEL = record(missing=Whole, saved=Whole, target=Whole, best=Whole, worth=Real)
# What the pool may be ordered by. `level` is the highest of the sites that `after` joins it to.
TRAITS = record(level=Whole, own_level=Whole, window=Real, size=Real)
POOLED = record(task=Whole, old_prev=Whole, key=Real)  # the key is inf once it has had its turn

Chain = Any  # a named tuple with the fields of `Engine.common_fields`, and more of its own


class Span(NamedTuple):
    """The segment of a route that lies between its gaps i and j."""

    number: int
    i: int
    j: int


_long = partial(dispatched, is_inlined=False)


@dispatched
def read_order(chain: Chain, number: int) -> None:
    """Work out all about a route from its row of `order`, which Python may have set."""


@dispatched
def write_tour(chain: Chain, number: int, row: Ints) -> None:
    """Copy a route into a row like those of `order`."""


@dispatched
def rescore(chain: Chain, number: int) -> None:
    """Bring a route's energy and slope in line with its sums."""


@dispatched
def total_excess(chain: Chain) -> Any:
    """All that the routes break, as a time."""


@dispatched
def borders_gap(chain: Chain, task: int) -> Any:
    """Whether a string was just taken from beside the task."""


@dispatched
def remove_string(chain: Chain, task: int, before: int, length: int) -> None:
    """Pool so many activities in a row, from some way `before` the task."""


@dispatched
def pool_idle(chain: Chain, task: int) -> None:
    """Pool a task that is in no route."""


@dispatched
def trip_end(chain: Chain, number: int, gap: int, is_forward: int) -> Any:
    """The last or the first gap of the trip that this one is in."""


@_long
def ruin_and_recreate(chain: Chain) -> Any:
    """One step, kept by the Metropolis rule or undone. Says whether it was kept."""


@_long
def move_within(chain: Chain, number: int, gap: int, other: int, allowed: float) -> Any:
    """Try to bring a task to another gap of its own route. Says whether that was done."""


@_long
def exchange(chain: Chain, ours: Span, theirs: Span, allowed: float) -> Any:
    """Try swapping two segments, each the better way round. One may be empty."""


@dispatched
def tend_route(chain: Chain, number: int, share: float) -> None:
    """What is done for each route after a batch, which is this share of the call's steps."""


@inlined_kernel
def uniform(chain: Chain) -> float:
    """From 0 up to but not including 1, by SplitMix64, which is the same on every machine."""
    chain.random[0] += np.uint64(0x9E3779B97F4A7C15)
    word = chain.random[0]
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(word >> np.uint64(11))) * 2.0**-53


@inlined_kernel
def below(chain: Chain, count: int) -> int:
    return int(uniform(chain) * count)


@inlined_kernel
def allowance(chain: Chain) -> float:
    """How much worse the next step may make the energy: the Metropolis rule, drawn in advance."""
    return -chain.status[0].temperature * np.log(1.0 - uniform(chain))


@inlined_kernel
def newly_touched(chain: Chain, number: int) -> bool:
    """Note that the present step changes a route. Says whether it had not yet."""
    status, route = chain.status[0], chain.routes[number]
    if route.is_touched:
        return False
    route.is_touched, route.saved_energy = True, route.energy
    chain.touched[status.touched_count] = number
    status.touched_count += 1
    return True


@inlined_kernel
def energy_change(chain: Chain) -> float:
    change = 0.0
    for slot in range(chain.status[0].touched_count):
        route = chain.routes[chain.touched[slot]]
        change += route.energy - route.saved_energy
    return change
