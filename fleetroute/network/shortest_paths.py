"""Edges weighed in true metres, and the shortest routes between chosen vertices."""

from collections.abc import Sequence

import numpy as np

from fleetroute.common.arrays import Flags, Floats, Ints
from fleetroute.common.compiled import in_threads, kernel, lean_kernel
from fleetroute.common.geodesy import EARTH_RADIUS_M, WGS84, to_vectors
from fleetroute.common.topology import roots
from fleetroute.network.bellman_ford import NONE, Graph, Tree, shortest_tree

# Up to here a chord, corrected for the Earth's curve, is the geodesic to 1 part in 2 million.
LONGEST_CHORD_M = 200_000.0


def edge_lengths_m(lonlat: Floats, edges: Ints) -> Floats:
    """The WGS84 geodesic length of each edge between the positions."""
    normals = to_vectors(lonlat)
    radius_m = WGS84.a / np.sqrt(1 - WGS84.es * normals[:, 2:] ** 2)
    lengths_m = _arcs_m(normals * radius_m * (1, 1, 1 - WGS84.es), edges.astype(np.int32))
    long = np.flatnonzero(lengths_m > LONGEST_CHORD_M)
    # Never just one: pyproj takes an array of one for a number.
    ends = lonlat[edges[np.r_[long, long[:1]]]]
    lengths_m[long] = WGS84.inv(*ends[:, 0].T, *ends[:, 1].T)[2][: len(long)]
    return lengths_m


def distance_table(
    graph: Graph,
    lengths: Floats,
    sources: Sequence[int],
    targets: Ints,
    *,
    title: str | None = None,
) -> tuple[Floats, Ints]:
    """The length of the lightest route from each source to each target, and the arcs' ends.

    `lengths` is by arc. Only the arcs that those routes use are given.
    """
    used = np.zeros(len(graph.head), dtype=bool)
    table = np.empty((len(sources), len(targets)))

    def search(row: int) -> None:
        table[row] = follow_routes(shortest_tree(graph, sources[row]), targets, lengths, used)

    if len(sources):
        search(0)  # alone, so that any compiling is announced
    in_threads(search, range(1, len(sources)), title)
    return table, np.column_stack([graph.tail[used], graph.head[used]])


def follow_routes(tree: Tree, targets: Ints, values: Floats, used: Flags | None = None) -> Floats:
    """The sum of the arcs' `values` on the way to each target. Marks those arcs in `used`."""
    graph, sums = tree.graph, np.full(tree.graph.size, np.nan)
    used = np.empty(len(graph.head), dtype=bool) if used is None else used
    stack = np.empty(graph.size, np.int32)
    _sum_routes(graph.tail, tree.last_arc, targets.astype(np.int32), values, used, sums, stack)
    return np.where(np.isfinite(tree.distances[targets]), sums[targets], np.inf)


def nearest_sources(graph: Graph, sources: Ints) -> tuple[Ints, Tree]:
    """For each vertex its nearest source, or itself. The tree starts at a vertex added for that."""
    root = graph.size
    tail, head = np.r_[graph.tail, np.full(len(sources), root)], np.r_[graph.head, sources]
    weight = np.r_[graph.weight, np.zeros(len(sources))]
    tree = shortest_tree(Graph.from_arcs(root + 1, tail, head, weight), root)
    parent = np.where(tree.last_arc == NONE, root, tree.graph.tail[tree.last_arc])[:root]
    return roots(np.where(parent == root, np.arange(root), parent)), tree


@kernel
def _arcs_m(xyz_m: Floats, edges: Ints) -> Floats:
    lengths_m = np.empty(len(edges))
    for edge in range(len(edges)):
        a, b = edges[edge, 0], edges[edge, 1]
        squared = 0.0
        for axis in range(3):
            squared += (xyz_m[a, axis] - xyz_m[b, axis]) ** 2
        lengths_m[edge] = np.sqrt(squared) * (1 + squared / (24 * EARTH_RADIUS_M**2))
    return lengths_m


@lean_kernel
def _sum_routes(
    tail: Ints,
    last_arc: Ints,
    targets: Ints,
    values: Floats,
    used: Flags,
    sums: Floats,
    stack: Ints,
) -> None:
    """Walk back from each target to a vertex whose sum is known, so that no arc is walked twice."""
    for vertex in targets:
        depth = 0
        while np.isnan(sums[vertex]) and last_arc[vertex] != NONE:
            stack[depth], vertex = vertex, tail[last_arc[vertex]]
            depth += 1
        if np.isnan(sums[vertex]):
            sums[vertex] = 0.0
        for step in range(depth - 1, -1, -1):
            arc = last_arc[stack[step]]
            sums[stack[step]], used[arc] = sums[tail[arc]] + values[arc], True
