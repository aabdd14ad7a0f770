"""Objects to shapes. What is broken is kept as far as it goes, and counted."""

import random
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import shapely
from shapely import LineString, Point, Polygon

from fleetroute.common.geodesy import WGS84
from tests.osm_files import (
    LANE,
    NO_ENTRY,
    REEF,
    ROCK,
    Osm,
    square,
    write_json,
    write_osmium,
    write_xml,
)

RING = square(10, 50, 1)
AREA = REEF | {"type": "multipolygon"}
ZONE = {"seamark:type": "separation_zone"}


@pytest.fixture
def osm():
    return Osm()


@pytest.fixture(params=["sea.pbf", "sea.json"])
def drawn(request, read, osm):
    """Gives the shapes, once the warnings are found to hold these texts, one each."""

    def draw(*texts):
        write = write_osmium if request.param == "sea.pbf" else write_json
        file = read(write(Path(request.param), osm.sorted()))
        assert len(file.warnings) == len(texts), file.warnings
        assert all(text in warning for text, warning in zip(texts, file.warnings, strict=True))
        assert shapely.is_valid(file.marks.shapes).all()
        return file.marks.shapes

    return draw


def is_same(shapes, *expected):
    return shapely.union_all(shapes).equals(shapely.union_all(expected))


@pytest.mark.parametrize("roles", [("outer", "inner"), ("_", "__")])
def test_nested_rings_of_short_ways_in_any_order_and_direction(osm, drawn, roles):
    rings, chance = [square(n, n, 8 - 2 * n) for n in range(4)], random.Random(0)
    members = {role: [] for role in roles}
    for number, ring in enumerate(rings):
        ways = [osm.way(edge[:: chance.choice((1, -1))]) for edge in pairwise(ring)]
        members[roles[number % 2]] += chance.sample(ways, len(ways))
    osm.relation(AREA, **members)
    assert is_same(drawn(), Polygon(rings[0], [rings[1]]), Polygon(rings[2], [rings[3]]))


def test_an_inner_ring_outside_the_outer_one_is_kept(osm, drawn):
    osm.relation(AREA, outer=[osm.way(RING)], inner=[osm.way(square(20, 50, 0.5))])
    assert is_same(drawn(), Polygon(RING), Polygon(square(20, 50, 0.5)))


def test_a_ring_that_crosses_itself_keeps_both_loops(osm, drawn):
    osm.way([(0, 0), (2, 2), (2, 0), (0, 2), (0, 0)], REEF)
    assert shapely.area(drawn()).tolist() == [1, 1]


def test_a_ring_with_no_width_is_a_line_or_a_point(osm, drawn):
    osm.way([(0, 0), (1, 1), (0, 0)], REEF)
    osm.way([(5, 5)] * 4, REEF)
    assert is_same(drawn(), LineString([(0, 0), (1, 1)]), Point(5, 5))


def test_a_reef_with_a_lagoon_across_the_antimeridian(osm, drawn):
    outer = [(179, -17), (-179, -17), (-179, -15), (179, -15), (179, -17)]
    inner = [(-179.5, -16.5), (-179.5, -15.5), (179.5, -15.5), (179.5, -16.5), (-179.5, -16.5)]
    osm.relation(AREA, outer=[osm.way(outer)], inner=[osm.way(inner)])
    reef = shapely.union_all(drawn())
    lons = [0, 178.9, 179.25, 179.75, -179.75, -179.25, -178.9]
    assert np.flatnonzero(shapely.intersects_xy(reef, lons, -16)).tolist() == [2, 5]
    assert reef.intersection(shapely.box(-180, -90, 180, 90)).area == pytest.approx(3)


def test_a_lane_keeps_its_direction_across_the_antimeridian(osm, drawn):
    osm.way([(-179, 52), (179, 54)], LANE)
    assert [line.coords[:] for line in drawn()] == [
        [(-179, 52), (-180, 53)],
        [(180, 53), (179, 54)],
    ]


