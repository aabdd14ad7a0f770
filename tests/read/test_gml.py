import numpy as np
import pytest
import shapely

from fleetroute import InputError
from fleetroute.chart.sources.vector_file import read_named_shapes

URN, SHORT = "urn:ogc:def:crs:EPSG::4326", "EPSG:4326"
LATITUDE_FIRST = {
    URN: True,
    "http://www.opengis.net/def/crs/EPSG/0/4258": True,
    "urn:ogc:def:crs:OGC:1.3:CRS84": False,
    "http://www.opengis.net/gml/srs/epsg.xml#4326": False,
    SHORT: False,
}


def square(west):
    return shapely.box(west, 60, west + 1, 61)


def polygon(west, srs=URN, *, named=True):
    corners = shapely.get_coordinates(square(west))[:, :: -1 if LATITUDE_FIRST[srs] else 1]
    return (
        f"<gml:Polygon {f'srsName={srs!r}' if named else ''}><gml:exterior><gml:LinearRing>"
        f"<gml:posList>{' '.join(map(str, corners.ravel()))}</gml:posList>"
        "</gml:LinearRing></gml:exterior></gml:Polygon>"
    )


def multi(*polygons):
    members = "".join(f"<gml:surfaceMember>{each}</gml:surfaceMember>" for each in polygons)
    return f"<gml:MultiSurface>{members}</gml:MultiSurface>"


def read(tmp_path, *features, head="", namespace="", tag="Zone"):
    members = "".join(
        f"<gml:featureMember><a:{tag}><a:name>Z{number}</a:name>"
        + "".join(f"<a:geometry>{geometry}</a:geometry>" for geometry in geometries)
        + f"</a:{tag}></gml:featureMember>"
        for number, geometries in enumerate(features)
    )
    (path := tmp_path / "zones.gml").write_text(
        '<gml:FeatureCollection xmlns:gml="http://www.opengis.net/gml/3.2" xmlns:a="urn:a" '
        f"{namespace}>{head}{members}</gml:FeatureCollection>"
    )
    shapes, names, _ = read_named_shapes(path, fill_closed_lines=False)
    return sorted(zip(names, shapely.bounds(shapes).round(6).tolist(), strict=True))


@pytest.mark.parametrize("seed", range(6))
def test_every_geometry_is_read_in_its_own_order_of_axes(tmp_path, seed):
    random, features, expected = np.random.default_rng(seed), [], []
    for number in range(3):
        wests = 10 * number + 2 * np.arange(random.integers(1, 4))
        polygons = [polygon(west, str(random.choice(list(LATITUDE_FIRST)))) for west in wests]
        features.append([multi(*polygons)] if random.random() < 0.4 else polygons)
        expected += [(f"Z{number}", list(square(west).bounds)) for west in wests]
    assert read(tmp_path, *features) == expected


@pytest.mark.parametrize(
    ("geometry", "options"),
    [
        (polygon(5), {"tag": "Polygon"}),
        (polygon(5).replace(URN, SHORT), {"namespace": 'xmlns:fme="http://www.safe.com/gml/fme"'}),
        (
            polygon(5, named=False),
            {"head": f'<gml:boundedBy><gml:Envelope srsName="{URN}"/></gml:boundedBy>'},
        ),
    ],
)
def test_other_ways_to_write_a_feature(tmp_path, geometry, options):
    assert read(tmp_path, [geometry], [], **options) == [("Z0", [5, 60, 6, 61])]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("GML_INVERT_AXIS_ORDER_IF_LAT_LONG", "NO"),
        ("GML_CONSIDER_EPSG_AS_URN", "YES"),
        ("GML_SWAP_COORDINATES", "YES"),
        ("GML_SRS_DIMENSION_IF_MISSING", "3"),
    ],
)
def test_the_environment_changes_nothing(tmp_path, monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    found = read(tmp_path, [polygon(5), polygon(7, SHORT)])
    assert found == [("Z0", [5, 60, 6, 61]), ("Z0", [7, 60, 8, 61])]


@pytest.mark.parametrize(
    ("geometry", "cause"),
    [
        (polygon(7, named=False), "which coordinate system"),
        (polygon(7).replace("<gml:posList", f'<gml:posList srsName="{SHORT}"'), "different srs"),
        (polygon(7).replace("Polygon", "Blob").replace("LinearRing", "Loop"), "unknown kind"),
        (polygon(7).replace("60.0 ", "", 1), "cannot be read"),
        (multi("").replace("Member>", 'Member xlink:href="#p">', 1), "links are not followed"),
    ],
)
def test_what_cannot_be_read_whole_is_refused(tmp_path, geometry, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, [geometry, polygon(5)])
