"""The graph within traffic schemes, where the price of a line depends on its heading.

To the graph of open water a scheme's extent is an obstacle, with *portals* on its edge. Within it
is a second graph of sight lines, whose nodes are the portals, the lanes' centre lines, and *gates*
that cross the scheme at right angles. Unlawful lines are dear but not barred, so a scheme never
cuts a position off.
"""

from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart import tiles
from fleetroute.chart.geometry import joined, polygons_in, repaired, single_parts
from fleetroute.chart.traffic.lanes import Points, as_lines, as_points, as_xy
from fleetroute.chart.traffic.rule import MARGIN, SQUARE_DEG, Conduct, judge
from fleetroute.chart.traffic.scheme import MARGIN_M, Scheme
from fleetroute.chart.traffic.traffic import Traffic
from fleetroute.common.arrays import Flags, Floats, Geometries, Ints
from fleetroute.common.geodesy import METRES_PER_NM
from fleetroute.network.inshore.lines import NARROWS, OPEN, Lines
from fleetroute.network.inshore.prices import NARROWS_PRICE_M
from fleetroute.network.visibility import sight_lines
from fleetroute.water.open_water import NO_BASIN, OpenWater

GATE_STEP_M = 2 * METRES_PER_NM
OWN_GATE_REACH_M = METRES_PER_NM  # a position this near to the extent gets a gate of its own
SAME_GATE_M = 150.0
LONGEST_GATE_M, MOST_GATE_BENDS = 40 * METRES_PER_NM, 5
LONGEST_LINE_M = 10 * METRES_PER_NM  # between the nodes laid here; enough to join the widest lane
ENOUGH_NEIGHBOURS = 150  # a node with so many nearer ones has lines down to half as long
PORTAL_OFFSET_M = 0.05  # the two graphs overlap by twice this

# The price of a metre. A breach of the rule is worth a way round that is twenty times as long.
RATES = {
    Conduct.FOLLOWS_AT_EDGE: 1.05,
    Conduct.FOLLOWS_ROUGHLY: 1.5,
    Conduct.CROSSES_ROUGHLY: 1.5,
    Conduct.TOO_NEAR: 3.0,
    Conduct.SLANT_CROSSING: 20.0,
    Conduct.ALONG_ZONE: 20.0,
    Conduct.WRONG_WAY: 40.0,
}
_SURCHARGES = np.array([RATES.get(conduct, 1.0) - 1 for conduct in Conduct])


