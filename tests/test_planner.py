"""The whole pipeline, through the public functions."""

import dataclasses
import json
import re
import subprocess
import sys
from pathlib import Path

import geopandas
import numpy as np
import pyproj
import pytest
import shapely
from ruamel.yaml import YAML

import fleetroute
from fleetroute.planner import distances, plan_passage
from fleetroute.read.area import ChartSettings, Position
from fleetroute.read.area.load import passage_area

ROOT = Path(__file__).resolve().parent.parent
GEOD = pyproj.Geod(ellps="WGS84")
HARBOUR, LAKE, INLAND = (0.0, -0.2), (0.0, 0.25), (0.2, 0.25)


@pytest.fixture(scope="module")
def island(tmp_path_factory):
    """A square island, 55 km across, with a lake in its middle."""
    path = tmp_path_factory.mktemp("land") / "island.geojson"
    land = shapely.box(0, -0.25, 0.5, 0.25) - shapely.box(0.2, -0.05, 0.3, 0.05)
    geopandas.GeoSeries([land], crs=4326).to_file(path)
    return path


def area(sites, starts=(HARBOUR,), land="none", **keys):
    return {
        "sites": [{"name": name, "lat": lat, "lon": lon} for name, (lat, lon) in sites.items()],
        "vessels": [{"name": f"V{n}", "start": list(at)} for n, at in enumerate(starts)],
        "chart": {"land": str(land)},
        **keys,
    }


def written(plan, folder):
    plan.write(folder)
    record = json.loads((folder / "plan.json").read_text(encoding="utf-8"))
    return record, geopandas.read_file(folder / "routes.geojson")


@pytest.mark.parametrize(("example", "site_count"), [("area", 40), ("closure", 39), ("fiji", 18)])
def test_example_visits_its_sites_and_keeps_off_the_land(
    example, site_count, tmp_path, route_faults, plan_faults
):
    path = ROOT / "configs" / f"{example}.yaml"
    record, _ = written(fleetroute.plan(path), tmp_path)
    assert plan_faults(path, tmp_path / "plan.json") == []
    assert sum(len(vessel["stops"]) for vessel in record["vessels"]) == site_count
    assert record["lower_bound_h"] <= record["tmax_h"] <= record["greedy_tmax_h"]
    assert route_faults(tmp_path / "routes.geojson") == []


def test_the_cruise_keeps_its_rules_and_does_all_that_matters_most(
    tmp_path, route_faults, plan_faults
):
    path = ROOT / "configs/cruise.yaml"
    record, _ = written(fleetroute.plan(path), tmp_path)
    assert plan_faults(path, tmp_path / "plan.json") == []
    assert route_faults(tmp_path / "routes.geojson") == []
    assert all(site["site"].startswith(("CTD", "Transect")) for site in record["unvisited"])
    assert any(not call["dated"] for vessel in record["vessels"] for call in vessel["port_calls"])


def test_the_fishing_company_leaves_what_does_not_pay(tmp_path, route_faults, plan_faults):
    path = ROOT / "configs/fishing.yaml"
    job = YAML(typ="safe").load(path) | {"sites": str(ROOT / "data/fishing.csv")}
    plan = fleetroute.plan(job | {"solver": {"iterations": 3000}})
    plan.write(tmp_path / "out")
    assert plan.profit > 740_000
    assert {site.kind for site in plan.unvisited} == {"unpaid", "left_over"}
    assert route_faults(tmp_path / "out/routes.geojson") == []

    # The plan checker takes times in hours only, and knows no `none`.
    job["no_work"][0] |= {"from": 0, "until": 42}
    job["vessels"][0]["in_port"] = None
    YAML().dump(job, tmp_path / "plain.yaml")
    assert plan_faults(tmp_path / "plain.yaml", tmp_path / "out/plan.json") == []


def test_hours_are_geodesic_miles_over_knots():
    job = area({"far": (60.0, 6.0), "near": (60.0, 5.0)}, [(60.5, 4.0)])
    job["vessels"][0]["speed_kn"] = 8
    plan = fleetroute.plan(job)
    sailed_nm = np.cumsum(GEOD.line_lengths([4, 5, 6], [60.5, 60, 60])) / 1852
    stops = plan.vessels[0].stops
    assert [stop.site for stop in stops] == ["near", "far"]
    assert [stop.arrive_h for stop in stops] == pytest.approx(sailed_nm / 8)
    assert (plan.tmax_h, plan.total_distance_nm) == pytest.approx((sailed_nm[1] / 8, sailed_nm[1]))
    with pytest.raises(dataclasses.FrozenInstanceError):
        plan.tmax_h = 0


def test_plan_json_alone_places_a_vessel_at_each_stop(island, tmp_path):
    sites = {"east": (0.0, 0.7), "north": (0.4, 0.3), "south": (-0.4, 0.6)}
    record, _ = written(fleetroute.plan(area(sites, land=island)), tmp_path)
    vessel = record["vessels"][0]
    lat, lon = np.array(vessel["track"]).T
    along_nm = np.cumsum([0, *GEOD.line_lengths(lon, lat)]) / 1852
    assert (lat[0], lon[0]) == (vessel["start"]["lat"], vessel["start"]["lon"]) == HARBOUR
    assert len(vessel["stops"]) == 3
    for stop in vessel["stops"]:
        nm = vessel["speed_kn"] * (stop["arrive_h"] - vessel["depart_h"])
        at = np.interp(nm, along_nm, lat), np.interp(nm, along_nm, lon)
        assert at == pytest.approx(sites[stop["site"]], abs=1e-4)
        assert nm == pytest.approx(stop["sailed_nm"], abs=1e-3)


