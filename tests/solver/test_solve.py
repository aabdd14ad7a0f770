"""Which method runs, and what the outcome claims."""

from contextlib import nullcontext

import numpy as np
import pytest

from fleetroute.common import progress
from fleetroute.errors import NoAnswerError
from fleetroute.solver.greedy import greedy
from fleetroute.solver.problem import make_problem
from fleetroute.solver.solve import solve
from fleetroute.solver.steps import Settings
from tests.solver.cases import awkward_problem, checked_rank, on_a_line


def scattered(site_count, **limits):
    points = np.random.default_rng(0).random((site_count + 1, 2))
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    return make_problem(distance, sites=range(1, site_count + 1), start=[0, 0, 0], **limits)


def chain(site_count):
    """Each node has a way only to the next, and the last is the vessel's end."""
    distance = np.where(np.eye(site_count + 2, k=1), 1.0, np.inf)
    return make_problem(distance, sites=range(1, site_count + 1), start=[0], end=site_count + 1)


@pytest.mark.parametrize("seed", range(12))
def test_larger_plans_keep_every_limit_and_lie_between_bound_and_greedy(seed):
    problem = awkward_problem(seed, sites=40, vessels=4)
    problem = problem._replace(end=np.where(problem.end < 0, -1, problem.start))
    outcome = solve(problem, Settings(iterations=2000))
    rank = checked_rank(problem, outcome.solution)
    assert rank <= solve(problem, Settings(method="greedy")).solution.rank
    assert outcome.lower_bound <= rank[1]


def test_small_plans_are_proved_but_greedy_ones_only_bounded():
    problem = scattered(12, end=0)
    best, quick = solve(problem, Settings()), solve(problem, Settings(method="greedy"))
    assert (best.optimal, quick.optimal) == (True, False)
    assert 0 < quick.lower_bound <= best.lower_bound == best.solution.tmax < best.greedy_tmax


def test_a_met_bound_proves_a_large_plan():
    outcome = solve(on_a_line([0, 0], range(-20, 31), end=0), Settings())
    assert (outcome.solution.tmax, outcome.lower_bound, outcome.optimal) == (60, 60, True)


@pytest.mark.parametrize("site_count", [5, 30])
def test_sites_and_the_end_may_be_reachable_only_through_sites(site_count):
    outcome = solve(chain(site_count), Settings(iterations=2000))
    assert outcome.solution.tours[0].tolist() == list(range(1, site_count + 1))
    assert (outcome.optimal, outcome.greedy_tmax) == (True, None)


@pytest.mark.parametrize("site_count", [5, 30])
@pytest.mark.parametrize("method", ["auto", "greedy"])
def test_an_end_out_of_reach_is_no_answer(site_count, method):
    problem = chain(site_count)
    problem.distance[site_count, site_count + 1] = np.inf
    with pytest.raises(NoAnswerError, match="end"):
        solve(problem, Settings(method=method))


def test_same_plan_on_one_core_and_on_two(monkeypatch):
    plans = []
    for cores in (1, 2):
        monkeypatch.setattr("os.sched_getaffinity", lambda _, n=cores: range(n), raising=False)
        outcome = solve(scattered(80, end=0), Settings(iterations=5000, seed=3))
        plans.append(([tour.tolist() for tour in outcome.solution.tours], outcome.lower_bound))
    assert plans[0] == plans[1]


@pytest.mark.parametrize(
    ("site_count", "stage"), [(9, "Trying every"), (39, "Finding a lower"), (39, "Sharing")]
)
def test_ctrl_c_gives_the_best_so_far(site_count, stage):
    def watcher(title):
        if title.startswith(stage):
            raise KeyboardInterrupt
        return nullcontext(lambda share, note: None)

    problem = scattered(site_count, max_sites=site_count // 3)
    with progress.watching(watcher):
        outcome = solve(problem, Settings())
    assert (outcome.interrupted, outcome.optimal) == (True, False)
    assert checked_rank(problem, outcome.solution) == pytest.approx(greedy(problem).rank)


@pytest.mark.parametrize("site_count", [8, 50])
def test_no_time_at_all_still_gives_a_plan(site_count):
    outcome = solve(scattered(site_count), Settings(time_limit_s=1e-9))
    assert outcome.solution.site_count == site_count
    assert outcome.lower_bound <= outcome.solution.tmax <= outcome.greedy_tmax
