import itertools
import json
import random

import pytest
from typer.testing import CliRunner

import fleetroute
from fleetroute.cli import app
from fleetroute.cli.summary import format_plan
from tests.equator import area, island_chart, line, site

PORTS = [{"name": "Quay", "lat": 0, "lon": 0.05, "hours": 1}]


def order(*names):
    return {"vessel": ["Anna"] * len(names), "site": names}


@pytest.mark.parametrize("seed", range(5))
def test_directions_are_the_best_of_all(seed):
    rng = random.Random(seed)
    ends = [(rng.uniform(0, 1), rng.uniform(0, 1)) for _ in range(6)]
    job = area([line(f"L{n}", *pair) for n, pair in enumerate(ends)], hours_per_site=0)
    least = min(
        sum(abs(b - a) for a, b in itertools.pairwise([0, *itertools.chain(*turned)]))
        for turned in itertools.product(*((pair, pair[::-1]) for pair in ends))
    )
    timed = fleetroute.evaluate(job, order(*(f"L{n}" for n in range(6))))
    assert timed.tmax_h == pytest.approx(10 * least, rel=1e-4)
    assert not timed.optimal


@pytest.mark.parametrize("seed", range(4))
def test_a_plans_own_schedule_gives_its_tmax(seed, tmp_path):
    rng = random.Random(seed)
    names = ["=A", "007", "-B", "c;=d", "Å", "Quay"]
    sites = [line(name, rng.uniform(0, 0.5), rng.uniform(0, 0.5), catch=1) for name in names]
    vessel = {"capacity": 2, "calls": [{"port": "Quay", "earliest": 30, "latest": 60, "hours": 5}]}
    days = {"depart": "2027-05-21T06:00", "work_hours": "07:00-19:00", "timezone": "+01:00"}
    job = area(sites, vessel, ports=PORTS, solver={"iterations": 50}, **days)
    plan = fleetroute.plan(job)
    plan.write(tmp_path)
    for schedule in tmp_path / "schedule.csv", plan.schedule:
        timed = fleetroute.evaluate(job, schedule)
        assert (timed.tmax_h, timed.broken) == (pytest.approx(plan.tmax_h), ())


def test_every_broken_limit_is_listed(tmp_path):
    sites = [
        site("Set", 0.1, catch=5),
        site("Haul", 0.2, after="Set"),
        site("Late", 0.3, latest=1),
        site("Lake", 1.3),
    ]
    vessel = {"capacity": 4, "max_hours": 2.5, "calls": [{"port": "Quay"}]}
    job = area(sites, vessel, ports=PORTS, chart=island_chart(tmp_path))
    timed = fleetroute.evaluate(job, order("Set", "Lake", "Late"))
    words = ["over 'Lake'", "latest", "hold", "max_hours", "call at 'Quay'", "not 'Haul'"]
    assert all(word in told for word, told in zip(words, timed.broken, strict=True))
    assert [(each.site, "not in the order" in each.reason) for each in timed.unvisited] == [
        ("Haul", True),
        ("Lake", False),
    ]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (order("BANC"), "row 1: 'BANC' is no site or port.*mean 'Bank'"),
        (order("Bank", "Bank"), "row 2: 'Bank' is already in row 1"),
        ({"vessel": ["Ana"], "site": ["Bank"]}, "mean 'Anna'"),
        ({"vessel": [None], "site": ["Bank"]}, "no vessel"),
        ({"site": ["Bank"]}, "columns vessel and site"),
        (7, "not a table"),
    ],
)
def test_a_wrong_order_is_refused(given, message):
    with pytest.raises(fleetroute.InputError, match=message):
        fleetroute.evaluate(area([site("Bank", 0.1), site("Deep", 0.2)]), given)


def test_a_plan_says_what_it_saves_over_the_order():
    job = area([site("Near", 0.1), site("Far", 0.3)], hours_per_site=0)
    plan = fleetroute.plan(job, order=order("Far", "Near"))
    assert "saves 2.00 h (40.0%) over your order, which takes 5.00 h" in format_plan(plan)


def test_a_plan_is_no_worse_than_its_order():
    sites = [site("A", 0.1), site("B", -0.15), site("C", 0.6)]
    job = area(sites, hours_per_site=0, solver={"method": "greedy"})
    assert fleetroute.plan(job).tmax_h == pytest.approx(11, rel=1e-4)
    assert fleetroute.plan(job, order=order("B", "A", "C")).tmax_h == pytest.approx(9, rel=1e-4)


def test_the_icelandic_survey_as_sailed(shared, tmp_path):
    jobs = shared / "cases/jobs"
    words = [jobs / "iceland.yaml", "--order", jobs / "iceland_as_sailed.csv", "--out", tmp_path]
    result = CliRunner().invoke(app, ["evaluate", *map(str, words)])
    record = json.loads((tmp_path / "plan.json").read_text(encoding="utf-8"))
    assert result.exit_code == 1
    # With each tow as the list has it, 361.6 h. Turning some round saves under 1%.
    assert 0.99 * 361.6 < record["tmax_h"] < 361.6
    assert "hold is overfilled: 'Bjarni'" in record["broken"][0]
    assert record["broken"][0] in result.stdout
    assert "hold is overfilled" in (tmp_path / "map.html").read_text(encoding="utf-8")
