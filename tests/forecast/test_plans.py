"""Whole plans in made-up seas, against hours that follow by calculation and against brute force."""

import json
import math
from datetime import timedelta
from itertools import permutations, product

import numpy as np
import pytest
import shapely
from scipy.integrate import solve_ivp

import fleetroute
from fleetroute.cli import main
from fleetroute.cli.summary import format_plan
from fleetroute.common.geodesy import KNOT_MS, WGS84
from fleetroute.errors import InputError
from tests.equator import area, island_chart, line, site
from tests.forecasts import START, write_forecast

DEGREE_NM = 60.10772  # along the equator
GRID = np.linspace(-2, 2, 41)


@pytest.fixture
def job(tmp_path):
    def make(sites, vessel=(), hours=(0, 200), keys=(), **sea):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.nc"
        write_forecast(path, lons=GRID, lats=GRID, start=START, hours=hours, **sea)
        own = {"speed_kn": 10, **dict(vessel)}
        return area(sites, own, depart=START.isoformat(), forecast=str(path), **dict(keys))

    return make


def ring(count, radius=0.5):
    angles = 2 * np.pi * np.arange(1, count + 1) / (count + 1)
    return [
        {"name": f"S{n}", "lon": radius * math.cos(a), "lat": radius * math.sin(a)}
        for n, a in enumerate(angles)
    ]


def said(plan, words):
    return [warning for warning in plan.warnings if words in warning]


@pytest.mark.parametrize(
    ("sea", "vessel", "knots"),
    [
        ({"current_east_ms": 2 * KNOT_MS}, {}, 12),
        ({"current_east_ms": -2 * KNOT_MS}, {}, 8),
        ({"current_north_ms": 6 * KNOT_MS}, {}, 8),
        ({"wave_height_m": 4, "wave_from_deg": 90}, {}, 10 - 0.745 * 4),
        ({"wave_height_m": 4, "wave_from_deg": 270}, {}, 10 - (0.745 - 0.245 * math.pi) * 4),
        ({"wave_height_m": 4}, {}, 10 - (0.745 - 0.245 * math.pi / 2) * 4),
        ({"wave_height_m": 12, "wave_from_deg": 90}, {}, 10 / 3),
        ({"wave_height_m": 4}, {"speed_in_waves": {1: 10, 3: 7, 5: 4}}, 5.5),
        ({"wave_height_m": 4}, {"speed_in_waves": "constant"}, 10),
    ],
)
def test_a_steady_sea_gives_the_speed_that_follows_by_calculation(job, sea, vessel, knots):
    plan = fleetroute.plan(job([site("A", 1)], vessel, **sea))
    assert plan.tmax_h == pytest.approx(DEGREE_NM / knots, rel=1e-3)
    assert plan.forecast.calm_tmax_h == pytest.approx(DEGREE_NM / 10)
    leg = plan.schedule.iloc[1]
    assert leg["speed_over_ground_kn"] == pytest.approx(knots, abs=0.02)
    assert leg["highest_wave_m"] == pytest.approx(sea.get("wave_height_m", math.nan), nan_ok=True)
    assert not plan.warnings


@pytest.mark.parametrize(("peak_kn", "depart_h"), [(3, 0), (3, 4.1), (3, 7.33), (14, 5)])
def test_a_tide_gives_the_hours_and_places_of_an_integrator(job, peak_kn, depart_h):
    def tide_kn(lon, hour):
        return peak_kn * np.sin(2 * np.pi * hour / 12.42 - lon)

    def arrives(hour, nm):
        return nm[0] - DEGREE_NM

    def speed(hour, nm):
        return np.maximum(10 + tide_kn(nm / DEGREE_NM, hour), 0)

    sea = {"current_east_ms": lambda lon, lat, hour: tide_kn(lon, hour) * KNOT_MS}
    plan = fleetroute.plan(job([site("A", 1)], {"depart": depart_h}, np.arange(0, 40, 0.25), **sea))
    true = solve_ivp(speed, (depart_h, 39), [0], events=arrives, dense_output=True, max_step=0.05)
    assert plan.tmax_h - depart_h == pytest.approx(true.t_events[0][0] - depart_h, rel=0.005)
    hours, miles = plan.vessels[0].progress.T
    np.testing.assert_allclose(miles, true.sol(hours)[0], atol=0.4)
    assert bool(said(plan, "cannot stem the current")) == (peak_kn > 10)


