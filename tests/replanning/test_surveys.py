"""Replans in the middle of a line, a night, a soak or a port call."""

import json

import pytest
import shapely
from pytest import approx

from fleetroute import InputError, planner
from fleetroute.read.area import load_area
from tests.equator import SPEED_KN, area, line, site

DAYS = {"depart": "2027-01-04T08:20", "timezone": "Europe/Oslo"}
PORTS = [site("Quay", 0.3, hours=4)]


def near(value):
    return approx(value, abs=2e-3)


def warns(plan, text):
    return any(text in warning for warning in plan["warnings"])


def test_a_line_is_finished_in_its_direction_and_is_whole_when_done(sail, tmp_path):
    bent = {"name": "T", "line": [[0, 0.5], [0.1, 0.3], [0, 0.1]], "hours": 1}
    job = area([bent, site("B", 0.6)], {"work_speed_kn": 3})
    old = sail(job)
    whole = old.fleet["Anna"]["stops"][0]
    first = sail(job, old, 1 + (whole["leave_h"] - 1) / 4)
    anna = first.fleet["Anna"]
    assert anna["stops"][0]["line_nm"] == near(0.75 * whole["line_nm"])
    assert anna["track"][0] == near([0.05, 0.2])
    assert [0.1, 0.3] in anna["track"]
    assert anna["stops"][1]["sailed_nm"] == near(0.75 * whole["line_nm"] + SPEED_KN)
    second = sail(job, first, at_h := 1 + (whole["leave_h"] - 1) * 3 / 4)
    assert second.fleet["Anna"]["track"][0] == near([0.05, 0.4])
    assert second["tmax_h"] == near(old["tmax_h"])
    assert sail(job, second, 99)["done"][0] == near({**whole, "vessel": "Anna"})

    plan = planner.replan(load_area(job), first.path, at=at_h, positions={})
    [voyage] = plan.vessels
    rows = [row for stop in voyage.stops for row in stop._rows]
    assert voyage.lonlat[rows, 0] == near([0.4, 0.5, 0.6, 0.6])
    assert plan.write(tmp_path / "all")


def test_the_rest_of_a_line_rounds_a_new_closure(sail):
    job = area([line("T", 0.1, 0.5)])
    old = sail(job)
    job["chart"]["avoid"] = [{"name": "Range", "centre": [0, 0.4], "radius_nm": 2}]
    new = sail(job, old, 2)
    anna = new.fleet["Anna"]
    assert not shapely.LineString(anna["track"]).intersects(shapely.Point(0, 0.4).buffer(0.033))
    assert new["tmax_h"] == near(2 + anna["distance_nm"] / SPEED_KN)
    assert warns(new, "'T' has to bend round the closed area 'Range'")
    job["chart"]["avoid"][0]["centre"] = [0, 0.5]
    new = sail(job, old, 2)
    assert warns(new, "does not finish its work at 'T'")
    assert "number 2" in new["unvisited"][0]["reason"]


def test_a_redrawn_line_is_planned_again(sail):
    job = area([line("T", 0.1, 0.5)])
    old = sail(job)
    job["sites"][0]["line"].insert(1, [0.1, 0.3])
    new = sail(job, old, 2)
    assert warns(new, "does not finish its work at 'T'")
    assert new.fleet["Anna"]["stops"][0]["line_nm"] > 4 * SPEED_KN


def test_a_vessel_lies_still_on_its_line_overnight(sail):
    job = area([line("T", 0.1, 1.1)], work_hours="08:00-14:20", **DAYS)
    old = sail(job)
    new = sail(job, sail(job, old, 10), 20)
    [stop] = new.fleet["Anna"]["stops"]
    assert (stop["lon"], stop["line_nm"]) == near((0.6, 5 * SPEED_KN))
    assert stop["pauses"] == old.fleet["Anna"]["stops"][0]["pauses"] != []
    assert (new["tmax_h"], new["timezone"]) == (near(old["tmax_h"]), "Europe/Oslo")
    assert sail(job, new, 24 - 1 / 3 + 2).fleet["Anna"]["start"]["lon"] == near(0.8)


