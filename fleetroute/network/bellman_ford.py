"""Bellman-Ford: the one core behind every route.

It corrects labels until none changes, so weights may be negative. Its speed is its scan order:
only vertices below a threshold are scanned, first in first out, and the threshold rises by one
band whenever they run out. On a sea chart that scans nearly every vertex just once.

It searches from several sources at once. A vertex then has a row of labels, which are relaxed
together, and is scanned by the least of them. Sources that lie close together share nearly all
their routes, so one scan serves them all.

Invariant: a vertex whose label fell since its last scan waits in exactly one place. That is the
queue if the label is below the threshold, the near list if it is below the horizon, and else the
far list. Labels only fall and limits only rise, so a vertex never goes back to a farther list.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.compiled import announce_compiling, inner_kernel, lean_kernel
from fleetroute.errors import NoAnswerError
from fleetroute.network.label_rows import empty_rows, relax_row

NONE = -1
IDLE, QUEUED, NEAR, FAR = 0, 1, 2, 3
BANDS_TO_HORIZON = 24
LANES = 16


class Graph(NamedTuple):
    """Arcs sorted by tail: those out of vertex v are `first_arc[v]` up to `first_arc[v + 1]`."""

    first_arc: Ints
    tail: Ints
    head: Ints
    weight: Floats
    band: float
    has_negative_weight: bool
    given_as: Ints  # each arc's place among those that the graph was made from

    @classmethod
    def from_arcs(cls, size: int, tail: Ints, head: Ints, weight: Floats) -> "Graph":
        """The graph of `size` vertices with these one-way arcs."""
        first_arc = np.concatenate([[0], np.cumsum(np.bincount(tail, minlength=size))])
        order = np.empty(len(tail), np.int32)
        _order_by_tail(tail.astype(np.int32), first_arc[:-1].copy(), order)
        # A band well below the usual arc leaves little to correct within it.
        sample = np.abs(weight[:: len(weight) // 1000 + 1])
        band = float(np.quantile(sample[sample > 0], 0.2)) if sample.any() else 0.0
        tail, head = (ends[order].astype(np.int32, copy=False) for ends in (tail, head))
        weight = weight[order].astype(np.float64, copy=False)
        return cls(first_arc, tail, head, weight, band, bool(weight.min(initial=0) < 0), order)

    @classmethod
    def from_edges(cls, size: int, edges: Ints, weight: Floats) -> "Graph":
        """The graph with an arc each way along each of the (n, 2) `edges`."""
        return cls.from_arcs(size, edges.ravel(), edges[:, ::-1].ravel(), weight.repeat(2))

    @classmethod
    def from_matrix(cls, weights: Floats) -> "Graph":
        """The graph of a square matrix in which `inf` is no arc."""
        tail, head = np.nonzero(np.isfinite(weights))
        return cls.from_arcs(len(weights), tail, head, weights[tail, head])

    @classmethod
    def with_ends(cls, size: int, edges: Ints, weight: Floats, ends: Ints) -> tuple["Graph", Ints]:
        """As `from_edges`, but no route passes through one of the distinct `ends`.

        Also gives, for each vertex, the one that routes from it start at. Edge k is given as arcs
        2k and 2k + 1, and the rest weigh nothing. `weight` may have a column for each of the two.
        """
        departure = np.arange(size, dtype=np.int32)
        departure[ends] = size + np.arange(len(ends))
        tail = departure[np.concatenate([edges.ravel(), ends])]
        head = np.concatenate([edges[:, ::-1].ravel(), ends], dtype=np.int32)
        by_arc = weight.repeat(2) if weight.ndim == 1 else weight.ravel()
        weight = np.concatenate([by_arc, np.zeros(len(ends))])
        return cls.from_arcs(size + len(ends), tail, head, weight), departure

    def by_arc(self, by_edge: NDArray[Any], otherwise: float = 0.0) -> NDArray[Any]:
        """Values for the edges that the graph was made from, in the order of its arcs."""
        padded = np.append(by_edge, by_edge.dtype.type(otherwise))
        return padded[np.minimum(self.given_as // 2, len(by_edge))]

    @property
    def size(self) -> int:
        return len(self.first_arc) - 1


class NegativeCycleError(NoAnswerError):
    """The source reaches a cycle of negative weight. `cycle` lists its vertices once, in order."""

    def __init__(self, cycle: list[int]) -> None:
        super().__init__(f"no shortest routes: vertices {cycle} form a negative cycle")
        self.cycle = cycle


@dataclass(frozen=True)
class Tree:
    """The shortest routes from one source: each vertex's distance, and its last arc."""

    graph: Graph
    distances: Floats
    last_arc: Ints

    def route_to(self, vertex: int) -> list[int]:
        """The vertices from the source to `vertex`; none where there is no way."""
        if np.isinf(self.distances[vertex]):
            return []
        route = [int(vertex)]
        while (arc := self.last_arc[route[-1]]) != NONE:
            route.append(int(self.graph.tail[arc]))
        return route[::-1]


class Workspace(NamedTuple):
    """The arrays of one search at a time. Its trees hold good until the next."""

    rows: NDArray[Any]
    last_arcs: Ints  # [vertex, lane]
    least: Floats  # of each row
    place: Ints
    queue: Ints  # a ring
    near: Ints
    far: Ints
    seen_from: Ints

    @classmethod
    def of(cls, size: int, lanes: int) -> "Workspace":
        rows, last_arcs = empty_rows(size, lanes), np.empty((size, lanes), np.int32)
        lists = (np.empty(size + 1, np.int32) for _ in range(4))
        return cls(rows, last_arcs, np.empty(size), np.empty(size, np.int8), *lists)


