"""A fleet's job at a made-up traffic scheme, judged by brute force and by its headings."""

from datetime import timedelta
from itertools import pairwise, permutations

import numpy as np
import pytest
import shapely

import fleetroute
from tests.forecasts import START, write_forecast
from tests.osm_files import write_json
from tests.schemes import PLANE, as_osm, at, site, two_lanes, unlawful_m

SPEEDS_KN = {"Terna": 10, "Alka": 7}
STARTS = {"Terna": (15_000, -2500), "Alka": (-6000, 7000)}


@pytest.fixture(scope="module", params=range(2))
def area(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("scheme") / "scheme.json"
    write_json(path, as_osm(two_lanes().values()).sorted())
    places = np.random.default_rng(request.param).uniform(-1, 1, (5, 2)) * (13_000, 6000)
    return {
        "vessels": [
            {"name": name, "start": at(xy), "end": at(xy), "speed_kn": SPEEDS_KN[name]}
            for name, xy in STARTS.items()
        ],
        "sites": [site(f"Site {number}", xy) for number, xy in enumerate(places)],
        "chart": {"land": "none", "seamarks": str(path)},
        "solver": {"iterations": 500},
    }


def unlawful_in(plan):
    tracks = [vessel.lonlat for vessel in plan.vessels if len(vessel.lonlat) > 1]
    assert tracks and not plan.unvisited
    return sum(unlawful_m(shapely.LineString(PLANE.xy(track))) for track in tracks)


def test_the_plan_is_the_best_over_the_matrix_and_the_bound_is_not_above_it(area):
    table = fleetroute.distances(area).stack().to_dict()

    def hours(vessel, sites):
        return sum(table[leg] for leg in pairwise([vessel, *sites, vessel])) / SPEEDS_KN[vessel]

    best_h = min(
        max(hours("Terna", order[:cut]), hours("Alka", order[cut:]))
        for order in permutations(each["name"] for each in area["sites"])
        for cut in range(len(order) + 1)
    )
    plan = fleetroute.plan(area)
    assert plan.optimal and plan.tmax_h == pytest.approx(best_h)
    assert fleetroute.evaluate(area, plan.schedule).tmax_h == pytest.approx(best_h)
    greedy = fleetroute.plan(area | {"solver": {"method": "greedy"}})
    assert max(plan.lower_bound_h, greedy.lower_bound_h) <= best_h + 1e-9
    assert unlawful_in(plan) == unlawful_in(greedy) == 0


def test_a_replan_keeps_the_lanes(area):
    plan = fleetroute.plan(area)
    more = area | {"sites": [*area["sites"], site("Added", (9000, -2500))]}
    assert unlawful_in(fleetroute.replan(more, plan, at=plan.tmax_h / 3)) == 0


def test_a_current_against_the_flow_tempts_no_vessel_the_wrong_way(area, tmp_path):
    current = write_forecast(
        tmp_path / "current.nc",
        lons=np.arange(4.5, 5.5, 0.05),
        lats=np.arange(59.8, 60.2, 0.01),
        start=START,
        hours=[0, 48],
        current_east_ms=lambda lon, lat, _: np.sign(lat - 60),
    )
    plan = fleetroute.plan(area | {"forecast": str(current), "depart": START + timedelta(hours=1)})
    assert unlawful_in(plan) == 0 and plan.lower_bound_h <= plan.tmax_h
