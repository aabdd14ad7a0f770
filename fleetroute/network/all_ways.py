"""The ways between all positions at once, for timing legs that have not been chosen yet."""

from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats, Ints
from fleetroute.network.bellman_ford import NONE, Graph, Tree
from fleetroute.network.graph import SeaGraph
from fleetroute.network.shortest_paths import follow_routes, for_each_tree


class AllWays(NamedTuple):
    """Only the vertices that some way passes are kept."""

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
