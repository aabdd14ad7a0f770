import re
from pathlib import Path

import geopandas
import pydantic
import pytest
import shapely

from fleetroute.errors import InputError
from fleetroute.read.area import ChartSettings, Position, Site, load_area, load_chart_settings

SITES = "sites: [{name: Bank, lat: 68.1, lon: 14.7}]\n"
VESSELS = "vessels:\n  - name: Havbris\n    start: [68.2, 14.5]\n"
AREA = SITES + VESSELS
FLEET = [{"name": "Havbris", "start": (68.2, 14.5)}]


@pytest.fixture
def area_file(tmp_path):
    def write(text):
        (tmp_path / "cod.yaml").write_text(text, encoding="utf-8")
        return tmp_path / "cod.yaml"

    return write


def test_defaults(area_file):
    area = load_area(area_file(AREA))
    assert (area.name, area.output, area.sites_per_vessel) == ("cod", Path("out/cod"), None)
    assert area.sites == (Site(name="Bank", lat=68.1, lon=14.7),)
    assert (area.vessels[0].start, area.vessels[0].speed_kn) == (Position(68.2, 14.5), 10)
    assert area.chart.model_dump(exclude_none=True) == {
        "land": "osm",
        "clearance_m": 200,
        "max_snap_m": 2000,
        "avoid": (),
        "fairways": (),
        "seamarks": (),
        "lanes": True,
        "under_keel_m": 1,
    }
    assert (area.solver.method, area.warnings) == ("auto", ())
    with pytest.raises(pydantic.ValidationError, match="frozen"):
        area.chart.clearance_m = 0


def test_inputs_are_beside_the_file_and_output_is_not(area_file, tmp_path):
    (tmp_path / "sites.csv").write_text("name,lat,lon\nBank,1,2\n")
    (tmp_path / "land.gpkg").touch()
    for sites in ("sites.csv", "{file: sites.csv}"):
        text = f"sites: {sites}\n{VESSELS}chart: {{land: land.gpkg}}\noutput: here\n"
        area = load_area(area_file(text))
        assert area.sites == (Site(name="Bank", lat=1, lon=2),)
        assert (area.chart.land, area.output) == (tmp_path / "land.gpkg", Path("here"))


@pytest.mark.parametrize("name", ["No", "010", "68:75", "1.50", "null", "2027-02-01", "0x1F"])
def test_names_stay_as_typed(area_file, name):
    area = load_area(area_file(AREA.replace("Havbris", name).replace("Bank", name)))
    assert area.vessels[0].name == area.sites[0].name == name


def test_leading_zeros_are_not_octal(area_file):
    area = load_area(area_file(AREA.replace("14.5]", "014]\n    speed_kn: 010")))
    assert (area.vessels[0].start.lon, area.vessels[0].speed_kn) == (14, 10)


def test_keys_with_no_value_are_left_out(area_file):
    area = load_area(area_file(AREA + "chart:\nsites_per_vessel: null\noutput: ~\n"))
    assert area == load_area(area_file(AREA))


def test_merged_keys_yield_to_own_keys(area_file):
    text = "vessels:\n  - &a {name: A, start: [1, 2], speed_kn: 7}\n  - {name: B, <<: *a}\n"
    second = load_area(area_file(SITES + text)).vessels[1]
    assert (second.name, second.start, second.speed_kn) == ("B", (1, 2), 7)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not an area file"),
        ("name,lat,lon\n", "not an area file"),
        (AREA + "chart: [1\n", "line 6: this is not valid YAML"),
        (AREA + "chart:\n\tland: osm\n", "line 6: .*Use spaces"),
        ("name:\u00a0Cod\n" + AREA, "no-break spaces, from line 1"),
        (AREA + "name: \x07\n", "line 5: there is a control character"),
        (AREA + "---\n" + AREA, "line 5: this is not valid YAML"),
        (AREA + SITES, "line 5: 'sites' is already set on line 1"),
        (AREA + "chart:\n  clearence_m: 5\n", "line 6, chart.clearence_m: .*mean 'clearance_m'"),
        (AREA + "    sped_kn:\n", r"line 5, vessels\[0\].sped_kn: .*mean 'speed_kn'"),
        (AREA + "chart:\nclearance_m: 5\n", "line 6, clearance_m: .*belongs under 'chart'"),
        (AREA + "    speed_kn: 0\n", r"line 5, vessels\[0\].speed_kn: 0 is out of range"),
        (AREA + "    speed_kn: .nan\n", "'.nan' is not a number"),
        (AREA + "    speed_kn: true\n", "'true' is not a number"),
        (AREA + "chart: {clearance_m: '1,000'}\n", "'1,000' is not a number"),
        (AREA + "chart: {clearance_m: 20001}\n", "from 0 to 20000"),
        (AREA + "chart: {max_snap_m: -1}\n", "from 0 to 50000"),
        (AREA + "chart: {land: coast.shp}\n", "chart.land: there is no file .*coast.shp"),
        (AREA + "chart: osm\n", "line 5, chart: 'osm' is not a set of keys"),
        (AREA + "solver: {method: gredy}\n", "solver.method: .*mean 'greedy'"),
        (AREA + "sites_per_vessel: 2.5\n", "2.5 is not a count"),
        (AREA + "sites_per_vessel: 0\n", "0 is not a count"),
        (AREA + "  - {name: Havbris, start: [1, 2]}\n", "2 vessels are called 'Havbris'"),
        (AREA + "  - {name: Terna}\n", r"line 5, vessels\[1\].start: this is missing"),
        (AREA.replace("68.2", "95"), r"line 4, vessels\[0\].start: latitude 95"),
        (AREA.replace("68.2, 14.5", "68,2, 14,5"), "is not a position"),
        (AREA.replace("68.1", "NaN"), r"line 1, sites\[0\]: latitude 'NaN' is not understood"),
        (AREA.replace("68.1", "68:75"), "latitude '68:75' has 75 minutes"),
        (AREA.replace("68.1", "68,1"), "line 1: '1' stands alone, as after a decimal comma"),
        (AREA.replace("lat:", "alt:"), r"sites\[0\]: there is no 'lat'"),
        (VESSELS, "sites: this is missing"),
        (VESSELS + "sites: []\n", "line 4, sites: there are no sites"),
        (VESSELS + "sites: [Bank]\n", "'Bank' is not a site"),
        (VESSELS + "sites: gone.csv\n", "line 4, sites: there is no file .*gone.csv"),
        (SITES + "vessels: []\n", "there are 0 vessels"),
        (SITES + "vessels: {name: A}\n", "is not a list"),
        ("a: &a [*a]\n", "nest more than 20"),
        ("a:\n" + "- " * 2000, "nest more than 20"),
    ],
    ids=lambda value: value[-30:],
)
def test_bad_files_are_refused_with_place_and_cause(area_file, text, message):
    path = area_file(text)
    with pytest.raises(InputError, match=f"^{re.escape(str(path))}.*{message}"):
        load_area(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("chart: {avoid: [closure.kml]}", "no file .*closure.kml"),
        ("chart: {avoid: [{centre: [60, 5]}]}", "has centre. Give .* a radius_nm"),
        ("chart: {avoid: [{centre: [60, 5], radius: 1}]}", "Did you mean 'radius_nm'"),
        ("chart: {avoid: [{polygon: [[60, 5], [61, 5], [60, 5]]}]}", "three different corners"),
        ("chart: {avoid: [{polygon: [[60, 5], [61, 5], [99, 5]]}]}", "corner 3"),
        ("chart: {avoid: [[60, 5]]}", "not a set of keys. Write `avoid"),
        ("chart: {depth: .}", "depth is given without min_depth_m"),
        ("chart: {min_depth_m: 5}", "min_depth_m is given without depth"),
        ("chart: {depth: ., min_depth_m: 5, depth_positive: dwn}", "Did you mean 'down'"),
        ("plotter: {name_lenght: 8}", "Did you mean 'name_length'"),
        ("plotter: 8", "not a set of keys"),
    ],
)
def test_faults_in_chart_and_plotter_are_explained(area_file, text, message):
    with pytest.raises(InputError, match=message):
        load_area(area_file(f"{AREA}{text}\n"))


