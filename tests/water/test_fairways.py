from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely import box

from fleetroute.chart.sources.fairways import FAIRWAY_STEP_M, Fairway
from fleetroute.chart.sources.layer import Kind
from tests.coasts import Coast

PENINSULA = [box(-10_000, -40_000, 10_000, 40_000)]
CANAL = [(-10_050, 0), (0, 1000), (11_000, 0)]  # one end is inside the clearance


def with_fairways(*lines, land=PENINSULA, origin=(5.0, 60.0), closed=None):
    coast = Coast(land, origin, min_clearance_m=50.0)
    dense = [shapely.LineString(line).segmentize(FAIRWAY_STEP_M).coords for line in lines]
    fairways = tuple(Fairway(f"F{n}", coast.lonlat(xy)) for n, xy in enumerate(dense))
    closures = (coast.layer([closed], Kind.CLOSURE),) if closed else ()
    coast.chart = replace(coast.chart, fairways=fairways, layers=coast.chart.layers + closures)
    return coast


@pytest.mark.parametrize("origin", [(5.0, 60.0), (180.0, -17.0)])
def test_a_canal_joins_the_sea_at_both_ends_and_nothing_else_crosses_land(origin):
    coast = with_fairways(CANAL, origin=origin)
    network = coast.network((-15_000, 0), (15_000, 0))
    leg = network.legs([(1, 0)])[0]
    assert leg.length_m == pytest.approx(30_100, abs=50)
    assert leg.length_m == pytest.approx(network.distance_m[0, 1], abs=0.5)
    ((name, line, _),) = leg.fairways
    followed = shapely.LineString(coast.xy(line))
    assert name == "F0" and followed.within(shapely.LineString(CANAL).buffer(1))
    assert not (coast.line(leg) - followed.buffer(1)).intersects(coast.land)


def test_a_position_ashore_moves_to_a_fairway_that_is_nearer_than_the_sea():
    coast = with_fairways([(11_000, 0), (0, 0)])
    network = coast.network((15_000, 0), (3050, 400), (5030, 0), (9500, 1500), (0, 2500))
    moved_m = [position.moved_m for position in network.snapped[1:4]]
    assert moved_m == pytest.approx([400, 0, 502], abs=1)
    assert network.distance_m[0, 1:3] == pytest.approx([11_950, 9970], abs=2)
    assert network.distance_m[1, 2] == pytest.approx(1980, abs=2)
    assert "on land" in network.snapped[4].problem


@pytest.mark.parametrize(("foot_m", "meets"), [(-300, True), (0, True), (40, True), (90, False)])
def test_fairways_join_where_they_cross_or_nearly_touch(foot_m, meets):
    coast = with_fairways([(11_000, 0), (0, 0)], [(4030, 6000), (4030, foot_m)])
    found_m = coast.network((15_000, 0), (4030, 6000)).distance_m[0, 1]
    assert found_m == pytest.approx(16_970 if meets else np.inf, abs=2)


def test_a_closed_area_shuts_a_fairway():
    coast = with_fairways(CANAL, closed=box(-50, 0, 50, 2000))
    assert coast.leg((-15_000, 0), (15_000, 0)).length_m > 100_000


def test_a_position_afloat_in_a_dock_stays_there_and_leaves_by_the_fairway():
    land = [PENINSULA[0] - box(1800, -120, 2400, 120)]
    coast = with_fairways([(11_000, 0), (2300, 0)], land=land)
    network = coast.network((1900, 60), (15_000, 0))
    assert network.snapped[0].moved_m == 0
    assert network.distance_m[0, 1] == pytest.approx(13_105, abs=20)
