"""One scheme in a plane of its own, where angles are true: its lanes, its zones and their cells."""

from collections import Counter
from functools import cached_property

import numpy as np
import shapely

from fleetroute.chart.geometry import NO_SHAPES, joined, polygons_in, repaired, single_parts
from fleetroute.chart.plane import Plane
from fleetroute.chart.sources.seamarks.tags import MarkType
from fleetroute.chart.traffic.lanes import (
    MOST_HALF_WIDTH_M,
    Lane,
    Points,
    Walls,
    as_lines,
    as_points,
    as_xy,
    lane_of_area,
    lane_round_line,
    segments_of,
)
from fleetroute.chart.traffic.parts import Parts
from fleetroute.chart.traffic.rule import ACROSS_DEG, CORE, LANE, MARGIN, UNCLEAR, ZONE, Cells
from fleetroute.common.arrays import Floats, Geometries, Ints
from fleetroute.common.geodesy import METRES_PER_NM, WGS84

MARGIN_M = 0.3 * METRES_PER_NM  # that a route outside a scheme keeps from it
CORE_SHARE = 0.6  # of a lane's width
TOLERANCE_M = 10.0
ZONE_CELL_M, MOST_HALVINGS = METRES_PER_NM, 3
LEAST_CELL_M2 = 1.0
ROUNDEST_CORNER = np.radians(60)
NAME_REACH_M, DIVIDER_NAME_REACH_M = 3 * METRES_PER_NM, 10 * METRES_PER_NM
UNNAMED = "unnamed scheme"


