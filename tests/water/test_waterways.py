"""Rivers and canals from seamarks."""

import numpy as np
import pytest
from shapely import LineString, Point, box

from fleetroute.chart.sources.seamarks.tags import MarkType
from tests.coasts import Coast

PENINSULA = box(-10_000, -40_000, 10_000, 40_000)
WEST, EAST = (-15_000, 0), (15_000, 0)


def coast_with(*lines, land=PENINSULA, origin=(5.0, 60.0), others=()):
    canals = [(LineString(line), MarkType.FAIRWAY, "Canal") for line in lines]
    return Coast([land], origin, min_clearance_m=50.0).with_seamarks(*canals, *others)


@pytest.mark.parametrize("origin", [(5.0, 60.0), (180.0, -17.0)])
def test_ways_that_meet_are_one_canal_which_is_left_as_soon_as_the_water_opens(origin):
    coast = coast_with([(-19_000, 0), (300, 0)], [(19_000, 0), (300, 0)], origin=origin)
    leg = coast.leg((-11_000, 3000), (11_000, 3000))
    assert leg.length_m == pytest.approx(26_800, abs=300)
    assert {part.name for part in leg.fairways} == {"Canal"}
    followed = LineString(coast.xy(np.vstack([part.line for part in leg.fairways])))
    assert not (coast.line(leg) - followed.buffer(1)).intersects(coast.land)


@pytest.mark.parametrize(("short_m", "reaches"), [(0, True), (30, True), (80, False)])
def test_a_river_that_is_drawn_to_the_coastline_reaches_the_sea(short_m, reaches):
    coast = coast_with([(0, 0), (10_000 - short_m, 0)])
    found_m = coast.network(EAST, (500, 100)).distance_m[0, 1]
    assert found_m == pytest.approx(14_500 if reaches else np.inf, abs=30)


def test_a_canal_is_not_taken_for_a_trifle():
    island = box(-1000, -700, 1000, 700)
    leg = coast_with([(-1500, 0), (1500, 0)], land=island).leg((-3000, 0), (3000, 0))
    assert not leg.fairways and not leg.approaches


def test_rivers_that_lead_to_no_position_are_not_laid():
    rivers = [[(5000, y), (10_500, y)] for y in range(-30_000, 30_000, 5000)]
    assert not len(coast_with(*rivers).network(EAST, (15_000, 9000)).charting.fairways.edges)


@pytest.mark.parametrize(("off_m", "is_open"), [(0, False), (30, True)])
def test_a_danger_ashore_shuts_a_canal_only_if_it_lies_on_it(off_m, is_open):
    wreck = (Point(130, off_m), MarkType.WRECK)
    leg = coast_with([(-11_000, 0), (11_000, 0)], others=[wreck]).leg(WEST, EAST)
    assert (leg.length_m < 31_000) == is_open


def test_a_route_leaves_a_mapped_fairway_to_go_round_a_rock():
    estuary = PENINSULA - box(0, -900, 11_000, 900)
    rock = Point(5000, 20)
    coast = coast_with([(-4000, 0), (12_000, 0)], land=estuary, others=[(rock, MarkType.ROCK)])
    leg = coast.leg(EAST, (-3000, 0))
    assert leg.length_m < 18_100 and coast.line(leg).distance(rock) >= 200
