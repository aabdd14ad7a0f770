"""Limits, from the area file to plan.json. On the equator 0.1° is 6.01 nm, or 0.6 h at 10 kn."""

import json
import math
import random
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

import geopandas
import pandas as pd
import pyproj
import pytest
import shapely
from ruamel.yaml import YAML

import fleetroute
from fleetroute.cli.summary import format_plan
from fleetroute.read.area import load_area

ROOT = Path(__file__).resolve().parent.parent
GEOD = pyproj.Geod(ellps="WGS84")
NOON = "2027-02-01T12:00"


def site(name, lon, **keys):
    return {"name": name, "lat": 0, "lon": lon, **keys}


def vessel(name="A", **keys):
    return {"name": name, "start": [0, 0], **keys}


def area(sites, vessels, **keys):
    return {"sites": sites, "vessels": vessels, "chart": {"land": "none"}, **keys}


def record_of(job, folder):
    fleetroute.plan(job).write(folder)
    return json.loads((folder / "plan.json").read_text(encoding="utf-8"))


def miles(track):
    return GEOD.line_length([lon for _, lon in track], [lat for lat, _ in track]) / 1852


def hours_in(job, time):
    try:
        return float(time)
    except ValueError:
        since = pd.to_datetime(time, utc=True) - pd.to_datetime(job["depart"], utc=True)
        return since.total_seconds() / 3600


def check_limits(job, record):
    """Sail each track again, with none of the project's code, and hold it to the area."""

    hours = partial(hours_in, job)

    def given(place):
        return [place.get("given_lat", place["lat"]), place.get("given_lon", place["lon"])]

    sites, finishes = {each["name"]: each for each in job["sites"]}, [0.0]
    for asked, told in zip(job["vessels"], record["vessels"], strict=True):
        speed, depart = float(asked.get("speed_kn", 10)), hours(asked.get("depart", 0))
        track, now, at, load = told["track"], depart, 0, 0.0
        assert len(told["stops"]) <= job.get("sites_per_vessel", math.inf)
        for stop in told["stops"]:
            wanted = sites.pop(stop["site"])
            assert given(stop) == pytest.approx([float(wanted["lat"]), float(wanted["lon"])])
            reached = track.index([stop["lat"], stop["lon"]], at)
            now, at = now + miles(track[at : reached + 1]) / speed, reached
            assert now <= hours(wanted.get("latest", math.inf)) + 1e-4
            assert wanted.get("assigned_to", told["name"]) == told["name"]
            wait = max(hours(wanted.get("earliest", 0)) - now, 0)
            leave = now + wait + float(wanted.get("hours", job.get("hours_per_site", 0)))
            times = stop["arrive_h"], stop["wait_h"], stop["leave_h"]
            assert times == pytest.approx((now, wait, leave), abs=1e-3)
            assert stop["catch"] == float(wanted.get("catch", 0))
            now, load = leave, load + stop["catch"]
        if end := asked.get("end"):
            assert given(told["end"]) == [
                float(x) for x in asked["start" if end == "start" else "end"]
            ]
            last = track[-1] if track else [told["start"]["lat"], told["start"]["lon"]]
            assert last == [told["end"]["lat"], told["end"]["lon"]]
            now += miles(track[at:]) / speed
        if end or told["stops"]:
            assert told["finish_h"] == pytest.approx(now, abs=1e-3)
            finishes.append(now)
        assert now - depart <= float(asked.get("max_hours", math.inf)) + 1e-4
        assert miles(track) <= float(asked.get("max_range_nm", math.inf)) + 1e-3
        assert told["catch"] == pytest.approx(load)
        assert load <= float(asked.get("capacity", math.inf))
    assert record["tmax_h"] == pytest.approx(max(finishes), abs=1e-3)
    assert [entry["site"] for entry in record["unvisited"]] == list(sites)


def random_area(seed):
    rng = random.Random(seed)

    def some(**keys):
        return {key: value for key, value in keys.items() if rng.random() < 0.4}

    def position():
        return [round(60 + rng.uniform(0, 0.4), 4), round(rng.uniform(0, 0.8), 4)]

    vessels = [
        {"name": name, "start": position(), "speed_kn": rng.randint(7, 14)}
        | some(end=rng.choice(["start", position()]), depart=rng.uniform(0, 2))
        | some(max_hours=rng.uniform(5, 9), max_range_nm=rng.uniform(35, 60), capacity=8)
        for name in "ABC"
    ]
    sites = [
        dict(zip(("name", "lat", "lon"), (f"S{number}", *position()), strict=True))
        | some(hours=rng.uniform(0, 1), catch=rng.randint(1, 5), assigned_to=rng.choice("ABC"))
        | some(earliest=rng.uniform(0, 3), latest=f"2027-02-01T{rng.randint(16, 20)}:10+01:00")
        for number in range(rng.choice([2, 7, 25]))
    ]
    solver = {"method": ["auto", "auto", "greedy"][seed % 3], "iterations": 2000, "seed": seed}
    keys = some(hours_per_site=0.25, sites_per_vessel=5)
    return area(sites, vessels, depart=NOON, solver=solver, **keys)


