"""The part of the world that is charted in detail for a job.

What lies outside it counts as open water. So a shortest way that keeps clear of every
uncharted tile is the true shortest way, and any other way says where to widen it.
"""

from functools import cached_property

import numpy as np
import shapely

from fleetroute.chart import tiles
from fleetroute.chart.chart import Chart
from fleetroute.chart.geometry import joined, polygons_in, repaired
from fleetroute.chart.plane import Plane
from fleetroute.chart.sources.coarse_land import project_inland
from fleetroute.common.arrays import Flags, Floats, Geometries, Ints
from fleetroute.common.geodesy import EARTH_RADIUS_M
from fleetroute.water.open_water import OpenWater

HORIZON_DEG = 78.0  # 8,700 km: far enough to round Africa from Suez, or Cape Horn from Panama
OUTLINE_STEP_DEG, OUTLINE_SAG_M = 0.25, 20.0
SEGMENTS_AT_ONCE = 20_000


class ChartedArea:
    """The charted tiles of a job, in the job's plane."""

    def __init__(self, chart: Chart, plane: Plane) -> None:
        self.chart = chart
        self.plane = plane
        self._grown: dict[int, Geometries] = {}
        self._cosine = plane.cosine_to(tiles.centres(np.arange(tiles.TILE_COUNT)))
        self._uncharted = chart.occupied & (self._cosine > np.cos(np.radians(HORIZON_DEG + 2)))

    def widen(self, numbers: Ints) -> None:
        """Chart these tiles too."""
        numbers = np.unique(numbers[self._uncharted[numbers]])
        self.chart.seamarks.dangers.check_count(np.array([*self._grown, *numbers], dtype=int))
        for tile, grown in zip(numbers.tolist(), self.chart.grown_tiles(numbers), strict=True):
            adopted = self.plane.adopt_shapes(grown, tiles.plane_of(tile))
            self._grown[tile] = polygons_in(repaired(adopted))
        self._uncharted[numbers] = False

    def water(self, *, with_inland: bool = False) -> OpenWater:
        """The open water as it is charted so far."""
        charted = sorted(self._grown)
        walls = joined([_horizon_wall(), self._inland]) if with_inland else _horizon_wall()
        grown = joined([self._grown[tile] for tile in charted])
        return OpenWater(self.plane, grown, walls, np.array(charted, dtype=int))

    def is_uncharted(self, xy: Floats) -> Flags:
        """Which points lie in a tile that has obstacles, but counts as open water so far."""
        return self._uncharted[tiles.tiles_near(np.tile(self.plane.unproject(xy), 2), 0.0)[1]]

    def uncharted_along(self, xy: Floats, segments: Ints) -> Ints:
        """The uncharted tiles whose obstacles could reach any segment between the points `xy`."""
        if not len(segments):
            return np.empty(0, dtype=int)
        used = xy[np.flatnonzero(np.bincount(segments.ravel()))]
        numbers, outlines = self._uncharted_near(shapely.convex_hull(shapely.multipoints(used)))
        met = np.zeros(len(numbers), dtype=bool)
        for first in range(0, len(segments), SEGMENTS_AT_ONCE):
            if met.all():
                break
            lines = shapely.STRtree(shapely.linestrings(xy[segments[first:][:SEGMENTS_AT_ONCE]]))
            rest = np.flatnonzero(~met)
            met[rest[lines.query(outlines[rest], predicate="intersects")[0]]] = True
        return numbers[met]

    def uncharted_among(self, xy: Floats) -> Ints:
        """The uncharted tiles whose obstacles could reach a line between any two of the points."""
        return self._uncharted_near(shapely.convex_hull(shapely.multipoints(xy)))[0]

    def _uncharted_near(self, hull: shapely.Geometry) -> tuple[Ints, Geometries]:
        """The uncharted tiles that could reach the hull, with outlines of that reach."""
        numbers = np.flatnonzero(self._uncharted)
        stretch = 1.01 / (self._cosine[numbers] - 0.02) ** 2
        reach = (self.chart.reach_m + OUTLINE_SAG_M) * stretch
        centres, radius = self._centres_xy[numbers], tiles.TILE_RADIUS_M * stretch + reach
        low, high = np.reshape(hull.bounds, (2, 2))
        close = np.maximum(low - centres, centres - high).max(axis=1) < radius
        close[close] = shapely.distance(hull, shapely.points(centres[close])) < radius[close]
        numbers, reach = numbers[close], reach[close]
        boxes = self.plane.project_shapes(tiles.boxes(numbers), step_deg=OUTLINE_STEP_DEG)
        outlines = shapely.buffer(shapely.convex_hull(boxes), reach, join_style="mitre")
        meets = shapely.intersects(hull, outlines)
        return numbers[meets], outlines[meets]

    @cached_property
    def _centres_xy(self) -> Floats:
        """By tile. Those beyond the horizon are never looked at."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.plane.project(tiles.centres(np.arange(tiles.TILE_COUNT)))

    @cached_property
    def _inland(self) -> Geometries:
        return project_inland(joined([layer.inland for layer in self.chart.layers]), self.plane)


def _horizon_wall() -> Geometries:
    radius = EARTH_RADIUS_M * np.tan(np.radians(HORIZON_DEG))
    outside = shapely.box(*(np.array([-5, -5, 5, 5]) * radius))
    return polygons_in(outside.difference(shapely.Point(0, 0).buffer(radius, quad_segs=8)))
