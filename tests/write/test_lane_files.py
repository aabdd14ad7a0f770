"""Traffic lanes in the files and the summary."""

import gzip
import json
from dataclasses import replace

import geopandas
import numpy as np
import pytest
from lxml import etree

import fleetroute
from fleetroute.chart.leg_curves import densified, rhumb
from fleetroute.cli.summary import format_plan
from fleetroute.common.geodesy import length_m
from fleetroute.write.plotters.thinning import thin
from fleetroute.write.voyage import lane_events
from tests.lane_plan import lane_area

NAME = "Банка <TSS>"
LANE_M = 22_340  # 0.4° of longitude


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    area = lane_area(folder := tmp_path_factory.mktemp("lanes"), NAME)
    plan = fleetroute.plan(area)
    plan.write(folder)
    return area, plan, folder


def parts(plan):
    return [[(part.kind, part.name) for part in vessel.lanes] for vessel in plan.vessels]


@pytest.mark.parametrize("lon", [5.0, 179.9])
def test_the_geojson_and_plan_json_have_each_part_whole(tmp_path, lon):
    fleetroute.plan(lane_area(tmp_path, NAME, lon)).write(tmp_path)
    lines = geopandas.read_file(tmp_path / "routes.geojson").query("kind in ('lane', 'crossing')")
    found = lines.dissolve(["kind", "vessel", "name"]).geometry
    assert found.index.tolist() == [("crossing", "Alka", NAME), ("lane", "Terna", NAME)]
    assert [line.length for line in found] == pytest.approx([0.1, 0.4], rel=0.05)
    vessels = json.loads((tmp_path / "plan.json").read_text(encoding="utf-8"))["vessels"]
    assert {(part["kind"], part["name"]) for part in vessels[0]["lanes"]} == {("lane", NAME)}
    assert sum(part["length_m"] for part in vessels[0]["lanes"]) == pytest.approx(LANE_M, rel=0.01)


def test_a_plan_that_meets_no_lane_says_nothing_of_them(written, tmp_path):
    area, *_ = written
    plan = fleetroute.plan({**area, "chart": {**area["chart"], "lanes": False}})
    plan.write(tmp_path)
    assert "lanes" not in plan.schedule
    assert "lanes" not in json.loads((tmp_path / "plan.json").read_bytes())["vessels"][0]
    assert "traffic lanes for" not in format_plan(plan)


def test_the_schedule_and_the_summary_say_where(written):
    _, plan, _ = written
    followed, crossed = plan.schedule.query("kind == 'site'")["lanes"]
    join, leave = followed.split("; ")
    assert join.startswith(f"Join lane ({NAME}) at 59°58.2") and "004°48.0" in join
    assert leave.startswith(f"Leave lane ({NAME}) at 59°58.2") and "005°12.0" in leave
    assert [each.partition(" (")[0] for each in crossed.split("; ")] == [
        "Begin crossing",
        "End crossing",
    ]
    assert f"Follows traffic lanes for 12.1 nm: '{NAME}'.\nCrosses" in format_plan(plan)


def test_a_lane_with_a_site_in_it_is_joined_before_and_left_after(written):
    area, *_ = written
    inside = {"name": "Buoy", "lat": 59.97, "lon": 5.0, "assigned_to": "Terna"}
    cells = fleetroute.plan({**area, "sites": [*area["sites"], inside]}).schedule.set_index("site")
    assert [cell.split(" (")[:-1] for cell in cells["lanes"][["Buoy", "East"]]] == [
        ["Join lane"],
        ["Leave lane"],
    ]


def test_a_short_gap_in_a_lane_is_no_event(written):
    voyage = written[1].vessels[0]
    (whole,) = voyage.lanes
    first, last = whole._rows
    middle = (first + last) / 2
    for gap, count in ((0.01, 2), (0.2, 4)):
        rows = (first, middle), (middle + gap * (last - first), last)
        halves = tuple(replace(whole, _rows=own) for own in rows)
        assert len(lane_events(replace(voyage, lanes=halves))) == count


def test_evaluate_and_replan_read_the_files_and_have_the_parts(written):
    area, plan, folder = written
    assert parts(plan) == [[("lane", NAME)], [("crossing", NAME)]]
    assert parts(fleetroute.evaluate(area, folder / "schedule.csv")) == parts(plan)
    assert parts(fleetroute.replan(area, folder / "plan.json", at=0.1)) == parts(plan)


def test_plotters_get_a_point_with_a_note_at_each_end(written):
    _, plan, folder = written
    _, join, leave, _ = etree.parse(folder / "gpx/Terna.gpx").iterfind(".//{*}rtept")
    assert [each.text for each in join] == ["W001 join lane", f"Join lane ({NAME})"]
    ends = [[float(point.get("lon")), float(point.get("lat"))] for point in (join, leave)]
    assert np.allclose(ends, plan.vessels[0].lanes[0].lonlat[[0, -1]], rtol=0, atol=1e-6)
    notes = etree.parse(folder / "rtz/Alka.rtz").xpath("//@legNote2")
    assert notes == [f"Begin crossing ({NAME})", f"End crossing ({NAME})"]
    assert b"Leave lane (Banka <TSS>)" in gzip.decompress((folder / "olex/Terna.gz").read_bytes())


@pytest.mark.parametrize(
    "track",
    [
        [(5.6, 59.955), (5.2, 59.94), (4.8, 59.94), (4.4, 59.955)],  # past the oncoming lane
        [(4.0, 59.995), (4.8, 59.97), (5.2, 59.97), (6.0, 59.995)],  # by the lane, past the zone
    ],
)
def test_thinning_cuts_no_corner_through_a_scheme(written, track):
    chart, track = written[1]._chart, np.array(track)

    def is_lawful(line):
        return not any(s.is_breach for s in chart.traffic.stretches(densified(rhumb, line, 500)[0]))

    short_cut = track[[0, -1]]
    assert length_m(short_cut) < length_m(track) and is_lawful(track) and not is_lawful(short_cut)
    (turns,) = thin([track], [[]], [[""] * 3], chart)
    assert is_lawful(turns.lonlat)
