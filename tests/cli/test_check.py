import csv
import json
import sys

import geopandas
import pytest
import shapely
from lxml import etree
from playwright.sync_api import sync_playwright

import fleetroute
from fleetroute.cli import main
from tests.coasts import CREEK, Coast

NAME = "</script><!-- <img src=x onerror=alert(1)> $data \"'& Værøy"


@pytest.fixture
def check(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["fleetroute", "check", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, capsys.readouterr().out

    return run


@pytest.fixture
def area(tmp_path):
    coast = Coast(CREEK)
    geopandas.GeoSeries([coast.land], crs=coast.crs).to_crs(4326).to_file(tmp_path / "land.geojson")
    (tmp_path / "area.yaml").write_text("chart: {land: land.geojson}")
    return tmp_path / "area.yaml"


def plan_from_the_creek(folder, clearance_m):
    """Two sites share a quay, one is on land, and one vessel's only site is at its start."""
    quay, ashore, sea = Coast(CREEK).lonlat([(-9000, 3000), (-50, -4000), (-9000, 12_000)])[:, ::-1]
    places = {"Quay": quay, "Ashore": ashore, "Ashore too": ashore, "Sea": sea}
    sites = [
        {"name": name, "lat": lat, "lon": lon, "assigned_to": "Idle" if name == "Quay" else "Busy"}
        for name, (lat, lon) in places.items()
    ]
    job = {
        "sites": sites,
        "vessels": [{"name": n, "start": quay.tolist(), "end": "start"} for n in ("Busy", "Idle")],
        "chart": {"land": folder / "land.geojson", "clearance_m": clearance_m},
        "plotter": {"max_points": 5},
    }
    plan = fleetroute.plan(job)
    assert not plan.unvisited
    return [
        path for path in plan.write(folder / "out") if path.suffix in (".gpx", ".rtz", ".geojson")
    ]


@pytest.mark.parametrize("clearance_m", [0, 5, 200])
def test_all_that_a_plan_writes_passes(check, area, clearance_m):
    for path in plan_from_the_creek(area.parent, clearance_m):
        status, report = check(path, "--chart", area, "--clearance-m", clearance_m)
        assert status == 0, report


def test_marks_are_valid_and_excuse_only_the_approaches(check, area, shared):
    paths = plan_from_the_creek(area.parent, 200)
    for suffix, schema in [(".gpx", "gpx11.xsd"), (".rtz", "rtz_1_0.xsd")]:
        validator = etree.XMLSchema(file=str(shared / "formats" / "schemas" / schema))
        busy = [path for path in paths if path.suffix == suffix and "Busy" in path.name]
        for path in busy:
            validator.assertValid(etree.parse(path))
        assert "Note (approach)" in check(busy[0], "--chart", area)[1]
        assert any(check(path, "--chart", area, "--clearance-m", 400)[0] == 1 for path in busy)


@pytest.fixture
def aground(tmp_path):
    line = shapely.LineString([(5.1, 59.97), (4.5, 59.97)])
    path = tmp_path / "route.geojson"
    geopandas.GeoDataFrame({"name": [NAME]}, geometry=[line], crs=4326).to_file(path)
    return path


def test_the_map_leaves_a_plan_whole(check, area, aground):
    plan_from_the_creek(area.parent, 200)
    out = area.parent / "out"
    before = {path: path.read_bytes() for path in out.rglob("*") if path.is_file()}
    for _ in range(2):
        assert check(aground, "--chart", area, "--out", out)[0] == 1
    assert {path: path.read_bytes() for path in before} == before
    assert (out / "check.html").exists()


def test_the_map_is_offline_and_shows_names_as_typed(check, area, aground, program):
    assert "crosses land for 20,0" in check(aground, "--chart", area, "--out", area.parent)[1]
    address, faults = (area.parent / "map.html").as_uri(), []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium"))
        page = browser.new_page(offline=True)
        page.on("pageerror", faults.append)
        page.on("request", lambda request: request.url == address or faults.append(request.url))
        page.goto(address)
        page.click("#findings button")
        assert page.text_content(".leaflet-popup strong") == f"{NAME}, leg 1"
        browser.close()
    assert faults == []


def test_a_missing_file_is_bad_input(check, tmp_path):
    assert check(tmp_path / "none.gpx") == (2, "")


@pytest.mark.parametrize("name", ["chesapeake", "aleutians", "north_sea"])
def test_real_hazards_are_crossed_for_their_published_length(check, shared, tmp_path, name):
    folder = shared / "cases" / "charts"
    rows = csv.DictReader((folder / "passages.csv").read_text().splitlines())
    (row,) = (row for row in rows if row["name"] == name)
    if row["avoid"]:
        chart = {"avoid": [str(folder / row["avoid"])]}
    else:
        chart = {"depth": str(folder / row["depth"]), "min_depth_m": float(row["min_depth_m"])}
    ends = [[float(row[f"{end}_{axis}"]) for axis in ("lon", "lat")] for end in ("from", "to")]
    (tmp_path / "area.yaml").write_text(json.dumps({"chart": {"land": "none", **chart}}))
    (tmp_path / "line.json").write_text(json.dumps({"type": "LineString", "coordinates": ends}))
    status, report = check(tmp_path / "line.json", "--chart", tmp_path / "area.yaml")
    across_km = int(report.split(" for ")[1].split()[0].replace(",", "")) / 1000
    assert status == 1
    assert row["what the straight line crosses"].startswith(f"{across_km:.1f} km")
