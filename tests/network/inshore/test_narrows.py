import numpy as np
import pytest
import shapely
from shapely import box

from tests import coasts
from tests.coasts import Coast


def wall(half_gap_m, half_length_m, half_thickness_m=200):
    return [
        box(-half_thickness_m, half_gap_m, half_thickness_m, half_length_m),
        box(-half_thickness_m, -half_length_m, half_thickness_m, -half_gap_m),
    ]


def across(shapes, **options):
    coast = Coast(shapes, **{"min_clearance_m": 50.0} | options)
    network = coast.network((-3000, 0), (3000, 0))
    leg = network.legs([(0, 1)])[0]
    coast.assert_safe(leg)
    assert leg.length_m == pytest.approx(network.distance_m[0, 1], abs=0.1)
    return coast, network, leg


@pytest.mark.parametrize("origin", [(5.0, 60.0), (5.0032, 60.0032), (180.0, -17.0), (20.5, 84.5)])
def test_a_narrows_that_saves_miles_is_taken_in_mid_channel_at_its_true_length(origin):
    _, _, leg = across(wall(100, 8000), origin=origin)
    assert leg.length_m == pytest.approx(6000, abs=10)
    assert len(leg.narrows) == 1 and leg.approaches[0].least_clearance_m > 92


def test_the_full_clearance_is_kept_where_the_way_round_is_short():
    _, _, leg = across(wall(100, 1200))
    assert not leg.approaches and 6000 < leg.length_m < 7000


@pytest.mark.parametrize(("half_gap_m", "is_taken"), [(45, False), (55, True)])
def test_no_short_cut_is_narrower_than_the_least_clearance(half_gap_m, is_taken):
    _, _, leg = across(wall(half_gap_m, 8000))
    assert (leg.length_m < 7000) == is_taken


def test_a_gap_between_two_rocks_is_measured_and_its_way_round_is_the_one_without_it():
    reefs = [shapely.LineString([(0, 70 * side), (0, 8000 * side)]) for side in (1, -1)]
    coast, network, leg = across(reefs)
    middle, width_m = network.charting.obstacle_distance.narrowest(leg.narrows[0].line, 260.0)
    assert width_m == pytest.approx(140, abs=1)
    assert coast.xy([middle])[0] == pytest.approx((0, 0), abs=2)
    (way_round,) = network.ways_round([((0, 1), leg.narrows[0].line)])
    assert way_round.length_m == pytest.approx(Coast(reefs).leg((-3000, 0), (3000, 0)).length_m)
    assert network.legs([(0, 1)])[0].length_m == leg.length_m


def test_the_only_way_has_no_way_round():
    coast = Coast(coasts.LAGOON_WITH_A_NARROWS, min_clearance_m=50.0)
    network = coast.network((-3000, 0), (9000, 0))
    line = network.legs([(0, 1)])[0].narrows[0].line
    assert network.ways_round([((0, 1), line)])[0].length_m == np.inf


def test_a_canal_is_found_through_tiles_that_no_position_is_near():
    land = wall(90, 500_000, half_thickness_m=170_000)
    coast = Coast(land, origin=(30.2, 10.4), min_clearance_m=50.0)
    assert coast.leg((-175_000, 0), (175_000, 0)).length_m == pytest.approx(350_000, rel=0.001)


@pytest.mark.parametrize("seed", range(8))
def test_raising_the_clearance_never_takes_a_route_inside_the_least(seed):
    rng = np.random.default_rng(seed)
    centres = rng.uniform((-3000, -6000), (3000, 6000), (170, 2))
    rocks = [shapely.multipoints(c + rng.normal(0, 220, (6, 2))).convex_hull for c in centres]
    land = shapely.union_all(rocks)
    places = rng.uniform((-3500, -3000), (3500, 3000), (200, 2))
    places = places[shapely.distance(land, shapely.points(places)) > 70][:6]
    # At 60 m the places that connect are in open water, so they need no harbour and no only way.
    roomy = Coast(rocks, clearance_m=60.0).network((6000, 0), *places)
    pairs = [(a, b) for a in range(7) for b in range(a) if np.isfinite(roomy.distance_m[a, b])]
    free = [pair for pair, leg in zip(pairs, roomy.legs(pairs), strict=True) if not leg.approaches]
    assert len(free) >= 6
    for clearance_m in (120.0, 300.0, 900.0):
        coast = Coast(rocks, clearance_m=clearance_m, min_clearance_m=50.0)
        for leg in coast.network((6000, 0), *places).legs(free):
            coast.assert_safe(leg)
            assert coast.line(leg).distance(coast.land) > 49.5
