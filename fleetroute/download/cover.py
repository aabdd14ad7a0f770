"""Which part of the world to ask for: all the water that a job may use once it has seamarks."""

from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart.plane import Plane
from fleetroute.common.arrays import Flags, Floats
from fleetroute.common.geodesy import distance_m
from fleetroute.download.boxes import area_km2, boxes_over
from fleetroute.download.coast_ways import coast_ways
from fleetroute.errors import InputError
from fleetroute.limits import MAX_DOWNLOAD_KM2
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

    ways = coast_ways(area.chart, harbours, sites, _is_start(area, harbours))
    # A canal that saves miles lies between the straight line and the way round the coast.
    between = hull(harbours, sites, ways.river_reach, ways.segments.reshape(-1, 2))
    if area_km2(boxes := boxes_of(between)) <= MAX_DOWNLOAD_KM2:
        return Cover(boxes, warnings)
    among = hull(harbours, sites, ways.river_reach)
    along = shapely.linestrings(plane.project(ways.segments))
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
