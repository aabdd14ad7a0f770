import json
import re
import zipfile

import geopandas
import numpy as np
import pyproj
import pytest
import shapely

from fleetroute.chart.chart import Chart, open_chart
from fleetroute.chart.coverage import Source
from fleetroute.chart.describe import Surroundings
from fleetroute.chart.sources.layer import Kind, ShapeLayer
from fleetroute.errors import InputError
from fleetroute.read.area import ChartSettings

GEOD = pyproj.Geod(ellps="WGS84")
RING = "<coordinates>5, 60 5.1, 60 5.1, 60.1 5, 60.1 5, 60</coordinates>"


def chart_of(*avoid):
    return open_chart(ChartSettings(land="none", avoid=avoid))


def closure_at(chart, lon, lat):
    return Surroundings(chart).closures_near(np.array([[lon, lat]], dtype=float), 0.0)


@pytest.mark.parametrize(
    ("lat", "lon", "radius_nm"),
    [(60, 5, 0.01), (60, 5, 3), (-17, 179.99, 20), (89.9, 40, 30), (-90, 0, 5), (89.5, 9, 30.1)],
)
def test_a_circle_holds_the_true_one_and_little_more(lat, lon, radius_nm):
    chart = chart_of({"centre": [lat, lon], "radius_nm": radius_nm})
    area, azimuths = shapely.union_all(chart.layers[0].shapes), np.arange(0.03, 360, 0.1)
    for beyond_m, is_inside in ((-radius_nm * 900, True), (0, True), (4, False)):
        start = np.full((2, len(azimuths)), [[lon], [lat]], dtype=float)
        x, y, _ = GEOD.fwd(*start, azimuths, np.full(len(azimuths), radius_nm * 1852 + beyond_m))
        assert (shapely.intersects_xy(area, x, y) == is_inside).all()
    assert not chart.warnings


def test_a_typed_polygon_crosses_the_antimeridian_the_short_way():
    chart = chart_of({"name": "Box", "polygon": [[0, 179], [0, -179], [1, -179], [1, 179]]})
    found = [closure_at(chart, lon, 0.5) for lon in (179.5, -179.5, 0)]
    assert found == ["the closed area 'Box'", "the closed area 'Box'", ""]


@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "kml", "fgb", "gml", "shp", "shp.zip"])
def test_each_part_keeps_the_name_of_its_feature(suffix, tmp_path):
    bow_tie = shapely.Polygon([(7, 60), (7.2, 60.2), (7.2, 60), (7, 60.2)])
    pair = shapely.MultiPolygon([shapely.box(5, 60, 5.1, 60.1), shapely.box(6, 60, 6.1, 60.1)])
    shapes = [pair, bow_tie, shapely.box(8, 60, 8.1, 60.1)]
    frame = geopandas.GeoDataFrame({"Name": ["Pair", "Tie", None]}, geometry=shapes, crs=4326)
    frame.to_crs(32632).to_file(path := tmp_path / f"zones.{suffix}")
    chart = chart_of(path)
    spots = {5.05: "Pair", 6.05: "Pair", 7.01: "Tie", 7.19: "Tie", 8.05: path.name}
    assert len(chart.layers) == 1
    for lon, name in spots.items():
        assert closure_at(chart, lon, 60.09) == f"the closed area '{name}'"


def test_a_closed_line_in_a_kmz_is_an_area_and_that_is_said(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.kmz", "w") as kmz:
        mark = f"<Placemark><name>Loop</name><LineString>{RING}</LineString></Placemark>"
        kmz.writestr("doc.kml", f"<kml><Folder>{mark}</Folder></kml>")
    chart = chart_of(path)
    assert closure_at(chart, 5.05, 60.05) == "the closed area 'Loop'"
    assert "closed lines are taken as areas" in chart.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        '<OGRVRTDataSource><OGRVRTLayer name="b"><SrcDataSource relativeToVRT="1">b.geojson'
        "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>",
        "<kml><NetworkLink><Link><href>b.geojson</href></Link></NetworkLink></kml>",
        json.dumps({"type": "Point", "crs": {"type": "link", "properties": {"href": "b.prj"}}}),
    ],
)
def test_links_are_refused(text, tmp_path):
    geopandas.GeoSeries([shapely.box(0, 0, 1, 1)], crs=4326).to_file(tmp_path / "b.geojson")
    (path := tmp_path / "a.geojson").write_text(text)
    with pytest.raises(InputError, match="links are not followed"):
        chart_of(path)


def test_one_far_area_among_near_ones_is_reported_with_a_hint():
    chart = chart_of(
        {"name": "Right", "centre": [60, 5], "radius_nm": 1},
        {"name": "Wrong", "centre": [5, 60], "radius_nm": 1},
    )
    (warning,) = chart.unchecked_warnings([np.array([[5.2, 60.0], [5.4, 60.0]])])
    assert "'Wrong' has nothing within" in warning and "swapped" in warning


def test_unchecked_miles_are_measured_across_the_antimeridian():
    class EastOnly(ShapeLayer):
        def unchecked(self, lonlat):
            return lonlat[:, 0] < 0

    layer = EastOnly("grid", Kind.SHALLOW, np.array([shapely.Point(179.5, 0.5)]))
    lines = [np.array([[179.0, 0.0], [-179.5, 0.0]]), np.empty((0, 2))]
    chart = Chart((layer,), 200.0, 0.0, sources=(Source.of_layers("grid", [layer]),))
    (warning,) = chart.unchecked_warnings(lines)
    miles = [float(figure) for figure in re.findall(r"([\d.]+) nm", warning)]
    expected = [GEOD.inv(lon, 0, -179.5, 0)[2] / 1852 for lon in (180, 179)]
    assert miles == pytest.approx(expected, abs=0.1)
