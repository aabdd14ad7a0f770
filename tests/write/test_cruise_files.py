"""Lines, port calls and nights in each file, against the timetable in tests/cruise_plan.py."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from lxml import etree

import fleetroute
from fleetroute.read.area.schema import PlotterSettings
from fleetroute.write.dates import utc_offsets
from fleetroute.write.schedule import COLUMNS, schedule_csv
from tests.cruise_plan import CRUISE, NM_PER_DEGREE, cruise_plan
from tests.write.plotters.test_files import parts_in


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("cruise")
    cruise_plan().write(path)
    return path


def test_plan_json_keeps_the_rules_and_places_the_vessel(folder, plan_faults):
    (folder / "area.yaml").write_text(json.dumps(CRUISE))
    assert plan_faults(folder / "area.yaml", folder / "plan.json") == []
    record = json.loads((folder / "plan.json").read_bytes())
    (voyage,) = record["vessels"]
    assert record["timezone"] == "Europe/Oslo"
    assert [stop.get("pauses") for stop in voyage["stops"]] == [None, [[35, 47]], None]
    assert [stop.get("end_lon") for stop in voyage["stops"]] == [1.5, 5, None]
    calls = [(call["port"], call["landed"], call["dated"]) for call in voyage["port_calls"]]
    assert calls == [("Quay", 4, False), ("Quay 2", 2, False)]
    sailed_nm = np.interp([1, 4, 10, 20, 40, 51, 73], *np.transpose(voyage["progress"]))
    assert sailed_nm / NM_PER_DEGREE == pytest.approx([0.5, 1.2, 2, 3, 4.2, 4.6, 7.5], abs=1e-5)


def test_geojson_has_each_line_in_its_direction(folder):
    features = json.loads((folder / "routes.geojson").read_bytes())["features"]
    shapes = {
        (each["properties"]["kind"], each["properties"].get("name")): each["geometry"][
            "coordinates"
        ]
        for each in features
    }
    assert shapes["site", "Tow"] == shapes["line", "Tow"][0] == [1, 0]
    assert shapes["line", "Tow"][-1] == [1.5, 0]
    assert shapes["line", "Heavy"] == [[3, 1], [4, 1]]
    assert shapes["port_call", "Quay"] == [2, 0]
    assert ("line", "Core") not in shapes


def rounded(cell):
    return f"{float(cell):.4g}" if cell[:1].isdigit() else cell


def test_schedule_has_rows_for_calls_and_nights(folder):
    with (folder / "schedule.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert tuple(rows[0])[: len(COLUMNS)] == COLUMNS
    titles = "kind", "site", "lon", "end_lon", "arrive_h", "leave_h", "trip", "hold", "landed"
    assert [",".join(rounded(row[title]) for title in titles) for row in rows] == [
        "start,,0,,,0,1,,",
        "site,Tow,1,1.5,2,7,1,4,",
        "port,Quay,2,,8,11,1,0,4",
        "site,Transect,3,5,13,55,2,2,",
        "night,,3,,13,23,2,,",
        "night,,4.2,,35,47,2,,",
        "port,Quay 2,6,,57,57,2,0,2",
        "site,Core,7,,59,72,3,1,",
        "night,,7,,59,71,3,,",
        "end,,8,,74,,3,,",
    ]
    miles = [float(row[title] or 0) for row in rows for title in ("leg_nm", "line_nm")]
    assert sum(miles) == pytest.approx(8 * NM_PER_DEGREE, abs=1e-3)
    titles = "arrive_utc", "arrive_local", "begin_utc", "begin_local"
    assert [rows[3][title] for title in titles] == [
        "2027-03-27 19:00:00", "2027-03-27 20:00:00", "2027-03-28 05:00:00", "2027-03-28 07:00:00",
    ]  # fmt: skip
    assert rows[7]["site_hold"] == "mine"


def test_a_plain_job_keeps_its_own_columns_under_their_titles():
    site = {"name": "A", "lat": 0, "lon": 1, "trip": "2", "hold": "aft"}
    plan = fleetroute.plan(
        {"sites": [site], "vessels": [{"name": "T", "start": [0, 0]}], "chart": {"land": "none"}}
    )
    header = schedule_csv(plan).decode("utf-8-sig").splitlines()[0]
    assert header.split(",") == [*COLUMNS, "trip", "hold"]


def test_the_change_of_the_clock_is_found():
    assert utc_offsets(cruise_plan()) == [(0, 1), (19, 2)]


@pytest.mark.parametrize("kind", ["gpx", "rtz", "olex"])
def test_a_plotter_gets_each_trip_with_every_point_of_its_lines(folder, kind):
    assert [[(name, lon) for name, _, lon in trip] for trip in parts_in(folder, kind)] == [
        [("Start Terna", 0), ("Tow", 1), ("Tow end", 1.5), ("Quay", 2)],
        [("Quay", 2), ("Transect", 3), ("Transect point 2", 3.7), ("Transect end", 5),
         ("Quay 2", 6)],
        [("Quay 2", 6), ("Core", 7), ("End Terna", 8)],
    ]  # fmt: skip


def test_trips_and_their_parts_are_named_in_order(tmp_path):
    replace(cruise_plan(), _plotter=PlotterSettings(max_points=4)).write(tmp_path)
    names = ["Terna T1", "Terna T2 1", "Terna T2 2", "Terna T3"]
    assert sorted(path.stem for path in (tmp_path / "rtz").iterdir()) == names
    gpx = etree.parse(tmp_path / "gpx" / "Terna.gpx")
    assert [route.findtext("{*}name") for route in gpx.findall("{*}rte")] == names
    assert {"Quay", "Tow end"} < {mark.findtext("{*}name") for mark in gpx.findall("{*}wpt")}
