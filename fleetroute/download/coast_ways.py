"""Where a job's routes run before it has seamarks, and where a river may lead to a position."""

from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart.chart import open_chart
from fleetroute.chart.distance import ObstacleDistance
from fleetroute.chart.sources.layer import Kind
from fleetroute.common.arrays import Flags, Floats
from fleetroute.common.geodesy import METRES_PER_DEGREE, WGS84
from fleetroute.network.bellman_ford import NONE
from fleetroute.network.build import Network, build_network
from fleetroute.read.area import ChartSettings

MOST_ROUTED = 200  # sites; the ways of their neighbours are much the same
MOST_MOUTHS = 100
SEA_SOUGHT_AT_M = 50_000.0 * 1.5 ** np.arange(9)
RIVER_WINDING = 1.5  # how much farther off than the nearest sea a river may run
MOST_RIVER_REACH_M = 300_000.0
_BEARINGS_DEG = np.arange(0.0, 360.0, 22.5)


class CoastWays(NamedTuple):
    segments: Floats  # by segment and end: lon and lat
    river_reach: Floats  # points round the positions that no way leads to


def coast_ways(
    settings: ChartSettings, harbours: Floats, sites: Floats, is_start: Flags
) -> CoastWays:
    """The ways between all positions. One that is ashore or cut off has the sea near it instead."""
    chart = open_chart(settings)

    def network_of(lonlat: Floats) -> Network:
        starts = np.r_[is_start, np.zeros(len(lonlat) - len(is_start), dtype=bool)]
        return build_network(chart, lonlat, is_start=starts)

    lonlat = np.vstack([harbours, _spread(sites, MOST_ROUTED)])
    network = network_of(lonlat)
    land = ObstacleDistance(chart.layers_of(Kind.LAND))
    found = [_river_of(p, land) for p in _spread(lonlat[_is_stranded(network)], MOST_MOUTHS)]
    if not found:
        return CoastWays(_segments(network), np.empty((0, 2)))
    mouths, reach = map(np.vstack, zip(*found, strict=True))
    network = network_of(np.vstack([lonlat, _spread(mouths, MOST_MOUTHS)]))
    return CoastWays(_segments(network), np.vstack([mouths, reach]))


def _spread(lonlat: Floats, most: int) -> Floats:
    """One position from each cell, on the finest grid that leaves no more than `most`."""
    cell_deg = 1000.0 / METRES_PER_DEGREE
    while len(kept := np.unique(lonlat // cell_deg, axis=0, return_index=True)[1]) > most:
        cell_deg *= 1.5
    return lonlat[np.sort(kept)]


def _is_stranded(network: Network) -> Flags:
    """Which positions are ashore, or have no way to most of the others."""
    is_ashore = np.array([bool(position.problem) for position in network.snapped])
    reached = np.isfinite(network.distance_nm).sum(axis=1)
    return is_ashore | (2 * reached <= np.count_nonzero(~is_ashore))


def _river_of(position: Floats, land: ObstacleDistance) -> tuple[Floats, Floats]:
    """Points in the sea at which a river from here may come out, and a ring round its course."""
    for radius_m in SEA_SOUGHT_AT_M.tolist():
        ring = _ring(position, radius_m)
        if len(mouths := ring[~land.is_near(shapely.points(ring), 1000.0)]):
            return mouths, _ring(position, min(RIVER_WINDING * radius_m, MOST_RIVER_REACH_M))
    return mouths, _ring(position, MOST_RIVER_REACH_M)


def _ring(centre: Floats, radius_m: float) -> Floats:
    lon, lat, reach_m = (np.full(len(_BEARINGS_DEG), value) for value in (*centre, radius_m))
    return np.column_stack(WGS84.fwd(lon, lat, _BEARINGS_DEG, reach_m)[:2])


def _segments(network: Network) -> Floats:
    if all(position.problem for position in network.snapped):
        return np.empty((0, 2, 2))
    ways = network.all_ways()
    goal, vertex = np.nonzero(ways.toward != NONE)
    pairs = np.unique(np.sort(np.column_stack([vertex, ways.toward[goal, vertex]])), axis=0)
    return network.plane.unproject(ways.xy[pairs])
