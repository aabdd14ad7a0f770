"""What a plan says of narrows and fairways. The wall lies across the equator, at 10.5° E."""

import re

import pytest
import shapely

import fleetroute

DEGREE_M = 110_574
WEST, EAST = [0.0, 10.47], [0.0, 10.53]


@pytest.fixture
def plan_across(tmp_path):
    gap = 100 / DEGREE_M
    wall = shapely.box(10.498, -0.1, 10.502, 0.1) - shapely.box(10, -gap, 11, gap)
    (tmp_path / "wall.geojson").write_text(shapely.to_geojson(wall))

    def plan(**chart):
        return fleetroute.plan(
            {
                "sites": [
                    {"name": n, "lat": EAST[0], "lon": EAST[1], "assigned_to": n} for n in "AB"
                ],
                "vessels": [{"name": name, "start": WEST, "end": "start"} for name in "AB"],
                "chart": {"land": str(tmp_path / "wall.geojson"), **chart},
            }
        )

    return plan


def test_a_narrows_is_listed_once_and_the_advice_closes_it(plan_across):
    plan = plan_across()
    (narrows,) = plan.narrows
    assert narrows.vessels == ("A", "B") and narrows.width_m == pytest.approx(200, abs=2)
    assert narrows.lat == pytest.approx(0, abs=1e-4) and 10.497 < narrows.lon < 10.503

    (advice,) = (warning for warning in plan.warnings if "chart.avoid" in warning)
    lat, lon, radius_nm = map(float, re.findall(r"-?[\d.]+", re.search("`(.*)`", advice)[1]))
    closed = plan_across(avoid=[{"centre": [lat, lon], "radius_nm": radius_nm}])
    assert not closed.narrows
    saved_nm = (closed.total_distance_nm - plan.total_distance_nm) / 4
    assert narrows.saves_nm == pytest.approx(saved_nm, abs=0.01) and saved_nm > 8


def test_a_typed_clearance_binds_and_says_what_it_costs(plan_across):
    typed, eased = plan_across(clearance_m=200), plan_across(clearance_m=200, min_clearance_m=50)
    assert not typed.narrows and not typed.vessels[0].approaches
    (warning,) = (warning for warning in typed.warnings if "min_clearance_m" in warning)
    assert f"{eased.narrows[0].saves_nm:.1f} nm" in warning and re.search(
        "(199|200) m wide", warning
    )


def test_a_typed_clearance_that_no_narrows_would_shorten_gets_no_warning(plan_across):
    shut = {"centre": [0.0, 10.5], "radius_nm": 0.2}
    assert not plan_across(clearance_m=200, avoid=[shut]).warnings


@pytest.mark.parametrize(
    ("line", "text"),
    [
        ([[0.05, 10.499], [0.06, 10.501]], "reaches no water at either end"),
        ([[0.05, 10.49], [0.05, 10.501]], "ends ashore at 0.0500, 10.5010"),
        ([[0.05, 10.49], [0.05, 10.51]], None),
    ],
)
def test_a_fairway_that_stops_short_gets_a_warning(plan_across, line, text):
    plan = plan_across(fairways=[{"name": "Cut", "line": line}])
    said = [warning for warning in plan.warnings if "fairway 'Cut'" in warning]
    assert [text in warning for warning in said] == ([True] if text else [])
