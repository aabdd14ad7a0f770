import numpy as np

from fleetroute.explain import trials
from fleetroute.explain.trials import blocking_limits
from fleetroute.solver.greedy import greedy
from fleetroute.solver.limits import Limit
from fleetroute.solver.problem import make_problem
from fleetroute.solver.rules import rules_of
from fleetroute.solver.timetable import timetable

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
        max_trip_duration=rng.uniform(15, 60),
        max_trip_range=rng.uniform(15, 80),
        capacity=rng.uniform(3, 15),
        quota=rng.uniform(3, 30),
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
        rules, tour = rules_of(problem), greedy(problem).tours[0][: rng.integers(2, 10)]
        sites = np.setdiff1d(problem.sites, tour)
        limits = blocking_limits(rules, 0, tour, sites[:, None])["limit"]
        for site, limit in zip(sites, limits, strict=True):
            tours = (np.insert(tour, gap, site) for gap in range(len(tour) + 1))
            assert any(timetable(rules, 0, each).feasible for each in tours) == (
                limit == Limit.NONE
            )
            seen.add(limit)
    unused = {Limit.NO_WAY, Limit.ORDER, Limit.NO_SHIFT, Limit.GAP, Limit.LAST_BEGIN}
    unused |= {Limit.IN_PORT, Limit.CLOSED, Limit.WINDOWS}
    assert seen == set(Limit) - unused


def test_the_likeliest_gaps_of_a_long_tour_hold_the_cheapest(monkeypatch):
    monkeypatch.setattr(trials, "MOST_STEPS", 1)
    along = np.r_[np.arange(200.0), np.arange(199) + 0.5]
    problem = make_problem(
        abs(along[:, None] - along), sites=range(1, 399), start=[0], max_range=199
    )
    tour, rest = np.arange(1, 200), np.arange(200, 399)[:, None]
    assert (blocking_limits(rules_of(problem), 0, tour, rest)["limit"] == Limit.NONE).all()
