import numpy as np
import pytest
import shapely
from shapely import LineString, Point, Polygon

import fleetroute
from fleetroute.chart.chart import open_chart
from fleetroute.chart.checked import checked_line
from fleetroute.chart.traffic.rule import Conduct
from fleetroute.read.area import ChartSettings
from tests.s57_cell import write_objects

TSELNE, TSSBND, TSSCRS, TSSLPT, TSSRON, TSEZNE, C_AGGR = 145, 146, 147, 148, 149, 150, 400
ISTZNE, LNDARE, PRCARE, DATEND, DATSTA, OBJNAM, ORIENT = 68, 71, 96, 85, 86, 116, 117
FOLLOWS, WRONG_WAY = [Conduct.FOLLOWS], [Conduct.WRONG_WAY]
LON = -30  # in the open Atlantic


def moved(lonlat):
    return np.add(lonlat, (LON, 0))


def straight(west=-0.2, east=0.2):
    """Eastbound in the south and westbound in the north."""
    return [
        (TSSLPT, (west, -0.05, east, -0.01), {ORIENT: 90}),
        (TSSLPT, (west, 0.01, east, 0.05), {ORIENT: 270}),
        (TSEZNE, (west, -0.01, east, 0.01), {}),
        (TSSBND, LineString([(west, -0.05), (east, -0.05)]), {}),
    ]


@pytest.fixture
def cells(tmp_path):
    """Adds a cell to a folder, and gives the keys of a chart of that folder."""

    def write(*objects, name="XX4TEST", covers=(-1, -1, 1, 1), **options):
        def placed(shape):
            shape = shapely.box(*shape) if isinstance(shape, tuple) else shape
            return shape if isinstance(shape, list) else shapely.transform(shape, moved)

        folder = tmp_path / "cells"
        folder.mkdir(exist_ok=True)
        own = [(code, placed(shape), values) for code, shape, values in objects]
        write_objects(folder / f"{name}.000", *own, covers=placed(covers), **options)
        return {"land": "none", "depth": str(folder), "min_depth_m": 5}

    return write


def stretches(keys, *track):
    return open_chart(ChartSettings(**keys)).traffic.stretches(moved(track))


def conduct(keys, lat=-0.03, west=-0.3, east=0.3):
    return [each.conduct for each in stretches(keys, (west, lat), (east, lat))]


def sailed(keys, start, end):
    """The planned track, which must keep the rule, and its stretches."""
    plan = fleetroute.route(moved(start)[::-1].tolist(), moved(end)[::-1].tolist(), chart=keys)
    track = plan.vessels[0].lonlat - (LON, 0)
    found = stretches(keys, *track)
    assert not [each for each in found if each.is_breach]
    return LineString(track), found


@pytest.mark.parametrize("way", [1, -1])
def test_a_passage_keeps_to_its_own_lane(cells, way):
    track, found = sailed(cells(*straight()), (-0.4 * way, 0), (0.4 * way, 0))
    assert [each.conduct for each in found] == FOLLOWS
    assert -0.05 < way * track.intersection(LineString([(0, -1), (0, 1)])).y < -0.01


def test_a_crossing_is_square(cells):
    track, found = sailed(cells(*straight(-0.6, 0.6)), (-0.1, -0.15), (0.1, 0.15))
    west, _, east, _ = track.intersection(shapely.box(-1, -0.05, 1, 0.05)).bounds
    assert [each.conduct for each in found] == [Conduct.CROSSES]
    assert east - west < 0.01


@pytest.mark.parametrize("way", [1, -1])
def test_a_lane_of_several_parts_is_followed_round_its_bend(cells, way):
    def side(port):
        bend = port * np.array([-np.tan(np.radians(22.5)), 1])
        return [(-0.2, port), tuple(bend), tuple(0.15 + port * np.sqrt(0.5) * np.array([-1, 1]))]

    def parts(code, one, other, flows):
        a, b = side(one), side(other)
        return [
            (code, Polygon([a[n], a[n + 1], b[n + 1], b[n]]), flow) for n, flow in enumerate(flows)
        ]

    keys = cells(
        *parts(TSSLPT, -0.05, -0.01, [{ORIENT: 90}, {ORIENT: 45}]),
        *parts(TSSLPT, 0.01, 0.05, [{ORIENT: 270}, {ORIENT: 225}]),
        *parts(TSEZNE, -0.01, 0.01, [{}, {}]),
        *parts(LNDARE, 0.05, 0.2, [{}, {}]),  # or the way west cuts the corner outside the scheme
    )
    middle = side(-0.03 * way)
    track, found = sailed(keys, *[middle[0], middle[2]][::way])
    assert [each.conduct for each in found] == FOLLOWS
    assert track.hausdorff_distance(LineString(middle)) < 0.02  # half the width of a lane
    assert track.length < 1.01 * LineString(middle).length


@pytest.mark.parametrize(("way", "has_zone"), [(1, True), (-1, False)])
def test_a_roundabout_is_sailed_anticlockwise(cells, way, has_zone):
    disc, hub = Point(0, 0).buffer(0.08, quad_segs=6), Point(0, 0).buffer(0.02, quad_segs=4)
    objects = [(TSSRON, disc - hub, {}), (TSEZNE, hub, {})] if has_zone else [(TSSRON, disc, {})]
    track, found = sailed(cells(*objects), (-0.05 * way, 0.01 * way), (0.05 * way, 0.01 * way))
    assert Conduct.FOLLOWS in [each.conduct for each in found]
    assert way * track.intersection(LineString([(0, -1), (0, 1)])).y < 0


