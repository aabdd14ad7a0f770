import json

import pytest
from typer.testing import CliRunner

import fleetroute
from fleetroute.cli import app
from tests.chart.sources.enc.test_schemes import C_AGGR, OBJNAM, TSEZNE, TSSLPT, straight
from tests.s57_cell import write_objects

NM = 1852
WRONG_WAY = [(-0.3, 0.03), (0.3, 0.03)]
IN_THE_ZONE = [(-0.3, 0), (-0.05, 0), (0.05, 0), (0.3, 0)]
TO_THE_ZONE = [(0, -0.1), (0, 0), (0.01, 0), (0.01, 0.1)]


@pytest.fixture
def chart(tmp_path):
    named = C_AGGR, [0, 1, 2], {OBJNAM: "Off Nowhere"}
    lone_zone = TSEZNE, (0.1, 0.7, 0.2, 0.71), {}
    cell = write_objects(tmp_path / "XX4TEST.000", *straight(), named, lone_zone)
    return {"land": "none", "depth": str(cell), "min_depth_m": 5}


@pytest.fixture
def gpx(tmp_path):
    def write(points, names=()):
        rows = (
            f'<rtept lon="{lon}" lat="{lat}"><name>{dict(names).get(n, f"WP{n}")}</name></rtept>'
            for n, (lon, lat) in enumerate(points)
        )
        path = tmp_path / "route.gpx"
        path.write_text(f'<gpx version="1.1"><rte>{"".join(rows)}</rte></gpx>')
        return path

    return write


def found(path, chart):
    rows = fleetroute.check(path, chart=chart)
    return list(zip(rows["kind"], rows["is_violation"], strict=True))


def test_a_wrong_way_has_its_scheme_leg_place_and_length(chart, gpx):
    (row,) = fleetroute.check(gpx([(-0.5, 0.3), *WRONG_WAY]), chart=chart).itertuples()
    assert (row.kind, row.obstacle, row.leg) == ("wrong_way", "Off Nowhere", 2)
    assert row.is_violation
    assert row.crosses
    assert (row.lon, row.lat) == pytest.approx((-0.2, 0.03), abs=0.001)
    assert row.metres == pytest.approx(24 * NM, rel=0.01)


@pytest.mark.parametrize(
    ("points", "names", "expected"),
    [
        (WRONG_WAY[::-1], {}, []),
        ([(0, -0.1), (0, 0.1)], {}, []),
        ([(-0.05, -0.06), (0, -0.01), (0, 0.1)], {}, [("slant_crossing", True)]),
        (IN_THE_ZONE, {}, [("along_zone", True)]),
        (IN_THE_ZONE, {1: "Buoy"}, [("along_zone", True)]),
        (IN_THE_ZONE, {0: "Tow", 3: "Tow end"}, [("along_zone", False)]),
        (IN_THE_ZONE, {0: "Tow", 2: "Tow end"}, [("along_zone", True)]),
        (TO_THE_ZONE, {}, [("along_zone", True)]),
        (TO_THE_ZONE, {2: "Buoy"}, [("along_zone", False)]),
        (TO_THE_ZONE[:3], {}, [("along_zone", False)]),
        (WRONG_WAY, {0: "Tow", 1: "Tow end"}, [("wrong_way", True)]),
    ],
)
def test_what_is_a_violation_and_what_a_note(chart, gpx, points, names, expected):
    assert found(gpx(points, names), chart) == expected


def test_on_a_fairway_it_is_a_note(chart, gpx):
    path = gpx(IN_THE_ZONE)
    assert found(path, chart | {"fairways": [str(path)]}) == [("along_zone", False)]


def test_a_scheme_that_is_not_understood_is_a_note(chart, gpx):
    (row,) = fleetroute.check(gpx([(0, 0.5), (0, 0.69), (0.4, 0.69)]), chart=chart).itertuples()
    assert (row.kind, row.leg, row.is_violation, row.crosses) == ("unclear_scheme", 2, False, False)
    assert row.metres == pytest.approx(0.6 * NM, rel=0.01)


def test_a_leg_is_drawn_as_its_format_has_it(tmp_path, gpx):
    lane = TSSLPT, (-0.2, 59.98, 0.2, 60.02), {117: 270}
    cell = write_objects(tmp_path / "XX4NORTH.000", lane, covers=(-9, 59, 9, 61))
    chart = {"land": "none", "depth": str(cell), "min_depth_m": 5}
    kml = tmp_path / "route.kml"
    line = "<LineString><coordinates>-5,60 5,60</coordinates></LineString>"
    kml.write_text(f"<kml><Placemark>{line}</Placemark></kml>")
    assert found(gpx([(-5, 60), (5, 60)]), chart) == [("wrong_way", True)]
    assert found(kml, chart) == []


def test_a_plan_with_work_in_a_zone_passes_in_every_format(chart, tmp_path):
    sites = [{"name": "Tow", "lat": 0, "lon": -0.1, "end_lat": 0, "end_lon": 0.1}]
    vessels = [{"name": "Ada", "start": [-0.2, -0.15], "end": [0.2, 0.15]}]
    fleetroute.plan({"chart": chart, "sites": sites, "vessels": vessels}).write(tmp_path / "out")
    for name in ("routes.geojson", "gpx/Ada.gpx", "rtz/Ada.rtz"):
        assert set(found(tmp_path / "out" / name, chart)) == {("along_zone", False)}


def test_the_commands_keep_the_rule_unless_lanes_are_off(chart, tmp_path):
    area = tmp_path / "area.yaml"
    area.write_text(json.dumps({"chart": chart}))

    def run(*words):
        return CliRunner().invoke(app, [*map(str, words), "--chart", str(area)])

    for flag in ("--lanes", "--no-lanes"):
        run("route", "0.03,-0.3", "0.03,0.3", flag, "--out", tmp_path / flag[2:])
    assert run("check", tmp_path / "lanes/gpx/Vessel.gpx").exit_code == 0
    caught = run("check", tmp_path / "no-lanes/gpx/Vessel.gpx", "--out", tmp_path / "map")
    words = "sails 24.0 nm the wrong way in a lane of 'Off Nowhere'"
    assert caught.exit_code == 1
    assert words in caught.output
    assert "24.0 nm the wrong way" in (tmp_path / "map/map.html").read_text()
    assert run("check", tmp_path / "no-lanes/gpx/Vessel.gpx", "--no-lanes").exit_code == 0
