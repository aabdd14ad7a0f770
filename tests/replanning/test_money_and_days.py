"""Replans of jobs with money, day boats and closures, against figures worked out by hand."""

import json

import pytest
from pytest import approx

import fleetroute
from fleetroute.write.plan_json import plan_json
from tests.equator import area, line, site
from tests.living_jobs import RATES, farms, fishing


def money(plan):
    return approx((plan.cost, plan.value, plan.profit), abs=0.01)


def nights(plan):
    calls = plan.vessels[0].port_calls
    return [round(call.leave_h, 3) for call in calls if call.is_night]


def test_money_is_of_the_whole_voyage_through_a_chain():
    plan = fleetroute.plan(fishing())
    for hour in (0, 0.5, 1.5, 3.5, 4.5, 7.5, 20, 30):
        plan = fleetroute.replan(fishing(), plan, at=hour)
        assert money(plan) == (200, 900, 700) == money(plan.vessels[0]), hour


def test_a_line_in_hand_is_costed_once():
    job = area([line("Tow", 0.1, 0.4)], RATES, objective="cost")
    plan = fleetroute.plan(job)
    for hour in (2, 3, 5):
        plan = fleetroute.replan(job, plan, at=hour)
        assert plan.cost == approx(40 + 20 + 100, abs=0.01)


def test_a_hold_at_sea_costs_its_hours():
    held = fleetroute.replan(fishing(), fleetroute.plan(fishing()), at=0.5, hold={"Anna": 2.5})
    assert held.cost == approx(210, abs=0.01)
    for hour in (1, 4):
        held = fleetroute.replan(fishing(), held, at=hour)
        assert held.cost == approx(210, abs=0.01)


def test_a_vessel_that_leaves_the_fleet_keeps_its_past_in_the_totals():
    plan, job = fleetroute.plan(fishing()), fishing()
    del job["vessels"][0]
    for hour in (9, 10):
        plan = fleetroute.replan(job, plan, at=hour)
        assert money(plan) == (200, 900, 700)


def test_rates_that_are_added_later_count_for_the_past():
    job = farms(dict.fromkeys(RATES, 0))
    plan = fleetroute.replan(job, fleetroute.plan(job), at=26)
    assert "at_sea_h" not in json.loads(plan_json(plan))["used"][0]
    assert fleetroute.replan(farms(), plan, at=30).cost == approx(120 + 135 + 100, abs=0.01)


@pytest.mark.parametrize("end", ["start", None])
def test_a_day_boat_keeps_its_plan_through_a_chain(end):
    job = farms({"end": end})
    plan = fleetroute.plan(job)
    for hour in (0, 1, 4, 8, 10, 15, 24, 30, 40, 60, 73, 80):
        plan = fleetroute.replan(job, plan, at=hour)
        assert (plan.tmax_h, plan.cost) == approx((81, 355), abs=0.01), hour
        assert nights(plan) == [leave_h for leave_h in (24, 72) if leave_h > hour]
        assert not plan.warnings
    assert [call.is_night for call in plan.done_calls] == [True, True]


def test_a_night_in_hand_ends_as_the_edited_calendar_says():
    plan = fleetroute.plan(farms())
    assert nights(fleetroute.replan(farms(days_off=["Sat"]), plan, at=15)) == [48, 72]
    assert nights(fleetroute.replan(farms(), plan, at=15, hold={"Anna": 26})) == [26, 72]
    assert nights(fleetroute.replan(farms(), plan, at=15, hold={"Anna": 30})) == [72, 96]


def test_a_boat_that_has_not_left_has_not_sailed():
    job = farms({"max_hours": 81.1}, depart="2027-05-07T00:00")
    plan = fleetroute.replan(job, fleetroute.plan(job), at=3)
    assert plan.used[0].departed_h is None
    assert (plan.vessels[0].depart_h, plan.unvisited) == (6, ())
    assert not fleetroute.replan(job, fleetroute.plan(job), at=7).warnings


def test_the_hours_of_a_boat_that_has_sailed_run_through_its_night():
    plan = fleetroute.replan(farms({"max_hours": 80}), fleetroute.plan(farms()), at=15)
    assert len(plan.unvisited) == 1


def test_a_boat_at_sea_is_in_by_the_close_of_its_day():
    plan = fleetroute.plan(farms())
    later = fleetroute.replan(farms(), plan, at=7, positions={"Anna": (0, 0.1)}, done=[])
    first = later.vessels[0].activities[0]
    assert (first.port, first.arrive_h, first.leave_h) == ("Quay", approx(8), 24)


@pytest.mark.parametrize(
    ("news", "in_h"),
    [
        ({"at": 11, "positions": {"Anna": (0, 0.2)}}, 13),
        ({"at": 15, "positions": {"Anna": (0, 0.1)}}, 16),
        ({"at": 8, "hold": {"Anna": 14}}, 15),
    ],
)
def test_a_boat_that_is_out_late_makes_for_port_with_a_warning(news, in_h):
    plan = fleetroute.replan(farms(), fleetroute.plan(farms()), **news)
    assert plan.vessels[0].activities[0].arrive_h == approx(in_h)
    assert nights(plan) == [24, 72]
    assert any(f"is in at {in_h:.2f} h" in warning for warning in plan.warnings)


def test_a_boat_that_is_said_to_be_in_port_stays_the_night():
    plan = fleetroute.plan(farms())
    later = fleetroute.replan(farms(), plan, at=15, positions={"Anna": (0, 0.001)})
    later = fleetroute.replan(farms(), later, at=16)
    assert (later.vessels[0].depart_h, later.warnings) == (24, ())


def test_work_in_hand_pauses_for_the_vessels_own_days_off():
    roster = {"work_hours": "08:00-10:00", "days_off": ["Sat", "Sun", "Mon", "Tue", "Wed", "Thu"]}
    job = area([site("A", 0.1, hours=3)], roster, depart="2027-05-07T07:00")
    plan = fleetroute.replan(job, fleetroute.plan(job), at=2)
    assert plan.tmax_h == approx(170)


def test_a_new_closure_breaks_off_the_work_in_hand():
    job = area([site("A", 0.1, hours=3)])
    closure = {"centre": [0, 0.1], "radius_nm": 1, "from": 2, "until": 10}
    plan = fleetroute.replan(job | {"no_work": [closure]}, fleetroute.plan(job), at=2)
    assert plan.tmax_h == approx(13)
    assert "does not finish its work at 'A'" in plan.warnings[0]


def test_a_late_boat_spends_the_night_in_the_nearest_port_on_its_way_home():
    ports = [site("Quay", 0), site("Cove", 0.5)]
    plan = fleetroute.plan(farms())
    later = fleetroute.replan(farms(ports=ports), plan, at=83.5, positions={"Anna": (0, 0.6)})
    assert [call.port for call in later.vessels[0].port_calls] == ["Cove"]
    assert later.tmax_h == approx(101)