class Scheme:
    """Lanes and zones that lie close together. Its parts count lanes first, and then zones."""

    def __init__(self, parts: Parts) -> None:
        self.parts = parts
        self.plane = Plane(*np.reshape(shapely.total_bounds(parts.shapes), (2, 2)).mean(axis=0))
        self._shapes = shapely.simplify(self.plane.project_shapes(parts.shapes), TOLERANCE_M)
        lanes, zones, rounds, lines, boundaries = (
            self._shapes[parts.is_type(MarkType[name])]
            for name in ("LANE", "ZONE", "ROUNDABOUT", "LINE", "BOUNDARY")
        )
        is_area = shapely.get_dimensions(lanes) == 2
        centre_lines, muddled = _centre_lines(lanes[~is_area & (shapely.length(lanes) > 0)])
        rounds = polygons_in(rounds)
        discs = rounds[shapely.get_num_interior_rings(rounds) == 0]
        self.zones = polygons_in(shapely.union_all(repaired(joined([zones, discs]))))
        self._muddled = polygons_in(muddled)
        open_zones = zones[shapely.get_dimensions(zones) == 1]

        outlines = joined([self.zones, muddled, rounds, lines, boundaries, open_zones])
        is_ring = shapely.get_dimensions(outlines) == 2
        outlines[is_ring] = shapely.boundary(outlines[is_ring])
        centre_lines = joined([centre_lines, _ways_round(rounds, centre_lines)])
        walls = Walls(single_parts(outlines), centre_lines)
        self.lanes = [lane_round_line(line, walls) for line in centre_lines]
        flows_deg = parts.flow_deg[parts.is_type(MarkType.LANE)][is_area]
        for area, flow_deg in zip(lanes[is_area], flows_deg, strict=True):
            if np.isfinite(flow_deg):
                self.lanes.append(lane_of_area(area, self._direction(area, flow_deg)))
        self.lanes = [lane for lane in self.lanes if len(lane.centre) > 1]
        self.centre_lines = np.array(
            [shapely.LineString(as_xy(lane.centre)) for lane in self.lanes], dtype=object
        )

        dividers = joined([self.zones, lines])
        beside = shapely.STRtree(self.centre_lines).query(dividers, "dwithin", MOST_HALF_WIDTH_M)
        undirected = lanes[is_area][np.isnan(flows_deg)]
        self.unclear = joined([muddled, open_zones, undirected, np.delete(dividers, beside[0])])
        """What shows that there is a scheme, but not how its traffic flows."""

    @cached_property
    def cells(self) -> Cells:
        found = [
            (*_lane_cells(lane, sides), role, number)
            for number, lane in enumerate(self.lanes)
            for role, sides in (
                (CORE, lane.sides(CORE_SHARE)),
                (LANE, lane.sides()),
                (MARGIN, lane.sides(beyond_m=MARGIN_M)),
            )
        ]
        areas = [(ZONE, zone) for zone in self.zones]
        areas += [(UNCLEAR, area.buffer(MARGIN_M, quad_segs=2)) for area in self._muddled]
        for number, (role, shape) in enumerate(areas, start=len(self.lanes)):
            found.append((*self._area_cells(shape), role, number))
        none = np.empty((0, 4), complex), np.empty(0, complex), LANE, 0
        shapes, flows, roles, parts = zip(none, *found, strict=True)
        corners, flow = np.concatenate(shapes), np.concatenate(flows)
        roles_and_parts = np.repeat([roles, parts], [len(each) for each in flows], axis=1)
        area = (corners.conj() * np.roll(corners, -1, axis=1)).imag.sum(axis=1) / 2
        corners[area < 0] = corners[area < 0, ::-1]
        kept = np.abs(area) > LEAST_CELL_M2
        return Cells(as_xy(corners[kept]), as_xy(flow[kept]), *roles_and_parts.compress(kept, 1))

    @cached_property
    def lane_areas(self) -> Geometries:
        """By lane."""
        cells = self.cells
        shapes = shapely.buffer(
            shapely.polygons(cells.corners[cells.role == LANE]), 0.01, quad_segs=1
        )
        part = cells.part[cells.role == LANE]
        areas = [shapely.union_all(shapes[part == number]) for number in range(len(self.lanes))]
        return np.array(areas, dtype=object)

    @cached_property
    def area(self) -> shapely.Geometry:
        """The lanes and zones together."""
        return shapely.union_all(joined([self.lane_areas, self.zones]))

    @cached_property
    def extent(self) -> Geometries:
        """The area with its margin, as polygons."""
        if not (self.cells.role < MARGIN).any():
            return NO_SHAPES
        area = shapely.union_all([self.area, *self._muddled])
        grown = area.buffer(MARGIN_M + 4 * TOLERANCE_M, join_style="mitre", mitre_limit=1.2)
        return polygons_in(grown.simplify(3 * TOLERANCE_M))

    def name_near(self, xy: Floats) -> str:
        """A zone or line tends to bear the scheme's name, and other parts one of their own."""
        named = np.flatnonzero(self.parts.name != "")
        away_m = shapely.distance(self._shapes[named], shapely.Point(xy))
        divides = self.parts.is_type(MarkType.ZONE, MarkType.LINE)[named]
        if (away_m[divides] <= DIVIDER_NAME_REACH_M).any():
            return str(self.parts.name[named[divides][away_m[divides].argmin()]])
        nearest_first = named[np.argsort(away_m)[: np.sum(away_m <= NAME_REACH_M)]]
        names = Counter(self.parts.name[nearest_first].tolist())
        return str(names.most_common(1)[0][0]) if names else UNNAMED

    def in_degrees(self, shapes: Geometries) -> Geometries:
        return shapely.transform(shapely.segmentize(shapes, ZONE_CELL_M), self.plane.unproject)

    def _direction(self, area: shapely.Polygon, true_deg: float) -> complex:
        lon, lat = self.plane.unproject(shapely.get_coordinates(area.centroid)[0])
        ends = self.plane.project(np.array([(lon, lat), WGS84.fwd(lon, lat, true_deg, 100.0)[:2]]))
        span = complex(*(ends[1] - ends[0]))
        return span / abs(span)

    def _area_cells(self, area: shapely.Polygon) -> tuple[Points, Points]:
        """Triangles with the flow of the nearest lane, cut finer where that changes."""
        sides = np.diff(segments_of(np.array([shapely.oriented_envelope(area)])))[:, 0]
        longest = sides[np.abs(sides).argmax()]

        def flows_at(points: Points) -> Points:
            """With no lane near, it is the area's long side."""
            index, flows = self._lane_segments
            own, nearest = index.query_nearest(
                shapely.points(as_xy(points.ravel())), 2 * MOST_HALF_WIDTH_M, all_matches=False
            )
            found = np.full(points.size, longest / abs(longest))
            found[own] = flows[nearest]
            return found.reshape(points.shape)

        triangles = shapely.constrained_delaunay_triangles(area.segmentize(ZONE_CELL_M))
        corners = as_points(triangles).reshape(-1, 4)[:, :3]
        for _ in range(MOST_HALVINGS):
            centres = corners.mean(axis=1, keepdims=True)
            off_axis = np.abs((flows_at(0.9 * corners + 0.1 * centres) / flows_at(centres)).imag)
            is_cut = off_axis.max(axis=1) > np.sin(np.radians(ACROSS_DEG))
            cut = corners[is_cut]
            middles = (cut + np.roll(cut, 1, axis=1)) / 2
            tips = np.stack([middles, cut, np.roll(middles, -1, axis=1)], axis=2).reshape(-1, 3)
            corners = np.vstack([corners[~is_cut], middles, tips])
        return corners[:, [0, 1, 2, 0]], flows_at(corners.mean(axis=1))

    @cached_property
    def _lane_segments(self) -> tuple[shapely.STRtree, Points]:
        by_lane = [np.column_stack([lane.centre[:-1], lane.centre[1:]]) for lane in self.lanes]
        flows = np.concatenate([[], *(lane.flow[1:] for lane in self.lanes)])
        ends = np.vstack([np.empty((0, 2), complex), *by_lane])
        has_length: Ints = np.flatnonzero(ends[:, 0] != ends[:, 1])
        return shapely.STRtree(as_lines(ends[has_length])), flows[has_length]