class LaidSchemes(NamedTuple):
    """The schemes in a job's charted tiles, in the job's plane."""

    schemes: list[Scheme]
    water: OpenWater
    extent: shapely.Geometry
    within: shapely.Geometry  # the extent, up to its portals

    @classmethod
    def on(cls, water: OpenWater, traffic: Traffic) -> "LaidSchemes | None":
        schemes, plane = traffic.schemes_in(water.charted), water.plane
        extents = [plane.adopt_shapes(s.extent, s.plane) for s in schemes if len(s.extent)]
        if not extents:
            return None
        boxes = tiles.boxes(water.charted[traffic.occupied[water.charted]])
        charted = shapely.union_all(shapely.buffer(plane.project_shapes(boxes), 1.0, quad_segs=1))
        extent = shapely.union_all(repaired(joined(extents))) & charted.simplify(5.0)
        extent = shapely.multipolygons(polygons_in(extent))
        if not extent or extent.is_empty:
            return None
        return cls(schemes, water, extent, extent.buffer(PORTAL_OFFSET_M, join_style="mitre"))

    def holds(self, xy: Floats) -> Flags:
        return shapely.intersects_xy(self.within, xy)

    def outside(self) -> OpenWater:
        return self.water.without(polygons_in(self.extent))

    def lines(self, inshore: Lines, positions: Floats) -> Lines:
        """Sight lines that join the portals, the positions afloat and the inshore lines' ends."""
        water = self.water.within(self.extent.buffer(2 * PORTAL_OFFSET_M, join_style="mitre"))
        ends = np.flatnonzero(inshore.is_shared & self.holds(inshore.xy))
        ends = ends[water.basin_at(inshore.xy[ends]) != NO_BASIN]
        own = np.vstack([positions[self.holds(positions)], self._nodes(water, positions)])
        own = np.unique(own, axis=0)
        own = own[~np.isin(own @ np.array([1, 1j]), inshore.xy[ends] @ np.array([1, 1j]))]
        if not len(own) + len(ends):
            return Lines.of_points(own)
        xy, edges, end_nodes, in_sight = sight_lines(water.shores, inshore.xy[ends], own)
        first_own = len(xy) - len(own)
        # Lines meet where their ends are exactly equal.
        xy[end_nodes[::-1]], xy[first_own:] = inshore.xy[ends[::-1]], own
        edges = np.vstack([edges, first_own + self._near_pairs(own, in_sight)])

        is_shared, is_narrows = np.zeros((2, len(xy)), dtype=bool)
        is_shared[end_nodes] = is_shared[first_own:] = True
        is_narrows[end_nodes] = np.isin(ends, inshore.edges[inshore.kind == NARROWS])
        length_m = np.linalg.norm(xy[edges[:, 0]] - xy[edges[:, 1]], axis=1)
        rate = 1 + is_narrows[edges].sum(axis=1) * NARROWS_PRICE_M / 2 / length_m
        return Lines(xy, is_shared, edges, rate, np.full(len(edges), OPEN))

    def _near_pairs(self, xy: Floats, in_sight: Flags) -> Ints:
        points, plane = xy @ np.array([1, 1j]), self.water.plane
        reach_m = LONGEST_LINE_M / plane.cosine_to(plane.unproject(xy)) ** 2
        for node, row in enumerate(in_sight):
            away_m = np.abs(points[row] - points[node])
            is_crowded = len(away_m) > ENOUGH_NEIGHBOURS
            enough_m = np.sort(away_m)[ENOUGH_NEIGHBOURS] if is_crowded else np.inf
            row[row] = away_m < np.clip(enough_m, reach_m[node] / 2, reach_m[node])
            row[: node + 1] = False
        return np.argwhere(in_sight)

    def surcharges(self, lines: Lines) -> Floats:
        """[edge, forward or back]: what the rule adds to the price of a metre, off fairways."""
        found = np.zeros((len(lines.edges), 2))
        for scheme in self.schemes:
            if not len(scheme.extent):
                continue
            bounds = shapely.total_bounds(
                self.water.plane.adopt_shapes(scheme.extent, scheme.plane)
            )
            beyond = np.hstack([lines.xy < bounds[:2], lines.xy > bounds[2:]])
            is_apart = (beyond[lines.edges[:, 0]] & beyond[lines.edges[:, 1]]).any(axis=1)
            near = np.flatnonzero(~is_apart & (lines.kind < 0))
            segments = scheme.plane.adopt(lines.xy, self.water.plane)[lines.edges[near]]
            for way, own in enumerate((segments, segments[:, ::-1])):
                spans = judge(scheme.cells, own)
                added = np.diff(spans.shares)[:, 0] * _SURCHARGES[spans.conduct]
                found[near, way] += np.bincount(spans.segment, added, len(near))
        return found

    def _nodes(self, water: OpenWater, positions: Floats) -> Floats:
        plane, edge = self.water.plane, self.within.boundary
        along, across = [], []
        for scheme in self.schemes:
            if len(scheme.extent):
                is_near = scheme.plane.cosine_to(plane.unproject(positions)) > 0.5
                local = scheme.plane.adopt(positions[is_near], plane)
                across.append(plane.adopt_shapes(_gates(scheme, local), scheme.plane))
                along.append(plane.adopt_shapes(_through_lines(scheme), scheme.plane))
        gates, centre_lines = joined(across), joined(along)
        lines = joined([gates, centre_lines])
        gate, lane = shapely.STRtree(centre_lines).query(gates, "intersects")
        rims = single_parts(shapely.line_merge(edge - shapely.multipolygons(self._land_on(edge))))
        found = [
            lines,
            shapely.intersection(gates[gate], centre_lines[lane]),
            # So that even a pocket between the scheme and the shore has a portal.
            shapely.line_interpolate_point(rims, 0.5, normalized=True),
            shapely.intersection(lines, edge),
        ]
        xy = shapely.get_coordinates(joined(found))
        xy = xy[np.unique(xy.round(2), axis=0, return_index=True)[1]]
        return xy[water.basin_at(xy, margin_m=PORTAL_OFFSET_M / 10) != NO_BASIN]

    def _land_on(self, edge: shapely.Geometry) -> Geometries:
        boxes = shapely.bounds(single_parts(edge)) + np.array([-1, -1, 1, 1])
        return polygons_in(shapely.union_all(joined([self.water.land_in(box) for box in boxes])))


