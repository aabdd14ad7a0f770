"""Whole jobs from their area files, each held to the two independent checkers.

If their folder has a known.csv, Tmax is compared with that. With --pyvrp, PyVRP plans the job too,
on the same distances and in the same time, under each limit on Tmax that is given.
"""

import argparse
import csv
import json
import sys
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from timing import run_fleetroute

from fleetroute.common.compiled import core_count
from fleetroute.job.job import build_job
from fleetroute.job.problem import fleet_problem
from fleetroute.read.area import load_area
from fleetroute.solver.solution import evaluate

sys.path.insert(0, str(Path(__file__).parent.parent))
from tests.checkers import verify_plan, verify_routes

UNITS = 1000  # to an hour and to a mile; PyVRP takes whole numbers


def by_pyvrp(problem, tmax_h, seconds, seed):
    """Tmax of the shortest plan within `tmax_h`: a group for each line, and ports to reload at."""
    import pyvrp

    depots = sorted({*problem.start.tolist(), *problem.end.tolist(), *problem.ports.tolist()})
    nodes = np.column_stack([problem.sites, problem.twin[problem.sites]]).ravel().tolist()
    work_h = problem.service + problem.line / problem.work_speed[0]
    distance = problem.distance * (1 - np.eye(len(problem.distance)))
    clients = [
        pyvrp.Client(
            node,
            pickup=[int(problem.catch[node])],
            service_duration=int(np.ceil(UNITS * work_h[node])),
            required=False,
            group=number // 2,
        )
        for number, node in enumerate(nodes)
    ]
    vessels = [
        pyvrp.VehicleType(
            capacity=[int(capacity)],
            start_depot=depots.index(start),
            end_depot=depots.index(end),
            shift_duration=int(UNITS * tmax_h),
            reload_depots=[depots.index(port) for port in problem.ports],
        )
        for start, end, capacity in zip(problem.start, problem.end, problem.capacity, strict=True)
    ]
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0)] * len(distance),
        clients,
        [pyvrp.Depot(node) for node in depots],
        vessels,
        [np.rint(UNITS * distance).astype(int)],
        [np.ceil(UNITS * distance / problem.speed[0]).astype(int)],
        [pyvrp.ClientGroup([first, first + 1]) for first in range(0, len(nodes), 2)],
    )
    with warnings.catch_warnings(action="ignore"):
        found = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed).best
    tours = [[] for _ in vessels]
    for route in found.routes():
        tours[route.vehicle_type()] = [(nodes if s.is_client() else depots)[s.idx] for s in route][
            1:-1
        ]
    return evaluate(problem, tours).tmax if found.is_feasible() else np.inf


def beside_pyvrp(path, limits_h):
    area = load_area(path)
    problem, seconds = fleet_problem(build_job(area)), area.solver.time_limit_s
    limits_h = np.resize(limits_h, max(len(limits_h), core_count())).tolist()
    with ProcessPoolExecutor(core_count(), get_context("spawn")) as pool:
        runs = pool.map(
            partial(by_pyvrp, problem), limits_h, [seconds] * len(limits_h), range(len(limits_h))
        )
        for limit_h, tmax_h in zip(limits_h, runs, strict=True):
            print(
                f"  PyVRP within {limit_h:g} h:",
                f"{tmax_h:.1f} h" if tmax_h < np.inf else "no plan",
            )


def describe(path, plan):
    stops = [stop for vessel in plan["vessels"] for stop in vessel["stops"]]
    between_nm = plan["total_distance_nm"] - sum(stop.get("line_nm") or 0 for stop in stops)
    text = (
        f"{len(stops)} of {len(stops) + len(plan['unvisited'])} sites, Tmax {plan['tmax_h']:.2f} h"
    )
    if (known := path.with_name("known.csv")).exists():
        known_h = {
            row["name"]: row["tmax_h"] for row in csv.DictReader(known.read_text().splitlines())
        }
        text += f" ({plan['tmax_h'] / float(known_h[path.stem]) - 1:+.2%})"
    return f"{text}, bound {plan['lower_bound_h']:.1f} h, {between_nm:,.0f} nm between sites"


def faults_of(path, folder):
    faults = verify_plan.verify(
        path, json.loads((folder / "plan.json").read_text(encoding="utf-8"))
    )
    if load_area(path).chart.land == "osm":
        faults += verify_routes.verify(folder / "routes.geojson", verify_routes.builtin_land(), 200)
    return faults


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("areas", nargs="+", type=Path)
    parser.add_argument("--pyvrp", nargs="+", type=float, metavar="TMAX_H")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the plans")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folders = {path: (options.keep or Path(scratch)) / path.stem for path in options.areas}
        # All runs come first, since a child process starts out as large as this one.
        costs = {path: run_fleetroute("plan", path, "--out", out) for path, out in folders.items()}
        for path, folder in folders.items():
            plan = json.loads((folder / "plan.json").read_text(encoding="utf-8"))
            faults = faults_of(path, folder)
            seconds, megabytes = costs[path]
            print(
                f"{path.stem}: {describe(path, plan)}; {seconds:.0f} s, {megabytes:.0f} MB; ",
                end="",
            )
            print(*faults or ["no fault"], sep="; ", flush=True)
            if options.pyvrp:
                beside_pyvrp(path, options.pyvrp)


if __name__ == "__main__":
    main()
