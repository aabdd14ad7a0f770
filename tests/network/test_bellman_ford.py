from itertools import pairwise

import numpy as np
import pytest
from scipy.sparse import csgraph

from fleetroute.network.bellman_ford import (
    LANES,
    Graph,
    NegativeCycleError,
    Workspace,
    shortest_tree,
    shortest_trees,
)


def random_weights(rng, lowest):
    size = rng.integers(1, 40)
    weights = rng.integers(lowest, 30, (size, size)).astype(float)
    weights[rng.random((size, size)) > rng.uniform(0.03, 0.4)] = np.inf
    np.fill_diagonal(weights, np.inf)
    return weights


def by_scipy(weights):
    return csgraph.bellman_ford(csgraph.csgraph_from_dense(weights, null_value=np.inf), indices=0)


def weight_of(weights, route):
    return sum(weights[a, b] for a, b in pairwise(route))


def test_distances_routes_and_cycles_agree_with_scipy():
    rng = np.random.default_rng(0)
    cycles = negative_distances = 0
    for _ in range(600):
        weights = random_weights(rng, lowest=rng.choice([0, -2, -6]))
        try:
            expected = by_scipy(weights)
        except csgraph.NegativeCycleError:
            with pytest.raises(NegativeCycleError) as caught:
                shortest_tree(Graph.from_matrix(weights), 0)
            cycle = caught.value.cycle
            assert weight_of(weights, [*cycle, cycle[0]]) < 0
            cycles += 1
            continue
        tree = shortest_tree(Graph.from_matrix(weights), 0)
        assert tree.distances.tolist() == expected.tolist()
        for vertex in np.flatnonzero(np.isfinite(expected)):
            assert weight_of(weights, tree.route_to(vertex)) == expected[vertex]
        negative_distances += expected.min() < 0
    assert cycles > 30 and negative_distances > 30


def test_stopping_early_gives_the_same_distance():
    rng = np.random.default_rng(1)
    for _ in range(200):
        weights = random_weights(rng, lowest=0)
        target = rng.integers(len(weights))
        tree = shortest_tree(Graph.from_matrix(weights), 0, stop_at=target)
        assert tree.distances[target] == by_scipy(weights)[target]


def test_a_negative_cycle_out_of_reach_is_no_fault():
    weights = np.full((4, 4), np.inf)
    weights[0, 1], weights[2, 3], weights[3, 2], weights[2, 0] = 5, -2, 1, 1
    tree = shortest_tree(Graph.from_matrix(weights), 0)
    assert tree.route_to(1) == [0, 1]
    assert tree.route_to(2) == []


def test_a_negative_loop_is_a_cycle_of_one():
    with pytest.raises(NegativeCycleError) as caught:
        shortest_tree(Graph.from_matrix(np.array([[0.0, 1.0], [np.inf, -1.0]])), 0)
    assert caught.value.cycle == [1]


@pytest.mark.parametrize("lowest", [0, -2])
def test_many_sources_at_once_agree_with_scipy(lowest):
    rng, compared, cycles = np.random.default_rng(1), 0, 0
    for _ in range(200):
        weights = random_weights(rng, lowest)
        graph, sources = (
            Graph.from_matrix(weights),
            rng.integers(0, len(weights), rng.integers(1, 17)),
        )
        space, dense = Workspace.of(graph.size, LANES), csgraph.csgraph_from_dense(weights, np.inf)
        try:
            expected = csgraph.bellman_ford(dense, indices=sources)
        except csgraph.NegativeCycleError:
            with pytest.raises(NegativeCycleError) as caught:
                shortest_trees(graph, sources.tolist(), space)
            assert weight_of(weights, [*caught.value.cycle, caught.value.cycle[0]]) < 0
            cycles += 1
            continue
        for tree, row in zip(shortest_trees(graph, sources.tolist(), space), expected, strict=True):
            assert tree.distances.tolist() == row.tolist()
            for vertex in np.flatnonzero(np.isfinite(row)):
                assert weight_of(weights, tree.route_to(vertex)) == row[vertex]
            compared += 1
    assert compared > 500 and (cycles > 5 or lowest == 0)
