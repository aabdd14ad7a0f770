"""The narrows that are worth their price, found by tile and joined in the job's plane.

Most gaps lie between skerries and save nothing. A centre line is kept only if it is part of the
cheapest route between two of the ends near it, when the tile's open water may be used as well.
A tile's narrows depend on no job, so they are cached.
"""

import io
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart import tiles
from fleetroute.chart.buffer import grow
from fleetroute.chart.chart import Chart
from fleetroute.chart.geometry import clipped, joined, polygons_in, repaired
from fleetroute.common.arrays import Flags, Floats, Geometries
from fleetroute.common.compiled import in_threads
from fleetroute.common.geodesy import METRES_PER_DEGREE
from fleetroute.common.topology import chains, components
from fleetroute.network.bellman_ford import Graph, shortest_tree
from fleetroute.network.inshore.centre_lines import (
    CUT_OFFSET_M,
    CentreLines,
    centre_lines,
    gate_room_m,
    spacing_m,
)
from fleetroute.network.inshore.lines import NARROWS, NO_LINES, Lines, merged
from fleetroute.network.inshore.prices import NARROWS_PRICE_M, Margins
from fleetroute.network.inshore.shore import index_shore
from fleetroute.network.inshore.smoothing import straightened
from fleetroute.network.shortest_paths import follow_routes, nearest_sources
from fleetroute.network.visibility import sight_lines
from fleetroute.water.charted_area import ChartedArea
from fleetroute.water.open_water import NO_BASIN, OpenWater

WAY_ROUND_MARGIN_M = 2000.0  # how far outside the tile a way round is looked for
SPARE_PRICE_M = 2000.0  # how far past the neighbouring ends the search goes on
LEAST_NODE_STEP_M = 300.0
TILES_IN_MEMORY = 32
COMPASS = np.column_stack([np.cos(angles := np.arange(16) * np.pi / 8), np.sin(angles)])


class TileNarrows(NamedTuple):
    """In the tile's plane. All nodes are shared, so that an approach may join at any."""

    lines: Lines
    cuts: Floats  # the places where a line goes on in another tile


class NarrowsFinder:
    """Finds the narrows of a chart's tiles. Threads may share it."""

    def __init__(self, chart: Chart) -> None:
        self._chart = chart
        self._margins = Margins.of(chart)
        self._reach_m = CUT_OFFSET_M + WAY_ROUND_MARGIN_M + gate_room_m(self._margins)
        self._pieces = lru_cache(TILES_IN_MEMORY)(chart.pieces)

    def in_tile(self, tile: int) -> TileNarrows:
        near = tiles.tiles_near(shapely.bounds(tiles.boxes(tile)), self._reach_m)[1]
        near = near[self._chart.occupied[near]].tolist()
        key = b" ".join(
            [f"narrows {tile} {self._margins}".encode(), *map(self._chart.digest, near)]
        )
        if (stored := self._chart.cache.read_tile(key)) is not None:
            content = io.BytesIO(stored)
            *fields, cuts = (np.load(content) for _ in range(len(Lines._fields) + 1))
            return TileNarrows(Lines(*fields), cuts)
        found, content = self._find(tile, near), io.BytesIO()
        for array in (*found.lines, found.cuts):
            np.save(content, array)
        self._chart.cache.write_tile(key, content.getvalue())
        return found

    def _find(self, tile: int, near: list[int]) -> TileNarrows:
        plane, nothing = tiles.plane_of(tile), TileNarrows(NO_LINES, np.empty((0, 2)))
        own = plane.project_shapes(self._pieces(tile))
        others = joined([self._beside(tile, other) for other in near if other != tile])
        if not len(obstacles := joined([own, others])):
            return nothing
        shore = index_shore(obstacles, self._margins)
        centre = centre_lines(tile, obstacles, shore)
        if not len(centre.edges):
            return nothing

        outline = plane.project_shapes([tiles.boxes(tile)])[0].convex_hull
        view = outline.buffer(CUT_OFFSET_M + WAY_ROUND_MARGIN_M, join_style="mitre")
        wall = polygons_in(view.buffer(2 * self._reach_m, join_style="mitre") - view)
        grown = joined([self._chart.grown_tile(tile), grow(others, self._chart.kept_m)])
        shores = OpenWater(plane, grown, wall, np.array([tile])).shores
        edges = centre.edges[_worth_their_price(centre, shores)]

        step_m = max(1.5 * self._chart.kept_m, LEAST_NODE_STEP_M)
        paths = [
            shapely.get_coordinates(shapely.LineString(path).segmentize(step_m))
            for nodes in chains(edges, centre.is_gate | centre.is_cut)
            if np.ptp(path := straightened(centre.xy[nodes], shore), axis=0).any()
        ]
        lines = Lines.of_paths(paths, shore, NARROWS)
        lines = merged([lines._replace(is_shared=np.ones(len(lines.xy), dtype=bool))])
        return TileNarrows(lines, centre.xy[np.intersect1d(np.flatnonzero(centre.is_cut), edges)])

    def _beside(self, tile: int, other: int) -> Geometries:
        """The other tile's obstacles that are within reach of this one, in this one's plane."""
        west, south = tiles.south_west(tile)
        west += 360.0 * np.round((tiles.south_west(other)[0] - west) / 360.0)
        pad_lat = self._reach_m / METRES_PER_DEGREE
        pad_lon = pad_lat / np.cos(np.radians(min(abs(south + 0.5) + 0.5 + pad_lat, 90.0)))
        bounds = west - pad_lon, south - pad_lat, west + 1 + pad_lon, south + 1 + pad_lat
        return tiles.plane_of(tile).project_shapes(repaired(clipped(self._pieces(other), bounds)))


