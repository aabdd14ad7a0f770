import numpy as np
from pyproj import Geod

from fleetroute.network.shortest_paths import edge_lengths_m


def test_edge_lengths_are_geodesics_at_every_scale():
    rng = np.random.default_rng(0)
    geod = Geod(ellps="WGS84")
    starts = rng.uniform((-180, -90), (180, 90), (2000, 2))
    expected_m = 10 ** rng.uniform(1, 7, 2000)
    ends = np.column_stack(geod.fwd(*starts.T, rng.uniform(0, 360, 2000), expected_m)[:2])
    edges = np.arange(4000).reshape(2, -1).T
    np.testing.assert_allclose(edge_lengths_m(np.vstack([starts, ends]), edges), expected_m, 1e-6)
