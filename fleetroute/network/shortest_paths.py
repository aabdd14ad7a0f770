"""Edges weighed in true metres, and the shortest routes between chosen vertices."""

import threading
from collections.abc import Callable

import numpy as np

from fleetroute.common.arrays import Flags, Floats, Ints
from fleetroute.common.compiled import in_threads, lean_kernel
from fleetroute.common.geodesy import WGS84, to_vectors
from fleetroute.common.topology import roots
from fleetroute.network.bellman_ford import (
    LANES,
    NONE,
    Graph,
    Tree,
    Workspace,
    shortest_tree,
    shortest_trees,
)

LONGEST_ARC_M = 1_000_000.0  # `fill_lengths` is right to 1 in a million up to here
FEW_ARC_SCANS = 50_000_000  # sources times arcs; for fewer, wide rows do not repay their compiling
A_M, ECCENTRICITY_SQUARED = WGS84.a, WGS84.es


def on_ellipsoid(lonlat: Floats) -> Floats:
    """The positions in metres from the Earth's centre."""
    normals = to_vectors(lonlat)
    radius_m = A_M / np.sqrt(1 - ECCENTRICITY_SQUARED * normals[:, 2:] ** 2)
    return normals * radius_m * (1, 1, 1 - ECCENTRICITY_SQUARED)


def edge_lengths_m(lonlat: Floats, edges: Ints) -> Floats:
    """The WGS84 geodesic length of each edge between the positions."""
    lengths_m = np.empty(len(edges))
    fill_lengths(on_ellipsoid(lonlat), np.ascontiguousarray(edges, np.int32), lengths_m)
    long = np.flatnonzero(lengths_m > LONGEST_ARC_M)
    # Never just one: pyproj takes an array of one for a number.
    ends = lonlat[edges[np.r_[long, long[:1]]]]
    lengths_m[long] = WGS84.inv(*ends[:, 0].T, *ends[:, 1].T)[2][: len(long)]
    return lengths_m


def for_each_tree(
    graph: Graph, sources: Ints, xy: Floats, use: Callable[[int, Tree], None], title: str | None
) -> None:
    """Call `use` with each source's index and tree, in threads. `xy` has the sources' places."""
    lanes = LANES if len(sources) * len(graph.head) > FEW_ARC_SCANS else 1
    own = threading.local()

    def search(group: Ints) -> None:
        if not hasattr(own, "space"):
            own.space = Workspace.of(graph.size, lanes)
        trees = shortest_trees(graph, sources[group].tolist(), own.space)
        for index, tree in zip(group.tolist(), trees, strict=True):
            use(index, tree)

    groups = neighbourhoods(xy, np.arange(len(sources)), lanes)
    search(groups[0])  # alone, so that any compiling is announced
    in_threads(search, groups[1:], title)


def neighbourhoods(xy: Floats, points: Ints, size: int) -> list[Ints]:
    """The points in groups of `size` that lie close together, by halving along the longer side."""
    if len(points) <= size:
        return [points]
    points = points[np.argsort(xy[points, np.ptp(xy[points], axis=0).argmax()], kind="stable")]
    half = size * -(-len(points) // (2 * size))
    return neighbourhoods(xy, points[:half], size) + neighbourhoods(xy, points[half:], size)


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


@lean_kernel
def fill_lengths(xyz_m: Floats, edges: Ints, lengths_m: Floats) -> None:
    """Each chord, bent to the ellipsoid's curvature along it at its middle.

    Across the widest job, that is the geodesic to 1 part in 20,000.
    """
    polar = 1 / (1 - ECCENTRICITY_SQUARED)
    for edge in range(len(edges)):
        a, b = edges[edge, 0], edges[edge, 1]
        flat = (xyz_m[a, 0] - xyz_m[b, 0]) ** 2 + (xyz_m[a, 1] - xyz_m[b, 1]) ** 2
        rise = (xyz_m[a, 2] - xyz_m[b, 2]) ** 2
        out = (xyz_m[a, 0] + xyz_m[b, 0]) ** 2 + (xyz_m[a, 1] + xyz_m[b, 1]) ** 2
        up = polar * (xyz_m[a, 2] + xyz_m[b, 2]) ** 2
        chord_m = np.sqrt(flat + rise)
        bend = (flat + polar * rise) / max(flat + rise, 1e-12)
        radius_m = A_M * np.sqrt((out + polar * up) / (out + up)) / bend if chord_m else A_M
        lengths_m[edge] = 2 * radius_m * np.arcsin(min(chord_m / (2 * radius_m), 1.0))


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
