"""Where each position really lies: as given, or moved to the water that the job uses."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import shapely

from fleetroute.arrays import Flags, Floats
from fleetroute.chart.bodies import Bodies, Mooring
from fleetroute.chart.gauge import Gauge
from fleetroute.chart.inshore import standoff_m
from fleetroute.chart.layer import Kind
from fleetroute.chart.layers import Chart
from fleetroute.chart.lookout import Lookout
from fleetroute.chart.plane import Plane
from fleetroute.geodesy import unwrap


@dataclass(frozen=True)
class Berth:
    """A position after any move to water. `problem` says why it cannot be used, if it cannot."""

    lon: float
    lat: float
    moved_m: float = 0.0
    problem: str | None = None


def choose_moorings(
    bodies: Bodies, lonlat: Floats, is_start: Flags, plane: Plane, chart: Chart
) -> list[Mooring | None]:
    """One mooring for each position that has any within its reach."""
    closures = Gauge(chart.layers_of(Kind.CLOSURE))
    # A position in water but right on the shore may always step off it.
    reach_m = max(chart.max_snap_m, 3 * standoff_m(chart))

    def is_allowed(given: Floats, mooring: Mooring) -> bool:
        if mooring.moved_m == 0:
            return True
        move = shapely.linestrings([unwrap(np.array([given, plane.unproject(mooring.xy)]))])
        return mooring.moved_m <= reach_m and not closures.is_near(move, 0.0)[0]

    def is_shut_in(found: list[Mooring]) -> bool:
        """Afloat in a harbour that a closure shuts. That is no pond, to be left over the land."""
        if len(found) < 2 or found[0].moved_m or not chart.layers_of(Kind.CLOSURE):
            return False
        window = bodies.windows[found[0].window]
        here = shapely.Point(window.plane.adopt(found[0].xy, plane))
        shores = shapely.get_exterior_ring(window.channels[shapely.covers(window.channels, here)])
        lines = [unwrap(window.plane.unproject(shapely.get_coordinates(s))) for s in shores]
        shapes = np.array([shapely.LineString(line) for line in lines], dtype=object)
        return bool(closures.is_near(shapes, 2 * standoff_m(chart)).any())

    choices = [
        found[:1] if is_shut_in(found) else [m for m in found if is_allowed(given, m)]
        for given, found in zip(lonlat, bodies.moorings, strict=True)
    ]
    chosen = _moor_starts(choices, is_start, bodies.open_area)
    sailed = {mooring.body for mooring in chosen.values()}
    for position, found in enumerate(choices):
        if found and position not in chosen:
            chosen[position] = next((m for m in found if m.body in sailed), found[0])
    return [chosen.get(position) for position in range(len(choices))]


def _moor_starts(
    choices: list[list[Mooring]], is_start: Flags, open_area: dict[int, float]
) -> dict[int, Mooring]:
    """A start takes the body that serves most sites, not a pond or the far side of an isthmus."""
    sites = [found for found, start in zip(choices, is_start, strict=True) if not start]
    served = Counter(mooring.body for found in sites for mooring in found)
    needed = {found[0].body for found in sites if len(found) == 1}
    afloat = Counter(found[0].body for found in sites if found and found[0].moved_m == 0)
    rank = {body: (served[body], afloat[body], area) for body, area in open_area.items()}
    best = {
        position: max(choices[position], key=lambda mooring: rank[mooring.body])
        for position in np.flatnonzero(is_start).tolist()
        if choices[position]
    }
    chosen: dict[int, Mooring] = {}
    for position in sorted(best, key=lambda position: best[position].moved_m):
        sailed = {mooring.body for mooring in chosen.values()}
        nearest = choices[position][0]
        # In a job on two seas, a vessel stays on its own side if the other side has one already.
        stays = best[position].body in sailed and nearest.body in needed
        chosen[position] = nearest if stays else best[position]
    return chosen


def why_stranded(lonlat: Floats, chart: Chart, gauge: Gauge) -> str:
    """Why a position has no mooring, as a clause that follows its name."""
    lookout = Lookout(chart)
    if closures := lookout.closures_near(lonlat[None], 0.0):
        return f"lies inside {closures}"
    point = shapely.points([lonlat])
    under = [layer for layer in chart.layers if Gauge([layer]).is_near(point, 0.0)[0]]
    away_m = gauge.distance_to_water_m(lonlat)
    away = f"{away_m:.0f} m" if away_m < 10_000 else f"{away_m / 1000:.0f} km"
    ashore = not under or any(layer.kind is Kind.LAND for layer in under)
    where = f"on land, {away} from water" if ashore else f"in a shallow, {away} from deep water"
    if away_m <= chart.max_snap_m:
        if closures := lookout.closures_near(lonlat[None], away_m + 2 * standoff_m(chart)):
            return f"lies {where}, but the way there is barred by {closures}"
        return f"lies {where}, but that water is closed or too narrow to use"
    clause = f"lies {where}, and chart.max_snap_m is {chart.max_snap_m:g}"
    if closures := lookout.closures_near(lonlat[None], chart.max_snap_m):
        clause += f" (water in {closures} does not count)"
    if any(layer.name == "osm" for layer in under):
        clause += " (if it is in a lake, set chart.land to gshhg: osm has no lakes)"
    return clause
