"""`fleetroute.assign`, as a caller sees it."""

import subprocess
import sys

import numpy as np
import pytest

from fleetroute import Assignment, InputError, NoAnswerError, assign

INF = np.inf
X = np.array([0, 1, 2, -3])
LINE = abs(X[:, None] - X)


def test_open_closed_and_mixed_routes():
    assert assign(LINE, [2]) == Assignment([[1, 0, 3]], 5.0, 5.0, [], optimal=True)
    assert assign(LINE, [0, 0], [0, 0]).tmax == 6
    mixed = assign(LINE.tolist(), np.array([0, 0]), (None, np.int32(0)))
    assert (mixed.tours[0], mixed.tmax) == ([3], 4)
    assert type(mixed.tours[0][0]) is int


def test_chooses_the_sites_where_there_is_no_room_for_all():
    result = assign(LINE, [0], sites_per_vessel=2)
    assert (result.tours, result.unvisited) == ([[1, 2]], [3])


def test_spare_vessels_no_site_and_sites_at_one_position():
    assert sorted(assign([[0, 2], [2, 0]], [0, 0, 0]).tours) == [[], [], [1]]
    assert assign([[0, 2], [2, 0]], [0], [1]) == Assignment([[]], 2.0, 2.0, [], optimal=True)
    together = assign(np.zeros((40, 40)), [0, 0], [0, 0], iterations=500)
    assert (together.tmax, together.unvisited, together.optimal) == (0, [], True)


def test_no_way():
    cost = [[0, 1, INF], [INF, 0, INF], [1, 1, 0]]
    assert assign(cost, [0]).unvisited == [2]
    with pytest.raises(NoAnswerError):
        assign(cost, [0], [2])


@pytest.mark.parametrize("diagonal", [0, INF, np.nan, -1, 50])
@pytest.mark.parametrize("writeable", [True, False])
def test_diagonal_is_ignored_and_the_array_is_left_alone(diagonal, writeable):
    cost = np.random.default_rng(0).random((25, 25))
    expected = assign(cost * (1 - np.eye(25)), [0, 1], [0, None], iterations=500)
    np.fill_diagonal(cost, diagonal)
    before, cost.flags.writeable = cost.copy(), writeable
    assert assign(cost, [0, 1], [0, None], iterations=500) == expected
    np.testing.assert_array_equal(cost, before)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"cost": [[0, 1, 2], [1, 0, 2]]}, r"shape \(2, 3\)"),
        ({"cost": []}, "square"),
        ({"cost": None}, "square"),
        ({"cost": [[0, 1], [1]]}, "equal length"),
        ({"cost": [["0", "a"], ["1", "0"]]}, "not a table of numbers"),
        ({"cost": LINE * 1j}, "complex"),
        ({"cost": np.ma.masked_equal(LINE, 1)}, "masked"),
        ({"cost": [[0, np.nan], [1, 0]]}, r"cost\[0\]\[1\] is NaN"),
        ({"cost": [[0, None], [1, 0]]}, r"cost\[0\]\[1\] is NaN"),
        ({"cost": [[0, 1], [-2, 0]]}, r"cost\[1\]\[0\] is -2"),
        ({"cost": [[0, 1e308], [1, 0]]}, "at most"),
        ({"cost": np.broadcast_to(1, (20_000, 20_000))}, "limit"),
        ({"starts": [0, 4]}, r"starts\[1\] is 4.*0 to 3"),
        ({"starts": [0.5]}, r"starts\[0\]"),
        ({"starts": []}, "starts has 0"),
        ({"starts": 0}, "Give a list"),
        ({"ends": [-1]}, r"ends\[0\] is -1"),
        ({"ends": [0, 0]}, "ends has 2"),
        ({"sites_per_vessel": 0}, "sites_per_vessel"),
        ({"iterations": 1.5}, "iterations"),
        ({"time_limit_s": np.nan}, "time_limit_s"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        assign(**{"cost": LINE, "starts": [0]} | arguments)


def test_needs_no_geospatial_library():
    code = (
        "import sys, fleetroute; fleetroute.assign([[0, 1], [1, 0]], [0]);"
        "print(*{'shapely', 'pyproj', 'geopandas', 'folium'} & set(sys.modules))"
    )
    assert not subprocess.check_output([sys.executable, "-c", code]).strip()
