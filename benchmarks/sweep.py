"""Random jobs on and near the world's shores, each held to an independent route checker.

Every third job is also run backwards with a far site added, which moves the centre of its plane. No
distance may change by more than 1%. Legs under the default settings are also compared with the same
legs at a clearance of 50 m.
"""

import argparse
import sys
import tempfile
import time
import traceback
from pathlib import Path

import numpy as np
import shapely

import fleetroute
from fleetroute.chart.chart import open_chart
from fleetroute.common.geodesy import WGS84, distance_m, split_at_antimeridian
from fleetroute.network.build import build_network
from fleetroute.read.area import ChartSettings
from fleetroute.write.geojson import routes_geojson

sys.path.append(str(Path(__file__).resolve().parent.parent))
from tests.checkers import verify_routes

CLEARANCES_M = [0, 20, 200, 200, 200, 1000]
DEFAULT_M = 200  # left untyped, so that narrows are taken
DETOUR = 1.5
MARGIN = (0.5, 0.1)  # in degrees
FAR_M = 1_500_000
NEGLIGIBLE_M = 1.0


def shore_of(layer, tile):
    """The tile's coastline vertices, without those that cutting made."""
    lonlat = shapely.get_coordinates(layer.pieces(tile))
    return lonlat[(np.abs(lonlat - np.round(lonlat)) > 1e-6).all(axis=1)]


def far_site(origin, azimuth, layer):
    """Inland if it can be, which moves the centre as well and spares a voyage round Cape Horn."""
    choices = [WGS84.fwd(*origin, azimuth + turn, FAR_M)[:2] for turn in range(0, 360, 30)]
    inland = shapely.STRtree(layer.inland).query(shapely.points(choices), "within")[0]
    return np.array(choices[inland[0] if len(inland) else 0])


def random_job(seed, layer):
    """A few positions within a kilometre or so of the shore, some right on it."""
    rng = np.random.default_rng(seed)
    while len(shore := shore_of(layer, rng.choice(np.flatnonzero(layer.occupied)))) < 50:
        pass
    shore = shore[distance_m(rng.choice(shore), shore) < 10 ** rng.uniform(3.3, 5)]
    places = []
    for lon, lat in rng.choice(shore, rng.integers(3, 9)):
        away_m = rng.choice([0, 30, 300, 1500]) * rng.random()
        places.append(WGS84.fwd(lon, lat, rng.uniform(0, 360), away_m)[:2])
    return (
        np.array(places),
        far_site(places[0], rng.uniform(0, 360), layer),
        float(rng.choice(CLEARANCES_M)),
    )


def chart_keys(clearance_m):
    return {} if clearance_m == DEFAULT_M else {"clearance_m": clearance_m}


def detours(voyage):
    """For each leg of a tour, its length in metres and that at a clearance of 50 m."""
    lonlat = np.array([(place.lon, place.lat) for place in (voyage.start, *voyage.stops)])
    chart = open_chart(ChartSettings(clearance_m=50))
    close_m = build_network(chart, lonlat, is_start=np.zeros(len(lonlat), dtype=bool)).distance_m
    sailed_nm = np.diff([0, *(stop.sailed_nm for stop in voyage.stops), voyage.distance_nm])
    return [(1852 * nm, close_m[leg, (leg + 1) % len(lonlat)]) for leg, nm in enumerate(sailed_nm)]


def route_faults(lonlat, clearance_m):
    area = {
        "sites": [{"name": f"S{n}", "lat": p[1], "lon": p[0]} for n, p in enumerate(lonlat[1:])],
        "vessels": [{"name": "V", "start": lonlat[0, ::-1].tolist(), "end": "start"}],
        "chart": chart_keys(clearance_m),
    }
    plan = fleetroute.plan(area)
    if len(plan.unvisited) == len(lonlat) - 1:
        return [], plan.vessels[0]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "routes.geojson"
        path.write_text(routes_geojson(plan), encoding="utf-8")
        # The checker's own land, cut to the route once so that it need not clip continents again.
        near = [
            verify_routes.builtin_land().within_box(
                *(line.min(axis=0) - MARGIN), *(line.max(axis=0) + MARGIN)
            )
            for line in split_at_antimeridian(plan.vessels[0].lonlat)
        ]
        faults = verify_routes.verify(path, verify_routes.Land(np.concatenate(near)), clearance_m)
    return faults, plan.vessels[0]


def distance_faults(lonlat, far, clearance_m):
    chart = open_chart(ChartSettings(**chart_keys(clearance_m)))
    is_start = np.arange(len(lonlat)) == 0
    alone = build_network(chart, lonlat, is_start=is_start).distance_m
    backwards = np.vstack([far, lonlat[::-1]])
    moved = build_network(chart, backwards, is_start=np.r_[False, is_start[::-1]]).distance_m
    moved = moved[:0:-1, :0:-1]
    differing = np.argwhere(~np.isclose(moved, alone, rtol=0.01, atol=NEGLIGIBLE_M))
    return [f"{a}-{b} is {alone[a, b]:.1f} m, then {moved[a, b]:.1f} m" for a, b in differing[:1]]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, default=300)
    options = parser.parse_args()
    (layer,) = open_chart(ChartSettings()).layers

    failed = sites = visited = 0
    legs = []
    for seed in range(options.first, options.first + options.jobs):
        lonlat, far, clearance_m = random_job(seed, layer)
        began = time.perf_counter()
        try:
            faults, voyage = route_faults(lonlat, clearance_m)
            own = detours(voyage) if clearance_m == DEFAULT_M and voyage.stops else []
            legs += own
            for length_m, close_m in own:
                if length_m > DETOUR * close_m:
                    print(f"  a leg of {length_m:.0f} m is {close_m:.0f} m at 50 m")
            faults += distance_faults(lonlat, far, clearance_m) if seed % 3 == 0 else []
            sites, visited = sites + len(lonlat) - 1, visited + len(voyage.stops)
        except Exception:
            faults = [traceback.format_exc(limit=-4)]
        seconds = time.perf_counter() - began
        failed += bool(faults)
        place = f"{lonlat[0, 1]:.3f}, {lonlat[0, 0]:.3f}"
        print(
            f"{seed} at {place}, {clearance_m:g} m, {seconds:.1f} s:", *faults or ["ok"], flush=True
        )
    print(f"{options.jobs} jobs, {visited} of {sites} sites visited, {failed} jobs with a fault")
    extra_m = [length_m - close_m for length_m, close_m in legs if length_m > DETOUR * close_m]
    print(
        f"{len(extra_m)} of {len(legs)} legs with default settings are over {DETOUR} times as long "
        f"as at 50 m, by at most {max(extra_m, default=0) / 1852:.1f} nm"
    )
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
