"""True distances to the obstacles as they are charted, not grown."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart import tiles
from fleetroute.chart.geometry import clipped, joined, measurable, repaired
from fleetroute.chart.plane import Plane
from fleetroute.chart.sources.layer import Layer
from fleetroute.common.arrays import Flags, Floats, Geometries, Ints
from fleetroute.common.geodesy import EARTH_RADIUS_M, METRES_PER_DEGREE, distance_m, unwrap


class _TileObstacles(NamedTuple):
    """One tile's obstacles in the tile's plane."""

    plane: Plane
    shapes: Geometries
    tree: shapely.STRtree


class ObstacleDistance:
    """Measures against some layers. Only `obstacles_in` may be called from several threads.

    It takes points and lines in degrees, whose longitudes may run past ±180 but must not jump.
    A line should be short (under 100 km), and its edges are taken as great circles.
    """

    def __init__(self, layers: Sequence[Layer]) -> None:
        self._layers = layers
        self._sheets: dict[int, _TileObstacles] = {}

    def is_near(self, shapes: Geometries, reach_m: float) -> Flags:
        """Which of the shapes come within `reach_m` of an obstacle, or touch one."""
        near = np.zeros(len(shapes), dtype=bool)
        for index, _, _ in self._pairs_within(shapes, reach_m):
            near[index] = True
        return near

    def distances_m(self, shapes: Geometries, reach_m: float) -> Floats:
        """Each shape's distance from the obstacles, or `inf` if that is over `reach_m`."""
        least_m = np.full(len(shapes), np.inf)
        for index, projected, obstacles in self._pairs_within(shapes, reach_m):
            np.minimum.at(least_m, index, shapely.distance(obstacles, projected))
        return least_m

    def obstacles_in(self, window: shapely.Polygon, plane: Plane, numbers: Ints) -> Geometries:
        """The obstacles of these tiles in and round a window, in the window's plane."""
        found = []
        corner_count = shapely.get_num_coordinates(window)
        corners = plane.unproject(shapely.get_coordinates(window)).reshape(corner_count, 2)
        for tile in numbers.tolist():
            sheet = self._sheet(tile)
            shapes = sheet.shapes
            if sheet.plane.cosine_to(corners).min() > 0.5:  # else it is too wide to project
                outline = sheet.plane.project(corners)
                bounds = (*(outline.min(axis=0) - 10.1), *(outline.max(axis=0) + 10.1))
                shapes = clipped(shapes[np.sort(sheet.tree.query(shapely.box(*bounds)))], bounds)
            found.append(plane.adopt_shapes(shapes, sheet.plane))
        return repaired(joined(found))

    def narrowest(self, line: Floats, reach_m: float) -> tuple[Floats, float] | None:
        """The middle and the width of the gap where a line has least room, if within reach."""
        smooth = unwrap(line)
        dense = shapely.LineString(smooth).segmentize(max(reach_m / 20, 5.0) / METRES_PER_DEGREE)
        lonlat = shapely.get_coordinates(dense)
        room_m = self.distances_m(shapely.points(lonlat), reach_m)
        if np.isinf(room_m).all():
            return None
        tightest = lonlat[room_m.argmin()]
        plane, size_m = Plane(*tightest), 3 * reach_m
        view = shapely.box(-size_m, -size_m, size_m, size_m)
        near = self.obstacles_in(view, plane, tiles.tiles_around(tightest[None], 2 * size_m))
        obstacles = shapely.geometrycollections(near)
        shore = shapely.get_coordinates(shapely.shortest_line(obstacles, shapely.Point(0, 0)))[0]
        away = -shore / np.hypot(*shore) * size_m
        side = away[::-1] * (1, -1)
        opposite = shapely.intersection(near, shapely.Polygon([(0, 0), away + side, away - side]))
        across = shapely.shortest_line(shapely.geometrycollections(opposite), shapely.Point(shore))
        if across is None:  # a headland, with nothing across from it
            return plane.unproject(np.zeros(2)), 2 * float(room_m.min())
        return plane.unproject(shapely.get_coordinates(across).mean(axis=0)), across.length

    def nearest_water(self, lonlat: Floats) -> tuple[float, Floats]:
        """How far it is from a position to the nearest place with no obstacle, and that place."""
        plane = Plane(*lonlat)
        cosine = plane.cosine_to(tiles.centres(np.arange(tiles.TILE_COUNT)))
        no_nearer_m = 0.99 * EARTH_RADIUS_M * np.arccos(cosine.clip(-1, 1)) - tiles.TILE_RADIUS_M
        least_m, nearest = np.inf, lonlat
        for tile in np.argsort(no_nearer_m).tolist():
            if no_nearer_m[tile] >= least_m or cosine[tile] < 0.1:
                break
            if not (water := self._water(tile)).is_empty:
                way = shapely.shortest_line(plane.project_shapes([water])[0], shapely.Point(0, 0))
                shore = plane.unproject(shapely.get_coordinates(way)[0])
                if (away_m := float(distance_m(lonlat, shore))) < least_m:
                    least_m, nearest = away_m, shore
        return least_m, nearest

    def is_near_water(self, lonlat: Floats, reach_m: float) -> Flags:
        """Which of the positions have a place with no obstacle within `reach_m`."""
        near = np.zeros(len(lonlat), dtype=bool)
        point, tile = tiles.tiles_near(np.tile(lonlat, 2), reach_m)
        for number in np.unique(tile).tolist():
            plane, own = tiles.plane_of(number), point[tile == number]
            (water,) = plane.project_shapes([self._water(number)])
            shapely.prepare(water)
            near[own] |= shapely.dwithin(water, shapely.points(plane.project(lonlat[own])), reach_m)
        return near

    def _water(self, tile: int) -> shapely.Geometry:
        solid = shapely.disjoint_subset_union_all(self._pieces(tile))
        return shapely.difference(tiles.boxes(tile), solid)

    def _pairs_within(
        self, shapes: Geometries, reach_m: float
    ) -> Iterator[tuple[Ints, Geometries, Geometries]]:
        """For each pair within reach: the shape's index, the shape and the obstacle, in metres."""
        shapes = measurable(shapes)
        shape, tile = tiles.tiles_near(shapely.bounds(shapes), reach_m + 1.0)
        for number in np.unique(tile).tolist():
            sheet = self._sheet(number)
            if not len(sheet.shapes):
                continue
            index = shape[tile == number]
            projected = shapely.transform(shapes[index], sheet.plane.project)
            padded = shapely.bounds(projected) + reach_m * np.array([-1, -1, 1, 1])
            mine, theirs = sheet.tree.query(shapely.box(*padded.T))
            obstacles = sheet.shapes[theirs]
            shapely.prepare(obstacles)
            near = shapely.dwithin(obstacles, projected[mine], reach_m)
            yield index[mine[near]], projected[mine[near]], obstacles[near]

    def _pieces(self, tile: int) -> Geometries:
        return joined([layer.pieces(tile) for layer in self._layers if layer.occupied[tile]])

    def _sheet(self, tile: int) -> _TileObstacles:
        if tile not in self._sheets:
            plane = tiles.plane_of(tile)
            shapes = plane.project_shapes(self._pieces(tile))
            self._sheets[tile] = _TileObstacles(plane, shapes, shapely.STRtree(shapes))
        return self._sheets[tile]
