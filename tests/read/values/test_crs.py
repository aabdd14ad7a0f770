import pyproj
import pytest
import shapely

from fleetroute.chart.sources.vector_file import to_degrees
from fleetroute.read.values.crs import parse_crs, to_wgs84, wgs84_transformer

# NAD27 to WGS 84 for Alaska, by its published translation.
ALASKA = "+proj=longlat +ellps=clrk66 +towgs84=-5,135,172"


@pytest.mark.parametrize("code", [4267, 26702])
def test_outside_every_shift_of_a_datum_the_nearest_serves(code):
    crs = parse_crs(code)
    x, y = pyproj.Transformer.from_crs(4267, crs, always_xy=True).transform(-169, 57)
    lon, lat = pyproj.Transformer.from_crs(ALASKA, 4326, always_xy=True).transform(-169, 57)
    assert abs(lon + 169) > 0.002
    assert to_wgs84(crs, [x], [y])[0] == pytest.approx((lat, lon), abs=1e-6)
    (obstacle,) = to_degrees(shapely.points([[x, y]]), crs, "")
    assert (obstacle.y, obstacle.x) == pytest.approx((lat, lon), abs=1e-6)
    back = wgs84_transformer(crs).transform([lon], [lat], "INVERSE")
    assert (back[0][0], back[1][0]) == pytest.approx((x, y), rel=1e-7)


def test_inside_a_shift_s_area_proj_decides():
    lons, lats = [-70, -165], [42, 54.5]
    expected = pyproj.Transformer.from_crs(4267, 4326).transform(lats, lons)
    assert to_wgs84(parse_crs(4267), lons, lats) == list(zip(*expected, strict=True))
