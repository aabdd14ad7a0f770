import geopandas
import numpy as np
import pyproj
import pytest
import shapely

from fleetroute.chart.chart import open_chart
from fleetroute.chart.sources import fairways
from fleetroute.cli.options import chart_settings
from fleetroute.errors import InputError
from fleetroute.read.area import ChartSettings, load_chart_settings
from tests.coasts import Coast

GEOD = pyproj.Geod(ellps="WGS84")
BEND = shapely.LineString([(9.1, 53.9), (9.3, 54.0), (9.3, 54.1)])


def chart_with(*entries):
    return open_chart(ChartSettings(land="none", fairways=list(entries)))


def gpx(path, *segments, more=""):
    points = ("".join(f'<trkpt lat="{y}" lon="{x}"/>' for x, y in each) for each in segments)
    body = "".join(f"<trkseg>{each}</trkseg>" for each in points)
    path.write_text(f"<gpx>{more}<trk><name>Log</name>{body}</trk></gpx>")
    return path


@pytest.mark.parametrize(
    ("keys", "options", "expected"),
    [
        ("{}", (None,), (200, 50)),
        ("{clearance_m: ~}", (None,), (200, 50)),
        ("{clearance_m: 200}", (None,), (200, 200)),
        ("{clearance_m: 20}", (None,), (20, 20)),
        ("{min_clearance_m: 0}", (None,), (200, 0)),
        ("{}", ("200",), (200, 200)),
        ("{}", ("500", "80"), (500, 80)),
        ("{clearance_m: 300}", ("400",), (400, 400)),
        ("{min_clearance_m: 80}", ("400",), (400, 80)),
        ("{min_clearance_m: 80}", ("30",), (30, 30)),
    ],
)
def test_a_typed_clearance_stays_binding(tmp_path, keys, options, expected):
    (tmp_path / "a.yaml").write_text(f"chart: {keys}")
    chart = open_chart(chart_settings(tmp_path / "a.yaml", *options))
    assert (chart.clearance_m, chart.min_clearance_m) == expected


def test_the_options_are_checked():
    assert chart_settings(None, None, None, "9000").max_snap_m == 9000
    with pytest.raises(InputError, match=r"--min-clearance-m: 80 is above .* raise --clearance-m"):
        chart_settings(None, "50", "80")
    with pytest.raises(InputError, match=r"--max-snap-m: .* out of range"):
        chart_settings(None, None, None, "1e9")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("min_clearance_m: 300", "above clearance_m, 200. Lower it"),
        ("fairways: [{name: A}]", "neither file nor line"),
        ("fairways: {line: [[1, 2], [1, 2]]}", "two different points"),
        ("fairways: {line: [[1, 2], [100, 200]]}", "point 2"),
        ("fairways: [[1, 2], [3, 4]]", "Write `fairways: "),
        ("fairways: {lines: [[1, 2], [3, 4]]}", "Did you mean 'line'"),
        ("fairways: gone.gpx", "there is no file"),
    ],
)
def test_bad_keys_are_explained(tmp_path, keys, words):
    (tmp_path / "a.yaml").write_text(f"chart:\n  {keys}")
    with pytest.raises(InputError, match=words):
        load_chart_settings(tmp_path / "a.yaml")


@pytest.mark.parametrize("line", [[[54, 9], [54.4, 10]], [[70, 179], [80, -170]]])
def test_a_leg_is_a_rhumb_line_in_short_steps(line):
    (fairway,) = chart_with({"line": line}).fairways
    assert fairway.name == "chart.fairways 1"
    assert fairway.line[[0, -1], ::-1].tolist() == line
    assert np.abs(fairway.line[:, 0]).max() <= 180
    courses, _, steps_m = GEOD.inv(*fairway.line[:-1].T, *fairway.line[1:].T)
    assert steps_m.max() <= fairways.FAIRWAY_STEP_M
    assert np.ptp(courses) < 0.05


@pytest.mark.parametrize(
    ("name", "crs"), [("a.geojson", 4326), ("a.kml", 4326), ("a.shp", 25832), ("a.gpkg", 3857)]
)
def test_any_file_of_lines_will_do(tmp_path, name, crs):
    frame = geopandas.GeoDataFrame({"name": ["Bend"]}, geometry=[BEND], crs=4326)
    frame.to_crs(crs).to_file(tmp_path / name)
    chart = chart_with(tmp_path / name, {"name": "Mine", "file": tmp_path / name})
    assert [fairway.name for fairway in chart.fairways] == ["Bend", "Mine"]
    assert shapely.LineString(chart.fairways[0].line).hausdorff_distance(BEND) < 1e-4
    assert chart.warnings == ()


@pytest.mark.parametrize("origin", [(5, 60), (180, -17), (30, 85)])
def test_a_jittery_track_is_thinned_within_two_metres(tmp_path, origin):
    coast = Coast([shapely.box(0, 0, 1, 1)], origin)
    x = np.linspace(-2000, 2000, 2000)
    xy = np.c_[x, 300 * np.sin(x / 500)] + np.random.default_rng(0).normal(0, 0.4, (2000, 2))
    (fairway,) = chart_with(gpx(tmp_path / "log.gpx", coast.lonlat(xy))).fairways
    assert len(fairway.line) < 100
    assert shapely.LineString(coast.xy(fairway.line)).distance(shapely.points(xy)).max() < 2.1


def test_segments_stay_apart_and_the_rest_is_told(tmp_path):
    jumps = [*((9 + n / 1000, 54) for n in range(9)), (9.2, 54)]
    path = gpx(tmp_path / "a.gpx", jumps, BEND.coords, [(9, 54)], more='<wpt lat="54" lon="9"/>')
    chart = chart_with(path)
    assert len(chart.fairways) == 2
    assert "left out: 2" in chart.warnings[0]
    assert "jumps 6.8 nm from 54.00000, 9.00800" in chart.warnings[1]


def test_a_file_with_no_line_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"a\.gpx: there is no line"):
        chart_with(gpx(tmp_path / "a.gpx", [(9, 54), (9, 54)], more='<wpt lat="54" lon="9"/>'))


def test_swapped_axes_are_pointed_out():
    chart = chart_with({"name": "Canal", "line": [[9.1, 53.9], [9.3, 54]]})
    (warning,) = chart.unchecked_warnings([], positions=np.array([[9.0, 54.0]]))
    assert "The fairway 'Canal'" in warning
    assert "swapped" in warning


def test_the_limits_hold_for_all_fairways_together(monkeypatch):
    long = {"line": [[0, 0], [0, 45]]}
    with pytest.raises(InputError, match=r"fairways 2.*the limit is 5,000"):
        chart_with(long, long)
    monkeypatch.setattr(fairways, "MAX_FAIRWAY_POINTS", 3)
    with pytest.raises(InputError, match="has 4 points"):
        chart_with(*[{"line": [[0, 0], [0, 0.1]]}] * 2)
