"""The state of one annealing chain, as record arrays that compiled code changes in place.

Nodes are numbered afresh: the sites first, with near ones close together in memory, then a start
for each vessel, then an end for each. An open route's end is no distance from anywhere. A route is
a doubly linked list from its start to its end.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetroute.arrays import Floats, Ints

Records = NDArray[Any]
NOWHERE = -1
MOST_POOLED = 64
DEEPEST = 16  # reversals in one try of the polish


def _record(whole: str, real: str) -> np.dtype[Any]:
    fields = [(name, "i4") for name in whole.split()] + [(name, "f8") for name in real.split()]
    return np.dtype(fields, align=True)


NODE = _record(
    "next prev route only_route idle_slot position best_next",
    "service catch earliest latest "
    # Sums from the start up to and including this node. `sailed_back` sails each leg in reverse.
    "sailed sailed_back worked loaded "
    # Only with time windows. A vessel that arrives at t <= `tail_latest` keeps all later windows,
    # and finishes at max(t + `tail_duration`, `tail_finish`).
    "leave tail_latest tail_duration tail_finish",
)

ROUTE = _record(
    "start end count max_count is_open is_late is_broken is_touched",
    "pace depart max_finish max_range capacity "
    "distance work load finish bias energy slope saved_energy",
)

STATUS = _record(
    "site_count has_windows has_rules idle_count broken_count touched_count pooled_count "
    "best_idle_count",
    "temperature softness bias_rate balance_weight distance_weight load_weight site_prize ceiling "
    "reference best_tmax best_distance recent_tmax",
)

POOLED = _record("node old_prev old_route", "key")


class Chain(NamedTuple):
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


def copy_of(chain: Chain, random: NDArray[np.uint64]) -> Chain:
    """A chain in the same state, with a random stream of its own."""
    own = (array.copy() for array in chain[2:])
    return Chain._make([chain.distance, chain.near, *own])._replace(random=random)
