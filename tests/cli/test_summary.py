from dataclasses import replace

import pytest

import fleetroute
from fleetroute.cli.summary import format_plan
from fleetroute.result.plan import Place, PlanData, Stop, Unvisited, VesselPlan
from tests.cruise_plan import cruise_plan
from tests.equator import site
from tests.living_jobs import farms, fishing

HERE = (68.0, 14.0, 0.0, 68.0, 14.0)
STOP = Stop(*HERE, "Bank", 1.5, 0.0, 1.5, 15.0, 0.0, {})
VOYAGE = VesselPlan("Terna", Place(*HERE), None, 10.0, 0.0, 1.5, 15.0, (STOP,), (), None)
PLAN = PlanData("Cod", "auto", None, 1.5, False, 1.4, 2.0, 15.0, (VOYAGE,), (), (), None)


def test_summary_counts_all_unvisited_sites_and_lists_the_first():
    unvisited = tuple(Unvisited(*HERE, f"Pond {n}", "no way by sea", {}) for n in range(12))
    lines = format_plan(replace(PLAN, unvisited=unvisited)).splitlines()
    assert lines[3].split() == ["Terna", "1", "15.0", "1.50"]
    assert lines[5] == "Tmax 1.50 h, 15.0 nm in all, 1 of 13 sites visited"
    assert lines[-2:] == ["Pond 9     no way by sea", "and 2 more in plan.json"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "saves 0.50 h (25.0%) over the paper's greedy rule"),
        ({}, "No plan with as many sites is done before 1."),
        ({"lower_bound_h": 1.45}, "at most 3.5% above the optimum"),
        ({"optimal": True}, "The plan is optimal."),
        ({"greedy_tmax_h": None}, "cannot serve the same sites"),
        ({"greedy_tmax_h": 1.5}, "nothing is saved"),
    ],
)
def test_summary_says_how_good_the_plan_is(changes, words):
    assert words in format_plan(replace(PLAN, **changes))


def test_summary_of_a_cruise_gives_days_local_time_priorities_and_calls():
    lines = [" ".join(line.split()) for line in format_plan(cruise_plan()).splitlines()]
    expected = [
        "Vessel Sites Distance (nm) Done at (h) Days Catch Calls Landed",
        "Terna 3 480.9 74.00 3.1 7 2 6",
        "Hours count from 2027-03-27 07:00 Europe/Oslo (2027-03-27 06:00 UTC).",
        "All are done after 3.1 days, at 2027-03-30 10:00 Europe/Oslo (2027-03-30 08:00 UTC).",
        "1 2 of 2",
        "0 1 of 2",
        "Quay Terna 2027-03-27 15:00 2027-03-27 18:00 4",
    ]
    assert [line for line in lines if line in expected] == expected


def summary(job):
    return [" ".join(line.split()) for line in format_plan(fleetroute.plan(job)).splitlines()]


def test_summary_leads_with_the_profit_and_says_who_stays_in():
    job = fishing()
    job["sites"] += [site(f"Poor {n}", -0.6, value=n) for n in range(1, 5)]
    lines = summary(job)
    assert lines[3] == "Anna 2 36.1 8.00 200.00 900.00 700.00"
    assert lines[6] == "Profit 700.00: a value of 900.00 less a cost of 200.00"
    assert lines[8] == "'Berit' stays in."
    assert not any("greedy" in line or "done before" in line for line in lines)
    unpaid = lines.index("Does not pay (5) Reason")
    assert lines[unpaid + 1].startswith("Poor does not pay, by 130.00")
    assert lines[unpaid + 4] == "and 2 more in plan.json"
    assert lines[-1].startswith("Deep needs 'longline'")


def test_summary_counts_nights_and_gives_the_cost_after_tmax():
    lines = summary(farms())
    assert lines[2].endswith("Days Nights Cost Value Profit")
    assert lines[5].startswith("Tmax 81.00 h") and lines[6] == "Cost 355.00"
    assert lines[-1] == "Anna 2027-05-07 06:00 Quay (2)"
