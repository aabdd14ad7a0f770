"""Open water: what is left of the job's plane once the grown land is taken out."""

import threading

import numpy as np
import shapely

from fleetroute.chart.geometry import NO_SHAPES, clipped, dissolved, joined, polygons_in, repaired
from fleetroute.chart.plane import Plane
from fleetroute.common.arrays import Flags, Floats, Geometries, Ints

NO_BASIN = -1


class OpenWater:
    """The basins of open water. Each is a hole in the grown land or in the wall round the plane.

    `walls` stand in for what has no detail: the horizon, and the coarse inside of continents.
    `charted` lists the tiles whose obstacles are in `grown`.
    """

    def __init__(self, plane: Plane, grown: Geometries, walls: Geometries, charted: Ints) -> None:
        self.plane = plane
        self.walls = walls
        self.charted = charted
        self.land = dissolved(joined([walls, grown]))
        self._land_tree = shapely.STRtree(self.land)
        rings, polygon = shapely.get_rings(self.land, return_index=True)
        is_hole = np.r_[False, polygon[1:] == polygon[:-1]]
        self.shores = np.delete(rings, np.argmin(shapely.bounds(rings)[:, 0]))  # less the outside
        self.basins = shapely.polygons(rings[is_hole])  # each with its islands filled in
        self.basin_areas = shapely.area(self.basins)
        self._basin_tree = shapely.STRtree(self.basins)
        self._lock = threading.Lock()  # prepared shapes build their indexes on first use

    def basin_at(self, xy: Floats, *, margin_m: float = 0.0) -> Ints:
        """The basin of each point; NO_BASIN on the grown land or within the margin of it."""
        points = shapely.points(xy)
        point, basin = self._meeting(points, self._basin_tree)
        largest_first = np.argsort(-self.basin_areas[basin])
        found = np.full(len(xy), NO_BASIN)
        found[point[largest_first]] = basin[largest_first]  # the innermost is written last

        probes = shapely.box(*(xy - margin_m).T, *(xy + margin_m).T) if margin_m else points
        found[self.meets_land(probes)] = NO_BASIN
        return found

    def meets_land(self, shapes: Geometries) -> Flags:
        """Which of the shapes do not lie wholly in open water."""
        meets = np.zeros(len(shapes), dtype=bool)
        meets[self._meeting(shapes, self._land_tree)[0]] = True
        return meets

    def _meeting(self, shapes: Geometries, tree: shapely.STRtree) -> tuple[Ints, Ints]:
        """The pairs of a shape and one of the tree's polygons that meet."""
        with self._lock:
            shape, polygon = tree.query(shapes)
            shapely.prepare(tree.geometries[np.unique(polygon)])
            meet = shapely.intersects(tree.geometries[polygon], shapes[shape])
        return shape[meet], polygon[meet]

    def without(self, areas: Geometries) -> "OpenWater":
        """This water, less some polygons."""
        return OpenWater(self.plane, joined([self.land, areas]), NO_SHAPES, self.charted)

    def within(self, area: shapely.Geometry) -> "OpenWater":
        """The part of this water that lies in the area."""
        boxes = shapely.bounds(polygons_in(area)) + np.array([-1, -1, 1, 1])
        land = joined([self.land_in(box) for box in boxes])
        walls = polygons_in(area.envelope.buffer(10.0, join_style="mitre") - area)
        return OpenWater(self.plane, land, walls, self.charted)

    def land_in(self, bounds: Floats) -> Geometries:
        """The grown land in a box."""
        near = np.sort(self._land_tree.query(shapely.box(*bounds)))
        return polygons_in(repaired(clipped(self.land[near], bounds.tolist())))
