"""The reasons that name ports, trips, days, order and priority, and the warnings on lines."""

import pytest

import fleetroute
from fleetroute import planner
from fleetroute.explain.unvisited import unvisited_reasons
from fleetroute.job.job import build_job
from fleetroute.job.problem import fleet_problem
from fleetroute.read.area import load_area
from fleetroute.solver.solution import evaluate
from tests.equator import area, island_chart, line, site

DAYS = {"depart": "2027-01-04T08:00", "timezone": "UTC"}
STEPS = [site("P1", 0.2), site("P2", 0.4), site("P3", 0.6)]
A, FULL = site("A", 0.1), site("A", 0.1, catch=3)


def reasons(job, tour=("A",)):
    """With the vessel on the given tour."""
    job = build_job(load_area(job))
    problem, nodes = fleet_problem(job), {job.site(node).name: node for node in job.site_nodes}
    solution = evaluate(problem, [[nodes[name] for name in tour]])
    return {job.site(n).name: why for n, why in unvisited_reasons(job, problem, solution).items()}


@pytest.mark.parametrize(
    ("job", "words"),
    [
        (
            area([A, site("B", 0.2, catch=5)], {"capacity": 4}, ports=STEPS),
            "more than any hold takes; raise capacity or split it",
        ),
        (area([FULL, site("B", 0.2, catch=3)], {"capacity": 4}), "add ports to unload at"),
        (area([FULL, site("B", 0.2, catch=3)], {"capacity": 4}, ports=STEPS), "has room for it"),
        (
            area([FULL, site("B", 0.1, catch=3)], {"capacity": 4, "max_hours": 2}, ports=STEPS),
            "left over: 'Anna' would be out 3 h",
        ),
        (
            area([A, site("B", 0.8)], {"max_trip_h": 3, "end": "start"}, ports=STEPS),
            "(12.0 nm from the nearest port): 'Anna' would make a trip of 4 h with a limit of 3 h",
        ),
        (
            area([A, site("B", 0.7)], {"max_trip_h": 3, "end": "start"}, ports=STEPS),
            "is left over",
        ),
        (area([A, line("B", 0.2, 0.5)], {"max_trip_nm": 20}), "30.06 nm in one trip"),
        (
            area([A, site("B", 0.3, hours=2)], {"max_hours": 9}, work_hours="08:00-12:00", **DAYS),
            "waits that come of work_hours; raise max_hours or widen work_hours",
        ),
        (
            area([A, site("B", 0.2)], {"max_hours": 9}, sites_per_day=1, **DAYS),
            "raise sites_per_day",
        ),
        (
            area([A | {"priority": 1}, site("B", -0.1)], {"max_hours": 2}),
            "left over behind 1 site of higher priority: 'Anna' would be out 3 h",
        ),
        (
            area([A, site("Set", 0.2), site("B", 0.5, after="Set", max_gap_h=2)]),
            "to 'Set' and cannot be served even alone: 'Anna' would leave a gap of 3",
        ),
        (
            area([A, site("B", 0.2), site("Haul", 0.2, after="B", catch=5)], {"capacity": 4}),
            "joined by `after` to 'Haul', which cannot be served even alone: 'Anna' would carry 5",
        ),
    ],
)
def test_reason_names_the_limit_and_the_remedy(job, words):
    assert words in reasons(job)["B"]


def test_polar_night():
    job = area([site("B", 0.1, lat=80)], {"start": [80, 0]}, work_hours="daylight", **DAYS)
    assert reasons(job, tour=())["B"].startswith("lies in polar night")


def test_lines_and_ports_by_an_island(tmp_path):
    sites = [line("Bent", 0.9, 1.5), line("Ashore", 0.8, 1.12), line("Moved", 0.95, 1.005)]
    sites.append({"name": "Straight", "line": [[0.5, 0], [0.9, 1.5]]})
    ports = [site("Inland", 1.12), site("Quay", 1.004)]
    job = area(sites, ports=ports, chart=island_chart(tmp_path))
    plan = fleetroute.plan(job)
    [left] = plan.unvisited
    assert left.reason.startswith("has a point, number 2, that lies on land")
    told = "\n".join(plan.warnings)
    assert told.count("has to bend") == told.count("The line 'Bent' has to bend round land") == 1
    assert "Point 2 of the line 'Moved' was moved" in told
    assert "The port 'Quay' was moved" in told
    assert "The port 'Inland' is not used: it lies on land" in told

    table = planner.distances(job)
    labels, miles, warnings = list(table.index), table.to_numpy(), table.attrs["warnings"]
    assert labels == ["Anna", "Bent", "Ashore", "Moved", "Straight"]
    assert miles[1, 0] == miles[0, 1] == pytest.approx(54.097, abs=1e-3)
    assert not any("port" in warning for warning in warnings)
