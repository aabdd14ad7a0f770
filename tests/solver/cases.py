"""Random problems, and a plain reading of their rules that uses none of the solver's code."""

import math
from itertools import combinations, permutations

import numpy as np

from fleetroute.solver.problem import make_problem


def on_a_line(starts, sites, **limits):
    x = np.array([*starts, *sites], dtype=float)
    nodes = np.arange(len(x))
    count = len(starts)
    return make_problem(abs(x[:, None] - x), start=nodes[:count], sites=nodes[count:], **limits)


def random_problem(seed):
    """Small whole numbers, so that ties and limits met exactly are common."""
    rng = np.random.default_rng(seed)
    vessels, nodes = rng.integers(1, 5), rng.integers(3, 12)
    distance = rng.integers(0, 9, (nodes, nodes)).astype(float)
    distance[2:][rng.random((nodes - 2, nodes)) < 0.1] = np.inf
    limits = {
        "end": rng.integers(-1, 2, vessels),
        "speed": rng.choice([1, 2], vessels),
        "depart": rng.integers(0, 3, vessels),
        "max_duration": rng.integers(8, 25, vessels),
        "max_range": rng.integers(8, 20, vessels),
        "capacity": rng.integers(0, 8, vessels),
        "max_sites": rng.integers(0, 4, vessels),
        "service": rng.integers(0, 3, nodes),
        "catch": rng.integers(0, 4, nodes),
        "earliest": rng.integers(0, 6, nodes),
        "latest": rng.integers(5, 20, nodes),
        "only_vessel": np.where(rng.random(nodes) < 0.3, rng.integers(0, vessels, nodes), -1),
    }
    chosen = {name: values for name, values in limits.items() if rng.random() < 0.35}
    chosen.setdefault("max_sites", rng.integers(1, 5))
    start = rng.integers(0, 2, vessels)
    return make_problem(distance, sites=range(2, nodes), start=start, **chosen)


def sail(p, vessel, tour):
    """Finish time and distance, or None if a limit is broken."""
    at, time, sailed = p.start[vessel], p.depart[vessel], 0.0
    for site in tour:
        time += p.distance[at, site] / p.speed[vessel]
        if time > p.latest[site] or p.only_vessel[site] not in (-1, vessel):
            return None
        time = max(time, p.earliest[site]) + p.service[site]
        at, sailed = site, sailed + p.distance[at, site]
    if p.end[vessel] >= 0:
        time += p.distance[at, p.end[vessel]] / p.speed[vessel]
        sailed += p.distance[at, p.end[vessel]]
    elif not tour:
        return 0.0, 0.0
    broken = (
        math.isinf(sailed)
        or sailed > p.max_range[vessel]
        or time - p.depart[vessel] > p.max_duration[vessel]
        or sum(p.catch[site] for site in tour) > p.capacity[vessel]
        or len(tour) > p.max_sites[vessel]
    )
    return None if broken else (time, sailed)


def plain_rank(p, tours):
    times, lengths = zip(*(sail(p, *each) for each in enumerate(tours)), strict=True)
    return -sum(map(len, tours)), max(times), sum(lengths)


def awkward_problem(seed, *, sites=None, vessels=None):
    """Any mix of limits on any kind of matrix. Even a vessel's end may be hard to reach."""
    rng = np.random.default_rng(seed)
    sites, vessels = sites or rng.integers(1, 7), vessels or rng.integers(1, 4)
    nodes, scale = sites + 3, max(sites / vessels / 3, 1)
    if rng.random() < 0.5:
        distance = rng.integers(0, 9, (nodes, nodes)).astype(float)
    else:
        points = rng.integers(0, 24, (nodes, 2)) / 4
        distance = abs(points[:, None] - points).sum(axis=2)
    distance[rng.random((nodes, nodes)) < rng.choice([0, 0, 0.1, 0.4])] = np.inf
    if rng.random() < 0.3:
        distance = np.minimum(distance, distance.T)
    np.fill_diagonal(distance, 0)
    limits = {
        "end": rng.integers(-1, 3, vessels),
        "speed": rng.choice([0.5, 1, 2], vessels),
        "depart": rng.integers(0, 8, vessels),
        "max_duration": rng.integers(10, 30 * scale, vessels),
        "max_range": rng.integers(8, 20 * scale, vessels),
        "capacity": rng.integers(0, 8 * scale, vessels),
        "max_sites": rng.integers(0, 4 * scale, vessels),
        "service": rng.integers(0, 4, nodes),
        "catch": rng.integers(0, 4, nodes),
        "earliest": rng.integers(0, 12 * scale, nodes),
        "latest": rng.integers(5, 25 * scale, nodes),
        "only_vessel": np.where(rng.random(nodes) < 0.3, rng.integers(0, vessels, nodes), -1),
    }
    odds = rng.choice([0.15, 0.35, 0.7])
    chosen = {name: values for name, values in limits.items() if rng.random() < odds}
    start = rng.integers(0, 3, vessels)
    return make_problem(distance, sites=range(3, nodes), start=start, **chosen)


def brute_force(p):
    """The best (Tmax, distance) for each number of sites that some plan visits."""
    sites = p.sites.tolist()
    plans = {frozenset(): {(0.0, 0.0)}}
    for vessel in range(len(p.start)):
        costs = {
            frozenset(subset): {sail(p, vessel, tour) for tour in permutations(subset)} - {None}
            for size in range(len(sites) + 1)
            for subset in combinations(sites, size)
        }
        longer = {}
        for taken, so_far in plans.items():
            for subset, tours in costs.items():
                if not taken & subset:
                    longer.setdefault(taken | subset, set()).update(
                        (max(tmax, time), total + length)
                        for tmax, total in so_far
                        for time, length in tours
                    )
        plans = {taken: found for taken, found in longer.items() if found}
    best = {}
    for taken, found in plans.items():
        best[len(taken)] = min(*found, best.get(len(taken), (math.inf, math.inf)))
    return best


def best_rank(p):
    """The rank of the best plan, or None if there is no plan."""
    best = brute_force(p)
    return (-max(best), *best[max(best)]) if best else None


def checked_rank(p, solution):
    """The solution's rank, worked out afresh. Fails if it breaks any rule."""
    tours = [tour.tolist() for tour in solution.tours]
    visited = [site for tour in tours for site in tour]
    assert len(tours) == len(p.start)
    assert len(set(visited)) == len(visited)
    assert set(visited) <= set(p.sites.tolist())
    assert all(sail(p, *each) for each in enumerate(tours))
    return plain_rank(p, tours)
