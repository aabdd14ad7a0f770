"""The chart's fairways as one graph in the job's plane, less what closed areas shut."""

from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart.chart import Chart
from fleetroute.chart.distance import ObstacleDistance
from fleetroute.chart.plane import Plane
from fleetroute.chart.sources.fairways import FAIRWAY_JOIN_M
from fleetroute.chart.sources.layer import Kind
from fleetroute.common.arrays import Flags, Floats, Geometries, Ints
from fleetroute.common.geodesy import EARTH_RADIUS_M, distance_m
from fleetroute.water.inshore import standoff_m

FARTHEST_M = 5_000_000.0  # from the job's centre
ON_LINE_M = 0.5
NODES_PER_JOIN = 10


class Foot(NamedTuple):
    """The nearest node to a position."""

    node: int
    away_m: float


class FairwayGraph(NamedTuple):
    xy: Floats
    edges: Ints
    fairway: Ints  # by edge: its number in the chart
    joins: Ints  # nodes in charted water, at which a route may enter or leave
    feet: dict[int, Foot]  # by position, for those within `max_snap_m`

    def number_at(self, xy: Floats) -> int:
        """The fairway that has a node at this place."""
        return int(self.fairway[(self.xy[self.edges] == xy).all(axis=2).any(axis=1).argmax()])


def lay_fairways(
    chart: Chart, plane: Plane, lonlat: Floats, obstacle_distance: ObstacleDistance
) -> FairwayGraph:
    """The graph, with a node beside each of the positions that is near it."""
    ends, fairway = _open_segments(chart, plane)
    if not len(ends):
        none = np.empty(0, dtype=int)
        return FairwayGraph(np.empty((0, 2)), none.reshape(0, 2), none, none, {})
    segments = shapely.linestrings(ends)
    index, points = shapely.STRtree(segments), shapely.points(plane.project(lonlat))
    beside = index.nearest(points)
    feet = _nearest_on(segments[beside], points)
    away_m = distance_m(plane.unproject(feet), lonlat)
    away_m[away_m < ON_LINE_M] = 0.0
    near = np.flatnonzero(away_m <= chart.max_snap_m)

    one, other = index.query(segments, "dwithin", distance=0.001)
    one, other = one[one != other], other[one != other]
    meetings = _nearest_on(segments[np.minimum(one, other)], segments[np.maximum(one, other)])
    cuts = np.vstack([feet[near], meetings])
    xy, edges, segment, cut_nodes = _split(ends, np.r_[beside[near], one], cuts)
    foot_nodes = cut_nodes[: len(near)]

    is_afloat = ~obstacle_distance.is_near(
        shapely.points(plane.unproject(xy)), 3 * standoff_m(chart)
    )
    is_join = np.bincount(edges.ravel(), minlength=len(xy)) == 1
    is_join[foot_nodes] = is_join[edges[::NODES_PER_JOIN, 0]] = True
    is_join[edges[~is_afloat[edges].all(axis=1)]] = True
    found = map(Foot, foot_nodes.tolist(), away_m[near].tolist())
    joins = np.flatnonzero(is_join & is_afloat)
    return FairwayGraph(
        xy, edges, fairway[segment], joins, dict(zip(near.tolist(), found, strict=True))
    )


def _open_segments(chart: Chart, plane: Plane) -> tuple[Floats, Ints]:
    """The ends of the segments that may be sailed, and the fairway of each."""
    pieces = [np.stack([each.line[:-1], each.line[1:]], axis=1) for each in chart.fairways]
    lonlat = np.concatenate([np.empty((0, 2, 2)), *pieces])
    fairway = np.repeat(np.arange(len(pieces)), [len(piece) for piece in pieces]).astype(int)
    is_near = plane.cosine_to(lonlat[:, 0]) > np.cos(FARTHEST_M / EARTH_RADIUS_M)
    ends, fairway = plane.project(lonlat[is_near]), fairway[is_near]
    if not len(ends):
        return ends, fairway

    lasts = np.flatnonzero(np.diff(fairway, append=-1))
    tips = np.vstack([ends[np.r_[0, lasts[:-1] + 1], 0], ends[lasts, 1]])
    owner = np.tile(fairway[lasts], 2)
    segments, points = shapely.linestrings(ends), shapely.points(tips)
    tip, met = shapely.STRtree(segments).query(points, "dwithin", distance=FAIRWAY_JOIN_M)
    tip, met = tip[owner[tip] != fairway[met]], met[owner[tip] != fairway[met]]
    order = np.argsort(shapely.distance(points[tip], segments[met]), kind="stable")
    nearest = order[
        np.unique(np.column_stack([tip, fairway[met]])[order], axis=0, return_index=True)[1]
    ]
    tip, met = tip[nearest], met[nearest]
    joints = np.stack([tips[tip], _nearest_on(segments[met], points[tip])], axis=1)
    ends, fairway = np.vstack([ends, joints]), np.r_[fairway, owner[tip]]

    is_open = (ends[:, 0] != ends[:, 1]).any(axis=1) & ~_is_shut(plane.unproject(ends), chart)
    return ends[is_open], fairway[is_open]


def _is_shut(lonlat: Floats, chart: Chart) -> Flags:
    unbroken = np.stack([np.unwrap(lonlat[..., 0], period=360.0), lonlat[..., 1]], axis=2)
    closures = ObstacleDistance(chart.layers_of(Kind.CLOSURE))
    return closures.is_near(shapely.linestrings(unbroken), standoff_m(chart))


def _nearest_on(segments: Geometries, others: Geometries) -> Floats:
    return shapely.get_coordinates(shapely.shortest_line(segments, others))[::2]


def _split(ends: Floats, cut_segment: Ints, cuts: Floats) -> tuple[Floats, Ints, Ints, Ints]:
    """Nodes and edges with the segments split at the cuts, each edge's segment, each cut's node."""
    segment = np.r_[cut_segment, np.arange(len(ends)).repeat(2)]
    places = np.vstack([cuts, ends.reshape(-1, 2)])
    xy, node = np.unique(places.round(2) + 0.0, axis=0, return_inverse=True)
    order = np.lexsort((np.linalg.norm(places - ends[segment, 0], axis=1), segment))
    along, segment = node.ravel()[order], segment[order]
    is_edge = (segment[:-1] == segment[1:]) & (along[:-1] != along[1:])
    edges = np.column_stack([along[:-1], along[1:]])[is_edge]
    return xy, edges, segment[:-1][is_edge], node.ravel()[: len(cuts)]
