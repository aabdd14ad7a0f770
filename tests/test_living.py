"""Money, day boats, gear and closures, from the area file to plan.json and the reasons."""

import json
import random
import sys
from datetime import UTC, datetime

import numpy as np
import pytest
import shapely
from pytest import approx

import fleetroute
from fleetroute.cli import main
from fleetroute.write.plan_json import plan_json
from tests import schemes
from tests.checkers import verify_plan
from tests.equator import area, site
from tests.forecasts import write_forecast
from tests.living_jobs import RATES, farms, fishing
from tests.osm_files import write_json

OBJECTIVES = "tmax", "cost", "profit"
# Fridays. The clocks change on the Sunday after each.
DEPARTURES = "2027-03-26T06:00", "2027-10-29T06:00"
GEAR = "pots", "nets"


def mixed_job(seed):
    """Round 60° N, 5° E."""
    rng = random.Random(seed)

    def some(chance, **keys):
        return {key: value for key, value in keys.items() if rng.random() < chance}

    def position():
        return [round(rng.uniform(59.8, 60.2), 4), round(rng.uniform(4.6, 5.4), 4)]

    def place(name):
        return dict(zip(("name", "lat", "lon"), (name, *position()), strict=True))

    sites = []
    for number in range(12):
        opens = rng.randrange(50)
        own = place(f"S{number}") | {"hours": rng.choice([0.5, 2, 4]), "catch": rng.randrange(4)}
        own |= some(0.75, value=rng.randrange(100, 2500)) if number else {"value": 900}
        own |= some(0.25, needs=[rng.choice(GEAR)], windows=[[opens, opens + 5], [74, 82]])
        if rng.random() < 0.2:
            own |= {"end_lat": own["lat"] + 0.03, "end_lon": own["lon"] + 0.05}
        elif sites and rng.random() < 0.15:
            own |= {"after": sites[-1]["name"], "min_gap_h": 3, **some(0.5, max_gap_h=30)}
        sites.append(own)
    vessels = []
    for number in range(rng.choice([2, 3])):
        own = {"name": f"V{number}", "start": rng.choice(["P0", "P1"]), "speed_kn": 7 + number}
        own |= {"has": rng.sample(GEAR, rng.choice([1, 2])), "cost_per_nm": rng.randrange(5, 30)}
        own |= some(0.6, in_port=rng.choice(["18:00-06:00", "20:00-08:00"]), end="start")
        own |= some(0.6, cost_per_h=rng.randrange(20, 150), cost_if_used=rng.randrange(900))
        own |= some(0.4, capacity=5, quota=8, max_hours=90, work_speed_kn=3)
        own |= some(0.25, work_hours="09:00-17:00", days_off=["Sat"], depart=5, ports=["P0"])
        vessels.append(own)
    box = {"name": "Box", "centre": [sites[0]["lat"], sites[0]["lon"]], "radius_nm": 6}
    return {
        "objective": OBJECTIVES[seed % 3],
        "depart": DEPARTURES[seed % 2],
        "timezone": "Europe/Oslo",
        "sites": sites,
        "ports": [place("P0") | {"hours": 1}, place("P1")],
        "vessels": vessels,
        "no_work": [box | some(0.7, **{"from": 8, "until": 55})],
        "chart": {"land": "none"},
        "solver": {"iterations": 300},
        **some(0.4, work_hours="07:00-19:00", days_off=["Sun"], sites_per_day=3),
    }


@pytest.fixture
def checked(tmp_path):
    """Plans a job from a file, and holds its plan.json to the independent checker."""

    def plan(job, but=None):
        path = tmp_path / "area.yaml"
        path.write_text(json.dumps(job))
        found = fleetroute.plan(path)
        faults = verify_plan.verify(path, json.loads(plan_json(found)))
        assert [fault for fault in faults if not (but and but in fault)] == []
        return found

    return plan


@pytest.mark.parametrize("seed", range(12))
def test_a_mixed_job_keeps_every_rule_and_its_schedule_is_timed_alike(checked, seed):
    plan = checked(job := mixed_job(seed))
    assert sum(len(vessel.stops) for vessel in plan.vessels) >= 5
    again = fleetroute.evaluate(job, plan.schedule)
    assert again.broken == ()
    assert (again.tmax_h, again.cost, again.value) == approx((plan.tmax_h, plan.cost, plan.value))


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(("depart", "monday_h"), list(zip(DEPARTURES, (71, 73), strict=True)))
def test_a_day_boat_follows_the_clocks(checked, objective, depart, monday_h):
    plan = checked(
        farms(
            objective=objective,
            depart=depart,
            timezone="Europe/Oslo",
            sites=[site(name, 0.2, hours=5, value=900) for name in "ABC"],
            solver={"iterations": 100},
        )
    )
    assert [call.leave_h for call in plan.vessels[0].port_calls] == approx([24, monday_h])
    assert (plan.tmax_h, plan.cost) == approx((monday_h + 9, 355))


