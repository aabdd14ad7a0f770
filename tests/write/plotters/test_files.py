"""The plotter files, as other readers see them."""

import csv
import gzip
import io
import json
import re
import subprocess
from itertools import pairwise

import geopandas
import numpy as np
import pyproj
import pytest
import shapely
from lxml import etree

import fleetroute
from fleetroute.write.plotters.formats import rtz_bytes, rtz_parts
from fleetroute.write.plotters.waypoints import Waypoint

GEOD = pyproj.Geod(ellps="WGS84")
VESSEL = 'Sjø/"<&>'
SITES = {
    "Banken <øst> & 'co'": (60.0, -179.7),
    "Banken vest": (60.12, 180.0),
    "Банка": (60.0, 179.8995),  # 28 m from the shore
}


def read_gpx(path):
    return [
        [(p.findtext("{*}name"), float(p.get("lat")), float(p.get("lon"))) for p in route[1:]]
        for route in etree.parse(path).findall("{*}rte")
    ]


def read_rtz(path):
    points = etree.parse(path).findall(".//{*}waypoint")
    return [[(p.get("name"), float(p[0].get("lat")), float(p[0].get("lon"))) for p in points]]


def read_olex(path):
    header, *blocks = gzip.decompress(path.read_bytes()).decode("latin-1").split("\n\n")
    assert header == "Ferdig forenklet"
    assert all(block.startswith("Rute uten navn\n") for block in blocks)
    point = re.compile(r"^(-?\d+\.\d+) (-?\d+\.\d+) \d+ Brunsirkel(?:\nNavn (.*))?$", re.M)
    return [
        [(name, float(lat) / 60, float(lon) / 60) for lat, lon, name in point.findall(block)]
        for block in blocks
    ]


READERS = {"gpx": read_gpx, "rtz": read_rtz, "olex": read_olex}


def parts_in(folder, kind):
    return [part for path in sorted((folder / kind).iterdir()) for part in READERS[kind](path)]


def positions(points):
    return np.array([point[1:] for point in points])


def open_sea(*vessels, **keys):
    return fleetroute.plan(
        {
            "sites": [{"name": "Here", "lat": 0, "lon": 0}],
            "vessels": [{"name": name, "start": [0, 0], **keys} for name in vessels],
            "chart": {"land": "none"},
            "solver": {"method": "greedy"},
        }
    )


@pytest.fixture(scope="module")
def land(tmp_path_factory):
    """An island on each side of the antimeridian."""
    path = tmp_path_factory.mktemp("land") / "land.geojson"
    islands = [shapely.box(179.9, 59.9, 179.98, 60.1), shapely.box(-179.95, 59.95, -179.8, 60.2)]
    geopandas.GeoSeries(islands, crs=4326).to_file(path)
    return path


def planned(land, folder, **plotter):
    job = {
        "sites": [{"name": name, "lat": lat, "lon": lon} for name, (lat, lon) in SITES.items()],
        "vessels": [{"name": VESSEL, "start": [59.95, 179.7], "end": "start"}],
        "chart": {"land": str(land)},
        "solver": {"method": "greedy"},
        "plotter": plotter,
    }
    fleetroute.plan(job).write(folder)
    return folder


@pytest.fixture(scope="module")
def whole(land, tmp_path_factory):
    return planned(land, tmp_path_factory.mktemp("whole"))


@pytest.fixture(scope="module")
def small(land, tmp_path_factory):
    return planned(land, tmp_path_factory.mktemp("small"), name_length=6, max_points=4)


@pytest.mark.parametrize(("kind", "schema"), [("gpx", "gpx11"), ("rtz", "rtz_1_0")])
def test_files_pass_their_schema(kind, schema, whole, small, shared):
    validator = etree.XMLSchema(file=str(shared / "formats" / "schemas" / f"{schema}.xsd"))
    paths = [*(whole / kind).iterdir(), *(small / kind).iterdir()]
    assert len(paths) >= 2
    for path in paths:
        validator.assertValid(etree.parse(path))


def test_gpsbabel_reads_the_same_points(whole, program):
    (path,) = (whole / "gpx").iterdir()

    def read(flag):
        command = [program("gpsbabel"), flag, "-i", "gpx", "-f", path, "-o", "unicsv", "-F", "-"]
        text = subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout
        rows = csv.DictReader(io.StringIO(text))
        return [(row["Name"], float(row["Latitude"]), float(row["Longitude"])) for row in rows]

    (route,), seen = read_gpx(path), read("-r")
    assert [point[0] for point in seen] == [point[0] for point in route]
    assert positions(seen) == pytest.approx(positions(route), abs=1e-6)
    sites = {name: (lat, lon) for name, lat, lon in read("-w")}
    assert sites == SITES | {"Banken vest": (60.12, -180.0)}


