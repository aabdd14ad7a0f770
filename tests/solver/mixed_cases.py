"""Small problems that mix all the rules, and a reading of them without the solver's code.

Times are whole numbers, so the reading can simply try each hour in turn.
"""

import math
from itertools import combinations, permutations, product

import numpy as np

from fleetroute.solver.problem import make_problem

DAYS = 12
HARBOURS, PORT, CALL = 2, 2, 3  # the nodes before the sites
# Work hours, those with days off, and the outings of two kinds of day boat.
SHIFTS = [
    [(24 * day + opens, 24 * day + closes) for day in range(DAYS) if day not in off]
    for opens, closes, off in [(6, 14, ()), (6, 14, (1, 2)), (5, 19, ()), (4, 16, (1,))]
]


def mixed_problem(seed, *, sites=4, is_directed=False, objective=None):
    """If it `is_directed`, many legs are longer one way, even than a way by another node.

    With an `objective`, the rules of commercial fishing are mixed in too.
    """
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
        rules |= {"shifts": [[*SHIFTS[0], (np.inf, np.inf)]], "calendar": by_site(0, -1)}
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
    start = rng.integers(0, HARBOURS, vessels)
    if not objective:
        return make_problem(sea[exits], sites=own, start=start, **rules)

    rules |= {
        "objective": objective,
        "shifts": [[*rows, *[(np.inf, np.inf)] * (DAYS + 1 - len(rows))] for rows in SHIFTS],
        "cost_per_distance": rng.integers(0, 3, vessels),
        "cost_per_time": rng.integers(0, 2, vessels),
        "cost_if_used": rng.choice([0, 7], vessels),
        "breaks": [],
    }
    if objective == "profit":
        rules["value"] = by_site(rng.choice([2, 8, 15, 30, np.inf], sites), np.inf)
    if "calendar" in rules:
        rules["calendar"] = [by_site(rng.integers(-1, 2), -1) for _ in start]
    if uses():
        rules |= {"ports": [PORT], "outings": rng.choice([-1, 2, 2, 3], vessels)}
        rules.pop("max_duration", None)
    if uses(0.3):
        rules["is_equipped"] = [by_site(rng.random(sites) < 0.7, 1) for _ in start]
    if uses(0.3):
        rules["breaks"] += [(own[0], since := rng.integers(0, 12), since + 20, True)]
        rules["last_window"] = by_site([since + 26, *[np.inf] * (sites - 1)], np.inf)
    if uses(0.3):
        rules["breaks"] += [(own[1], since := rng.integers(0, 12), since + 9, False)]
        rules["closed_from"] = by_site([np.inf, np.inf, 36, *[np.inf] * (sites - 3)], np.inf)
    if uses(0.3):
        deep = sea + rng.choice([0, 0, 2], sea.shape) * (sea > 0)
        deep[own[-1]] = deep[:, own[-1]] = np.inf if uses() else deep[own[-1]]
        rules |= {"by_draught": np.array([sea, np.maximum(sea, deep)])[:, exits].copy()}
        rules["draught_class"] = rng.integers(0, 2, vessels)
    return make_problem(sea[exits], sites=own, start=start, **rules)


