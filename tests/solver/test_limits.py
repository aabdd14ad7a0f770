import numpy as np

from fleetroute.solver.limits import Breach, Limit
from fleetroute.solver.problem import make_problem
from fleetroute.solver.rules import rules_of
from fleetroute.solver.timetable import timetable

ALONG = np.array([0.0, 10, 20, 30, 40, 50, 25])
MILES = abs(ALONG[:, None] - ALONG)


def broken(tour, distance=MILES, **given):
    rules = rules_of(make_problem(distance, sites=range(1, 6), start=[0], ports=[6], **given))
    timed = timetable(rules, 0, tour)
    sums = timed.log[-1][["late", "overload", "overrange", "misplaced"]].tolist()
    assert any(sums) == bool(timed.breaches) != timed.feasible
    return timed.breaches


def test_each_breach_has_its_place_and_its_figures():
    limits = {"capacity": 3, "max_trip_range": 24, "max_duration": 9, "max_sites": 2}
    order = {"after": [-1, -1, -1, 1, -1, -1, -1], "max_gap": 3}
    assert broken([1, 2, 6, 3], speed=5, end=0, catch=[0, 2, 2, 1, 0, 0, 0], **limits, **order) == [
        Breach(Limit.CAPACITY, 3, 4, 3),
        Breach(Limit.TRIP_RANGE, 3, 25, 24),
        Breach(Limit.GAP, 4, 4, 3),
        Breach(Limit.TRIP_RANGE, 5, 35, 24),
        Breach(Limit.SITES, 5, 3, 2),
        Breach(Limit.HOURS, 5, 12, 9),
    ]


def test_the_notes_and_the_sums_that_a_search_reads_agree():
    rng, seen = np.random.default_rng(0), set()
    for _ in range(1500):
        rules = {
            "distance": np.where(rng.random(MILES.shape) < 0.1, np.inf, MILES),
            "end": 0,
            "capacity": 2,
            "quota": 3,
            "max_sites": 3,
            "max_range": 80,
            "max_duration": 12,
            "max_trip_range": 60,
            "max_trip_duration": 9,
            "latest": 8,
            "last_begin": np.r_[[8] * 6, np.inf],
            "only_vessel": rng.choice([-1, -1, -1, 1], 7),
            "after": [-1, -1, 1, -1, -1, -1, -1],
            "calendar": 0,
            "outings": 0,
            "last_window": 7,
            "closed_from": 9,
        }
        some = {name: value for name, value in rules.items() if rng.random() < 0.2}
        always = {"speed": 10, "service": 1, "catch": np.r_[[1] * 6, 0], "max_gap": 2}
        tour = rng.permutation(range(1, 7))[: rng.integers(7)]
        found = broken(tour, shifts=[[[0, 5], [8, 11], [np.inf] * 2]], **always, **some)
        seen |= {breach.limit for breach in found}
    assert seen == set(Limit) - {Limit.OTHER_WINDOWS, Limit.NONE}
