"""Dated calls and ends that a vessel could not keep even with no sites."""

import pytest

from fleetroute import InputError
from fleetroute.explain.duties import refuse_missed_duties
from fleetroute.job.job import build_job
from fleetroute.job.problem import fleet_problem
from fleetroute.read.area import load_area
from tests.equator import area, island_chart, site

PORTS = [site("Near", 0.2, hours=1), site("Far", 0.4)]


def problem(vessel, ports=PORTS, **keys):
    job = build_job(load_area(area([site("S", 0.1)], vessel, ports=ports, **keys)))
    refuse_missed_duties(job, found := fleet_problem(job))
    return found


def calls(**latest):
    return [{"port": port, "latest": hour} for port, hour in latest.items()]


@pytest.mark.parametrize(
    ("vessel", "message"),
    [
        ({"calls": calls(Far=3)}, "'Anna' cannot make its call at 'Far' by 3 h.* arrive at 4 h"),
        ({"calls": calls(Near=2.5, Far=4.5)}, "after its call at 'Near'.* at 5 h.* no other order"),
        ({"calls": calls(Far=9), "max_range_nm": 20}, "24.05 nm.* Raise max_range_nm, or remove"),
        ({"calls": calls(Far=4.5), "max_trip_h": 3}, "would arrive at 5 h"),
        ({"end": [0, 0.6], "max_trip_h": 3, "ports": ["Near"]}, "its end.* Raise max_trip_h"),
    ],
)
def test_a_duty_out_of_reach_is_refused(vessel, message):
    with pytest.raises(InputError, match=message):
        problem(vessel)


def test_a_far_end_needs_ports_between():
    vessel = {"end": [0, 0.6], "max_trip_nm": 13}
    assert len(problem(vessel).ports) == 2
    with pytest.raises(InputError, match=r"36.07 nm in one trip.* add ports, or give a nearer end"):
        problem(vessel, ports=[])


def test_calls_need_not_be_made_in_order_of_their_latest():
    due = [{"port": "Near", "latest": 6}, {"port": "Far", "earliest": 5, "latest": 5.5}]
    assert len(problem({"calls": due}).calls) == 2


@pytest.mark.parametrize(("lon", "why"), [(1.12, "lies on land"), (1.3, "is cut off")])
def test_a_call_at_an_unusable_port_is_refused(tmp_path, lon, why):
    with pytest.raises(InputError, match=f"call at 'P' by 99 h: the port, at 0.0, {lon}, {why}"):
        problem({"calls": calls(P=99)}, [site("P", lon)], chart=island_chart(tmp_path))
