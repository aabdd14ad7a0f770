from dataclasses import replace
from itertools import pairwise

import geopandas
import pytest
import shapely

from fleetroute.chart.sources.fairways import open_fairways
from fleetroute.chart.sources.layer import Kind
from fleetroute.chart.sources.seamarks.tags import MarkType
from fleetroute.checking import fairway_zone
from fleetroute.checking.findings import check_routes
from fleetroute.checking.wording import summary
from fleetroute.read.area import FairwayEntry
from fleetroute.read.route_file import Route, RouteLeg, RoutePoint, read_routes
from tests.coasts import Coast
from tests.inshore_plan import fairway

LAND = [shapely.box(0, -40_000, 60_000, 40_000)]
COAST = Coast(LAND)
RIVER = [(-3000, 0), (3000, 0)]


def checked(chart, *xy, is_approach=False):
    points = [RoutePoint(*point) for point in COAST.lonlat(xy)]
    legs = [RouteLeg(*points[n : n + 2], "rhumb", is_approach) for n in range(len(xy) - 1)]
    return check_routes([Route("r", legs)], chart, place="test")


def with_fairways(*lines):
    return replace(COAST.chart, fairways=tuple(fairway(COAST, "F", line) for line in lines))


def with_mapped(lines, *rocks):
    marks = [(shapely.LineString(line), MarkType.FAIRWAY) for line in lines]
    marks += [(shapely.Point(rock), MarkType.ROCK) for rock in rocks]
    return Coast(LAND, min_clearance_m=50).with_seamarks(*marks).chart


def test_the_fairways_own_file_passes_though_geojson_draws_it_otherwise(tmp_path):
    path = tmp_path / "canal.geojson"
    line = shapely.LineString(COAST.lonlat([(-2000, -20_000), (62_000, 20_000)]))
    geopandas.GeoSeries([line], crs=4326).to_file(path)
    chart = replace(COAST.chart, fairways=open_fairways([FairwayEntry(file=path)])[0])
    assert check_routes(read_routes(path)[0], chart, place="test").findings == ()


def test_only_the_part_on_the_fairway_is_excused():
    chart = with_fairways([(-1000, 0), (1000, 0)])
    assert checked(chart, (-3000, 0), (900, 0), (900, 0)).findings == ()
    (beyond,) = checked(chart, (-3000, 0), (1500, 0)).violations
    assert beyond.metres == pytest.approx(495, abs=1)
    (beside,) = checked(chart, (-1000, 12), (1000, 12)).violations
    assert beside.metres == pytest.approx(1000, abs=1)


@pytest.mark.parametrize(("gap_m", "count"), [(45, 0), (70, 1)])
def test_the_way_between_fairways_that_join_is_excused(gap_m, count):
    chart = with_fairways([(-1000, 0), (1000, 0)], [(500, gap_m), (500, 900)])
    assert len(checked(chart, (-1000, 0), (500, 0), (500, 900)).violations) == count


@pytest.mark.parametrize("clearance_m", [0, 200, 5000])
def test_the_closest_approach_is_told_at_any_clearance(clearance_m):
    chart = replace(COAST.chart, clearance_m=clearance_m)
    way = (-3000, 0), (-640.5, 0), (-3000, 900)
    assert "closest approach passes 640 m from land" in summary(
        checked(chart, *way, is_approach=True)
    )
    assert checked(chart, *way).closest_approach is None


@pytest.mark.parametrize(("gap_m", "count"), [(45, 0), (70, 1)])
def test_a_mapped_end_is_joined_to_water_just_beyond_it(gap_m, count):
    line, way = [(gap_m, 0), (3000, 0)], [(-3000, 0), (3000, 0)]
    assert sum(each.crosses for each in checked(with_mapped([line]), *way).findings) == count
    assert checked(with_fairways(line), *way).violations[0].crosses


@pytest.mark.parametrize(
    ("rock", "is_shut"),
    [((-1500, 30), True), ((-1500, 80), False), ((1500, 30), False), ((1500, 1), True)],
)
def test_a_danger_is_a_violation_where_it_shuts_a_mapped_fairway(rock, is_shut):
    (finding,) = checked(with_mapped([RIVER], rock), *RIVER).findings
    assert finding.is_violation == is_shut
    assert finding.metres == pytest.approx(rock[1], abs=1)
    assert is_shut or finding.topic == "fairway"


@pytest.mark.parametrize("rock", [(-1500, 30), (-1500, 80), (1500, 30)])
def test_a_planned_way_up_a_mapped_river_passes(rock):
    coast = Coast(LAND)
    coast.chart = with_mapped([RIVER], rock)
    leg = coast.leg((-5000, 0), (3000, 0))

    def legs(line):
        return [RouteLeg(RoutePoint(*a), RoutePoint(*b), "geodesic") for a, b in pairwise(line)]

    marked = [each for approach in leg.approaches for each in legs(approach.line)]
    assert leg.fairways
    assert not check_routes([Route("r", legs(leg.line), marked)], coast.chart, place="").violations


def test_no_danger_counts_on_the_users_own_fairway():
    chart = with_mapped([], (-1500, 0))
    assert checked(chart, (-3000, 0), (-1000, 0)).violations
    assert not checked(replace(chart, fairways=with_fairways(RIVER).fairways), *RIVER).findings


def test_only_the_mapped_fairways_near_the_route_are_laid():
    chart = with_mapped([[(-3000, y), (3000, y)] for y in range(0, 30_000, 1000)])
    way = RouteLeg(*(RoutePoint(*point) for point in COAST.lonlat(RIVER)), "rhumb")
    zone = fairway_zone.leeways(chart, [way])[Kind.LAND].excused
    assert shapely.get_num_geometries(zone.around(shapely.box(4, 59, 6, 61))) == 1
