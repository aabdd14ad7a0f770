import numpy as np
import pytest
import shapely

from fleetroute.chart.geometry import dissolved


@pytest.mark.parametrize("seed", range(30))
def test_matches_a_plain_union_with_holes_and_islands_in_them(seed):
    rng = np.random.default_rng(seed)
    centres, radii = shapely.points(rng.uniform(0, 30, (60, 2))), 10 ** rng.uniform(-1, 0.7, 60)
    discs = shapely.buffer(centres, radii, quad_segs=2)
    rings = shapely.difference(discs, shapely.buffer(centres, radii * rng.uniform(0, 0.8, 60)))
    found, expected = shapely.multipolygons(dissolved(rings)), shapely.union_all(rings)
    assert found.is_valid and len(found.geoms) == len(expected.geoms)
    assert found.symmetric_difference(expected).area < 1e-9
