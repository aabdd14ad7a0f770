import pytest
from hypothesis import given
from hypothesis import strategies as st

from fleetroute.errors import InputError
from fleetroute.read.files.text import read_text
from fleetroute.read.sites.records import Record
from fleetroute.read.sites.site import Site
from fleetroute.read.sites.site_file import read_site_file
from fleetroute.read.sites.site_list import read_sites

PLAIN = "name,lat,lon,gear\nVærøy,67.6,-12.7,line\n"


@pytest.fixture
def read(tmp_path):
    def read_file(content):
        path = tmp_path / "sites.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_site_file(path)

    return read_file


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-32"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", ",\r\n"),
        PLAIN.replace(",", " , "),
        PLAIN.replace(",", ";").replace(".", ","),
        "sep=;\n" + PLAIN.replace(",", ";"),
        f"\n,,,\n{PLAIN},,,\n",
        'gear,Longitude,LATITUDE,Name\nline,"-12,7","67,6","Værøy"',
    ],
)
def test_ways_of_saving_one_list(read, content):
    site = Site(name="Værøy", lat=67.6, lon=-12.7, extra={"gear": "line"})
    assert read(content) == ((site,), ())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        ("name,lat,lon\n", "there are no sites"),
        ("Bank,68.1,14.7\n", "line 1: .*\n.*lat: 2, lon: 3.*\n.*lat: 3, lon: 2"),
        ("lat,lon,lat\n1,2,3\n", "line 1: .*\n.*lat: 1, lon: lon.*\n.*lat: 3,"),
        ("lat,lon,Latitude\n1,2,3\n", "more than one way"),
        ("lat,lon,catch\n1,2,3 t\n", "line 2: catch '3 t' is not a number"),
        (PLAIN + "Bank,68,1,14,7,net\n", "line 3: the row has 6 cells"),
        (PLAIN + "Bank,68,1,14,\n", "line 3: the row has 5 cells"),
        (PLAIN + "Bank,68.1\n", "line 3: longitude is empty"),
        (PLAIN + 'Bank,1,2,"net\nDeep,3,4,net\n', "line 3: .*quotation marks"),
        (PLAIN + '"Two\nlines",1,2\nA,95,2\nB,1,x\n', "line 5: latitude 95.*\n.*line 6: longitude"),
        (PLAIN.encode() + PLAIN.encode("cp1252"), "line 4: this is not UTF-8"),
        (b"PK\x03\x04\x00\x00", "damaged"),
    ],
)
def test_bad_lists_are_refused_with_their_line(read, content, message):
    with pytest.raises(InputError, match=f"sites.csv.*{message}"):
        read(content)


def test_nothing_is_skipped_or_renamed_silently(read):
    sites, warnings = read("name,lat,lon\nA,1,1\nA,2,2\nA (2),3,3\nTotal,,\n,4,4\n")
    assert [site.name for site in sites] == ["A", "A (3)", "A (2)", "Site 4"]
    skipped, made_up, numbered = warnings
    assert "line 5" in skipped and "'Site 4'" in made_up and "'A (3)'" in numbered


def test_a_row_of_totals_is_pointed_out(read):
    (warning,) = read(PLAIN + "Total,67.6,-12.7\n").warnings
    assert "'Total', was read as a site" in warning


@given(st.lists(st.sampled_from(["", "A", "A (2)", "Site 2", "Site 2 (2)"]), min_size=1))
def test_names_end_distinct_and_first_users_keep_theirs(names):
    records = [Record("", {"name": name, "lat": "1", "lon": "2"}) for name in names]
    result = [site.name for site in read_sites(records, place="").sites]
    assert len(set(result)) == len(names)
    assert all(result[names.index(name)] == name for name in names if name)


def test_a_file_past_the_limit_is_refused(tmp_path):
    (tmp_path / "big").write_text("x" * 11)
    assert read_text(tmp_path / "big", max_bytes=11) == "x" * 11
    with pytest.raises(InputError, match="past the limit"):
        read_text(tmp_path / "big", max_bytes=10)