def _through_lines(scheme: Scheme) -> Geometries:
    """Each centre line, drawn on through the margin at both ends."""
    lines = []
    for lane in scheme.lanes:
        before, after = lane.centre[[0, -1]] + 2 * MARGIN_M * lane.flow[[0, -1]] * (-1, 1)
        lines.append(shapely.LineString(as_xy(np.r_[before, lane.centre, after])))
    return shapely.segmentize(np.array(lines, dtype=object), 2 * GATE_STEP_M)


def _gates(scheme: Scheme, positions: Floats) -> Geometries:
    """From all round the extent, and from each position near it, as straight pieces."""
    extent = shapely.multipolygons(scheme.extent)
    rim = as_points(shapely.segmentize(extent.simplify(MARGIN_M / 4), GATE_STEP_M))
    near = positions[shapely.dwithin(extent, shapely.points(positions), OWN_GATE_REACH_M)]
    seeds = np.r_[near @ np.array([1, 1j]), rim]

    cells = np.flatnonzero(scheme.cells.role < MARGIN)
    index = shapely.STRtree(shapely.polygons(scheme.cells.corners[cells]))
    flows = scheme.cells.flow @ np.array([1, 1j])
    cell = cells[index.nearest(shapely.points(as_xy(seeds)))]
    abeam = np.column_stack([scheme.cells.part[cell], (seeds / flows[cell]).real // SAME_GATE_M])
    kept = np.unique(abeam, axis=0, return_index=True)[1]
    start, heading = seeds[kept].repeat(2), np.outer(flows[cell[kept]], [1j, -1j]).ravel()

    pieces = []
    reach = extent.buffer(PORTAL_OFFSET_M + 1.0, join_style="mitre")
    for _ in range(MOST_GATE_BENDS):
        end = start + heading * _to_far_edge_m(reach, start, heading)
        spans = judge(scheme.cells, as_xy(np.column_stack([start, end])))
        # Where lanes are not parallel, a gate bends as it meets the next.
        turn = 1j * flows[spans.cell] / heading[spans.segment]
        turn *= np.sign(turn.real)
        bends = np.flatnonzero(
            (np.abs(np.angle(turn, deg=True)) > SQUARE_DEG)
            & (scheme.cells.role[spans.cell] < MARGIN)
            & (spans.shares[:, 0] * np.abs(end - start)[spans.segment] > 1.0)
        )
        bent, first = np.unique(spans.segment[bends], return_index=True)
        end[bent] = start[bent] + (end - start)[bent] * spans.shares[bends[first], 0]
        pieces.append(np.column_stack([start, end])[end != start])
        goes_on = np.abs(np.angle(turn[bends[first]], deg=True)) < 60
        start, heading = end[bent][goes_on], (heading[bent] * turn[bends[first]])[goes_on]
    return shapely.segmentize(as_lines(np.vstack(pieces)), 2 * GATE_STEP_M)


def _to_far_edge_m(extent: shapely.Geometry, start: Points, heading: Points) -> Floats:
    """How far each ray goes until it first leaves the extent. It may begin a little outside."""
    rays = as_lines(np.column_stack([start, start + LONGEST_GATE_M * heading]))
    parts, ray = shapely.get_parts(shapely.intersection(rays, extent), return_index=True)
    xy, part = shapely.get_coordinates(parts, return_index=True)
    away_m = np.abs(xy @ np.array([1, 1j]) - start[ray[part]])
    nearest_m, farthest_m = np.full(len(parts), np.inf), np.zeros(len(parts))
    np.minimum.at(nearest_m, part, away_m)
    np.maximum.at(farthest_m, part, away_m)
    is_near = nearest_m <= OWN_GATE_REACH_M
    found_m = np.full(len(start), np.inf)
    np.minimum.at(found_m, ray[is_near], farthest_m[is_near])
    return np.where(np.isinf(found_m), 0.0, found_m)
