"""What the files and tables say of money and of a day boat's days."""

import gzip
import json
from xml.etree import ElementTree

import pytest
from pytest import approx

import fleetroute
from fleetroute.write.geojson import routes_geojson
from fleetroute.write.plan_json import plan_json
from tests.equator import area, site
from tests.living_jobs import farms, fishing

DATES = ["2027-05-07", "2027-05-08", "2027-05-10"]
MONEY = ["cost", "value", "profit"]


def route_names(folder):
    root = ElementTree.parse(folder / "gpx/Anna.gpx")
    return [name.text for name in root.findall("{*}rte/{*}name")]


def test_money_is_in_every_table():
    plan = fleetroute.plan(fishing())
    record = json.loads(plan_json(plan))
    route = json.loads(routes_geojson(plan))["features"][0]["properties"]
    for figures in (record, record["vessels"][0], route, plan.routes.iloc[0]):
        assert [figures[key] for key in MONEY] == approx([200, 900, 700])
    assert [(s["site"], s["kind"]) for s in record["unvisited"]] == [
        ("Poor", "unpaid"),
        ("Deep", "unserved"),
    ]
    assert list(plan.sites["value"]) == [400, 500, 20, 900]
    assert plan.schedule["value"].sum() == 900


def test_a_job_with_no_money_keeps_its_own_columns():
    plan = fleetroute.plan(area([site("A", 0.1, value="high", day="Monday")]))
    assert plan.schedule.loc[1, ["value", "day"]].tolist() == ["high", "Monday"]
    assert "cost" not in plan.routes and "cost" not in routes_geojson(plan)


def test_a_day_boat_reads_day_by_day(tmp_path):
    plan = fleetroute.plan(farms())
    plan.write(tmp_path)
    schedule = plan.schedule
    assert list(schedule["day"]) == [DATES[n] for n in (0, 0, 0, 1, 1, 2, 2)]
    nights = schedule[schedule["label"] == "Night in Quay"]
    assert (list(nights["wait_h"]), list(nights["leave_h"])) == ([0, 0], [24, 72])
    names = [f"Anna {date}" for date in DATES]
    assert route_names(tmp_path) == names
    assert sorted(path.stem for path in (tmp_path / "rtz").iterdir()) == names
    olex = gzip.decompress((tmp_path / "olex/Anna.gz").read_bytes()).decode("latin-1")
    assert olex.count("Rute uten navn") == 3 and "Leaves 2027-05-10 06:00 UTC" in olex


def test_landing_in_the_day_does_not_cut_its_route(tmp_path):
    job = farms({"capacity": 1}, sites=[site(name, 0.1, catch=1) for name in "AB"])
    fleetroute.plan(job | {"plotter": {"name_length": 8}}).write(tmp_path)
    assert route_names(tmp_path) == ["Ann 0507"]


@pytest.mark.parametrize(("hour", "first"), [(4, 0), (15, 1), (80, 2)])
def test_a_replan_has_routes_for_the_days_that_are_left(tmp_path, hour, first):
    fleetroute.replan(farms(), fleetroute.plan(farms()), at=hour).write(tmp_path)
    assert route_names(tmp_path) == [f"Anna {date}" for date in DATES[first:]]
