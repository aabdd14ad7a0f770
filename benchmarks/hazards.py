"""What depth costs: plans over a grid and in an S-57 cell, against the same with land alone."""

import argparse
import csv
import json
import shutil
import tempfile
from pathlib import Path

import netCDF4
import numpy as np
import pyogrio
import shapely
from timing import run_fleetroute

VESSELS, SITES = 4, 40


def deep_cells(grid):
    """Longitudes and latitudes on the shelf, where routes meet the shallows."""
    with netCDF4.Dataset(grid) as file:
        heights = file["z"][:]
        row, column = np.nonzero((heights < -50) & (heights > -200))
        return np.column_stack([file["longitude"][:][column], file["latitude"][:][row]])


def deep_areas(cell):
    areas = pyogrio.read_dataframe(cell, layer="DEPARE", where="DRVAL1 > 9")
    return shapely.get_coordinates(areas.sample_points(20, rng=0).to_numpy())


def write_job(folder, places, chart):
    chosen = np.random.default_rng(0).choice(places, VESSELS + SITES, replace=False)
    starts, sites = np.split(chosen[:, ::-1].round(5), [VESSELS])
    with (folder / "sites.csv").open("w", newline="") as file:
        rows = [(f"S{number}", *site) for number, site in enumerate(sites)]
        csv.writer(file).writerows([("name", "lat", "lon"), *rows])
    vessels = [{"name": f"V{number}", "start": at.tolist()} for number, at in enumerate(starts)]
    job = {"sites": "sites.csv", "vessels": vessels, "chart": chart}
    (folder / "job.yaml").write_text(json.dumps(job))
    return folder / "job.yaml"


def cold_and_warm(area, cache):
    for tiles in cache.glob("*/tiles"):
        shutil.rmtree(tiles)
    return [run_fleetroute("plan", area, "--out", area.parent, cache=cache) for _ in range(2)]


def compare(folder, cache, places, depth):
    alone = cold_and_warm(write_job(folder, places, {"land": "osm"}), cache)
    both = cold_and_warm(write_job(folder, places, {"land": "osm"} | depth), cache)
    for state, (land_s, land_mb), (depth_s, depth_mb) in zip(
        ("no tiles cached", "cached"), alone, both, strict=True
    ):
        print(
            f"{Path(depth['depth']).name}, {state}: land alone {land_s:.1f} s, {land_mb:.0f} MB; "
            f"with depth {depth_s:.1f} s, {depth_mb:.0f} MB; {depth_s / land_s:.1f} times as long",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path, help="an ETOPO 2022 grid (.nc) or an S-57 cell (.000)")
    parser.add_argument("min_depth_m", type=float)
    parser.add_argument("--cache", type=Path, help="a cache to reuse; its tiles are deleted")
    options = parser.parse_args()
    source = options.source.resolve()
    with tempfile.TemporaryDirectory() as scratch:
        cache = options.cache or Path(scratch) / "cache"
        if not options.cache:  # index the world and compile, which are no part of either measure
            example = Path(__file__).parent.parent / "configs/area.yaml"
            run_fleetroute("plan", example, "--out", scratch, cache=cache)
        places = deep_cells(source) if source.suffix == ".nc" else deep_areas(source)
        depth = {"depth": str(source), "min_depth_m": options.min_depth_m}
        compare(Path(scratch), cache, places, depth)
