"""Held and Karp's bound on the distance that a whole fleet sails.

Without their first and last legs, j tours over k sites are a forest of k - j edges. So the
cheapest such forest, with the cheapest j first and last legs, costs no more than any plan. Each
visited site has two legs, so a multiplier added to a site's legs changes every plan by a known sum,
but moves the cheapest forest. Multipliers rise where a site has too many legs, and any multipliers
give a valid bound.
"""

from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.compiled import lean_kernel
from fleetroute.solver.bound.single_site import Legs
from fleetroute.solver.problem import NO_END, Problem


class Edges(NamedTuple):
    """Pairs of sites, by their place in `problem.sites`, and the shorter way between them."""

    tail: Ints
    head: Ints
    length: Floats

    def costs(self, multipliers: Floats) -> Floats:
        return self.length + multipliers[self.tail] + multipliers[self.head]

    def take(self, places: Ints) -> "Edges":
        return Edges(self.tail[places], self.head[places], self.length[places])

    def joined(self, other: "Edges") -> "Edges":
        both = Edges._make(np.hstack(pair) for pair in zip(self, other, strict=True))
        pairs = np.minimum(both.tail, both.head) << 32 | np.maximum(both.tail, both.head)
        return both.take(np.unique(pairs, return_index=True)[1])


class Relaxation:
    """The fleet's side of the bound: its first and last legs, and how many vessels must sail."""

    def __init__(self, problem: Problem) -> None:
        voyages, kind = np.unique([problem.start, problem.end], axis=1, return_inverse=True)
        self.kind = kind.ravel()
        last_legs = problem.distance[np.ix_(problem.sites, voyages[1])].T
        last_legs[voyages[1] == NO_END] = 0.0
        self.legs = np.stack([problem.distance[np.ix_(voyages[0], problem.sites)], last_legs])
        self.room = np.cumsum(np.sort(problem.max_sites)[::-1])
        # Vessels of a kind need different first sites and last sites: the cheapest, the next, ...
        self.sorted_kind = np.sort(self.kind)
        self.rank = np.arange(len(self.kind)) - np.searchsorted(self.sorted_kind, self.sorted_kind)

    def solve(
        self, tree: Edges, multipliers: Floats, site_count: int, idle_cost: Floats
    ) -> tuple[float, Floats]:
        """The bound, and the legs that each site has too many.

        `tree` is the least spanning tree under `multipliers`, cheapest edge first. The bound is on
        the distance of the vessels that have a site, plus the `idle_cost` of the others.
        """
        ends, extra = self._cheapest_ends(multipliers, idle_cost)
        order = np.argsort(extra, kind="stable")[:site_count]
        forests = np.concatenate([[0.0], np.cumsum(tree.costs(multipliers))])
        totals = np.cumsum(extra[order]) + forests[site_count - 1 - np.arange(len(order))]
        totals[self.room[: len(order)] < site_count] = np.inf
        sailing = int(totals.argmin()) + 1
        edge_count = site_count - sailing
        tips = tree.tail[:edge_count], tree.head[:edge_count], ends[:, order[:sailing]].ravel()
        surplus = np.bincount(np.concatenate(tips), minlength=len(multipliers)).astype(np.float64)
        everywhere = site_count == len(multipliers)
        visited = (
            slice(None) if everywhere else np.argsort(-multipliers, kind="stable")[:site_count]
        )
        surplus[visited] -= 2
        return float(
            totals[sailing - 1] + idle_cost.sum() - 2 * multipliers[visited].sum()
        ), surplus

    def _cheapest_ends(self, multipliers: Floats, idle_cost: Floats) -> tuple[Ints, Floats]:
        """For each vessel a first and a last site, and what they cost more than lying idle."""
        costs = self.legs + multipliers
        depth = min(int(self.rank.max()) + 1, len(multipliers))
        picks = np.empty((*costs.shape[:2], depth), np.int64)
        picked = np.empty(picks.shape)
        rows = np.arange(2)[:, None], np.arange(costs.shape[1])
        for rank in range(depth):
            picks[..., rank] = cheapest = costs.argmin(axis=2)
            picked[..., rank], costs[*rows, cheapest] = costs[*rows, cheapest], np.inf
        places = slice(None), self.sorted_kind, np.minimum(self.rank, depth - 1)
        saved = idle_cost[np.lexsort((-idle_cost, self.kind))]
        return picks[places], picked[places].sum(axis=0) - saved


def spanning_tree(sites: Ints, forward: Legs, backward: Legs, multipliers: Floats) -> Edges:
    """The least tree over all pairs of sites, cheapest edge first."""
    count = len(sites)
    tree = Edges(np.zeros(count, np.int64), np.arange(count), np.full(count, np.inf))
    _prim(forward, backward, sites.copy(), multipliers.copy(), np.full(count, np.inf), tree)
    tree = tree.take(np.arange(count - 1))
    return tree.take(np.argsort(tree.costs(multipliers), kind="stable"))


def spanning_tree_within(edges: Edges, multipliers: Floats) -> Edges:
    """As `spanning_tree`, but only from `edges`. It is quick, and proves nothing."""
    order = np.argsort(edges.costs(multipliers), kind="stable")
    _kruskal(edges, order, np.arange(len(multipliers)))
    return edges.take(order[: len(multipliers) - 1])


@lean_kernel
def _prim(
    forward: Legs, backward: Legs, nodes: Ints, multipliers: Floats, costs: Floats, tree: Edges
) -> None:
    """The slots before `outside` hold the sites outside the tree, each with its cheapest way in."""
    one_way = backward.to_step != 1
    for outside in range(len(nodes) - 1, 0, -1):
        node, multiplier, newest = nodes[outside], multipliers[outside], tree.head[outside]
        best, best_cost = 0, np.inf
        for slot in range(outside):
            length = forward.flat[node * forward.from_step + nodes[slot]]
            if one_way:
                length = min(length, backward.flat[node + nodes[slot] * backward.to_step])
            if length + multiplier + multipliers[slot] < costs[slot]:
                costs[slot] = length + multiplier + multipliers[slot]
                tree.tail[slot], tree.length[slot] = newest, length
            if costs[slot] < best_cost:
                best, best_cost = slot, costs[slot]
        last = outside - 1
        nodes[best], nodes[last] = nodes[last], nodes[best]
        multipliers[best], multipliers[last] = multipliers[last], multipliers[best]
        costs[best], costs[last] = costs[last], costs[best]
        tree.tail[best], tree.tail[last] = tree.tail[last], tree.tail[best]
        tree.head[best], tree.head[last] = tree.head[last], tree.head[best]
        tree.length[best], tree.length[last] = tree.length[last], tree.length[best]


@lean_kernel
def _kruskal(edges: Edges, order: Ints, parent: Ints) -> None:
    """Move the edges that close no cycle to the front of `order`."""
    kept = 0
    for place in range(len(order)):
        one, other = edges.tail[order[place]], edges.head[order[place]]
        while parent[one] != one:
            parent[one] = one = parent[parent[one]]
        while parent[other] != other:
            parent[other] = other = parent[parent[other]]
        if one != other:
            parent[one], order[kept] = other, order[place]
            kept += 1
