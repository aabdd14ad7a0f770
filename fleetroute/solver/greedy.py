"""The paper's assignment: each vessel in turn takes its nearest free site, again and again.

The kernels keep all sites in one array, the pool. Those that are taken come first, in the order
of their visits, and the free ones follow. Giving sites back is then only a smaller `taken`.
"""

import math
from collections import Counter
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from fleetroute.common import progress
from fleetroute.common.arrays import Flags, Floats, Ints
from fleetroute.common.compiled import announce_compiling, inner_kernel, lean_kernel
from fleetroute.errors import InputError
from fleetroute.solver.problem import Problem
from fleetroute.solver.rules import Records, Rules, rules_of
from fleetroute.solver.solution import Solution, evaluate
from fleetroute.solver.timing import ENTRY, advance, conclude, keeps_limits, set_out

KEEPS = {
    "max_hours", "max_range_nm", "capacity", "max_trip_h", "max_trip_nm", "earliest", "latest",
    "assigned_to", "line", "work_hours", "sites_per_day", "forecast", "quota", "needs",
    "windows", "no_work", "days_off", "draught_m",
}  # fmt: skip
# Work is counted in looks at a distance, which take a nanosecond or two each.
MAX_WORK = 2e11
WORK_BETWEEN_REPORTS = 1e8
WORK_PER_VISIT = 50


class Orders(NamedTuple):
    """A depth-first search over the orders of the vessels, which can pause and go on.

    `taken`, `tmax` and `distance` hold at [depth] what the vessels order[:depth] come to.
    """

    twin: Ints  # the previous vessel that is just like this one, or -1
    pool: Ints
    order: Ints  # at each depth the vessel being tried, or -1 before the first
    placed: Flags  # by vessel: whether it is in order[:depth]
    taken: Ints
    tmax: Floats
    distance: Floats
    log: Records  # scratch
    best_order: Ints
    best_rank: Floats  # as Solution.rank


def greedy(problem: Problem, order: Ints | None = None) -> Solution:
    """The paper's rule, with the vessels choosing in `order`, by default as they are listed."""
    vessels = range(len(problem.start))
    pool, taken, tours = problem.sites.copy(), 0, {}
    rules, log = rules_of(problem), np.zeros(3, ENTRY)
    with announce_compiling(_take_nearest, "the greedy rule"):
        for vessel in vessels if order is None else order.tolist():
            count, _, _ = _take_nearest(rules, vessel, log, pool, taken)
            tours[vessel] = pool[taken : taken + count]
            taken += count
        return evaluate(problem, (tours[vessel] for vessel in vessels))


def greedy_all_orders(problem: Problem) -> Solution:
    """The best that the rule gives over every order of the vessels. Refuses a hopeless search."""
    alike = Counter(_kinds(problem)).values()
    orders = math.factorial(len(problem.start)) // math.prod(map(math.factorial, alike))
    # The tree of orders has about e nodes for each leaf.
    if orders > MAX_WORK / (math.e * _work_per_tour(problem)):
        count = f"{orders:,}" if orders < 10**15 else f"over 10^{int(math.log10(orders))}"
        raise InputError(
            f"solver.method: greedy-all-orders would try {count} orders of "
            f"{len(problem.start)} vessels, which takes too long with {len(problem.sites)} "
            "sites. Use method: auto, or fewer vessels."
        )
    vessel_count, search, rules = len(problem.start), _begin_search(problem), rules_of(problem)
    tour_count = max(vessel_count, int(WORK_BETWEEN_REPORTS / _work_per_tour(problem)))
    with announce_compiling(_try_orders, "the search over vessel orders"):
        depth = _try_orders(rules, search, 0, vessel_count)
    with progress.stage("Trying the orders of the vessels") as update:
        while depth >= 0:
            update(search.order[0] / vessel_count, f"Tmax {search.best_rank[1]:.2f}")
            depth = _try_orders(rules, search, depth, tour_count)
    return greedy(problem, search.best_order)


def _kinds(problem: Problem) -> list[Hashable]:
    """For each vessel all that its tour depends on. Swapping two of a kind changes nothing."""
    rules = rules_of(problem)
    rows = zip(rules.vessels.tolist(), rules.serves, rules.calendar, strict=True)
    return [(record, serves.tobytes(), calendar.tobytes()) for record, serves, calendar in rows]


def _work_per_tour(problem: Problem) -> float:
    """The work of a tour near the end of an order, which is where nearly all tours are made."""
    site_count = len(problem.sites)
    visits = min(float(problem.max_sites.mean()), site_count / len(problem.start))
    never_taken = max(site_count - int(problem.max_sites.sum()), 0)
    return (visits + 1) * (never_taken + 1.5 * visits + WORK_PER_VISIT)


