"""Which sheet and columns are read: only on strong evidence, and never wrongly in silence."""

import csv
import io
import random
import re
import zipfile
from datetime import UTC, datetime

import pandas as pd
import pyogrio
import pyproj
import pytest

from fleetroute.errors import InputError
from fleetroute.read.area import load_area
from fleetroute.read.sites.site_file import ReadOptions, read_site_file
from fleetroute.read.values.crs import parse_crs

VESSELS = [{"name": "V", "start": [57, 7]}]


@pytest.fixture
def read(tmp_path):
    def read_file(content, tell=lambda note: None, **options):
        (path := tmp_path / "list").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return read_site_file(path, ReadOptions(**options), tell=tell)

    return read_file


def xlsx(sheets, formats=()):
    """A cell is a text, a number, or a number and the place of its format, counted from 1."""

    def cell(value):
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{value}</t></is></c>'
        number, style = value if isinstance(value, tuple) else (value, 0)
        return f'<c s="{style}"><v>{number}</v></c>'

    codes = "".join(
        f"<numFmt numFmtId='{i}' formatCode='{c}'/>" for i, c in enumerate(formats, 164)
    )
    styles = "".join(f'<xf numFmtId="{i}"/>' for i in [0, *range(164, 164 + len(formats))])
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    names = "".join(f'<sheet name="{name}" r:id="{name}"/>' for name in sheets)
    links = "".join(
        f'<Relationship Id="{name}" Type="{kind}/worksheet" Target="worksheets/{name}.xml"/>'
        for name in sheets
    )
    root = f'<Relationship Id="a" Type="{kind}/officeDocument" Target="xl/workbook.xml"/>'
    with zipfile.ZipFile(data := io.BytesIO(), "w") as file:
        file.writestr("_rels/.rels", f"<Relationships>{root}</Relationships>")
        file.writestr("xl/workbook.xml", f"<workbook><sheets>{names}</sheets></workbook>")
        file.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
        file.writestr(
            "xl/styles.xml",
            f"<styleSheet><numFmts>{codes}</numFmts><cellXfs>{styles}</cellXfs></styleSheet>",
        )
        for name, rows in sheets.items():
            text = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)
            file.writestr(
                f"xl/worksheets/{name}.xml", f"<worksheet><sheetData>{text}</sheetData></worksheet>"
            )
    return data.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "name,HaulLat,HaulLong,HaulEW\nA,68.5,8.25,W",
        "name,SHOOTLAT,SHOOTLON,depth,SHOOTEW\nA,68.5,8.25,80,W",
        "name,Lat,Dir,Lon,Dir\nA,68.5,N,8.25,W",
        "name,Lat,Lon,Lon direction\nA,68.5,8.25,W",
        "name,Lat,Lon,Direction\nA,68.5,-8.25,E",
        "name,Lat deg,Lat min,Lon deg,Lon min (W)\nA,68,30,8,15",
        "name,Lat,M,S,Lon (W),M,S\nA,68,29,60,8,14,60",
        "Naam;Breedte graden;Breedte minuten;Lengte graden;Lengte minuten\nA;68;30;-8;15",
        "name,Lat (DD.MMmm),Lon (DDD.MMmm)\nA,68.3,-8.1500",
        "name,Lat dd.mmss,Lon dd.mmss\nA,68.2960,-8.15",
        "name,Lat DDMM.mm,Lon DDMM.mm\nA,6830.0,-815.0",
        "name,Lat,Lon\nA,68-29-60.0N,008-14-60W",
        "name,Lat,Lon\nA,68.30.00.00N,008.15.00.00W",
        "name,Lat,Lon\nA,６８．５,－８．２５",
        "测站,纬度,经度,水温,水深\nA,北纬68度30分,西经8度15分0秒,8.5,162.5",
        "地点名,緯度(度),緯度(分),西経(度),西経(分)\nA,68,30,8,15",
        "정점,위도,경도\nA,68.5,-8.25",
        "İstasyon;Enlem;Boylam (Batı)\nA;68,5;8,25",
        "Stasiun,Lintang,Bujur Barat\nA,68.5,8.25",
        "Trạm,Vĩ độ,Kinh độ\nA,68.5,-8.25",
        "สถานี,ละติจูด,ลองจิจูด\nA,68.5,-8.25",
        "name,E,N\nA,-8.25,68.5",
        "name,Lat,NS flag,Lon,EW flag\nA,68.5,N,8.25,W",
        "name,Lat,Lon,depth,E/W indicator\nA,68.5,8.25,80,W",
        "name,GPSLatitude,GPSLongitude,GPSLongitudeRef\nA,68.5,8.25,W",
        "name,Lat,NS,Lon,EW\nA,68.5,Ｎ,8.25,Ｗ",
        "name,Lat,Lon\nA,68゜30.0′N,8ﾟ15’00〃Ｗ",
        "name,Lat,Lon\nA,68。30.0'N,ー8゜15｀",
        "name,Position\nA,68ﾟ30′ ー8ﾟ15′",
        "地点名,緯度（゜）,緯度（′）,西経（゜）,西経（′）\nA,68,30,8,15",
        "name,Lat,Lon\nA,6830.0N,00815.0W",
        "name,Lat,Lon,NS,Size\nA,68.5,-8.25,N,S\nB,68.5,-8.25,N,L",
        "name,Lat dec,Lon dec,Lat,Lon\nA,68.50000712,-8.25000934,68°30.0000,-8°15.0000",
        "name,N,V\nA,68.5,8.25",
        "name,N,Ö\nA,68.5,-8.25",
        "name,N,A\nA,68.5,-8.25",
        "name,L,N\nA,-8.25,68.5",
        "name,K,B\nA,68.5,8.25",
        "name,NB,WL\nA,68.5,8.25",
        "name,S,Z\nA,68.5,8.25",
        "name,С,З\nA,68.5,8.25",
        "name,북,서\nA,68.5,8.25",
        "name,Nord,Vest\nA,68.5,8.25",
        "name,Nord,Øst\nA,68.5,-8.25",
        "name,STØRSTE_LENGDE,POS_LT,POS_LG\nA,21.55,68.5,-8.25",
        "name,lat_port,lon_port,lat,lon\nA,60.1,5.2,68.5,-8.25",
        "name,lat,lon,lat_error\nA,68.5,-8.25,0.1",
        "name,Lat,Lon,Lat dec,Lon dec\nA,68°30.0000,-8°15.0000,68.50000712,-8.25000934",
        'name,lat,lon,location\nA,68.5,-8.25,"(68.5, -8.3)"',
        'name,lat,lon,port location\nA,68.5,-8.25,"60.1, 5.2"',
        "name,lat,lon,WKT\nA,68.5,-8.25,POINT (530000 7600000)",
        "name,lat,lon,X,Y\nA,68.5,-8.25,12.5,3.5",
        "name,N,W\nA,68.5,8.25",
        "name,N,E,Lat,Lon\nA,3.5,4.5,68.5,-8.25",
        "name,Lat,Lon,Lat dec,Lon dec\nA,68°30.0'N,8°15.0'W,68.5,-8.25",
        "Name,Lat,Lon\nNavn,Breddegrad,Lengdegrad (V)\nA,68.5,8.25",
        "Buoy,Lat,Lon,Gear,Comment\nA,68.5,-8.25,pot,new\nB,68,-8,pot,old",
        xlsx({"S": [["name", "lat", "lon"], ["A", (68.5, 1), (8.25, 2)]]}, ['0"°N"', r"0.0\°\W"]),
        xlsx({"S": [["name", "lat", "lon"], ["A", 68.5, (8.25, 1)]]}, ['0.0" W";0.0" E"']),
        xlsx({"S": [["name", "lat", "lon"], ["A", 68.5, (-8.25, 1)]]}, ['0.0"E";0.0"W"']),
    ],
    ids=lambda content: content[:40] if isinstance(content, str) else "xlsx",
)
def test_one_reading_needs_no_warning(read, content):
    found = read(content)
    site = found.sites[0]
    assert (site.name, site.lat, site.lon) == ("A", pytest.approx(68.5), pytest.approx(-8.25))
    assert found.warnings == ()


