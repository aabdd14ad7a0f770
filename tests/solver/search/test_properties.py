"""The search on its own, against brute force and a plain reading of the limits."""

import itertools
from unittest.mock import Mock

import numpy as np
import pytest

from fleetroute.solver.greedy import greedy
from fleetroute.solver.problem import make_problem
from fleetroute.solver.search.run import search
from fleetroute.solver.solution import evaluate
from tests.solver.cases import awkward_problem, best_rank, checked_rank


def test_matches_brute_force_under_any_limits():
    missed = {}
    for seed in range(150):
        problem = awkward_problem(seed)
        found, _ = search(problem, greedy(problem), seed=seed, iterations=3000)
        rank = checked_rank(problem, found) if found.feasible else None
        if rank != (expected := best_rank(problem)):
            missed[seed] = rank, expected
    assert not missed


def test_keeps_every_limit_and_beats_the_greedy_rule():
    beaten = 0
    for seed in range(30):
        problem = awkward_problem(seed, sites=60, vessels=5)
        problem = problem._replace(end=np.where(problem.end < 0, -1, problem.start))
        initial = greedy(problem)
        found, _ = search(problem, initial, seed=seed, iterations=3000)
        assert checked_rank(problem, found) == found.rank <= initial.rank
        beaten += found.rank[:2] < initial.rank[:2]
    assert beaten >= 25


def on_a_circle(site_count):
    """A problem whose best tour is the rim, and a first plan that criss-crosses it."""
    angles = np.linspace(0, 2 * np.pi, site_count + 1, endpoint=False)
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    problem = make_problem(distance, sites=range(1, site_count + 1), start=[0], end=0)
    return problem, evaluate(problem, [np.random.default_rng(0).permutation(problem.sites)])


def test_a_time_limit_ends_the_search_with_the_best_tour(monkeypatch):
    clock = itertools.count()  # a second passes at each look, so a busy machine changes nothing
    monkeypatch.setattr("fleetroute.solver.search.budget.time", Mock(monotonic=clock.__next__))
    problem, initial = on_a_circle(40)
    found, interrupted = search(problem, initial, seed=0, deadline=1000)
    assert found.tmax == pytest.approx(41 * problem.distance[0, 1]) and not interrupted
    assert 1000 <= next(clock) < 1050


def test_a_plan_that_breaks_a_limit_is_never_passed_over_in_silence(monkeypatch):
    problem, initial = on_a_circle(5)
    monkeypatch.setattr(
        "fleetroute.solver.search.run.PlainEngine.best_tours", lambda *_: [[1, 2, 3, 4, 5, 5]]
    )
    with pytest.raises(AssertionError, match="breaks a limit"):
        search(problem, initial, seed=0, iterations=10)
