"""What a plan says of traffic schemes. They are drawn in metres from 60° N, 5° E."""

import json
import re

import numpy as np
import pytest
import shapely

import fleetroute
from fleetroute.chart.sources.seamarks.tags import MarkType
from tests.osm_files import write_json
from tests.schemes import NAME, PLANE, along, as_osm, at, ring, site, two_lanes

SCHEME = list(two_lanes().values())
WEST, EAST = (-15_000, -2500), (15_000, -2500)


@pytest.fixture
def plan(tmp_path):
    def make(osm, start, *sites, **chart):
        path = write_json(tmp_path / "scheme.json", osm.sorted())
        made = fleetroute.plan(
            {
                "vessels": [{"name": "Terna", "start": at(start)}],
                "sites": list(sites),
                "chart": {"land": "none", "seamarks": path} | chart,
            }
        )
        assert not made.unvisited
        return made

    return make


def told(plan, words):
    (warning,) = (each for each in plan.warnings if words in each)
    return warning


def places_in(warning):
    latlon = np.array(re.findall(r"(\d+\.\d{4}), (\d+\.\d{4})", warning), dtype=float)
    return PLANE.xy(latlon[:, ::-1])


def test_a_lawful_passage_has_no_warning(plan):
    assert not plan(as_osm(SCHEME), EAST, site("West", WEST), site("North", (0, 9000))).warnings


def test_the_sites_in_a_lane_or_a_zone_are_named(plan):
    sites = site("In lane", (-5000, -2500)), site("In zone", (5000, 0)), site("Beyond", EAST)
    (warning,) = plan(as_osm(SCHEME), WEST, *sites).warnings
    assert warning.startswith("2 sites lie in a traffic lane or a separation zone")
    assert "'In lane'" in warning and "'In zone'" in warning and "Beyond" not in warning


def test_a_line_across_a_scheme_lies_in_it_though_its_ends_do_not(plan):
    transect = {"name": "Transect", "line": [at((0, -6000)), at((0, 6000))]}
    (warning,) = plan(as_osm(SCHEME), WEST, transect).warnings
    assert warning.startswith("A site lies in a traffic lane") and "'Transect'" in warning


@pytest.mark.parametrize(
    ("line", "breach"),
    [
        ([(4630, -2500), (-4630, -2500)], "5.0 nm the wrong way in a lane"),
        ([(4630, 0), (-4630, 0)], "5.0 nm along a separation zone"),
        ([(0, -3500), (1111, -2018)], "1.0 nm at a slant across a lane"),
    ],
)
def test_a_line_that_breaks_the_rule_is_sailed_as_given_with_a_warning(plan, line, breach):
    made = plan(as_osm(SCHEME), WEST, {"name": "Tow", "line": [*map(at, line)], "one_way": True})
    warning = told(made, "Rule 10 is not kept")
    assert f"'Terna' sails {breach} of '{NAME}' at" in warning
    assert places_in(warning) == pytest.approx(np.array(line[:1]), abs=20)
    assert PLANE.xy(made.vessels[0].lonlat[-2:]) == pytest.approx(np.array(line), abs=1)


def test_a_wrong_way_through_the_only_sound_is_told(plan, tmp_path):
    land = shapely.box(-5000, -9000, 20_000, 9000) - shapely.box(5000, -5000, 15_000, 5000)
    land = shapely.transform(land - shapely.box(-6000, -400, 6000, 400), PLANE.lonlat)
    (path := tmp_path / "land.geojson").write_text(json.dumps(land.__geo_interface__))
    osm = as_osm([(along(0, -6000, 6000), MarkType.LANE, NAME)])
    made = plan(osm, (9000, 0), site("Sea", (-9000, 0)), land=path, min_clearance_m=200)
    assert f"the wrong way in a lane of '{NAME}'" in told(made, "Rule 10 is not kept")


UNCLEAR = {
    "a zone with no lane": (shapely.box(-3000, -3000, 3000, -2000), MarkType.ZONE, NAME),
    "a line with no lane": (along(-2000, -3000, 3000), MarkType.LINE, NAME),
    "an open zone": (shapely.LineString(ring(3000).coords[12:]), MarkType.ZONE, NAME),
    "a clockwise ring": (ring(3000).reverse(), MarkType.LANE, NAME),
}


@pytest.mark.parametrize("mark", UNCLEAR.values(), ids=UNCLEAR)
def test_a_part_that_is_not_understood_is_named_with_its_position(plan, mark):
    warning = told(plan(as_osm([mark]), WEST, site("East", EAST)), "not fully mapped")
    assert f"'{NAME}' at" in warning
    assert shapely.dwithin(mark[0], shapely.points(places_in(warning)), 30).tolist() == [True]


def test_such_a_part_far_from_the_routes_is_not_named(plan):
    osm = as_osm([UNCLEAR["a clockwise ring"]])
    assert not plan(osm, (-9000, 9000), site("East", (9000, 9000))).warnings


def test_a_scheme_that_an_extract_cuts_is_kept_as_far_as_it_goes(plan):
    osm = as_osm([(shape.segmentize(2500), *rest) for shape, *rest in SCHEME])
    osm.lose(*(each for each in osm.elements if each.get("lon", 0) > 5.01))
    made = plan(osm, EAST, site("West", WEST))
    track = shapely.LineString(PLANE.xy(made.vessels[0].lonlat))
    assert not track.intersects(shapely.box(-10_000, -4000, 0, -1000)) and track.length < 33_000
    assert f"the traffic lane '{NAME}'" in told(made, "kept as far as it goes")


def test_a_long_way_round_is_told_and_lanes_false_takes_the_straight_one(plan):
    osm = as_osm(two_lanes(half_length=40_000, width=12_000).values())
    start, goal = (3000, -7000), (-3000, -7000)
    kept, straight = (plan(osm, start, site("Astern", goal), lanes=on) for on in (True, False))
    warning = told(kept, "Traffic lanes add")
    extra_nm = float(re.search(r"add ([\d.]+) nm to the leg of 'Terna'", warning)[1])
    assert extra_nm == pytest.approx(kept.total_distance_nm - straight.total_distance_nm, abs=0.06)
    assert places_in(warning) == pytest.approx(np.array([start, goal]), abs=20)
    assert straight.total_distance_nm == pytest.approx(6000 / 1852, abs=0.01)
    assert not straight.warnings
