"""Small problems that mix all the rules, and a reading of them without the solver's code.

Times are whole numbers, so the reading can simply try each hour in turn.
"""

import math
from itertools import combinations, permutations, product

import numpy as np

from fleetroute.solver.problem import make_problem

DAYS = 12
HARBOURS, PORT, CALL = 2, 2, 3  # the nodes before the sites


def mixed_problem(seed, *, sites=4, is_directed=False):
    """If it `is_directed`, many legs are longer one way, even than a way by another node."""
    rng = np.random.default_rng(seed)
    vessels, first = rng.integers(1, 3), CALL + 1
    nodes, own = first + 2 * sites, np.arange(first, first + sites)
    points = rng.integers(0, 4, (nodes, 2))
    points[CALL] = points[PORT]
    sea = np.abs(points[:, None] - points).sum(axis=2).astype(float)

    def uses(odds=0.5):
        return rng.random() < odds

    def by_site(values, default=0):
        filled = np.full(nodes, default, dtype=float)
        filled[own] = filled[twin[own]] = values
        return filled

    is_line = (rng.random(sites) < 0.4) & uses()
    exits, twin = np.arange(nodes), np.arange(nodes)
    exits[own[is_line]], exits[own[is_line] + sites] = own[is_line] + sites, own[is_line]
    turns = own[is_line & (rng.random(sites) < 0.7)]
    twin[turns], twin[turns + sites] = turns + sites, turns
    rules = {
        "twin": twin,
        "line": by_site(sea[own, exits[own]]),
        "work_speed": rng.choice([0.5, 1], vessels),
        "end": rng.integers(-1, HARBOURS, vessels),
        "service": by_site(rng.integers(1, 5, sites), default=2),
        "catch": by_site(rng.integers(0, 4, sites)),
    }
    if is_directed:
        sea += rng.choice([0, 0, 1, 6], sea.shape) * (sea > 0)
    optional = {
        "capacity": rng.integers(3, 7, vessels),
        "max_duration": rng.integers(25, 70, vessels),
        "max_trip_duration": rng.integers(12, 30, vessels),
        "max_trip_range": rng.integers(8, 16, vessels),
        "max_sites": rng.integers(2, 4),
        "earliest": by_site(rng.integers(0, 30, sites) * (rng.random(sites) < 0.4)),
        "latest": by_site(rng.integers(30, 70, sites), np.inf),
        "priority": by_site(rng.integers(0, 3, sites)),
        "sites_per_day": rng.integers(1, 3),
    }
    rules |= {name: values for name, values in optional.items() if uses(0.3)}
    rules["midnights"] = [*range(0, 24 * DAYS, 24), np.inf]
    if uses():
        shifts = [(24 * day + 6, 24 * day + 14) for day in range(DAYS)]
        rules |= {"shifts": [[*shifts, (np.inf, np.inf)]], "calendar": by_site(0, -1)}
    if uses():
        rules["after"] = by_site([-1, own[0], *[-1] * (sites - 2)], -1)
        rules["min_gap"] = by_site(gap := rng.integers(0, 6))
        rules["max_gap"] = by_site(gap + rng.choice([1, 8, 24, np.inf]), np.inf)
    if uses():
        rules["ports"] = [PORT]
    if uses(0.2):
        rules |= {"calls": [CALL], "only_vessel": np.where(np.arange(nodes) == CALL, 0, -1)}
        rules["earliest"] = rules.get("earliest", np.zeros(nodes)) + 12 * (np.arange(nodes) == CALL)
    if uses(0.3):
        rules["quota"] = rng.integers(2, 8, vessels)
    return make_problem(sea[exits], sites=own, start=rng.integers(0, HARBOURS, vessels), **rules)


def work_period(p, node, ready, work):
    """The first hour from `ready` at which the work may begin, and when it then ends."""
    if p.calendar[0, node] < 0:
        return ready, ready + work
    hours = [hour for hour in range(int(ready), int(ready) + 200) if 6 <= hour % 24 < 14]
    return next(
        (hour, hours[first + work - 1] + 1)
        for first, hour in enumerate(hours)
        if work > 8 or hours[first + work - 1] == hour + work - 1
    )


