"""The manual: its examples run, its links lead somewhere, and it leaves nothing out."""

import re
import shlex
import shutil
import sys
import tomllib
import webbrowser
from pathlib import Path
from typing import get_args

import geopandas
import netCDF4
import numpy as np
import osmium
import pandas as pd
import pyogrio
import pytest
import shapely
import typer
from markdown_it import MarkdownIt
from ruamel.yaml import YAML

import fleetroute
from fleetroute import limits
from fleetroute.chart.chart import open_chart
from fleetroute.cli import app, main
from fleetroute.read.area import load_area
from fleetroute.read.area.schema import AreaFile, Closure, FairwayEntry, NoWork, Section, SiteFile
from fleetroute.read.sites.job_columns import JOB_ROLES
from fleetroute.read.sites.other_columns import OPTIONAL_ROLES
from fleetroute.read.values.positions import parse_longitude
from fleetroute.solver import greedy
from fleetroute.solver.problem import RULES
from fleetroute.write.schedule import (
    COLUMNS,
    DAY_BOAT_COLUMNS,
    DAY_COLUMNS,
    FORECAST_COLUMNS,
    LANE_COLUMNS,
    LINE_COLUMNS,
    PORT_COLUMNS,
    PROFIT_COLUMNS,
)
from scripts.make_forecast import STEP, write_example_forecast
from scripts.run import TASKS
from tests.overpass import node, serving

ROOT = Path(__file__).resolve().parent.parent
MANUAL = sorted((ROOT / "docs").rglob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *MANUAL]
COMMANDS = typer.main.get_command(app).commands
ENTRIES = Closure, FairwayEntry, NoWork  # their keys have sections of their own
# An example of a few keys is laid over this job.
SMALL_JOB = {
    "sites": [{"name": "Bank", "lat": 68.12, "lon": 14.70}],
    "vessels": [{"name": "Havbris", "start": [68.15, 14.60]}],
}


