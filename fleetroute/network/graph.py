"""The weighted graph of a job: sight lines in open water, and lines through inshore water.

An arc weighs its price, so the lightest route is the one that a skipper would choose. Its true
length is carried beside that.
"""

from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart.chart import Chart
from fleetroute.chart.plane import Plane
from fleetroute.common import geodesy
from fleetroute.common.arrays import Flags, Floats, Ints
from fleetroute.common.compiled import in_threads
from fleetroute.common.topology import without_dead_ends
from fleetroute.network.bellman_ford import NONE, Graph, Tree, shortest_tree
from fleetroute.network.inshore.approaches import find_approaches
from fleetroute.network.inshore.lines import NARROWS, OPEN, Lines, merged
from fleetroute.network.inshore.only_ways import find_only_ways
from fleetroute.network.inshore.outlets import PatchWays, Seas
from fleetroute.network.inshore.prices import NARROWS_PRICE_M, WATERWAY_RATE, Margins
from fleetroute.network.lanes import LaidSchemes
from fleetroute.network.shortest_paths import (
    edge_lengths_m,
    fill_lengths,
    follow_routes,
    for_each_tree,
    on_ellipsoid,
)
from fleetroute.network.visibility import sight_lines
from fleetroute.water.connectivity import OPEN_WATER, SnapCandidate, WaterBodies
from fleetroute.water.fairways import FairwayGraph
from fleetroute.water.open_water import NO_BASIN, OpenWater


class Way(NamedTuple):
    """A route in the job's plane."""

    xy: Floats
    kind: Ints  # by segment, as in `Lines`
    length_m: float


@dataclass(frozen=True)
class SeaGraph:
    """Each position has a vertex to leave from and one to arrive at."""

    graph: Graph
    length_m: Floats  # by arc
    kind: Ints  # by arc
    xy: Floats
    departure: Ints
    arrival: Ints
    afloat: Ints  # by position: its row of `in_sight`, or -1
    in_sight: Flags  # of each other across open water, which needs no arc
    plane: Plane
    is_directed: bool  # whether a way may differ from the way back

    def distances_m(self, origins: Ints, title: str) -> tuple[Floats, Ints]:
        """The lengths from these positions to all, and the ends of the arcs that they use."""
        table = np.empty((len(origins), len(self.arrival)))
        used = np.zeros(len(self.graph.head), dtype=bool)
        xyz_m = on_ellipsoid(self.plane.unproject(self.xy[self.arrival]))

        def measure(row: int, tree: Tree) -> None:
            is_direct = self.sees(origins[row])
            hidden, direct = np.flatnonzero(~is_direct), np.flatnonzero(is_direct)
            table[row, hidden] = follow_routes(tree, self.arrival[hidden], self.length_m, used)
            edges = np.column_stack([np.full(len(direct), origins[row]), direct]).astype(np.int32)
            fill_lengths(xyz_m, edges, lengths_m := np.empty(len(edges)))
            table[row, direct] = lengths_m

        for_each_tree(
            self.graph, self.departure[origins], self.xy[self.arrival[origins]], measure, title
        )
        return table, np.column_stack([self.graph.tail[used], self.graph.head[used]])

    def direct_lines(self) -> Ints:
        """The vertices of each pair of positions that are in sight of each other."""
        vertices = self.arrival[self.afloat >= 0]
        return vertices[np.argwhere(np.triu(self.in_sight, 1))]

    def sees(self, origin: int) -> Flags:
        """By position: whether the straight line to it is the way."""
        sees = np.zeros(len(self.afloat), dtype=bool)
        if self.afloat[origin] >= 0:
            sees[self.afloat >= 0] = self.in_sight[self.afloat[origin]]
        return sees

    def route(self, origin: int, destination: int) -> Way | None:
        """The way between two positions, if there is one."""
        if self.sees(origin)[destination]:
            xy = self.xy[self.arrival[[origin, destination]]]
            return Way(xy, np.array([OPEN]), geodesy.length_m(self.plane.unproject(xy)))
        target = self.arrival[destination]
        tree = shortest_tree(self.graph, self.departure[origin], stop_at=target)
        if not (vertices := tree.route_to(target)):
            return None
        arcs = tree.last_arc[vertices[1:]]
        arcs = arcs[self.length_m[arcs] > 0]
        xy = self.xy[np.r_[vertices[0], self.graph.head[arcs]]]
        return Way(xy, self.kind[arcs], float(self.length_m[arcs].sum()))


