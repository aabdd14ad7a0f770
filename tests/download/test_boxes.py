import numpy as np
import pytest
import shapely

from fleetroute.chart.plane import Plane
from fleetroute.download.boxes import LARGEST_BOX_KM2, area_km2, boxes_over

SHAPES = {
    "point": shapely.Point(0, 0),
    "line": shapely.LineString([(-4e5, -3e5), (4e5, 3e5)]),
    "no line": shapely.LineString([(0, 0), (0, 0)]),
    "triangle": shapely.Polygon([(-6e5, -4e5), (6e5, -4e5), (0, 6e5)]),
}


@pytest.mark.parametrize("centre", [(14, 68), (180, -17), (-179.9, 52), (20, 89.9), (0, 0)])
@pytest.mark.parametrize("name", SHAPES)
def test_small_boxes_hold_the_shape_and_its_margin_once(centre, name):
    plane, grown = Plane(*centre), SHAPES[name].buffer(30_000)
    boxes = boxes_over(SHAPES[name], plane, 30_000)
    xy = np.random.default_rng(0).uniform(grown.bounds[:2], grown.bounds[2:], (3000, 2))
    lonlat = plane.unproject(xy[shapely.contains_xy(grown, *xy.T)])[:, None]
    holders = ((boxes[:, :2] <= lonlat) & (lonlat <= boxes[:, 2:])).all(axis=2).sum(axis=1)
    assert set(holders) == {1}
    assert (np.abs(boxes) <= [180, 90, 180, 90]).all()
    assert max(map(area_km2, boxes)) <= LARGEST_BOX_KM2
    assert area_km2(boxes) < 5 * grown.area / 1e6


def test_the_area_of_the_earth():
    assert area_km2(np.array([[-180, -90, 180, 90]])) == pytest.approx(510.07e6, rel=1e-4)