def _centre_lines(lines: Geometries) -> tuple[Geometries, Geometries]:
    """Those that can be sailed, and as areas the rings that are no anticlockwise roundabout."""
    lines = shapely.remove_repeated_points(lines)
    is_muddled = shapely.is_closed(lines) & (shapely.get_num_points(lines) > 3)
    for number in np.flatnonzero(is_muddled):
        spans = np.diff(as_points(lines[number]))
        turns = np.angle(spans / np.roll(spans, 1))
        is_muddled[number] = turns.sum() < 0 or np.abs(turns).max() > ROUNDEST_CORNER
    areas = [shapely.Polygon(line.coords) for line in lines[is_muddled]]
    return lines[~is_muddled], repaired(np.array(areas, dtype=object))


def _ways_round(roundabouts: Geometries, centre_lines: Geometries) -> Geometries:
    """An anticlockwise centre line for each roundabout that has none."""
    rings = []
    for shape in roundabouts:
        disc = shapely.Polygon(shape.exterior)
        radius_m = np.sqrt(disc.area / np.pi)
        if shape.interiors:
            radius_m = (radius_m + np.sqrt((disc.area - shape.area) / np.pi)) / 2
        else:
            radius_m += min(radius_m, MARGIN_M)
        ring = shapely.reverse(disc.centroid.buffer(radius_m, quad_segs=4).exterior)
        drawn_m = shapely.length(shapely.intersection(centre_lines, disc.buffer(2 * radius_m)))
        if drawn_m.sum() < ring.length:
            rings.append(shapely.LineString(ring))
    return np.array(rings, dtype=object)


def _lane_cells(lane: Lane, sides: Points) -> tuple[Points, Points]:
    """A trapezoid between two sections, or in a bend, a triangle on its outer side."""
    corners = np.column_stack([sides[:-1, 0], sides[:-1, 1], sides[1:, 1], sides[1:, 0]])
    turn, is_bend = np.angle(lane.flow[1:] / lane.flow[:-1]), lane.flow[1:] != lane.flow[:-1]
    corners[is_bend & (turn > 0), ::3] = lane.centre[:-1][is_bend & (turn > 0), None]
    corners[is_bend & (turn <= 0), 1:3] = lane.centre[:-1][is_bend & (turn <= 0), None]
    return corners, lane.flow[:-1] * np.exp(0.5j * turn)
