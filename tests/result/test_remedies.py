"""What the user is told where the coastline lacks a river, a canal or a dam."""

import re
from dataclasses import replace

import numpy as np
import pytest
import shapely

from fleetroute.chart.chart import open_chart
from fleetroute.chart.distance import ObstacleDistance
from fleetroute.chart.sources.coastline import osm_is_installed
from fleetroute.read.area import ChartSettings
from fleetroute.result.plan import Approach, FairwayPart
from fleetroute.result.warnings.tracks import approach_warnings, dam_warnings, detour_warnings
from fleetroute.water.snap import unusable_position
from tests.conftest import require
from tests.inshore_plan import inshore_plan

PLAN, COAST = inshore_plan()
URK_TO_SEA = [(5.58, 52.66), (5.25, 52.85), (5.2, 52.98), (5.15, 53.06)]


def test_a_position_far_inland_is_told_the_nearest_water_and_fairway():
    lonlat, obstacles = COAST.lonlat([(9000, -5000)])[0], ObstacleDistance(COAST.chart.layers)
    problem = unusable_position(lonlat, COAST.chart, obstacles).problem
    lat, lon = map(float, re.search(r"water is at (\S+), (\S+)\.", problem).groups())
    assert shapely.Point(COAST.xy([(lon, lat)])[0]).distance(shapely.Point(9000, -9000)) < 10
    assert "Raise max_snap_m" in problem
    assert "chart.fairways" in problem
    assert "The fairway" not in problem
    lonlat = COAST.lonlat([(17_100, -2000)])[0]
    assert "is about 2100 m away" in unusable_position(lonlat, COAST.chart, obstacles).problem


@pytest.mark.parametrize(
    ("straight_deg", "sailed_nm", "count"), [(0.1, 55, 0), (0.1, 57, 1), (1, 179, 0), (1, 182, 1)]
)
def test_a_long_way_round_gets_a_hint_about_canals(straight_deg, sailed_nm, count):
    (voyage,) = PLAN.vessels
    start = voyage.start
    stop = replace(
        voyage.stops[0], lat=start.lat + straight_deg, lon=start.lon, sailed_nm=sailed_nm
    )
    warnings = detour_warnings(COAST.chart, [replace(voyage, activities=(stop,), end=None)])
    assert ["from its start to 'Quay'" in warning for warning in warnings] == [True] * count


def test_a_line_is_no_way_round():
    (voyage,) = PLAN.vessels
    start = voyage.start
    there = replace(voyage.stops[0], lat=start.lat, lon=start.lon, sailed_nm=0.0)
    line = replace(there, end_lat=start.lat + 0.1, end_lon=start.lon, line_nm=200.0)
    home = replace(voyage, activities=(line,), distance_nm=206.0)
    assert detour_warnings(COAST.chart, [home]) == []
    assert (
        "from 'Quay' to its end is 66 nm"
        in detour_warnings(COAST.chart, [replace(home, distance_nm=266.0)])[0]
    )


def test_many_vessels_inside_the_clearance_get_one_warning():
    (voyage,), clearance_m = PLAN.vessels, COAST.chart.clearance_m
    fleet = [
        replace(voyage, name=f"V{n}", approaches=(Approach(least_m, 1200.0, voyage.lonlat[:2]),))
        for n, least_m in enumerate([clearance_m, 40, 30, 4.5, 20, 50, 60])
    ]
    inside = f"inside the clearance of {clearance_m:g} m"
    singly = list(approach_warnings(COAST.chart, fleet[:-1]))
    assert len(singly) == 5
    assert singly[0] == f"'V1' sails 1,200 m {inside}, and comes within 40 m of land."
    assert list(approach_warnings(COAST.chart, fleet)) == [
        f"6 vessels sail {inside}. 'V3' comes closest, within 4.5 m of land."
    ]


def on_gshhg(track, fairway=None):
    require(osm_is_installed(), "needs the OSM coastline")
    track = np.array(track)
    parts = (FairwayPart("Lock", 0.0, track[fairway]),) if fairway else ()
    voyage = replace(PLAN.vessels[0], lonlat=track, fairways=parts)
    return dam_warnings(open_chart(ChartSettings(land="gshhg")), [voyage])


@pytest.mark.parametrize("track", [URK_TO_SEA, URK_TO_SEA[::-1], URK_TO_SEA + URK_TO_SEA[::-1]])
def test_a_route_through_the_afsluitdijk_is_warned_of_once(track):
    (warning,) = on_gshhg(track)
    assert re.search(r"at 53\.0\d+, 5\.1\d+\. A dam", warning)


def test_no_dam_is_seen_in_a_lake_on_a_fairway_or_near_the_shore():
    assert on_gshhg(URK_TO_SEA[:3]) == []
    assert on_gshhg(URK_TO_SEA, fairway=slice(2, 4)) == []
    assert on_gshhg([(5.186, 53.004), URK_TO_SEA[-1]]) == []