def test_a_hemisphere_in_the_format_of_an_ods_cell(read, tmp_path):
    pyogrio.write_dataframe(pd.DataFrame({"lat": [68.5], "lon": [8.25]}), tmp_path / "a.ods")
    shown = b'office:value="8.25"><text:p>8.25 W</text:p></table:table-cell>'
    with (
        zipfile.ZipFile(tmp_path / "a.ods") as old,
        zipfile.ZipFile(new := io.BytesIO(), "w") as file,
    ):
        for name in old.namelist():
            file.writestr(name, re.sub(rb'office:value="8.250*"\s*/>', shown, old.read(name)))
    assert read(new.getvalue()).sites[0].lon == -8.25


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("name,Lat,Lon,Direction\nA,57,8,W", r"'Direction' was not taken for a hemisphere"),
        ("name,lat,lon,group\nA,57,8,south", "'group' was not taken for"),
        ("name,Lat,Lon,Set\nA,57,8,S", "lat: [Lat, Set]"),
        ("name,Lat,Lon,p,q\nA,57,8,30.5,12.5", "'p', 'q' could be part of a position"),
        ("name,Breedte,Lengte,p,q\nA,57,8,52°30'N,4°12'E", "'p', 'q' could be part"),
        ("name,Lat,Lon\nĀsma,Akshansh,Reikhansh\nA,57,8", "line 2: this was taken for more titles"),
        ("name,Lat,Lon west end\nA,57,-8", "was read as degrees W"),
        ("name,lat,lon,Catch (kg/h)\nA,57,8,5", "'Catch (kg/h)' does not change the plan"),
        ("name,lat,lon,Latest (CET)\nA,57,8,2027-02-13 04:10", "does not change the plan"),
        ("name,lat,lon,catch_kg,catch_t\nA,57,8,5,1", "'catch_t' does not change the plan"),
        ("name,lat,lon,Catch (kg)\nA,57,8,lots", "cannot be read as catch"),
    ],
)
def test_what_is_left_over_is_warned_of(read, content, warning):
    found = read(content)
    assert [(s.lat, abs(s.lon), s.catch, s.latest) for s in found.sites] == [(57, 8, 0, None)]
    assert warning in "\n".join(found.warnings)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,Lat,p,Lon,q\nA,57,30.5,8,12.5", r"lat: \[Lat, p\], lon: \[Lon, q\]"),
        ("name,Lat a,Lat b,Lon a,Lon b\nA,57,30.5,8,12.5", r"lat: \[Lat a, Lat b\]"),
        ("name,Lat,Lon,Kode\nA,57.5,8.5,W", r"(?s)lon: \[Lon, Kode\].*If not.*lat: Lat, lon: Lon"),
        ("name,p,q,z,Lat,Lon\nA,S,W,1,57.5,8.5", r"lat: \[Lat, p\], lon: \[Lon, q\]"),
        ("Lat,p,Lon,q\n" + "57.5,S,8.5,W\n" * 4 + "57.5,S,8.5,S", "line 6: .*marked S"),
        ("name,Position,q\nA,57.5 8.5,W", "write the letters in the cells"),
        ("name,Lat,Lon\nA,5718.20,11.98", "DDMM.mm"),
        ("name,Lat,Lon\nA,5718.20N,11.98E", "DDMM.mm"),
        ("name,Lat,Lon\nA,3512.5,139.4567", "DDMM.mm"),
        ("name,Lat,Lon\nA,5718,1130", "DDMM.mm"),
        ("name,Lat,Lon\nA,6355.1,1318.5\nB,6377.2,1320.5", "on a grid"),
        ("name,Lat,Lon\nA,5718.2,1130.5\nB,5719.2,1131.5\nC,57.3,11.5", "not all rows"),
        ("name,Lat,Lon\nA,502000.5,74000.5", "on a grid"),
        ("name,Lat,Lon\nA,146.25,-16.55", "swapped"),
        ("name,N,O\nA,57.5,8.5", "NE or NW"),
        ("name,S,V\nA,50.5,14.5", "NE or SW"),
        ("name,S,T\nA,35.15,12.55", "more than one way"),
        ("name,lat,lon,lat_wgs84,lon_wgs84\nA,57.5,8.5,57.4993,8.4987", "more than one way"),
        ('name,lat,lon,Position\nA,57.5,8.5,"57.5, 8.5"\nB,57.1,8.5,"57.6, 8.5"', "position: Pos"),
        ("name,lat,lon,WKT\nA,57.5,8.5,POINT (-8.5 57.5)", "position: WKT"),
        ("name,lat,lon,X,Y\nA,57.5,8.5,-8.5,57.5", "lat: Y, lon: X"),
        ("name,p,q\nA,18.5,162.5", "may be something else"),
        ("name,Temp,Depth\nA,18.55,162.55", "no latitude and longitude"),
        ("name,Lat,Lon,Lat dec,Lon dec\nA,57°30.000,8°15.000,57.5,8.2508", "more than one way"),
        ("name,Lat,Lon\nA,57.30.15,8.15.15", "not understood"),
        ("name,Lat,Lon\nA,57 60 30,8 15 00", "60 minutes"),
        ("name,Lat (DD.MM),Lon (DD.MM)\nA,57.75,8.25", "75 minutes"),
        ("Y_m,X_m,X_WGS84,Y_WGS84\n502000,74000,4.2,52.5", r"add\n.*lat: Y_WGS84, lon: X_WGS84.*$"),
    ],
)
def test_weak_evidence_is_asked_about(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("Lat,p,Lon,q\n33.5,S,1.25,W", "hemispheres were read from 'p' and 'q'"),
        ("p,Lat,q,Lon\nS,33.5,W,1.25", "hemispheres were read"),
        ("Lon,Lat,q,p\n1.25,33.5,W,S", "hemispheres were read"),
        ("Lat,Min,p,Lon,Min,q\n33,30,S,1,15,W", "hemispheres were read"),
        ("Lat,Lon\n-3330.00,-0115.0", "as a GPS gives them"),
        ("Lat,Lon\n-3330.0,-115.0", "as a GPS gives them"),
        ("Lat,NS,Lon,EW\n3330.0,S,115.0,W", "as a GPS gives them"),
        ("Lat (S),Lon (W)\n3330.0,115.0", "as a GPS gives them"),
        ("name,Position\nA,-3330.0 -115.0", "as a GPS gives them"),
    ],
)
def test_what_only_the_cells_show_is_read_with_a_warning(read, content, warning):
    found = read(content)
    assert (found.sites[0].lat, found.sites[0].lon) == (-33.5, -1.25)
    assert warning in found.warnings[0]


