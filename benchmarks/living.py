"""Commercial jobs beside PyVRP, each held to the two independent checkers.

FOLDER holds the area files and known.csv. PyVRP gets the same distances and the same time, once on
each core, and its best run counts. For day boats it takes each boat's day as a vehicle, and the
time is shared by a search for the least Tmax. A gap above 0 is worse than the best known.
"""

import argparse
import csv
import json
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from jobs import faults_of
from timing import run_fleetroute

from fleetroute.common.compiled import core_count
from fleetroute.job.job import build_job
from fleetroute.job.problem import fleet_problem
from fleetroute.read.area import load_area
from fleetroute.solver.solution import evaluate

UNITS = 10_000  # to an hour, a mile and a unit of catch or money; PyVRP takes whole numbers
FAR = 2**36
FREE_MILES = 20  # to a unit of value
ROUNDS = 3  # of the search for Tmax


def whole(amount, rounding=np.rint):
    return rounding(np.minimum(UNITS * np.asarray(amount), FAR)).astype(int).tolist()


def pyvrp_data(problem, outings):
    """`outings` has a vessel, and when it may leave and must be back, for each vehicle."""
    import pyvrp

    depots = sorted({*problem.start.tolist(), *problem.end.tolist(), *problem.ports.tolist()})
    # With no cost by the mile PyVRP has nothing to steer by, so miles get a slight one.
    is_free = not (problem.by_money and problem.cost_per_distance.any())
    clients = [
        pyvrp.Client(
            node,
            pickup=[whole(problem.catch[node])],
            service_duration=whole(problem.service[node], np.ceil),
            tw_early=whole(problem.earliest[node]),
            tw_late=whole(problem.latest[node]),
            prize=0 if is_required else whole(problem.value[node] * (FREE_MILES if is_free else 1)),
            required=is_required,
        )
        for node in problem.sites.tolist()
        for is_required in [node in problem.required]
    ]
    kinds = [
        (speed, own.tobytes())
        for speed, own in zip(problem.speed, problem.is_equipped, strict=True)
    ]
    profiles, distances, durations = list(dict.fromkeys(kinds)), [], []
    for vessel in map(kinds.index, profiles):
        distance = np.where(problem.is_equipped[vessel], problem.distance, 1e4)
        np.fill_diagonal(distance, 0)
        distances.append(np.array(whole(distance)))
        durations.append(np.array(whole(distance / problem.speed[vessel], np.ceil)))
    vehicles = [
        pyvrp.VehicleType(
            capacity=[whole(problem.capacity[vessel])],
            start_depot=depots.index(problem.start[vessel]),
            end_depot=depots.index(problem.end[vessel]),
            fixed_cost=whole(problem.cost_if_used[vessel]),
            tw_early=whole(opens),
            tw_late=whole(closes),
            max_distance=whole(problem.max_range[vessel]),
            unit_distance_cost=1 if is_free else int(problem.cost_per_distance[vessel]),
            profile=profiles.index(kinds[vessel]),
            reload_depots=[depots.index(port) for port in problem.ports if problem.by_money],
        )
        for vessel, opens, closes in outings
    ]
    # A port's hours are added to the way there.
    for duration in durations:
        for port in problem.ports:
            duration[:, port] += whole(problem.service[port], np.ceil)
        np.fill_diagonal(duration, 0)
    places = [pyvrp.Location(0, 0)] * len(problem.distance)
    harbours = [pyvrp.Depot(node) for node in depots]
    return pyvrp.ProblemData(places, clients, harbours, vehicles, distances, durations), depots


def by_pyvrp(problem, seconds, seed, tmax_h=np.inf):
    """The score of its plan by fleetroute's rules, or inf."""
    import pyvrp

    outings = [(vessel, 0.0, hours) for vessel, hours in enumerate(problem.max_duration)]
    if not problem.by_money:
        outings = [
            (vessel, max(opens, 0.0), min(closes, tmax_h))
            for vessel, row in enumerate(problem.outings)
            for opens, closes in problem.shifts[row]
            if closes > 0 and opens < tmax_h
        ]
    data, depots = pyvrp_data(problem, outings)
    with warnings.catch_warnings(action="ignore"):
        found = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed).best
    tours = [[] for _ in problem.start]
    for route in sorted(found.routes(), key=lambda route: route.vehicle_type()):
        tour = tours[vessel := outings[route.vehicle_type()][0]]
        tour += problem.ports[problem.may_call[vessel]][:1].tolist() if tour else []
        tour += [(problem.sites if s.is_client() else depots)[s.idx] for s in route][1:-1]
    solution = evaluate(problem, tours)
    return solution.score if found.is_feasible() and solution.feasible else np.inf


def peer_score(path, pool, own_tmax_h):
    area, cores = load_area(path), core_count()
    problem, seconds = fleet_problem(build_job(area)), area.solver.time_limit_s
    if problem.by_money:
        return min(pool.map(partial(by_pyvrp, problem, seconds), range(cores)))
    low_h, high_h, best_h = 0.95 * own_tmax_h, 1.05 * own_tmax_h, np.inf
    for _ in range(ROUNDS):
        limits_h = np.linspace(low_h, high_h, cores + 2)[1:-1]
        found = list(pool.map(partial(by_pyvrp, problem, seconds / ROUNDS, 0), limits_h))
        best_h = min(best_h, *found)
        high_h = min(high_h, best_h)
        low_h = max(
            [low_h, *(h for h, own in zip(limits_h, found, strict=True) if own > h < high_h)]
        )
    return best_h


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--peers", action="store_true")
    options = parser.parse_args()
    rows = csv.DictReader((options.folder / "known.csv").read_text(encoding="utf-8").splitlines())
    rows = [row for row in rows if row["job"] in options.names or not options.names]
    paths, gaps = [options.folder / f"{row['job']}.yaml" for row in rows], []
    with (
        tempfile.TemporaryDirectory() as scratch,
        ProcessPoolExecutor(core_count(), get_context("spawn")) as pool,
    ):
        # All runs come first, since a child process starts out as large as this one.
        costs = [run_fleetroute("plan", path, "--out", Path(scratch, path.stem)) for path in paths]
        for row, path, (_, megabytes) in zip(rows, paths, costs, strict=True):
            folder, sign = Path(scratch, path.stem), -1 if row["figure"] == "profit" else 1
            plan = json.loads((folder / "plan.json").read_text(encoding="utf-8"))
            figures = [plan[row["figure"]]]
            figures += [sign * peer_score(path, pool, plan["tmax_h"])] if options.peers else []
            line = f"{path.stem}: {row['figure']} " + ", PyVRP ".join(f"{f:,.2f}" for f in figures)
            if row["best_known"]:
                gaps.append([sign * (figure / float(row["best_known"]) - 1) for figure in figures])
                line += " (" + ", ".join(f"{gap:+.2%}" for gap in gaps[-1]) + ")"
            faults = "; ".join(faults_of(path, folder)) or "no fault"
            print(
                f"{line}; {len(plan['unvisited'])} left; {megabytes:.0f} MB; {faults}", flush=True
            )
    for name, own in zip(("fleetroute", "PyVRP"), np.transpose(gaps), strict=False):
        print(f"{name}: mean {own.mean():+.2%}, worst {own.max():+.2%}")


if __name__ == "__main__":
    main()
