import numpy as np
import shapely

from fleetroute.chart.chart import Chart
from fleetroute.chart.sources.layer import Kind, ShapeLayer
from fleetroute.write.map.coast import coast_rings, encode_lines


def test_lines_are_encoded_as_in_the_formats_own_example():
    line = [(-120.2, 38.5), (-120.95, 40.7), (-126.453, 43.252)]
    encoded = encode_lines(np.array([*line, (0, 0), *line]), np.array([0, 0, 0, 1, 2, 2, 2]))
    assert encoded == ["_p~iF~ps|U_ulLnnqC_mqNvxq`@", "??", "_p~iF~ps|U_ulLnnqC_mqNvxq`@"]


def test_a_skerry_is_kept_only_near_a_track_or_a_site():
    skerry = shapely.box(0.5, 0.5, 0.501, 0.501)
    chart = Chart((ShapeLayer("land", Kind.LAND, np.array([skerry])),), 200, 2000)

    def count(*points):
        return len(coast_rings(chart, (-10, -10, 10, 10), [np.array(points)]))

    assert count((0, 0.505), (1, 0.505)) == count((0.5, 0.505)) == 1
    assert count((0, 2), (1, 2)) == 0


def test_the_cut_between_two_tiles_is_not_simplified_away():
    """The corner at (1, 0.001) is within the tolerance of the edge that would replace it."""
    tile = shapely.Polygon([(0, 0), (0.999, 0), (1, 0.001), (1, 1), (0.5, 1.2), (0.2, 1.2), (0, 1)])
    chart = Chart((ShapeLayer("land", Kind.LAND, np.array([tile])),), 200, 2000)
    (ring,) = coast_rings(chart, (-20, -20, 20, 20), [np.array([(10.0, 10.0)])])
    _, step = encode_lines(np.array([(0, 0), (0, 0.999)]), np.array([0, 1]))
    assert step in ring
