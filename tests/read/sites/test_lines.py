"""Lines, order and priority in site files."""

import csv
import re

import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely

from fleetroute.cli.init_template import starter_area
from fleetroute.cli.site_rows import site_rows
from fleetroute.errors import InputError
from fleetroute.read.area import load_area
from fleetroute.read.files.yaml import parse_yaml
from fleetroute.read.sites.site_file import ReadOptions, read_site_file, with_hints

TOW = ((60.5, -4.25), (60.75, -4.5))
ENDS = "columns: {end_lat: end_lat, end_lon: end_lon}"
UTM = pyproj.Transformer.from_crs(4326, 32630)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "list"


def load(path, text=None, keys="columns: {}"):
    if text:
        path.write_text(text, encoding="utf-8")
    sites = {"file": path, **parse_yaml(keys, "keys")}
    return load_area({"sites": sites, "vessels": [{"name": "V", "start": [60, -4]}]})


def gpx(*lines, tags=("<rte>", "rtept", "</rte>"), marks=""):
    opening, tag, closing = tags
    points = ("".join(f'<{tag} lat="{a}" lon="{b}"/>' for a, b in line) for line in lines)
    return f"<gpx>{marks}{''.join(opening + own + closing for own in points)}</gpx>"


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon,end_lat,end_lon\n60.5,-4.25,60.75,-4.5",
        "EndLat,EndLon,StartLat,StartLon\n60°45'N,4°30'W,60°30'N,4°15'W",
        "Lat 1;Lon 1 (°W);Lat 2;Lon 2 (°W)\n60,5;4,25;60,75;4,5",
        "Start lat,Min,N/S,Start lon,Min,E/W,End lat,Min,N/S,End lon,Min,E/W\n"
        "60,30,N,4,15,W,60,45,N,4,30,W",
        "lat_deg,lat_min,lon_deg,lon_min,end_lat_deg,end_lat_min,end_lon_deg,end_lon_min\n60,30,-4,15,60,45,-4,30",
        "lat,end_lat,lon,end_lon,E/W\n60.5,60.75,4.25,4.5,W",
        "Start position;End position\n60.5, -4.25;60.75, -4.5",
        gpx(TOW),
        gpx(TOW, tags=("<trk><trkseg>", "trkpt", "</trkseg></trk>")),
        gpx(TOW, marks='<wpt lat="60.5" lon="-4.25"/>'),
        '{"type": "MultiLineString", "coordinates": [[[-4.25, 60.5], [-4.5, 60.75]]]}',
        "Transect,lat,lon\nT,60.5,-4.25\nT,60.75,-4.5",
    ],
)
def test_the_text_that_a_message_suggests_and_init_writes_gives_the_line(path, text, monkeypatch):
    try:
        said = " ".join(load(path, text).warnings)
    except InputError as error:
        said = str(error)
    suggestion = re.findall(r"columns: \{.*?\}|lines: true", said)[-1]
    assert [site.line for site in load(path, keys=suggestion).sites] == [TOW]

    monkeypatch.setattr("fleetroute.cli.init_template._start", lambda sites: sites[0])
    options = with_hints(path, ReadOptions())
    written = starter_area(read_site_file(path, options).sites, path, options, folder=path.parent)
    (area_file := path.with_name("area.yaml")).write_text(written, encoding="utf-8")
    assert [site.line for site in load_area(area_file).sites] == [TOW]


def test_an_end_is_on_the_grid_of_its_start(path):
    cells = ",".join(str(value) for point in TOW for value in UTM.transform(*point))
    keys = "{crs: 'EPSG:32630', columns: {end_lat: y2, end_lon: x2}}"
    (site,) = load(path, f"x,y,x2,y2\n{cells}", keys).sites
    assert np.array(site.line) == pytest.approx(np.array(TOW))


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "kml"])
def test_the_lines_of_gis_files(tmp_path, suffix):
    shape = shapely.LineString([point[::-1] for point in TOW])
    frame = gpd.GeoDataFrame({"name": ["T"]}, geometry=[shape], crs=4326).to_crs(32630)
    frame.to_file(path := tmp_path / f"a.{suffix}", driver="KML" if suffix == "kml" else None)
    (site,) = read_site_file(path, with_hints(path, ReadOptions())).sites
    assert (site.name, np.array(site.line)) == ("T", pytest.approx(np.array(TOW)))


def test_columns_that_are_not_mapped_change_nothing(path):
    area = load(path, "name,lat,lon,line,after,priority\nA,1,2,L,lunch,2\nB,3,4,L,,1")
    assert [(s.line, s.after, s.priority) for s in area.sites] == [((), None, 0)] * 2
    assert area.sites[0].extra == {"line": "L", "after": "lunch", "priority": "2"}
    assert "columns: {line: line, after: after, priority: priority}" in area.warnings[0]
    assert "after" not in with_hints(path, ReadOptions()).columns


def test_rows_make_lines_and_are_printed_so_that_they_read_the_same(path):
    keys = "columns: {line: line, after: after}"
    text = "name,line,lat,lon,hours,after\n,L,1,1,2,\nP,,5,5,,L\n,L,1,2,2,\n,L,2,2,,"
    area = load(path, text, keys)
    line, point = area.sites
    assert (line.name, line.hours, line.line) == ("L", 2, ((1, 1), (1, 2), (2, 2)))
    assert (point.name, point.after, point.line) == ("P", "L", ())
    assert re.search("not next to each other.*counted once", " ".join(area.warnings))
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(site_rows(area.sites))
    assert load(path, keys=keys).sites == area.sites


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("line,lat,lon,hours\nL,1,1,2\nL,1,2,3", "columns: {line: 1}", "'L': its rows disagree"),
        ("lat,lon,end_lat,end_lon\n1,2,3,", ENDS, "line 2: end_lat is given without"),
        ("lat,lon,end_lat,end_lon\n,,3,4", ENDS, "no lat and lon"),
        ("lat,Lon (W),end_lat,end_lon\n50,1.1,50,1.2", ENDS, "'end_lon' has no hemisphere"),
        ("lat,lon,b\n1,2,3", "columns: {end_lat: b}", "do not make one end"),
        ("lat,lon\n1,2", "lines: true", "this is a table"),
        (gpx([(60 + n % 2 / 100, n / 100) for n in range(201)]), "lines: true", "limit of 200"),
    ],
)
def test_doubtful_lines_are_refused(path, text, keys, message):
    with pytest.raises(InputError, match=message):
        load(path, text, keys)


@pytest.mark.parametrize(("lat", "lon"), [(60, 4), (-78, 179.99), (0, 0)])
def test_a_long_track_is_thinned_to_within_ten_metres(path, lat, lon):
    plane = pyproj.Proj(proj="aeqd", lat_0=lat, lon_0=lon, ellps="WGS84")
    turn = np.linspace(0, 2 * np.pi, 3000)
    xy = np.column_stack([np.sin(turn), np.sin(2 * turn)]) * 5000
    track = np.column_stack(plane(*xy.T, inverse=True))[:, ::-1].round(7).tolist()
    area = load(path, gpx(track), "lines: true")
    line = np.array(area.sites[0].line)
    assert line[[0, -1]].tolist() == [track[0], track[-1]]
    kept = shapely.LineString(np.column_stack(plane(line[:, 1], line[:, 0])))
    assert 5 < shapely.distance(shapely.points(xy), kept).max() <= 10
    assert "thinned" in area.warnings[0]
