"""Lines, ports, days, order and priority together, against brute force."""

from functools import cache

import numpy as np
import pytest

from fleetroute.errors import NoAnswerError
from fleetroute.solver.bound.lower_bound import LowerBound
from fleetroute.solver.problem import make_problem
from fleetroute.solver.search.run import search
from fleetroute.solver.solution import evaluate
from fleetroute.solver.solve import solve
from fleetroute.solver.steps import Settings
from tests.solver.cases import on_a_line
from tests.solver.mixed_cases import best_rank, checked_rank, mixed_problem

SEEDS = range(100)
FIRST_DIRECTED = 60


@cache
def case(seed):
    problem = mixed_problem(seed, sites=3 + seed % 2, is_directed=seed >= FIRST_DIRECTED)
    return problem, best_rank(problem)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_answer_is_that_of_brute_force_and_the_bound_is_below_it(seed):
    problem, expected = case(seed)
    if expected is None:
        with pytest.raises(NoAnswerError):
            solve(problem, Settings(iterations=200))
        return
    outcome = solve(problem, Settings(iterations=200))
    assert checked_rank(problem, outcome.solution) == outcome.solution.rank == expected
    bound = LowerBound(problem)
    bound.tighten(outcome.solution.site_count)
    assert bound.tmax(outcome.solution.site_count) <= expected[-2] + 1e-9


def test_the_search_alone_nearly_always_finds_it():
    missed = []
    for seed in SEEDS:
        problem, expected = case(seed)
        nothing = evaluate(problem, [[]] * len(problem.start))
        found, _ = search(problem, nothing, seed=seed, iterations=4000)
        if (checked_rank(problem, found) if found.feasible else None) != expected:
            missed.append(seed)
    assert len(missed) <= 3, missed


@pytest.mark.parametrize("seed", range(10))
def test_larger_plans_keep_every_rule(seed):
    problem = mixed_problem(seed, sites=14)._replace(max_sites=np.int32([7, 7]))
    problem = problem._replace(max_sites=problem.max_sites[: len(problem.start)])
    outcome = solve(problem, Settings(iterations=2000))
    assert checked_rank(problem, outcome.solution) == outcome.solution.rank
    assert outcome.solution.site_count > 0 and outcome.lower_bound <= outcome.solution.tmax


def test_gear_is_set_late_so_that_it_does_not_soak_too_long():
    problem = on_a_line([0], [1, 1], after=[-1, -1, 1], max_gap=3, earliest=[0, 0, 20])
    assert solve(problem, Settings()).solution.timetables[0].log["began"][1:3].tolist() == [
        17,
        20,
    ]


def test_a_vessel_waits_in_port_and_not_on_a_trip():
    distance = np.abs(np.subtract.outer([0, 0, 4], [0, 0, 4]))
    limits = {"ports": [1], "max_trip_duration": 10, "earliest": [0, 0, 100]}
    problem = make_problem(distance, sites=[2], start=[0], end=0, **limits)
    outcome = solve(problem, Settings())
    assert outcome.solution.timetables[0].log["left"].tolist() == [0, 94, 100, 104]
    assert outcome.optimal


def test_windows_planted_round_a_plan_are_all_met():
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 10, (123, 2))
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    free = make_problem(distance, sites=range(3, 123), start=[0, 1, 2], service=0.3)
    known = solve(free, Settings(iterations=30_000)).solution
    arrive = np.zeros(123)
    for timetable in known.timetables:
        arrive[timetable.log["node"][1:-1]] = timetable.log["arrived"][1:-1]
    windows = np.maximum(arrive - rng.uniform(0, 4, 123), 0), arrive + rng.uniform(0, 4, 123)
    found = solve(
        free._replace(earliest=windows[0], latest=windows[1]), Settings(iterations=30_000)
    )
    assert found.solution.site_count == 120 and found.solution.tmax <= 1.02 * known.tmax