def test_the_way_round_an_island_is_what_is_timed(job, tmp_path):
    keys = {"chart": island_chart(tmp_path)}
    sites = [{"name": "A", "lat": 0.05, "lon": 1.5}]
    plan = fleetroute.plan(job(sites, {"end": "start"}, keys=keys, current_north_ms=4 * KNOT_MS))
    track = plan.vessels[0].lonlat
    course, _, length_m = WGS84.inv(*track[:-1].T, *track[1:].T)
    along, across = 4 * np.cos(np.radians(course)), 4 * np.sin(np.radians(course))
    expected_h = (length_m / 1852 / (along + np.sqrt(100 - across**2))).sum()
    assert plan.tmax_h == pytest.approx(expected_h, rel=1e-3)
    assert not shapely.LineString(track).intersects(shapely.box(1, -0.2, 1.4, 0.2))


@pytest.mark.parametrize(("count", "turn"), [*product([7, 24], [1, -1])])
def test_round_a_gyre_the_vessel_goes_with_the_flow(job, count, turn):
    sea = {
        "current_east_ms": lambda lon, lat, hour: -2 * turn * lat,
        "current_north_ms": lambda lon, lat, hour: 2 * turn * lon,
    }
    plan = fleetroute.plan(job(ring(count), {"start": [0, 0.5], "end": "start"}, **sea))
    assert [stop.site for stop in plan.vessels[0].stops] == [f"S{n}" for n in range(count)][::turn]
    assert plan.lower_bound_h <= plan.tmax_h < plan.forecast.calm_tmax_h
    assert "h off Tmax" in format_plan(plan)


@pytest.mark.parametrize(("count", "side"), [*product([3, 9], [1, -1])])
def test_with_a_storm_on_one_side_it_works_the_other_first(job, count, side):
    lons = np.r_[np.linspace(0.3, 0.6, count), -np.linspace(0.3, 0.7, count)]
    sites = [site(f"S{n}", lon, hours=9 / count) for n, lon in enumerate(lons.tolist())]
    sea = {"wave_height_m": lambda lon, lat, hour: 5.0 * (side * lon > 0.15) * (hour < 15)}
    vessel = {"max_wave_m": 3, "speed_in_waves": "constant"}
    plan = fleetroute.plan(job(sites, vessel, np.arange(60), **sea))
    stops = plan.vessels[0].stops
    assert [side * stop.lon > 0 for stop in stops] == [False] * count + [True] * count
    assert not any(stop.wait_h for stop in stops)


def test_work_waits_for_a_window_that_is_long_enough_and_within_the_work_hours(job):
    # Above 30 kn until 5 h, and from 7 h to 21 h.
    knots = np.array([40, 40, 20, 40, 40, 20, 20])
    hours = np.array([0, 4, 6, 8, 20, 22, 99])
    sea = {"wind_north_ms": lambda lon, lat, hour: np.interp(hour, hours, knots) * KNOT_MS}

    def begin_h(work_h, **keys):
        sites = [site("A", 0.1, hours=work_h)]
        plan = fleetroute.plan(job(sites, {"max_wind_kn": 30}, hours, keys, **sea))
        assert said(plan, "sails through wind of up to 40 kn") and said(plan, "waits at sea")
        return plan.tmax_h - work_h

    assert [begin_h(1), begin_h(3)] == pytest.approx([5, 21], abs=1e-3)
    assert begin_h(3, work_hours="02:00-18:00") == pytest.approx(26)


