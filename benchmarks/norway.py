"""A whole country: preparing Norway's chart against plain shapely, and planning along its coast."""

import argparse
import csv
import os
import shutil
import tempfile
from pathlib import Path

import numpy as np
import shapely
from timing import run_fleetroute, timed

from fleetroute.chart import tiles
from fleetroute.chart.cache import Cache
from fleetroute.chart.chart import open_chart
from fleetroute.chart.plane import Plane
from fleetroute.chart.sources import coastline
from fleetroute.read.area import ChartSettings
from fleetroute.water.charted_area import ChartedArea

NORWAY = (2.0, 57.0, 32.0, 72.0)
PLANE = Plane(17.0, 64.5)
# Latitude and longitude along the outer coast, from the Skagerrak to Varanger.
COAST = [
    (59.0, 10.3), (57.95, 7.5), (58.9, 5.4), (60.4, 4.8), (62.1, 5.0), (63.7, 8.6), (64.9, 10.9),
    (66.5, 12.5), (68.0, 13.6), (69.3, 16.5), (70.3, 19.8), (71.1, 25.5), (70.4, 31.2),
]  # fmt: skip


def forget_tiles():
    shutil.rmtree(Cache().folder / "tiles", ignore_errors=True)


def prepare_chart():
    charted = ChartedArea(open_chart(ChartSettings()), PLANE)
    charted.widen(tiles.tiles_near(np.add(NORWAY, (0.5, 0.5, -0.5, -0.5)), 0.0)[1])
    return charted.water()


def plainly_grown(land):
    # The quicker kind of simplify, to be fair to shapely.
    grown = shapely.union_all(shapely.buffer(land, 230))
    return shapely.simplify(grown, 20, preserve_topology=False)


def chart_against_shapely():
    forget_tiles()
    cold_s, _ = timed(prepare_chart)
    warm_s, _ = timed(prepare_chart, repeats=2)
    land = shapely.get_parts(shapely.clip_by_rect(coastline.OSM.read().land, *NORWAY))
    land = shapely.transform(land, PLANE.project)
    plain_s, _ = timed(lambda: plainly_grown(land))
    print(f"{shapely.get_num_coordinates(land).sum():,} vertices; plain shapely {plain_s:.1f} s")
    print(f"No tiles cached: {cold_s:.1f} s, {plain_s / cold_s:.1f} times as fast")
    print(f"From the cache: {warm_s:.1f} s, {plain_s / warm_s:.1f} times as fast")


def scattered(count):
    """Positions along the coast, all in the water, among the skerries and off them."""
    rng, coast = np.random.default_rng(0), np.array(COAST)
    chart = open_chart(ChartSettings())
    along = rng.uniform(0, len(coast) - 1, 4 * count + 120)
    lat, lon = (np.interp(along, range(len(coast)), column) for column in coast.T)
    places = np.column_stack([lon, lat]) + rng.normal(0, (0.4, 0.15), (len(along), 2))
    tile = tiles.tiles_near(np.tile(places, 2), 0.0)[1]
    afloat = np.ones(len(places), dtype=bool)
    for number in np.unique(tile):
        own = np.flatnonzero(tile == number)
        land = shapely.STRtree(chart.layers[0].pieces(number))
        afloat[own[land.query(shapely.points(places[own]), "intersects")[0]]] = False
    return places[afloat][:count].round(5)


def write_job(folder, lonlat, settings=""):
    """The first 20 positions are the starts of vessels, and the rest are sites."""
    starts, sites = np.split(lonlat[:, ::-1], [20])
    with (folder / "sites.csv").open("w", newline="") as file:
        rows = [(f"S{number}", *site) for number, site in enumerate(sites)]
        csv.writer(file).writerows([("name", "lat", "lon"), *rows])
    vessels = "".join(f"  - {{name: V{n}, start: {at.tolist()}}}\n" for n, at in enumerate(starts))
    (folder / "area.yaml").write_text(f"sites: sites.csv\nvessels:\n{vessels}{settings}")
    return folder / "area.yaml"


def plans(folder):
    for site_count in (200, 2000):
        area = write_job(folder, scattered(20 + site_count))
        forget_tiles()
        seconds, megabytes = run_fleetroute("plan", area, "--out", folder / str(site_count))
        print(
            f"{site_count} sites, no tiles cached: {seconds:.0f} s, {megabytes:.0f} MB", flush=True
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["chart", "plans"])
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the cache and plans")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        os.environ["FLEETROUTE_CACHE_DIR"] = str(folder / "cache")
        # Index the world and compile, which happen once and are no part of either measure.
        run_fleetroute("plan", Path(__file__).parent.parent / "configs/area.yaml", "--out", scratch)
        chart_against_shapely() if options.part == "chart" else plans(folder)