def _worth_their_price(centre: CentreLines, shores: Geometries) -> Flags:
    """Which edges lie on the cheapest route between two ends of the same lines."""
    size, gates = len(centre.xy), np.flatnonzero(centre.is_gate)
    open_xy, open_edges, outside = np.empty((0, 2)), centre.edges[:0], gates
    if len(gates):  # a canal may cross a tile that has no open water
        open_xy, open_edges, outside, _ = sight_lines(shores, centre.xy[gates])
    open_m = np.linalg.norm(open_xy[open_edges[:, 0]] - open_xy[open_edges[:, 1]], axis=1)
    graph = Graph.from_edges(
        size + len(open_xy),
        np.vstack([centre.edges, np.column_stack([gates, size + outside]), size + open_edges]),
        np.r_[centre.price_m, np.full(len(gates), NARROWS_PRICE_M / 2), open_m],
    )
    ends = np.r_[gates, np.flatnonzero(centre.is_cut)]
    vertices = np.r_[size + outside, ends[len(gates) :]].astype(np.int32)
    group = components(size, centre.edges)[ends]

    # An end's neighbours are within twice the reach of the nodes that are nearest to it.
    nearest, tree = nearest_sources(Graph.from_edges(size, centre.edges, centre.price_m), ends)
    reach_m, is_reached = np.zeros(size), np.isfinite(tree.distances[:size])
    np.maximum.at(reach_m, nearest[is_reached], tree.distances[:size][is_reached])
    limits_m = 3 * reach_m[ends] + centre.price_m.max() + NARROWS_PRICE_M + SPARE_PRICE_M

    used = np.zeros(len(graph.head), dtype=bool)
    for vertex, own, limit_m in zip(vertices.tolist(), group, limits_m.tolist(), strict=True):
        targets = vertices[group == own]
        tree = shortest_tree(graph, vertex, limit=limit_m)
        follow_routes(tree, targets[tree.distances[targets] <= limit_m], graph.weight, used)
    is_used = np.zeros(len(graph.head) // 2, dtype=bool)
    is_used[graph.given_as[used] // 2] = True
    return is_used[: len(centre.edges)]


class ChartedNarrows:
    """Keeps up with a charted area as it widens."""

    def __init__(self, charted: ChartedArea) -> None:
        self._charted = charted
        self._finder = NarrowsFinder(charted.chart)
        self._tiles: dict[int, TileNarrows] = {}

    def lines(self, water: OpenWater) -> Lines:
        chart = self._charted.chart
        margins = Margins.of(chart)
        if margins.least_m >= margins.clearance_m or not len(water.charted):
            return NO_LINES
        # A tile with no land of its own may hold a gap between its neighbours.
        bounds = shapely.bounds(tiles.boxes(water.charted))
        beside = tiles.tiles_near(bounds, chart.reach_m + CUT_OFFSET_M)[1]
        wanted = np.union1d(water.charted, beside[~chart.occupied[beside]]).tolist()
        if new := [tile for tile in wanted if tile not in self._tiles]:
            found = in_threads(self._in_plane, new, "Finding the narrows")
            self._tiles |= zip(new, found, strict=True)

        cuts = np.vstack([self._tiles[tile].cuts for tile in wanted])
        points = shapely.points(cuts)
        one, other = shapely.STRtree(points).query(points, "dwithin", spacing_m(margins) / 4)
        one, other = one[one < other], other[one < other]
        return merged(
            [
                *(self._tiles[tile].lines for tile in wanted),
                Lines.of_segments(cuts[one], cuts[other], NARROWS),
                self._into_the_unknown(np.delete(cuts, np.r_[one, other], axis=0), water),
            ]
        )

    def _in_plane(self, tile: int) -> TileNarrows:
        (lines, cuts), own = self._finder.in_tile(tile), tiles.plane_of(tile)
        xy = self._charted.plane.adopt(lines.xy, own)
        return TileNarrows(lines._replace(xy=xy), xy[lines.nodes_at(cuts)])

    def _into_the_unknown(self, cuts: Floats, water: OpenWater) -> Lines:
        """Lead each loose end into an uncharted tile, so that a route through it charts that."""
        stretch = 1 / water.plane.cosine_to(water.plane.unproject(cuts)) ** 2
        reach_m = 2 * (self._charted.chart.reach_m + CUT_OFFSET_M) * stretch
        places = cuts[:, None] + reach_m[:, None, None] * COMPASS
        will_do = self._charted.is_uncharted(places.reshape(-1, 2))
        will_do[will_do] = water.basin_at(places.reshape(-1, 2)[will_do]) != NO_BASIN
        will_do = will_do.reshape(-1, len(COMPASS))
        led = np.flatnonzero(will_do.any(axis=1))
        return Lines.of_segments(cuts[led], places[led, will_do[led].argmax(axis=1)], NARROWS)
