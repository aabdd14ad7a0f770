import zipfile
from datetime import date, datetime

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fleetroute.errors import InputError
from fleetroute.read.area import load_area
from fleetroute.read.sites.conventions import settled
from fleetroute.read.sites.records import Record
from fleetroute.read.sites.site_file import ReadOptions, read_site_file
from fleetroute.read.sites.site_list import read_sites

VESSELS = [{"name": "V", "start": [57, 7]}]


@pytest.fixture
def write(tmp_path):
    def write_column(title, cells, lat="57.1"):
        rows = "".join(f"S{n};{lat};7;{cell}\n" for n, cell in enumerate(cells))
        (tmp_path / "a.csv").write_text(f"name;lat;lon;{title}\n{rows}", encoding="utf-8")
        return tmp_path / "a.csv"

    return write_column


@pytest.mark.parametrize(
    ("title", "cells", "order", "day"),
    [
        ("earliest", ["01/02/2027", "13/02/2027"], None, "2027-02-01"),
        ("earliest", ["1/2/27 6:30 AM", "2/13/27 6:30 PM"], None, "2027-01-02"),
        ("earliest;latest", ["01.02.2027;13.02.2027"], None, "2027-02-01"),
        ("earliest;surveyed", ["01/02/2027;30/06/2026"], None, "2027-02-01"),
        ("earliest", ["02/02/2027"], None, "2027-02-02"),
        ("earliest", ["01/02/2027"], "mdy", "2027-01-02"),
        ("earliest", ["27/02/13"], "ymd", "2027-02-13"),
        ("earliest", ["27-Feb-13"], "ymd", "2027-02-13"),
        ("earliest", ["2027-02-01"], "mdy", "2027-02-01"),
    ],
)
def test_the_list_settles_day_and_month(write, title, cells, order, day):
    found = read_site_file(write(title, cells), ReadOptions(date_order=order))
    assert f"{found.sites[0].earliest:%Y-%m-%d}" == day


@pytest.mark.parametrize(
    ("cells", "order", "message"),
    [
        (["01/02/2027"], None, "line 2.*\n.*date_order: dmy  # 1 February.*\n.*mdy  # 2 January"),
        (["27/02/13"], None, "date_order: ymd  # 13 February 2027"),
        (["13/02/2027", "02/14/2027"], None, "line 3.*another order.*line 2"),
        (["13/02/2027"], "mdy", "line 2.*does not fit `date_order: mdy`"),
        (["13/02/2027", "30/02/2027"], None, "line 3.*not on the calendar"),
    ],
)
def test_dates_that_stay_open_are_refused(write, cells, order, message):
    with pytest.raises(InputError, match=message):
        read_site_file(write("latest", cells), ReadOptions(date_order=order))


@settings(derandomize=True, deadline=None)
@given(
    st.lists(st.dates(date(2020, 1, 1), date(2060, 1, 1)), min_size=1, max_size=4),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%y", "%y/%m/%d", "%d-%b-%y"]),
)
def test_dates_are_read_rightly_or_asked_about(days, form):
    rows = [Record("", {"lat": "1", "lon": "2", "earliest": day.strftime(form)}) for day in days]
    try:
        sites = read_sites(settled(rows, is_file=True), place="").sites
    except InputError as error:
        assert "date_order" in str(error)
    else:
        assert [site.earliest.date() for site in sites] == days


@pytest.mark.parametrize(
    ("zone", "day", "hours"),
    [
        ("Europe/Oslo", "2027-02-13", 24),
        ("Europe/Oslo", "2027-03-28", 23),
        ("America/Santiago", "2027-09-05", 23),  # it has no midnight
        ("America/Santiago", "2027-04-03", 25),  # its last hour comes twice
    ],
)
def test_a_date_alone_is_the_whole_local_day(zone, day, hours):
    site = {"name": "A", "lat": 57, "lon": 7, "earliest": day, "latest": day}
    job = {"sites": [site], "vessels": VESSELS, "timezone": zone, "depart": "2027-01-01T00:00"}
    area = load_area(job)
    opens, closes = map(area.clock.hours, (area.sites[0].earliest, area.sites[0].latest))
    assert closes - opens == pytest.approx(hours - 1 / 3600)
    assert area.warnings == ()