def inshore_lines(
    water: OpenWater,
    narrows: Lines,
    fairways: FairwayGraph,
    bodies: WaterBodies,
    candidates: list[SnapCandidate | None],
    chart: Chart,
) -> Lines:
    """All the lines that the job may need outside open water."""
    seas, margins = Seas(water, narrows), Margins.of(chart)
    joins = [own for found in bodies.candidates[len(candidates) :] for own in found]
    by_patch: dict[int, list[Floats]] = {}
    for candidate in [*filter(None, candidates), *joins]:
        if candidate.patch >= 0:
            by_patch.setdefault(candidate.patch, []).append(candidate.xy)

    def approach(number: int) -> tuple[Lines, list[int]]:
        patch, xy = bodies.patches[number], np.array(by_patch[number])
        points = shapely.points(patch.plane.adopt(xy, water.plane))
        channels = np.unique(shapely.STRtree(patch.channels).query_nearest(points)[1])
        return find_approaches(PatchWays(patch, channels, xy, seas, margins), seas)

    found = in_threads(approach, sorted(by_patch))
    held = seas.of_basin[bodies.held_basins]
    needed = np.unique(np.concatenate([held, *(np.array(own, dtype=int) for _, own in found)]))
    only_ways = find_only_ways(bodies, seas, needed, margins)

    on_fairways = _fairway_lines(fairways, water)
    return merged([narrows, on_fairways, *(lines for lines, _ in found), *only_ways])


def _fairway_lines(fairways: FairwayGraph, water: OpenWater) -> Lines:
    """A mapped fairway is priced as a narrows is, so that it is not taken for a trifle."""
    xy, edges = fairways.xy, fairways.edges
    is_shared = np.zeros(len(xy), dtype=bool)
    is_shared[fairways.joins] = is_shared[[foot.node for foot in fairways.feet.values()]] = True
    mapped, rate = edges[fairways.is_mapped], np.ones(len(edges))
    gate_count = (water.basin_at(xy[mapped.ravel()]) != NO_BASIN).reshape(-1, 2).sum(axis=1)
    length_m = np.linalg.norm(xy[mapped[:, 0]] - xy[mapped[:, 1]], axis=1)
    rate[fairways.is_mapped] = WATERWAY_RATE + gate_count * NARROWS_PRICE_M / 2 / length_m
    return Lines(xy, is_shared, edges, rate, fairways.fairway)


def build_sea_graph(
    water: OpenWater,
    candidates: list[SnapCandidate | None],
    lines: Lines,
    schemes: LaidSchemes | None = None,
) -> SeaGraph:
    """Join the open water's sight lines, the inshore lines and the positions.

    The water within `schemes`, with its lines and positions, is joined as inshore water is.
    """
    afloat = {p: own.xy for p, own in enumerate(candidates) if own and own.patch == OPEN_WATER}
    if schemes:
        places = np.reshape(list(afloat.values()), (-1, 2))
        water, lines = schemes.outside(), merged([lines, schemes.lines(lines, places)])
        afloat = dict(compress(afloat.items(), ~schemes.holds(places)))
    inshore = {p: own.xy for p, own in enumerate(candidates) if own and p not in afloat}
    afloat_xy, inshore_xy = (np.reshape(list(xy.values()), (-1, 2)) for xy in (afloat, inshore))
    lines = merged([lines, Lines.of_points(inshore_xy)])
    inshore_nodes = lines.nodes_at(inshore_xy)
    # A route may pass through a position that lies on a fairway or a narrows.
    stops = np.setdiff1d(inshore_nodes, lines.edges[(lines.kind >= 0) | (lines.kind == NARROWS)])
    lines, gates = _useful(lines, water, stops, inshore_nodes, water.basin_at(afloat_xy))
    # A position at a gate is that gate's node.
    gates_xy = lines.xy[gates]
    gate_at = {tuple(place): number for number, place in enumerate(gates_xy.round(4).tolist())}
    gate_of = np.array(
        [gate_at.get(tuple(place), -1) for place in afloat_xy.round(4).tolist()], int
    )
    is_apart = gate_of < 0
    open_xy, open_edges, gate_nodes, in_sight = sight_lines(
        water.shores, gates_xy, afloat_xy[is_apart]
    )
    afloat_nodes = len(open_xy) - is_apart.sum() + np.cumsum(is_apart) - 1
    afloat_nodes[~is_apart] = gate_nodes[gate_of[~is_apart]]
    sight_row = np.full(len(candidates), -1)
    sight_row[np.array(list(afloat), int)[is_apart]] = np.arange(is_apart.sum())

    # A position with no candidate gets a vertex that nothing leads to.
    first = len(open_xy)
    arrival = first + len(lines.xy) + np.arange(len(candidates))
    arrival[list(afloat)], arrival[list(inshore)] = afloat_nodes, first + inshore_nodes
    xy = np.vstack([open_xy, lines.xy, np.zeros((len(candidates), 2))])

    through_gates = np.column_stack([gate_nodes, first + gates])
    edges = np.vstack([first + lines.edges, through_gates, open_edges], dtype=np.int32)
    length_m = edge_lengths_m(water.plane.unproject(xy), edges)
    inner = slice(len(lines.edges))
    at_gates = slice(inner.stop, inner.stop + len(gates))
    length_m[at_gates] = 0.0
    price_m = length_m.copy()
    price_m[inner] *= lines.rate
    price_m[at_gates] = np.isin(gates, lines.edges[lines.kind == NARROWS]) * NARROWS_PRICE_M / 2
    if schemes:
        price_m = np.column_stack([price_m, price_m])
        price_m[inner] += length_m[inner, None] * schemes.surcharges(lines)

    # No way bends in open water, so only a search from a position there needs its arcs out.
    ends = np.r_[afloat_nodes[is_apart], first + stops]
    graph, departure = Graph.with_ends(len(xy), edges, price_m, ends)
    kind = graph.by_arc(lines.kind.astype(np.int32), OPEN)
    xy = np.vstack([xy, xy[ends]])
    return SeaGraph(
        graph,
        graph.by_arc(length_m, 0.0),
        kind,
        xy,
        departure[arrival],
        arrival,
        sight_row,
        in_sight,
        water.plane,
        is_directed=schemes is not None,
    )


