"""The chart's fairways as one graph in the job's plane, less what closed areas shut.

The user's are laid whole. A country has thousands of mapped ones, so those are laid only where
they leave the open water as it is charted so far, and only if they lead somewhere.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart.chart import Chart
from fleetroute.chart.distance import ObstacleDistance
from fleetroute.chart.sources.fairways import FAIRWAY_JOIN_M
from fleetroute.chart.sources.layer import Kind
from fleetroute.common.arrays import Flags, Floats, Geometries, Ints
from fleetroute.common.geodesy import EARTH_RADIUS_M, distance_m
from fleetroute.common.topology import without_dead_ends
from fleetroute.water.charted_area import ChartedArea
from fleetroute.water.inshore import GATE_OFFSET_M, standoff_m
from fleetroute.water.open_water import NO_BASIN, OpenWater

FARTHEST_M = 5_000_000.0  # from the job's centre
ON_LINE_M = 0.5
NODES_PER_JOIN = 10
# Where water is looked for beyond a river's last point, as complex numbers with 1 dead ahead.
_MOUTHS = np.outer((0.2, 0.5, 1.0), np.exp(1j * np.radians((0, -30, 30, -60, 60)))).ravel()


class Foot(NamedTuple):
    """The nearest node to a position."""

    node: int
    away_m: float


class FairwayGraph(NamedTuple):
    xy: Floats
    edges: Ints
    fairway: Ints  # by edge: its number in the chart
    is_mapped: Flags  # by edge
    joins: Ints  # nodes in water, at which a route may enter or leave
    feet: dict[int, Foot]  # by position, for those within `max_snap_m`

    @property
    def is_users_join(self) -> Flags:
        return np.isin(self.joins, self.edges[~self.is_mapped])

    def number_at(self, xy: Floats) -> int:
        """The fairway that has a node at this place."""
        return int(self.fairway[(self.xy[self.edges] == xy).all(axis=2).any(axis=1).argmax()])


class Fairways:
    """Lays the graph, with a node beside each of the positions that is near it."""

    def __init__(self, area: ChartedArea, lonlat: Floats, obstacles: ObstacleDistance) -> None:
        self._area, self._lonlat, self._obstacles = area, lonlat, obstacles
        self._chart, self._plane = area.chart, area.plane
        self._is_mapped = np.array([each.is_mapped for each in area.chart.fairways], dtype=bool)
        self._ends, self._fairway = self._segments()
        self.users_own = self._laid(~self._is_mapped[self._fairway], None)

    def laid_on(self, water: OpenWater) -> FairwayGraph:
        """The user's fairways, and the mapped ones that this water needs."""
        is_mapped = self._is_mapped[self._fairway]
        if not is_mapped.any():
            return self.users_own
        is_laid = ~is_mapped
        is_laid[is_mapped] = water.meets_land(shapely.linestrings(self._ends[is_mapped]))
        return self._laid(is_laid, water)

    def _segments(self) -> tuple[Floats, Ints]:
        """The ends of each segment, and its fairway. Short ones join fairways that all but meet."""
        pieces = [np.stack([f.line[:-1], f.line[1:]], axis=1) for f in self._chart.fairways]
        lonlat = np.concatenate([np.empty((0, 2, 2)), *pieces])
        fairway = np.repeat(np.arange(len(pieces)), [len(piece) for piece in pieces]).astype(int)
        is_near = self._plane.cosine_to(lonlat[:, 0]) > np.cos(FARTHEST_M / EARTH_RADIUS_M)
        ends, fairway = self._plane.project(lonlat[is_near]), fairway[is_near]
        if len(ends):
            joints, owner = _joints(ends, fairway)
            ends, fairway = np.vstack([ends, joints]), np.r_[fairway, owner]
        has_length = (ends[:, 0] != ends[:, 1]).any(axis=1)
        return ends[has_length], fairway[has_length]

    def _laid(self, is_laid: Flags, water: OpenWater | None) -> FairwayGraph:
        ends, fairway = self._ends[is_laid], self._fairway[is_laid]
        if water and len(ends):
            mouths, owner = self._mouths(ends, fairway)
            ends, fairway = np.vstack([ends, mouths]), np.r_[fairway, owner]
        is_open = ~self._is_shut(ends, self._is_mapped[fairway])
        ends, fairway = ends[is_open], fairway[is_open]
        if not len(ends):
            none = np.empty(0, dtype=int)
            return FairwayGraph(np.empty((0, 2)), none.reshape(0, 2), none, none > 0, none, {})
        xy, edges, segment, feet = self._noded(ends)
        fairway = fairway[segment]
        is_mapped = self._is_mapped[fairway]

        is_afloat = self._is_afloat(xy, edges[~is_mapped])
        is_join = is_afloat & (np.bincount(edges.ravel(), minlength=len(xy)) == 1)
        is_join[edges[~is_mapped][::NODES_PER_JOIN, 0]] = True
        if water:
            in_open = water.basin_at(xy, margin_m=GATE_OFFSET_M) != NO_BASIN
            is_afloat |= in_open
            is_join[edges[is_mapped][in_open[edges[is_mapped]]]] = True
            is_inshore = water.basin_at(self._plane.project(self._lonlat)) == NO_BASIN
            is_anchor = is_join.copy()
            is_anchor[edges[~is_mapped]] = True
            is_anchor[[foot.node for position, foot in feet.items() if is_inshore[position]]] = True
            is_kept = without_dead_ends(edges, is_anchor)
            edges, fairway, is_mapped = edges[is_kept], fairway[is_kept], is_mapped[is_kept]
        is_used = np.bincount(edges.ravel(), minlength=len(xy)) > 0
        feet = {position: foot for position, foot in feet.items() if is_used[foot.node]}
        is_join[[foot.node for foot in feet.values()]] = True
        is_join[edges[~is_afloat[edges].all(axis=1)]] = True
        joins = np.flatnonzero(is_join & is_afloat & is_used)
        return FairwayGraph(xy, edges, fairway, is_mapped, joins, feet)

    def _noded(self, ends: Floats) -> tuple[Floats, Ints, Ints, dict[int, Foot]]:
        """Nodes and edges, cut at crossings and feet; each edge's segment; the feet."""
        segments = shapely.linestrings(ends)
        index, points = shapely.STRtree(segments), shapely.points(self._plane.project(self._lonlat))
        beside = index.nearest(points)
        feet = _nearest_on(segments[beside], points)
        away_m = distance_m(self._plane.unproject(feet), self._lonlat)
        away_m[away_m < ON_LINE_M] = 0.0
        near = np.flatnonzero(away_m <= self._chart.max_snap_m)

        one, other = index.query(segments, "dwithin", distance=0.001)
        one, other = one[one != other], other[one != other]
        meetings = _nearest_on(segments[np.minimum(one, other)], segments[np.maximum(one, other)])
        cuts = np.vstack([feet[near], meetings])
        xy, edges, segment, cut_nodes = _split(ends, np.r_[beside[near], one], cuts)
        found = map(Foot, cut_nodes[: len(near)].tolist(), away_m[near].tolist())
        return xy, edges, segment, dict(zip(near.tolist(), found, strict=True))

    def _is_afloat(self, xy: Floats, users_nodes: Ints | None = None) -> Flags:
        """An uncharted tile is read only for the user's nodes. Others there count as ashore."""
        is_afloat = ~self._area.is_uncharted(xy)
        if users_nodes is not None:
            is_afloat[users_nodes] = True
        points = shapely.points(self._plane.unproject(xy[is_afloat]))
        is_afloat[is_afloat] = ~self._obstacles.is_near(points, 3 * standoff_m(self._chart))
        return is_afloat

    def _mouths(self, ends: Floats, fairway: Ints) -> tuple[Floats, Ints]:
        """Segments from mapped ends to water just beyond: a river is drawn to the coastline."""
        places = ends.round(2) @ np.array([1, 1j])
        _, node, counts = np.unique(places, return_inverse=True, return_counts=True)
        is_tip = (counts[node].reshape(-1, 2) == 1) & self._is_mapped[fairway, None]
        is_tip[is_tip] = ~self._is_afloat(ends[is_tip])
        segment, side = np.nonzero(is_tip & (places[:, :1] != places[:, 1:]))
        tip, ahead = places[segment, side], places[segment, side] - places[segment, 1 - side]
        beyond = tip[:, None] + FAIRWAY_JOIN_M * np.outer(ahead / np.abs(ahead), _MOUTHS)
        beyond_xy = np.stack([beyond.real, beyond.imag], axis=2)
        is_water = self._is_afloat(beyond_xy.reshape(-1, 2)).reshape(beyond.shape)
        found = np.flatnonzero(is_water.any(axis=1))
        first_water = beyond_xy[found, is_water[found].argmax(axis=1)]
        return np.stack([ends[segment, side][found], first_water], axis=1), fairway[segment[found]]

    def _is_shut(self, ends: Floats, is_mapped: Flags) -> Flags:
        """A closed area shuts any fairway, but a danger only a mapped one: the user knows best."""
        chart, lonlat = self._chart, self._plane.unproject(ends)
        unbroken = np.stack([np.unwrap(lonlat[..., 0], period=360.0), lonlat[..., 1]], axis=2)
        lines = shapely.linestrings(unbroken)
        is_shut = ObstacleDistance(chart.layers_of(Kind.CLOSURE)).is_near(lines, standoff_m(chart))
        is_shut[is_mapped] |= is_shut_by_danger(
            chart, unbroken[is_mapped], lambda points: self._is_afloat(self._plane.project(points))
        )
        return is_shut


def is_shut_by_danger(chart: Chart, ends: Floats, is_afloat: Callable[[Floats], Flags]) -> Flags:
    """For each segment of a mapped fairway, in degrees, whether a danger is too near.

    Ashore there is no way round, so there the danger must lie on the line itself.
    """
    dangers = ObstacleDistance(chart.layers_of(Kind.DANGER))
    away_m = dangers.distances_m(shapely.linestrings(ends), chart.least_m)
    is_shut: Flags = np.isfinite(away_m)
    has_way_round = is_afloat(ends[is_shut].reshape(-1, 2)).reshape(-1, 2).all(axis=1)
    is_shut[is_shut] = has_way_round | (away_m[is_shut] <= standoff_m(chart))
    return is_shut


def _joints(ends: Floats, fairway: Ints) -> tuple[Floats, Ints]:
    """Segments from the end of each fairway to those others that are near it, and their owners."""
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
    return np.stack([tips[tip], _nearest_on(segments[met], points[tip])], axis=1), owner[tip]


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
