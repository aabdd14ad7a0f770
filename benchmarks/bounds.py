"""How far the lower bound lies below the best known values of min-max benchmarks.

python benchmarks/bounds.py FOLDER [--max-nodes N]

FOLDER holds best_known.csv and instances/NAME.csv. Fails if a bound is above a best known value,
or misses one that is only the round trip to the farthest node.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
from instances import LAST_DIGIT, read_instance, read_rows
from timing import timed

from fleetroute.solver.bound.lower_bound import LowerBound
from fleetroute.solver.problem import make_problem


def problem_of(instance):
    sites = range(instance.depots, len(instance.distance))
    return make_problem(instance.distance, sites=sites, start=instance.starts, end=instance.starts)


def lower_bound(problem):
    bound = LowerBound(problem)
    bound.tighten(bound.most_sites)
    return bound.tmax(bound.most_sites)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--max-nodes", type=int, default=sys.maxsize)
    arguments = parser.parse_args()
    rows = [row for row in read_rows(arguments.folder) if int(row["nodes"]) <= arguments.max_nodes]
    lower_bound(make_problem(np.ones((3, 3)), sites=[1, 2], start=[0]))  # load the kernels
    gaps, faults = [], 0
    for row in rows:
        problem, best = problem_of(read_instance(arguments.folder, row)), float(row["best_known"])
        seconds, bound = timed(lambda problem=problem: lower_bound(problem))
        is_trivial = row["trivial"] == "yes"
        faults += bound > best + LAST_DIGIT or (is_trivial and bound < best - LAST_DIGIT)
        if not is_trivial:
            gaps.append(1 - bound / best)
            print(f"{row['instance']:9}{len(problem.start):3} {gaps[-1]:7.2%} {seconds:6.2f} s")
    print(f"{len(gaps)} rows: mean gap {np.mean(gaps):.2%}, worst {max(gaps):.2%}")
    print(f"{len(rows) - len(gaps)} trivial rows; {faults} faults in all")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