def test_cells_count_as_land_or_as_depth_unless_lanes_are_off(cells):
    keys = cells(*straight())
    assert conduct(keys, 0.03) == conduct({"land": keys["depth"]}, 0.03) == WRONG_WAY
    assert conduct(keys | {"lanes": False}, 0.03) == []


def test_junctions_and_the_areas_beside_a_scheme_are_open(cells):
    keys = cells(
        *straight(-0.4, -0.2),
        (TSSLPT, (-0.2, -0.05, -0.1, 0.05), {}),
        (TSSCRS, (-0.1, -0.05, 0, 0.05), {}),
        (PRCARE, (0, -0.05, 0.1, 0.05), {}),
        (ISTZNE, (0.1, -0.05, 0.2, 0.05), {}),
    )
    chart = open_chart(ChartSettings(**keys))
    assert conduct(keys, 0.03, west=-0.19) == []
    assert list(chart.traffic.parts.type).count("scheme crossing") == 2


def test_the_name_is_that_of_the_aggregation(cells):
    keys = cells(*straight(), (C_AGGR, [0, 1, 2], {OBJNAM: "Off Nowhere"}))
    assert [each.name for each in stretches(keys, (0, -1), (0, 1))] == ["Off Nowhere"]


def test_an_update_turns_a_lane(cells):
    assert conduct(cells(*straight(), amended={0: {ORIENT: 270}})) == WRONG_WAY


def test_only_the_parts_in_force_count_and_a_coming_change_is_told(cells):
    code, lane, _ = straight()[0]
    keys = cells(
        (code, lane, {ORIENT: 90, DATEND: "20010101"}),
        (code, lane, {ORIENT: 270, DATSTA: "20010102", DATEND: "29990531"}),
        (code, lane, {ORIENT: 90, DATSTA: "29990601"}),
    )
    assert conduct(keys) == WRONG_WAY
    assert "changes on 2999-05-31" in open_chart(ChartSettings(**keys)).warnings[0]


def test_a_finer_cell_replaces_a_coarser_and_leaves_no_seam(cells):
    cells(*straight())
    lane = TSSLPT, (0, -0.05, 0.2, -0.01), {ORIENT: 90}
    keys = cells(lane, name="XX5FINE", covers=(0, -1, 1, 1), scale=20_000)
    assert conduct(keys, 0.03, west=0.01) == []
    assert conduct(keys, 0.03, east=-0.01) == WRONG_WAY
    assert list(open_chart(ChartSettings(**keys)).traffic.parts.flow_deg).count(90) == 1


def test_a_scheme_goes_on_across_the_antimeridian(tmp_path):
    write_objects(tmp_path / "XX4WEST.000", *straight(179.8, 180), covers=(179, -1, 180, 1))
    write_objects(tmp_path / "XX4EAST.000", *straight(-180, -179.8), covers=(-180, -1, -179, 1))
    keys = {"land": "none", "depth": str(tmp_path), "min_depth_m": 5}
    plan = fleetroute.route((0.02, 179.6), (0.02, -179.6), chart=keys)
    found = open_chart(ChartSettings(**keys)).traffic.stretches(plan.vessels[0].lonlat)
    assert not any(each.is_breach for each in found)
    wrong = open_chart(ChartSettings(**keys)).traffic.stretches(
        np.array([[179, 0.03], [-179, 0.03]])
    )
    assert sum(each.length_m for each in wrong if each.is_breach) == pytest.approx(44_500, rel=0.01)


def test_a_cell_replaces_the_same_scheme_of_the_seamarks_only_where_it_covers(cells, tmp_path):
    def way(number, lat):
        nodes = f'<nd lat="{lat}" lon="{LON + 0.6}"/><nd lat="{lat}" lon="{LON - 0.2}"/>'
        return f'<way id="{number}">{nodes}<tag k="seamark:type" v="separation_lane"/></way>'

    path = tmp_path / "lanes.osm"
    path.write_text(f'<osm version="0.6">{way(1, -0.03)}{way(2, 0.7)}</osm>')
    keys = cells(*straight(), covers=(-1, -1, 0.3, 1)) | {"seamarks": str(path)}
    assert conduct(keys, east=0.7) == FOLLOWS + WRONG_WAY
    assert conduct(keys, west=0.29, east=-0.3) == WRONG_WAY
    assert conduct(keys, 0.7, east=0.2) == WRONG_WAY

    def line(lat, **more):
        settings = ChartSettings(**keys | more)
        return checked_line(open_chart(settings), settings, [moved([[0, lat]])], is_job=False)

    assert "traffic lanes (S-57 cells, 2025-01-01; OpenStreetMap, undated)" in line(0)
    assert "traffic lanes" not in line(0, lanes=False)
    assert "Traffic lanes were ignored (lanes: false)." in line(0, lanes=False)
    assert "lanes" not in line(20) + line(20, lanes=False)
