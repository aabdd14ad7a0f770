"""Plans on the built-in coastline, held to public distances and the independent checker."""

import csv
import shutil

import pytest

import fleetroute
from fleetroute.chart.chart import open_chart
from fleetroute.chart.sources import coastline
from fleetroute.chart.sources.enc.cell import read_cell
from fleetroute.chart.sources.enc.updates import find_cells
from fleetroute.planner import distances, plan_passage
from fleetroute.read.area import ChartSettings, Position
from fleetroute.read.area.load import passage_area


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("coast", ["aegean", "aleutians", "lofoten"])
def test_distances_lie_in_their_bands_and_routes_are_safe(coast, shared, route_faults, tmp_path):
    folder = shared / "cases" / "distances"
    sites = rows_of(folder / f"{coast}_sites.csv")
    vessels = [{"name": f"V{n}", "start": [sites[n]["lat"], sites[n]["lon"]]} for n in range(3)]
    area = {"sites": sites, "vessels": vessels, "chart": {"clearance_m": 200}}
    table = distances(area)
    names, distance_nm = list(table.index), table.to_numpy()
    bands = rows_of(folder / f"{coast}_expected.csv")
    assert len(bands) == 300
    for band in bands:
        found_nm = distance_nm[names.index(band["from"]), names.index(band["to"])]
        assert 0.999 * float(band["min_nm"]) <= found_nm <= 1.001 * float(band["max_nm"]), band

    plan = fleetroute.plan(area)
    plan.write(tmp_path)
    assert not plan.unvisited
    assert route_faults(tmp_path / "routes.geojson") == []


def passage(origin, destination, **chart):
    return plan_passage(
        passage_area(Position(*origin), Position(*destination), ChartSettings(**chart))
    )


def test_hard_passages_pass_the_checker(shared, route_faults, tmp_path):
    rows = rows_of(shared / "cases" / "passages.csv")
    assert len(rows) == 10
    for row in rows:
        ends = [(float(row[f"{end}_lat"]), float(row[f"{end}_lon"])) for end in ("from", "to")]
        passage(*ends).write(tmp_path)
        assert route_faults(tmp_path / "routes.geojson") == [], row["name"]


def test_sounds_are_taken_by_default_and_pass_the_checker(shared, route_faults, tmp_path):
    rows = rows_of(shared / "cases" / "narrows.csv")
    assert len(rows) == 10
    for row in rows:
        ends = [(float(row[f"{end}_lat"]), float(row[f"{end}_lon"])) for end in ("from", "to")]
        plan = passage(*ends)
        assert plan.total_distance_nm <= 1.15 * float(row["at_50_m_nm"]) + 0.5, row["name"]
        plan.write(tmp_path)
        assert route_faults(tmp_path / "routes.geojson") == [], row["name"]


@pytest.mark.parametrize(
    ("ends", "clearance_m", "least_m"),
    [
        (((59.416, 18.4125), (59.36, 18.75)), 926, 100),
        (((68.21, 14.58), (68.12, 14.7)), 9260, 1000),
    ],
)
def test_a_larger_clearance_keeps_the_room_that_there_is(ends, clearance_m, least_m):
    approaches = passage(*ends, clearance_m=clearance_m).vessels[0].approaches
    assert min(approach.least_clearance_m for approach in approaches) > least_m


def test_there_is_no_way_from_the_black_sea_to_the_caspian():
    with pytest.raises(fleetroute.NoAnswerError, match="no way by sea"):
        passage((43.0, 34.0), (42.0, 50.5))


def test_lakes_need_gshhg_and_osm_says_so():
    ladoga = (60.5, 31.5), (61.5, 30.9)  # with the islands of Valaam between them
    assert 63 < passage(*ladoga, land="gshhg").total_distance_nm < 66
    with pytest.raises(fleetroute.InputError, match="gshhg"):
        passage(*ladoga)


def test_gshhg_stands_in_where_osm_is_not_installed(monkeypatch):
    monkeypatch.setattr(coastline, "osm_is_installed", lambda: False)
    plan = passage((-1.0, 32.6), (-1.5, 33.0))  # on Lake Victoria
    assert plan.total_distance_nm == pytest.approx(38.3, abs=0.2)
    assert "GSHHG is used" in plan.warnings[0]


def test_the_coastline_round_an_electronic_chart_is_credited(shared):
    cell = shared / "cases" / "charts" / "enc" / "US4MD81M"
    assert open_chart(ChartSettings(land=cell)).credit == f"{coastline.OSM.credit}, US4MD81M"


def test_the_updates_of_a_published_cell_are_applied(shared, tmp_path):
    folder = shared / "cases" / "charts" / "enc" / "US4MD81M"
    shutil.copyfile(folder / "US4MD81M.000", tmp_path / "US4MD81M.000")
    cells = [read_cell(*find_cells(each), {"WRECKS"}) for each in (tmp_path, folder)]
    assert [len(cell["WRECKS"].shapes) for cell in cells] == [110, 111]
