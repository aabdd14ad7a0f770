"""Lines through inshore water, as the pieces that a job's graph is put together from."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Flags, Floats, Ints
from fleetroute.network.inshore.shore import Shore, passages

# The kinds of edge. A fairway's is its number in the chart, from 0.
OPEN, APPROACH, NARROWS, ONLY_WAY = -1, -2, -3, -4


class Lines(NamedTuple):
    """A small graph in a plane. Only shared nodes join other lines, positions or open water."""

    xy: Floats
    is_shared: Flags
    edges: Ints
    rate: Floats  # by edge: the price of a metre
    kind: Ints  # by edge

    @classmethod
    def of_paths(cls, paths: Sequence[Floats], shore: Shore, kind: int) -> "Lines":
        """Paths that share their ends alone, priced against the shore."""
        xy = np.vstack([np.empty((0, 2)), *paths])
        lasts = np.cumsum([len(path) for path in paths], dtype=int) - 1
        tails = np.delete(np.arange(len(xy)), lasts)
        is_shared = np.zeros(len(xy), dtype=bool)
        is_shared[lasts] = is_shared[(lasts + 1) % max(len(xy), 1)] = True
        rate = passages(shore, xy[tails], xy[tails + 1])[2]
        edges = np.column_stack([tails, tails + 1])
        return cls(xy, is_shared, edges, rate, np.full(len(edges), kind))

    @classmethod
    def of_segments(cls, a: Floats, b: Floats, kind: int) -> "Lines":
        """Short joints, at no price but their length."""
        count = len(a)
        edges = np.arange(2 * count).reshape(2, count).T
        is_shared = np.ones(2 * count, dtype=bool)
        return cls(np.vstack([a, b]), is_shared, edges, np.ones(count), np.full(count, kind))

    @classmethod
    def of_points(cls, xy: Floats) -> "Lines":
        return NO_LINES._replace(xy=xy, is_shared=np.ones(len(xy), dtype=bool))

    def keeping(self, edges: Flags) -> "Lines":
        """These edges, with all the nodes."""
        return self._replace(edges=self.edges[edges], rate=self.rate[edges], kind=self.kind[edges])

    def nodes_at(self, xy: Floats) -> Ints:
        """The shared nodes at these places."""
        shared = np.flatnonzero(self.is_shared)
        order = np.argsort(_keys(self.xy[shared]))
        return shared[order[np.searchsorted(_keys(self.xy[shared])[order], _keys(xy))]]


NO_LINES = Lines.of_segments(np.empty((0, 2)), np.empty((0, 2)), OPEN)


def merged(parts: Sequence[Lines]) -> Lines:
    """One graph, in which shared nodes at the same place, to 0.1 mm, are one."""
    parts = [NO_LINES, *parts]
    xy, is_shared, _, rate, kind = map(np.concatenate, zip(*parts, strict=True))
    firsts = np.cumsum([0] + [len(part.xy) for part in parts])
    edges = np.vstack([part.edges + first for part, first in zip(parts, firsts, strict=False)])
    node, shared = np.arange(len(xy)), np.flatnonzero(is_shared)
    _, first, place = np.unique(_keys(xy[shared]), return_index=True, return_inverse=True)
    node[shared] = shared[first[place]]
    kept, node = np.unique(node, return_inverse=True)
    return Lines(xy[kept], is_shared[kept], node[edges], rate, kind)


def _keys(xy: Floats) -> np.ndarray:
    return np.rint(1e4 * xy[:, 0]) + 1j * np.rint(1e4 * xy[:, 1])
