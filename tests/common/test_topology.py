import numpy as np
import pytest
from scipy.sparse import coo_array, csgraph

from fleetroute.common.topology import chains, components, without_dead_ends


@pytest.mark.parametrize("seed", range(10))
def test_components_are_those_of_scipy(seed):
    edges = np.random.default_rng(seed).integers(0, 60, (40, 2))
    labels = csgraph.connected_components(coo_array((np.ones(40), edges.T), shape=(60, 60)))[1]
    found = components(60, edges)
    assert ((found[:, None] == found) == (labels[:, None] == labels)).all()


def test_dead_ends_go_and_the_rest_falls_into_chains():
    edges = np.array([(0, 1), (1, 2), (2, 3), (3, 4), (4, 2), (1, 5), (5, 6), (7, 8)])
    is_anchor = np.arange(9) == 0
    kept = edges[without_dead_ends(edges, is_anchor)]
    assert kept.tolist() == edges[:5].tolist()
    assert list(chains(kept, is_anchor)) == [[0, 1, 2], [2, 3, 4, 2]]
