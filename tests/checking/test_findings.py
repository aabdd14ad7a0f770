import json
import re

import geopandas
import numpy as np
import pyproj
import pytest
import shapely
from shapely import box

from fleetroute.chart.chart import Chart
from fleetroute.chart.sources.layer import Kind, ShapeLayer
from fleetroute.chart.sources.seamarks.tags import MarkType
from fleetroute.checking.findings import check_routes
from fleetroute.checking.split_legs import PIECE_M, draw
from fleetroute.checking.wording import what_and_where
from fleetroute.errors import InputError
from fleetroute.read.route_file import Route, RouteLeg, RoutePoint
from tests.coasts import ISLAND, Coast

GEOD = pyproj.Geod(ellps="WGS84")


def leg(start, end, course="geodesic", is_approach=False):
    return RouteLeg(RoutePoint(*start), RoutePoint(*end), course, is_approach)


def found(chart, *legs, approaches=()):
    return check_routes([Route("r", list(legs), approaches)], chart, place="test").findings


def chart_of(*shapes, kind=Kind.LAND):
    return Chart((ShapeLayer("test", kind, np.array(shapes)),), 200, 0)


@pytest.mark.parametrize("origin", [(5, 60), (180, -17), (30, 88)])
def test_distance_and_position_are_true(origin):
    coast = Coast([*ISLAND, box(0, -500, 3000, 500), shapely.Point(9000, 5150)], origin)
    ends = coast.lonlat([(-30_000, 0), (30_000, 0), (30_000, 5000), (-30_000, 5000)])
    across, past = found(coast.chart, *map(leg, ends[:-1], ends[1:]))
    assert (across.leg, across.crosses, past.leg, past.crosses) == (1, True, 3, False)
    assert (across.metres, past.metres) == pytest.approx((5000, 150), abs=0.5)
    places = coast.xy([(across.lon, across.lat), (past.lon, past.lat)])
    assert places == pytest.approx(np.array([(-2000, 0), (9000, 5000)]), abs=1)


def test_each_course_meets_only_the_island_that_is_on_it():
    a, b = (-60, 20), (20, 70)
    mercator = pyproj.Proj("EPSG:3857")
    middles = {
        "straight": np.mean([a, b], axis=0),
        "rhumb": mercator(*np.mean([mercator(*a), mercator(*b)], axis=0), inverse=True),
        "geodesic": GEOD.npts(*a, *b, 1)[0],
    }
    for placed, middle in middles.items():
        chart = chart_of(shapely.Point(middle).buffer(0.001))
        assert [course for course in middles if found(chart, leg(a, b, course))] == [placed]


@pytest.mark.parametrize(("course", "count"), [("rhumb", 0), ("geodesic", 0), ("straight", 1)])
def test_only_geojson_goes_the_long_way_round(course, count):
    assert len(found(chart_of(box(0, -1, 1, 1)), leg((179, 0), (-179, 0), course))) == count


@pytest.mark.parametrize("course", ["rhumb", "geodesic", "straight"])
def test_pieces_stay_short_up_to_a_pole(course):
    batches = list(draw([leg((0, -10), (100, 90), course), leg((0, 89), (180, 89), course)]))
    lengths_m = [GEOD.geometry_length(line) for pieces in batches for line in pieces.lines]
    assert sum(lengths_m) > 11_000_000
    assert max(lengths_m) < 1.01 * PIECE_M


@pytest.mark.parametrize("kind", Kind)
def test_an_approach_excuses_no_crossing_but_of_a_shallow(kind):
    chart = chart_of(box(0, 0, 0.1, 0.1), kind=kind)
    near, across = (leg((-0.1, lat), (0.2, lat), is_approach=True) for lat in (-0.001, 0.05))
    violations = [found(chart, each)[0].is_violation for each in (near, across)]
    assert violations == [False, kind is not Kind.SHALLOW]


def test_a_line_excuses_only_the_part_that_it_marks():
    chart, passing = chart_of(box(0, 0, 0.1, 0.1)), leg((-0.1, -0.001), (0.2, -0.001))
    for east, is_violation in [(0.05, True), (0.11, False)]:
        (finding,) = found(chart, passing, approaches=[leg((-0.01, -0.001), (east, -0.001))])
        assert finding.is_violation == is_violation


