"""Whole runs of `plan`, in a fresh copy of the package with an empty cache."""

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


def measure(title, area, copy, repeats=1):
    out, cache = copy / "out", copy / "cache"
    runs = (
        run_fleetroute("plan", area, "--out", out, cache=cache, checkout=copy)
        for _ in range(repeats)
    )
    print("{}: {:.1f} s, {:.0f} MB".format(title, *min(runs)), flush=True)


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        copy, norway, ocean = (Path(scratch, name) for name in ("copy", "norway", "ocean"))
        uncompiled = shutil.ignore_patterns("__pycache__")
        shutil.copytree(HERE.parent / "fleetroute", copy / "fleetroute", ignore=uncompiled)
        norway.mkdir(), ocean.mkdir()
        subprocess.run([sys.executable, "-c", WRITE_JOBS, norway, ocean], cwd=HERE, check=True)
        measure("The example, first run", EXAMPLE, copy)
        measure("The example, later runs", EXAMPLE, copy, repeats=3)
        measure("Norway, no tiles cached", norway / "area.yaml", copy)
        measure("Norway, tiles cached", norway / "area.yaml", copy)
        measure("10,000 sites, no land", ocean / "area.yaml", copy)
