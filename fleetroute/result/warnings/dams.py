"""Where a route on GSHHG may cross a dam: that coastline is older than many, or leaves them out.

OSM counts the water behind a dam as land. So the sign is a route that comes to OSM's sea from far
inside OSM's land, farther than the two coastlines usually disagree.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import shapely

from fleetroute.chart.chart import Chart
from fleetroute.chart.distance import ObstacleDistance
from fleetroute.chart.leg_curves import densified, geodesic
from fleetroute.chart.sources.coastline import GSHHG, OSM, WorldLayer, osm_is_installed
from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import distance_m
from fleetroute.common.messages import first_few, quoted
from fleetroute.result.fairway_legs import fairway_of_legs
from fleetroute.result.plan import VesselPlan

STEP_M = 200.0
FAR_INLAND_M = 1000.0
SAME_DAM_M = 2000.0
_SEA, _LAND, _FAIRWAY = range(3)


def dam_warnings(chart: Chart, voyages: Sequence[VesselPlan]) -> list[str]:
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
    points, leg = densified(geodesic, voyage.lonlat, STEP_M)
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
