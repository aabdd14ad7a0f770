"""Inshore water: the strip between the obstacles themselves and the open water.

Harbours and narrows lie in it. It is worked out only in patches round the places that need it.
Each connected piece of it is a channel, and gates are points where a channel meets a basin.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from fleetroute.chart import tiles
from fleetroute.chart.chart import Chart
from fleetroute.chart.distance import ObstacleDistance
from fleetroute.chart.geometry import clipped, joined, polygons_in, repaired
from fleetroute.chart.plane import Plane
from fleetroute.common.arrays import Geometries, Ints
from fleetroute.water.open_water import NO_BASIN, OpenWater

# Channels overlap the open water by twice this, so that a gate lies strictly within both.
GATE_OFFSET_M = 0.05
WIDEST_LOCAL_PATCH_M = 1_000_000.0


def standoff_m(chart: Chart) -> float:
    """How near an obstacle even an approach may not come."""
    return min(2.0, 0.4 * chart.kept_m)


@dataclass(frozen=True)
class InshorePatch:
    """The inshore water of one part of the job, in a plane of its own where metres are true."""

    plane: Plane
    outline: shapely.Polygon
    obstacles: Geometries
    channels: Geometries
    rim: Geometries  # polygons whose outlines the gates lie on

    def channel_basin_pairs(self, water: OpenWater) -> Ints:
        """Each channel with each basin that it has a gate to."""
        xy = shapely.get_coordinates(self.rim)
        channel, point = shapely.STRtree(shapely.points(xy)).query(self.channels, "contains")
        basin = water.basin_at(water.plane.adopt(xy[point], self.plane))
        return np.unique(np.column_stack([channel, basin])[basin != NO_BASIN], axis=0)


def open_patch(
    outline: shapely.Polygon, water: OpenWater, chart: Chart, obstacle_distance: ObstacleDistance
) -> InshorePatch:
    """Work out the inshore water within an outline given in the job's plane."""
    bounds = np.add(outline.bounds, (-10.3, -10.3, 10.3, 10.3))
    plane = water.plane
    if (bounds[2:] - bounds[:2]).max() < WIDEST_LOCAL_PATCH_M:
        plane = Plane(*water.plane.unproject((bounds[:2] + bounds[2:]) / 2))

    def local(shapes: Geometries) -> Geometries:
        return repaired(plane.adopt_shapes(shapes, water.plane))

    centres = shapely.points(water.plane.project(tiles.centres(water.charted)))
    stretch = 1.05 / water.plane.cosine_to(tiles.centres(water.charted)) ** 2
    near = water.charted[shapely.distance(outline, centres) < tiles.TILE_RADIUS_M * stretch]
    (view,) = polygons_in(local(np.array([outline])))
    walls = local(repaired(clipped(water.walls, bounds.tolist())))
    obstacles = joined([obstacle_distance.obstacles_in(view, plane, near), walls])

    grown = shapely.multipolygons(polygons_in(local(water.land_in(bounds))))
    solid = shapely.disjoint_subset_union_all(_widened(obstacles, standoff_m(chart)))
    strip = shapely.intersection(_widened(grown, 2 * GATE_OFFSET_M), view)
    channels = polygons_in(shapely.difference(strip, solid))
    return InshorePatch(
        plane, view, obstacles, channels, polygons_in(_widened(grown, GATE_OFFSET_M))
    )


def _widened(shapes: Geometries, by_m: float) -> Geometries:
    # A mitre keeps one vertex for each corner, where a round join would make several.
    return shapely.buffer(shapes, by_m, cap_style="square", join_style="mitre", mitre_limit=2.0)
