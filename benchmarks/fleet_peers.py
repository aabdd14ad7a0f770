"""PyVRP, set up for a min-max objective. It gives a tour for every vessel."""

import time
import warnings

import numpy as np

BISECTIONS = 6
UNITS_IN_LONGEST_LEG = 100_000  # PyVRP takes whole numbers


def whole_distances(instance):
    return np.rint(instance.distance * UNITS_IN_LONGEST_LEG / instance.distance.max()).astype(int)


def warm_start(instance):
    """The vessel with the shortest route so far takes its nearest free site."""
    tours = [[start] for start in instance.starts]
    lengths = np.zeros(len(tours))
    free = np.arange(len(instance.distance)) >= instance.depots
    while free.any():
        vessel = np.argmin(lengths)
        legs = np.where(free, instance.distance[tours[vessel][-1]], np.inf)
        tours[vessel].append(site := int(np.argmin(legs)))
        lengths[vessel] += legs[site]
        free[site] = False
    return [tour[1:] for tour in tours]


def by_pyvrp(instance, seconds, seed):
    """Bisection on the longest route allowed, each run starting from the best tours so far."""
    import pyvrp

    deadline = time.monotonic() + seconds
    distance, depots = whole_distances(instance), instance.depots
    scale = UNITS_IN_LONGEST_LEG / instance.distance.max()
    best = warm_start(instance)
    low = 2 * instance.distance[:depots].min(axis=0).max()
    for left in range(BISECTIONS, 0, -1):
        limit = (low + instance.longest(best)) / 2
        data = pyvrp.ProblemData(
            [pyvrp.Location(0, 0)] * len(distance),
            [pyvrp.Client(node) for node in range(depots, len(distance))],
            [pyvrp.Depot(node) for node in range(depots)],
            [
                pyvrp.VehicleType(start_depot=s, end_depot=s, max_distance=int(limit * scale))
                for s in instance.starts
            ],
            [distance],
            [np.zeros_like(distance)],
        )
        routes = [
            pyvrp.Route(data, [site - depots for site in tour], vessel)
            for vessel, tour in enumerate(best)
            if tour
        ]
        stop = pyvrp.stop.MaxRuntime(max(deadline - time.monotonic(), 0) / left)
        with warnings.catch_warnings(action="ignore"):
            found = pyvrp.solve(
                data, stop, seed, initial_solution=pyvrp.Solution(data, routes)
            ).best
        if not found.is_feasible():
            low = limit
            continue
        best = [[] for _ in instance.starts]
        for route in found.routes():
            best[route.vehicle_type()] = [stop.idx + depots for stop in route if stop.is_client()]
    return best
