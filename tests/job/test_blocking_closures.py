"""Whole plans near closed areas, on coasts drawn in metres."""

import geopandas
import numpy as np
import pyproj
import pytest
import shapely
from shapely import box

import fleetroute
from fleetroute.errors import InputError

CRS = pyproj.CRS(proj="aeqd", lon_0=5.3, lat_0=60.3, ellps="WGS84")
PROJ = pyproj.Proj(CRS)
ZONE = box(-1000, -1000, 1000, 1000)
START = (9000, 0)
HARBOUR = box(-9000, -9000, 0, 9000) - box(-600, -100, 10, 100)
LAGOON = box(-6000, -6000, 6000, 6000) - box(-4000, -4000, 4000, 4000) - box(3000, -75, 7000, 75)


def lat_lon(xy):
    return list(PROJ(*xy, inverse=True)[::-1])


@pytest.fixture
def plan(tmp_path):
    def make(site, *, zone=ZONE, land=None, start=START, end=None):
        zones = geopandas.GeoDataFrame({"name": ["Zone"]}, geometry=[zone], crs=CRS)
        zones.to_file(tmp_path / "zones.gpkg")
        chart = {"land": "none", "avoid": [tmp_path / "zones.gpkg"]}
        if land:
            chart["land"] = tmp_path / "land.gpkg"
            geopandas.GeoSeries([land], crs=CRS).to_file(chart["land"])
        lat, lon = lat_lon(site)
        job = {
            "sites": [{"name": "Site", "lat": lat, "lon": lon}],
            "vessels": [{"name": "Boat", "start": lat_lon(start), "end": end and lat_lon(end)}],
            "chart": chart,
            "solver": {"method": "greedy"},
        }
        return fleetroute.plan(job)

    return make


def track(plan):
    return shapely.LineString(np.column_stack(PROJ(*plan.vessels[0].lonlat.T)))


def test_a_route_keeps_the_clearance(plan):
    assert 200 <= track(plan((-5000, 0))).distance(ZONE) < 230


@pytest.mark.parametrize(
    ("site", "land"), [((0, 0), None), ((999.5, 0), None), ((950, 0), box(900, -50, 1100, 50))]
)
def test_a_site_inside_is_never_moved_out(plan, site, land):
    assert plan(site, land=land).unvisited[0].reason == "lies inside the closed area 'Zone'"


@pytest.mark.parametrize("away_m", [0.5, 50])
def test_a_site_just_outside_is_approached_and_the_area_is_not_called_land(plan, away_m):
    result = plan((-1000 - away_m, 0))
    assert not result.unvisited and not track(result).intersects(ZONE)
    assert result.warnings[-1].endswith("m of the closed area 'Zone'.")


@pytest.mark.parametrize(
    ("site", "land", "zone"),
    [
        ((-400, 0), HARBOUR, box(-100, -150, -50, 150)),
        ((0, 0), LAGOON, box(5000, -200, 5100, 200)),
        ((0, 0), None, box(-3000, -3000, 3000, 3000) - ZONE),
    ],
)
def test_a_closure_across_the_only_way_is_named(plan, site, land, zone):
    reason = plan(site, land=land, zone=zone).unvisited[0].reason
    assert reason.endswith("cut off from every start by the closed area 'Zone'")


def test_a_move_to_water_does_not_cross_a_closure(plan):
    result = plan((-300, 0), land=box(-9000, -9000, 0, 9000), zone=box(-50, -900, 400, 900))
    assert "closed area 'Zone'" in result.unvisited[0].reason


@pytest.mark.parametrize("role", ["start", "end"])
def test_a_start_or_end_inside_is_an_error(plan, role):
    with pytest.raises(InputError, match=f"The {role} of 'Boat' .* inside the closed area 'Zone'"):
        plan((5000, 0), **{role: (10, 10)})
