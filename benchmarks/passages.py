"""The whole `route` command on each passage of a CSV file, with no tiles cached."""

import csv
import os
import sys
import tempfile
from pathlib import Path

from norway import forget_tiles
from timing import run_fleetroute

if __name__ == "__main__":
    with Path(sys.argv[1]).open(encoding="utf-8") as file, tempfile.TemporaryDirectory() as folder:
        os.environ["FLEETROUTE_CACHE_DIR"] = folder
        run_fleetroute("route", "68.2,14.6", "68.1,14.4", "--out", folder)  # index and compile
        for row in csv.DictReader(file):
            forget_tiles()
            ends = [f"{row[f'{end}_lat']},{row[f'{end}_lon']}" for end in ("from", "to")]
            seconds, megabytes = run_fleetroute("route", *ends, "--out", folder)
            print(f"{row['name']:16}{seconds:5.1f} s {megabytes:5.0f} MB", flush=True)