def workbook(path, code, catch):
    """One site, whose earliest and latest are the midnights of 13 and 14 February 2027."""
    titles = "".join(
        f'<c r="{column}1" t="inlineStr"><is><t>{title}</t></is></c>'
        for column, title in zip(
            "ABCDEF", ["name", "lat", "lon", "catch", "earliest", "latest"], strict=True
        )
    )
    cells = "".join(
        f'<c r="{column}2" s="{int(column > "D")}"><v>{value}</v></c>'
        for column, value in zip("ABCDEF", [1, 57.1, 7.2, catch, 46431, 46432], strict=True)
    )
    link = '<Relationships><Relationship Id="a" Type="{}" Target="{}"/></Relationships>'.format
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    parts = {
        "_rels/.rels": link(f"{kinds}/officeDocument", "xl/workbook.xml"),
        "xl/_rels/workbook.xml.rels": link(f"{kinds}/worksheet", "worksheets/s.xml"),
        "xl/workbook.xml": f'<workbook xmlns:r="{kinds}"><sheets><sheet name="S" r:id="a"/>'
        "</sheets></workbook>",
        "xl/styles.xml": f'<styleSheet><numFmts><numFmt numFmtId="164" formatCode="{code}"/>'
        '</numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs></styleSheet>',
        "xl/worksheets/s.xml": f'<worksheet><sheetData><row r="1">{titles}</row>'
        f'<row r="2">{cells}</row></sheetData></worksheet>',
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize(
    ("code", "latest"),
    [("dd/mm/yyyy hh:mm", "2027-02-14 00:00:00"), ("[$-th-TH]dd/mm/yyyy", "2027-02-14 23:59:59")],
)
def test_the_format_tells_midnight_from_a_whole_day(tmp_path, code, latest):
    found = read_site_file(workbook(tmp_path / "a.xlsx", code, 1.643))
    (site,) = found.sites
    assert (site.earliest, str(site.latest)) == (datetime(2027, 2, 13), latest)
    assert (site.catch, found.warnings) == (1.643, ())


@pytest.mark.parametrize(
    ("cells", "lat", "catch", "warning"),
    [
        (["1.200", "850", "2,5"], "57,1", 1200, "thousands mark"),
        (["1.200", "850"], "57,1", 1200, "thousands mark"),
        (["1.643", "850"], "57.1", 1.643, "decimal point"),
        (["1.200", "2.5", "2,5"], "57.1", 1.2, "decimal point"),
        (["1.643", "0.850"], "57.1", 1.643, ""),
        (["1,643", "0,850"], "57,1", 1.643, ""),
        (["1,200", "850.5"], "57.1", 1200, ""),
        *[
            ([cell], "57.1", 1200.5, "")
            for cell in ["1,200.5", "1.200,5", "1 200,5", "1\u202f200.5", "1'200.5", "１２００．５"]
        ],
        (["1.200.000"], "57.1", 1_200_000, ""),
    ],
)
def test_the_list_settles_the_mark_in_a_catch(write, cells, lat, catch, warning):
    found = read_site_file(write("catch", cells, lat))
    assert found.sites[0].catch == catch
    assert [warning in each for each in found.warnings] == [True] * bool(warning)


@pytest.mark.parametrize(
    "cell", ["1,200", "１，２００", "1,20.5", "1.200.5", "12 00", "1 200,000,5"]
)
def test_a_catch_with_two_readings_or_none_is_refused(write, cell):
    with pytest.raises(InputError, match="line 2: catch"):
        read_site_file(write("catch", [cell]))


def test_a_number_in_a_data_frame_is_not_doubted():
    frame = pd.DataFrame({"name": ["A"], "lat": [57.1], "lon": [7.2], "catch": [1.643]})
    assert load_area({"sites": frame, "vessels": VESSELS}).warnings == ()


@pytest.mark.parametrize(
    ("cells", "is_warned"),
    [(["1030", "6"], True), (["630", "1800"], True), (["10.30"], True), (["600", "24"], False)],
)
def test_hours_that_look_like_a_clock_are_kept_with_a_warning(write, cells, is_warned):
    found = read_site_file(write("earliest", cells))
    assert found.sites[0].earliest == float(cells[0])
    assert any("times of day" in each for each in found.warnings) == is_warned


def test_a_departure_that_looks_like_a_clock_is_warned_of(write):
    vessels = [VESSELS[0] | {"depart": 1030}]
    assert "1030" in load_area({"sites": write("gear", ["net"]), "vessels": vessels}).warnings[0]


def test_the_area_file_takes_the_keys(write):
    sites = {"file": write("latest", ["01/02/2027"]), "date_order": "MDY", "encoding": "utf-8"}
    area = load_area({"sites": sites, "vessels": VESSELS, "depart": "2027-01-01T00:00"})
    assert area.sites[0].latest.date() == date(2027, 1, 2)


def test_an_empty_list_of_ports_is_called_that(write):
    sites = [{"name": "A", "lat": 57, "lon": 7}]
    with pytest.raises(InputError, match="there are no ports"):
        load_area({"sites": sites, "vessels": VESSELS, "ports": write("hours", [])})


def test_full_width_digits_are_read_in_a_position(write):
    assert read_site_file(write("hours", ["２"], "５７．５")).sites[0].lat == 57.5
