"""Routes among rocks, reefs and wrecks."""

import re

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import dijkstra
from shapely import Point, box

from fleetroute.chart.sources.seamarks import layers
from fleetroute.chart.sources.seamarks.tags import MarkType
from fleetroute.errors import InputError
from tests.coasts import Coast

FAR_ISLET = [box(40_000, 40_000, 40_100, 40_100)]


def among(dangers, type=MarkType.ROCK, origin=(5.0, 60.0)):
    coast = Coast(FAR_ISLET, origin, min_clearance_m=50.0)
    coast.with_seamarks(*((shape, type) for shape in dangers))
    coast.land = shapely.union_all(dangers)
    return coast


def distances_round_m(solid, xy):
    """Between the points, by a visibility graph that is tested pair by pair."""
    corners = shapely.get_coordinates(solid.buffer(1, join_style="mitre"))
    nodes = np.vstack([xy, corners])
    a, b = np.triu_indices(len(nodes), 1)
    lines = shapely.linestrings(np.stack([nodes[a], nodes[b]], axis=1))
    shapely.prepare(solid)
    weights = np.zeros((len(nodes),) * 2)
    weights[a, b] = np.where(shapely.intersects(solid, lines), 0.0, shapely.length(lines))
    return dijkstra(weights, directed=False, indices=range(len(xy)))[:, : len(xy)]


@pytest.mark.parametrize("seed", range(6))
def test_routes_in_a_random_field_of_rocks_keep_clear_and_use_all_the_open_water(seed):
    rng = np.random.default_rng(seed)
    rocks = shapely.points(rng.uniform(-2500, 2500, (rng.integers(25, 60), 2)))
    coast = among(rocks, origin=[(5.0, 60.0), (180.0, -17.0), (-70.0, 0.0)][seed % 3])
    solid = coast.land.buffer(250, quad_segs=2)
    xy = rng.uniform(-3200, 3200, (60, 2))
    xy = xy[shapely.distance(solid, shapely.points(xy)) > 5][:6]
    network = coast.network(*xy)
    assert np.isfinite(network.distance_m).all()
    assert (network.distance_m <= distances_round_m(solid, xy) + 1).all()
    for leg in network.legs([(a, b) for a in range(len(xy)) for b in range(a)]):
        coast.assert_safe(leg)
        assert bool(leg.narrows) == bool(leg.approaches)
        assert coast.line(leg).distance(coast.land) > 49


def test_a_gap_in_a_long_row_of_rocks_is_a_narrows():
    rocks = [Point(0, y) for y in range(-6000, 6001, 75) if abs(y) > 100]
    coast = among(rocks)
    leg = coast.leg((-2000, 0), (2000, 0))
    assert leg.length_m == pytest.approx(4000, abs=10) and len(leg.narrows) == 1
    assert leg.approaches[0].least_clearance_m == pytest.approx(150, abs=2)


@pytest.mark.parametrize(("shape", "moved_m"), [(Point(0, 0), 2), (box(-90, -60, 90, 60), 62)])
def test_a_site_on_a_danger_is_reached_by_an_approach_to_its_edge(shape, moved_m):
    coast = among([shape], MarkType.OBSTRUCTION)
    network = coast.network((0, 3000), (0, 0))
    assert network.snapped[1].moved_m == pytest.approx(moved_m, abs=1)
    (leg,) = network.legs([(0, 1)])
    coast.assert_safe(leg)
    assert len(leg.approaches) == 1 and leg.length_m < 3000 + 2 * coast.chart.clearance_m


def test_a_position_deep_in_a_reef_is_told_which_reef():
    coast = among([box(-4000, -4000, 4000, 4000)], MarkType.REEF)
    problem = coast.network((9000, 0), (0, 0)).snapped[1].problem
    assert re.match(r"lies on the reef at 60.0\d+, 5.0000, 4000 m from clear water", problem)


def test_only_the_dangers_in_the_jobs_waters_count_toward_the_limit(monkeypatch):
    monkeypatch.setattr(layers, "MAX_DANGERS", 3)
    far = [Point(900_000, y) for y in range(0, 5000, 1000)]
    assert among([*far, Point(0, 900)]).leg((-2000, 0), (2000, 0)).length_m < 4001
    with pytest.raises(InputError, match="5 dangers in the job's waters, and the limit is 3"):
        among(far).leg((898_000, 0), (902_000, 0))