def test_each_unvisited_site_has_its_reason_and_the_rest_is_planned(island, tmp_path):
    sites = {"near": (0.1, -0.2), "far": (0.0, 0.7), "lake": LAKE, "inland": INLAND}
    record, features = written(
        fleetroute.plan(area(sites, land=island, sites_per_vessel=1)), tmp_path
    )
    reasons = {entry["site"]: entry["reason"] for entry in record["unvisited"]}
    assert list(reasons) == ["far", "lake", "inland"]
    assert "sites_per_vessel" in reasons["far"]
    assert "sites_per_vessel" not in reasons["lake"]
    assert "on land" in reasons["inland"]
    points = features[features["kind"] == "site"]
    assert points["vessel"].isna().tolist() == [False, True, True, True]


def test_start_far_inland_is_refused_by_name(island):
    with pytest.raises(fleetroute.InputError, match=r"'V1'.*on land"):
        fleetroute.plan(area({"a": (0.1, -0.2)}, [HARBOUR, INLAND], land=island))


def test_moved_start_and_its_approach_are_reported_everywhere(island, tmp_path, route_faults):
    plan = fleetroute.plan(area({"a": (0.1, -0.2)}, [(0.0, 0.003)], land=island))
    record, features = written(plan, tmp_path)
    start = record["vessels"][0]["start"]
    assert (start["given_lat"], start["given_lon"]) == (0.0, 0.003)
    moved_m = GEOD.inv(0.003, 0, start["lon"], start["lat"])[2]
    assert start["moved_m"] == pytest.approx(moved_m, abs=1)
    assert 0 <= record["vessels"][0]["approaches"][0]["least_clearance_m"] < 200
    assert re.search(r"'V0' was moved 3\d\d m.*inside the clearance", " ".join(record["warnings"]))
    assert features["kind"].tolist() == ["route", "approach", "start", "site"]
    assert route_faults(tmp_path / "routes.geojson", land=island) == []


def test_many_moves_make_one_warning(island):
    sites = {f"s{n}": (n / 100, n / 1000) for n in range(1, 9)}
    warnings = fleetroute.plan(area(sites, land=island)).warnings
    (moves,) = (warning for warning in warnings if "moved" in warning)
    assert re.match(r"8 positions.*'s8'", moves)


INSIDE_THE_CLEARANCE = (0.0, -0.001)


@pytest.mark.parametrize("at", [HARBOUR, INSIDE_THE_CLEARANCE, (10.0, 180.0)])
def test_site_at_the_start_and_idle_vessel_give_valid_geometry(at, island, tmp_path, route_faults):
    plan = fleetroute.plan(area({"here": at}, [at, at], land=island))
    record, features = written(plan, tmp_path)
    (idle,) = (vessel for vessel in record["vessels"] if not vessel["stops"])
    assert (plan.tmax_h, len(plan.routes), idle["track"]) == (0, 1, [])
    assert features.is_valid.all()
    assert route_faults(tmp_path / "routes.geojson", land=island) == []


def test_route_is_cut_at_the_antimeridian():
    routes = fleetroute.plan(area({"east": (-17.0, -179.5)}, [(-17.0, 179.5)])).routes
    assert (routes.crs.to_epsg(), routes["sites"][0]) == (4326, ["east"])
    west, east = routes.geometry[0].geoms
    assert (west.coords[-1][0], east.coords[0][0]) == (180, -180)


def test_plan_that_visits_nothing_is_still_written(island, tmp_path):
    plan = fleetroute.plan(area({"inland": INLAND}, land=island))
    record, features = written(plan, tmp_path)
    assert (record["tmax_h"], len(plan.routes)) == (0, 0)
    assert features["kind"].tolist() == ["start", "site"]


def test_users_columns_ride_along_without_displacing_the_plans(tmp_path):
    job = area({"a": (0.1, 0.1)})
    job["sites"][0] |= {"vessel": "last year's", "gear": "line"}
    _, features = written(fleetroute.plan(job), tmp_path)
    site = features.iloc[-1]
    assert (site["vessel"], site["site_vessel"], site["gear"]) == ("V0", "last year's", "line")


def test_same_job_gives_the_same_files(island, tmp_path):
    job = area({"east": (0.0, 0.7)}, land=island)
    first, second = (fleetroute.plan(job).write(tmp_path / name) for name in "ab")
    assert [path.read_bytes() for path in first] == [path.read_bytes() for path in second]


def test_passage_goes_round_the_island_but_not_into_its_lake(island):
    chart, origin = ChartSettings(land=island), Position(*HARBOUR)
    by_the_corners_nm = GEOD.line_length([-0.2, 0, 0.5, 0.7], [0, 0.25, 0.25, 0]) / 1852
    distance_nm = plan_passage(passage_area(origin, Position(0.0, 0.7), chart)).total_distance_nm
    assert by_the_corners_nm < distance_nm < by_the_corners_nm + 0.5
    with pytest.raises(fleetroute.NoAnswerError, match="no way by sea"):
        plan_passage(passage_area(origin, Position(*LAKE), chart))


def test_matrix_has_a_row_for_each_start_and_site(island):
    job = area({"V0": (0.1, -0.2), "inland": INLAND}, [HARBOUR, HARBOUR], land=island)
    table = distances(job)
    names, distance_nm, warnings = list(table.index), table.to_numpy(), table.attrs["warnings"]
    assert names == ["V0 (start)", "V1", "V0", "inland"]
    nm = GEOD.inv(-0.2, 0, -0.2, 0.1)[2] / 1852
    assert distance_nm[1] == pytest.approx([0, 0, nm, np.inf])
    assert any("'inland'" in warning for warning in warnings)


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, fleetroute; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
