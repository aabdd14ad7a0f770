"""A skiff that needs 2 m and a trawler that needs 8 m, by a bank with 5 m over it."""

import json
import pickle
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from rasterio import Affine

import fleetroute
from fleetroute.common.geodesy import KNOT_MS, WGS84
from fleetroute.download.cover import job_cover
from fleetroute.job import draughts
from fleetroute.job.job import build_job
from fleetroute.read.area import load_area
from tests.chart.sources.test_depth import write_geotiff
from tests.equator import SPEED_KN, line, site
from tests.forecasts import START, write_forecast
from tests.osm_files import Osm, square, write_json
from tests.s57_cell import write_objects

DEGREE_M = 110_574  # of latitude; one of longitude is longer
BANK, FLAT = (0.1, -0.1, 0.3, 0.1), (0.5, 0.2, 0.7, 0.4)
DEPTHS_M = {BANK: 5, FLAT: 1}
NEEDS_M = {"Skiff": 2, "Trawler": 8}
DEPARE, DRVAL1 = 42, 87


def grid(folder, depths_m=DEPTHS_M):
    lon, lat = np.meshgrid(np.arange(-0.495, 1, 0.01), np.arange(0.495, -0.5, -0.01))
    values = np.full(lon.shape, 50.0)
    for box, depth_m in depths_m.items():
        values[shapely.contains_xy(shapely.box(*box), lon, lat)] = depth_m
    path = write_geotiff(folder / "sea.tif", values, transform=Affine(0.01, 0, -0.5, 0, -0.01, 0.5))
    return {"depth": str(path), "depth_positive": "down"}


def cell(folder):
    areas = [(DEPARE, box, {DRVAL1: depth_m}) for box, depth_m in DEPTHS_M.items()]
    return {"depth": str(write_objects(folder / "XX4TEST.000", *areas))}


def seamarks(folder):
    osm = Osm()
    for (west, south, east, _), depth_m in DEPTHS_M.items():
        osm.way(square(west, south, east - west), {"natural": "shoal", "depth": str(depth_m)})
    return {"seamarks": str(write_json(folder / "marks.json", osm.sorted()))}


def vessel(name, draught_m, **keys):
    return {"name": name, "start": [0, 0], "speed_kn": SPEED_KN, "draught_m": draught_m, **keys}


def job(chart, sites, skiff=(), trawler=(), **keys):
    fleet = [vessel("Trawler", 7) | dict(trawler), vessel("Skiff", 1) | dict(skiff)]
    return {"vessels": fleet, "sites": sites, "chart": {"land": "none", **chart}, **keys}


BEYOND = [site("A", 0.4, assigned_to="Skiff"), site("B", 0.4, assigned_to="Trawler")]


def room_m(lonlat, name):
    shallows = [shapely.box(*box) for box, m in DEPTHS_M.items() if m < NEEDS_M[name]]
    return shapely.distance(shallows, shapely.LineString(lonlat)).min() * DEGREE_M


def assert_afloat(plan):
    for voyage in (each for each in plan.vessels if each.sails):
        assert room_m(voyage.lonlat, voyage.name) > 198
        track_nm = WGS84.line_length(*voyage.lonlat.T) / 1852
        assert voyage.distance_nm == pytest.approx(track_nm, abs=0.01)


def said(plan, words):
    return [warning for warning in plan.warnings if words in warning]


@pytest.mark.parametrize("source", [grid, cell, seamarks])
def test_the_skiff_crosses_and_the_trawler_goes_round(tmp_path, source):
    plan = fleetroute.plan(job(source(tmp_path), BEYOND))
    assert_afloat(plan)
    trawler, skiff = plan.vessels
    assert skiff.distance_nm == pytest.approx(4 * SPEED_KN)
    assert 29 < trawler.distance_nm < 29.5
    assert "depths of 2 m or 8 m by vessel" in plan.checked


def test_the_files_of_a_pickled_plan_keep_each_vessels_depth(tmp_path):
    plan = fleetroute.plan(job(grid(tmp_path), BEYOND))
    plan.write(tmp_path / "own")
    pickled = pickle.dumps(plan)
    pickle.loads(pickled).write(tmp_path / "copy")
    for name in NEEDS_M:
        own, copy = ((tmp_path / out / f"gpx/{name}.gpx").read_text() for out in ("own", "copy"))
        points = ElementTree.fromstring(own).findall(".//{*}rtept")
        assert room_m([(float(p.get("lon")), float(p.get("lat"))) for p in points], name) > 198
        assert own == copy and "clearance" not in own
    grid(tmp_path, {BANK: 1.5, FLAT: 1})  # the same to the trawler
    with pytest.raises(fleetroute.InputError, match="chart has changed"):
        pickle.loads(pickled).map()