def _useful(
    lines: Lines, water: OpenWater, stops: Ints, positions: Ints, held_basins: Ints
) -> tuple[Lines, Ints]:
    """The lines without those that lead only into empty pools, and their nodes in open water."""
    shared = np.setdiff1d(np.flatnonzero(lines.is_shared), stops)
    basin = water.basin_at(lines.xy[shared])
    gates, size = shared[basin != NO_BASIN], len(lines.xy)
    is_anchor = np.zeros(size + len(water.basins), dtype=bool)
    is_anchor[positions] = is_anchor[size + held_basins] = True
    to_basins = np.column_stack([gates, size + basin[basin != NO_BASIN]])
    is_kept = without_dead_ends(np.vstack([lines.edges, to_basins]), is_anchor)
    return lines.keeping(is_kept[: len(lines.edges)]), gates[is_kept[len(lines.edges) :]]


class AllWays(NamedTuple):
    """The ways between all positions, for timing legs that have not been chosen yet.

    Only the vertices that some way passes are kept.
    """

    xy: Floats
    toward: Ints  # [goal, vertex]: the next vertex, or NONE at the goal and where there is no way
    vertex: Ints  # by position: where its ways begin
    goal: Ints  # by position


def all_ways(sea: SeaGraph, positions: Ints) -> AllWays:
    """The ways to a goal are its tree in the graph with every arc reversed.

    Without lanes, the graph is its own reverse.
    """
    graph, goals, origins, steps = sea.graph, sea.departure, sea.arrival, {}
    if sea.is_directed:
        graph = Graph.from_arcs(graph.size, graph.head, graph.tail, graph.weight)
        goals, origins = origins, goals

    def note(goal: int, tree: Tree) -> None:
        is_direct, used = sea.sees(goal), np.zeros(len(graph.head), dtype=bool)
        follow_routes(tree, origins[~is_direct], graph.weight, used)
        arcs, direct = np.flatnonzero(used), origins[is_direct]
        straight = np.column_stack([direct, np.full(len(direct), goals[goal])])
        by_arcs = np.column_stack([graph.head[arcs], graph.tail[arcs]])
        steps[goal] = np.vstack([by_arcs, straight], dtype=np.int32)

    for_each_tree(graph, goals, sea.xy[goals], note, "Tracing the ways")
    is_kept = np.zeros(graph.size, dtype=bool)
    for vertices in (origins, *steps.values()):
        is_kept[vertices] = True
    number = np.cumsum(is_kept) - 1
    toward = np.full((len(goals), is_kept.sum()), NONE, np.int32)
    for goal, own in steps.items():
        toward[goal, number[own[:, 0]]] = number[own[:, 1]]
    return AllWays(sea.xy[is_kept], toward, number[origins[positions]], positions)