def test_a_line_waits_for_the_waves_anywhere_along_it(job):
    sea = {"wave_height_m": lambda lon, lat, hour: 6.0 * (abs(lon - 0.5) < 0.11) * (hour < 11)}
    plan = fleetroute.plan(job([line("L", 0.1, 0.9)], {"max_wave_m": 3}, [0, 10, 12, 99], **sea))
    (stop,) = plan.vessels[0].stops
    assert stop.arrive_h + stop.wait_h == pytest.approx(11, abs=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_small_jobs_match_brute_force(job, seed):
    """In a tide that is the same everywhere, a leg's time takes only a short integration."""
    rng = np.random.default_rng(seed)
    places, flow = rng.uniform(-0.3, 0.3, (7, 2)), rng.uniform(-2.5, 2.5, 2)
    speeds, latest = (7, 10), rng.uniform(5, 12, 7)
    clock = np.arange(0, 60, 0.01)
    tide = np.sin(clock / 2)

    def finish_h(vessel, tour):
        here, hour = vessel, 0.0
        for goal in tour:
            course, _, length_m = WGS84.inv(*places[here], *places[goal])
            east, north = math.sin(math.radians(course)), math.cos(math.radians(course))
            along, across = tide * (flow @ (east, north)), tide * (flow @ (north, -east))
            made_nm = 0.01 * np.cumsum(along + np.sqrt(speeds[vessel] ** 2 - across**2))
            hour = np.interp(np.interp(hour, clock, made_nm) + length_m / 1852, made_nm, clock)
            if hour > latest[goal]:
                return math.inf
            here, hour = goal, hour + 0.5
        return hour

    best_h = min(
        max(finish_h(0, order[:cut]), finish_h(1, order[cut:]))
        for order, cut in product(permutations(range(2, 7)), range(6))
    )
    sites = [
        {"name": f"S{n}", "lon": places[n, 0], "lat": places[n, 1], "latest": latest[n]}
        for n in range(2, 7)
    ]
    sea = {
        "current_east_ms": lambda lon, lat, hour: flow[0] * np.sin(hour / 2) * KNOT_MS,
        "current_north_ms": lambda lon, lat, hour: flow[1] * np.sin(hour / 2) * KNOT_MS,
    }
    vessels = [
        {"name": f"V{n}", "start": places[n, ::-1].tolist(), "speed_kn": speeds[n]} for n in (0, 1)
    ]
    given = job(sites, hours=np.arange(0, 30, 0.25), keys={"hours_per_site": 0.5}, **sea)
    plan = fleetroute.plan(given | {"vessels": vessels})
    assert plan.optimal and not plan.unvisited
    assert plan.tmax_h == pytest.approx(best_h, rel=0.004)
    greedy = fleetroute.plan(given | {"vessels": vessels, "solver": {"method": "greedy"}})
    assert greedy.lower_bound_h <= plan.tmax_h


def test_limits_hold_on_the_hours_in_the_forecast(job):
    sites = [site("Near", 0.3), site("Far", 0.9)]
    plan = fleetroute.plan(job(sites, {"max_hours": 6}, current_east_ms=-3 * KNOT_MS))
    assert [each.site for each in plan.unvisited] == ["Far"]
    vessel = {"max_hours": 5, "end": [0, 1]}
    assert fleetroute.plan(job(sites, vessel, current_east_ms=3 * KNOT_MS)).tmax_h < 5
    with pytest.raises(InputError, match="in this forecast"):
        fleetroute.plan(job(sites, vessel, current_east_ms=KNOT_MS))


def test_a_file_with_one_time_holds_for_three_hours_and_the_rest_is_calm(job):
    plan = fleetroute.plan(job([site("A", 1)], hours=[0], current_east_ms=-2 * KNOT_MS))
    assert plan.tmax_h == pytest.approx(3 + (DEGREE_NM - 24) / 10, rel=1e-3)
    assert said(plan, "no current for 55% of the fleet's time")


@pytest.mark.parametrize("hours", [(-90, -50), (50, 90)])
def test_a_forecast_that_misses_the_plan_is_refused(job, hours):
    with pytest.raises(InputError, match="holds"):
        fleetroute.plan(job([site("A", 1)], hours=hours, current_east_ms=1))


def test_replan_evaluate_and_route_take_a_forecast(job, tmp_path, monkeypatch):
    sites = [site("A", 0.5), site("B", 1)]
    fair, foul = (job(sites, current_east_ms=kn * KNOT_MS) for kn in (2, -2))
    old = fleetroute.plan(fair)
    new = fleetroute.replan(foul, old, at=3)
    assert new.tmax_h == pytest.approx(3 + (DEGREE_NM - 36) / 8, rel=1e-3)
    assert fleetroute.replan(fair, new, at=4).tmax_h == pytest.approx(4 + 16.108 / 12, rel=1e-3)
    given = fleetroute.evaluate(foul, old.schedule)
    assert given.tmax_h == pytest.approx(DEGREE_NM / 8, rel=1e-3)

    depart = START + timedelta(hours=1)
    passage = fleetroute.route((0, 0), (0, 1), forecast=foul["forecast"], depart=depart, speed_kn=7)
    assert passage.tmax_h == pytest.approx(DEGREE_NM / 5, rel=1e-3)
    command = ["route", "0,0", "0,1", "--forecast", fair["forecast"], "--out", str(tmp_path / "o")]
    for more, status in ([], 2), (["--depart", "2027-05-21T01:00"], 0):
        monkeypatch.setattr("sys.argv", ["fleetroute", *command, *more])
        with pytest.raises(SystemExit) as stop:
            main()
        assert stop.value.code == status
    written = json.loads((tmp_path / "o" / "plan.json").read_text())
    assert written["tmax_h"] == pytest.approx(DEGREE_NM / 12, rel=1e-3)
    assert written["forecast"]["calm_tmax_h"] == pytest.approx(DEGREE_NM / 10, rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_all_rules_hold_together_in_a_forecast_and_after_a_replan(job, seed):
    rng = np.random.default_rng(seed)
    hours, phase = np.arange(0, 150, 2), rng.uniform(0, 6)
    waves_m = 2.2 + 1.5 * np.sin(hours / 5 + phase)
    sea = {
        "wave_height_m": lambda lon, lat, hour: np.interp(hour, hours, waves_m),
        "current_north_ms": lambda lon, lat, hour: np.sin(hour / 2 + lon),
    }
    sites = [each | {"catch": 1, "hours": rng.uniform(0, 2)} for each in ring(9, 0.3)]
    sites[1] |= {"after": "S0", "min_gap_h": 1}
    sites += [line("L", 0.05, 0.25), site("At the start", 0)]
    vessel = {"max_wave_m": 3, "capacity": 4, "max_trip_h": 60, "end": "start"}
    keys = {
        "ports": [site("Port", -0.1, hours=1)],
        "work_hours": "05:00-21:00",
        "solver": {"iterations": 1500},
    }
    given = job(sites, vessel, hours, keys, **sea)
    first = fleetroute.plan(given)
    assert first.tmax_h <= first.forecast.retimed_tmax_h
    assert fleetroute.evaluate(given, first.schedule).tmax_h == pytest.approx(first.tmax_h)
    again = fleetroute.replan(given, first, at=first.tmax_h * rng.uniform(0.1, 0.9))
    assert again.tmax_h <= first.tmax_h + 0.05
    for plan in first, again:
        assert not plan.unvisited and plan.lower_bound_h <= plan.tmax_h
        assert (np.diff(plan.vessels[0].progress, axis=0) > -1e-9).all()
        for stop in plan.vessels[0].stops:
            at_work_h = np.linspace(stop.arrive_h + stop.wait_h, stop.leave_h, 50)
            assert np.interp(at_work_h, hours, waves_m).max() <= 3.001
            assert 5 - 1e-6 <= at_work_h[0] % 24 <= 21 + 1e-6