def faults_of(route, vessel, folder, route_faults, land=None):
    """Put the waypoints in the place of the vessel's track, for the independent checker."""
    features = json.loads((folder / "routes.geojson").read_bytes())["features"]
    lat, lon = positions(route).T
    lon = np.unwrap(lon, period=360)  # the checker follows longitudes past ±180
    for feature in features:
        if feature["properties"]["kind"] == "route":
            feature["geometry"], stated = None, feature["properties"]
            if stated["vessel"] == vessel:
                feature["geometry"] = {
                    "type": "LineString",
                    "coordinates": np.c_[lon, lat].tolist(),
                }
                stated["distance_nm"] = GEOD.line_length(lon, lat) / 1852
            else:
                stated["sites"] = []
    (folder / "sailed.geojson").write_text(json.dumps({"features": features}))
    return route_faults(folder / "sailed.geojson", land=land)


@pytest.mark.parametrize("kind", READERS)
def test_waypoints_keep_the_clearance_across_the_antimeridian(kind, whole, land, route_faults):
    (route,) = parts_in(whole, kind)
    (vessel,) = json.loads((whole / "plan.json").read_bytes())["vessels"]
    assert vessel["approaches"] and len(route) < len(vessel["track"])
    assert faults_of(route, VESSEL, whole, route_faults, land) == []
    without_turns = [point for point in route if point[0][:1] not in ("W", "")]
    assert "over land" in faults_of(without_turns, VESSEL, whole, route_faults, land)[0]
    sailed_nm = GEOD.line_length(*positions(route).T[::-1]) / 1852
    assert sailed_nm == pytest.approx(vessel["distance_nm"], rel=0.005)


@pytest.mark.parametrize("kind", READERS)
def test_parts_join_and_lose_no_point(kind, whole, small):
    (route,), parts = parts_in(whole, kind), parts_in(small, kind)
    assert len(parts) > 1 and all(2 <= len(part) <= 4 for part in parts)
    assert all(before[-1] == after[0] for before, after in pairwise(parts))
    joined = [parts[0][0], *(point for part in parts for point in part[1:])]
    assert positions(joined).tolist() == positions(route).tolist()
    names = [point[0].casefold() for point in joined if point[0]]
    assert len(set(names)) == len(names) >= 5 and max(map(len, names)) == 6


@pytest.mark.parametrize(("kind", "bank"), [("gpx", "Банка"), ("rtz", "Банка"), ("olex", "Banka")])
def test_names_stay_text(kind, bank, whole):
    (route,) = parts_in(whole, kind)
    assert {f"Start {VESSEL}", "Banken <øst> & 'co'", bank} <= {point[0] for point in route}


def test_an_rtz_file_bears_its_routes_name(whole, small):
    for path in [*(whole / "rtz").iterdir(), *(small / "rtz").iterdir()]:
        info = etree.parse(path).find("{*}routeInfo")
        assert (info.get("routeName"), info.get("vesselName")) == (path.stem, VESSEL)


@pytest.mark.parametrize("name", ["W", '"' * 255, "𠀀" * 255], ids=["short", "escaped", "wide"])
def test_an_rtz_file_stays_under_400_kb(name):
    parts = rtz_parts([Waypoint("site", name, name, -60.1, -170.1)] * 3000, None)
    assert sum(len(part) - 1 for part in parts) == 2999
    assert 300_000 < len(rtz_bytes(parts[0], name="𠀀" * 60, vessel='"' * 999)) < 400_000


def test_only_a_vessel_that_sails_gets_files_even_if_its_site_is_at_its_start(tmp_path):
    open_sea("A", "B").write(tmp_path)
    for kind in READERS:
        assert parts_in(tmp_path, kind) == [[("Start A", 0, 0), ("Here", 0, 0)]]


def test_a_new_run_removes_its_old_routes_and_nothing_else(tmp_path):
    open_sea("Old", "old", end=[0, 0.1]).write(tmp_path)
    assert {path.name for path in (tmp_path / "rtz").iterdir()} == {"Old.rtz", "old-2.rtz"}
    (tmp_path / "gpx" / "mine.gpx").write_text("mine")
    open_sea("New").write(tmp_path)
    left = {path.relative_to(tmp_path).as_posix() for path in tmp_path.glob("*/*")}
    assert left == {"gpx/mine.gpx", "gpx/New.gpx", "rtz/New.rtz", "olex/New.gz"}


def test_two_vessels_survey_the_aleutians_from_dutch_harbor(shared, tmp_path, route_faults):
    plan = fleetroute.plan(
        {
            "sites": str(shared / "cases" / "sites" / "aleutians_420_stations.csv"),
            "vessels": [{"name": name, "start": [53.895, -166.53]} for name in "AB"],
            "solver": {"iterations": 200},
        }
    )
    plan.write(tmp_path)
    assert sum(len(vessel.stops) for vessel in plan.vessels) == 408 and not plan.unvisited
    assert route_faults(tmp_path / "routes.geojson") == []
    for vessel, route in zip("AB", parts_in(tmp_path, "gpx"), strict=True):
        assert faults_of(route, vessel, tmp_path, route_faults) == []
