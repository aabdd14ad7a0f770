"""Gaps to the best known Tmax, with PyVRP beside fleetroute if asked.

FOLDER holds best_known.csv and instances/NAME.csv. PyVRP runs once on each core at the same time,
and its best run counts.
"""

import argparse
import resource
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from fleet_peers import by_pyvrp
from instances import LAST_DIGIT, name_of, read_instance, read_rows
from records import record_line
from timing import timed

import fleetroute
from fleetroute.common.compiled import core_count


def peer_gap(peer, instance, seconds):
    with ProcessPoolExecutor(core_count(), get_context("spawn")) as pool:
        runs = pool.map(partial(peer, instance, seconds), range(core_count()))
        return min(map(instance.gap, runs))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help="such as md20 or rat783-10; default: by size")
    parser.add_argument("--max-nodes", type=int, default=1200)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--peers", action="store_true")
    parser.add_argument("--records", type=Path, help="a file for tours that beat the best known")
    options = parser.parse_args()
    rows = read_rows(options.folder)
    if options.names:
        rows = [row for row in rows if name_of(row) in options.names]
    else:
        rows = [r for r in rows if r["trivial"] == "no" and int(r["nodes"]) <= options.max_nodes]

    fleetroute.assign(np.random.default_rng(0).random((40, 40)), starts=[0, 0], iterations=1)
    gaps, records = {"one depot": [], "several depots": []}, []
    for row in rows:
        instance = read_instance(options.folder, row)
        ends = {"starts": instance.starts, "ends": instance.starts}
        limits = {"time_limit_s": options.seconds, "seed": options.seed}
        seconds, result = timed(partial(fleetroute.assign, instance.distance, **ends, **limits))
        gap = instance.gap(result.tours)
        gaps["one depot" if instance.depots == 1 else "several depots"].append(gap)
        line = f"{instance.name:12}{seconds:6.2f} s  fleetroute {gap:+.2%}"
        if options.peers:
            line += f"  PyVRP {peer_gap(by_pyvrp, instance, options.seconds):+.2%}"
        print(line, flush=True)
        if instance.longest(result.tours) < instance.best_known - LAST_DIGIT:
            records.append(record_line(instance.name, result.tours))

    for kind, own in gaps.items():
        if own:
            print(f"{len(own)} rows with {kind}: mean {np.mean(own):+.2%}, worst {max(own):+.2%}")
    print(f"Peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000:.0f} MB")
    if options.records:
        options.records.write_text("".join(records), encoding="utf-8")


if __name__ == "__main__":
    main()