@pytest.mark.parametrize("seed", range(15))
def test_random_fleet_keeps_every_limit(seed, tmp_path):
    job = random_area(seed)
    check_limits(job, record_of(job, tmp_path))


def test_example_keeps_every_limit_and_keeps_off_the_land(tmp_path, route_faults, plan_faults):
    path = ROOT / "configs/survey.yaml"
    rows = pd.read_csv(ROOT / "data/survey.csv", dtype=str)
    job = YAML(typ="base").load(path) | {"sites": [dict(r.dropna()) for _, r in rows.iterrows()]}
    record = record_of(path, tmp_path)
    check_limits(job, record)
    assert record["depart"] == "2027-02-01T04:00:00Z"
    assert [entry["site"] for entry in record["unvisited"]] == ["Station 14"]
    assert route_faults(tmp_path / "routes.geojson") == []

    # The plan checker takes times in hours only.
    in_hours = YAML(typ="safe").load(path) | {"sites": "sites.csv"}
    in_hours["vessels"][2]["depart"] = 2
    for column in ("earliest", "latest"):
        rows[column] = rows[column].map(lambda time: hours_in(job, time), na_action="ignore")
    rows.to_csv(tmp_path / "sites.csv", index=False)

    def faults(**keys):
        YAML(typ="safe").dump(in_hours | keys, tmp_path / "area.yaml")
        return plan_faults(tmp_path / "area.yaml", tmp_path / "plan.json")

    assert faults() == []
    assert "Havbris has too many sites" in faults(sites_per_vessel=1)


@pytest.mark.parametrize(
    ("near", "far", "limits", "reason"),
    [
        (
            {},
            {},
            {"max_range_nm": 9},
            "alone (12.0 nm from the nearest start): 'A' would sail 12.03",
        ),
        ({}, {}, {"max_range_nm": 20, "end": "start"}, "sail 24.05 nm with a range of 20 nm"),
        ({}, {"hours": 2}, {"max_hours": 3, "depart": 5}, "be out 3.21 h with a limit of 3 h"),
        ({}, {"catch": 5}, {"capacity": 4}, "alone: 'A' would carry 5 with a capacity of 4"),
        ({}, {"latest": 1}, {}, "arrive at 1.21 h, after the site's latest of 1 h"),
        ({}, {"latest": "2027-02-01T11:00"}, {}, "closed at 2027-02-01 11:00 UTC, before the plan"),
        ({"catch": 3}, {"catch": 2}, {"capacity": 4}, "over: 'A' would carry 5 with a capacity"),
        ({}, {}, {"max_range_nm": 20}, "left over: 'A' would sail 24.05 nm with a range of 20"),
        ({}, {}, {"max_hours": 2}, "left over: 'A' would be out 2.41 h with a limit of 2 h"),
        ({"latest": 1}, {"latest": 2}, {}, "left over: 'A' would be 2.01 h late for another site"),
    ],
)
def test_reason_names_the_limit_and_its_figures(near, far, limits, reason):
    sites = [site("near", -0.1, **near), site("far", 0.2, **far)]
    (left,) = fleetroute.plan(area(sites, [vessel(**limits)], depart=NOON)).unvisited
    assert left.site == "far" and reason in left.reason


def test_reason_blames_only_the_assigned_vessel():
    job = area([site("far", 1, assigned_to="B")], [vessel(), vessel("B", max_range_nm=50)])
    reason = fleetroute.plan(job).unvisited[0].reason
    assert reason.startswith("is assigned to 'B'") and "60.11 nm with a range of 50" in reason
    job["vessels"][1]["max_range_nm"] = 60.11
    assert not fleetroute.plan(job).unvisited


def test_vessel_with_an_end_and_no_site_sails_there():
    fleet = [vessel(), vessel("B", end=[0, -1]), vessel("C", end="start"), vessel("D", depart=50)]
    plan = fleetroute.plan(area([site("S", 0.1, assigned_to="A")], fleet))
    assert list(plan.routes["vessel"]) == ["A", "B"]
    assert plan.tmax_h == pytest.approx(6.0108, abs=1e-4)


def test_end_on_land_is_moved_and_one_out_of_reach_is_refused(tmp_path):
    land = shapely.box(0.3, -0.2, 0.7, 0.2) - shapely.box(0.45, -0.05, 0.55, 0.05)
    geopandas.GeoSeries([land], crs=4326).to_file(tmp_path / "land.geojson")

    def plan(**keys):
        chart = {"land": tmp_path / "land.geojson"}
        return fleetroute.plan(area([site("S", 0.1)], [vessel(**keys)], chart=chart))

    moved = plan(end=[0, 0.305])
    assert moved.vessels[0].end.lon < 0.3 and "The end of 'A' was moved" in moved.warnings[0]
    for keys, message in [
        ({"end": [0, 0.37]}, "The end of 'A' at 0.0, 0.37 lies on land"),
        ({"end": [0, 0.5]}, "'A' cannot reach its end: there is no way by sea"),
        ({"end": [0, 0.2], "max_range_nm": 12}, "12.03 nm by sea, and its max_range_nm is 12"),
        ({"end": [0, 0.2], "max_hours": 1}, "takes 1.21 h at 10 kn, and its max_hours is 1"),
    ]:
        with pytest.raises(fleetroute.InputError, match=message):
            plan(**keys)


