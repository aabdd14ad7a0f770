import json
import re
import subprocess
import sys
from typing import NamedTuple

import pyproj
import pytest

from fleetroute import __version__
from fleetroute.cli import main

OPEN_WATER = """
name: "[/bold] grounds"
sites:
  - {name: Near, lat: 0, lon: 1}
  - {name: Far, lat: 0, lon: 2}
vessels:
  - {name: "[red]Terna", start: [0, 0]}
chart: {land: none}
"""


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command line in an empty folder, after writing the given files there."""
    monkeypatch.chdir(tmp_path)

    def run_command(line, files=None):
        for name, text in (files or {}).items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        monkeypatch.setattr(sys, "argv", ["fleetroute", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return Outcome(stop.value.code, *capsys.readouterr())

    return run_command


@pytest.fixture
def paper(pytestconfig):
    return {"paper.csv": (pytestconfig.rootpath / "data/paper_matrix.csv").read_text()}


def geodesic_nm(lat_a, lon_a, lat_b, lon_b):
    metres = pyproj.Geod(ellps="WGS84").inv(lon_a, lat_a, lon_b, lat_b)[2]
    return pytest.approx(metres / 1852, rel=1e-4)


def test_version(run):
    assert run("--version") == (0, f"fleetroute {__version__}\n", "")


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "fleetroute", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded and "matrix" in done.stdout
    assert not loaded & {"numpy", "numba", "pydantic", "shapely", "pyproj", "pandas", "folium"}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("plan gone.yaml", "gone.yaml: there is no such file"),
        ("plan .", "cannot be read"),
        ("plan a.yaml --out a.yaml/plan", "a.yaml is a file"),
        ("matrix a.yaml --out .", "is a folder"),
        ("route -33.9,18.4 -95,18", "TO: latitude -95"),
        ("route 68.2 14.5", "FROM: '68.2' is not a position"),
        ("route 1,2 3,4 --clearance-m -5", "--clearance-m: -5 is out of range"),
        ("route 1,2 3,4 --clearance-m nan", "--clearance-m: 'nan' is not a number"),
        ("route 1,2 3,4 --clearence-m 5", "No such option"),
        ("route 1,2 3,4 --chart gone.yaml", "gone.yaml: there is no such file"),
        ("paths paper.csv --source 0", "no vertex is called '0'"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(run, tmp_path, paper, line, message):
    status, out, err = run(line, {"a.yaml": OPEN_WATER, **paper})
    assert (status, out) == (2, "")
    assert message in err
    assert not (tmp_path / "out").exists()


def test_paths_prints_what_the_manual_shows(run, paper, pytestconfig):
    manual = (pytestconfig.rootpath / "docs/commands.md").read_text(encoding="utf-8")
    shown = re.search(r"\$ fleetroute paths .*?\n(.*?)```", manual, re.DOTALL)[1]
    assert run("paths paper.csv --source 1 --trace", paper)[:2] == (0, shown)


def test_paths_as_json(run, paper):
    answer = {
        "distances": {"1": 0, "2": 2, "3": 7, "4": 4, "5": -2},
        "routes": {"2": [*"1342"], "3": [*"13"], "4": [*"134"], "5": [*"13425"]},
    }
    assert json.loads(run("paths paper.csv --source 1 --json", paper).out) == answer
    traced = json.loads(run("paths paper.csv --source 1 --json --trace").out)
    assert traced.pop("steps")[3] == {
        "vertex": "4",
        "again_from": ["2"],
        "improved": ["2", "5"],
        "predecessors": ["4", "2"],
        "potentials": answer["distances"],
    }
    assert traced == answer


def test_paths_with_a_free_arc_and_a_negative_cycle_out_of_reach(run):
    outcome = run("paths m.csv --json", {"m.csv": ",a,b,c\na,,0,\nb,0,,\nc,1,,-1\n"})
    assert json.loads(outcome.out) == {
        "distances": {"a": 0, "b": 0, "c": None},
        "routes": {"b": ["a", "b"], "c": []},
    }


@pytest.mark.parametrize("options", ["", "--trace", "--json --trace"])
@pytest.mark.parametrize(
    ("matrix", "cycle"),
    [
        (",a,b,c\na,,1,\nb,,,1\nc,,-1.5,\n", "b -> c -> b of weight -0.5"),
        (",a,b\na,,1\nb,,-2\n", "b -> b of weight -2"),
    ],
)
def test_paths_names_a_negative_cycle(run, matrix, cycle, options):
    status, out, err = run(f"paths m.csv {options}", {"m.csv": matrix})
    assert status == 2 and f"negative cycle {cycle}." in err
    assert bool(out) == (options == "--trace")


def test_rounding_makes_no_negative_cycle(run):
    outcome = run("paths m.csv --json", {"m.csv": ",a,b,c\na,,0.3,\nb,,,-0.1\nc,-0.2,,\n"})
    assert json.loads(outcome.out)["distances"] == {"a": 0, "b": 0.3, "c": 0.2}


def test_plan_prints_a_summary_and_opens_the_map(run, tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr("webbrowser.open", lambda address: opened.append(address) or True)
    status, out, err = run("plan a.yaml --strict --open", {"a.yaml": OPEN_WATER})
    assert status == 0, err
    assert out.startswith("[/bold] grounds") and "Tmax 12.02 h" in out
    assert re.search(r"\[red\]Terna +2 +120.2 +12.02", out)
    page = tmp_path / "out/a/map.html"
    assert page.is_file() and opened == [page.resolve().as_uri()]


def test_strict_fails_on_an_unvisited_site_yet_writes_the_plan(run, tmp_path):
    status, out, _ = run("plan a.yaml", {"a.yaml": OPEN_WATER + "sites_per_vessel: 1\n"})
    assert status == 0 and "1 of 2 sites visited" in out and "\nFar " in out
    assert run("plan a.yaml --strict --out strict").status == 1
    plan = json.loads((tmp_path / "strict/plan.json").read_text(encoding="utf-8"))
    assert [entry["site"] for entry in plan["unvisited"]] == ["Far"]


def test_route_in_the_south_west(run, tmp_path):
    files = {"c.yaml": "chart: {land: none}"}
    outcome = run("route -33.9,-18.4 --chart c.yaml -34.5,-17 --out here", files)
    assert outcome.status == 0, outcome.err
    plan = json.loads((tmp_path / "here/plan.json").read_text(encoding="utf-8"))
    assert plan["total_distance_nm"] == geodesic_nm(-33.9, -18.4, -34.5, -17)


def test_paths_reads_what_matrix_writes(run):
    outcome = run("matrix a.yaml --out new/m.csv", {"a.yaml": OPEN_WATER})
    assert outcome.status == 0, outcome.err
    distances = json.loads(run("paths new/m.csv --source Near --json").out)["distances"]
    assert len(distances) == 3 and distances["Far"] == geodesic_nm(0, 1, 0, 2)


def test_sites_takes_the_columns_that_settle_a_list(run, tmp_path):
    (tmp_path / "a.csv").write_text("Bank,14.5,68.25\n")
    assert run("sites a.csv").status == 2
    assert run('sites a.csv --columns {"lat":3,"lon":2}').out == "name,lat,lon\nBank,68.25,14.5\n"


def test_sites_and_init_know_values_needs_and_windows(run, tmp_path):
    from fleetroute.read.area import load_area

    row = 'A,68.1,14.6,"1 200,125 kr",pots;nets,2027-05-03T06:00/2027-05-03T09:00'
    (tmp_path / "s.csv").write_text(f"name,lat,lon,value,needs,windows\n{row}")
    shown = run('sites s.csv --columns "value":4,"needs":5,"windows":6')
    assert shown.out.splitlines() == [
        "name,lat,lon,windows,value,needs",
        "A,68.1,14.6,2027-05-03 06:00:00/2027-05-03 09:00:00,1200.1250,pots; nets",
    ]
    assert run("init s.csv").status == 0
    text = (tmp_path / "area.yaml").read_text("utf-8")
    text = text.replace("# objective", "objective").replace("# has", "has")
    (tmp_path / "area.yaml").write_text(text, "utf-8")
    area = load_area("area.yaml")
    site = area.sites[0]
    assert (site.value, len(site.windows), area.vessels[-1].lacks(site)) == (1200.125, 1, ())


def test_init_writes_a_sound_file_and_overwrites_none(run, tmp_path):
    from fleetroute.read.area import load_area

    assert run("init").status == 0
    assert len(load_area("area.yaml").sites) == 3
    (tmp_path / "area.yaml").write_text("mine")
    assert (run("init").status, (tmp_path / "area.yaml").read_text()) == (2, "mine")
