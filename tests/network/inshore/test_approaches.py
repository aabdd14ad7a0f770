from itertools import pairwise

import numpy as np
import pytest
import shapely
from shapely import box

from tests import coasts
from tests.coasts import Coast


def approach_m(coast, leg):
    return sum(coast.line(approach).length for approach in leg.approaches)


def test_a_quay_is_led_straight_out():
    coast = Coast(coasts.ISLAND)
    leg = coast.leg((2050, -1500), (2300, 9000))
    assert approach_m(coast, leg) == pytest.approx(150, abs=12)
    assert leg.approaches[0].least_clearance_m == pytest.approx(50, abs=0.1)
    coast.assert_safe(leg)


def test_a_position_on_land_moves_to_the_sea_and_not_to_a_nearer_pond():
    coast = Coast(coasts.POND)
    position = coast.network((300, 0), (5000, 0)).snapped[0]
    assert position.moved_m == pytest.approx(702, abs=1)
    assert coast.snapped_xy(position) == pytest.approx((1002, 0), abs=1)


def test_a_position_does_not_move_to_the_far_side_of_an_isthmus():
    coast = Coast([coasts.RING])
    to_sea = coast.network((4300, 0), (9000, 0)).snapped[0]
    to_lagoon = coast.network((5700, 0), (0, 0)).snapped[0]
    assert coast.snapped_xy(to_sea)[0] == pytest.approx(6002, abs=1)
    assert coast.snapped_xy(to_lagoon)[0] == pytest.approx(3998, abs=1)


def test_a_job_on_two_seas_keeps_a_vessel_on_each():
    places = [(5900, 0), (4100, 0), (9000, 0), (9000, 900), (0, 0)]
    distance_m = Coast([coasts.RING]).network(*places, starts=2).distance_m
    assert np.isfinite(distance_m[:2, 2:]).tolist() == [[True, True, False], [False, False, True]]


def test_a_position_too_far_inland_gets_its_distance_from_water():
    position = Coast(coasts.POND).network((5000, 0), (-4000, 4000)).snapped[1]
    assert "on land, 5000 m from water" in position.problem


def test_a_binding_clearance_allows_no_short_cut_even_with_a_site_in_it():
    coast = Coast(coasts.WALL_WITH_A_GAP)
    network = coast.network((-2000, 0), (2000, 0), (-50, 0))
    assert network.distance_m[0, 1] > 16_000
    assert network.distance_m[0, 2] == pytest.approx(1950, abs=40)
    assert not network.legs([(0, 1)])[0].approaches


def test_a_narrows_that_is_the_only_way_is_an_approach():
    coast = Coast(coasts.LAGOON_WITH_A_NARROWS)
    leg = coast.leg((-3000, 0), (9000, 0))
    assert leg.length_m == pytest.approx(12_000, rel=0.005)
    assert len(leg.approaches) == 1 and leg.approaches[0].least_clearance_m > 40
    coast.assert_safe(leg)


def test_a_creek_longer_than_the_first_window_is_followed_with_room_at_its_bends():
    coast = Coast(coasts.CREEK)
    leg = coast.leg((-11_000, 3000), (3000, 0))
    assert leg.length_m == pytest.approx(17_000, rel=0.01)
    assert leg.approaches[0].least_clearance_m > 25
    coast.assert_safe(leg)


def test_two_quays_in_one_creek_are_joined_directly():
    assert Coast(coasts.CREEK).leg((-11_000, 3000), (-10_000, 3000)).length_m == pytest.approx(1000)


def test_a_job_fits_in_a_pond_with_no_open_water():
    coast = Coast(coasts.POND)
    assert coast.leg((-100, 0), (100, 0)).length_m == pytest.approx(200)


def test_with_no_clearance_a_position_on_land_still_moves():
    coast = Coast([box(-500, -500, 500, 500)], clearance_m=0.0)
    network = coast.network((400, 0), (-2000, 0))
    assert network.snapped[0].moved_m == pytest.approx(100.5, abs=0.5)
    assert not coast.line(network.legs([(0, 1)])[0]).intersects(coast.land)


