"""The state of one annealing chain, as arrays that compiled code changes in place.

A route is a row of `order`: its start, its activities and its end. Gap k lies between positions k
and k + 1. A *task* is a site or a call that must be made, known by its node in `Problem`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetroute.common.arrays import Floats, Ints
from fleetroute.solver.rules import Real, Records, Rules, Whole, record

NOWHERE = -1

ROUTE = record(
    count=Whole,  # of activities
    site_count=Whole,
    trip_count=Whole,
    misplaced=Whole,
    has_ports=Whole,
    is_stale=Whole,  # its sums are right, but its log is not
    is_touched=Whole,  # by the present step
    saved_count=Whole,
    best_count=Whole,
    finish=Real,
    distance=Real,
    strain=Real,
    # The amounts by which it breaks limits, and what a unit of each costs:
    late=Real,
    overload=Real,
    overrange=Real,
    late_price=Real,
    load_price=Real,
    range_price=Real,
    bias=Real,
    energy=Real,
    slope=Real,
    saved_energy=Real,
    saved_excess=Real,
)
STRAIN = record(so_far=Real, urgency=Real)  # sums from the start; see `tours.urgency`
TRIP = record(first=Whole, last=Whole, load=Real, distance=Real, duration=Real)
# The sites that `after` joins are a group. In `by_group` each site comes just before all
# that must follow it, so both a group and a site's followers are ranges of that array.
TASK = record(rank=Whole, followers_end=Whole, group_first=Whole, group_end=Whole, top_level=Whole)
LEVEL = record(missing=Whole, saved=Whole, target=Whole, best=Whole, worth=Real)
POOLED = record(task=Whole, is_pending=Whole, key=Real)
STATUS = record(
    is_timed=Whole,  # a vessel may have to wait or meet a current, so sums do not give its finish
    has_foul_weather=Whole,
    has_holds=Whole,  # `walk` may hold an activity back for a later one
    has_days=Whole,
    has_order=Whole,
    has_lines=Whole,
    is_directed=Whole,  # a reversed segment has another length
    has_best=Whole,
    is_packing=Whole,
    pooled_count=Whole,
    touched_count=Whole,
    temperature=Real,
    softness=Real,
    bias_rate=Real,
    balance_weight=Real,
    distance_weight=Real,
    site_prize=Real,
    ceiling=Real,
    reference=Real,
    strain_weight=Real,
    load_time=Real,  # the time that a unit of load is like, and one of distance
    pace=Real,
    sure_share=Real,  # of a detour's time, which no wait or current makes up for
    best_tmax=Real,
    best_distance=Real,
    recent_tmax=Real,
)


class GeneralChain(NamedTuple):
    """The fields up to `ports` are shared between chains and never change."""

    rules: Rules
    tasks: Records  # by node
    by_group: Ints
    near: Ints  # by node: the nearest tasks
    ports: Ints
    status: Records  # one record
    random: NDArray[np.uint64]
    routes: Records
    levels: Records
    route_of: Ints  # by task, or NOWHERE
    position: Ints  # by task
    pins: Floats  # by node: within a step, the day before which a site is not to begin
    pool: Records
    touched: Ints
    # By route and position:
    order: Ints
    saved: Ints  # from before the present step
    best: Ints
    trip_at: Ints  # the trip of each gap
    trips: Records
    log: Records
    tails: Records
    strains: Records
    longer_back: Floats  # what sailing each leg so far in reverse would add, if `is_directed`
    # Scratch, by position:
    trial: Records
    choices: Ints