def _begin_search(problem: Problem) -> Orders:
    vessel_count = len(problem.start)
    twin = np.empty(vessel_count, dtype=np.int64)
    last_of_kind: dict[Hashable, int] = {}
    for vessel, kind in enumerate(_kinds(problem)):
        twin[vessel], last_of_kind[kind] = last_of_kind.get(kind, -1), vessel
    return Orders(
        twin=twin,
        pool=problem.sites.copy(),
        order=np.full(vessel_count, -1),
        placed=np.zeros(vessel_count, dtype=np.bool_),
        taken=np.zeros(vessel_count + 1, dtype=np.int64),
        tmax=np.zeros(vessel_count + 1),
        distance=np.zeros(vessel_count + 1),
        log=np.zeros(3, ENTRY),
        best_order=np.arange(vessel_count),
        best_rank=np.full(3, np.inf),
    )


@inner_kernel
def _nearest(rules: Rules, vessel: int, log: Records, free: Ints, checks: bool) -> tuple[int, int]:
    """The slot of the nearest free site and the node to enter it by, or -1 for both.

    If it `checks`, which is several times slower, only sites that break no limit count. A tie goes
    to the site listed first, however the pool has been shuffled.
    """
    legs = rules.distances[rules.vessels[vessel].draught_class, log[0].node]
    nearest, best = -1, (np.inf, np.int32(-1))
    for slot in range(len(free)):
        for node in (rules.nodes[free[slot]].site, rules.nodes[rules.nodes[free[slot]].site].twin):
            is_nearer = legs[node] <= best[0] and (legs[node], node) < best
            if is_nearer and (not checks or _may_visit(rules, vessel, log, node)):
                nearest, best = slot, (legs[node], node)
    return nearest, int(best[1])


@inner_kernel
def _may_visit(rules: Rules, vessel: int, log: Records, node: int) -> bool:
    """Whether the vessel could go on from log[0] to the node, and then finish. Fills in log[1]."""
    advance(rules, vessel, log[0], log[1], node, 0.0, False, None)
    conclude(rules, vessel, log[1], log[2], False, None)
    return keeps_limits(log[2])


@lean_kernel
def _take_nearest(
    rules: Rules, vessel: int, log: Records, pool: Ints, taken: int
) -> tuple[int, float, float]:
    """Move the vessel's tour to pool[taken:]. Gives its site count, finish time and distance."""
    set_out(rules, vessel, log[0], 0.0)
    for first_free in range(taken, min(len(pool), taken + rules.vessels[vessel].max_sites)):
        free, slot, node = pool[first_free:], -1, -1
        for checks in (False, True):
            slot, node = _nearest(rules, vessel, log, free, checks)
            if slot < 0 or _may_visit(rules, vessel, log, node):
                break
        if slot < 0:
            break
        free[slot], free[0] = free[0], node
        log[0] = log[1]
    conclude(rules, vessel, log[0], log[2], log[0].site_count == 0, None)
    return log[0].site_count, log[2].left, log[2].sailed


@inner_kernel
def _next_vessel(search: Orders, depth: int) -> int:
    """The next vessel to try at `depth`, or -1. Twins are only tried in their listed order."""
    for vessel in range(search.order[depth] + 1, len(search.order)):
        twin = search.twin[vessel]
        if not search.placed[vessel] and (twin < 0 or search.placed[twin]):
            return vessel
    return -1


@inner_kernel
def _best_case(rules: Rules, search: Orders, depth: int) -> tuple[float, float, float]:
    """A rank that no order beginning with order[:depth] can beat. At full depth it is exact."""
    site_count = search.taken[depth]
    for vessel in range(len(search.order)):
        if not search.placed[vessel]:
            site_count += rules.vessels[vessel].max_sites
    return -float(min(site_count, len(search.pool))), search.tmax[depth], search.distance[depth]


@lean_kernel
def _try_orders(rules: Rules, search: Orders, depth: int, tour_count: int) -> int:
    """Search on for `tour_count` tours. Gives the depth to go on from, or -1 at the end."""
    order, best = search.order, search.best_rank
    while depth >= 0 and tour_count > 0:
        if order[depth] >= 0:
            search.placed[order[depth]] = False
        vessel = order[depth] = _next_vessel(search, depth)
        if vessel < 0:
            depth -= 1
            continue
        tour_count -= 1
        search.placed[vessel] = True
        count, finish, distance = _take_nearest(
            rules, vessel, search.log, search.pool, search.taken[depth]
        )
        search.taken[depth + 1] = search.taken[depth] + count
        search.tmax[depth + 1] = max(search.tmax[depth], finish)
        search.distance[depth + 1] = search.distance[depth] + distance
        rank = _best_case(rules, search, depth + 1)
        if rank >= (best[0], best[1], best[2]):
            continue
        if depth + 1 < len(order):
            depth += 1
        else:
            best[0], best[1], best[2] = rank
            for place in range(len(order)):
                search.best_order[place] = order[place]
    return depth
