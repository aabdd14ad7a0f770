"""A plan as named waypoints, in parts that a plotter can hold."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import Literal, NamedTuple

import numpy as np

from fleetroute.chart.chart import Chart
from fleetroute.result.plan import VesselPlan
from fleetroute.write.plotters.names import distinct
from fleetroute.write.plotters.thinning import Turns, thin


class Waypoint(NamedTuple):
    kind: Literal["site", "harbour", "turn"]
    name: str  # as the plotter shows it
    full_name: str
    lat: float
    lon: float
    ends_approach: bool = False


Route = Sequence[Waypoint]


def find_routes(voyages: Sequence[VesselPlan], chart: Chart) -> list[Route]:
    """The whole way of each voyage, with names that are not yet fitted to a format."""
    thinned = thin([v.lonlat for v in voyages], [v._stop_points for v in voyages], chart)
    turn_numbers = count(1)  # through the whole fleet, since one plotter may load every route
    return [
        list(_waypoints(voyage, turns, turn_numbers))
        for voyage, turns in zip(voyages, thinned, strict=True)
    ]


def _waypoints(voyage: VesselPlan, turns: Turns, turn_numbers: Iterator[int]) -> Iterator[Waypoint]:
    def at(point: int, kind: Literal["site", "harbour", "turn"], name: str) -> Waypoint:
        lon, lat = turns.lonlat[point].tolist()
        return Waypoint(kind, name, name, lat, lon, bool(turns.ends_approach[point]))

    points = np.searchsorted(turns.origin, voyage._stop_points).tolist()
    calls = [(p, at(p, "site", stop.site)) for p, stop in zip(points, voyage.stops, strict=True)]
    if voyage.end:
        last = len(turns.lonlat) - 1
        calls.append((last, at(last, "harbour", f"End {voyage.name}")))
    yield at(0, "harbour", f"Start {voyage.name}")
    reached = 0
    for point, call in calls:
        for turn in range(reached + 1, point):
            yield at(turn, "turn", f"W{next(turn_numbers):03}")
        yield call
        reached = point


def renamed(routes: Sequence[Route], spell: Callable[[str], str], length: int) -> list[Route]:
    """The routes with names that are spelt for a format and unique in the fleet. Sites go first."""
    points = [point for route in routes for point in route]
    order = sorted(range(len(points)), key=lambda index: points[index].kind != "site")
    spelt = [spell(points[index].full_name) for index in order]
    for index, name, full_name in zip(order, distinct(spelt, length), spelt, strict=True):
        points[index] = points[index]._replace(name=name, full_name=full_name)
    named = iter(points)
    return [[next(named) for _ in route] for route in routes]


def split(
    route: Route,
    max_points: int | None,
    *,
    size: Callable[[Waypoint], int] = lambda _: 0,
    max_size: float = math.inf,
) -> list[Route]:
    """The route in parts, each of which begins at the last point of the one before."""
    parts = [[route[0]]]
    filled = size(route[0])
    for point in route[1:]:
        filled += size(point)
        if len(parts[-1]) == max_points or filled > max_size:
            joint = parts[-1][-1]._replace(ends_approach=False)  # no leg leads to it here
            parts.append([joint])
            filled = size(joint) + size(point)
        parts[-1].append(point)
    return list(parts)