def test_either_answer_settles_a_column_of_letters(read):
    content = "name,Lat,Lon,Kode\n" + "A,57.5,0.5,E\n" * 999 + "B,57.5,0.5,W"
    with pytest.raises(InputError, match="'Kode' may give the hemisphere"):
        read(content)
    for lon, expected in [(("Lon", "Kode"), -0.5), (("Lon",), 0.5)]:
        assert read(content, columns={"lat": ("Lat",), "lon": lon}).sites[-1].lon == expected


def test_metres_on_a_grid_are_not_minutes(read):
    (site,) = read("lat,lon\n4612.5,1130.5", crs=parse_crs(3857)).sites
    assert (site.lat, site.lon) == pytest.approx((0.0414, 0.0102), abs=1e-4)


@pytest.mark.parametrize(
    "titles",
    [
        "STØRSTE_LENGDE,BREDDE,Start_LT,Start_LG,Stopp_LT,Stopp_LG",
        "LOA,Hull,Start_A,Start_B,Stopp_A,Stopp_B",
        "Skrog,Hull,Start_A,Start_B,Stopp_A,Stopp_B",
    ],
)
def test_a_question_offers_only_pairs(read, titles):
    with pytest.raises(InputError) as error:
        read(f"{titles}\n24.5,7.5,71.125,25.25,71.25,25.35")
    offered = re.findall(r"{lat: ([^_,]+)\w*, lon: ([^_,}]+)", str(error.value))
    assert set(offered) == {("Start", "Start"), ("Stopp", "Stopp")}


