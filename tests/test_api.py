import pickle
from pathlib import Path

import folium
import pytest
import shapely

import fleetroute
from tests.equator import area, island_chart, site


@pytest.fixture
def job(tmp_path):
    sites = [site("=Far", 1.6, status="new"), site("Lake", 1.3), site("007", 0.1)]
    return area(sites, chart=island_chart(tmp_path), depart="2027-05-21T06:00")


def test_the_tables_of_a_plan(job):
    plan = fleetroute.plan(job)
    schedule, sites = plan.schedule, plan.sites
    assert list(schedule["site"].dropna()) == ["007", "=Far"]
    assert schedule["leave_h"].max() == pytest.approx(plan.tmax_h, abs=1e-3)
    assert schedule["leave_utc"][0] == plan.depart
    assert list(sites["status"]) == ["planned", "unvisited", "planned"]
    assert (sites["site_status"][0], sites["order"][0]) == ("new", 2)
    assert list(sites.geometry.x) == [1.6, 1.3, 0.1]


def test_a_pickled_plan_writes_the_same_files_from_another_folder(job, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plan = fleetroute.plan(job | {"chart": {"land": "island.geojson"}})
    stored = pickle.dumps(plan)
    monkeypatch.chdir(tmp_path.parent)
    copy = pickle.loads(stored)
    for own, other in zip(plan.write(tmp_path / "a"), copy.write(tmp_path / "b"), strict=True):
        assert own.read_bytes() == other.read_bytes()
    assert isinstance(pickle.loads(pickle.dumps(copy)).map(), folium.Map)

    Path(job["chart"]["land"]).write_text(shapely.to_geojson(shapely.box(1, -0.5, 1.4, 0.5)))
    with pytest.raises(fleetroute.InputError, match="chart has changed"):
        pickle.loads(stored).map()


def test_a_route_is_as_long_as_the_distances_say(job):
    miles = fleetroute.distances(job)
    passage = fleetroute.route((0, 0), "0, 1.6", chart=job["chart"])
    assert miles.loc["Anna", "=Far"] == pytest.approx(passage.total_distance_nm)
    assert miles.loc["Anna", "Lake"] == float("inf")
    with pytest.raises(fleetroute.InputError, match="clearance_m"):
        fleetroute.route((0, 0), (0, 1.6), clearance_m=-1)


def test_check_finds_where_a_route_meets_land(job, tmp_path):
    path = tmp_path / "straight.geojson"
    path.write_text(shapely.to_geojson(shapely.LineString([(0, 0.1), (2, 0.1)])))
    (found,) = fleetroute.check(path, chart=job["chart"]).itertuples()
    assert (found.kind, found.crosses, found.is_violation) == ("land", True, True)
    assert found.geometry.x == pytest.approx(1, abs=1e-3)
    assert fleetroute.check(path, chart={"land": "none"}).empty


@pytest.mark.parametrize("progress", [False, True])
def test_progress_shows_only_when_asked(job, progress, monkeypatch, capsys):
    monkeypatch.setenv("TTY_COMPATIBLE", "1")
    monkeypatch.setenv("TTY_INTERACTIVE", "1")
    fleetroute.distances(job, progress=progress)
    assert bool(capsys.readouterr().err) == progress