def test_what_is_too_shallow_for_the_trawler_is_left_to_the_skiff(tmp_path):
    sites = [site("Top", 0.2), site("Rim", 0.11), line("Tow", 0.05, 0.35)]
    ports = [site("Creek", 0.29), site("Quay", -0.1)]
    area = job(grid(tmp_path), sites, skiff={"speed_kn": 1}, ports=ports)
    plan = fleetroute.plan(area)
    assert_afloat(plan)
    assert [len(voyage.stops) for voyage in plan.vessels] == [0, 3]
    draught = "water too shallow for the draught of 'Trawler' (needs 8 m)"
    assert said(plan, "port") == [
        f"The port 'Creek' is not used by every vessel: it lies in {draught}."
    ]
    given = fleetroute.evaluate(area, {"vessel": ["Trawler"] * 3, "site": ["Top", "Tow", "Creek"]})
    assert [draught in sentence for sentence in given.broken] == [True] * 3


@pytest.mark.parametrize("source", [grid, seamarks])
def test_reasons_name_the_draught(tmp_path, source):
    sites = [
        site("Flat", 0.6, lat=0.3),
        site("Hers", 0.2, assigned_to="Trawler"),
        site("Far", 0.25),
    ]
    plan = fleetroute.plan(job(source(tmp_path), sites, skiff={"max_range_nm": 5}))
    flat, hers, far = (each.reason for each in plan.unvisited)
    assert flat.startswith("is too shallow for every vessel, even 'Skiff' (needs 2 m)")
    assert "draught of 'Trawler' (needs 8 m); assign it to another vessel" in hers
    assert "'Skiff' would sail" in far and "draught of 'Trawler'" in far


@pytest.mark.parametrize(
    ("ring_m", "words"),
    [(1, "cut off from every start by shallows of less than"), (5, "lies beyond water too")],
)
def test_a_deep_pool_behind_a_bar(tmp_path, ring_m, words):
    chart = grid(tmp_path, {BANK: ring_m, (0.15, -0.05, 0.25, 0.05): 30})
    plan = fleetroute.plan(job(chart, [site("Pool", 0.2, assigned_to="Trawler")]))
    assert words in plan.unvisited[0].reason


def test_each_vessel_is_moved_or_refused_by_its_own_depth(tmp_path):
    chart, rim = grid(tmp_path), {"start": [0, 0.11]}
    sites = [site("Edge", 0.299, assigned_to="Trawler"), site("A", 0.4, assigned_to="Skiff")]
    plan = fleetroute.plan(job(chart, sites, rim, rim))
    trawler, skiff = plan.vessels
    assert (skiff.start.moved_m, trawler.start.moved_m) == (0, pytest.approx(1115, abs=5))
    assert room_m(trawler.lonlat, "Trawler") > 1
    assert said(plan, "The start of 'Trawler' (needs 8 m) was moved 1,11")
    assert said(plan, "Site 'Edge', for 'Trawler' (needs 8 m), was moved 11")
    assert not said(plan, "Skiff")
    with pytest.raises(fleetroute.InputError, match=r"end of 'Trawler' \(needs 8 m\).*a shallow"):
        fleetroute.plan(job(chart, BEYOND, trawler={"end": [0, 0.2]}))


def test_a_day_boat_needs_a_port_that_is_deep_enough_or_its_own(tmp_path):
    keys = {"ports": [site("Creek", 0.29)], "in_port": "18:00-06:00", "depart": "2027-05-21T06:00"}
    keys["solver"] = {"iterations": 20}
    with pytest.raises(fleetroute.InputError, match=r"\(needs 8 m\) has no port.*'Creek'"):
        fleetroute.plan(job(grid(tmp_path), BEYOND, **keys))
    area = job(grid(tmp_path), BEYOND, trawler={"start": "Creek"}, **keys)
    old = fleetroute.plan(area)
    for plan in (old, fleetroute.replan(area, old, at=0.5)):
        trawler, skiff = (voyage.port_calls[-1].moved_m for voyage in plan.vessels)
        assert (trawler, skiff, plan.unvisited) == (pytest.approx(1115, abs=5), 0, ())
        assert room_m(plan.vessels[0].lonlat, "Trawler") > 1


def test_a_fairway_through_a_shallow_is_warned_of(tmp_path):
    chart = grid(tmp_path) | {"fairways": [{"name": "Cut", "line": [[0, 0.05], [0, 0.35]]}]}
    (warning,) = said(fleetroute.plan(job(chart, BEYOND)), "follows the fairway 'Cut'")
    assert warning.startswith("'Trawler' (needs 8 m)")


def test_the_matrix_is_that_of_the_shallowest(tmp_path):
    table = fleetroute.distances(job(grid(tmp_path), BEYOND))
    assert table.loc["Trawler", "B"] == pytest.approx(4 * SPEED_KN)
    assert any("shallowest draught: 'Skiff'" in each for each in table.attrs["warnings"])


