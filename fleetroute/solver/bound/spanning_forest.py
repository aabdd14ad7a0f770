"""Held and Karp's bound on the distance that a whole fleet sails.

Without their first and last legs, j tours over k sites are a forest of k - j edges. So the
cheapest such forest, with the cheapest j first and last legs, costs no more than any plan. Each
visited site has a leg in and a leg out, so multipliers added to those change every plan by a known
sum, but move the cheapest forest. Multipliers rise where a site has too many legs, and any
multipliers give a valid bound. They are an array of [IN or OUT, site].
"""

from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.compiled import lean_kernel
from fleetroute.solver.bound.single_site import Legs
from fleetroute.solver.problem import NO_END, Problem

IN, OUT = 0, 1


class Edges(NamedTuple):
    """Legs from one site to another, by their places in `problem.sites`."""

    tail: Ints
    head: Ints
    length: Floats

    def costs(self, multipliers: Floats) -> Floats:
        return self.length + multipliers[OUT, self.tail] + multipliers[IN, self.head]

    def take(self, places: Ints) -> "Edges":
        return Edges(self.tail[places], self.head[places], self.length[places])

    def joined(self, other: "Edges", *, is_directed: bool) -> "Edges":
        both = Edges._make(np.hstack(pair) for pair in zip(self, other, strict=True))
        one, another = both[:2] if is_directed else np.sort(both[:2], axis=0)
        return both.take(np.unique(one << 32 | another, return_index=True)[1])


class _Slots(NamedTuple):
    """The sites in the order that Prim's method keeps them."""

    place: Ints
    node: Ints
    inward: Floats  # its multipliers
    outward: Floats
    cost: Floats  # of its cheapest edge with the tree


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
        """The bound, and the legs in and out that each site has too many.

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
        tips = np.hstack(
            [[tree.head[:edge_count], tree.tail[:edge_count]], ends[:, order[:sailing]]]
        )
        both = multipliers.sum(axis=0)
        surplus = np.array([np.bincount(own, minlength=len(both)) for own in tips], np.float64)
        everywhere = site_count == len(both)
        visited = slice(None) if everywhere else np.argsort(-both, kind="stable")[:site_count]
        surplus[:, visited] -= 1
        return float(totals[sailing - 1] + idle_cost.sum() - both[visited].sum()), surplus

    def _cheapest_ends(self, multipliers: Floats, idle_cost: Floats) -> tuple[Ints, Floats]:
        """For each vessel a first and a last site, and what they cost more than lying idle."""
        costs = self.legs + multipliers[:, None]
        depth = min(int(self.rank.max()) + 1, multipliers.shape[1])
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
    inward, outward = multipliers.copy()
    slots = _Slots(np.arange(count), sites.copy(), inward, outward, np.full(count, np.inf))
    _prim(forward, backward, slots, tree)
    tree = tree.take(np.arange(count - 1))
    return tree.take(np.argsort(tree.costs(multipliers), kind="stable"))


def spanning_tree_within(edges: Edges, multipliers: Floats) -> Edges:
    """As `spanning_tree`, but only from `edges`. It is quick, and proves nothing."""
    order = np.argsort(edges.costs(multipliers), kind="stable")
    _kruskal(edges, order, np.arange(multipliers.shape[1]))
    return edges.take(order[: multipliers.shape[1] - 1])


@lean_kernel
def _prim(forward: Legs, backward: Legs, slots: _Slots, tree: Edges) -> None:
    """The slots before `outside` hold the sites outside the tree, each with its cheapest edge."""
    places, nodes, inward, outward, costs = slots
    one_way = backward.to_step != 1
    for outside in range(len(nodes) - 1, 0, -1):
        node, newest = nodes[outside], places[outside]
        entering, leaving = inward[outside], outward[outside]
        best, best_cost = 0, np.inf
        for slot in range(outside):
            length = forward.flat[node * forward.from_step + nodes[slot]]
            if length + leaving + inward[slot] < costs[slot]:
                costs[slot] = length + leaving + inward[slot]
                tree.tail[slot], tree.head[slot], tree.length[slot] = newest, places[slot], length
            if one_way:
                length = backward.flat[node + nodes[slot] * backward.to_step]
                if length + outward[slot] + entering < costs[slot]:
                    costs[slot], tree.length[slot] = length + outward[slot] + entering, length
                    tree.tail[slot], tree.head[slot] = places[slot], newest
            if costs[slot] < best_cost:
                best, best_cost = slot, costs[slot]
        last = outside - 1
        nodes[best], nodes[last] = nodes[last], nodes[best]
        for wholes in (places, tree.tail, tree.head):
            wholes[best], wholes[last] = wholes[last], wholes[best]
        for reals in (inward, outward, costs, tree.length):
            reals[best], reals[last] = reals[last], reals[best]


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
