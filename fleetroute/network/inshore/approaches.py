"""Approaches: from each inshore position to the mouths of its harbour, and to its neighbours.

Every approach ends at a position, and no route passes through a position. So one position's
approaches are never a short cut between others.
"""

from collections.abc import Iterator

import numpy as np

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.topology import chains
from fleetroute.network.bellman_ford import Graph, Tree, shortest_tree
from fleetroute.network.inshore.lines import APPROACH, Lines
from fleetroute.network.inshore.outlets import PatchWays, Seas
from fleetroute.network.shortest_paths import follow_routes, nearest_sources

MOST_MOUTHS = 4
# Another mouth may be this many times as bad as the best, in discomfort and in metres too near.
MOUTH_TOLERANCE = 3.0
SPARE_DISCOMFORT_M = 3000.0
LEAST_GAIN_M = 300.0  # over leaving by a better mouth and sailing round; or else the clearance
INSHORE_RATE = 1.3  # a rough price of a metre, for that comparison
OPEN_DETOUR = 1.5  # over a guess at going by open water, up to which a direct line is offered
OWN_LINES = 6  # neighbours that get a line of their own; lines to the rest are shared


def find_approaches(ways: PatchWays, seas: Seas) -> tuple[Lines, list[int]]:
    """The approaches of the patch's positions, and the largest sea that each of them reaches."""
    roadmap, positions = ways.roadmap, np.unique(ways.positions)
    graph, departure = Graph.with_ends(
        len(roadmap.xy), roadmap.edges, roadmap.discomfort_m, np.r_[positions, ways.outlets]
    )
    mouths = _Mouths(ways, seas, graph)
    leave_m = mouths.least_discomfort_m(positions)

    paths: dict[tuple[int, int], list[int]] = {}
    is_shared, reached = np.zeros(len(graph.head), dtype=bool), []
    for position, own_m in zip(positions.tolist(), leave_m, strict=True):
        tree = shortest_tree(graph, departure[position])
        outlets = list(mouths.of(tree))
        reached += sorted(ways.sea[outlets].tolist(), key=lambda sea: seas.area[sea])[-1:]

        apart_m = np.linalg.norm(roadmap.xy[positions] - roadmap.xy[position], axis=1)
        is_direct = tree.distances[positions] < OPEN_DETOUR * (own_m + leave_m + apart_m)
        others = positions[is_direct & (positions != position)]
        others = others[np.argsort(follow_routes(tree, others, mouths.length_m))]
        follow_routes(tree, others[OWN_LINES:], graph.weight, is_shared)
        for goal in [*outlets, *others[:OWN_LINES].tolist()]:
            pair = min(position, goal), max(position, goal)
            paths.setdefault(pair, [position, *tree.route_to(goal)[1:]])

    is_position = np.isin(np.arange(len(roadmap.xy)), positions)
    shared = chains(roadmap.edges[graph.given_as[is_shared] // 2], is_position)
    return ways.lines([*paths.values(), *shared], APPROACH), reached


class _Mouths:
    """Picks the outlets that are worth an approach from a position."""

    def __init__(self, ways: PatchWays, seas: Seas, graph: Graph) -> None:
        roadmap, margins = ways.roadmap, ways.shore.margins
        self._ways, self._area = ways, seas.area
        self._least_gain_m = max(LEAST_GAIN_M, margins.clearance_m)
        too_near = (roadmap.room_m[roadmap.edges] < margins.least_m).mean(axis=1)
        self.length_m = graph.by_arc(roadmap.length_m)
        self._too_near_m = graph.by_arc(too_near * roadmap.length_m)

        # The way round, from outlet to outlet. A foot on the rim joins it by the roadmap's edges.
        to_feet = roadmap.edges[np.isin(roadmap.edges, ways.feet).any(axis=1)]
        edges = np.vstack([roadmap.rim_edges, ways.narrows_edges, to_feet])
        edges = edges[np.isin(edges, ways.outlets).all(axis=1)]
        lengths_m = np.linalg.norm(roadmap.xy[edges[:, 0]] - roadmap.xy[edges[:, 1]], axis=1)
        places = np.searchsorted(ways.outlets, edges)
        self._outside = Graph.from_edges(len(ways.outlets), places, lengths_m)

    def least_discomfort_m(self, positions: Ints) -> Floats:
        """From each position to its best outlet."""
        roadmap = self._ways.roadmap
        if len(positions) == 1:
            return np.zeros(1)
        graph = Graph.from_edges(len(roadmap.xy), roadmap.edges, roadmap.discomfort_m)
        return nearest_sources(graph, self._ways.outlets)[1].distances[positions]

    def of(self, tree: Tree) -> Iterator[int]:
        outlets, sea = self._ways.outlets, self._ways.sea[self._ways.outlets]
        discomfort_m = tree.distances[outlets]
        if not (is_reached := np.isfinite(discomfort_m)).any():
            return
        price_m = INSHORE_RATE * follow_routes(tree, outlets, self.length_m)
        too_near_m = follow_routes(tree, outlets, self._too_near_m)

        def best_of(is_open: np.ndarray) -> int:
            return int(np.where(is_open, discomfort_m, np.inf).argmin())

        # A pool beside the position must not hide the way to the sea.
        areas = np.where(is_reached, self._area[sea], -1.0)
        nearest, mouth = best_of(is_reached), best_of(areas == areas.max())
        if sea[nearest] != sea[mouth]:
            yield int(outlets[nearest])
        is_open = sea == sea[mouth]
        is_open &= discomfort_m <= MOUTH_TOLERANCE * discomfort_m[mouth] + SPARE_DISCOMFORT_M
        is_open &= too_near_m <= MOUTH_TOLERANCE * too_near_m[mouth]
        for _ in range(MOST_MOUTHS):
            yield from self._joining(int(outlets[mouth]), tree)
            round_m = shortest_tree(self._outside, mouth).distances
            is_open &= price_m + self._least_gain_m < price_m[mouth] + round_m
            if not is_open.any():
                return
            mouth = best_of(is_open)

    def _joining(self, outlet: int, tree: Tree) -> list[int]:
        """A narrows is joined in either direction, so that no route doubles back on it."""
        edges = self._ways.narrows_edges
        nodes = np.union1d(edges[(edges == outlet).any(axis=1)], [outlet])
        return nodes[np.isfinite(tree.distances[nodes])].tolist()
