"""What the commands and the Python calls say of seamarks."""

import json
import sys

import pytest

import fleetroute
from fleetroute.cli import main
from tests.equator import area, island_chart, site

ROCKS = """<osm version="0.6">
  <meta osm_base="2026-03-01T00:00:00Z"/>
  <bounds minlat="-1" minlon="-1" maxlat="1" maxlon="0.2"/>
  <node id="1" lat="0.001" lon="0.1"><tag k="seamark:type" v="rock"/><tag k="name" v="Tor"/></node>
</osm>"""
CHECKED = "Checked: the coast, and rocks and wrecks (OpenStreetMap, 2026-03-01, incomplete)."


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """In a folder with area.yaml, which has the rocks, and coast.yaml, which has not."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rocks.osm").write_text(ROCKS)
    for name, keys in {"coast": {}, "area": {"seamarks": "rocks.osm"}}.items():
        job = area([site("Bank", 0.15)], chart=island_chart(tmp_path) | keys)
        (tmp_path / f"{name}.yaml").write_text(json.dumps(job))

    def command(words):
        monkeypatch.setattr(sys, "argv", ["fleetroute", *words.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return command


def test_each_command_says_what_was_checked(run, tmp_path):
    for name, words in {
        "plan": "area.yaml",
        "evaluate": "area.yaml --order plan/schedule.csv",
        "replan": "area.yaml --from plan/plan.json --at 9",
        "route": "0,0 0,0.15 --chart coast.yaml --seamarks rocks.osm",
    }.items():
        status, out, err = run(f"{name} {words} --out {name}")
        assert (status, CHECKED in out.splitlines(), "unchecked" in err) == (0, True, False)
        assert json.loads((tmp_path / name / "plan.json").read_text())["checked"] == CHECKED
    status, out, _ = run("check plan/gpx/Anna.gpx --chart area.yaml")
    assert (status, out.splitlines()[0]) == (0, CHECKED)
    assert fleetroute.plan("area.yaml").checked == CHECKED
    assert fleetroute.check("plan/routes.geojson", chart="area.yaml").attrs["checked"] == CHECKED


def test_a_plan_on_the_coast_alone_says_so_and_check_names_the_rock(run):
    assert "run: fleetroute download" in run("plan coast.yaml --out plan")[1]
    assert "give --seamarks" in run("route 0,0 0,0.15 --chart coast.yaml")[1]
    assert "give --seamarks" in run("check plan/routes.geojson --chart coast.yaml")[1]
    status, out, _ = run("check plan/routes.geojson --chart coast.yaml --seamarks rocks.osm")
    assert status == 1
    assert "passes 110 m from the rock 'Tor' at 0.0010, 0.1000" in out


def test_leaving_the_area_that_the_file_states_is_warned_of(run):
    for words in ("route 0,0 0,0.3 --out far", "check far/routes.geojson"):
        status, _, err = run(f"{words} --chart area.yaml")
        assert status == 0
        assert "rocks.osm has no data for 6.0 nm of the 18.0 nm sailed" in err


def test_the_way_through_the_canal_passes_only_with_its_seamarks(run, shared, tmp_path):
    (tmp_path / "kinds.osm").write_bytes((shared / "cases/seamarks/kinds.osm").read_bytes())
    assert run("route 53.89,8.70 54.45,10.25 --seamarks kinds.osm --out canal")[0] == 0
    for name in ("routes.geojson", "gpx/Vessel.gpx"):
        assert run(f"check canal/{name} --seamarks kinds.osm")[0] == 0
    assert run("check canal/gpx/Vessel.gpx")[0] == 1