def test_a_vessel_that_came_in_time_keeps_its_site_through_the_night(sail):
    job = area([site("A", 0.5, latest=6, hours=1)], work_hours="08:00-12:00", **DAYS)
    assert sail(job, sail(job, sail(job), 10), 20).tours == {"Anna": ["A"]}


def test_sites_begun_today_count(sail):
    job = area([site(name, k / 10) for k, name in enumerate("ABC", 1)], sites_per_day=2, **DAYS)
    old = sail(job)
    assert old["tmax_h"] == near(24 - 8 - 1 / 3)
    assert sail(job, sail(job, old, 1.5), 2.5)["tmax_h"] == near(old["tmax_h"])


@pytest.fixture
def soak():
    haul = site("Haul", 0.1, after="Set", min_gap_h=5, max_gap_h=8)
    job = area([site("Set", 0.1, hours=1, assigned_to="Anna"), haul])
    job["vessels"].append({"name": "Berit", "start": [0, 0.2]})
    return job


@pytest.mark.parametrize("at_h", [1.5, 4])
def test_gear_is_hauled_by_its_vessel_after_its_soak(sail, soak, at_h):
    new = sail(soak, sail(soak), at_h)
    assert (new.tours["Anna"][-1], new["tmax_h"]) == ("Haul", near(7))


def test_gear_that_cannot_be_hauled_has_a_reason(sail, soak):
    old = sail(soak)
    [left] = sail(soak, old, 4, Anna=(0, 0.8))["unvisited"]
    assert (
        "would begin at 11 h, and the gap after the site before it ends at 10 h" in left["reason"]
    )
    del soak["vessels"][0], soak["sites"][0]["assigned_to"]
    [left] = sail(soak, old, 4)["unvisited"]
    assert "'Set', done by 'Anna', which is no longer in the fleet; remove" in left["reason"]


@pytest.mark.parametrize(
    "limit", [{"capacity": 3}, {"max_trip_h": 4.5}, {"max_trip_nm": 4.5 * SPEED_KN}]
)
def test_hold_and_trip_count_from_the_last_call(sail, limit):
    job = area([site("A", 0.2, catch=3), site("B", 0.6, catch=3)], limit, ports=PORTS)
    plan = old = sail(job)
    [call] = old.fleet["Anna"]["port_calls"]
    for at_h in (2.5, 4, 6, 8):
        plan = sail(job, plan, at_h)
        assert (plan["tmax_h"], plan["unvisited"]) == (near(10), [])
        assert len(plan.fleet["Anna"]["port_calls"]) == (at_h < 7)
    job["sites"].append(site("C", 0.8, catch=1))
    plan = sail(job, plan, 9)
    assert plan["done_calls"] == [near({**call, "vessel": "Anna"})]
    assert plan["unvisited"] or plan.fleet["Anna"]["port_calls"]


def test_a_dated_call_is_made_once(sail):
    due = [{"port": "Quay", "earliest": 5, "latest": 5}, {"port": "Quay", "earliest": 20}]
    job = area([site("A", 0.2)], {"calls": due}, ports=PORTS)
    plan = old = sail(job)
    for at_h, left in [(4, 2), (6, 2), (9.5, 1), (30, 0)]:
        plan = sail(job, plan, at_h)
        assert (len(plan.fleet["Anna"]["port_calls"]), plan["tmax_h"]) == (left, near(24))
    assert warns(sail(job, old, 6, Anna=(0, 0.3)), "ends its call at 'Quay' at 6 h instead of 9 h")
    with pytest.raises(InputError, match="cannot make its call at 'Quay' by 5 h"):
        sail(job, old, 1, Anna=(0, -0.5))
    due[0]["hours"] = 6
    assert sail(job, old, 6).fleet["Anna"]["port_calls"][0]["leave_h"] == near(11)


def test_progress_that_disagrees_is_refused(sail):
    job = area([line("T", 0.1, 0.5)])
    old = sail(job)
    old.fleet["Anna"]["progress"][-1][1] += 1
    old.path.write_text(json.dumps(old))
    with pytest.raises(InputError, match="progress does not agree"):
        sail(job, old, 2)
