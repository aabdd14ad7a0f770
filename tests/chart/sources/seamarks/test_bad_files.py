"""A file that cannot be trusted is refused with its cause, and the cache never stands in for it."""

import bz2
import gzip
import json
import os
import random
import sys
from pathlib import Path

import osmium
import pytest

from fleetroute.chart.sources.seamarks import reduce
from fleetroute.cli import main
from fleetroute.errors import InputError
from fleetroute.read.osm import locate, osm_file
from tests.osm_files import REEF, ROCK, Osm, square, write_json, write_osmium, write_xml

AREA = """\
sites: [{name: Bank, lat: 40.06, lon: -30}]
vessels: [{name: Terna, start: [40, -30]}]
chart: {land: none, seamarks: sea.json}
"""
TIMED_OUT = "runtime error: Query timed out"
POINT = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [7, 58]}}
NODE = '<node id="1" lat="58" lon="7"><tag k="seamark:type" v="rock"/></node>'
CAUSES = {
    "": "it is empty",
    "<!DOCTYPE html>\n<html><body>504 Gateway Timeout": "a server's error page",
    '<?xml version="1.0"?>\n<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.0" "x"><html>': "error page",
    "Too Many Requests": "begins with 'Too Many Requests', not OpenStreetMap data",
    '{"error": "busy"}': "JSON with no list of `elements`",
    '{"elements": [{"type": "node"}]}': "element 1 is not as Overpass writes it",
    json.dumps({"elements": [], "remark": TIMED_OUT}): "incomplete answer",
    f"<osm>{NODE}<remark> {TIMED_OUT} </remark></osm>": "incomplete answer",
    json.dumps(POINT | {"properties": {"name": "Rock"}}): "no OpenStreetMap tags",
    '{"elements": [{"type": "count"}, {"type": "item", "id": 1}]}': "element 2 is not as",
    f"<osm>{NODE.replace('node', 'item')}</osm>": "'item' is no node, way or relation",
    '<osm><relation id="1"><member type="w" ref="1"/><tag k="natural" v="reef"/></relation>': (
        "a member is no node"
    ),
    json.dumps({"type": "FeatureCollection", "features": [POINT | {"type": "x"}]}): "not GeoJSON",
    "<svg/>": "XML of the kind 'svg'",
    "<osmChange/>": "holds changes",
    '<osm><node id="1" version="1"/><node id="1" version="2"/></osm>': "history file",
    f"<osm>\n{NODE.replace('58', '58,5')}</osm>": "line 2: is cut short or damaged",
    '<!DOCTYPE osm [<!ENTITY a "b">]><osm/>': "DOCTYPE with entities",
}


def elements():
    osm = Osm()
    osm.node((7, 58), ROCK | {"name": "Skjær", "depth": "3"})
    osm.way(square(8, 58, 1)[:4], REEF)
    return osm.sorted()


@pytest.mark.parametrize("text", CAUSES, ids=CAUSES.values())
def test_a_plan_exits_2_with_the_cause(read, monkeypatch, capsys, text):
    Path("area.yaml").write_text(AREA)
    Path("sea.json").write_text(text)
    monkeypatch.setattr(sys, "argv", ["fleetroute", "plan", "area.yaml"])
    with pytest.raises(SystemExit) as stop:
        main()
    message = " ".join(capsys.readouterr().err.split())
    assert stop.value.code == 2
    assert "sea.json" in message and CAUSES[text] in message


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress])
@pytest.mark.parametrize("write", [write_osmium, write_xml, write_json])
def test_a_cut_file_is_refused(read, write, pack):
    path = write(Path("sea.pbf"), elements())
    whole = pack(path.read_bytes())
    for size in (20, len(whole) // 2, len(whole) - 9, len(whole) - 1):
        path.write_bytes(whole[:size])
        with pytest.raises(InputError, match=r"^sea\.pbf.*cut short or damaged"):
            read(path)


def test_a_pbf_with_a_wrong_byte_is_refused_or_gives_the_same_marks(read):
    path = write_osmium(Path("sea.pbf"), elements())
    whole, shapes, chance = path.read_bytes(), read(path).marks.shapes.tolist(), random.Random(0)
    for number in range(len(whole)):
        path = Path(f"{number}.pbf")
        wrong = whole[number] ^ 1 << chance.randrange(8)
        path.write_bytes(whole[:number] + bytes([wrong]) + whole[number + 1 :])
        try:
            assert read(path).marks.shapes.tolist() == shapes, number
        except InputError as error:
            assert str(error).startswith(str(path))


def test_a_pbf_of_history_is_refused(read):
    header = osmium.io.Header()
    header.has_multiple_object_versions = True
    with pytest.raises(InputError, match="history file"):
        read(write_osmium(Path("sea.osh.pbf"), elements(), header))


@pytest.mark.parametrize(
    ("module", "limit"),
    [(locate, "MAX_OSM_OBJECTS"), (locate, "MAX_OSM_POINTS"), (osm_file, "MAX_OSM_JSON_BYTES")],
)
def test_a_file_past_a_limit_is_refused(read, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 1)
    with pytest.raises(InputError, match="past the limit"):
        read(write_json(Path("sea.json"), elements()))


def test_the_cache_gives_all_that_the_file_did(read, monkeypatch):
    head = '<meta osm_base="2027-03-04"/><bounds minlat="57" minlon="4" maxlat="61" maxlon="9"/>'
    path = write_xml(Path("sea.osm"), elements(), head)
    first = read(path)
    monkeypatch.delattr(reduce, "open_osm")
    assert repr(read(path)) == repr(first)
    assert read(path.resolve()).warnings == (f"{Path.cwd()}{os.sep}{first.warnings[0]}",)


def test_a_changed_file_is_read_again_though_its_size_and_date_are_the_same(read):
    path = write_json(Path("sea.json"), elements())
    before = path.stat()
    assert read(path).marks.shapes[0].x == 7
    Path("new").write_text(path.read_text().replace('"lon": 7', '"lon": 6'))
    os.utime("new", ns=(before.st_atime_ns, before.st_mtime_ns))
    Path("new").replace(path)
    assert read(path).marks.shapes[0].x == 6
    path.unlink()
    with pytest.raises(InputError, match="no such file"):
        read(path)


@pytest.mark.parametrize("damage", [lambda data: data[:-9], lambda data: data[:-1] + b"?"])
def test_a_damaged_cache_is_made_again(read, damage):
    path = write_json(Path("sea.json"), elements())
    first = read(path)
    (kept,) = Path("cache").rglob("*.tile")
    whole = kept.read_bytes()
    kept.write_bytes(damage(whole))
    assert (repr(read(path)), kept.read_bytes()) == (repr(first), whole)