def work_period(p, vessel, node, ready, work):
    """The first hour from `ready` at which the work may begin, and when it then ends."""
    hours = range(int(ready), int(ready) + 400)
    if (row := p.calendar[vessel, node]) >= 0:
        off = (1, 2) if row else ()
        hours = [hour for hour in hours if 6 <= hour % 24 < 14 and hour // 24 not in off]
    breaks = [own[1:] for own in p.breaks.tolist() if own[0] == min(node, p.twin[node])]
    for first, hour in enumerate(hours):
        left = hours[first + work - 1] + 1
        is_barred = any(a < (hour if goes_on else left) and hour < b for a, b, goes_on in breaks)
        if (work > 8 or left == hour + work) and not is_barred:
            return hour, left
    raise AssertionError


def sail(p, vessel, tour):
    """Finish, distance and cost, or None if no timing keeps the rules."""
    last = tour[-1] if tour else PORT
    if p.outings[vessel] >= 0 and p.end[vessel] < 0 and last > CALL:
        return None  # a day boat finishes in a port
    held = {}
    while isinstance(found := sail_held(p, vessel, tour, held), dict):
        if max(found.values()) > 24 * DAYS:
            return None
        held |= found
    return found


def sail_held(p, vessel, tour, held):
    """`held` delays activities, or the start at place -1. Gives one more delay if that may help."""
    distance = p.distance if p.by_draught is None else p.by_draught[p.draught_class[vessel]]
    outings = SHIFTS[p.outings[vessel]] if p.outings[vessel] >= 0 else None
    at, time, sailed, load, left, days = p.start[vessel], held.get(-1, 0), 0.0, 0, {}, []
    trip, trip_time, trip_sailed, began_at = -1 if outings else None, time, 0.0, {-1: time}
    at_sea = 0

    def hold(place):
        return None if place is None else {place: began_at[place] + 1}

    for place, node in enumerate([*tour, None]):
        goal = p.end[vessel] if node is None else node
        if math.isinf(leg := distance[at, goal] if goal >= 0 else 0):
            return None
        time, sailed = time + leg, sailed + leg
        if node is None or node <= CALL:
            if load > p.capacity[vessel] or sailed - trip_sailed > p.max_trip_range[vessel]:
                return None
            is_out = outings and time > trip_time
            is_out_late = is_out and not any(a <= trip_time and time <= b for a, b in outings)
            if is_out_late or time - trip_time > p.max_trip_duration[vessel]:
                return hold(trip)
            at_sea += time - trip_time
        if node is None:
            break
        is_its_own = p.only_vessel[node] in (-1, vessel) and p.is_equipped[vessel, node]
        if time > p.latest[node] or not is_its_own:
            return None
        ready, work = max(time, p.earliest[node], held.get(place, 0)), p.service[node]
        if node <= CALL:
            time = max(max(time, p.earliest[node]) + work, ready) if outings else ready + work
            began_at[place] = time if outings else ready
            at, load, trip, trip_time, trip_sailed = node, 0, place, time, sailed
            continue
        if (before := p.after[node]) >= 0:
            if before not in left:
                return None
            ready = max(ready, left[before][1] + p.min_gap[node])
        arrived, work = time, int(work + p.line[node] / p.work_speed[vessel])
        began, time = work_period(p, vessel, node, ready, work)
        while days.count(began // 24) >= p.sites_per_day:
            began, time = work_period(p, vessel, node, began + 1, work)
        if began > p.last_window[node] or time > p.closed_from[node]:
            return None
        began_at[place] = began
        if before >= 0 and began - left[before][1] > p.max_gap[node]:
            return hold(left[before][0])
        if trip == place - 1:  # it would rather wait in port
            at_sea -= min(began, p.latest[node]) - arrived
        days.append(began // 24)
        left[min(node, p.twin[node])] = place, time
        at, sailed, load = node, sailed + p.line[node], load + p.catch[node]
    is_whole = all(site in left for site in p.sites if p.after[site] in left)
    has_calls = vessel > 0 or all(call in tour for call in p.calls)
    fits = time <= p.max_duration[vessel] and len(left) <= p.max_sites[vessel]
    fits &= sum(p.catch[site] for site in left) <= p.quota[vessel]
    cost = p.cost_per_distance[vessel] * sailed + p.cost_per_time[vessel] * at_sea
    cost += p.cost_if_used[vessel] * bool(left)
    return (time, sailed, cost) if is_whole and has_calls and fits else None


def tours_of(p, vessel, subset):
    for order in permutations([*subset, *(p.calls if vessel == 0 else [])]):
        for nodes in product(*({node, p.twin[node]} for node in order)):
            for calls in product(range(1 + len(p.ports)), repeat=len(nodes) + 1):
                pieces = ([PORT] * call + [node] for call, node in zip(calls, nodes, strict=False))
                yield [node for piece in pieces for node in piece] + [PORT] * calls[-1]


def rank_of(p, sites, figures):
    required = [site for site in p.sites if math.isinf(p.value[site])]
    priorities = sorted({p.priority[site] for site in required}, reverse=True) or [0]
    counts = [sum(p.priority[s] == own for s in sites if s in required) for own in priorities]
    times, distances, costs = zip(*figures, strict=True)
    money = sum(costs) - sum(p.value[site] for site in sites if site not in required)
    return *(-n for n in counts), max(times) if p.objective == "tmax" else money, sum(distances)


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
