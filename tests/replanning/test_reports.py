"""Replans from what really happened: done sites, true positions and holds."""

import csv
import io
import json
import random

import geopandas
import pytest
import shapely

import fleetroute
from fleetroute.errors import InputError
from fleetroute.planner import replan
from fleetroute.write.geojson import routes_geojson
from fleetroute.write.schedule import schedule_csv


def planned(plan):
    return [stop.site for vessel in plan.vessels for stop in vessel.stops]


def rows_of(plan):
    return list(csv.DictReader(io.StringIO(schedule_csv(plan).decode("utf-8-sig"))))


@pytest.fixture
def trips():
    """The hold takes two sites, so there is a call after B."""
    return {
        "sites": [
            {"name": n, "lat": 0, "lon": 0.1 + i / 10, "catch": 1} for i, n in enumerate("ABCD")
        ],
        "vessels": [{"name": "Anna", "start": [0, 0], "capacity": 2}],
        "ports": [{"name": "Quay", "lat": 0.01, "lon": 0.25, "hours": 3}],
        "hours_per_site": 2,
        "chart": {"land": "none"},
        "solver": {"iterations": 100},
    }


@pytest.mark.parametrize("seed", range(8))
def test_each_site_is_done_planned_or_unvisited_once_through_a_chain(trips, seed):
    rng = random.Random(seed)

    def somewhere():
        return [round(rng.uniform(0, 0.5), 3), round(rng.uniform(0, 0.5), 3)]

    sites = [{"name": f"P{n}", "lat": rng.random() / 2, "lon": rng.random() / 2} for n in range(9)]
    sites += [{"name": f"L{n}", "line": [somewhere(), somewhere()]} for n in range(2)]
    sites[1] |= {"after": "P0", "min_gap_h": 3}
    sites[2] |= {"latest": 2}
    fleet = [{"name": name, "start": somewhere(), "capacity": 3} for name in "XYZ"]
    fleet[0]["end"] = "start"
    area = trips | {"sites": [site | {"catch": 1} for site in sites], "vessels": fleet}
    names = sorted(site["name"] for site in sites)
    plan, at, holds = fleetroute.plan(area), 0.0, {}
    for _ in range(5):
        at += rng.uniform(0.5, 5)
        late = {name: somewhere() for name in "XYZ" if rng.random() < 0.3}
        hold = {name: at + rng.uniform(1, 12) for name in "XYZ" if rng.random() < 0.25}
        holds |= hold
        expected = {stop.site for stop in plan.done}
        expected |= {s.site for v in plan.vessels for s in v.stops if s.leave_h <= at}
        if is_said := rng.random() < 0.6:
            expected ^= set(rng.sample(names, 3))
            expected -= set() if "P0" in expected else {"P1"}
        plan = replan(
            area, plan, at=at, positions=late, hold=hold, done=expected if is_said else None
        )
        done = [stop.site for stop in plan.done]
        assert set(done) == expected
        assert sorted(done + planned(plan) + [site.site for site in plan.unvisited]) == names
        assert all(0 <= stop.arrive_h <= stop.leave_h <= at for stop in plan.done)
        visits = {s.site: (s.vessel, s) for s in plan.done}
        visits |= {s.site: (v.name, s) for v in plan.vessels for s in v.stops}
        if "P1" in planned(plan):
            (setter, first), (hauler, second) = visits["P0"], visits["P1"]
            assert setter == hauler
            assert second.arrive_h + second.wait_h >= first.leave_h + 3 - 1e-4
        for vessel in plan.vessels:
            assert all(stop.arrive_h >= holds.get(vessel.name, 0) for stop in vessel.stops)


