"""Each move of the search, against the timetable that knows nothing of running sums."""

from itertools import combinations

import numba
import numpy as np
import pytest

from fleetroute.solver.problem import make_problem
from fleetroute.solver.search import chain as hooks
from fleetroute.solver.search import ruin
from fleetroute.solver.search.plain import lin_kernighan, refill
from fleetroute.solver.search.plain import reconnect as moves
from fleetroute.solver.search.plain.plain_engine import PlainEngine
from fleetroute.solver.solution import evaluate

TOURS = [list(range(8)), list(range(8, 14))]


@numba.njit
def reconnect(chain, i, j, k):
    return moves.reconnect(chain, 0, i, j, k, 0.0)


@numba.njit
def exchange(chain, i, j, k, m):
    return hooks.exchange(chain, hooks.Span(0, i, j), hooks.Span(1, k, m), 0.0)


@numba.njit
def remove_strings(chain, seed):
    ruin.remove_strings(chain, seed, 30)


@numba.njit
def best_place(chain, site):
    return refill.best_place(chain, site, True, False)


def start(seed, tours=TOURS, **limits):
    """Asymmetric distances, one open route and one closed. The energy is the distance."""
    distance = np.random.default_rng(seed).uniform(1, 9, (16, 16))
    problem = make_problem(distance, sites=range(14), start=[14, 15], end=[-1, 15], **limits)
    chain = PlainEngine(problem, evaluate(problem, tours)).new_chain(np.uint64([seed]))
    chain.status[["softness", "distance_weight"]] = (1.0, 1.0)
    PlainEngine.anneal(chain, 0)
    return problem, chain


def tours_of(chain):
    tours = []
    for route in chain.routes:
        tours.append([])
        node = route["start"]
        while (node := chain.nodes["next"][node]) != route["end"]:
            tours[-1].append(int(node))
    return tours


def test_reconnect_finds_the_best_way_to_join_three_cuts():
    for seed, (i, j, k) in enumerate(combinations(range(9), 3)):
        problem, chain = start(seed)
        head, a, b, tail = TOURS[0][:i], TOURS[0][i:j], TOURS[0][j:k], TOURS[0][k:]
        middles = [a + b, b + a, b[::-1] + a, b + a[::-1], a[::-1] + b[::-1]]
        least = min(evaluate(problem, [head + m + tail, TOURS[1]]).distance for m in middles)
        reconnect(chain, i, j, k)
        assert evaluate(problem, tours_of(chain)).distance == pytest.approx(least)


def test_exchange_swaps_segments_the_better_way_round_within_the_limits():
    rng, made = np.random.default_rng(0), 0
    for seed in range(200):
        problem, chain = start(seed, max_sites=9)
        (i, j), (k, m) = np.sort(rng.integers(0, 9, 2)), np.sort(rng.integers(0, 7, 2))
        a, b = TOURS
        options = [TOURS] + [
            [a[:i] + b[k:m][::x] + a[j:], b[:k] + a[i:j][::y] + b[m:]]
            for x in (1, -1)
            for y in (1, -1)
        ]
        least = min(s.distance for tours in options if (s := evaluate(problem, tours)).feasible)
        made += exchange(chain, i, j, k, m)
        assert evaluate(problem, tours_of(chain)).distance == pytest.approx(least)
    assert made > 20


def test_remove_strings_pools_what_it_takes_and_keeps_the_sums():
    for seed in range(14):
        problem, chain = start(seed)
        remove_strings(chain, seed)
        pooled = chain.pool["task"][: chain.status["pooled_count"][0]].tolist()
        left = tours_of(chain)
        assert seed in pooled and sorted(pooled + left[0] + left[1]) == list(range(14))
        assert chain.routes["distance"].sum() == pytest.approx(evaluate(problem, left).distance)


def test_best_place_is_nearly_always_the_cheapest():
    a, b = TOURS[0], TOURS[1][:-1]
    cheapest = 0
    for seed in range(100):
        problem, chain = start(seed, [a, b])
        options = [[[*a[:p], 13, *a[p:]], b] for p in range(9)]
        options += [[a, [*b[:p], 13, *b[p:]]] for p in range(6)]
        added = {
            before: solution.distance - evaluate(problem, [a, b]).distance
            for before, tours in zip([14, *a, 15, *b], options, strict=True)
            if (solution := evaluate(problem, tours)).feasible
        }
        before, energy = best_place(chain, 13)
        assert energy == pytest.approx(added[before])
        cheapest += energy < min(added.values()) + 1e-9
    assert cheapest > 90


@numba.njit
def polish_first_route(chain, tries):
    return lin_kernighan.polish(chain, 0, tries)


@pytest.mark.parametrize("end", [-1, 0])
def test_polish_untangles_a_shuffled_circle(end):
    turns = np.exp(2j * np.pi * np.arange(60) / 60)
    distance = np.abs(turns[:, None] - turns)
    problem = make_problem(distance, sites=range(1, 60), start=[0], end=[end])
    shuffled = np.random.default_rng(0).permutation(np.arange(1, 60))
    setup = PlainEngine(problem, evaluate(problem, [shuffled]))
    chain = setup.new_chain(np.uint64([1]))
    chain.status[["softness", "distance_weight"]] = (1.0, 1.0)
    PlainEngine.anneal(chain, 0)
    assert polish_first_route(chain, 5000)
    tour = setup.original[tours_of(chain)[0]].tolist()
    assert tour in (list(range(1, 60)), list(range(59, 0, -1)))
