import numpy as np
import pytest
import shapely
from shapely import box

from fleetroute.chart.chart import Chart
from fleetroute.errors import InputError
from fleetroute.network.build import build_network
from tests import coasts
from tests.coasts import Coast

ORIGINS = [(5.0, 60.0), (180.0, -17.0), (0.0, 0.0), (-179.99, 83.0), (0.0, 90.0), (40.0, -89.97)]


def open_sea(*lonlat):
    chart = Chart((), 200.0, 2000.0)
    return build_network(chart, np.array(lonlat, float), is_start=np.arange(len(lonlat)) == 0)


@pytest.mark.parametrize("origin", ORIGINS)
def test_the_way_round_an_island_is_the_same_anywhere(origin):
    coast = Coast(coasts.ISLAND, origin)
    leg = coast.leg((-5000, 100), (5000, 100))
    bare_m = 4000 + 2 * np.hypot(3000, 1900)
    assert bare_m + 200 < leg.length_m < bare_m + 350
    assert 200 <= coast.line(leg).distance(coast.land) <= 260
    assert not leg.approaches


@pytest.mark.parametrize("shapes", [coasts.TOUCHING_AT_A_CORNER, coasts.TOUCHING_ALONG_A_SIDE])
def test_no_clearance_lets_nothing_slip_between_touching_land(shapes):
    coast = Coast(shapes, clearance_m=0.0)
    leg = coast.leg((-1000, -1000), (1000, 1000))
    assert leg.length_m > 8000
    assert not coast.line(leg).intersects(coast.land)


def test_rocks_given_as_points_and_lines_are_avoided():
    coast = Coast([shapely.Point(0, 0), shapely.LineString([(2000, -900), (2000, 900)])])
    assert coast.line(coast.leg((-3000, 0), (5000, 0))).distance(coast.land) >= 200


def test_the_frame_widens_for_a_way_far_outside_the_box_of_its_ends():
    coast = Coast([box(-3000, -700_000, 3000, 400_000)], origin=(20.0, 10.0))
    assert coast.leg((-5000, 0), (5000, 0)).length_m == pytest.approx(807_000, rel=0.002)


def test_a_closed_lagoon_has_no_way_out():
    network = Coast([coasts.RING]).network((9000, 0), (3500, 0), (0, 9000), (0, 0))
    assert np.isinf(network.distance_m[0, [1, 3]]).all()
    assert network.distance_m[1, 3] == pytest.approx(3500, abs=1)
    assert np.isfinite(network.distance_m[0, 2])


def test_positions_at_one_place_are_no_distance_apart():
    network = Coast(coasts.ISLAND).network((5000, 0), (5000, 0), (1900, 0), (1900, 0))
    assert network.distance_m[0, 1] == network.distance_m[2, 3] == 0
    assert [leg.length_m for leg in network.legs([(0, 1), (3, 2)])] == [0, 0]


def test_a_far_site_moves_the_centre_but_no_distance():
    coast = Coast(coasts.CREEK)
    near = [(-11000, 3000), (-300, 5000), (120, -4000), (225, -3000), (3000, 0), (-25000, 0)]
    alone = coast.network(*near).distance_m
    moved = coast.network(*near, (4_000_000, -3_500_000)).distance_m
    assert np.isfinite(moved).all() and (moved == moved.T).all()
    np.testing.assert_allclose(moved[:-1, :-1], alone, rtol=1e-3)


def test_a_leg_gets_only_the_points_that_it_needs():
    assert len(open_sea((0, 10), (0, 30)).legs([(0, 1)])[0].line) == 2
    across = open_sea((179, 0), (-179, 0)).legs([(0, 1)])[0]
    assert np.abs(across.line[:, 0]).tolist() == [179, 180, 179]
    assert across.length_m / 1852 == pytest.approx(120.2, abs=0.05)


def test_a_leg_is_split_where_its_rhumb_line_would_run_aground():
    # The great circle passes 1.2 km north of the rhumb line, which is where the rock is.
    coast = Coast([box(-300, -300, 300, 300)], origin=(0.0, 70.0))
    ends = np.array([[-2.0, 70.0], [2.0, 70.0]])
    leg = build_network(coast.chart, ends, is_start=np.array([True, False])).legs([(0, 1)])[0]
    dense = shapely.get_coordinates(shapely.LineString(leg.line).segmentize(0.002))
    assert len(leg.line) == 3
    assert shapely.LineString(coast.xy(dense)).distance(coast.land) >= 200


def test_a_stray_site_is_left_out_with_a_hint():
    network = open_sea((14, 68), (14.5, 68), (15, 68.1), (14.2, -68))
    assert "the sign of the latitude flipped" in network.snapped[3].problem
    assert np.isfinite(network.distance_m[:3, :3]).all()
    assert np.isinf(network.distance_m[3, :3]).all()


def test_a_job_past_the_radius_is_refused():
    assert np.isfinite(open_sea((0, 0), (53, 0)).distance_m).all()
    with pytest.raises(InputError, match="within 3,000 km"):
        open_sea((0, 0), (55, 0))
    with pytest.raises(InputError, match="within 3,000 km"):
        open_sea((0, 0), (180, 0))


@pytest.mark.parametrize("seed", range(6))
def test_harbours_among_skerries_do_not_depend_on_the_centre(seed):
    rng = np.random.default_rng(seed)
    centres = rng.uniform(-4000, 4000, (150, 2))
    rocks = [shapely.multipoints(c + rng.normal(0, 200, (6, 2))).convex_hull for c in centres]
    coast = Coast(rocks, origin=(20.0, 72.0), max_snap_m=500.0)
    # Right on a corner of the shore, two candidates can be equally near.
    near = [*rng.uniform(-3000, 3000, (3, 2)), *shapely.get_coordinates(coast.land)[[5, 300]]]
    moved = coast.network(*near, (1_500_000, 0)).distance_m
    np.testing.assert_allclose(moved[:-1, :-1], coast.network(*near).distance_m, rtol=1e-3)