def test_a_late_vessel_is_warned_of_and_keeps_its_catch_until_it_lands(trips):
    first = fleetroute.plan(trips)
    late = {"at": first.tmax_h, "positions": {"Anna": (0, 0.15)}}
    (warning,) = replan(trips, first, **late).warnings
    assert "in doubt: 'B', " in warning
    assert "'A'" not in warning
    assert "--done" in warning
    plan = replan(trips, first, **late, done=["A"])
    assert (sorted(planned(plan)), plan.done_calls) == (["B", "C", "D"], ())
    assert plan.vessels[0].port_calls[0].landed == 2


def test_the_schedule_and_geojson_keep_past_calls_trips_and_the_hold(trips):
    first = fleetroute.plan(trips)
    plan = replan(trips, first, at=first.vessels[0].stops[2].leave_h - 1)
    assert [(row["kind"], row["trip"], row["hold"]) for row in rows_of(plan)] == [
        *[("done", "1", "")] * 2,
        ("done_call", "1", "0"),
        ("start", "2", ""),
        ("site", "2", "1"),
        ("site", "2", "2"),
    ]
    kinds = [each["properties"]["kind"] for each in json.loads(routes_geojson(plan))["features"]]
    assert kinds.count("done_call") == 1


def test_a_vessel_held_in_port_leaves_when_the_hold_ends(trips):
    first = fleetroute.plan(trips)
    at = first.vessels[0].port_calls[0].arrive_h + 1
    plan = replan(trips, replan(trips, first, at=at, hold={"Anna": 50}), at=30)
    assert plan.vessels[0].port_calls[0].leave_h == 50
    assert replan(trips, plan, at=31, hold={"Anna": 31}).tmax_h < 40


@pytest.mark.parametrize("end", [{}, {"end": "start"}])
def test_the_others_take_up_a_held_vessels_work(job, end):
    job["vessels"][0] |= end
    plan = replan(job, fleetroute.plan(job), at=0, hold={"Anna": 500})
    assert [len(vessel.stops) for vessel in plan.vessels] == [0, 6]
    assert plan.tmax_h == plan.vessels[1].finish_h < 50


@pytest.mark.parametrize(
    "text",
    ["A\n\nC\n", "Name\r\nA\r\nC", "vessel;site\nAnna;A\nAnna;C\n", '\ufeff"site"\n"A"\nC\n'],
)
def test_done_sites_are_read_from_a_list_or_a_table(trips, tmp_path, text):
    (path := tmp_path / "done.csv").write_bytes(text.encode())
    assert sorted(planned(replan(trips, fleetroute.plan(trips), at=1, done=path))) == ["B", "D"]


def test_an_unknown_site_is_told_the_nearest_and_an_idle_depart_is_warned_of(job):
    first = fleetroute.plan(job)
    with pytest.raises(InputError, match=r"no site 'n 2'\. The nearest name is 'N2'"):
        replan(job, first, at=1, done=["n 2"])
    job["vessels"][0]["depart"] = 20
    assert any("edited `depart`" in text for text in replan(job, first, at=1).warnings)


@pytest.mark.parametrize("lon", [0.004, 0.1, 0.0015])
def test_a_position_in_a_pond_or_behind_land_is_refused(job, tmp_path, lon):
    ponds = shapely.box(0.003, -0.001, 0.005, 0.001) | shapely.box(0.08, -0.02, 0.12, 0.02)
    land = geopandas.GeoSeries([shapely.box(0, -0.1, 0.2, 0.1) - ponds], crs=4326)
    land.to_file(path := tmp_path / "ponds.geojson")
    job["chart"] = {"land": str(path)}
    with pytest.raises(InputError, match=r"pond|across land"):
        replan(job, fleetroute.plan(job), at=1, positions={"Anna": (0, lon)})


def test_work_in_hand_alone_has_its_nights(trips):
    days = {"depart": "2027-02-01T08:00", "work_hours": "08:00-16:00", "hours_per_site": 12}
    area = trips | days | {"sites": trips["sites"][:1]}
    first = fleetroute.plan(area)
    plan = replan(area, first, at=first.tmax_h - 6)
    assert (8, 24) in [pytest.approx(night) for night in plan.vessels[0]._nights]