@pytest.mark.parametrize("current_ms", [0, 0.5])
def test_a_mixed_job_in_a_gale(checked, tmp_path, current_ms):
    job = mixed_job(2)
    forecast = write_forecast(
        tmp_path / "gale.nc",
        lons=[4, 5, 6],
        lats=[59, 60, 61],
        start=datetime(2027, 3, 26, 5, tzinfo=UTC),
        hours=[0, 4, 5, 27, 28, 240],
        wave_height_m=lambda _, __, hour: np.where((hour >= 5) & (hour <= 27), 5, 1),
        current_east_ms=current_ms,
    )
    job["vessels"] = [v | {"max_wave_m": 3, "speed_in_waves": "constant"} for v in job["vessels"]]
    # The checker knows only steady speeds.
    plan = checked(job | {"forecast": str(forecast)}, but="wrong hour" if current_ms else None)
    stops = [stop for vessel in plan.vessels for stop in vessel.stops]
    assert len(stops) >= 5
    assert not any(stop.arrive_h + stop.wait_h < 27 and stop.leave_h > 5 for stop in stops)


def test_a_mixed_job_at_a_traffic_scheme(checked, tmp_path):
    job = mixed_job(1)
    marks = write_json(tmp_path / "tss.json", schemes.as_osm(schemes.two_lanes().values()).sorted())
    job["chart"]["seamarks"] = str(marks)
    job["sites"] = [own for own in job["sites"] if "end_lat" not in own and "after" not in own]
    voyages = [voyage for voyage in checked(job).vessels if voyage.sails]
    assert any(voyage.lanes and voyage.is_day_boat for voyage in voyages)
    for voyage in voyages:
        assert schemes.unlawful_m(shapely.LineString(schemes.PLANE.xy(voyage.lonlat))) == 0


A = site("A", 0.1)
ALONE = "cannot be served even alone (6.0 nm from the nearest start): 'Anna' would"
CHAIN = [site("Quay", 0), site("Cove", 1), site("Haven", 2)]


def box(**times):
    return [{"name": "Box", "centre": [0, 0.1], "radius_nm": 2, **times}]


@pytest.mark.parametrize(
    ("job", "reason"),
    [
        (
            area([A | {"needs": ["dredge"]}], {"has": ["Longline"]}),
            "needs 'dredge', which no vessel has; add it to a vessel's `has`",
        ),
        (
            area([A | {"needs": ["longlines"]}], {"has": ["Longline"]}),
            "needs 'longlines', which no vessel has; if it means 'Longline', correct it, or else "
            "add it to a vessel's `has`",
        ),
        (
            farms(sites=[site("A", 0.6, hours=1)]),
            "is too far for one day (36.1 nm from the nearest port): 'Anna' would be out 13 h in a "
            "day of 12 h; shorten in_port or add a nearer port",
        ),
        (
            farms(sites=[A | {"hours": 14}]),
            "takes too long for one day (14 h of work): 'Anna' would be out 16 h in a day of 12 h; "
            "shorten in_port or split it into smaller sites",
        ),
        (
            area([A | {"value": 5}], RATES, objective="profit"),
            "does not pay, by 110.00: it is worth 5.00 and would add 115.00 to the cost of 'Anna'",
        ),
        (
            farms(sites=[site("A", 2.2, hours=1, value=10)], ports=CHAIN, objective="profit"),
            "does not pay, by 755.00: it is worth 10.00 and would add 765.00 to the cost of 'Anna'",
        ),
        (area([A], no_work=box()), "lies in 'Box', where no work is done; give that an `until`"),
        (
            area([A | {"hours": 3}], no_work=box(**{"from": 2})),
            "cannot be served even alone: 'Anna' would work until 4 h in a no_work area that "
            "closes at 2 h; give that an `until`",
        ),
        (
            area([A], {"max_hours": 10}, no_work=box(until=20)),
            f"{ALONE} be out 20 h with a limit of 10 h; it would fit but for the waits that come "
            "of no_work; raise max_hours or shorten no_work",
        ),
        (
            area([A | {"windows": [[0, 0.25], [0.5, 0.75]]}]),
            f"{ALONE} begin at 1 h, after its last window ends at 0.75 h; add a later window",
        ),
        (
            farms(sites=[A | {"windows": [[14, 16]]}], days_off=[]),
            f"{ALONE} begin at 25 h, after its last window ends at 16 h; it would fit but for the "
            "waits that come of in_port; add a later window or shorten in_port",
        ),
        (
            farms(sites=[A | {"windows": [[50, 55]]}], in_port="none"),
            f"{ALONE} begin at 66 h, after its last window ends at 55 h; it would fit but for the "
            "waits that come of days_off; add a later window or shorten days_off",
        ),
        (
            farms(sites=[A | {"windows": [["2027-05-01T06:00", "2027-05-02T06:00"]]}]),
            "closed at 2027-05-02 06:00 UTC, before the plan starts; change windows or depart",
        ),
    ],
)
def test_the_reason_for_an_unvisited_site(job, reason):
    plan = fleetroute.plan(job | {"solver": {"iterations": 50}})
    assert [entry.reason for entry in plan.unvisited] == [reason]


