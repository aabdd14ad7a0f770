import csv
import io
import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fleetroute
from fleetroute.planner import replan
from fleetroute.read.area import load_area
from fleetroute.read.values.positions import parse_position
from fleetroute.result.plan import Done
from fleetroute.write.csv import as_text, as_text_however_split, csv_bytes
from fleetroute.write.schedule import COLUMNS, degrees_and_minutes, schedule_csv

NM_PER_DEGREE = 6_378_137 * math.pi / 180 / 1852  # along the equator


def make_plan(sites, *vessels, **keys):
    fleet = list(vessels) or [{"name": "Terna", "start": [0, 0]}]
    return fleetroute.plan({"sites": sites, "vessels": fleet, "chart": {"land": "none"}} | keys)


def rows_of(plan):
    return list(csv.DictReader(io.StringIO(schedule_csv(plan).decode("utf-8-sig"), newline="")))


def column(rows, title):
    return [row[title] for row in rows]


@pytest.fixture(scope="module")
def westward():
    return make_plan(
        [
            {"name": "Sør", "lat": 0, "lon": -1, "hours": 2, "catch": 1.5, "gear": "line"},
            {"name": "Far", "lat": 0, "lon": -2, "earliest": 20},
        ],
        {"name": "Terna", "start": [0, 0], "end": [0, -3], "speed_kn": NM_PER_DEGREE / 6},
        {"name": "Idle", "start": [5, 5]},
        depart="2027-02-01T23:00+01:00",
    )


def test_a_voyage_worked_by_hand(westward):
    *rows, idle = rows_of(westward)
    assert column(rows, "kind") == ["start", "site", "site", "end"]
    assert column(rows, "label") == ["Start", "#1 Sør", "#2 Far", "End"]
    assert column(rows, "lon") == ["0", "-1", "-2", "-3"]
    assert (rows[1]["lat_dm"], rows[1]["lon_dm"]) == ("00°00.000'N", "001°00.000'W")
    assert column(rows, "leg_nm") == ["", *[f"{NM_PER_DEGREE:.4f}"] * 3]
    assert [float(nm) for nm in column(rows, "sailed_nm")] == pytest.approx(
        [degrees * NM_PER_DEGREE for degrees in range(4)], abs=1e-4
    )
    assert column(rows, "course_deg") == ["", "270", "270", "270"]
    assert column(rows, "arrive_h") == ["", "6", "14", "26"]
    assert column(rows, "wait_h") == ["", "0", "6", ""]
    assert column(rows, "leave_h") == ["0", "8", "20", ""]
    assert rows[0]["leave_utc"] == "2027-02-01 22:00:00"
    assert rows[3]["arrive_utc"] == "2027-02-03 00:00:00"
    assert column(rows, "catch") == ["", "1.5", "0", ""]
    assert column(rows, "gear") == ["", "line", "", ""]
    assert (idle["vessel"], idle["kind"], idle["leave_h"]) == ("Idle", "start", "")


def test_it_is_written_with_the_mark_that_excel_needs(westward, tmp_path):
    assert tmp_path / "schedule.csv" in westward.write(tmp_path)
    assert (tmp_path / "schedule.csv").read_bytes().startswith(b"\xef\xbb\xbfvessel,")


def test_the_course_is_the_first_stretch_and_not_the_bearing_of_the_site():
    wall = {"polygon": [[-0.5, 0.1], [-0.5, 0.11], [0.1, 0.11], [0.1, 0.1]]}
    plan = make_plan(
        [{"name": "A", "lat": 0, "lon": 0.2}],
        {"name": "Terna", "start": [0, 0], "end": "start"},
        chart={"land": "none", "avoid": [wall]},
    )
    _, out, home = rows_of(plan)
    assert float(out["course_deg"]) == pytest.approx(45, abs=1.5)
    assert float(home["course_deg"]) == pytest.approx(360 - 42, abs=1.5)


@pytest.mark.parametrize(
    ("start", "site", "course"),
    [([0, 179.9], [0, -179.9], "90"), ([0, 0], [1, -0.0001], "0"), ([1, 1], [1, 1], "")],
)
def test_courses_at_the_edges(start, site, course):
    plan = make_plan([{"name": "A", "lat": site[0], "lon": site[1]}], {"name": "T", "start": start})
    row = rows_of(plan)[1]
    assert (row["course_deg"], row["arrive_utc"]) == (course, "")


