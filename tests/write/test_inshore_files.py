"""Narrows and fairways in the files, as other readers and `check` see them."""

import gzip
import json
from dataclasses import replace

import geopandas
import numpy as np
import pytest
import shapely
from lxml import etree

from fleetroute.chart.sources.layer import Kind
from fleetroute.checking.findings import check_routes
from fleetroute.cli.summary import format_plan
from fleetroute.read.route_file import read_routes
from fleetroute.replanning.dead_reckoning import place
from fleetroute.replanning.old_plan import read_plan
from tests.inshore_plan import RIVER, RIVER_NAME, inshore_plan

ROUTE_FILES = ["gpx/Terna.gpx", "rtz/Terna.rtz", "routes.geojson"]


@pytest.fixture(scope="module", params=[(5, 60), (179.95, -17), (30, 80)], ids=str)
def written(request, tmp_path_factory):
    plan, coast = inshore_plan(request.param)
    plan.write(folder := tmp_path_factory.mktemp("inshore"))
    return plan, coast, folder


def verdict(path, chart):
    return check_routes(read_routes(path)[0], chart, place="test")


def test_plan_json_lists_them_and_opens_for_a_replan(written):
    _, coast, folder = written
    record = json.loads((folder / "plan.json").read_text(encoding="utf-8"))
    (narrows,) = record["narrows"]
    assert (narrows["width_m"], narrows["saves_nm"], narrows["vessels"]) == (160.4, 9.26, ["Terna"])
    assert [part["name"] for part in record["vessels"][0]["fairways"]] == [RIVER_NAME] * 2
    here = place(read_plan(folder).vessels[0], 1.0)
    assert shapely.LineString(RIVER).distance(shapely.Point(coast.snapped_xy(here))) < 15


def test_the_independent_checker_accepts_the_geojson(tmp_path, route_faults):
    plan, coast = inshore_plan()
    land = tmp_path / "land.geojson"
    geopandas.GeoSeries([coast.land], crs=coast.crs).to_crs(4326).to_file(land)
    plan.write(tmp_path)
    assert route_faults(tmp_path / "routes.geojson", land=land) == []
    kinds = geopandas.read_file(tmp_path / "routes.geojson")["kind"].value_counts()
    assert (kinds["fairway"], kinds["narrows"]) == (2, 1)


@pytest.mark.parametrize("name", ROUTE_FILES)
def test_check_accepts_a_fairway_only_from_the_chart(written, name):
    _, coast, folder = written
    found = verdict(folder / name, coast.chart)
    assert found.violations == []
    assert found.closest_approach.metres == pytest.approx(80, abs=0.5)
    assert len(read_routes(folder / name)[0]) == 1
    assert verdict(folder / name, replace(coast.chart, fairways=())).violations


def test_a_closed_area_on_a_fairway_is_a_violation(written):
    _, coast, folder = written
    closure = coast.layer([shapely.box(500, -50, 600, 50)], Kind.CLOSURE)
    chart = replace(coast.chart, layers=(*coast.chart.layers, closure))
    violations = verdict(folder / ROUTE_FILES[0], chart).violations
    assert [(each.kind, each.crosses) for each in violations] == [(Kind.CLOSURE, True)] * 2


def test_the_plotter_route_is_thin_yet_stays_on_the_fairway(written):
    _, coast, folder = written
    root = etree.parse(folder / ROUTE_FILES[0])
    points = root.findall(".//{*}rtept")
    xy = coast.xy([(float(point.get("lon")), float(point.get("lat"))) for point in points])
    noted = np.flatnonzero([RIVER_NAME in point.findtext("{*}cmt", "") for point in points])
    followed = shapely.LineString(xy[noted[0] - 1 : noted[-1] + 1])
    assert (
        followed.hausdorff_distance(shapely.LineString(coast.xy(coast.chart.fairways[0].line))) < 4
    )
    assert len(noted) == np.ptp(noted) + 1 < 20
    marks = [n for n, point in enumerate(points) if point.findtext("{*}name").startswith("Narrows")]
    assert xy[marks] == pytest.approx(np.array([(-4000, 0)] * 2), abs=1)
    assert [mark.findtext("{*}name") for mark in root.findall("{*}wpt")] == ["Narrows 1", "Quay"]


def test_rtz_and_olex_have_the_notes(written):
    folder = written[2]
    legs = etree.parse(folder / ROUTE_FILES[1]).findall(".//{*}leg")
    assert sum("Least width 160 m" in leg.get("legNote2", "") for leg in legs) == 2
    assert any(RIVER_NAME in leg.get("legNote1", "") for leg in legs)
    olex = gzip.decompress((folder / "olex/Terna.gz").read_bytes()).decode("latin-1")
    assert olex.count("Gulfare\nNavn Narrows 1") == 2
    assert olex.count('here: Elv <&"> Reka') == 2


@pytest.mark.parametrize(
    ("name", "schema"), [(ROUTE_FILES[0], "gpx11"), (ROUTE_FILES[1], "rtz_1_0")]
)
def test_files_pass_their_schema(written, name, schema, shared):
    validator = etree.XMLSchema(file=str(shared / "formats" / "schemas" / f"{schema}.xsd"))
    validator.assertValid(etree.parse(written[2] / name))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "saves at least 9.2 nm"),
        ({"may_save_more": False}, "saves 9.3 nm"),
        ({"saves_nm": None}, "the only way"),
    ],
)
def test_the_summary_lists_a_narrows_once(changes, words):
    plan, _ = inshore_plan()
    summary = format_plan(replace(plan, narrows=(replace(plan.narrows[0], **changes),)))
    (row,) = [line for line in summary.splitlines() if "Narrows" in line]
    assert " ".join(row.split()) == f"Narrows 1 59.99998,4.92832 160 m {words}"