@pytest.mark.parametrize(
    ("titles", "rows", "name"),
    [
        ("Station,Haul no", "fixed,7 fixed,8 fixed,9", "7"),
        ("Name,Buoy", "pot,K1 pot,K2 net,K3", "K1"),
        ("Station,Gear", "A,pot A,pot A,net", "A"),
        ("Station,Sample ID", "A,1 B,2 C,3 C,4", "A"),
        ("Index No,Region Name,Main Port Name", "1,Troms,Vik 2,Agder,Nes", "Vik"),
        ("portname,country", "Vik,NO Nes,IS", "Vik"),
        ("ID,Harbour", "1,Vik 1,Nes", "Vik"),
        # Stored jobs know their sites by these.
        ("id,portname,country", "1,Vik,NO 2,Nes,IS", "1"),
        ("Port,ID", "Vik,1 Nes,2", "1"),
        ("Stations,sitenavn,name_en,No", "a,b,c,1 d,e,f,2", "1"),
        ("Port,Buoy", "Vik,K1 Nes,K2 Vik,K3", "K1"),
        ("Depth,Callsign", "5,LK1 7,LK2", "LK1"),
        ("Depth,Windows", "5,early 7,late", "early"),
        ("Depth,Buoy,Town", " ".join(f"5,K{n},T{n % 11}" for n in range(12)), "K0"),
        ("Port,Station", "Vik,A Nes,B", "A"),
        ("wmo,name_en,icao", "1,Vik,ENAA 2,Nes,ENAB", "Vik"),
        ("Town,County", "Vik,Troms Nes,Agder Bru,Oslo", "Vik"),
    ],
)
def test_the_names_tell_the_rows_apart(read, titles, rows, name):
    lines = [f"{titles},lat,lon", *(f"{row},57.5,8.5" for row in rows.split())]
    assert read("\n".join(lines)).sites[0].name == name


