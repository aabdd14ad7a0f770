import json
import zipfile

import pytest

from fleetroute.errors import InputError
from fleetroute.read.route_file import APPROACH_NOTE, read_routes


@pytest.fixture
def read(tmp_path):
    def read_text(text, encoding="utf-8"):
        (tmp_path / "route").write_text(text, encoding=encoding)
        return read_routes(tmp_path / "route")

    return read_text


def line(*coordinates, **members):
    return json.dumps({"type": "LineString", "coordinates": coordinates, **members})


def test_published_files(shared):
    folder = shared / "cases" / "routes"
    (stated,), _ = read_routes(folder / "JPNGO_STLAW_BASE_RTZ.rtz")
    (bare,), _ = read_routes(folder / "RTZ1.0MandatoryElementsAndAttributes.rtz")
    (opencpn,), _ = read_routes(folder / "opencpn_beaufort_st_marys.gpx")
    assert [leg.course for leg in stated.legs] == 2 * ["rhumb"] + 3 * ["geodesic"]
    assert [leg.course for leg in bare.legs] == 5 * ["rhumb"]
    assert opencpn.legs[0].start == (-76.689278333, 34.580163333, "Beaufort, NC")


def test_an_rtz_leg_inherits_the_default_in_any_namespace(read):
    point = '<r:waypoint><r:position lat="1" lon="2"/>{}</r:waypoint>'.format
    (route,), _ = read(
        '<r:route xmlns:r="urn:other"><r:waypoints>'
        '<r:defaultWaypoint><r:leg geometryType="Orthodrome"/></r:defaultWaypoint>'
        + "".join(map(point, ["", "", '<r:leg geometryType="Loxodrome"/>', "<r:leg/>"]))
        + "</r:waypoints></r:route>"
    )
    assert [leg.course for leg in route.legs] == ["geodesic", "rhumb", "geodesic"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_no_leg_spans_a_gap_in_a_track(read, encoding):
    segments = "".join(
        "<trkseg>" + "".join(f'<trkpt lat="{lat}" lon="0"/>' for lat in lats) + "</trkseg>"
        for lats in [(1, 2), (5,), (3, 4)]
    )
    (track,), warnings = read(f'<gpx version="1.0"><trk>{segments}</trk></gpx>', encoding)
    assert [(leg.start.lat, leg.end.lat) for leg in track.legs] == [(1, 2), (3, 4)]
    assert "lone point" in warnings[0]


def test_only_the_whole_note_marks_an_approach(read):
    notes = ["", "Approach to Bergen", APPROACH_NOTE]
    points = "".join(f'<rtept lat="0" lon="0"><cmt>{note}</cmt></rtept>' for note in notes)
    (route,), _ = read(f"<gpx><rte>{points}</rte></gpx>")
    assert [leg.is_approach for leg in route.legs] == [False, True]


def test_a_declared_crs_is_followed(read):
    crs = {"type": "name", "properties": {"name": "EPSG:32631"}}
    (route,), _ = read(line([500_000, 0], [500_000, 1000], crs=crs))
    assert route.legs[0].start[:2] == pytest.approx((3, 0))


def test_geojson_that_jumps_the_antimeridian_is_warned_of(read):
    assert "long way round" in read(line([179, 0], [-179, 0]))[1][0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "neither XML nor GeoJSON"),
        ("<kml/>", "no line"),
        ("<gpx><rte>", "not valid XML"),
        ('<gpx><wpt lat="1" lon="1"/></gpx>', "no line"),
        ('<gpx>\n<rte><rtept lat="91" lon="1"/></rte></gpx>', "line 2: latitude '91'"),
        ("<route><waypoints><waypoint/></waypoints></route>", "not a position"),
        ('{"type": ', "not valid JSON"),
        ('{"a": 1}', "not GeoJSON"),
        (line([0, 0], [1]), "malformed"),
        (line([0, 0], [float("nan"), 1]), "position 2"),
        (line([0, 0], [True, 1]), "position 2"),
    ],
)
def test_bad_input_names_its_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


KML = "<kml><Placemark><name>Out</name>{}</Placemark></kml>".format
KML_LINE = KML("<LineString><coordinates>7,57,0 6,58,0\n5,59</coordinates></LineString>")
TRACK = "<gx:Track><gx:coord>{} 0</gx:coord><gx:coord/><gx:coord>{} 0</gx:coord></gx:Track>".format
RTZ = "<route><waypoints>{}</waypoints></route>".format(
    "".join(f'<waypoint><position lat="{57 + n}" lon="{7 - n}"/></waypoint>' for n in range(3))
)


def ends(route):
    return [(*leg.start[:2], *leg.end[:2]) for leg in route.legs]


def zipped(folder, members):
    with zipfile.ZipFile(folder / "packed", "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return read_routes(folder / "packed")


def test_a_kml_line_follows_geodesics(read):
    (route,), warnings = read(KML_LINE)
    assert (route.name, ends(route), warnings) == ("Out", [(7, 57, 6, 58), (6, 58, 5, 59)], [])
    assert {leg.course for leg in route.legs} == {"geodesic"}


@pytest.mark.parametrize(("joins", "legs"), [(0, 2), (1, 3)])
def test_kml_tracks_are_joined_only_if_they_say_so(read, joins, legs):
    tracks = (
        f"<gx:interpolate>{joins}</gx:interpolate>{TRACK('7 57', '6 58')}{TRACK('5 59', '4 60')}"
    )
    (route,), _ = read(KML(f"<gx:MultiTrack>{tracks}</gx:MultiTrack>"))
    assert (len(route.legs), ends(route)[-1]) == (legs, (5, 59, 4, 60))


def test_decimal_commas_in_kml_are_refused(read):
    with pytest.raises(InputError, match="malformed"):
        read(KML("<LineString><coordinates>7,2,57,1 7,0,57,3</coordinates></LineString>"))


@pytest.mark.parametrize("members", [{"a.rtz": RTZ, "notes.xml": "<a/>"}, {"doc.kml": KML_LINE}])
def test_rtzp_and_kmz(tmp_path, members):
    (route,), warnings = zipped(tmp_path, members)
    assert (ends(route), warnings) == ([(7, 57, 6, 58), (6, 58, 5, 59)], [])


def test_nothing_in_a_zip_goes_unchecked_in_silence(tmp_path):
    members = {"a.rtz": RTZ, "b.kml": KML_LINE, "c.gpx": "<gpx/>", "d.kmz": ""}
    routes, warnings = zipped(tmp_path, members)
    assert [route.name for route in routes] == ["a.rtz: Route 1", "b.kml: Out"]
    assert "d.kmz" in warnings[0] and "c.gpx" in warnings[1]
