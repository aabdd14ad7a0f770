"""The weighted graph of a job: sight lines in open water, and approaches through inshore water.

An approach's weight carries a penalty for each metre that no distance can outweigh. So a route
spends as few metres inshore as it can, and only then is as short as it can be: an approach is
never a short cut. The true length is what remains of a weight once the penalties are taken out.
"""

from dataclasses import dataclass

import numpy as np

from fleetroute.common.arrays import Flags, Floats, Ints
from fleetroute.network.approaches import ApproachGraph
from fleetroute.network.bellman_ford import Graph, shortest_tree
from fleetroute.network.shortest_paths import edge_lengths_m
from fleetroute.network.visibility import sight_lines
from fleetroute.water.connectivity import OPEN_WATER, SnapCandidate
from fleetroute.water.open_water import OpenWater

PENALTY = 2.0**26  # 67,000 km


@dataclass(frozen=True)
class SeaGraph:
    """Each position has a vertex to leave from and one to arrive at, which no route passes."""

    graph: Graph
    xy: Floats
    departure: Ints
    arrival: Ints

    def route(self, origin: int, destination: int) -> tuple[Floats, Flags]:
        """The points of the way between two positions, and which of its segments are inshore."""
        target = self.arrival[destination]
        tree = shortest_tree(self.graph, self.departure[origin], stop_at=target)
        vertices = tree.route_to(target)
        return self.xy[vertices], self.graph.weight[tree.last_arc[vertices[1:]]] >= PENALTY


def without_penalties(weights: Floats) -> Floats:
    """Turn the weights of routes into their lengths in metres, in place."""
    return np.fmod(weights, PENALTY, out=weights, where=np.isfinite(weights))


def build_sea_graph(
    water: OpenWater, candidates: list[SnapCandidate | None], approaches: ApproachGraph
) -> SeaGraph:
    """Join the open water's sight lines, the approaches and the positions."""
    afloat = {p: m.xy for p, m in enumerate(candidates) if m and m.patch == OPEN_WATER}
    points = np.vstack([*afloat.values(), approaches.xy[approaches.gates]])
    open_xy, open_edges, point_nodes = sight_lines(water.shores, points)
    approach_node = len(open_xy) + np.arange(len(approaches.xy))
    approach_node[approaches.gates] = point_nodes[len(afloat) :]

    # A position with no candidate gets a vertex that nothing leads to.
    count = len(candidates)
    nowhere = len(open_xy) + len(approaches.xy)
    arrival = nowhere + np.arange(count)
    arrival[list(afloat)] = point_nodes[: len(afloat)]
    arrival[list(approaches.node_of_position)] = approach_node[
        list(approaches.node_of_position.values())
    ]
    xy = np.vstack([open_xy, approaches.xy, np.zeros((count, 2))])

    edges = np.vstack([open_edges, approach_node[approaches.edges]], dtype=np.int32)
    weights = edge_lengths_m(water.plane.unproject(xy), edges)
    weights[len(open_edges) :] += PENALTY * (np.floor(weights[len(open_edges) :]) + 1)

    # No way bends in open water, so only a search from a position there needs its arcs out.
    ends = np.setdiff1d(point_nodes[: len(afloat)], approach_node[approaches.gates])
    leave_from = np.arange(len(xy), dtype=np.int32)
    leave_from[ends] = len(xy) + np.arange(len(ends))
    graph = Graph.from_arcs(
        len(xy) + len(ends),
        np.concatenate([leave_from[edges.ravel()], leave_from[ends]]),
        np.concatenate([edges[:, ::-1].ravel(), ends], dtype=np.int32),
        np.concatenate([weights.repeat(2), np.zeros(len(ends))]),
    )
    return SeaGraph(graph, np.vstack([xy, xy[ends]]), leave_from[arrival], arrival)
