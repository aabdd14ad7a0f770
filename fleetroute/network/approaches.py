"""ApproachGraph: the ways through inshore water that a job cannot do without.

Within the patches, open water is free and every inshore metre counts, so each basin becomes one
vertex. The shortest routes between the positions then spend the fewest metres inshore, and just
the edges that they use are kept.
"""

from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart.chart import Chart
from fleetroute.chart.geometry import edges_of
from fleetroute.common.arrays import Floats, Geometries, Ints
from fleetroute.common.compiled import in_threads
from fleetroute.network.approach_easing import crampedness, give_sea_room
from fleetroute.network.bellman_ford import Graph
from fleetroute.network.shortest_paths import distance_table, edge_lengths_m
from fleetroute.network.visibility import sight_lines
from fleetroute.water.connectivity import OPEN_WATER, SnapCandidate, WaterBodies
from fleetroute.water.inshore import InshorePatch, standoff_m
from fleetroute.water.open_water import NO_BASIN, OpenWater

# A gap with less room than this on either side is more likely a flaw in the coastline than a
# channel. Each corner in it counts as up to so many clearances of further approach.
CRACK_ROOM_M = 15.0
CRACK_CLEARANCES = 5.0
FEET_PER_CLEARANCE = 16


class ApproachGraph(NamedTuple):
    """A small graph in the job's plane. Its gates are also in open water."""

    xy: Floats
    edges: Ints
    gates: Ints
    node_of_position: dict[int, int]


class _Inshore(NamedTuple):
    """The whole visibility graph of one patch, in the patch's plane."""

    patch: InshorePatch
    xy: Floats
    edges: Ints
    cost_m: Floats
    basin: Ints  # of each node that is a gate
    node_of_position: dict[int, int]


def find_approach_graph(
    bodies: WaterBodies, candidates: list[SnapCandidate | None], water: OpenWater, chart: Chart
) -> ApproachGraph:
    """The approaches that lead each inshore position out, and that join basins through narrows."""
    inside: list[dict[int, Floats]] = [{} for _ in bodies.patches]
    for position, candidate in enumerate(candidates):
        if candidate and candidate.patch != OPEN_WATER:
            inside[candidate.patch][position] = candidate.xy
    tasks = list(zip(bodies.patches, inside, strict=True))
    parts = [
        part for part in in_threads(lambda task: _inshore_graph(*task, water, chart), tasks) if part
    ]
    if not parts:
        return ApproachGraph(
            np.empty((0, 2)), np.empty((0, 2), dtype=int), np.empty(0, dtype=int), {}
        )

    firsts = np.cumsum([0] + [len(part.xy) for part in parts]).tolist()
    placed = list(zip(parts, firsts, strict=False))
    node_of = {p: first + n for part, first in placed for p, n in part.node_of_position.items()}
    basin = np.concatenate([part.basin for part in parts])
    held = np.unique(bodies.basin_of_position[bodies.basin_of_position != NO_BASIN])
    edges = _needed_edges(placed, basin, list(node_of.values()), held)

    moved = []
    for part, first in placed:
        own = edges[(edges[:, 0] >= first) & (edges[:, 0] < first + len(part.xy))] - first
        fixed = np.r_[np.flatnonzero(part.basin != NO_BASIN), list(part.node_of_position.values())]
        bends = np.setdiff1d(own, fixed)
        # Each move bears on the next, so their order must not depend on the plane.
        bends = bends[np.argsort(part.patch.plane.unproject(part.xy[bends])[:, 1])]
        xy = give_sea_room(
            part.xy, own, bends, part.patch.shore, standoff_m(chart), chart.kept_m / 2
        )
        moved.append(water.plane.adopt(xy, part.patch.plane))
    kept = np.unique(np.r_[edges.ravel(), list(node_of.values())].astype(int))
    return ApproachGraph(
        np.vstack(moved)[kept],
        np.searchsorted(kept, edges),
        np.flatnonzero(basin[kept] != NO_BASIN),
        {position: int(np.searchsorted(kept, node)) for position, node in node_of.items()},
    )