def shortest_tree(graph: Graph, source: int, *, stop_at: int = NONE, limit: float = np.inf) -> Tree:
    """Run Bellman-Ford from `source`. Several threads may do so on one graph.

    With no negative weight, `stop_at` ends the search once the route to that vertex is final,
    and `limit` once all routes of up to that weight are.
    """
    return shortest_trees(graph, [source], Workspace.of(graph.size, 1), int(stop_at), limit)[0]


def shortest_trees(
    graph: Graph, sources: list[int], space: Workspace, stop_at: int = NONE, limit: float = np.inf
) -> list[Tree]:
    """The tree of each source, of which there may be as many as the workspace has lanes."""
    labels, lanes = space.rows["lanes"], range(len(sources))
    for array, blank in (labels, np.inf), (space.least, np.inf), (space.last_arcs, NONE):
        array.fill(blank)
    space.place.fill(IDLE)
    first = list(set(sources))
    labels[sources, lanes], space.least[first], space.place[first] = 0.0, 0.0, FAR
    space.far[: len(first)] = first
    with announce_compiling(_correct_labels, "Bellman-Ford"):
        lane, on_cycle = _correct_labels(graph, space, len(first), stop_at, limit)
    if on_cycle != NONE:
        cycle = [on_cycle]
        while (before := int(graph.tail[space.last_arcs[cycle[-1], lane]])) != on_cycle:
            cycle.append(before)
        cycle.reverse()
        lowest = cycle.index(min(cycle))
        raise NegativeCycleError(cycle[lowest:] + cycle[:lowest])
    return [Tree(graph, labels[:, lane], space.last_arcs[:, lane]) for lane in lanes]


@lean_kernel
def _order_by_tail(tail: Ints, next_slot: Ints, order: Ints) -> None:
    for arc in range(len(tail)):
        order[next_slot[tail[arc]]] = arc
        next_slot[tail[arc]] += 1


@lean_kernel
def _correct_labels(
    graph: Graph, space: Workspace, far_count: int, stop_at: int, limit: float
) -> tuple[int, int]:
    """Returns a lane and a vertex on a negative cycle in it, or NONE for both."""
    rows, last_arcs, label, place, queue, near, far, _ = space
    first_arc, head, weight, size = graph.first_arc, graph.head, graph.weight, len(label)
    front = back = near_count = scans = 0
    threshold = horizon = -np.inf

    while near_count + far_count > 0:
        if threshold >= limit or (stop_at != NONE and label[stop_at] <= threshold):
            break
        if near_count == 0:
            horizon = _least(far[:far_count], FAR, place, label) + BANDS_TO_HORIZON * graph.band
            far_count, near_count = _promote(far[:far_count], FAR, horizon, near, place, label)
        threshold = min(_least(near[:near_count], NEAR, place, label) + graph.band, horizon)
        near_count, back = _promote(near[:near_count], NEAR, threshold, queue, place, label)
        front = 0

        while front != back:
            vertex = queue[front]
            front = front + 1 if front < size else 0
            place[vertex] = IDLE
            # Unsigned indices spare the hot loop a test for wrap-around.
            for arc in range(np.uint64(first_arc[vertex]), np.uint64(first_arc[vertex + 1])):
                target = np.uint32(head[arc])
                offer = relax_row(rows, last_arcs, vertex, target, weight[arc], arc)
                if offer == np.inf:
                    continue
                offer = label[target] = min(offer, label[target])
                if offer <= threshold:
                    if place[target] != QUEUED:
                        place[target], queue[back] = QUEUED, target
                        back = back + 1 if back < size else 0
                elif offer <= horizon:
                    if place[target] != NEAR:
                        place[target], near[near_count] = NEAR, target
                        near_count += 1
                elif place[target] != FAR:
                    place[target], far[far_count] = FAR, target
                    far_count += 1
            scans += 1
            if graph.has_negative_weight and scans > 2 * size:  # seldom without a negative cycle
                scans = 0
                for lane in range(last_arcs.shape[1]):
                    on_cycle = _find_cycle(graph.tail, last_arcs, lane, space.seen_from)
                    if on_cycle != NONE:
                        return lane, on_cycle
    return NONE, NONE


@inner_kernel
def _least(waiting: Ints, where: int, place: Ints, label: Floats) -> float:
    """The least label among the vertices that still wait in this list."""
    least = np.inf
    for vertex in waiting:
        if place[vertex] == where:
            least = min(least, label[vertex])
    return least


@inner_kernel
def _promote(
    waiting: Ints, where: int, limit: float, nearer: Ints, place: Ints, label: Floats
) -> tuple[int, int]:
    """Move vertices up to `limit` into the empty list `nearer`. Returns both new lengths."""
    kept = moved = 0
    for vertex in waiting:
        if place[vertex] != where:
            continue
        if label[vertex] <= limit:
            place[vertex], nearer[moved] = where - 1, vertex
            moved += 1
        else:
            waiting[kept] = vertex
            kept += 1
    return kept, moved


@inner_kernel
def _find_cycle(tail: Ints, last_arcs: Ints, lane: int, seen_from: Ints) -> int:
    """A vertex on a cycle of last arcs. Such a cycle is always negative."""
    for vertex in range(len(last_arcs)):
        seen_from[vertex] = NONE
    for origin in range(len(last_arcs)):
        vertex = origin
        while seen_from[vertex] == NONE and last_arcs[vertex, lane] != NONE:
            seen_from[vertex] = origin
            vertex = tail[last_arcs[vertex, lane]]
        if seen_from[vertex] == origin:
            return vertex
    return NONE
