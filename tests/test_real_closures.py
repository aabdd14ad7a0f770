"""The Aleutian sea lion zones, read here without the project's readers."""

import csv

import geopandas
import pyproj
import pytest
import shapely

import fleetroute

FILES = ["sea_lion_no_transit.kml", "sea_lion_no_transit_3338.zip"]
GEOD = pyproj.Geod(ellps="WGS84")


def zones_in(path, crs):
    return shapely.union_all(geopandas.read_file(path).to_crs(crs).geometry.values)


def track_in(voyage, crs):
    points = [voyage.lonlat[0]]
    for a, b in zip(voyage.lonlat[:-1], voyage.lonlat[1:], strict=True):
        points += [*GEOD.npts(*a, *b, int(GEOD.inv(*a, *b)[2] / 500) + 1), b]
    return geopandas.GeoSeries([shapely.LineString(points)], crs=4326).to_crs(crs)[0]


@pytest.mark.parametrize("name", FILES)
def test_the_passage_keeps_the_clearance(name, shared):
    with (shared / "cases/charts/passages.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["name"] == "aleutians")
    path = shared / "cases/charts/closed" / name
    job = {
        "sites": [{"name": "Goal", "lat": row["to_lat"], "lon": row["to_lon"]}],
        "vessels": [{"name": "Boat", "start": [row["from_lat"], row["from_lon"]]}],
        "chart": {"avoid": [path]},
    }
    local = pyproj.CRS(proj="aeqd", lon_0=-168, lat_0=53.9, ellps="WGS84")
    (voyage,) = fleetroute.plan(job).vessels
    assert 200 <= track_in(voyage, local).distance(zones_in(path, local)) < 250


@pytest.mark.parametrize("name", FILES)
def test_exactly_the_stations_inside_zones_are_unvisited(name, shared):
    path = shared / "cases/charts/closed" / name
    job = {
        "sites": shared / "cases/sites/aleutians_420_stations.csv",
        "vessels": [{"name": boat, "start": [53.95, -166.5]} for boat in ("One", "Two")],
        "chart": {"avoid": [path]},
        "solver": {"iterations": 200},
    }
    plan, zones = fleetroute.plan(job), zones_in(path, 3338)
    sites = [*plan.unvisited, *(stop for voyage in plan.vessels for stop in voyage.stops)]
    to_albers = pyproj.Transformer.from_crs(4326, 3338).transform
    inside = [s for s in sites if shapely.contains_xy(zones, *to_albers(s.given_lat, s.given_lon))]
    assert (len(sites), len(inside)) == (408, 9)
    assert inside == list(plan.unvisited)
    assert all("inside the closed area" in site.reason for site in inside)
    assert not any(track_in(voyage, 3338).intersects(zones) for voyage in plan.vessels)