def test_a_site_that_does_not_pay_loses_what_its_reason_says():
    plan = fleetroute.plan(fishing())
    names = [stop.site for stop in plan.vessels[0].stops]
    orders = ([*names[:gap], "Poor", *names[gap:]] for gap in range(3))
    best = max(
        fleetroute.evaluate(fishing(), {"vessel": ["Anna"] * 3, "site": order}).profit
        for order in orders
    )
    assert plan.unvisited[0].reason.startswith(f"does not pay, by {plan.profit - best:.2f}: ")


def test_a_site_beyond_other_ports_is_priced_on_top_of_a_days_work():
    sites = [A | {"value": 900}, site("Far", 2.2, hours=1, value=10)]
    job = farms(sites=sites, ports=CHAIN, objective="profit", solver={"iterations": 50})
    assert fleetroute.plan(job).unvisited[0].kind == "unpaid"


@pytest.mark.parametrize(
    ("job", "words"),
    [
        (area([A], no_work=box(centre=[1, 1])), "No site lies in the no_work area 'Box'"),
        (area([A | {"value": 5}], RATES, objective="profit"), "No site is visited"),
        (
            area([A, site("B", 0.9)], RATES | {"max_hours": 3}, objective="cost"),
            "The cost is not that of the whole job. It leaves out 1 site that is required but not "
            "visited: 'B'.",
        ),
        (
            area([A | {"value": 900}, site("B", 0.9)], {"max_hours": 3}, objective="profit"),
            "The profit is not that of the whole job.",
        ),
    ],
)
def test_a_plan_that_could_mislead_has_a_warning(job, words):
    (warning,) = fleetroute.plan(job).warnings
    assert warning.startswith(words)


@pytest.mark.parametrize("at", [0, 3.5, 7.5])
@pytest.mark.parametrize("objective", ["cost", "profit"])
def test_sites_that_are_done_or_do_not_pay_bring_no_warning(objective, at):
    job = fishing(objective=objective)
    job["sites"][-1]["needs"] = ["pots"]
    plan = fleetroute.plan(job)
    assert plan.warnings == fleetroute.replan(job, plan, at=at).warnings == ()


@pytest.mark.parametrize(
    ("job", "words"),
    [
        (area([A], objective="profit"), "profit needs the sites' values, and no site has one"),
        (area([A], objective="cost"), "cost needs the vessels' costs"),
        (area([A], {"cost_per_nm": -5}), "cost_per_nm"),
        (farms(days_off=["Sunnday"]), "'Sunnday'"),
        (farms(days_off=["Mon-Sun"]), "days_off"),
        (farms({"start": "Qay"}), "'Quay'"),
        (farms(ports=[]), "in_port needs a port"),
        (farms(depart=None), "depart"),
        (area([A | {"windows": [[9, 6]]}]), "before it opens"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(job, words, tmp_path, monkeypatch, capsys):
    (tmp_path / "area.yaml").write_text(json.dumps(job))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["fleetroute", "plan", "area.yaml"])
    with pytest.raises(SystemExit, match="2"):
        main()
    message = capsys.readouterr().err
    assert "area.yaml, line 1" in message and words in message
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("method", ["greedy", "greedy-all-orders"])
class TestGreedy:
    @pytest.mark.parametrize("seed", range(4))
    def test_it_keeps_gear_quotas_windows_closures_and_days_off(self, checked, method, seed):
        job = mixed_job(seed) | {"objective": "tmax", "ports": [], "days_off": ["Sun"]}
        job["sites"] = [own for own in job["sites"] if "after" not in own]
        for vessel in job["vessels"]:
            vessel |= {"start": [60, 5], "quota": 6}
            for key in ("in_port", "ports"):
                vessel.pop(key, None)
        plan = checked(job | {"solver": {"method": method}})
        assert sum(len(vessel.stops) for vessel in plan.vessels) >= 4

    @pytest.mark.parametrize(
        ("job", "names"),
        [
            (area([A], RATES, objective="cost"), "`objective`"),
            (fishing(), "`objective`"),
            (farms(), "`in_port` or `ports`"),
        ],
    )
    def test_it_refuses_the_rest_by_name(self, method, job, names):
        with pytest.raises(fleetroute.InputError, match=f"{method} cannot keep {names}\\. "):
            fleetroute.plan(job | {"solver": {"method": method}})


def test_a_plan_for_money_tells_of_a_long_wait():
    sites = [site("Near", 0.1), site("Closed", 0.2, earliest=24 * 90)]
    plan = fleetroute.plan(area(sites, {"cost_per_nm": 1}, objective="cost"))
    assert plan.warnings[0].startswith("'Anna' lies idle for 90 days on end.")
