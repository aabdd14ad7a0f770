import numpy as np

from fleetroute.result.blocking_limit import Limit, find_broken_limits
from fleetroute.solver.greedy import greedy
from fleetroute.solver.problem import make_problem
from fleetroute.solver.timing import timetable

NODES = 16


def random_problem(rng):
    points = rng.uniform(0, 10, (NODES, 2))
    earliest = rng.uniform(0, 15, NODES) * rng.integers(0, 2, NODES)
    return make_problem(
        np.linalg.norm(points[:, None] - points, axis=2),
        sites=range(2, NODES),
        start=[0],
        end=rng.choice([-1, 0, 1]),
        speed=rng.uniform(1, 2),
        depart=rng.uniform(0, 3),
        max_duration=rng.uniform(15, 40),
        max_range=rng.uniform(15, 50),
        capacity=rng.uniform(3, 15),
        max_sites=rng.integers(3, 10),
        service=rng.uniform(0, 1, NODES),
        catch=rng.uniform(0, 3, NODES),
        earliest=earliest,
        latest=earliest + rng.uniform(0, 25, NODES),
        only_vessel=rng.choice([-1, 0, 1], NODES),
    )


def test_a_site_has_an_obstacle_exactly_when_it_fits_in_no_gap():
    rng, seen = np.random.default_rng(0), set()
    for _ in range(300):
        problem = random_problem(rng)
        tour = greedy(problem).tours[0]
        sites = np.setdiff1d(problem.sites, tour)
        for site, limit in zip(
            sites, find_broken_limits(problem, 0, tour, sites).limit, strict=True
        ):
            tours = (np.insert(tour, gap, site) for gap in range(len(tour) + 1))
            assert any(timetable(problem, 0, each).feasible for each in tours) == (
                limit == Limit.NONE
            )
            seen.add(limit)
    assert seen == set(Limit) - {Limit.NO_WAY}