def test_attributes_that_contradict_their_point_are_warned_of(read):
    feature = (
        '{"type": "Feature", "geometry": {"type": "Point", "coordinates": [%s]},'
        ' "properties": {"name": "A", "Latitude": 57.5, "Longitude": 8.5}}'
    )
    assert read(feature % "8.5, 57.5").warnings == ()
    assert "attributes say 57.5, 8.5" in read(feature % "57.5, 8.5").warnings[0]


@pytest.mark.parametrize("titles", [["Station", "N", "E"], ["Station", "p", "q"]])
def test_a_sheet_of_ports_does_not_win_over_the_stations(read, titles):
    stations = [titles, ["A", 60.55, 4.61], ["B", 60.52, 4.72]]
    book = xlsx({"Stations": stations, "Ports": [["Name", "Lat", "Lon"], ["Quay", 60.4, 5.3]]})
    with pytest.raises(InputError, match=r"sheet: 'Stations'\n.*sheet: 'Ports'"):
        read(book)
    notes = []
    assert read(book, notes.append, sheet="Ports").warnings == ()
    assert notes[0].endswith("sheet 'Ports': name from 'Name', lat from 'Lat', lon from 'Lon'.")


def test_x_is_the_northing_where_the_grid_says_so(read):
    lat, lon = pyproj.Transformer.from_crs(31467, 4326).transform(5_990_000, 3_450_000)
    for row in ("5990000,3450000", "3450000,5990000"):  # only one order is in Germany
        (site,) = read(f"X,Y\n{row}", crs=parse_crs(31467)).sites
        assert (site.lat, site.lon) == pytest.approx((lat, lon), abs=1e-4)
    with pytest.raises(InputError, match=r"lat: X, lon: Y.*\n.*lat: Y, lon: X"):
        read("X,Y\n740000,480000", crs=parse_crs(2180))


def test_units_in_titles_are_applied(tmp_path):
    row = {"name": "A", "lat": 57, "lon": 8, "Hours (min)": 90, "catch_kg": 500}
    row |= {"Earliest (local)": "2027-02-13 03:00", "Latest (UTC)": "2027-02-13 04:10"}
    pd.DataFrame([row]).to_csv(path := tmp_path / "a.csv", index=False)
    job = {"vessels": VESSELS, "depart": "2027-02-13T00:00", "timezone": "Europe/Oslo"}
    for sites in (str(path), [row], pd.DataFrame([row])):
        (site,) = (area := load_area(job | {"sites": sites})).sites
        assert (site.hours, site.catch, site.extra) == (1.5, 500, {})
        assert site.latest == datetime(2027, 2, 13, 4, 10, tzinfo=UTC)
        assert area.clock.hours(site.earliest) == 3
    undated = load_area({"vessels": VESSELS, "sites": str(path)})  # opened before, so it still does
    assert undated.sites[0].catch == 500
    assert "'Latest (UTC)' does not change the plan" in undated.warnings[1]


