"""Which part of the world to ask for: all the water that a job may use once it has seamarks."""

from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart.chart import Chart, open_chart
from fleetroute.chart.distance import ObstacleDistance
from fleetroute.chart.plane import Plane
from fleetroute.chart.sources.layer import Kind
from fleetroute.common.arrays import Flags, Floats
from fleetroute.common.geodesy import METRES_PER_DEGREE, WGS84, distance_m
from fleetroute.download.boxes import area_km2, boxes_over
from fleetroute.errors import InputError
from fleetroute.job.draughts import depths_needed, rising
from fleetroute.limits import MAX_DOWNLOAD_KM2
from fleetroute.network.bellman_ford import NONE
from fleetroute.network.build import Network, build_network
from fleetroute.read.area import Area
from fleetroute.water.centre import RADIUS, find_centre

# The margin is room to go round a reef, or to join a traffic lane.
LEAST_MARGIN_M = 30_000.0
MOST_MARGIN_M = 80_000.0
MARGIN_SHARE = 0.2  # of the job's radius
EXTRACT_REMEDY = (
    "Give chart.seamarks a country's extract instead, such as a .osm.pbf file from "
    "download.geofabrik.de, or split the job."
)
MOST_ROUTED = 200  # sites; the ways of their neighbours are much the same
MOST_MOUTHS = 100
SEA_SOUGHT_AT_M = 50_000.0 * 1.5 ** np.arange(9)
RIVER_WINDING = 1.5  # how much farther off than the nearest sea a river may run
MOST_RIVER_REACH_M = 300_000.0
_BEARINGS_DEG = np.arange(0.0, 360.0, 22.5)


class Cover(NamedTuple):
    boxes: Floats  # rows of west, south, east, north
    warnings: list[str]


def job_cover(area: Area) -> Cover:
    """The most generous cover that is within the limit."""
    harbours, sites = _positions(area)
    lonlat = np.vstack([harbours, sites])
    centre, within = find_centre(lonlat, _is_start(area, lonlat))
    warnings = [] if within.all() else [_strays_warning(lonlat[~within])]
    harbours, sites = harbours[within[: len(harbours)]], sites[within[len(harbours) :]]
    plane, radius_m = Plane(*centre), float(distance_m(centre, lonlat[within]).max())
    margin_m = min(max(MARGIN_SHARE * radius_m, LEAST_MARGIN_M), MOST_MARGIN_M)
    margin_m += area.chart.clearance_m + area.chart.max_snap_m

    def boxes_of(*shapes: shapely.Geometry) -> Floats:
        return boxes_over(shapely.GeometryCollection(shapes), plane, margin_m)

    def hull(*points: Floats) -> shapely.Geometry:
        return shapely.multipoints(plane.project(np.vstack(points))).convex_hull

    among = hull(harbours, sites)
    _refuse_if_large(boxes_of(among))  # before the slow part

    # The ways of the other vessels lie between those of the shallowest and the deepest.
    depths = rising(depths_needed(area))
    chart = open_chart(area.chart.model_copy(update={"min_depth_m": depths[-1]}))
    ways = [
        _coast_ways(chart.at_depth(depth_m), harbours, sites, _is_start(area, harbours))
        for depth_m in dict.fromkeys((depths[0], depths[-1]))
    ]
    segments, river_reach = map(np.vstack, zip(*ways, strict=True))
    # A canal that saves miles lies between the straight line and the way round the coast.
    between = hull(harbours, sites, river_reach, segments.reshape(-1, 2))
    if area_km2(boxes := boxes_of(between)) <= MAX_DOWNLOAD_KM2:
        return Cover(boxes, warnings)
    among = hull(harbours, sites, river_reach)
    along = shapely.linestrings(plane.project(segments))
    if area_km2(boxes := boxes_of(among, *along)) <= MAX_DOWNLOAD_KM2:
        return Cover(boxes, warnings)
    # As from one end of the Panama Canal to the other: the way round is not the one meant.
    _refuse_if_large(boxes := boxes_of(among))
    warnings.append(
        "The way round the coast is too long to download, so only the water and canals between "
        "the job's positions are covered. If the plan warns that a route leaves them, give "
        "chart.seamarks extracts of the countries on the way."
    )
    return Cover(boxes, warnings)


def _positions(area: Area) -> tuple[Floats, Floats]:
    """The starts, ends and ports, which are also where calls are made; and all points of sites."""
    ends = [end for vessel in area.vessels if (end := vessel.end_position)]
    starts = [vessel.start for vessel in area.vessels]
    harbours = [(p.lon, p.lat) for p in (*starts, *ends)] + [(p.lon, p.lat) for p in area.ports]
    sites = [(site.lon, site.lat) for site in area.sites]
    sites += [(point.lon, point.lat) for site in area.sites for point in site.line[1:]]
    return np.array(list(dict.fromkeys(harbours))), np.array(sites).reshape(-1, 2)


def _is_start(area: Area, lonlat: Floats) -> Flags:
    """The starts come first."""
    return np.arange(len(lonlat)) < len({(v.start.lon, v.start.lat) for v in area.vessels})


def _strays_warning(strays: Floats) -> str:
    lon, lat = strays[0].tolist()
    return (
        f"Positions over {RADIUS} from the job's centre are left out, as they are from a plan: "
        f"{len(strays):,}, the first at {lat}, {lon}. Check them; latitude comes first."
    )


def _refuse_if_large(boxes: Floats) -> None:
    if (km2 := area_km2(boxes)) > MAX_DOWNLOAD_KM2:
        raise InputError(
            f"The job covers {round(km2, -3):,.0f} km², and the limit for a download is "
            f"{MAX_DOWNLOAD_KM2:,} km². {EXTRACT_REMEDY}"
        )


def _coast_ways(
    chart: Chart, harbours: Floats, sites: Floats, is_start: Flags
) -> tuple[Floats, Floats]:
    """The segments of the ways between all positions, before the job has seamarks.

    A position that is ashore or cut off has the sea near it instead. Also gives points round
    those, where a river may lead to them.
    """

    def network_of(lonlat: Floats) -> Network:
        starts = np.r_[is_start, np.zeros(len(lonlat) - len(is_start), dtype=bool)]
        return build_network(chart, lonlat, is_start=starts)

    lonlat = np.vstack([harbours, _spread(sites, MOST_ROUTED)])
    network = network_of(lonlat)
    land = ObstacleDistance(chart.layers_of(Kind.LAND))
    found = [_river_of(p, land) for p in _spread(lonlat[_is_stranded(network)], MOST_MOUTHS)]
    if not found:
        return _segments(network), np.empty((0, 2))
    mouths, reach = map(np.vstack, zip(*found, strict=True))
    network = network_of(np.vstack([lonlat, _spread(mouths, MOST_MOUTHS)]))
    return _segments(network), np.vstack([mouths, reach])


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
