import numpy as np
import pytest
import shapely

from fleetroute.network.inshore.prices import Margins
from fleetroute.network.inshore.shore import index_shore, passages, rooms_m


@pytest.mark.parametrize("seed", range(5))
def test_room_is_the_distance_that_shapely_finds(seed):
    rng = np.random.default_rng(seed)
    rocks = [*shapely.points(rng.uniform(0, 3000, (1 + 9 * seed, 2)))]
    rocks += [*shapely.linestrings(rng.uniform(0, 3000, (seed, 3, 2)))]
    shore = index_shore(np.array(rocks), Margins(200.0, 50.0, 2.0))
    everything, xy = shapely.geometrycollections(rocks), rng.uniform(0, 3000, (300, 2))
    true_m = np.minimum(shapely.distance(everything, shapely.points(xy)), 300)
    np.testing.assert_allclose(rooms_m(shore, xy), true_m, atol=0.001)
    segments = shapely.linestrings(np.stack([xy[:-1], xy[1:]], axis=1))
    true_m = np.minimum(shapely.distance(everything, segments), 300)
    np.testing.assert_allclose(passages(shore, xy[:-1], xy[1:])[0], true_m, rtol=0.015, atol=0.3)