def test_a_mapped_column_keeps_its_unit(read):
    found = read("lat,lon,Soak (min)\n57,8,45", columns={"hours": ("Soak (min)",)})
    assert found.sites[0].hours == 0.75


@pytest.mark.parametrize("seed", range(4))
def test_unrelated_columns_sheets_and_titles_never_move_a_site_in_silence(read, seed):
    draw = random.Random(seed)
    words = (
        "Direction|Dir|Side|Wind|Min|Sec|M|S|N|E|W|X|Y|Depth|Temp|Lengde|Bredde|Position|水温|Set"
    )
    kinds = [
        lambda: draw.choice("EW"),
        lambda: draw.choice("NS"),
        lambda: draw.randrange(60),
        lambda: round(draw.uniform(0, 60), 2),
        lambda: round(draw.uniform(90, 300), 1),
        lambda: draw.choice(["pot", "net", ""]),
    ]

    def unrelated():
        kind = draw.choice(kinds)
        return [draw.choice(words.split("|")), *(kind() for _ in range(4))]

    unchanged = 0
    for _ in range(100):
        clean = [
            (round(draw.uniform(-80, 80), 3), round(draw.uniform(0, 179), 3)) for _ in range(4)
        ]
        titles = draw.choice([("Lat", "Lon"), ("N", "E"), ("緯度", "経度"), ("Breite", "Länge")])
        columns = [["Name", *"ABCD"], *map(list, zip(titles, *clean, strict=True))]
        for _ in range(draw.randrange(5)):
            columns.insert(draw.randint(0, len(columns)), unrelated())
        above = [[draw.choice(["Survey 2027", "Area N", "Positions W of 8"])]] * draw.randrange(2)
        sheets = [("Sites", above + list(zip(*columns, strict=True)))]
        sheets += [("Other", list(zip(unrelated(), unrelated(), strict=True)))] * draw.randrange(2)
        try:
            found = read(xlsx(dict(draw.sample(sheets, len(sheets)))))
        except InputError:
            continue
        is_same = [(site.lat, site.lon) for site in found.sites] == clean
        assert is_same or found.warnings, sheets
        unchanged += is_same
    assert unchanged > 50  # refusing everything would not do


def test_files_that_were_once_misread(shared):
    folder = shared / "cases/reading"
    settled = {"08": {"sheet": "1"}, "09": {"columns": {"lat": ("X",), "lon": ("Y",)}}}
    settled["24"] = {"columns": {"lat": ("Y_WGS84",), "lon": ("X_WGS84",)}}
    settled["36"] = {"columns": {"lat": ("START_LT",), "lon": ("START_LG",)}}
    settled["37"] = {"columns": {"position": ("location",)}}
    for row in csv.DictReader((folder / "expected.csv").read_text("utf-8").splitlines()):
        if not row["verdict"].startswith("read"):
            continue
        path, crs = folder / row["file"], row["crs"] and parse_crs(row["crs"])
        if options := settled.get(path.name[:2], {}):
            with pytest.raises(InputError, match=r"sheet: |columns: "):
                read_site_file(path, ReadOptions(crs=crs or None))
        sites = read_site_file(path, ReadOptions(crs=crs or None, **options)).sites
        expected = [
            float(row[key] or 0) for key in ("sites", "first_lat", "first_lon", "first_catch")
        ]
        found = [len(sites), sites[0].lat, sites[0].lon, sites[0].catch]
        assert found == pytest.approx(expected, abs=1e-6), row
        # Stored jobs that map these columns know their sites by the vessel's mark.
        assert sites[0].name == ("X1" if path.name[:2] == "36" else row["first_name"])
