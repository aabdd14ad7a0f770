"""Whole jobs round a made-up traffic scheme, where the way back differs from the way there.

On the equator, one lane runs east at 0.03° S and one west at 0.03° N, from 0.1° to 0.5° E.
"""

import csv
import json
from datetime import timedelta
from itertools import permutations

import numpy as np
import pytest
import shapely
from typer.testing import CliRunner

import fleetroute
from fleetroute.cli import app
from fleetroute.common.geodesy import METRES_PER_NM, length_m
from fleetroute.job.job import build_job
from fleetroute.network.bellman_ford import NONE
from fleetroute.read.area import load_area
from tests.forecasts import START, write_forecast

SCHEME = [
    ("separation_lane", shapely.LineString([(0.1, -0.03), (0.5, -0.03)])),
    ("separation_lane", shapely.LineString([(0.5, 0.03), (0.1, 0.03)])),
    ("separation_zone", shapely.box(0.1, -0.01, 0.5, 0.01)),
    ("separation_boundary", shapely.LineString([(0.1, -0.05), (0.5, -0.05)])),
    ("separation_boundary", shapely.LineString([(0.1, 0.05), (0.5, 0.05)])),
]
WEST, EAST = [-0.03, 0.0], [-0.03, 0.6]
SITES = {"East": EAST, "North": [0.1, 0.4], "South": [-0.1, 0.2], "In lane": [0.03, 0.25]}
TOW = {"name": "Tow", "line": [[-0.03, 0.45], [-0.03, 0.15]], "one_way": True}  # against the flow


def site(name):
    return {"name": name, "lat": SITES[name][0], "lon": SITES[name][1]}


@pytest.fixture(scope="module")
def area(tmp_path_factory):
    features = [
        {"type": "Feature", "properties": {"seamark:type": tag}, "geometry": at.__geo_interface__}
        for tag, at in SCHEME
    ]
    path = tmp_path_factory.mktemp("scheme") / "scheme.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return {
        "vessels": [{"name": "Terna", "start": WEST, "end": WEST}],
        "sites": [site(name) for name in SITES],
        "chart": {"land": "none", "seamarks": str(path)},
        "solver": {"iterations": 500},
    }


@pytest.fixture(scope="module")
def with_tow(area):
    job = area | {"sites": [*area["sites"], TOW]}
    return job, fleetroute.plan(job)


def test_each_distance_is_that_of_its_leg_and_of_the_way_that_a_forecast_times(area):
    network = build_job(load_area(area)).network
    pairs, ways = list(permutations(range(len(SITES) + 1), 2)), network.all_ways()
    assert not np.allclose(network.distance_nm, network.distance_nm.T, rtol=0.01)
    for (origin, goal), leg in zip(pairs, network.legs(pairs), strict=True):
        way = [ways.vertex[origin]]
        while (vertex := ways.toward[ways.goal[goal], way[-1]]) != NONE:
            way.append(vertex)
        timed = network.plane.unproject(ways.xy[way])
        stated_m = network.distance_nm[origin, goal] * METRES_PER_NM
        assert [leg.length_m, length_m(timed)] == pytest.approx([stated_m] * 2, abs=2)
        assert shapely.frechet_distance(
            *shapely.segmentize([shapely.LineString(timed), shapely.LineString(leg.line)], 0.002)
        ) == pytest.approx(0, abs=0.002)


def test_a_row_of_the_matrix_is_where_the_way_begins(area, tmp_path):
    table = fleetroute.distances(area)
    straight_nm = length_m(np.array([WEST, EAST])[:, ::-1]) / METRES_PER_NM
    assert table.loc["Terna", "East"] == pytest.approx(straight_nm, abs=0.01)
    assert table.loc["East", "Terna"] > straight_nm + 0.2

    (path := tmp_path / "area.yaml").write_text(json.dumps(area))
    ran = CliRunner().invoke(app, ["matrix", str(path), "--out", str(tmp_path / "matrix.csv")])
    assert ran.exit_code == 0
    rows = list(csv.reader((tmp_path / "matrix.csv").read_text("utf-8-sig").splitlines()))
    assert np.array(rows)[1:, 1:].astype(float) == pytest.approx(table.to_numpy(), abs=0.001)


def test_the_plan_is_the_best_order_and_its_reverse_is_longer(area):
    plan, table = fleetroute.plan(area), fleetroute.distances(area)

    def tour_nm(order):
        return sum(table.loc[leg] for leg in zip(["Terna", *order], [*order, "Terna"], strict=True))

    best = min(permutations(SITES), key=tour_nm)
    assert tuple(stop.site for stop in plan.vessels[0].stops) == best
    assert plan.optimal and plan.total_distance_nm == pytest.approx(tour_nm(best))
    back = fleetroute.evaluate(area, {"vessel": ["Terna"] * len(best), "site": best[::-1]})
    assert back.total_distance_nm == pytest.approx(tour_nm(best[::-1]))
    assert back.tmax_h > plan.tmax_h + 0.01


def test_a_plan_with_a_line_has_no_fault_and_evaluate_agrees(with_tow, plan_faults, tmp_path):
    job, plan = with_tow
    plan.write(tmp_path)
    (tmp_path / "area.yaml").write_text(json.dumps(job))
    assert not plan.unvisited and not plan_faults(tmp_path / "area.yaml", tmp_path / "plan.json")
    assert fleetroute.evaluate(job, plan.schedule).tmax_h == pytest.approx(plan.tmax_h)


@pytest.mark.parametrize("after_h", [-0.5, 0.4], ids=["before the line", "on the line"])
def test_a_replan_with_nothing_changed_ends_as_the_plan_does(with_tow, after_h):
    job, plan = with_tow
    tow = next(stop for stop in plan.vessels[0].stops if stop.site == "Tow")
    again = fleetroute.replan(job, plan, at=tow.arrive_h + after_h)
    rest = next(stop for stop in again.vessels[0].stops if stop.site == "Tow")
    assert [rest.leave_h, again.tmax_h] == pytest.approx([tow.leave_h, plan.tmax_h], abs=0.01)


def test_a_current_counts_only_on_the_way_that_is_sailed(area, tmp_path):
    """It runs west in the eastbound lane, which the way back keeps out of."""
    current = write_forecast(
        tmp_path / "current.nc",
        lons=np.arange(-0.2, 0.8, 0.01),
        lats=np.arange(-0.2, 0.2, 0.005),
        start=START,
        hours=[0, 48],
        current_east_ms=lambda lon, lat, _: (
            -1.0 * (abs(lat + 0.03) < 0.012) * (abs(lon - 0.3) < 0.1)
        ),
    )
    job = area | {"sites": [site("East")], "depart": START + timedelta(hours=1)}
    calm, met = (fleetroute.plan(job | keys) for keys in ({}, {"forecast": str(current)}))
    delay_h = met.vessels[0].stops[0].arrive_h - calm.vessels[0].stops[0].arrive_h
    assert delay_h == pytest.approx(12 / (10 - 1.944) - 12 / 10, rel=0.1)
    assert met.tmax_h - calm.tmax_h == pytest.approx(delay_h, abs=0.002)
    assert met.lower_bound_h <= met.tmax_h
