"""The state of one annealing chain, as record arrays that compiled code changes in place.

Nodes are numbered afresh: the sites first, with near ones close together in memory, then a start
for each vessel, then an end for each. An open route's end is no distance from anywhere. A route is
a doubly linked list from its start to its end.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetroute.common.arrays import Floats, Ints
from fleetroute.solver.rules import Real, Records, Whole, record

NOWHERE = -1
MOST_POOLED = 64
DEEPEST = 16  # reversals in one try of the polish


NODE = record(
    next=Whole,
    prev=Whole,
    route=Whole,  # or NOWHERE
    idle_slot=Whole,  # its place in `PlainChain.idle`, or NOWHERE
    position=Whole,
    best_next=Whole,  # in the best plan so far
    service=Real,
    # Sums from the start up to and including this node.
    sailed=Real,
    sailed_back=Real,  # with each leg sailed in reverse
    worked=Real,
)
ROUTE = record(
    start=Whole,
    end=Whole,
    count=Whole,
    max_count=Whole,
    is_open=Whole,  # it stops at its last site
    is_broken=Whole,  # it breaks some limit
    is_touched=Whole,  # by the present step
    pace=Real,  # time for a unit of distance
    depart=Real,
    distance=Real,
    work=Real,
    finish=Real,
    bias=Real,
    energy=Real,
    slope=Real,  # of the energy, against the finish
    saved_energy=Real,  # from before the present step
)
STATUS = record(
    site_count=Whole,
    idle_count=Whole,
    broken_count=Whole,
    touched_count=Whole,
    pooled_count=Whole,
    best_idle_count=Whole,
    temperature=Real,
    softness=Real,
    bias_rate=Real,
    balance_weight=Real,
    distance_weight=Real,
    site_prize=Real,
    longest=Real,  # distance of a route; one with a missing leg is longer
    ceiling=Real,  # on Tmax
    reference=Real,  # the finish at which a route's slope is 1
    best_tmax=Real,
    best_distance=Real,
    recent_tmax=Real,
)
POOLED = record(node=Whole, old_prev=Whole, old_route=Whole, key=Real)


class PlainChain(NamedTuple):
    """`distance` and `near` are shared between chains and never change."""

    distance: Floats
    near: Ints  # for each node, the nearest sites
    nodes: Records
    routes: Records
    status: Records  # one record
    random: NDArray[np.uint64]  # one word
    order: Ints  # [route, position]: the node there, as of the route's last `index_route`
    idle: Ints  # the unvisited sites
    touched: Ints  # the routes that the present step has changed
    pool: Records  # the sites that the present step places
    scratch: Ints  # two rows, each long enough for any route
    flips: Ints  # for each reversal of the polish: its two ends, and the site that it joined to


def copy_of(chain: PlainChain, random: NDArray[np.uint64]) -> PlainChain:
    """A chain in the same state, with a random stream of its own."""
    own = (array.copy() for array in chain[2:])
    return PlainChain._make([chain.distance, chain.near, *own])._replace(random=random)
