"""Where short lines cross obstacles or pass too near, and how near marked approaches come."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart import tiles
from fleetroute.chart.chart import Chart
from fleetroute.chart.distance import ObstacleDistance
from fleetroute.chart.geometry import NOTHING, joined, single_parts
from fleetroute.chart.plane import Plane
from fleetroute.chart.sources.layer import Kind, Layer, ShapeLayer
from fleetroute.checking.fairway_zone import Leeway
from fleetroute.checking.split_legs import draw
from fleetroute.common.arrays import Floats, Geometries
from fleetroute.common.geodesy import EARTH_RADIUS_M, to_vectors, unwrap
from fleetroute.limits import MAX_CLEARANCE_M
from fleetroute.read.route_file import Route, RouteLeg

MOST_TILES_HELD = 48
MOST_OBSTACLES_HELD = 256
MARK_WIDTH_M = 5.0  # how far from its route a line may lie and still mark it as an approach
REACHES_M = (20.0, 200.0, 2000.0, float(MAX_CLEARANCE_M))  # a short reach is quick to search


class Contact(NamedTuple):
    """What one piece of a leg does to one obstacle."""

    obstacle: str
    crosses: bool
    is_marked: bool
    metres: float  # across the obstacle, or else the least distance from it
    lonlat: Floats  # where the piece enters it, or comes nearest
    stretches: list[Floats]  # the parts of the piece that are in it


class Marks:
    """The lines that mark parts of a route as approaches."""

    def __init__(self, legs: Sequence[RouteLeg]) -> None:
        self._lines = joined([pieces.lines for pieces in draw(legs)])
        middles = shapely.get_coordinates(shapely.centroid(self._lines))
        self._middles = to_vectors(middles)

    def zone(self, plane: Plane) -> shapely.Geometry:
        """What is marked round a piece, in the piece's plane."""
        nearby = self._lines[self._middles @ plane.up > np.cos(20_000 / EARTH_RADIUS_M)]
        if not len(nearby):
            return NOTHING
        lines = shapely.transform(nearby, plane.project)
        return shapely.union_all(shapely.buffer(lines, MARK_WIDTH_M))


class LayerScanner:
    """Watches one layer along a route, and forgets the tiles that it has left behind."""

    def __init__(self, layer: Layer, reach_m: float, leeway: Leeway) -> None:
        self.layer = layer
        self._leeway = leeway
        self._reach_m = reach_m
        self._obstacle_distance = ObstacleDistance([layer])
        self._held: set[int] = set()
        self._distance_to = lru_cache(MOST_OBSTACLES_HELD)(_distance_to)

    def contacts(self, lines: Geometries, marks: Marks) -> Iterator[tuple[int, Contact]]:
        """Each contact, with the index of its line."""
        line, tile = tiles.tiles_near(shapely.bounds(lines), self._reach_m + 1.0)
        line, tile = line[self.layer.occupied[tile]], tile[self.layer.occupied[tile]]
        self._hold(set(tile.tolist()))
        candidates = np.unique(line)
        is_near = self._obstacle_distance.is_near(lines[candidates], self._reach_m)
        for index in candidates[is_near].tolist():
            plane = Plane(*shapely.get_coordinates(shapely.centroid(lines[index]))[0])
            course = shapely.transform(lines[index], plane.project)
            if course.length < 1e-6:  # GEOS finds a line of no length near nothing
                course = shapely.Point(course.coords[0])
            window = shapely.envelope(shapely.buffer(course, self._reach_m + 10.0, quad_segs=4))
            zones = [zone.around(lines[index]) for zone in self._leeway]
            excused, marked = shapely.transform(zones, plane.project)
            parts = _parts(course, excused, marks.zone(plane).union(marked))
            for name, obstacle_distance in self._distances_near(lines[index]):
                obstacles = obstacle_distance.obstacles_in(window, plane, tile[line == index])
                for contact in self._measure(course, parts, name, obstacles, plane):
                    yield index, contact

    def _distances_near(self, line: shapely.Geometry) -> list[tuple[str, ObstacleDistance]]:
        """Obstacles that have their own names are measured one by one, so that findings name them.

        Only those near the line are: a layer may hold a world of rocks. One name is one obstacle.
        """
        layer = self.layer
        if layer.kind not in (Kind.DANGER, Kind.CLOSURE) or not isinstance(layer, ShapeLayer):
            return [(layer.name, self._obstacle_distance)]
        by_name: dict[str, list[int]] = {}
        for number in layer.shapes_near(line, self._reach_m):
            by_name.setdefault(layer.name_of(number), []).append(number)
        return [(name, self._distance_to(layer, tuple(own))) for name, own in by_name.items()]

    def _hold(self, wanted: set[int]) -> None:
        if not wanted <= self._held and len(self._held | wanted) > MOST_TILES_HELD:
            self._obstacle_distance, self._held = ObstacleDistance([self.layer]), set()
            self._distance_to.cache_clear()
        self._held |= wanted

    def _measure(
        self,
        course: shapely.Geometry,
        parts: Sequence[tuple[shapely.Geometry, bool]],
        name: str,
        obstacles: Geometries,
        plane: Plane,
    ) -> Iterator[Contact]:
        for part, is_marked in parts:
            if len(near := obstacles[shapely.dwithin(obstacles, part, self._reach_m)]):
                crossed = near[shapely.intersects(near, part)]
                if len(crossed):
                    found = _crossing(course, shapely.intersection(crossed, part), plane)
                else:
                    found = _nearest(part, near, plane)
                yield Contact(name, bool(len(crossed)), is_marked, *found)