def test_a_vessel_that_stays_in_its_end_port_has_no_times():
    home = {"name": "Home", "start": [5, 5], "end": "start"}
    plan = make_plan([{"name": "A", "lat": 0, "lon": 1}], home, {"name": "T", "start": [0, 0]})
    end = rows_of(plan)[1]
    assert (end["kind"], end["leg_nm"], end["course_deg"], end["arrive_h"]) == ("end", "0", "", "")


def test_names_stay_usable_and_never_become_formulas():
    names = ["13-49", "007", "1E5", 'a,"b"', "=1+1", "@A1", "-2+3"]
    own = {"=title": "+cmd", "depth": "-12.5", "Vessel": "mine", "site_Vessel": "too"}
    sites = [{"name": name, "lat": 0, "lon": n + 1} | own for n, name in enumerate(names)]
    rows = rows_of(make_plan(sites, {"name": "=T()", "start": [0, 0]}))[1:]
    assert column(rows, "site") == [*names[:4], "'=1+1", "'@A1", "'-2+3"]
    assert column(rows, "label")[:3] == ["#1 13-49", "#2 007", "#3 1E5"]
    assert rows[0]["vessel"] == "'=T()"
    assert dict(list(rows[0].items())[len(COLUMNS) :]) == {
        "'=title": "'+cmd",
        "depth": "-12.5",
        "site_site_Vessel": "mine",
        "site_Vessel": "too",
    }


def test_sites_done_before_a_replan_stay_listed_even_for_a_lost_vessel(westward):
    visit = vars(westward.vessels[0].stops[0])
    done = (
        Done(**visit | {"site": "X"}, vessel="Lost"),
        Done(**visit | {"site": "Y"}, vessel="Terna"),
    )
    rows = rows_of(replace(westward, done=done))
    assert [(row["vessel"], row["label"]) for row in (*rows[:2], rows[-1])] == [
        ("Terna", "Done Y"),
        ("Terna", "Start"),
        ("Lost", "Done X"),
    ]
    assert (rows[0]["kind"], rows[0]["leave_h"], rows[0]["gear"]) == ("done", "8", "line")


def test_a_vessel_at_work_during_a_replan_leaves_when_the_work_is_done(tmp_path):
    sites = [{"name": name, "lat": 0, "lon": n + 1, "hours": 2} for n, name in enumerate("ABC")]
    fleet = [{"name": "T", "start": [0, 0], "speed_kn": NM_PER_DEGREE / 6}]
    area = load_area({"sites": sites, "vessels": fleet, "chart": {"land": "none"}})
    fleetroute.plan(area).write(tmp_path)
    rows = rows_of(replan(area, tmp_path / "plan.json", at=15.0, positions={}))
    assert column(rows, "label") == ["Done A", "Start", "#1 B", "#2 C"]
    assert column(rows, "leave_h") == ["8", "", "16", "24"]
    assert column(rows, "course_deg") == ["", "", "", "90"]


def test_a_time_past_the_calendar_is_left_in_hours():
    plan = make_plan([{"name": "A", "lat": 0, "lon": 10}], depart="2027-02-01T00:00")
    row = rows_of(replace(plan, depart=plan.depart.replace(year=9999, month=12, day=31)))[1]
    assert row["arrive_utc"] == ""
    assert float(row["arrive_h"]) == pytest.approx(NM_PER_DEGREE)


@given(st.floats(-90, 90), st.floats(-179.99, 179.99))
def test_degrees_and_minutes_read_back(lat, lon):
    text = f"{degrees_and_minutes(lat, sides='NS')} {degrees_and_minutes(lon, sides='EW')}"
    position = parse_position(text)
    assert (position.lat, position.lon) == pytest.approx((lat, lon), abs=0.00051 / 60)


def test_minutes_carry_into_degrees():
    assert degrees_and_minutes(-7.9999999, sides="EW") == "008°00.000'W"


@pytest.mark.parametrize("number", ["-1", "-0.5", "-.5", "-1,5", "+3", "-1.2e-3"])
def test_numbers_stay_numbers(number):
    assert as_text(number) == number


@given(st.text('=+-@;,"\t\r\n A', max_size=8), st.sampled_from(",;\t"))
def test_no_cell_is_a_formula_however_the_file_is_split(text, separator):
    content = csv_bytes(["a", "b", "c"], [["x", as_text_however_split(text), "y"]]).decode()
    rows = csv.reader(io.StringIO(content, newline=""), delimiter=separator)
    assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]
