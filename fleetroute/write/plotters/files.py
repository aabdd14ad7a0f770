"""The files in gpx/, rtz/ and olex/."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fleetroute.chart.chart import Chart
from fleetroute.read.area.schema import PlotterSettings
from fleetroute.result.plan import PlanData
from fleetroute.write.plotters.gpx import gpx_bytes
from fleetroute.write.plotters.names import LONGEST_NAME, distinct, file_stems, latin_1, one_line
from fleetroute.write.plotters.olex import olex_bytes
from fleetroute.write.plotters.rtz import rtz_bytes, rtz_parts
from fleetroute.write.plotters.waypoints import Route, find_routes, renamed, split


class _RoutePart(NamedTuple):
    vessel: str
    tail: str  # the part's number, to follow its name; empty if the route is whole
    points: Route


def plotter_files(plan: PlanData, chart: Chart, settings: PlotterSettings) -> dict[str, bytes]:
    """The content of each file, by its path within the output folder."""
    voyages = [voyage for voyage in plan.vessels if voyage.sails]
    vessels = [voyage.name for voyage in voyages]
    routes = find_routes(voyages, plan.narrows, chart)
    length, max_points = settings.name_length or LONGEST_NAME, settings.max_points
    in_unicode = renamed(routes, one_line, length)
    olex = [
        (f"olex/{stem}.gz", olex_bytes(split(route, max_points), plan.depart))
        for stem, route in zip(file_stems(vessels), renamed(routes, latin_1, length), strict=True)
    ]
    gpx = _gpx_files(vessels, in_unicode, length, max_points)
    rtz = _rtz_files(vessels, in_unicode, length, max_points)
    return dict([*gpx, *rtz, *olex])


def _gpx_files(
    vessels: Sequence[str], routes: Sequence[Route], length: int, max_points: int | None
) -> Iterator[tuple[str, bytes]]:
    parts = _numbered(vessels, [split(route, max_points) for route in routes])
    names = distinct([one_line(p.vessel) for p in parts], length, tails=[p.tail for p in parts])
    for vessel, stem, route in zip(vessels, file_stems(vessels), routes, strict=True):
        own = {name: p.points for name, p in zip(names, parts, strict=True) if p.vessel == vessel}
        yield f"gpx/{stem}.gpx", gpx_bytes(route, own)


def _rtz_files(
    vessels: Sequence[str], routes: Sequence[Route], length: int, max_points: int | None
) -> Iterator[tuple[str, bytes]]:
    parts = _numbered(vessels, [rtz_parts(route, max_points) for route in routes])
    stems = file_stems([p.vessel for p in parts], length, tails=[p.tail for p in parts])
    for stem, part in zip(stems, parts, strict=True):
        yield f"rtz/{stem}.rtz", rtz_bytes(part.points, name=stem, vessel=part.vessel)


def _numbered(
    vessels: Sequence[str], parts_by_vessel: Sequence[Sequence[Route]]
) -> list[_RoutePart]:
    """Numbers are padded with zeros, so that a plotter lists the parts in order."""
    return [
        _RoutePart(vessel, f" {number:0{len(str(len(parts)))}}" if len(parts) > 1 else "", points)
        for vessel, parts in zip(vessels, parts_by_vessel, strict=True)
        for number, points in enumerate(parts, start=1)
    ]
