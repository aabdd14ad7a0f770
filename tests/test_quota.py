"""A quota, from the area file to the reasons, `evaluate` and `replan`."""

import pytest

import fleetroute
from tests.equator import area, site

SITES = [site(f"S{number}", number / 10, catch=3) for number in range(1, 5)]
JOB = area(SITES, {"quota": 10, "capacity": 3}, ports=[site("Port", 0.25)])


def test_landing_does_not_renew_it():
    plan = fleetroute.plan(JOB)
    assert plan.vessels[0].catch == 9 and len(plan.vessels[0].port_calls) == 2
    assert "would catch 12 with a quota of 10; raise quota" in plan.unvisited[0].reason


def test_an_order_that_exceeds_it_is_told_so():
    order = {"vessel": ["Anna"] * 7, "site": ["S1", "Port", "S2", "Port", "S3", "Port", "S4"]}
    assert fleetroute.evaluate(JOB, order).broken == (
        "'Anna' would catch 12 with a quota of 10. Change the order, or raise quota.",
    )


def test_a_replan_carries_over_what_is_caught_and_landed():
    first = fleetroute.plan(JOB)
    again = fleetroute.replan(JOB, first, at=first.vessels[0].port_calls[1].leave_h)
    assert (len(again.done), len(again.vessels[0].stops)) == (2, 1)
    assert "would catch 12 with a quota of 10" in again.unvisited[0].reason


def test_a_method_that_does_not_name_a_rule_refuses_it(monkeypatch):
    monkeypatch.setattr("fleetroute.solver.greedy.KEEPS", set())
    with pytest.raises(fleetroute.InputError, match="greedy cannot keep `quota`"):
        fleetroute.plan(area(SITES, {"quota": 10}, solver={"method": "greedy"}))
