import numpy as np
import pytest
import shapely

from fleetroute.chart.buffer import grow


@pytest.mark.parametrize("seed", range(30))
def test_land_grows_by_between_one_and_1_3_clearances(seed):
    rng = np.random.default_rng(seed)
    sizes = 10 ** rng.uniform(0.5, 3, 150)
    obstacles = np.array(
        [
            shapely.multipoints(
                rng.uniform(0, 9000, 2) + rng.normal(0, size, (count, 2))
            ).convex_hull
            for size, count in zip(sizes, rng.integers(1, 7, 150), strict=True)
        ]
    )
    land = shapely.union_all(obstacles)
    clearance_m = rng.choice([1.0, 50.0, 200.0, 900.0])
    grown = shapely.multipolygons(grow(obstacles, clearance_m))
    assert grown.is_valid and grown.covers(land)
    assert grown.boundary.distance(land) >= 1.03 * clearance_m
    assert shapely.union_all(shapely.buffer(obstacles, 1.3 * clearance_m, quad_segs=16)).covers(
        grown
    )
