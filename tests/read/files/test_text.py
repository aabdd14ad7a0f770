import pytest

from fleetroute.errors import InputError
from fleetroute.read.files.text import decode_leniently, parse_encoding
from fleetroute.read.sites.site_file import ReadOptions, read_site_file


def table(names):
    return "name,lat,lon\n" + "".join(f"{name},34.5,12.5\n" for name in names.split())


@pytest.fixture
def read(tmp_path):
    def read_bytes(data, **options):
        (tmp_path / "list").write_bytes(data)
        return read_site_file(tmp_path / "list", ReadOptions(**options))

    return read_bytes


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", "Bodø"),
        ("cp1252", "Ísafjörður Þórshöfn"),
        ("cp1252", "68°30'N"),
        ("mac_roman", "Værøy Tromsø"),
        ("cp850", "Büsum Göteborg"),
        ("cp1251", "Кола"),
        ("cp1251", "МУРМАНСК"),
        ("cp866", "Териберка"),
        ("koi8_r", "Варзуга Умба"),
        ("cp949", "부산 여수"),
        ("cp949", "정점 위도 경도 통영"),
        ("shift_jis", "中ノ瀬 南の根"),
        ("cp1253", "Νάξος Χανιά"),
        ("cp1254", "Kuşadası Ayvalık"),
        ("cp1250", "Kołobrzeg Władysławowo"),
        ("gbk", "青岛 舟山 大连"),
        ("big5", "澎湖 花蓮 高雄"),
        ("cp874", "ภูเก็ต สงขลา"),
        ("cp1256", "صلالة مسقط"),
    ],
)
def test_a_short_list_is_read_in_its_code_page(page, names):
    text, (warning,) = decode_leniently(table(names).encode(page), "list")
    assert text == table(names)
    assert "not UTF-8" in warning


def test_korean_titles_do_not_become_a_hemisphere(read):
    data = "정점,위도,경도\n여수,34.7,127.8\n통영,34.8,128.4\n".encode("cp949")
    site = read(data, columns={"name": ("정점",), "lat": ("2",), "lon": ("3",)}).sites[0]
    assert (site.name, site.lat, site.lon) == ("여수", 34.7, 127.8)


def test_a_weak_guess_shows_its_rival_and_can_be_overruled(read):
    data = table("Korčula").encode("cp1250")
    assert "weak guess" in read(data).warnings[0]
    assert "weak guess" not in read(table("Териберка Мурманск").encode("cp1251")).warnings[0]
    found = read(data, encoding="Windows-1250")
    assert (found.sites[0].name, found.warnings) == ("Korčula", ())


@pytest.mark.parametrize("name", ["klingon", "zip", "rot13", "unicode_escape", "", "a\0"])
def test_what_is_no_encoding_is_refused(name):
    with pytest.raises(InputError, match="not an encoding"):
        parse_encoding(name)


GPX = '<?xml version="1.0"{}?>\n<gpx><wpt lat="58.5" lon="-160"><name>{}</name></wpt></gpx>'.format


@pytest.mark.parametrize(
    ("data", "name", "is_warned"),
    [
        (GPX("", "58° N").encode("cp1252"), "58° N", True),
        (GPX(' encoding="UTF-8"', "58° N").encode("cp1252"), "58° N", True),
        (GPX("", "Værøy 58*").encode().replace(b"*", b"\xb0"), "Værøy 58°", True),
        (GPX(' encoding="Shift_JIS"', "中ノ瀬").encode("shift_jis"), "中ノ瀬", False),
        (GPX(' encoding="ISO-8859-1"', "Bodø").encode("latin-1"), "Bodø", False),
        (GPX(' encoding="UTF-16"', "Bodø").encode("utf-16"), "Bodø", False),
    ],
)
def test_xml_is_read_whatever_it_declares(read, data, name, is_warned):
    found = read(data)
    assert (found.sites[0].name, found.sites[0].lat) == (name, 58.5)
    assert bool(found.warnings) == is_warned