@pytest.mark.parametrize("lonlat", [(2, 0), (2, 71.239), (-60, -54.001), (179.999, 60)])
def test_a_safety_zone_reaches_500_m(osm, drawn, lonlat):
    osm.node(lonlat, {"seamark:type": "platform"})
    zone, bearings = shapely.union_all(drawn()), np.arange(360.0)
    for reach_m, is_inside in ((499.9, True), (510, False)):
        lon, lat, _ = WGS84.fwd(*np.broadcast_arrays(*lonlat, bearings, reach_m))
        assert (shapely.intersects_xy(zone, lon, lat) == is_inside).all()


@pytest.mark.parametrize("tags", [NO_ENTRY, ZONE])
def test_an_area_that_is_drawn_as_several_ways(osm, drawn, tags):
    osm.way(RING[:3], tags)
    osm.way(RING[2:], tags)
    assert is_same(drawn(), Polygon(RING))


@pytest.mark.parametrize(
    ("tags", "shape", "warnings"),
    [
        (REEF, LineString, ["1 object has an outline that does not close, which is kept"]),
        (NO_ENTRY, Polygon, ["1 object has an outline that does not close. The nearest"]),
        ({"seamark:type": "marine_farm"}, Polygon, ["does not close"]),
        (ZONE, LineString, []),
    ],
)
def test_an_open_way(osm, drawn, tags, shape, warnings):
    osm.way(RING[:4], tags)
    assert is_same(drawn(*warnings), shape(RING[:4]))


def test_a_multipolygon_that_lacks_a_way(osm, drawn):
    ways = [osm.way(edge) for edge in pairwise(RING)]
    osm.relation(AREA | {"name": "Long reef"}, outer=ways)
    osm.lose(ways[1])
    assert is_same(drawn("missing nodes or ways", "the reef 'Long reef' (relation"), Polygon(RING))


@pytest.mark.parametrize("lost", [[0], [2], [0, 1], [0, 1, 2]])
def test_rings_that_lack_nodes(osm, drawn, lost):
    osm.way(RING, REEF)
    osm.way(RING, NO_ENTRY)
    osm.lose(*(osm.node(RING[number]) for number in lost))
    rest = shapely.multipoints(np.delete(RING[:4], lost, axis=0)).convex_hull
    assert [shape.equals(rest) for shape in drawn("2 objects have missing nodes")] == [True, True]


def test_a_river_is_not_joined_across_a_gap(osm, drawn):
    points = [(x, x % 2) for x in range(6)]
    river = {"waterway": "river", "ship": "yes"}
    barred = osm.way([(5, 1), (9, 9)], {"ship": "no"})
    osm.relation(river, main_stream=[osm.way(points), barred], spring=[osm.node(points[0])])
    osm.lose(osm.node(points[0]), osm.node(points[3]))
    assert [line.coords[:] for line in drawn("as far as it goes")] == [points[1:3], points[4:]]


def test_a_danger_with_no_position_is_counted(osm, drawn):
    osm.way(RING, REEF)
    osm.lose(*map(osm.node, RING))
    assert not len(drawn("1 object has no position"))


def test_a_relation_in_a_relation_counts_by_its_own_tags_or_gets_a_warning(osm, drawn):
    osm.relation(REEF, _=[osm.relation(AREA, outer=[osm.way(RING)])])
    assert is_same(drawn(), Polygon(RING))
    bare = osm.relation({"type": "multipolygon"}, outer=[osm.way(square(0, 0, 1))])
    osm.relation(REEF, _=[bare, osm.node((5, 5))])
    assert is_same(drawn("1 object has missing"), Polygon(RING), Point(5, 5))


@pytest.mark.parametrize("write", [write_json, write_xml])
def test_overpass_answers_that_lack_geometry(read, osm, write):
    centred = osm.way(RING, REEF) | {"center": {"lat": 50.5, "lon": 10.5}}
    corners = [None, *({"lon": lon, "lat": lat} for lon, lat in RING[1:4]), None]
    clipped = osm.way(RING, REEF) | {"geometry": corners}
    off_earth = osm.node((10, 95), ROCK)
    file = read(write(Path("sea"), [off_earth, centred, clipped]))
    assert shapely.equals(file.marks.shapes, [Point(10.5, 50.5), Polygon(RING[1:4])]).all()
    causes = [warning.split("1 object has ")[1][:11] for warning in file.warnings]
    assert causes == ["no position", "only a cent", "missing nod"]
