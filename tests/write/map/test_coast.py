import numpy as np
import shapely

from fleetroute.chart.chart import Chart
from fleetroute.chart.sources.layer import Kind, ShapeLayer
from fleetroute.write.map import coast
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


def test_the_cut_between_two_tiles_is_not_simplified_away(monkeypatch):
    monkeypatch.setattr(coast, "encode_lines", lambda lonlat, _: lonlat.tolist())
    tile = shapely.Point(0, 0).buffer(1, quad_segs=100) & shapely.box(-2, -2, 0.9, 2)
    kept = np.array(coast.encode_rings(np.array([tile]), 0.5))
    cut = shapely.get_coordinates(tile)
    cut, on_cut = cut[cut[:, 0] == 0.9, 1], kept[kept[:, 0] == 0.9, 1]
    assert (on_cut.min(), on_cut.max()) == (cut.min(), cut.max())
    assert len(kept) < 12