@pytest.mark.parametrize("seed", range(12))
def test_random_skerries_are_left_safely_from_anywhere(seed):
    rng = np.random.default_rng(seed)
    shapes = [
        shapely.Polygon(centre + rng.normal(0, 350, (5, 2)))  # many cross themselves
        for centre in rng.uniform(-2500, 2500, (60, 2))
    ]
    coast = Coast(shapes, clearance_m=rng.choice([20.0, 200.0, 600.0]))
    network = coast.network((6000, 0), *rng.uniform(-2500, 2500, (8, 2)))
    reached = np.flatnonzero(np.isfinite(network.distance_m[0])).tolist()
    assert len(reached) > 6
    pairs = list(pairwise(reached))
    for pair, leg in zip(pairs, network.legs(pairs), strict=True):
        assert leg.length_m == pytest.approx(network.distance_m[pair], abs=0.1)
        coast.assert_safe(leg)


def test_a_harbour_is_left_by_its_entrance_and_not_by_a_nearer_crack():
    crack = shapely.LineString([(-400, 0), (-250, 0), (-200, 60), (-100, 0), (10, 0)]).buffer(4)
    entrance = shapely.LineString([(-450, 0), (-450, 500), (100, 500)]).buffer(70)
    coast = Coast([box(-5000, -5000, 0, 5000) - crack - entrance])
    leg = coast.leg((-450, 0), (3000, 0))
    assert leg.approaches[0].least_clearance_m > 25
    coast.assert_safe(leg)


def test_the_widest_clearance_leads_out_of_a_field_of_rocks():
    rocks = shapely.points(np.random.default_rng(0).uniform(-3000, 3000, (400, 2)))
    coast = Coast(shapely.buffer(rocks, 20, quad_segs=1), clearance_m=20_000.0)
    leg = coast.leg((2500, 0), (60_000, 0))
    assert leg.length_m == pytest.approx(57_500, rel=0.03)
    assert not coast.line(leg).intersects(coast.land)
    assert approach_m(coast, leg) == pytest.approx(20_500, rel=0.02)


def test_an_approach_runs_in_mid_channel():
    canal = shapely.LineString([(-3000, 0), (-1500, 0), (-1000, 700), (200, 700)]).buffer(60)
    coast = Coast([box(-9000, -9000, 0, 9000) - canal])
    line = coast.line(coast.leg((-2900, 55), (3000, 700)))
    assert (line - shapely.Point(-2900, 55).buffer(150)).distance(coast.land) > 50


@pytest.mark.parametrize("goal_m", [-9000, 9000])
def test_a_harbour_is_left_by_the_mouth_that_suits_the_destination(goal_m):
    wall = [box(-700, 70, 700, 8000), box(-700, -8000, 700, -70)]
    coast = Coast(wall, min_clearance_m=50.0)
    leg = coast.leg((-400, 60), (goal_m, 0))
    assert leg.length_m == pytest.approx(abs(goal_m + 400), abs=150)
    coast.assert_safe(leg)


def test_many_sites_in_one_river_are_joined_along_it_and_not_by_way_of_each_quay():
    coast = Coast(coasts.CREEK)
    quays = [(-11_500 + 400 * n, 3000 + 55 * (-1) ** n) for n in range(18)]
    network = coast.network(*quays)
    leg = network.legs([(0, 17)])[0]
    assert leg.length_m == pytest.approx(6800, rel=0.03)
    ends = shapely.MultiPoint([quays[0], quays[-1]]).buffer(150)
    assert (coast.line(leg) - ends).distance(coast.land) > 30


def test_a_very_wide_clearance_keeps_a_short_hop_short_and_well_off():
    coast = Coast([box(-30_000, -9000, 30_000, 0), box(-200, 0, 200, 2000)], clearance_m=9260.0)
    leg = coast.leg((-4000, 1500), (4000, 1500))
    assert leg.length_m < 11_000 and coast.line(leg).distance(coast.land) > 1000


def test_positions_that_all_but_coincide_are_both_reached():
    places = [(1000 + 1e-8 * n, 1500) for n in range(4)]
    assert np.isfinite(Coast(coasts.ISLAND).network((5000, 0), *places).distance_m).all()