@pytest.mark.parametrize("least", [{}, {"min_depth_m": 2}])
@pytest.mark.parametrize("source", [grid, seamarks])
def test_route_and_check_keep_to_the_depth_of_the_deepest(tmp_path, source, least):
    path, across = tmp_path / "area.yaml", tmp_path / "across.geojson"
    path.write_text(json.dumps(job(source(tmp_path) | least, BEYOND)))
    across.write_text(shapely.to_geojson(shapely.LineString([(0, 0), (0.4, 0)])))
    assert fleetroute.check(across, chart=path).is_violation.any()
    passage = fleetroute.route((0, 0), (0, 0.4), chart=path)
    assert room_m(passage.vessels[0].lonlat, "Trawler") > 198


def test_a_replan_keeps_each_vessels_depth(tmp_path):
    area = job(grid(tmp_path), BEYOND)
    old = fleetroute.plan(area)
    new = fleetroute.replan(area, old, at=2)
    assert_afloat(new)
    assert new.tmax_h == pytest.approx(old.tmax_h, abs=0.01)
    with pytest.raises(fleetroute.InputError, match=r"'Trawler' \(needs 8 m\) is at.*a shallow"):
        fleetroute.replan(area, old, at=2, positions={"Trawler": (0, 0.2)})


def test_each_vessel_is_timed_along_its_own_way(tmp_path):
    axis, path = np.linspace(-1, 1, 21), tmp_path / "current.nc"
    write_forecast(path, lons=axis, lats=axis, start=START, hours=(0, 99), current_east_ms=KNOT_MS)
    keys = {"depart": START.isoformat(), "forecast": str(path)}
    plan = fleetroute.plan(job(grid(tmp_path), BEYOND, **keys))
    assert_afloat(plan)
    for voyage in plan.vessels:
        course, _, length_m = WGS84.inv(*voyage.lonlat[:-1].T, *voyage.lonlat[1:].T)
        along, across = np.sin(np.radians(course)), np.cos(np.radians(course))
        hours = length_m / 1852 / (along + np.sqrt(SPEED_KN**2 - across**2))
        assert voyage.finish_h == pytest.approx(hours.sum(), rel=1e-3)


def test_a_line_in_hand_is_finished_in_the_vessels_own_water(tmp_path):
    area = job(grid(tmp_path), [line("Tow", 0.35, 0.6, assigned_to="Trawler"), site("Top", 0.2)])
    old = fleetroute.plan(area)
    new = fleetroute.replan(area, old, at=old.tmax_h - 1)
    assert_afloat(new)
    assert new.vessels[0].stops[0].line_nm == pytest.approx(SPEED_KN, abs=0.01)


def test_a_download_covers_the_way_of_the_deepest(tmp_path):
    chart = grid(tmp_path, {(0.1, -0.4, 0.3, 0.5): 5})
    souths = [
        job_cover(load_area(job(chart, BEYOND, trawler={"draught_m": draught_m}))).boxes[:, 1].min()
        for draught_m in (1, 7)
    ]
    assert souths[1] < min(souths[0], -0.6)


def classes_of(chart, draughts_m, sites=()):
    fleet = [vessel(f"V{n}", draught_m) for n, draught_m in enumerate(draughts_m)]
    built = build_job(load_area(job(chart, [*sites, site("A", 0.4)]) | {"vessels": fleet}))
    return [(own.chart.depth_m, own.vessels, own.rounded_up) for own in built.classes]


def test_depths_that_close_the_same_water_are_one_class(tmp_path):
    assert classes_of(grid(tmp_path), [7, 1, 4, 20]) == [(5, (1, 2), ()), (21, (0, 3), ())]
    assert classes_of({}, [1, 7]) == [(None, (0, 1), ())]


def test_depths_part_over_a_wreck_that_only_the_way_comes_near(tmp_path):
    osm = Osm()
    osm.node((2.5, 0), {"seamark:type": "wreck", "depth": "5"})
    chart = {"seamarks": str(write_json(tmp_path / "marks.json", osm.sorted()))}
    assert len(classes_of(chart, [1, 7])) == 1
    assert len(classes_of(chart, [1, 7], [site("Far", 4.5)])) == 2


def test_past_the_limit_depths_are_rounded_up(tmp_path, monkeypatch):
    monkeypatch.setattr(draughts, "MAX_DRAUGHT_CLASSES", 1)
    plan = fleetroute.plan(job(grid(tmp_path), BEYOND))
    assert all(room_m(voyage.lonlat, "Trawler") > 198 for voyage in plan.vessels)
    assert said(plan, "deeper water than they need: 'Skiff' to 8 m.")
    assert "a depth of 8 m" in plan.checked
