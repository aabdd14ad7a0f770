"""Bellman-Ford in the scan order of Chertkov (2017), step by step, for people to follow.

Step i relaxes the arcs out of vertex i. Whenever that lowers an earlier vertex j, the vertices from
j up to i are relaxed again at once. So after step i no arc out of the first i vertices can lower
anything, and one pass is enough. Answers come from `bellman_ford`, whose order is far faster.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats
from fleetroute.errors import InputError
from fleetroute.limits import MAX_TRACE_IMPROVEMENTS, MAX_TRACE_VERTICES


class Improvement(NamedTuple):
    """A vertex whose potential fell, and the vertex that it is now reached from."""

    vertex: int
    predecessor: int


class Step(NamedTuple):
    """The relaxing of one vertex, with all that it set off."""

    vertex: int
    again_from: list[int]
    improved: list[Improvement]
    potentials: list[float]


def trace_steps(weights: Floats, source: int) -> Iterator[Step]:
    """One step for each vertex, or up to the step that closes a negative cycle."""
    if len(weights) > MAX_TRACE_VERTICES:
        raise InputError(
            f"a trace is limited to {MAX_TRACE_VERTICES} vertices, and there are {len(weights):,}. "
            "Leave out --trace."
        )
    scan = _Scan(weights, source)
    for vertex in range(len(weights)):
        yield scan.step(vertex)
        if scan.closed_cycle:
            return


class _Scan:
    """Invariant: until `closed_cycle` is set, the predecessors form a tree."""

    def __init__(self, weights: Floats, source: int) -> None:
        self.weights = weights
        self.potentials = np.full(len(weights), np.inf)
        self.potentials[source] = 0.0
        self.predecessors: dict[int, int] = {}
        self.closed_cycle = False
        self.improvements = 0

    def step(self, vertex: int) -> Step:
        again_from, improved = [], []
        tail = vertex
        while tail <= vertex and not self.closed_cycle:
            lowered = self._relax(tail)
            improved += [Improvement(head, tail) for head in lowered]
            if lowered and lowered[0] < tail and not self.closed_cycle:
                tail = lowered[0]
                again_from.append(tail)
            else:
                tail += 1
        return Step(vertex, again_from, improved, self.potentials.tolist())

    def _relax(self, tail: int) -> list[int]:
        """Relax the arcs out of `tail`. Returns the vertices that fell, in order."""
        offers = self.potentials[tail] + self.weights[tail]
        lowered: list[int] = np.flatnonzero(offers < self.potentials).tolist()
        if lowered:
            self._count(len(lowered))
            self.closed_cycle = not self._route_to(tail).isdisjoint(lowered)
            self.potentials[lowered] = offers[lowered]
            self.predecessors |= dict.fromkeys(lowered, tail)
        return lowered

    def _route_to(self, vertex: int) -> set[int]:
        route = {vertex}
        while vertex in self.predecessors:
            vertex = self.predecessors[vertex]
            route.add(vertex)
        return route

    def _count(self, improvements: int) -> None:
        """Going back at once takes exponential time on some matrices, so the trace has a limit."""
        self.improvements += improvements
        if self.improvements > MAX_TRACE_IMPROVEMENTS:
            raise InputError(
                f"the trace is past its limit of {MAX_TRACE_IMPROVEMENTS:,} improvements. "
                "Leave out --trace."
            )
