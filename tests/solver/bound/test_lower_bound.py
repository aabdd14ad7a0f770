"""The lower bound is never above the optimum, and not far below it."""

import numpy as np
import pytest

from fleetroute.solver.bound import single_site
from fleetroute.solver.bound.lower_bound import LowerBound
from fleetroute.solver.exact import exact
from fleetroute.solver.problem import make_problem
from tests.solver.cases import awkward_problem, brute_force, on_a_line


def tightened(problem, site_count):
    bound = LowerBound(problem)
    bound.tighten(site_count)
    return bound.tmax(site_count)


@pytest.fixture
def short_ascent(monkeypatch):
    monkeypatch.setattr("fleetroute.solver.bound.lower_bound.STEPS", 30)
    monkeypatch.setattr("fleetroute.solver.bound.lower_bound.MOST_ROUNDS", 5)


@pytest.mark.usefixtures("short_ascent")
def test_never_above_brute_force_for_any_number_of_sites(monkeypatch):
    for seed in range(150):
        monkeypatch.setattr(
            single_site, "MAX_CELLS", 1e6 if seed % 3 else 1
        )  # vessels share sweeps
        problem = awkward_problem(seed)
        bound, hurried = LowerBound(problem), LowerBound(problem, deadline=-1)
        for site_count, (tmax, _) in brute_force(problem).items():
            assert site_count <= min(bound.most_sites, hurried.most_sites), seed
            bound.tighten(site_count)
            assert max(bound.tmax(site_count), hurried.tmax(site_count)) <= tmax + 1e-9, seed


@pytest.mark.usefixtures("short_ascent")
def test_never_above_the_exact_method_on_ten_sites():
    for seed in range(100):
        problem = awkward_problem(seed, sites=10)
        problem = problem._replace(end=np.where(problem.end < 0, -1, problem.start))
        best = exact(problem)
        assert tightened(problem, best.site_count) <= best.tmax + 1e-9, seed


def test_meets_the_round_trip_to_the_farthest_site():
    assert tightened(on_a_line([0, 0], [-3, 1, 7], end=0), 3) == 14


def test_is_close_where_one_vessel_has_a_long_tour():
    points = np.random.default_rng(0).random((13, 2))
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    problem = make_problem(distance, sites=range(1, 13), start=[0], end=0)
    assert 0.97 < tightened(problem, 12) / exact(problem).tmax <= 1


def test_is_close_where_the_ways_differ_by_direction():
    """Each mile to the east counts double, so the shorter way of every leg is far too short."""
    points = np.random.default_rng(0).random((13, 2))
    offsets = points - points[:, None]
    distance = np.linalg.norm(offsets, axis=2) + offsets[..., 0].clip(0)
    problem = make_problem(distance, sites=range(1, 13), start=[0], end=0)
    assert 0.97 < tightened(problem, 12) / exact(problem).tmax <= 1


def test_counts_the_way_out_of_every_vessel_to_a_far_ground():
    distance = np.ones((22, 22))
    distance[:2, 2:] = distance[2:, :2] = 10  # one site lies by the port, and twenty far off
    np.fill_diagonal(distance, 0)
    problem = make_problem(distance, sites=range(1, 22), start=[0, 0], end=0)
    assert 25 < tightened(problem, 21) <= 30  # the forest of all sites gives 21