def manual(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def examples(page):
    blocks = [(each.info, each.content) for each in tokens(page) if each.type == "fence"]
    return [(language, code) for language, code in blocks if language not in ("mermaid", "text")]


def links(page):
    inline = (child for token in tokens(page) for child in token.children or ())
    targets = (child.attrs.get("href") or child.attrs.get("src") for child in inline)
    return [target for target in targets if target and "://" not in target]


def anchors(page):
    parsed = tokens(page)
    titles = (parsed[n + 1].content for n, each in enumerate(parsed) if each.type == "heading_open")
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


# The files that examples speak of as the reader's own.


def write_workbook(path):
    """Both as degrees under German titles, and on the UTM grid."""
    columns = {"Code": ["A"], "Breite": [68.12], "Länge": [14.7]}
    grid = {"Nord": [7_556_000], "Ost": [487_500]}
    pyogrio.write_dataframe(pd.DataFrame(columns | grid), path, layer="Spring")


def write_shapes(path):
    shapes = geopandas.GeoDataFrame(geometry=[shapely.box(14.0, 68.0, 14.1, 68.05)], crs=4326)
    if path.suffix == ".zip":
        shapes.to_file(path.with_suffix(".shp.zip"))
        path.with_suffix(".shp.zip").rename(path)
    else:
        shapes.to_file(path)


def write_grid(path):
    with netCDF4.Dataset(path, "w") as file:
        for name, centres in (("lon", [14, 15]), ("lat", [68, 69])):
            file.createDimension(name, 2)
            file.createVariable(name, "f8", name)[:] = centres
        file.createVariable("z", "f4", ("lat", "lon"))[:] = -100
        file["z"].units = "m"


def write_passage(path):
    path.write_text('<gpx><rte><rtept lat="68" lon="14"/><rtept lat="68" lon="14.5"/></rte></gpx>')


def write_seamarks(path):
    with osmium.SimpleWriter(path) as writer:
        tags = {"seamark:type": "rock"}
        writer.add_node(osmium.osm.mutable.Node(id=1, location=(14.5, 68.1), tags=tags))


OWN_FILES = {
    "norway.osm.pbf": write_seamarks,
    "stations.xlsx": write_workbook,
    "closures.kml": write_shapes,
    "cables.zip": write_shapes,
    "gebco.nc": write_grid,
    "passage.gpx": write_passage,
    "elbe.gpx": write_passage,
    "log.gpx": write_passage,
}


def shorten_search(path):
    """No page depends on how good the plan is."""
    area = YAML().load(path)
    area.setdefault("solver", {})["iterations"] = 500
    YAML().dump(area, path)


class Reader:
    """Follows a page from top to bottom, in a copy of the checkout's examples."""

    def __init__(self, monkeypatch, capsys):
        self.monkeypatch, self.capsys = monkeypatch, capsys

    def yaml(self, code):
        """A first line such as `# area.yaml` names the file, for the commands that follow."""
        if named := re.match(r"# (\S+\.yaml)\b", code):
            path = Path(named[1])
            path.write_text(code, encoding="utf-8")
        else:
            path = Path("example.yaml")
            keys = YAML(typ="base").load(code)
            YAML().dump(SMALL_JOB | keys, path)
        if ".seamarks.json" in code:  # as the page goes on to do
            self.command(["fleetroute", "download", str(path)])
        area = load_area(path)
        assert area.warnings == ()
        open_chart(area.chart)  # raises if a source cannot be read

    def python(self, code):
        exec(code, {})

    def sh(self, code):
        for line in code.replace("\\\n", " ").splitlines():
            self.command(shlex.split(line, comments=True))

    def console(self, code):
        for line, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", code, re.MULTILINE):
            self.capsys.readouterr()
            self.sh(line)
            assert self.capsys.readouterr().out == shown

    def command(self, words):
        """Installing and benchmarking take minutes, so for those only the names are checked."""
        match words:
            case ["fleetroute", *_]:
                self.monkeypatch.setattr(sys, "argv", words)
                with pytest.raises(SystemExit) as stop:
                    main()
                assert stop.value.code == 0, words
            case ["pip", "install", requirement]:
                project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
                assert requirement in [f".[{extra}]" for extra in project["optional-dependencies"]]
            case ["python" | "python3", "scripts/run.py", task]:
                assert task in TASKS
            case ["python", script, *_] if script.startswith("benchmarks/"):
                assert (ROOT / script).is_file()
            case _:
                assert words in ([], ["source", ".venv/bin/activate"]), "no way to run this"


@pytest.mark.parametrize("page", [*filter(examples, PAGES)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch, capsys, request):
    all_code = "".join(code for _, code in examples(page))
    for folder in ("configs", "data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for example in ("area", "cruise", "fishing", "gale"):
        shorten_search(tmp_path / f"configs/{example}.yaml")
    for name, write in OWN_FILES.items():
        if name in all_code:
            write(tmp_path / name)
    if "ENC_ROOT" in all_code:
        (tmp_path / "ENC_ROOT").symlink_to(request.getfixturevalue("shared") / "cases/charts/enc")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(webbrowser, "open", lambda address: True)
    reader = Reader(monkeypatch, capsys)
    with serving(monkeypatch, [node(1, 68.16, 14.64, {"seamark:type": "rock"})]):
        for language, code in examples(page):
            getattr(reader, language)(code)


def test_the_example_forecast_is_what_its_script_writes(tmp_path):
    kept_path, made_path = ROOT / "data/gale.nc", tmp_path / "gale.nc"
    write_example_forecast(made_path)
    assert kept_path.stat().st_size < 200_000
    with netCDF4.Dataset(kept_path) as kept, netCDF4.Dataset(made_path) as made:
        assert (vars(kept), list(kept.variables)) == (vars(made), list(made.variables))
        for name, variable in made.variables.items():
            assert vars(kept[name]) == vars(variable)
            # Another machine may round a value the other way.
            off = np.abs(kept[name][:] - variable[:])
            assert off.max() < 1.5 * STEP and (off > STEP / 2).mean() < 1e-3, name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for link in links(page):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_lists_every_page():
    table = PAGES[0].read_text(encoding="utf-8").partition("## Documentation")[2]
    assert {ROOT / path for path in re.findall(r"\((docs/\S+\.md)\)", table)} == set(MANUAL)


@pytest.mark.parametrize("page", ["CONTRIBUTING.md", "docs/design/how-it-works.md"])
def test_the_files_named_for_maintainers_exist(page):
    paths = re.findall(r"`([\w./]+(?:/|\.py))`", (ROOT / page).read_text(encoding="utf-8"))
    folders = ROOT, ROOT / "fleetroute"
    assert paths
    assert [path for path in paths if not any((each / path).exists() for each in folders)] == []


def keys_of(section, prefix=""):
    """As the manual writes them: `chart.land`, `vessels[].name`."""
    for key, field in section.model_fields.items():
        inner = (get_args(field.annotation) or [field.annotation])[0]
        if not (isinstance(inner, type) and issubclass(inner, Section)) or inner in ENTRIES:
            yield prefix + key
        elif get_args(field.annotation):
            yield from (prefix + key, *keys_of(inner, f"{prefix}{key}[]."))
        else:
            yield from keys_of(inner, f"{key}.")


def first_cells(text):
    """The names in code type in the first column of the tables."""
    cells = re.findall(r"^\| (.*?) \|", text, re.MULTILINE)
    return {name for cell in cells for name in re.findall("`(.*?)`", cell)}


def section(name, title):
    return manual(name).split(f"\n## {title}\n")[1].split("\n## ")[0]


def test_the_keys_in_the_manual_are_those_of_the_area_file():
    assert first_cells(section("area-file.md", "Keys")) == set(keys_of(AreaFile))
    assert first_cells(section("area-file.md", "Sites")) == {*OPTIONAL_ROLES, *JOB_ROLES} - {
        "end_position"
    }
    for model, text in (
        (Closure, section("inputs/chart.md", "Closed areas")),
        (FairwayEntry, section("inputs/chart.md", "Fairways")),
        (NoWork, section("area-file.md", "Closures")),
        (SiteFile, section("inputs/sites.md", "When the file does not say")),
    ):
        assert [key for key in model.known_keys() if f"{key}:" not in text] == []


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_is_described_with_its_options(name):
    text = section("commands.md", name)
    options = {flag for each in COMMANDS[name].params for flag in each.opts if flag[:2] == "--"}
    assert options <= set(re.findall(r"--[a-z-]+", text))


def test_the_schedule_has_the_columns_in_the_manual():
    optional = *LINE_COLUMNS, *PORT_COLUMNS, *DAY_COLUMNS, *FORECAST_COLUMNS, *LANE_COLUMNS
    columns = {*COLUMNS, *optional, *DAY_BOAT_COLUMNS, *PROFIT_COLUMNS}
    assert first_cells(section("outputs/files.md", "schedule.csv")) == columns


def test_the_manual_names_the_rules_that_the_greedy_methods_refuse():
    (row,) = re.findall(r"^\| `solver.method` .* refuse (.*)", manual("area-file.md"), re.MULTILINE)
    assert set(re.findall("`(.*?)`", row)) - {"tmax"} == RULES - greedy.KEEPS


def test_the_notations_mean_what_they_show():
    rows = re.findall(r"\| (?:Degrees|Minutes|Seconds) \|(.*)", manual("inputs/sites.md"))
    angles = {text: parse_longitude(text) for text in re.findall("`(.*?)`", "".join(rows))}
    assert angles == pytest.approx(dict.fromkeys(angles, -8.25) | {"-0 30.0": -0.5})


def test_the_public_names_are_described():
    text = manual("python.md")
    assert [name for name in fleetroute.__all__ if not re.search(rf"\b{name}\b", text)] == []


@pytest.mark.parametrize(
    "row",
    [
        f"| Sites | {limits.MAX_SITES:,} |",
        f"| Vessels | {limits.MAX_VESSELS:,} |",
        f"| Ports | {limits.MAX_PORTS:,} |",
        f"one vessel | {limits.MAX_CALLS:,} |",
        f"one site | {limits.MAX_WINDOWS:,} |",
        f"`needs` | {limits.MAX_GEAR:,} |",
        f"`days_off` | {limits.MAX_DAYS_OFF:,} |",
        f"`no_work` | {limits.MAX_NO_WORK:,} |",
        f"a line | {limits.MAX_LINE_POINTS:,},",
        f"starts and ends | {limits.MAX_POSITIONS:,} |",
        f"with a forecast | {limits.MAX_FORECAST_POSITIONS:,} |",
        f"a job charts | {limits.MAX_DANGERS:,} |",
        f"job | {limits.MAX_RADIUS_M // 1000:,} km |",
        f"`work_speed_kn` | {limits.MIN_SPEED_KN} to {limits.MAX_SPEED_KN:,} |",
        f"`clearance_m` | 0 to {limits.MAX_CLEARANCE_M:,} |",
        f"`max_snap_m` | 0 to {limits.MAX_SNAP_M:,} |",
        f"| {limits.MAX_FAIRWAY_POINTS:,} points and {limits.MAX_FAIRWAY_NM:,} nm",
        f"| {limits.MAX_OSM_OBJECTS:,} objects and {limits.MAX_OSM_POINTS:,} points",
        f"JSON file | {limits.MAX_OSM_JSON_BYTES // 10**6} MB",
        f"| {limits.MAX_DOWNLOAD_KM2:,} km²",
        f"matrix file | {limits.MAX_TABLE_BYTES // 10**6} MB |",
        f"| {limits.MAX_ROWS:,} rows; {limits.MAX_COLUMNS:,} columns",
    ],
)
def test_the_stated_limits_are_those_of_the_code(row):
    assert row in manual("limits.md")
