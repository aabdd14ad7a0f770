"""The files in gpx/, rtz/ and olex/."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from fleetroute.chart.chart import Chart
from fleetroute.read.area.schema import PlotterSettings
from fleetroute.result.plan import PlanData
from fleetroute.write.plotters.formats import gpx_bytes, olex_bytes, rtz_bytes, rtz_parts
from fleetroute.write.plotters.names import LONGEST_NAME, distinct, file_stems, latin_1, one_line
from fleetroute.write.plotters.waypoints import Route, find_routes, renamed, split, trips

_ROOM_FOR_A_DATE = 20


class _RoutePart(NamedTuple):
    vessel: str
    tail: str  # its trip or date, and its part, to follow its name; empty if the route is whole
    points: Route


def plotter_files(plan: PlanData, chart: Chart, settings: PlotterSettings) -> dict[str, bytes]:
    """The content of each file, by its path within the output folder."""
    voyages = [voyage for voyage in plan.vessels if voyage.sails]
    vessels = [voyage.name for voyage in voyages]
    routes = find_routes(plan, voyages, chart)
    length, max_points = settings.name_length or LONGEST_NAME, settings.max_points
    in_unicode = renamed(routes, one_line, length)
    olex = []
    for stem, route in zip(file_stems(vessels), renamed(routes, latin_1, length), strict=True):
        parts = [part for trip in trips(route) for part in split(trip, max_points)]
        olex.append((f"olex/{stem}.gz", olex_bytes(parts, plan.depart)))
    gpx = _gpx_files(vessels, in_unicode, length, max_points)
    rtz = _rtz_files(vessels, in_unicode, length, max_points)
    return dict([*gpx, *rtz, *olex])


def _gpx_files(
    vessels: Sequence[str], routes: Sequence[Route], length: int, max_points: int | None
) -> Iterator[tuple[str, bytes]]:
    parts = _parts(vessels, routes, length, lambda trip: split(trip, max_points))
    names = distinct([one_line(p.vessel) for p in parts], length, tails=[p.tail for p in parts])
    for vessel, stem, route in zip(vessels, file_stems(vessels), routes, strict=True):
        own = {name: p.points for name, p in zip(names, parts, strict=True) if p.vessel == vessel}
        yield f"gpx/{stem}.gpx", gpx_bytes(route, own)


def _rtz_files(
    vessels: Sequence[str], routes: Sequence[Route], length: int, max_points: int | None
) -> Iterator[tuple[str, bytes]]:
    parts = _parts(vessels, routes, length, lambda trip: rtz_parts(trip, max_points))
    stems = file_stems([p.vessel for p in parts], length, tails=[p.tail for p in parts])
    for stem, part in zip(stems, parts, strict=True):
        yield f"rtz/{stem}.rtz", rtz_bytes(part.points, name=stem, vessel=part.vessel)


def _parts(
    vessels: Sequence[str],
    routes: Sequence[Route],
    length: int,
    fit: Callable[[Route], list[Route]],
) -> list[_RoutePart]:
    """A route for each trip or day, in the parts that `fit` makes of it."""
    return [
        _RoutePart(vessel, (_date_tail(trip, length) or trip_tail) + part_tail, part)
        for vessel, route in zip(vessels, routes, strict=True)
        for trip_tail, trip in _numbered(trips(route), " T")
        for part_tail, part in _numbered(fit(trip), " ")
    ]


def _date_tail(trip: Route, length: int) -> str:
    """In a short name, only the month and the day."""
    if not (day := trip[0].day):
        return ""
    return f" {day}" if length >= _ROOM_FOR_A_DATE else f" {day:%m%d}"


def _numbered(routes: Sequence[Route], prefix: str) -> Iterator[tuple[str, Route]]:
    """Numbers are padded with zeros, so that a plotter lists the routes in order."""
    for number, route in enumerate(routes, start=1):
        yield f"{prefix}{number:0{len(str(len(routes)))}}" if len(routes) > 1 else "", route
