"""Ways through made-up traffic schemes, judged by their headings alone."""

from itertools import permutations

import numpy as np
import pytest
import shapely
from shapely import affinity

from fleetroute.chart.sources.seamarks.tags import MarkType
from fleetroute.common.geodesy import METRES_PER_NM
from tests.coasts import Coast
from tests.schemes import along, ring, samples, two_lanes, unlawful_m

ORIGINS = {
    "North Sea": (5, 60),
    "equator": (-30, 0),
    "south": (100, -45),
    "Arctic": (0, 80),
    "antimeridian": (180, -17),
    "beside the antimeridian": (-179.97, 52),
}


def all_lines(coast, xy):
    """The network, and for each pair of positions its line, which is as long as is stated."""
    network, pairs = coast.network(*xy), list(permutations(range(len(xy)), 2))
    assert np.isfinite(network.distance_nm).all()
    lines = {pair: coast.line(leg) for pair, leg in zip(pairs, network.legs(pairs), strict=True)}
    for pair, line in lines.items():
        assert line.length == pytest.approx(network.distance_nm[pair] * METRES_PER_NM, abs=5)
        assert np.array(line.coords)[[0, -1]] == pytest.approx(np.array(xy)[[*pair]], abs=1)
    return network, lines


@pytest.mark.parametrize(("seed", "origin"), [*enumerate(ORIGINS.values()), (31, (-30, 0))])
def test_every_way_among_random_positions_keeps_the_rule(seed, origin):
    rng = np.random.default_rng(seed)
    size = half_length, half_zone, width = rng.uniform((6000, 300, 1000), (15_000, 1500, 4000))
    turn_deg, edge = rng.uniform(0, 360), half_zone + width

    def turned(shape, sign=1):
        return affinity.rotate(shape, sign * turn_deg, origin=(0, 0))

    marks = [(turned(shape), *rest) for shape, *rest in two_lanes(*size).values()]
    islet = turned(shapely.Point(rng.uniform(-5000, 5000), edge + 600).buffer(500, quad_segs=2))
    coast = Coast([islet], origin).with_seamarks(*marks)
    inside = rng.uniform(-1, 1, (3, 2)) * (half_length, edge)
    anywhere = rng.uniform(-1, 1, (5, 2)) * (half_length + 6000, edge + 6000)
    places = [turned(shapely.Point(xy)) for xy in (*inside, (0, 0), *anywhere)]
    xy = [place.coords[0] for place in places if not place.dwithin(islet, 300)]

    network, lines = all_lines(coast, xy)
    assert not np.allclose(network.distance_nm, network.distance_nm.T, rtol=0.05)
    for pair, line in lines.items():
        assert unlawful_m(turned(line, -1), *size) == 0, pair
        assert not line.dwithin(islet, coast.chart.clearance_m), pair


@pytest.fixture(scope="module")
def coast():
    return Coast([]).with_seamarks(*two_lanes().values())


def test_the_way_with_the_flow_is_straight_and_the_way_back_keeps_off_that_lane(coast):
    _, lines = all_lines(coast, [(-15_000, -2500), (15_000, -2500)])
    assert lines[0, 1].length == pytest.approx(30_000, abs=1)
    assert not lines[1, 0].intersects(shapely.box(-10_000, -4000, 10_000, 1000))
    assert lines[1, 0].length < 32_000


def test_a_slant_passage_crosses_at_right_angles():
    coast = Coast([]).with_seamarks(*two_lanes(half_length=40_000).values())
    _, lines = all_lines(coast, [(4000, -8000), (-4000, 8000)])
    for line in lines.values():
        place, heading, _ = samples(line)
        assert np.abs(heading.real[np.abs(place.imag) < 1000]).max() < np.sin(np.radians(6))
        assert unlawful_m(line, half_length=40_000) == 0 and line.length < 21_000


def test_a_way_that_passes_outside_is_left_straight(coast):
    network = coast.network((-15_000, 6000), (15_000, 6000))
    assert network.distance_nm * METRES_PER_NM == pytest.approx(30_000 * (1 - np.eye(2)), abs=1)


def test_a_lane_that_fills_the_only_sound_is_sailed_both_ways():
    land = shapely.box(-5000, -9000, 20_000, 9000) - shapely.box(5000, -5000, 15_000, 5000)
    land -= shapely.box(-6000, -400, 6000, 400)
    coast = Coast([land]).with_seamarks((along(0, -6000, 6000), MarkType.LANE))
    _, lines = all_lines(coast, [(-9000, 0), (9000, 0)])
    assert all(line.length < 19_000 and not line.intersects(land) for line in lines.values())


def test_a_roundabout_is_passed_with_its_centre_to_port():
    coast = Coast([]).with_seamarks(
        (shapely.Polygon(ring(4000), [ring(1000)]), MarkType.ROUNDABOUT),
        (shapely.Polygon(ring(1000)), MarkType.ZONE),
    )
    _, lines = all_lines(coast, [(-6000, 0), (6000, 0), (0, -2500), (0, 2500)])
    for pair, line in lines.items():
        place, heading, metres = samples(line)
        is_against = np.abs(np.angle(heading / (1j * place), deg=True)) > 135
        assert metres[is_against & (np.abs(place) < 3800)].sum() == 0, pair


def changed(*left_out, **others):
    return [mark for name, mark in (two_lanes() | others).items() if name not in left_out]


BAD_DATA = {
    "lanes alone": changed("zone", "south", "north"),
    "no lanes": changed("eastbound", "westbound"),
    "an open zone": changed(
        zone=(shapely.LineString(two_lanes()["zone"][0].exterior.coords[:-1]), MarkType.ZONE)
    ),
    "a zone that crosses itself": changed(
        zone=(shapely.Polygon([(-9e3, -1e3), (9e3, 1e3), (9e3, -1e3), (-9e3, 1e3)]), MarkType.ZONE)
    ),
    "cut along": changed("westbound", "north"),
    "cut across": changed("north", westbound=(along(2500, 0, -10_000), MarkType.LANE)),
    "a lane drawn twice": changed(again=two_lanes()["eastbound"]),
    "a lane drawn both ways": changed(again=(along(-2500).reverse(), MarkType.LANE)),
    "a lane that doubles back": [
        (shapely.LineString([(-9000, 0), (9000, 0), (-5000, 0)]), MarkType.LANE)
    ],
    "a lane of a metre": [(along(0, 0, 1), MarkType.LANE)],
    "a clockwise ring": [(ring(3000).reverse(), MarkType.LANE)],
}


@pytest.mark.parametrize("marks", BAD_DATA.values(), ids=BAD_DATA)
def test_bad_data_cuts_no_position_off_and_makes_no_way_much_longer(marks):
    xy = [(-15_000, -2500), (15_000, 2500), (0, 0), (3000, -2500), (-2000, 7000)]
    _, lines = all_lines(Coast([]).with_seamarks(*marks), xy)
    for pair, line in lines.items():
        assert line.length < shapely.LineString(np.array(xy)[[*pair]]).length + 10_000, pair