def sail(p, vessel, tour, held=None):
    """Finish and distance, or None if no timing keeps the rules. `held` delays activities."""
    held = held or {}
    at, time, sailed, load, left, days = p.start[vessel], 0, 0.0, 0, {}, []
    trip, trip_time, trip_sailed, began_at = None, 0, 0.0, {}

    def hold(place):
        if place is None or began_at[place] > 100:
            return None
        return sail(p, vessel, tour, held | {place: began_at[place] + 1})

    for place, node in enumerate([*tour, None]):
        goal = p.end[vessel] if node is None else node
        leg = p.distance[at, goal] if goal >= 0 else 0
        time, sailed = time + leg, sailed + leg
        if node is None or node <= CALL:
            if load > p.capacity[vessel] or sailed - trip_sailed > p.max_trip_range[vessel]:
                return None
            if time - trip_time > p.max_trip_duration[vessel]:
                return hold(trip)
        if node is None:
            break
        if time > p.latest[node] or p.only_vessel[node] not in (-1, vessel):
            return None
        ready, work = max(time, p.earliest[node], held.get(place, 0)), p.service[node]
        if node <= CALL:
            began_at[place], time = ready, ready + work
            at, load, trip, trip_time, trip_sailed = node, 0, place, time, sailed
            continue
        if (before := p.after[node]) >= 0:
            if before not in left:
                return None
            ready = max(ready, left[before][1] + p.min_gap[node])
        work = int(work + p.line[node] / p.work_speed[vessel])
        began, time = work_period(p, node, ready, work)
        while days.count(began // 24) >= p.sites_per_day:
            began, time = work_period(p, node, began + 1, work)
        began_at[place] = began
        if before >= 0 and began - left[before][1] > p.max_gap[node]:
            return hold(left[before][0])
        days.append(began // 24)
        left[min(node, p.twin[node])] = place, time
        at, sailed, load = node, sailed + p.line[node], load + p.catch[node]
    is_whole = all(site in left for site in p.sites if p.after[site] in left)
    has_calls = vessel > 0 or all(call in tour for call in p.calls)
    fits = time <= p.max_duration[vessel] and len(left) <= p.max_sites[vessel]
    fits &= sum(p.catch[site] for site in left) <= p.quota[vessel]
    return (time, sailed) if is_whole and has_calls and fits else None


def tours_of(p, vessel, subset):
    for order in permutations([*subset, *(p.calls if vessel == 0 else [])]):
        for nodes in product(*({node, p.twin[node]} for node in order)):
            for calls in product(range(1 + len(p.ports)), repeat=len(nodes) + 1):
                pieces = ([PORT] * call + [node] for call, node in zip(calls, nodes, strict=False))
                yield [node for piece in pieces for node in piece] + [PORT] * calls[-1]


def rank_of(p, sites, costs):
    counts = [sum(p.priority[list(sites)] == own) for own in np.unique(p.priority[p.sites])[::-1]]
    return *(-count for count in counts), max(time for time, _ in costs), sum(d for _, d in costs)


def best_rank(p):
    """The rank of the best plan, or None if there is no plan."""
    sites = p.sites.tolist()
    subsets = [own for size in range(len(sites) + 1) for own in combinations(sites, size)]
    options = [
        [
            (own, cost)
            for own in subsets
            for cost in {sail(p, v, t) for t in tours_of(p, v, own)}
            if cost
        ]
        for v in range(len(p.start))
    ]
    best = (math.inf,)
    for plan in product(*options):
        visited = [site for own, _ in plan for site in own]
        if len(set(visited)) == len(visited):
            best = min(best, rank_of(p, visited, [cost for _, cost in plan]))
    return best if len(best) > 1 else None


def checked_rank(p, solution):
    """The solution's rank, worked out afresh. Fails if it breaks any rule."""
    costs = [sail(p, vessel, tour.tolist()) for vessel, tour in enumerate(solution.tours)]
    visited = [min(n, p.twin[n]) for tour in solution.tours for n in tour if n > CALL]
    assert all(costs) and len(set(visited)) == len(visited)
    return rank_of(p, visited, costs)
