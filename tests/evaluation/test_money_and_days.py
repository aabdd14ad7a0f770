"""Orders for jobs with money, day boats, gear, windows and closures."""

import json

import pytest
from pytest import approx

import fleetroute
from fleetroute.cli.summary import format_plan
from fleetroute.write.plan_json import plan_json
from tests.equator import area, site
from tests.living_jobs import farms, fishing


def order(*sites, **columns):
    return {"vessel": ["Anna"] * len(sites), "site": sites, **columns}


@pytest.mark.parametrize("job", [fishing(), farms(), farms({"end": None}, objective="cost")])
def test_a_plans_own_schedule_gives_its_figures(job):
    plan = fleetroute.plan(job)
    own = fleetroute.evaluate(job, plan.schedule)
    assert not own.broken
    assert (own.tmax_h, own.cost, own.profit) == approx((plan.tmax_h, plan.cost, plan.profit))
    assert own.schedule.equals(plan.schedule)


def test_a_night_is_a_row_for_the_port_and_the_last_call_needs_none():
    rows = order("A", "Quay", "B", kind=["site", "night", "site"])
    plan = fleetroute.evaluate(farms({"end": None}), rows)
    assert not plan.broken
    assert [call.leave_h for call in plan.vessels[0].port_calls] == approx([24, 33])


def test_a_day_boat_with_no_port_rows_is_told_what_to_add():
    (sentence,) = fleetroute.evaluate(farms(), order("A", "B", "C")).broken
    assert "has no row for a port, so it would stay out 19.0 h" in sentence
    assert sentence.endswith("under `site`, such as 'Quay'.")


def test_gear_windows_and_closures_are_held_against_an_order():
    sites = [site("A", 0.1, needs=["net"]), site("B", 0.2, windows=[[0, 1]]), site("C", 0.3)]
    closure = {"centre": [0, 0.3], "radius_nm": 1, "from": 2}
    job = area(sites, {"has": ["pots"]}, no_work=[closure])
    gear, window, closed = fleetroute.evaluate(job, order("A", "B", "C")).broken
    assert "needs 'net'" in gear and "last window" in window and "no_work" in closed


def test_a_plan_says_what_it_earns_over_an_order():
    plan = fleetroute.plan(fishing(), order=order("Near"))
    given = json.loads(plan_json(plan))["given_order"]
    assert [given[key] for key in ("cost", "value", "profit")] == approx([135, 400, 265])
    assert "earns 435.00 more than your order, which makes a profit of 265.00" in format_plan(plan)
