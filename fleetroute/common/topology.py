"""Plain graphs, given as (n, 2) arrays of edges."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from fleetroute.common.arrays import Flags, Ints


def components(size: int, edges: Ints) -> Ints:
    """For each node, the lowest node that the edges connect it to."""
    label = np.arange(size)
    while len(ends := label[edges][label[edges[:, 0]] != label[edges[:, 1]]]):
        np.minimum.at(label, ends.max(axis=1), ends.min(axis=1))
        label = roots(label)
    return label


def roots(parent: Ints) -> Ints:
    """For each node of a forest, its root. A root is its own parent."""
    while ((further := parent[parent]) != parent).any():
        parent = further
    return parent


def without_dead_ends(edges: Ints, is_anchor: Flags) -> Flags:
    """Which edges lie on a cycle, or on a path between anchors or cycles."""
    size, numbers = len(is_anchor), np.arange(len(edges))
    degree = np.bincount(edges.ravel(), minlength=size)
    # At a node with one edge left, the sum of the numbers of its edges names that edge.
    edge_sum = np.bincount(edges.ravel(), numbers.repeat(2), minlength=size).astype(np.int64)
    is_kept = np.ones(len(edges), dtype=bool)
    leaves = np.flatnonzero((degree == 1) & ~is_anchor)
    while len(leaves):
        dropped = np.unique(edge_sum[leaves])
        is_kept[dropped] = False
        ends = edges[dropped].ravel()
        np.subtract.at(degree, ends, 1)
        np.subtract.at(edge_sum, ends, dropped.repeat(2))
        leaves = ends[(degree[ends] == 1) & ~is_anchor[ends]]
    return is_kept


def chains(edges: Ints, is_stop: Flags) -> Iterator[list[int]]:
    """The paths between stops, junctions and dead ends, each once. A bare cycle has none."""
    neighbours = defaultdict(list)
    for a, b in np.unique(np.sort(edges, axis=1), axis=0).tolist():
        neighbours[a].append(b)
        neighbours[b].append(a)
    ends = {node for node, others in neighbours.items() if len(others) != 2 or is_stop[node]}
    walked = set()
    for first in sorted(ends):
        for second in neighbours[first]:
            if (first, second) in walked:
                continue
            path = [first, second]
            while path[-1] not in ends:
                path.append(sum(neighbours[path[-1]]) - path[-2])
            walked.add((path[-1], path[-2]))
            yield path


def runs(flags: Flags) -> list[list[int]]:
    """The first index of each run of true flags, and the index just past it."""
    return np.flatnonzero(np.diff(np.r_[0, flags, 0])).reshape(-1, 2).tolist()
