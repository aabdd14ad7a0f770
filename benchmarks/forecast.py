"""200 sites and 5 vessels off Washington, with the RTOFS currents and without."""

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np
from timing import run_fleetroute


def measure(forecast, folder):
    places = np.random.default_rng(0).uniform((46.8, -126.5), (48.4, -124.9), (205, 2)).round(4)
    job = {
        "depart": "2024-10-28T06:00",
        "hours_per_site": 0.5,
        "sites": [{"name": f"S{n}", "lat": a, "lon": b} for n, (a, b) in enumerate(places[5:])],
        "vessels": [{"name": f"V{n}", "start": at} for n, at in enumerate(places[:5].tolist())],
    }
    runs = []
    for name, keys in ("calm", {}), ("forecast", {"forecast": str(forecast.resolve())}):
        area, out = folder / f"{name}.yaml", folder / name
        area.write_text(json.dumps(job | keys | {"solver": {"iterations": 100}}))
        run_fleetroute("plan", area, "--out", out)  # compiles, and fills the cache
        area.write_text(json.dumps(job | keys))
        runs.append(run_fleetroute("plan", area, "--out", out))
    (calm_s, _), (seconds, megabytes) = runs
    plan = json.loads((out / "plan.json").read_text())
    print(f"{seconds:.1f} s, {megabytes:.0f} MB: {seconds / calm_s:.2f} times the calm job's time")
    print(f"Tmax {plan['tmax_h']} h;", plan["forecast"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("forecast", type=Path, help="an RTOFS file that starts on 2024-10-28")
    with tempfile.TemporaryDirectory() as scratch:
        measure(parser.parse_args().forecast, Path(scratch))
