import numpy as np
import pytest

from fleetroute.solver.bound.lower_bound import LowerBound
from fleetroute.solver.bound.relaxation import relaxed
from fleetroute.solver.bound.route_cover import cover_bound
from fleetroute.solver.exact import exact
from fleetroute.solver.problem import make_problem
from tests.solver import mixed_cases
from tests.solver.cases import awkward_problem, brute_force


def scattered(seed, site_count, **limits):
    points = np.random.default_rng(seed).random((site_count + 3, 2))
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    return make_problem(distance, sites=range(3, site_count + 3), start=[0, 1, 2], **limits)


def test_never_above_brute_force_under_any_limits():
    met = 0
    for seed in range(120):
        problem = awkward_problem(seed)
        for count, (tmax, _) in brute_force(problem).items():
            if count and tmax:
                bound = cover_bound(relaxed(problem), count, 0.0, 1.5 * tmax)
                assert bound <= tmax + 1e-9, (seed, count)
                met += bound > 0.99 * tmax
    assert met > 60


@pytest.mark.parametrize("seed", range(20))
def test_never_above_brute_force_with_lines_ports_and_days(seed):
    problem = mixed_cases.mixed_problem(seed, sites=3)
    *counts, tmax, _ = mixed_cases.best_rank(problem)
    if count := -sum(counts):
        assert cover_bound(relaxed(problem), count, 0.0, 1.5 * tmax) <= tmax + 1e-9


def test_it_comes_close_to_the_optimum_where_the_forest_does_not():
    gaps = []
    for seed in range(6):
        problem = scattered(seed, 12, max_sites=4)
        tmax, bound = exact(problem).tmax, LowerBound(problem)
        bound.tighten(12)
        before = bound.tmax(12)
        bound.cover(12, tmax)
        gaps.append((tmax / before - 1, tmax / bound.tmax(12) - 1))
    assert (
        np.min(gaps) >= -1e-9 and np.mean(gaps, axis=0)[1] < 0.03 < 0.1 < np.mean(gaps, axis=0)[0]
    )


def test_with_no_time_the_bound_is_still_the_farthest_site_s():
    problem = scattered(0, 300, end=[0, 1, 2], speed=[1, 2, 0.5])
    farthest = (2 * problem.distance[:3, 3:] / problem.speed[:, None]).min(axis=0).max()
    assert LowerBound(problem, deadline=0.0).tmax(300) >= farthest - 1e-9
