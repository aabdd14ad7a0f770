from dataclasses import replace

import geopandas
import pytest
import shapely

from fleetroute.chart.sources.fairways import open_fairways
from fleetroute.checking.findings import check_routes
from fleetroute.checking.wording import summary
from fleetroute.read.area import FairwayEntry
from fleetroute.read.route_file import Route, RouteLeg, RoutePoint, read_routes
from tests.coasts import Coast
from tests.inshore_plan import fairway

COAST = Coast([shapely.box(0, -40_000, 60_000, 40_000)])


def checked(chart, *xy, is_approach=False):
    points = [RoutePoint(*point) for point in COAST.lonlat(xy)]
    legs = [RouteLeg(*points[n : n + 2], "rhumb", is_approach) for n in range(len(xy) - 1)]
    return check_routes([Route("r", legs)], chart, place="test")


def with_fairways(*lines):
    return replace(COAST.chart, fairways=tuple(fairway(COAST, "F", line) for line in lines))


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
