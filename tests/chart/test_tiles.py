import numpy as np
import pytest
import shapely
from pyproj import Geod

from fleetroute.chart import tiles
from fleetroute.chart.plane import Plane
from fleetroute.chart.sources.coarse_land import find_inland

GEOD = Geod(ellps="WGS84")


def test_cutting_loses_nothing_even_along_whole_degrees():
    land = shapely.box(-2, -2, 3, 2) - shapely.box(0, 0, 1, 1) - shapely.Point(2, -1).buffer(0.7)
    cut = dict(tiles.cut_into_tiles(np.array([land])))
    for tile in tiles.tiles_near(np.array(land.bounds), 0.0)[1]:
        expected = land.intersection(tiles.boxes(tile)).area
        assert shapely.area(cut[tile]).sum() == pytest.approx(expected, abs=1e-6)
        assert shapely.area(tiles.clip_to_tile(np.array([land]), tile)).sum() == pytest.approx(
            expected, abs=1e-6
        )


def test_the_tiles_round_a_position_hold_all_within_reach():
    rng = np.random.default_rng(0)
    for lon, lat in [(179.99, 0), (-180, 70), (10, 89.9), (0, -90), *rng.uniform(-89, 89, (30, 2))]:
        azimuths = np.arange(360.0)
        ring = GEOD.fwd([lon] * 360, [lat] * 360, azimuths.tolist(), [60_000] * 360)
        column, row = (np.floor(ring[0]) + 180) % 360, np.floor(ring[1]) + 90
        assert np.isin(row * 360 + column, tiles.tiles_around(np.array([[lon, lat]]), 60_000)).all()


@pytest.mark.parametrize("centre", [(0.5, 0.5), (179.5, -45.5), (20.5, 89.5)])
def test_a_plane_is_true_across_a_tile(centre):
    plane = Plane(*centre)
    xy = np.random.default_rng(0).uniform(-55_000, 55_000, (200, 2))
    a, b = plane.unproject(xy), plane.unproject(xy + np.array([60.0, 80.0]))
    np.testing.assert_allclose(GEOD.inv(*a.T, *b.T)[2], 100, rtol=4e-4)
    np.testing.assert_allclose(plane.project(a), xy, atol=1e-6)


def test_the_coarse_inland_never_covers_a_strait_or_a_lake():
    turns = [(x, 5 + 0.05 * (-1) ** n) for n, x in enumerate(np.arange(-1, 9, 0.3))]
    water = shapely.LineString(turns).buffer(0.002) | shapely.Point(3, 8).buffer(0.01)
    land = shapely.box(0, 0, 12, 12) - water
    inland = shapely.union_all(find_inland(np.array([land])))
    assert land.contains(inland) and inland.area > 0.8 * land.area
