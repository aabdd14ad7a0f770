"""Passages inside the least clearance, between seas that nothing else joins."""

from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Ints
from fleetroute.common.compiled import in_threads
from fleetroute.common.topology import components
from fleetroute.network.bellman_ford import Graph, Tree, shortest_tree
from fleetroute.network.inshore.lines import ONLY_WAY, Lines
from fleetroute.network.inshore.outlets import NO_SEA, PatchWays, Seas
from fleetroute.network.inshore.prices import ONLY_WAY_RATE, Margins
from fleetroute.network.shortest_paths import follow_routes, nearest_sources
from fleetroute.water.connectivity import WaterBodies


class _Crossings(NamedTuple):
    """In one patch, the best passage between each pair of neighbouring seas."""

    ways: PatchWays
    tree: Tree  # from the nearest outlet
    seas: Ints
    edges: Ints  # of the roadmap, where the passage is halfway
    discomfort_m: np.ndarray

    def lines(self, wanted: np.ndarray) -> Lines:
        halves = [map(self.tree.route_to, edge) for edge in self.edges[wanted].tolist()]
        lines = self.ways.lines([one[1:] + other[:0:-1] for one, other in halves], ONLY_WAY)
        return lines._replace(rate=ONLY_WAY_RATE * lines.rate)


def find_only_ways(bodies: WaterBodies, seas: Seas, needed: Ints, margins: Margins) -> list[Lines]:
    """The passages on the best routes between the `needed` seas."""
    if len(needed) < 2:
        return []

    def cross(task: tuple[int, Ints]) -> _Crossings:
        patch, channels = bodies.patches[task[0]], task[1]
        return _crossings(PatchWays(patch, channels, np.empty((0, 2)), seas, margins))

    if not (found := in_threads(cross, _channels_to_cross(bodies, seas, needed))):
        return []
    pairs = np.vstack([crossings.seas for crossings in found])
    discomfort_m = np.concatenate([crossings.discomfort_m for crossings in found])
    graph = Graph.from_edges(len(seas.area), pairs, discomfort_m)
    used = np.zeros(len(graph.head), dtype=bool)
    for sea in needed.tolist():
        follow_routes(shortest_tree(graph, sea), needed, graph.weight, used)
    is_wanted = np.isin(np.arange(len(pairs)), graph.given_as[used] // 2)
    wanted = np.split(is_wanted, np.cumsum([len(crossings.seas) for crossings in found])[:-1])
    return [crossings.lines(own) for crossings, own in zip(found, wanted, strict=True)]


def _channels_to_cross(bodies: WaterBodies, seas: Seas, needed: Ints) -> list[tuple[int, Ints]]:
    """By patch, the channels between seas that lie behind the largest one, with a needed sea."""
    rows = [
        (patch, channel, seas.of_basin[basin])
        for patch, pairs in enumerate(bodies.channel_basin_pairs)
        for channel, basin in pairs.tolist()
    ]
    rows_array = np.unique(np.array(rows, dtype=int).reshape(-1, 3), axis=0)
    channels, channel, sea_counts = np.unique(
        rows_array[:, :2], axis=0, return_inverse=True, return_counts=True
    )
    count, largest = len(seas.area), needed[seas.area[needed].argmax()]
    edges = np.column_stack([count + channel.ravel(), rows_array[:, 2]])
    group = components(count + len(channels), edges[edges[:, 1] != largest])
    wanted = channels[(sea_counts > 1) & np.isin(group[count:], group[needed])]
    return [(patch, wanted[wanted[:, 0] == patch, 1]) for patch in np.unique(wanted[:, 0]).tolist()]


def _crossings(ways: PatchWays) -> _Crossings:
    """Each node belongs to its nearest outlet. A passage crosses where the sea of that changes."""
    roadmap = ways.roadmap
    graph = Graph.from_edges(len(roadmap.xy), roadmap.edges, roadmap.discomfort_m)
    nearest, tree = nearest_sources(graph, ways.outlets)
    pairs = np.sort(ways.sea[nearest][roadmap.edges], axis=1)
    discomfort_m = tree.distances[roadmap.edges].sum(axis=1) + roadmap.discomfort_m
    crossing = np.flatnonzero((pairs[:, 0] != pairs[:, 1]) & (pairs[:, 0] != NO_SEA))
    crossing = crossing[np.argsort(discomfort_m[crossing], kind="stable")]
    best = crossing[np.unique(pairs[crossing], axis=0, return_index=True)[1]]
    return _Crossings(ways, tree, pairs[best], roadmap.edges[best], discomfort_m[best])
