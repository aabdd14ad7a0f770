import csv
import io
import zipfile

import geopandas
import pyogrio
import pytest
import shapely

from fleetroute.errors import InputError
from fleetroute.read.sites.site_file import ReadOptions, read_site_file
from fleetroute.read.values.crs import parse_crs

KML = (
    "<kml><Placemark><name>A</name><Point><coordinates>-8.25,68.5,0</coordinates></Point>"
    "</Placemark></kml>"
)


def zipped(name, content):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        file.writestr(name, content)
    return data.getvalue()


def read(folder, content, **options):
    (folder / "list").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_site_file(folder / "list", ReadOptions(**options)).sites


@pytest.mark.parametrize(
    "content",
    [
        "Tokt 2027, uke 4\n\nStasjon;Breddegrad;Lengdegrad\nA;68°30,0'N;8°15,0'V".encode("cp1252"),
        "Название;Широта;Долгота\nA;68,5;-8,25\n".encode("cp1251"),
        "Estación,Latitud,Longitud\nA,68 30 N,8 15 O\n",
        "site,Lat (°N),Lon (°W)\nA,68.5,8.25\n",
        "name,lat_deg,lat_min,lon_deg,lon_min\nA,68,30,-8,15\n",
        "name,Lat,Min,N/S,Lon,Min,E/W\nA,68,30,N,8,15,W\n",
        "name,Latitude,,Longitude,\n,deg,min,deg,min\nA,68,30,-8,15\n",
        "name,LAT_DM,LONG_DM\nA,6830.00,-0815.00\n",
        "name;position\nA;68°30'N 8°15'W\n",
        'name,"lon,lat"\nA,"-8.25, 68.5"\n',
        "name,Latitude,Longitude - W\nA,68.5,8.25\n",
        "name,NS,lat,lon,depth,EW\nA,N,68.5,8.25,80,W\n",
        "name,lat,lon,wind dir\nA,68.5,351.75,W\n",
        "name lat lon\nA 68.5 -8.25\n",
        "A,8.25W,68.5N\n",
        "A;351,75;68,5\n",
        '<gpx><rte><rtept lat="68.5" lon="-8.25"><name>A</name></rtept></rte></gpx>',
        zipped("doc.kml", KML),
    ],
)
def test_one_site_in_many_forms(tmp_path, content):
    assert [(s.name, s.lat, s.lon) for s in read(tmp_path, content)] == [("A", 68.5, -8.25)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,y\n500000,7500000\n", "Declare it"),
        ("lat,lon,min\n1,2,30\n", "more parts"),
        ("lat,lon W\n1,2\n1,-2\n", "both positive and negative"),
        ("lat,lon\n68 75,2\n68W,2\n", "line 2: .*75 minutes.*\n.*line 3: .*marked W"),
        ('<!DOCTYPE gpx [<!ENTITY a "b">]><gpx>&a;</gpx>', "DOCTYPE"),
        ("<gpx>" * 200, "nest more than"),
        ("[" * 5000, "nest too deep"),
        ("<OGRVRTDataSource><OGRVRTLayer/></OGRVRTDataSource>", "not GPX or KML"),
        (zipped("a.shp", "<OGRVRTDataSource/>"), "not a shapefile"),
    ],
    ids=range(9),
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_an_archive_that_unpacks_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("fleetroute.read.files.zip.MAX_UNPACKED_BYTES", len(KML) - 1)
    with pytest.raises(InputError, match="unpacks past"):
        read(tmp_path, zipped("doc.kml", KML))


def test_a_table_on_a_grid(tmp_path):
    utm = parse_crs(32633)
    (site,) = read(tmp_path, "northing,easting\n0,500000\n", crs=utm)
    assert (site.lat, site.lon) == pytest.approx((0, 15))
    with pytest.raises(InputError, match="far from"):
        read(tmp_path, "x,y\n7500000,500000\n", crs=utm)


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_files_that_gdal_wrote(tmp_path, suffix):
    frame = geopandas.GeoDataFrame({"navn": ["Værøy"]}, geometry=[shapely.Point(12, 67)], crs=4326)
    frame.to_crs(32633).to_file(tmp_path / f"a.{suffix}")
    (site,) = read_site_file(tmp_path / f"a.{suffix}").sites
    assert (site.name, site.lat, site.lon) == ("Værøy", pytest.approx(67), pytest.approx(12))


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_two_sheets_of_sites_need_a_choice(tmp_path, suffix):
    path = tmp_path / f"a.{suffix}"
    for lat, sheet in enumerate(["Spring", "Autumn"]):
        frame = geopandas.pd.DataFrame({"lat": [lat + 0.5], "lon": [2.5]})
        pyogrio.write_dataframe(frame, path, layer=sheet, append=bool(lat))
    with pytest.raises(InputError, match=r"sheet: 'Spring'\n.*sheet: 'Autumn'"):
        read_site_file(path)
    assert read_site_file(path, ReadOptions(sheet="autumn")).sites[0].lat == 1.5


def test_real_lists(shared):
    folder = shared / "cases/sites"
    settled = {
        "bering": ("start latitiude", "start longitude"),
        "sweden": ("LATITUDE_WGS84_SWEREF99_DD", "LONGITUDE_WGS84_SWEREF99_DD"),
    }
    for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        columns = {}
        if pair := settled.get(row["file"][:6]):
            with pytest.raises(InputError, match=f"columns: {{lat: {pair[0]}, lon: {pair[1]}}}"):
                read_site_file(folder / row["file"])
            columns = {"lat": pair[:1], "lon": pair[1:]}
        sites = read_site_file(folder / row["file"], ReadOptions(columns=columns)).sites
        expected = [float(row[key]) for key in ("count", "first_lat", "first_lon")]
        assert [len(sites), sites[0].lat, sites[0].lon] == pytest.approx(expected, abs=1e-6), row