def test_aliases_cannot_multiply_without_end(area_file):
    levels = [f"k{n}: &k{n} [{f'*k{n - 1}, ' * 9}]" for n in range(1, 12)]
    with pytest.raises(InputError, match="over 300,000 values"):
        load_area(area_file("\n".join(["k0: &k0 x", *levels])))


def test_the_largest_job_loads_and_one_more_does_not():
    sites = [{"lat": 1, "lon": n / 1000} for n in range(10_001)]
    vessels = [{"name": n, "start": (0, 0)} for n in range(201)]
    area = load_area({"sites": sites[1:], "vessels": vessels[1:]})
    assert (len(area.sites), len(area.vessels)) == (10_000, 200)
    with pytest.raises(InputError, match="more than 10,000 sites"):
        load_area({"sites": sites, "vessels": FLEET})
    with pytest.raises(InputError, match="201 vessels"):
        load_area({"sites": sites[:1], "vessels": vessels})


def test_geodataframe_in_another_crs():
    columns = {"Name": ["Bank", "Deep"], "depth": [80, None], "lat": [0, 0]}
    points = shapely.points([(14.7, 68.1), (14.2, 68.0)])
    frame = geopandas.GeoDataFrame(columns, geometry=points, crs=4326).to_crs(32633)
    bank, deep = load_area({"sites": frame, "vessels": FLEET}).sites
    assert (bank.name, bank.lat, bank.lon) == ("Bank", pytest.approx(68.1), pytest.approx(14.7))
    assert (bank.extra, deep.extra) == ({"depth": "80.0"}, {"depth": ""})


@pytest.mark.parametrize(
    ("geometry", "crs", "message"),
    [(shapely.Point(1, 2), None, "no CRS"), (shapely.box(0, 0, 1, 1), 4326, "row 0: .* Polygon")],
)
def test_bad_geodataframes(geometry, crs, message):
    frame = geopandas.GeoDataFrame(geometry=[geometry], crs=crs)
    with pytest.raises(InputError, match=message):
        load_area({"sites": frame, "vessels": FLEET})


def test_chart_settings_need_no_sites(area_file):
    settings = load_chart_settings(area_file("chart: {land: none, clearance_m: 50}\n"))
    assert settings == ChartSettings(land="none", clearance_m=50)
    assert load_chart_settings(area_file(VESSELS + "sites: gone.csv\n")) == ChartSettings()


def test_a_misspelt_chart_does_not_give_the_defaults(area_file):
    with pytest.raises(InputError, match="Did you mean 'chart'"):
        load_chart_settings(area_file("charts: {clearance_m: 900}\n"))


@pytest.mark.parametrize("page", ["README.md", "docs/area-file.md"])
def test_the_documented_area_files_load(area_file, tmp_path, pytestconfig, page):
    (tmp_path / "area.seamarks.json").write_text('{"elements": []}')  # as `download` leaves it
    text = (pytestconfig.rootpath / page).read_text(encoding="utf-8")
    area = load_area(area_file(re.search("```yaml\n(.*?)```", text, re.DOTALL)[1]))
    assert (area.sites[0].name, area.warnings) == ("Skrova bank", ())