def _needed_edges(
    placed: list[tuple[_Inshore, int]], basin: Ints, nodes: list[int], held_basins: Ints
) -> Ints:
    """The inshore edges on the shortest routes among these nodes and basins."""
    size = len(basin)
    gates = np.flatnonzero(basin != NO_BASIN)
    edges = [part.edges + first for part, first in placed]
    lengths_m = [part.cost_m for part, _ in placed]
    edges.append(np.column_stack([gates, size + basin[gates]]))
    lengths_m.append(np.zeros(len(gates)))
    basin_count = max(basin.max(), held_basins.max(initial=0)) + 1
    graph = Graph.from_edges(size + basin_count, np.vstack(edges), np.concatenate(lengths_m))
    ends = np.unique(np.r_[nodes, size + held_basins].astype(int))
    used = distance_table(graph, ends.tolist(), ends)[1]
    return np.unique(np.sort(used[used.max(axis=1) < size], axis=1), axis=0)


def _inshore_graph(
    patch: InshorePatch, places: dict[int, Floats], water: OpenWater, chart: Chart
) -> _Inshore | None:
    """The graph of the patch's channels that hold a position or join two basins, if any do."""
    inside = patch.plane.adopt(np.reshape(list(places.values()), (-1, 2)), water.plane)
    corners, channel, basin = patch.find_gates(shapely.get_coordinates(patch.rim), water)
    joining = np.flatnonzero(np.bincount(np.unique([channel, basin], axis=1)[0]) > 1)
    holding = shapely.STRtree(patch.channels).query_nearest(shapely.points(inside))[1]
    needed = np.union1d(joining, holding)
    if not len(needed):
        return None

    shores = shapely.get_rings(patch.channels[needed])
    feet = _feet_on_rim(edges_of(patch.rim), inside, shores, chart.reach_m)
    gates, channel, basin = patch.find_gates(np.unique(np.vstack([corners, feet]), axis=0), water)
    gates, basin = gates[np.isin(channel, needed)], basin[np.isin(channel, needed)]
    xy, edges, nodes = sight_lines(shores, np.vstack([inside, gates]))
    node_basin = np.full(len(xy), NO_BASIN)
    node_basin[nodes[len(inside) :]] = basin
    a, b = node_basin[edges].T
    edges = edges[(a != b) | (a == NO_BASIN)]
    node_of = dict(zip(places, nodes.tolist(), strict=False))

    bends = np.setdiff1d(edges, nodes)
    cramp_m = np.zeros(len(xy))
    cramp_m[bends] = crampedness(xy[bends], patch.shore, min(CRACK_ROOM_M, chart.kept_m / 4))
    cramp_m *= CRACK_CLEARANCES * chart.kept_m
    cost_m = edge_lengths_m(patch.plane.unproject(xy), edges) + cramp_m[edges].mean(axis=1)
    return _Inshore(patch, xy, edges, cost_m, node_basin, node_of)


def _feet_on_rim(rim: Geometries, inside: Floats, shores: Geometries, reach_m: float) -> Floats:
    """Where a way out meets the rim at right angles, from a position or from a last corner."""
    if not len(rim):
        return np.empty((0, 2))
    tree = shapely.STRtree(rim)
    positions = shapely.points(inside)
    corners = shapely.points(shapely.get_coordinates(shores))
    position, near = tree.query(positions, "dwithin", distance=3 * reach_m)
    nearest = tree.nearest(corners)
    off_rim = shapely.distance(rim[nearest], corners) > 0.2  # the rest are the channel's own edge
    edges = rim[nearest[off_rim]]
    # Corners share their feet, or a wide clearance would make thousands that all see each other.
    steps = np.ceil(FEET_PER_CLEARANCE * shapely.length(edges) / reach_m)
    share = np.rint(steps * shapely.line_locate_point(edges, corners[off_rim], normalized=True))
    shared = shapely.line_interpolate_point(edges, share / np.maximum(steps, 1), normalized=True)
    own = shapely.get_coordinates(shapely.shortest_line(rim[near], positions[position]))[::2]
    return np.vstack([own, shapely.get_coordinates(shared)])
