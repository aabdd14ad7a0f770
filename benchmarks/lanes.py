"""What traffic lanes cost: a fleet job across the Dover Strait, with and without them."""

import argparse
import json
import resource
import tempfile
from pathlib import Path

import numpy as np
import shapely
from timing import run_fleetroute

# Longitude first. It keeps a mile or more off both coasts.
STRAIT = shapely.Polygon(
    [(0.7, 50.8), (1.05, 50.87), (1.45, 51.1), (1.6, 51.35), (2.2, 51.35), (2.2, 51.1),
     (1.75, 51.0), (1.5, 50.88), (1.48, 50.5), (0.7, 50.5)]
)  # fmt: skip
HARBOURS = {
    "Dover": [51.105, 1.35],
    "Ramsgate": [51.32, 1.44],
    "Calais": [50.98, 1.82],
    "Boulogne": [50.74, 1.56],
}


def dover_job(schemes, site_count, *, lanes):
    """A vessel from each harbour and back. The sites are anywhere, in the lanes too."""
    places = np.random.default_rng(0).uniform(*np.reshape(STRAIT.bounds, (2, 2)), (10**5, 2))
    places = places[shapely.contains_xy(STRAIT, places)][:site_count].round(5).tolist()
    return {
        "sites": [{"name": f"S{n}", "lat": lat, "lon": lon} for n, (lon, lat) in enumerate(places)],
        "vessels": [{"name": name, "start": at, "end": at} for name, at in HARBOURS.items()],
        "chart": {"seamarks": [str(path.resolve()) for path in schemes], "lanes": lanes},
    }


def measure(folder, job, repeats):
    """The least seconds on the clock and of the processors. A first run fills the caches."""
    (area := folder / "job.yaml").write_text(json.dumps(job))
    runs = []
    for _ in range(1 + repeats):
        before_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        clock_s, _ = run_fleetroute("plan", area, "--out", folder)
        runs.append((clock_s, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before_s))
    seconds = np.min(runs[1:], axis=0)
    plan = json.loads((folder / "plan.json").read_text(encoding="utf-8"))
    print(
        f"lanes: {json.dumps(job['chart']['lanes'])}: {seconds[0]:.1f} s, CPU {seconds[1]:.1f} s; "
        f"Tmax {plan['tmax_h']:.2f} h, bound {plan['lower_bound_h']:.2f} h, "
        f"{len(plan['unvisited'])} sites unvisited",
        flush=True,
    )
    return seconds


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("schemes", type=Path, nargs="+", help="seamark files with the schemes")
    parser.add_argument("--sites", type=int, default=200)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        jobs = (dover_job(options.schemes, options.sites, lanes=lanes) for lanes in (False, True))
        without, with_lanes = (measure(Path(scratch), job, options.repeats) for job in jobs)
    print("{:.2f} times as long, and {:.2f} times the CPU".format(*with_lanes / without))
