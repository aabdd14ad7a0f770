"""The time and memory to reduce a made-up country's extract, against a bare pass by pyosmium."""

import argparse
import os
import random
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import islice
from pathlib import Path

import osmium
from timing import timed

from fleetroute.chart.cache import Cache
from fleetroute.chart.sources.seamarks.reduce import read_seamarks

LARGEST_ID = 12 * 10**9  # as in OpenStreetMap, where it decides the size of an index of ids
NODES_IN_BLOCK = 1000  # each has a rock, a reef, 20 trees, 10 roads, 100 houses and 5 lakes
LINES_IN_CHUNK = 100_000


def node_lines(blocks, step):
    draw = random.Random(0).random
    tags = ["seamark:type=rock", *["natural=tree"] * 20, *[""] * (NODES_IN_BLOCK - 21)]
    for block in range(blocks):
        lon, lat = 5 + 10 * draw(), 58 + 10 * draw()
        for number, tag in enumerate(tags, block * NODES_IN_BLOCK + 1):
            yield f"n{number * step} T{tag} x{lon + draw() / 200:.7f} y{lat + draw() / 200:.7f}\n"


def way_lines(blocks, step):
    shapes = [
        ("natural=reef", [30, 31, 32, 30]),
        *[("natural=water", [n, n + 1, n + 2, n]) for n in range(40, 90, 10)],
        *[("highway=residential", range(n, n + 50)) for n in range(100, 600, 50)],
        *[("building=house", [n, n + 1, n + 2, n + 3, n]) for n in range(600, 1000, 4)],
    ]
    for block in range(blocks):
        for number, (tag, nodes) in enumerate(shapes, block * len(shapes) + 1):
            refs = ",".join([f"n{(block * NODES_IN_BLOCK + n) * step}" for n in nodes])
            yield f"w{number} T{tag} N{refs}\n"


def write_extract(path, nodes):
    """By way of the text format OPL, which is quicker than to hand over each object."""
    blocks, step = nodes // NODES_IN_BLOCK, LARGEST_ID // nodes
    with osmium.SimpleWriter(path) as writer:
        for lines in (node_lines(blocks, step), way_lines(blocks, step)):
            while chunk := "".join(islice(lines, LINES_IN_CHUNK)).encode():
                with osmium.io.Reader(osmium.io.FileBuffer(chunk, "opl")) as reader:
                    osmium.apply(reader, writer)


def bare_pass(path):
    """Decodes every object, and hands only the rocks to Python."""
    return sum(
        1 for _ in osmium.FileProcessor(path).with_filter(osmium.filter.KeyFilter("seamark:type"))
    )


def reduce(path):
    return len(read_seamarks(path, Cache()).marks.shapes)


def measured(work, path):
    began = time.process_time()
    seconds, found = timed(lambda: work(path))
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_per_unit / 1e6
    return seconds, time.process_time() - began, peak_mb, found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("nodes", type=int, nargs="?", default=20_000_000)
    nodes = parser.parse_args().nodes
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FLEETROUTE_CACHE_DIR"] = folder
        path = Path(folder, "extract.osm.pbf")
        with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:  # each has its own peak
            pool.submit(write_extract, path, nodes).result()
            print(f"{nodes:,} nodes in {path.stat().st_size / 1e6:.0f} MB")
            print("work        seconds  of CPU      MB    found")
            for name, work in (("bare pass", bare_pass), ("reduce", reduce), ("cached", reduce)):
                seconds, cpu_s, peak_mb, found = pool.submit(measured, work, path).result()
                print(f"{name:10} {seconds:8.2f} {cpu_s:7.2f} {peak_mb:7.0f} {found:8,}")


if __name__ == "__main__":
    main()
