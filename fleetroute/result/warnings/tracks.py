"""Where a track is in doubt: it sails close in, bends a line, goes far round or may cross a dam."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart.chart import Chart
from fleetroute.chart.describe import Surroundings
from fleetroute.chart.distance import ObstacleDistance
from fleetroute.chart.leg_curves import densified, geodesic
from fleetroute.chart.sources.coastline import GSHHG, OSM, WorldLayer, osm_is_installed
from fleetroute.chart.sources.layer import Kind
from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import METRES_PER_NM, distance_m, length_m
from fleetroute.common.messages import first_few, quoted
from fleetroute.network.legs import Leg
from fleetroute.result.fairway_legs import fairway_of_legs
from fleetroute.result.narrows import SailedLeg
from fleetroute.result.plan import Approach, Place, Stop, VesselPlan
from fleetroute.result.warnings.positions import MOST_TOLD_SINGLY, metres

# A leg that is longer than the geodesic by less than these is straight, but for rounding.
BENT_M, BENT_SHARE = 0.5, 2e-6
DETOUR_FACTOR = 3
DETOUR_NM = 50
DAM_STEP_M = 200.0
FAR_INLAND_M = 1000.0
SAME_DAM_M = 2000.0
_SEA, _LAND, _FAIRWAY = range(3)


def approach_warnings(chart: Chart, voyages: Sequence[VesselPlan]) -> Iterator[str]:
    inside, surroundings = f"inside the clearance of {chart.clearance_m:g} m", Surroundings(chart)
    close: dict[str, list[Approach]] = defaultdict(list)
    for voyage in voyages:
        for approach in voyage.approaches:
            if approach.least_clearance_m < chart.clearance_m:
                close[voyage.name].append(approach)

    def closest(vessel: str) -> Approach:
        return min(close[vessel], key=lambda approach: approach.least_clearance_m)

    def within(approach: Approach) -> str:
        obstacle = surroundings.nearest_obstacle(approach.lonlat)
        return f"within {metres(approach.least_clearance_m)} of {obstacle}"

    if len(close) > MOST_TOLD_SINGLY:
        name = min(close, key=lambda vessel: closest(vessel).least_clearance_m)
        yield (
            f"{len(close)} vessels sail {inside}. {quoted(name)} comes closest, "
            f"{within(closest(name))}."
        )
        return
    for name, own in close.items():
        sailed = metres(sum(approach.length_m for approach in own))
        yield f"{quoted(name)} sails {sailed} {inside}, and comes {within(closest(name))}."


def bent_line_warnings(chart: Chart, legs: Sequence[SailedLeg]) -> Iterator[str]:
    """Lines that cannot be sailed straight from point to point."""
    bent: dict[str, list[Leg]] = defaultdict(list)
    for sailed in legs:
        if sailed.line and _excess_m(sailed.leg) > max(BENT_M, BENT_SHARE * sailed.leg.length_m):
            bent[sailed.line].append(sailed.leg)
    extra_m = {name: sum(map(_excess_m, own)) for name, own in bent.items()}
    names, surroundings = sorted(bent, key=lambda name: -extra_m[name]), Surroundings(chart)
    for name in names[:MOST_TOLD_SINGLY]:
        obstacle = surroundings.nearest_obstacle(max(bent[name], key=_excess_m).line[[0, -1]])
        extra_nm = extra_m[name] / METRES_PER_NM
        extra = f"{extra_nm:,.1f} nm" if extra_nm >= 0.1 else f"{extra_m[name]:.0f} m"
        yield (
            f"The line {quoted(name)} has to bend round {obstacle}, which makes it {extra} longer. "
            "The bend counts as work. If it should not, move the line's points or split it in two."
        )
    if rest := names[MOST_TOLD_SINGLY:]:
        yield f"More lines have to bend, by less: {first_few([quoted(name) for name in rest])}."


def _excess_m(leg: Leg) -> float:
    return leg.length_m - length_m(leg.line[[0, -1]])


class _Detour(NamedTuple):
    sailed_nm: float
    straight_nm: float
    leg: str


def detour_warnings(chart: Chart, voyages: Sequence[VesselPlan]) -> list[str]:
    """Legs so much longer than the straight line that the chart may lack a canal."""
    detours = [detour for voyage in voyages for detour in _detours(voyage)]
    if not detours or not chart.layers_of(Kind.LAND):
        return []
    worst = max(detours, key=lambda detour: detour.sailed_nm - detour.straight_nm)
    among = f" It is the worst of {len(detours):,} such legs." if len(detours) > 1 else ""
    fetch = "" if chart.seamarks.files else ", or fetch the mapped ones with `fleetroute download`"
    return [
        f"The leg of {worst.leg} is {worst.sailed_nm:,.0f} nm, where the straight line is "
        f"{worst.straight_nm:,.1f} nm.{among} The coastline lacks most canals: if there is one, "
        f"add its line to chart.fairways{fetch}."
    ]


def _detours(voyage: VesselPlan) -> Iterator[_Detour]:
    """The legs between activities. One within a line has a warning of its own if it bends."""
    goals: list[tuple[str, Place, float]] = [
        (quoted(each.site if isinstance(each, Stop) else each.port), each, each.sailed_nm)
        for each in voyage.activities
    ]
    if voyage.end:
        goals.append(("its end", voyage.end, voyage.distance_nm))
    origin, left_at, left_nm = "its start", (voyage.start.lon, voyage.start.lat), 0.0
    for name, goal, sailed_nm in goals:
        straight_nm = length_m(np.array([left_at, (goal.lon, goal.lat)])) / METRES_PER_NM
        leg_nm = sailed_nm - left_nm
        if leg_nm > max(DETOUR_FACTOR * straight_nm, straight_nm + DETOUR_NM):
            yield _Detour(leg_nm, straight_nm, f"{quoted(voyage.name)} from {origin} to {name}")
        origin, left_at, left_nm = name, (goal.lon, goal.lat), sailed_nm
        if isinstance(goal, Stop) and goal.end_lon is not None and goal.end_lat is not None:
            left_at, left_nm = (goal.end_lon, goal.end_lat), sailed_nm + goal.line_nm


def dam_warnings(chart: Chart, voyages: Sequence[VesselPlan]) -> list[str]:
    """Where a route on GSHHG may cross a dam: that coastline is older than many, or lacks them.

    OSM counts the water behind a dam as land. So the sign is a route that comes to OSM's sea from
    far inside OSM's land, farther than the two coastlines usually disagree.
    """
    if not osm_is_installed() or all(layer.name != GSHHG.name for layer in chart.layers):
        return []
    osm = ObstacleDistance([WorldLayer(OSM, chart.cache)])
    places: list[Floats] = []
    vessels: dict[str, None] = {}
    for voyage in (voyage for voyage in voyages if voyage.sails):
        for place in _crossings(voyage, osm):
            vessels[quoted(voyage.name)] = None
            if all(distance_m(place, other) > SAME_DAM_M for other in places):
                places.append(place)
    if not places:
        return []
    where = first_few([f"{lat:.4f}, {lon:.4f}" for lon, lat in places], "; ")
    return [
        f"The route of {first_few(list(vessels))} passes between OSM's land and OSM's sea at "
        f"{where}. A dam, a lock or land that gshhg lacks may bar the way. Check the official "
        "chart. To pass by a lock, use osm and add the way through to chart.fairways."
    ]


def _crossings(voyage: VesselPlan, osm: ObstacleDistance) -> Iterator[Floats]:
    points, leg = densified(geodesic, voyage.lonlat, DAM_STEP_M)
    ground = np.where(osm.is_near(shapely.points(points), 0.0), _LAND, _SEA)
    steps = np.flatnonzero(np.array(fairway_of_legs(voyage), dtype=bool)[leg])
    ground[np.r_[steps, steps + 1]] = _FAIRWAY
    if not ((ground == _SEA).any() and (ashore := ground == _LAND).any()):
        return
    far_inland = ashore.copy()
    far_inland[ashore] = ~osm.is_near_water(points[ashore], FAR_INLAND_M)
    for first, last in pairwise([0, *np.flatnonzero(np.diff(ground)) + 1, len(ground)]):
        if far_inland[first:last].any():
            ends = [end for end in (first - 1, last) if 0 <= end < len(ground)]
            yield from (points[end] for end in ends if ground[end] == _SEA)
