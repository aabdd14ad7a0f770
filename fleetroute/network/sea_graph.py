"""The weighted graph of a job: sight lines in open water, and links through inshore water.

A link's weight carries a toll for each of its metres that no distance can outweigh. So a route
spends as few metres inshore as it can, and only then is as short as it can be: an approach is
never a short cut. The true length is what remains of a weight once the tolls are taken out.
"""

from dataclasses import dataclass

import numpy as np

from fleetroute.arrays import Flags, Floats, Ints
from fleetroute.chart.bodies import OPEN_WATER, Mooring
from fleetroute.chart.water import Water
from fleetroute.network.bellman_ford import Graph, shortest_tree
from fleetroute.network.links import Links
from fleetroute.network.routes import edge_lengths_m
from fleetroute.network.visibility import sight_lines

TOLL = 2.0**26  # 67,000 km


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
        return self.xy[vertices], self.graph.weight[tree.last_arc[vertices[1:]]] >= TOLL


def without_tolls(weights: Floats) -> Floats:
    """Turn the weights of routes into their lengths in metres, in place."""
    return np.fmod(weights, TOLL, out=weights, where=np.isfinite(weights))


def build_sea_graph(water: Water, moorings: list[Mooring | None], links: Links) -> SeaGraph:
    """Join the open water's sight lines, the links and the positions."""
    afloat = {p: m.xy for p, m in enumerate(moorings) if m and m.window == OPEN_WATER}
    points = np.vstack([*afloat.values(), links.xy[links.gates]])
    open_xy, open_edges, point_nodes = sight_lines(water.shores, points)
    link_node = len(open_xy) + np.arange(len(links.xy))
    link_node[links.gates] = point_nodes[len(afloat) :]

    # A position with no mooring gets a vertex that nothing leads to.
    count = len(moorings)
    nowhere = len(open_xy) + len(links.xy)
    arrival = nowhere + np.arange(count)
    arrival[list(afloat)] = point_nodes[: len(afloat)]
    arrival[list(links.node_of_position)] = link_node[list(links.node_of_position.values())]
    xy = np.vstack([open_xy, links.xy, np.zeros((count, 2))])

    edges = np.vstack([open_edges, link_node[links.edges]], dtype=np.int32)
    weights = edge_lengths_m(water.plane.unproject(xy), edges)
    weights[len(open_edges) :] += TOLL * (np.floor(weights[len(open_edges) :]) + 1)

    # No way bends in open water, so only a search from a position there needs its arcs out.
    ends = np.setdiff1d(point_nodes[: len(afloat)], link_node[links.gates])
    leave_from = np.arange(len(xy), dtype=np.int32)
    leave_from[ends] = len(xy) + np.arange(len(ends))
    graph = Graph.from_arcs(
        len(xy) + len(ends),
        np.concatenate([leave_from[edges.ravel()], leave_from[ends]]),
        np.concatenate([edges[:, ::-1].ravel(), ends], dtype=np.int32),
        np.concatenate([weights.repeat(2), np.zeros(len(ends))]),
    )
    return SeaGraph(graph, np.vstack([xy, xy[ends]]), leave_from[arrival], arrival)
