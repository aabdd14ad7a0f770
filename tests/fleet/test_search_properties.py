"""The search on its own, against brute force and a plain reading of the limits."""

import numpy as np
import pytest

from fleetroute.fleet.greedy import greedy
from fleetroute.fleet.search import search
from tests.fleet.cases import awkward_problem, best_rank, checked_rank


def test_matches_brute_force_under_any_limits():
    missed = {}
    for seed in range(150):
        problem = awkward_problem(seed)
        found, _ = search(problem, greedy(problem), seed=seed, iterations=3000)
        rank = checked_rank(problem, found) if found.feasible else None
        if rank != (expected := best_rank(problem)):
            missed[seed] = rank, expected
    assert not missed


@pytest.mark.parametrize("seed", range(30))
def test_keeps_every_limit_and_beats_the_greedy_rule(seed):
    problem = awkward_problem(seed, sites=60, vessels=5)
    problem = problem._replace(end=np.where(problem.end < 0, -1, problem.start))
    initial = greedy(problem)
    found, _ = search(problem, initial, seed=seed, iterations=3000)
    assert checked_rank(problem, found) == found.rank <= initial.rank
