import sqlite3
import zipfile
from contextlib import closing

import geopandas
import pytest
import shapely

from fleetroute.chart.sources.vector_file import read_shapes
from fleetroute.errors import InputError
from fleetroute.read.files.vector import read_layers
from fleetroute.read.files.vector.feature import Scope
from fleetroute.read.sites.site_file import read_site_file

SHAPES = {
    "Point": shapely.Point(1, 2),
    "LineString": shapely.LineString([(0, 0), (1, 1), (2, 0)]),
    "Polygon": shapely.box(0, 0, 3, 3).difference(shapely.box(1, 1, 2, 2)),
}


def saved(path, shape):
    frame = geopandas.GeoDataFrame({"name": ["Værøy"]}, geometry=[shape], crs=4326)
    frame.to_file(path, driver="KML" if path.suffix == ".kml" else None)
    return path


@pytest.mark.parametrize("kind", SHAPES)
@pytest.mark.parametrize("suffix", ["geojson", "kml", "gpkg", "shp", "fgb", "gml"])
def test_what_gdal_wrote_reads_alike_in_every_format_zipped_or_not(tmp_path, suffix, kind):
    path = saved(tmp_path / f"a.{suffix}", SHAPES[kind])
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for part in tmp_path.glob("a.*"):
            archive.write(part, part.name)
    for source in (path, tmp_path / "all.zip"):
        (layer,) = read_layers(source, Scope())
        (feature,) = layer.features
        assert feature.properties["name"] == "Værøy"
        assert feature.shape().equals(SHAPES[kind])
        assert [part.kind for part in feature.parts()] == [kind]


def test_a_view_in_a_geopackage_is_neither_run_nor_dropped_silently(tmp_path):
    path = saved(tmp_path / "a.gpkg", SHAPES["Point"])
    with closing(sqlite3.connect(path)) as database:
        database.executescript(
            "CREATE VIEW v AS SELECT * FROM a;"
            "INSERT INTO gpkg_geometry_columns VALUES ('v', 'geom', 'POINT', 4326, 0, 0)"
        )
    assert len(read_site_file(path).sites) == 1
    with pytest.raises(InputError, match="view 'v'"):
        read_shapes(path)


@pytest.mark.parametrize("coordinates", ["8,5 68,5", "8,5,68,5", "8"])
def test_a_malformed_kml_point_is_not_a_site(tmp_path, coordinates):
    point = f"<Point><coordinates>{coordinates}</coordinates></Point>"
    (tmp_path / "a.kml").write_text(f"<kml><Placemark>{point}</Placemark></kml>")
    with pytest.raises(InputError, match="not longitude and latitude"):
        read_site_file(tmp_path / "a.kml")