def test_each_closure_is_reported_by_its_name():
    zones = np.array([box(0, -0.1, 0.1, 0.1), box(0.05, 0.001, 0.12, 0.1)])
    chart = Chart((ShapeLayer("zones", Kind.CLOSURE, zones, names=["In", "Beside"]),), 200, 0)
    metres = {(f.obstacle, f.crosses): f.metres for f in found(chart, leg((-0.2, 0), (0.2, 0)))}
    assert metres == pytest.approx({("In", True): 11_132, ("Beside", False): 110.6}, abs=0.2)


def test_a_vessel_lying_on_land_is_found():
    assert found(chart_of(box(0, 0, 1, 1)), leg((0.5, 0.5), (0.5, 0.5)))[0].crosses


def test_an_endless_route_is_refused():
    with pytest.raises(InputError, match="Split the file"):
        found(chart_of(box(0, 0, 1, 1)), *30 * [leg((0, 0), (170, 0))])


def test_random_legs_agree_with_the_independent_checker(route_faults, tmp_path):
    random, corners = np.random.default_rng(6), [(4.96, 59.96), (5.04, 60.04)]
    land = shapely.buffer(shapely.points(random.uniform(*corners, (9, 2))), 0.005, quad_segs=2)
    geopandas.GeoSeries(land, crs=4326).to_file(tmp_path / "land.geojson")
    ways = random.uniform(*corners, (60, 2, 2))
    features = [
        {
            "geometry": {"type": "LineString", "coordinates": way.tolist()},
            "properties": {"kind": "route", "vessel": number, "sites": []}
            | {"distance_nm": GEOD.line_length(*way.T) / 1852},
        }
        for number, way in enumerate(ways, 1)
    ]
    (tmp_path / "routes.json").write_text(json.dumps({"features": features}))
    faults = route_faults(tmp_path / "routes.json", 200, tmp_path / "land.geojson")
    theirs = {(int(n), verb): int(m) for n, verb, m, *_ in map(str.split, faults)}
    ours = {
        (finding.leg, "runs" if finding.crosses else "passes"): finding.metres
        for finding in found(chart_of(*land), *(leg(*way, "straight") for way in ways))
        if finding.crosses or finding.metres < 198  # it allows 1%
    }
    assert {verb for _, verb in theirs} == {"runs", "passes"}
    # It takes the worst of three drawings, on land that is shrunk by half a metre.
    assert ours == pytest.approx(theirs, abs=3, rel=0.03)


@pytest.mark.parametrize("origin", [(5, 60), (180, -17), (30, 88)])
def test_each_danger_is_named_with_its_distance(origin):
    coast = Coast([box(0, 9000, 100, 9100)], origin).with_seamarks(
        (shapely.Point(-20, 120.5), MarkType.ROCK),
        (shapely.Point(20, -60.5), MarkType.WRECK, "Ada"),
        (shapely.Point(0, 210), MarkType.ROCK, "Outside the clearance"),
        (box(500, -100, 800, 100), MarkType.REEF),
    )
    findings = found(coast.chart, leg(*coast.lonlat([(-1000, 0), (1000, 0)])))
    texts = [re.sub(r" at [-\d.]+, [-\d.]+", "", what_and_where(each)) for each in findings]
    assert texts == [
        "passes 120 m from the rock",
        "passes 60 m from the wreck 'Ada'",
        "crosses the reef for 300 m",
    ]
    assert all(each.is_violation for each in findings)


def test_a_danger_is_told_once_each_time_that_it_is_passed():
    coast = Coast(ISLAND).with_seamarks((shapely.Point(5000, 0), MarkType.ROCK))
    out = [(4000, 150), (4900, 150), (5000, 100), (5100, 150), (6000, 150)]
    ends = coast.lonlat([*out, (6000, -70), (4000, -70)])
    first, second = found(coast.chart, *map(leg, ends[:-1], ends[1:]))
    assert (first.metres, second.metres, second.leg) == pytest.approx((100, 70, 6), abs=0.5)
