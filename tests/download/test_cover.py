import json

import pytest
import shapely

from fleetroute.download import cover
from fleetroute.download.boxes import area_km2
from fleetroute.errors import InputError
from fleetroute.read.area import load_area

# A thin peninsula that runs 330 km north from a continent.
PENINSULA = shapely.box(-0.1, -1, 0.1, 3) | shapely.box(-6, -6, 6, -0.5)


@pytest.fixture
def covered(tmp_path):
    def cover_of(start, *sites, land=None, **keys):
        chart = {"land": "none"}
        if land:
            chart["land"] = tmp_path / "land.geojson"
            chart["land"].write_text(json.dumps(shapely.geometry.mapping(land)))
        area = {
            "vessels": [{"name": "Terna", "start": start}],
            "sites": [
                {"name": f"S{n}", "lat": lat, "lon": lon} for n, (lat, lon) in enumerate(sites)
            ],
            "chart": chart,
        }
        boxes, warnings = cover.job_cover(load_area(area | keys))
        union = shapely.union_all(shapely.box(*boxes.T))
        return lambda lat, lon: union.covers(shapely.Point(lon, lat)), boxes, warnings

    return cover_of


def test_a_small_job_is_one_small_box(covered):
    holds, boxes, warnings = covered((40, -30), (40.1, -30))
    assert (len(boxes), warnings) == (1, [])
    assert holds(40.35, -30.3)
    assert area_km2(boxes) < 10_000


def test_ends_ports_and_lines_are_covered(covered):
    holds, _, _ = covered(
        None,
        vessels=[{"name": "Terna", "start": [0, 0], "end": [2, 0]}],
        ports=[{"name": "Quay", "lat": 0, "lon": 2}],
        sites=[{"name": "Tow", "line": [[0, -0.1], [-2, -2], [0, -0.2]]}],
    )
    assert all([holds(2, 0), holds(0, 2), holds(-2, -2)])


def test_the_way_round_and_the_isthmus_are_covered(covered):
    holds, _, warnings = covered((0, -0.3), (0, 0.3), land=PENINSULA)
    assert all([holds(3.2, 0), holds(1.5, 0), holds(0, 0)])
    assert not warnings


def test_a_way_round_that_is_too_long_is_left_out_with_a_warning(covered, monkeypatch):
    monkeypatch.setattr(cover, "MAX_DOWNLOAD_KM2", 20_000)
    holds, _, (warning,) = covered((0, -0.3), (0, 0.3), land=PENINSULA)
    assert (holds(0, 0), holds(3, 0)) == (True, False)
    assert "way round the coast is too long" in warning


def test_the_land_inside_the_way_round_is_the_first_to_go(covered, monkeypatch):
    monkeypatch.setattr(cover, "MAX_DOWNLOAD_KM2", 1_000_000)
    # The way round the island is 5,200 km, and that round its spit 5,700 km.
    land = shapely.box(-6, 0, 6, 12) | shapely.box(-0.1, -26, 0.1, 0)
    holds, _, warnings = covered((-0.2, -0.3), (-0.2, 0.3), land=land)
    assert (holds(12.1, 0), holds(6, 6.1), holds(6, 0), warnings) == (True, True, False, [])


@pytest.mark.parametrize("dock", [shapely.Polygon(), shapely.box(-0.55, -1.55, -0.45, -1.45)])
def test_a_port_up_a_river_has_its_mouths_and_their_ways_covered(covered, dock):
    holds, _, _ = covered((-1.5, -0.5), (0, 0.5), land=PENINSULA - dock)
    assert all([holds(-1.5, -0.5), holds(-0.5, -1.6), holds(3.1, 0)])


def test_a_job_wholly_ashore_is_covered(covered):
    holds, _, _ = covered((-1, 2), (-1.1, 2), land=PENINSULA)
    assert all([holds(-1.1, 2), holds(-0.4, 2)])


def test_a_stray_site_is_left_out_as_from_a_plan(covered):
    _, boxes, (warning,) = covered((60, -5), (60.1, -5), (60.2, -5), (-60, -5))
    assert len(boxes) == 1
    assert "-60.0, -5.0" in warning


def test_too_large_a_job_is_refused_before_any_routing(covered, monkeypatch):
    monkeypatch.delattr(cover, "_coast_ways")
    with pytest.raises(InputError, match=r"limit for a download is 4,000,000 km².*extract"):
        covered((0, 0), (0, 30), (30, 15))
