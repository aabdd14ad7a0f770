"""Shortest routes through a user's weight matrix, told in the user's own labels."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from fleetroute.common.arrays import Floats
from fleetroute.common.messages import first_few, quoted
from fleetroute.errors import InputError, NoAnswerError
from fleetroute.network.bellman_ford import Graph, NegativeCycleError, shortest_tree
from fleetroute.network.paper_trace import Step, trace_steps
from fleetroute.read.matrix_file import read_matrix

_MOST_DECIMALS = 15
_LARGEST_EXACT_INTEGER = 2.0**53


@dataclass(frozen=True)
class PathProblem:
    """A matrix and a source. `weights` are the user's, multiplied by `scale`."""

    path: Path
    labels: list[str]
    weights: Floats
    scale: float
    source: int

    @classmethod
    def read(cls, path: Path, *, source: str | None = None) -> "PathProblem":
        """Read a matrix file. The source is a label, by default the first."""
        labels, weights = read_matrix(path)
        source = labels[0] if source is None else source.strip()
        if source not in labels:
            raise InputError(
                f"{path}: no vertex is called {quoted(source)}. "
                f"Give --source one of {first_few([quoted(label) for label in labels])}."
            )
        return cls(path, labels, *_in_whole_numbers(weights), labels.index(source))

    def solve(self) -> dict[str, Any]:
        """`distances` to every vertex, and `routes` to all but the source, ready for JSON."""
        try:
            tree = shortest_tree(Graph.from_matrix(self.weights), self.source)
        except NegativeCycleError as error:
            raise NoAnswerError(self._describe_cycle(error.cycle)) from None
        routes = {
            label: [self.labels[stop] for stop in tree.route_to(vertex)]
            for vertex, label in enumerate(self.labels)
            if vertex != self.source
        }
        return {"distances": self._by_label(tree.distances.tolist()), "routes": routes}

    def trace(self) -> list[dict[str, Any]]:
        """The paper's steps, ready for JSON."""
        try:
            return [self._describe_step(step) for step in trace_steps(self.weights, self.source)]
        except InputError as error:
            raise InputError(f"{self.path}: {error}") from None

    def _describe_step(self, step: Step) -> dict[str, Any]:
        return {
            "vertex": self.labels[step.vertex],
            "again_from": [self.labels[vertex] for vertex in step.again_from],
            "improved": [self.labels[change.vertex] for change in step.improved],
            "predecessors": [self.labels[change.predecessor] for change in step.improved],
            "potentials": self._by_label(step.potentials),
        }

    def _describe_cycle(self, cycle: list[int]) -> str:
        loop = [*cycle, cycle[0]]
        weight = self._unscaled(sum(float(self.weights[arc]) for arc in pairwise(loop)))
        return (
            f"{self.path}: there are no shortest routes from {quoted(self.labels[self.source])}, "
            f"which reaches the negative cycle {' -> '.join(self.labels[stop] for stop in loop)} "
            f"of weight {weight}. Raise a weight on that cycle, or remove one of its arcs."
        )

    def _by_label(self, lengths: list[float]) -> dict[str, float | None]:
        return dict(zip(self.labels, map(self._unscaled, lengths), strict=True))

    def _unscaled(self, length: float) -> float | None:
        if np.isinf(length):
            return None
        length /= self.scale
        return int(length) if length.is_integer() and abs(length) < 1e15 else length


def _in_whole_numbers(weights: Floats) -> tuple[Floats, float]:
    """The weights times a power of ten that makes their sums exact, if there is one.

    In binary, 0.3 - 0.1 - 0.2 is below zero, and would pass for a negative cycle.
    """
    arcs = weights[np.isfinite(weights)]
    longest_route = np.abs(arcs).max(initial=0.0) * len(weights)
    for decimals in range(_MOST_DECIMALS + 1):
        scale = 10.0**decimals
        if longest_route * scale >= _LARGEST_EXACT_INTEGER:
            break
        if np.array_equal(np.round(arcs * scale) / scale, arcs):
            return np.round(weights * scale), scale
    return weights, 1.0
