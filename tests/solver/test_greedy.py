"""The compiled rule and its pruned search, against a plain reading of the rule."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fleetroute.errors import InputError
from fleetroute.solver.greedy import greedy, greedy_all_orders
from fleetroute.solver.problem import make_problem
from fleetroute.solver.solution import evaluate
from fleetroute.solver.solve import solve
from fleetroute.solver.steps import Settings
from tests.solver.cases import on_a_line, plain_rank, random_problem, sail

SEEDS = st.integers(0, 2**32)


def plain_greedy(p, order):
    free, tours = p.sites.tolist(), [[] for _ in order]
    for vessel in order:
        tour = tours[vessel]
        while allowed := [site for site in free if sail(p, vessel, [*tour, site])]:
            legs = p.distance[tour[-1] if tour else p.start[vessel]]
            tour.append(min(allowed, key=legs.__getitem__))
            free.remove(tour[-1])
    return tours


@settings(max_examples=300)
@given(SEEDS)
def test_rule_matches_a_plain_reading_under_any_limits(seed):
    problem = random_problem(seed)
    expected = plain_greedy(problem, range(len(problem.start)))
    solution = greedy(problem)
    assert [tour.tolist() for tour in solution.tours] == expected
    assert solution.rank == plain_rank(problem, expected)


@settings(max_examples=300)
@given(SEEDS)
def test_pruned_search_matches_trying_every_order(seed):
    problem = random_problem(seed)
    orders = permutations(range(len(problem.start)))
    best = min(plain_rank(problem, plain_greedy(problem, order)) for order in orders)
    assert greedy_all_orders(problem).rank == best


@settings(max_examples=300)
@given(SEEDS)
def test_timetable_tells_which_tours_keep_the_limits(seed):
    problem = random_problem(seed)
    tour = np.random.default_rng(seed).permutation(problem.sites)[: seed % 4].tolist()
    timetable = evaluate(problem, [tour]).timetables[0]
    found = (timetable.finish, timetable.distance) if timetable.feasible else None
    assert found == sail(problem, 0, tour)


def test_timetable_waits_works_and_goes_home():
    problem = on_a_line([0], [4, 10], end=0, speed=2, depart=1, earliest=[0, 5, 0], service=1)
    timetable = evaluate(problem, [[1, 2]]).timetables[0]
    assert timetable.log["arrived"][1:-1].tolist() == [3, 9]
    assert timetable.log["left"][1:-1].tolist() == [6, 10]
    assert timetable.log["sailed"][1:-1].tolist() == [4, 10]
    assert (timetable.finish, timetable.distance) == (15, 20)


def test_rounding_does_not_break_a_limit_met_exactly():
    assert greedy(on_a_line([0], [1, 2], catch=[0, 0.1, 0.2], capacity=0.3)).site_count == 2


def test_another_order_escapes_the_local_minimum():
    problem = on_a_line([0, 3], [2, -5])
    assert solve(problem, Settings(method="greedy")).solution.tmax == 8
    for method in ("greedy-all-orders", "auto"):
        outcome = solve(problem, Settings(method=method))
        assert (outcome.solution.tmax, outcome.greedy_tmax) == (5, 8)


def test_hopeless_search_is_refused_unless_the_vessels_are_alike():
    problem = on_a_line(range(200), range(400), max_sites=2)
    with pytest.raises(InputError, match=r"200 vessels.*method: auto"):
        greedy_all_orders(problem)
    alike = problem._replace(start=np.zeros_like(problem.start))
    assert greedy_all_orders(alike).rank == greedy(alike).rank


def test_even_share_binds_the_greedy_rule_but_not_auto():
    problem = on_a_line([0, 9], [1, 2, 3, 4])
    problem.distance[1, :] = problem.distance[:, 1] = np.inf  # the second vessel is in a lake
    assert solve(problem, Settings(method="greedy")).solution.site_count == 2
    outcome = solve(problem, Settings())
    assert (outcome.solution.site_count, outcome.greedy_tmax) == (4, None)
    assert solve(problem, Settings(sites_per_vessel=3)).solution.site_count == 3


def test_no_reachable_site_gives_an_empty_plan():
    problem = make_problem([[0, np.inf], [np.inf, 0]], sites=[1], start=[0])
    outcome = solve(problem, Settings())
    assert (outcome.solution.rank, outcome.lower_bound) == ((0, 0, 0), 0)