def _distance_to(layer: ShapeLayer, numbers: tuple[int, ...]) -> ObstacleDistance:
    return ObstacleDistance([layer.only(numbers)])


def _parts(
    course: shapely.Geometry, excused: shapely.Geometry, marked: shapely.Geometry
) -> list[tuple[shapely.Geometry, bool]]:
    """The parts of a piece that are to be measured, and whether each is marked."""
    if course.intersects(excused):
        course = course.difference(excused)
    if course.intersects(marked):
        return [(course.difference(marked), False), (course.intersection(marked), True)]
    return [(course, False)]


def _crossing(
    course: shapely.Geometry, overlaps: Geometries, plane: Plane
) -> tuple[float, Floats, list[Floats]]:
    """Obstacles may overlap, so their crossings are merged as spans along the course."""
    if not course.length:
        return 0.0, plane.unproject(shapely.get_coordinates(course)[0]), []
    along = (
        shapely.line_locate_point(course, shapely.points(shapely.get_coordinates(part)))
        for part in single_parts(overlaps)
    )
    spans: list[list[float]] = []
    for start_m, end_m in sorted((metres.min(), metres.max()) for metres in along):
        if spans and start_m <= spans[-1][1]:
            spans[-1][1] = max(spans[-1][1], end_m)
        else:
            spans.append([start_m, end_m])
    ends = (shapely.get_coordinates(shapely.line_interpolate_point(course, s)) for s in spans)
    stretches = [unwrap(plane.unproject(xy)) for xy in ends]
    return float(np.diff(spans).sum()), stretches[0][0], stretches


def _nearest(
    part: shapely.Geometry, obstacles: Geometries, plane: Plane
) -> tuple[float, Floats, list[Floats]]:
    way = shapely.shortest_line(part, shapely.geometrycollections(obstacles))
    return way.length, plane.unproject(shapely.get_coordinates(way)[0]), []


class ClosestApproach(NamedTuple):
    metres: float
    lat: float
    lon: float
    kind: Kind
    obstacle: str


def closest_approach(
    routes: Sequence[Route], chart: Chart, leeway: Mapping[Kind, Leeway]
) -> ClosestApproach | None:
    """Whatever the clearance of the check. None if nothing marked has an obstacle within reach."""
    legs = [leg for route in routes for leg in route.legs if leg.is_approach]
    legs += dict.fromkeys(leg for route in routes for leg in route.approaches)
    for reach_m in REACHES_M:
        scanners = [LayerScanner(layer, reach_m, leeway[layer.kind]) for layer in chart.layers]
        found = [
            ClosestApproach(
                0.0 if contact.crosses else contact.metres,
                float(contact.lonlat[1]),
                float(contact.lonlat[0]),
                scanner.layer.kind,
                contact.obstacle,
            )
            for pieces in draw(legs)
            for scanner in scanners
            for _, contact in scanner.contacts(pieces.lines, Marks(()))
        ]
        if found:
            return min(found, key=lambda each: each.metres)
    return None
