"""`fleetroute replan` as it is typed, and the old plans that it refuses."""

import json
import sys

import pytest

from fleetroute.cli import main


@pytest.fixture
def old(job, sail):
    return sail(job)


@pytest.fixture
def replan(job, old, tmp_path, monkeypatch, capsys):
    def run(*options, out=tmp_path / "new"):
        area = tmp_path / "area.yaml"
        area.write_text(json.dumps(job))
        words = ["replan", area, "--from", old.path, "--out", out, *options]
        monkeypatch.setattr(sys, "argv", ["fleetroute", *map(str, words)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, *capsys.readouterr()

    return run


def test_replan_into_the_old_folder_twice(job, old, replan):
    folder = old.path.parent
    assert replan("--at", 2, out=folder)[0] == 0
    assert len(list(folder.glob("gpx/*"))) == 2
    del job["vessels"][0]
    status, out, _ = replan("--at", 4, "--position", "Berit=-0.25,0.1", out=folder)
    assert status == 0
    assert "Replanned at 4 h. Sites done by then: 2." in out
    assert "6 of 6 sites visited" in out
    assert ["N2", "Anna", "Berit"] in [line.split() for line in out.splitlines()]
    assert len(list(folder.glob("gpx/*"))) == 1
    written = old.path.read_bytes()
    status, _, err = replan("--at", 3, out=folder)
    assert (status, old.path.read_bytes()) == (2, written)
    assert "before the old plan's own replan, at 4.0 h" in err
    assert replan("--at", 99, out=folder)[0] == 0
    assert len(json.loads(old.path.read_text())["done"]) == 6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--at -1", "--at: "),
        ("--at nan", "--at: "),
        ("--at inf", "--at: "),
        ("--at 2027-02-01T06:00", "the plan has none"),
        ("--at 1 --position 0.3,0.1", "Write NAME=LAT,LON"),
        ("--at 1 --position Ana=0.3,0.1", "has no vessel 'Ana'"),
        ("--at 1 --position Anna=95,0.1", "--position of 'Anna'"),
        ("--at 1 --position Anna=0.05,0.1", "as given, which lies on land"),
        ("--at 1 --hold 5", "Write NAME=TIME"),
        ("--at 1 --hold Ana=5", "has no vessel 'Ana'"),
        ("--at 9 --hold Anna=5", "before the replan at 9 h"),
        ("--at 1 --done missing.txt", "no such file"),
        ("--at 1 --position Anna=1,0 --position Anna=2,0", "given twice"),
    ],
)
def test_bad_option_is_refused(replan, tmp_path, options, message):
    status, out, err = replan(*options.split())
    assert (status, out) == (2, "")
    assert message in err
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda plan: plan.update(format=2), "format 2"),
        (lambda plan: plan.pop("format"), "not a plan"),
        (lambda plan: plan.pop("unvisited"), "damaged (unvisited"),
        (lambda plan: plan.update(replanned_at_h=1.0), "had done and used"),
        (lambda plan: plan["vessels"][0].update(track=[]), "track is missing"),
        (lambda plan: plan["vessels"][0]["track"].pop(), "not as long"),
        (lambda plan: plan["vessels"][0]["stops"].reverse(), "run backwards"),
        (lambda plan: plan["vessels"][0]["stops"][0].update(lat=5), "does not pass"),
        (lambda plan: plan["vessels"][0]["stops"][0].update(site="S1"), "listed twice"),
        (lambda plan: plan["vessels"][0].update(finish_h=float("nan")), "vessels.0.finish_h"),
        (lambda plan: plan["vessels"][0].update(depart_h="soon"), "vessels.0.depart_h"),
    ],
)
def test_damaged_plan_is_refused(old, replan, damage, message):
    damage(old)
    old.path.write_text(json.dumps(old))
    status, _, err = replan("--at", 1)
    assert status == 2
    assert message in err


@pytest.mark.parametrize("text", ["", '{"format": 1, "na', "[]", "[" * 10**5], ids=len)
def test_text_that_is_no_plan_is_refused(old, replan, text):
    old.path.write_text(text)
    status, _, err = replan("--at", 1)
    assert status == 2
    assert "Give the plan.json" in err


@pytest.mark.parametrize(("key", "shift"), [("name", " b"), ("lat", 1.0)])
def test_plan_of_another_job_with_the_same_fleet_is_refused(job, replan, key, shift):
    for site in job["sites"]:
        site[key] += shift
    status, _, err = replan("--at", 1)
    assert status == 2
    assert "from another job" in err