def test_plan_with_no_date_starts_at_the_first_departure():
    fleet = [vessel(depart="2027-02-01T15:00+01:00"), vessel("B", depart=NOON), vessel("C")]
    plan = fleetroute.plan(area([site("S", 0.1)], fleet))
    assert plan.depart == datetime(2027, 2, 1, 12, tzinfo=UTC)
    assert [voyage.depart_h for voyage in plan.vessels] == [2, 0, 0]
    assert "leave then too: 'C'" in plan.warnings[0] and "read as UTC" in plan.warnings[1]
    assert "Hours count from 2027-02-01 12:00 UTC." in format_plan(plan)


def test_frame_and_file_with_gaps_give_the_same_sites(tmp_path):
    columns = {
        "name": ["a", "b"],
        "hours": [timedelta(minutes=90), None],
        "catch": [None, 2.5],
        "latest": pd.to_datetime([NOON, None]).tz_localize("Europe/Oslo"),
        "assigned_to": [7, None],
    }
    frame = geopandas.GeoDataFrame(columns, geometry=shapely.points([1, 2], [0, 0]), crs=4326)
    (tmp_path / "s.csv").write_text(
        "name;lat;lon;Hours;catch;latest;Assigned To\na;0;1;1,5;;2027-02-01T11:00Z;7\nb;0;2;;2,5;;"
    )
    rows = frame.drop(columns="geometry").assign(lat=0, lon=[1, 2]).to_dict("records")
    first, *others = (
        load_area(area(sites, [vessel("7")], depart=NOON)).sites
        for sites in (frame, tmp_path / "s.csv", rows)
    )
    assert others == [first, first]
    assert [(each.hours, each.catch) for each in first] == [(1.5, 0), (None, 2.5)]


def test_misspelt_column_is_pointed_out():
    job = area([site("S", 1, lastest=3, vessel="B", date="x", batch=1)], [vessel()])
    assert load_area(job).warnings == (
        "sites: 'lastest' does not change the plan. Did you mean 'latest'?",
    )


@pytest.mark.parametrize(
    ("on_site", "on_vessel", "on_plan", "message"),
    [
        ({"earliest": 5, "latest": 4}, {}, {}, r"sites\[0\]: latest, 4 h, is before earliest, 5 h"),
        ({"earliest": 1, "latest": NOON}, {}, {"depart": NOON}, "is before earliest"),
        ({"assigned_to": "Ab"}, {}, {}, r"sites\[0\]: assigned_to 'Ab' names no vessel.*'A'"),
        ({"latest": NOON}, {}, {}, "the plan has none to count from"),
        ({"earliest": "06:30"}, {}, {}, "earliest '06:30' could be a time of day"),
        ({"catch": -1}, {}, {}, "catch -1 is out of range"),
        ({}, {"end": "home"}, {}, r"vessels\[0\].end: .*`end: start`"),
        ({}, {"max_hours": "8:30"}, {}, "max_hours: '8:30' reads like a clock"),
        ({}, {"depart": "2027-02-01T11:00"}, {"depart": NOON}, "before the plan's start"),
        ({}, {}, {"depart": 6}, "depart: '6' is not a date and time"),
        ({}, {}, {"vessels": [vessel(depart=2), vessel("B", depart=NOON)]}, "this is in hours"),
        ({}, {}, {"solver": {"seed": 1.5}}, "solver.seed: .*whole number"),
        ({}, {}, {"solver": {"time_limit_s": -1}}, "time_limit_s: -1 is out of range"),
    ],
)
def test_bad_limit_is_refused(on_site, on_vessel, on_plan, message):
    with pytest.raises(fleetroute.InputError, match=message):
        load_area(area([site("S", 1, **on_site)], [vessel(**on_vessel)]) | on_plan)


def test_interrupted_search_gives_a_sound_plan_with_a_warning(tmp_path, monkeypatch):
    def press_ctrl_c(*_, **settings):
        assert (settings["seed"], settings["iterations"]) == (5, 77)
        raise KeyboardInterrupt

    monkeypatch.setattr("fleetroute.solver.steps.search", press_ctrl_c)
    sites = [site(f"S{number}", number / 64) for number in range(-20, 21)]
    job = area(sites, [vessel(), vessel("B")], solver={"seed": 5, "iterations": 77})
    record = record_of(job, tmp_path)
    check_limits(job, record)
    assert "interrupted" in record["warnings"][0] and not record["unvisited"]
