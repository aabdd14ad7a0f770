"""The exact method against brute force."""

import numpy as np
import pytest

from fleetroute.errors import NoAnswerError
from fleetroute.solver.exact import exact, is_small
from fleetroute.solver.problem import make_problem
from tests.solver.cases import awkward_problem, best_rank, checked_rank, on_a_line


def test_matches_brute_force_under_any_limits():
    for seed in range(400):
        problem = awkward_problem(seed)
        if expected := best_rank(problem):
            assert checked_rank(problem, exact(problem)) == expected, seed
        else:
            with pytest.raises(NoAnswerError):
                exact(problem)


@pytest.mark.parametrize(("latest", "tour"), [(np.inf, [1, 2, 3, 4]), (12, [2, 1, 3, 4])])
def test_keeps_both_the_shorter_way_and_the_sooner(latest, tour):
    distance = np.full((6, 6), np.inf)
    distance[0, 1] = distance[1, 2] = distance[2, 3] = distance[3, 4] = distance[4, 5] = 1
    distance[0, 2], distance[2, 1], distance[1, 3] = 3, 3, 1
    problem = make_problem(
        distance,
        sites=range(1, 6),
        start=[0],
        earliest=[0, 10, 0, 0, 0, 50],
        latest=[99, 99, 99, 99, latest, 99],
    )
    assert exact(problem).tours[0].tolist() == [*tour, 5]


def test_a_dozen_sites_are_small_for_any_fleet_but_not_for_any_time_limit():
    problem = on_a_line(range(200), range(12))
    assert is_small(problem)
    assert not is_small(problem, 0.01)
    assert not is_small(on_a_line([0], range(40)))


def test_gives_up_at_a_deadline():
    with pytest.raises(TimeoutError):
        exact(on_a_line([0], [1, 2]), deadline=-1)
