"""Money, day boats, gear, windows, closures and draughts, with the older rules, by brute force."""

from functools import cache

import pytest

from fleetroute.errors import NoAnswerError
from fleetroute.solver.search.run import search
from fleetroute.solver.solution import evaluate
from fleetroute.solver.solve import solve
from fleetroute.solver.steps import Settings
from tests.solver.mixed_cases import best_rank, checked_rank, mixed_problem

OBJECTIVES = "tmax", "cost", "profit"
SEEDS = range(90)


@cache
def case(seed):
    problem = mixed_problem(seed, sites=3, is_directed=seed % 2, objective=OBJECTIVES[seed % 3])
    return problem, best_rank(problem)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_answer_is_that_of_brute_force_and_the_bound_holds(seed):
    problem, expected = case(seed)
    if expected is None:
        with pytest.raises(NoAnswerError):
            solve(problem, Settings(iterations=200))
        return
    outcome = solve(problem, Settings(iterations=200))
    assert checked_rank(problem, outcome.solution) == outcome.solution.rank == expected
    if problem.by_money:
        quickest = solve(
            problem.without("value")._replace(objective="tmax"), Settings(iterations=9)
        )
        if quickest.solution.site_count == outcome.solution.site_count:
            assert outcome.lower_bound <= quickest.solution.tmax + 1e-9


def test_the_search_alone_nearly_always_finds_it():
    missed = []
    for seed in SEEDS:
        problem, expected = case(seed)
        nothing = evaluate(problem, [[]] * len(problem.start))
        found, _ = search(problem, nothing, seed=seed, iterations=4000)
        if (checked_rank(problem, found) if found.feasible else None) != expected:
            missed.append(seed)
    assert len(missed) <= 3, missed


@pytest.mark.parametrize("seed", range(12))
def test_larger_plans_keep_every_rule(seed):
    problem = mixed_problem(seed, sites=12, objective=OBJECTIVES[seed % 3])
    outcome = solve(problem, Settings(iterations=2000))
    assert checked_rank(problem, outcome.solution) == outcome.solution.rank
