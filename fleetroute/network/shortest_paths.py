"""Edges weighed in true metres, and the shortest routes between chosen vertices."""

from collections.abc import Sequence

import numpy as np

from fleetroute.common.arrays import Flags, Floats, Ints
from fleetroute.common.compiled import in_threads, kernel
from fleetroute.common.geodesy import EARTH_RADIUS_M, WGS84, to_vectors
from fleetroute.network.bellman_ford import NONE, Graph, shortest_tree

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
    graph: Graph, sources: Sequence[int], targets: Ints, *, title: str | None = None
) -> tuple[Floats, Ints]:
    """The least weight from each source to each target, and the ends of the arcs that those use."""
    used = np.zeros(len(graph.head), dtype=bool)
    weights = np.empty((len(sources), len(targets)))
    targets = targets.astype(np.int32)

    def search(row: int) -> None:
        tree = shortest_tree(graph, sources[row])
        weights[row] = tree.distances[targets]
        _mark_routes(graph.tail, tree.last_arc, targets, used)

    if len(sources):
        search(0)  # alone, so that any compiling is announced
    in_threads(search, range(1, len(sources)), title)
    ends = np.column_stack([graph.tail[used], graph.head[used]])
    return weights, ends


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


@kernel
def _mark_routes(tail: Ints, last_arc: Ints, targets: Ints, used: Flags) -> None:
    """Mark the arcs that lead to the targets. It uses up `last_arc`, to walk each arc once."""
    for vertex in targets:
        while last_arc[vertex] != NONE:
            arc = last_arc[vertex]
            used[arc], last_arc[vertex] = True, NONE
            vertex = tail[arc]
