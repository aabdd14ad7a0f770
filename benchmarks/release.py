"""Whole runs of `plan`, beside those of an earlier release. Each has a cache of its own."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import run_fleetroute

HERE = Path(__file__).parent
EXAMPLE = HERE.parent / "configs" / "area.yaml"
# Written by a child, since each run starts out as large as this process.
WRITE_JOBS = """
import sys
from pathlib import Path
import numpy as np
from norway import scattered, write_job

norway, ocean = map(Path, sys.argv[1:])
search = "solver: {time_limit_s: 5}\\n"
write_job(norway, scattered(2020), search)
lonlat = np.random.default_rng(0).uniform((-45, 25), (-40, 30), (10_020, 2))
write_job(ocean, lonlat.round(5), search)
"""


def compare(title, area, checkouts, repeats=1):
    runs = {checkout: [] for checkout in checkouts}
    for _ in range(repeats):
        for checkout, own in runs.items():
            out, cache = checkout / "out" / area.parent.name, checkout / "cache"
            own.append(run_fleetroute("plan", area, "--out", out, cache=cache, checkout=checkout))
    (old_s, old_mb), (new_s, new_mb) = map(min, runs.values())
    print(
        f"{title}: {new_s:.1f} s, {new_mb:.0f} MB; the release {old_s:.1f} s, {old_mb:.0f} MB; "
        f"{new_s / old_s:.2f} of its time, {new_mb / old_mb:.2f} of its memory",
        flush=True,
    )


def fresh_copy(checkout, to):
    uncompiled = shutil.ignore_patterns("__pycache__")
    shutil.copytree(checkout / "fleetroute", to / "fleetroute", ignore=uncompiled)
    return to


def measure(release, folder, *, is_quick):
    checkouts = fresh_copy(release, folder / "old"), fresh_copy(HERE.parent, folder / "new")
    norway, ocean = folder / "norway", folder / "ocean"
    norway.mkdir(), ocean.mkdir()
    subprocess.run([sys.executable, "-c", WRITE_JOBS, norway, ocean], cwd=HERE, check=True)
    compare("The example, first run", EXAMPLE, checkouts)
    compare("The example, later runs", EXAMPLE, checkouts, repeats=3)
    compare("Norway, no tiles cached", norway / "area.yaml", checkouts)
    compare("Norway, tiles cached", norway / "area.yaml", checkouts)
    if not is_quick:
        compare("10,000 sites, no land", ocean / "area.yaml", checkouts)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, help="a checkout of the earlier release")
    parser.add_argument(
        "--keep", type=Path, help="a new folder in which to keep the jobs and plans"
    )
    parser.add_argument("--quick", action="store_true", help="leave out the 10,000 sites")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        measure(options.release, (options.keep or Path(scratch)).resolve(), is_quick=options.quick)
