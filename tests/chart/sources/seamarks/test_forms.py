"""The same data gives the same marks in every form."""

import bz2
import gzip
import json
import random
import subprocess
import zipfile
from datetime import date
from pathlib import Path

import geopandas
import osmium
import pytest
import shapely
from shapely import LineString, Point, Polygon

from fleetroute.read.osm import pbf, text_forms
from tests.osm_files import LANE, REEF, ROCK, Osm, square, write_json, write_osmium, write_xml

NAME = 'Skjær "<b>" \\ 礁'
WRECK = {"seamark:type": "wreck", "seamark:wreck:category": "non-dangerous", "depth": "3,5"}
FARM = {"seamark:type": "marine_farm"}
CANAL = {"waterway": "canal", "CEMT": "Va"}
WESTWARD = [(9.0, 57.0), (8.5, 57.25), (8.0, 57.0)]
ATOLL, LAGOON = square(-30, -20, 1), square(-29.75, -19.75, 0.5)
# The tags and shape of each thing that counts, then its type, name, depth and harmlessness.
THINGS = [
    (ROCK | {"name": NAME}, Point(7.1234567, 58.7654321), ("rock", NAME, "nan", False)),
    (WRECK, Point(-0.5, -0.25), ("wreck", "", "3.5", True)),
    ({"generator:source": "wind;solar"}, Point(3, 54), ("wind turbine", "", "nan", False)),
    (FARM, Polygon(square(5, 60, 0.25)), ("marine farm", "", "nan", False)),
    (LANE, LineString(WESTWARD), ("traffic lane", "", "nan", False)),
    (CANAL, LineString([(9, 54), (10, 54.5)]), ("fairway", "", "nan", False)),
    (REEF, Polygon(ATOLL, [LAGOON]), ("reef", "", "nan", False)),
]


def sea(**ids):
    osm = Osm(**ids)
    for tags, shape, _ in THINGS[:-1]:
        points = list(getattr(shape, "exterior", shape).coords)
        osm.way(points, tags) if points[1:] else osm.node(points[0], tags)
    halves = [osm.way(ATOLL[:3]), osm.way(ATOLL[:1:-1])]
    osm.relation(REEF | {"type": "multipolygon"}, outer=halves, inner=[osm.way(LAGOON)])
    osm.node((7, 58), {"natural": "tree"})
    osm.way(square(7, 59, 0.5), {"building": "yes"})
    osm.way([(9, 54), (9, 55)], {"waterway": "river"})
    return osm


def rows(marks):
    """A line keeps its direction."""
    return sorted(
        (
            (type, name, str(depth_m), bool(is_harmless)),
            shapely.to_wkt(shape.normalize() if shape.area else shape, 7),
        )
        for shape, type, name, depth_m, is_harmless in marks
    )


def check(file):
    assert rows(zip(*file.marks, strict=True)) == rows((shape, *row) for _, shape, row in THINGS)
    assert file.warnings == ()


WRITERS = {
    "sea.osm.pbf": write_osmium,
    "sea.osm": write_osmium,
    "sea.xml": write_xml,
    "sea.json": write_json,
}


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("ids", [{}, {"first_id": -1, "id_step": -1}, {"id_step": 10**8}], ids=str)
def test_any_ids_in_any_order(read, name, ids):
    elements = sea(**ids).sorted()
    check(read(WRITERS[name](Path(name), elements)))
    random.Random(0).shuffle(elements)
    check(read(WRITERS[name](Path(f"shuffled-{name}"), elements)))


@pytest.mark.parametrize("write", [write_json, write_xml])
def test_out_geom_alone_and_with_a_second_copy(read, write):
    check(read(write(Path("geom"), sea().with_geometry())))
    bare = [each | {"tags": {}} for each in sea().sorted()]
    check(read(write(Path("twice"), bare + sea().with_geometry())))


def zipped(content):
    with zipfile.ZipFile("packed.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data/sea.osm", content)
        archive.writestr("__MACOSX/._sea.osm", "")
        archive.writestr("README.txt", "")
    return Path("packed.zip").read_bytes()


@pytest.mark.parametrize("name", ["sea.osm.pbf", "sea.osm", "sea.json"])
@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, zipped])
def test_packed_under_any_name(read, name, pack):
    Path("data").write_bytes(pack(WRITERS[name](Path(name), sea().sorted()).read_bytes()))
    check(read(Path("data")))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("write", [write_json, write_xml])
def test_as_windows_saves_it(read, write, encoding):
    path = write(Path("sea"), sea().sorted())
    path.write_text(path.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    check(read(path))


@pytest.mark.parametrize("is_sorted", [True, False])
def test_a_file_that_is_read_in_many_parts(read, monkeypatch, is_sorted):
    monkeypatch.setattr(pbf, "BATCH_BYTES", 1)
    monkeypatch.setattr(pbf, "PAGES_IN_FILTER", 2)
    monkeypatch.setattr(text_forms, "CHUNK_BYTES", 7)
    elements, header = sea(id_step=10**7).sorted(), osmium.io.Header()
    if is_sorted:
        header.set("sorting", "Type_then_ID")
    else:
        random.Random(1).shuffle(elements)
    start = write_osmium(Path("part.pbf"), [], header).read_bytes()
    blocks = [
        write_osmium(Path("part.pbf"), elements[n : n + 4], header).read_bytes()[len(start) :]
        for n in range(0, len(elements), 4)
    ]
    Path("sea.pbf").write_bytes(start + b"".join(blocks))
    check(read(Path("sea.pbf")))
    check(read(write_xml(Path("sea.osm"), elements)))


def test_what_josm_has_deleted_is_left_out(read):
    gone = Osm(first_id=999).node((1, 1), ROCK) | {"action": "delete"}
    check(read(write_xml(Path("sea.osm"), [*sea().sorted(), gone])))


def other_tags(tags):
    pairs = ([json.dumps(text, ensure_ascii=False) for text in tag] for tag in tags.items())
    return {"other_tags": ",".join(map("=>".join, pairs))}


def write_features(path, fields, things=THINGS):
    shapes = [shape for _, shape, _ in things]
    frame = geopandas.GeoDataFrame([fields(tags) for tags, *_ in things], geometry=shapes, crs=4326)
    frame.to_file(path)
    return path


@pytest.mark.parametrize("name", ["sea.geojson", "sea.gpkg", "sea.fgb"])
@pytest.mark.parametrize(
    "fields",
    [
        dict,
        other_tags,
        lambda tags: {key.replace(":", "_").upper(): value for key, value in tags.items()},
        lambda tags: {"tags": json.dumps(tags)},
    ],
    ids=["fields", "other_tags", "laundered", "nested"],
)
def test_a_vector_file(read, name, fields):
    check(read(write_features(Path(name), fields)))


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
def test_a_shapefile_on_a_map_grid_with_short_field_names(read):
    frame = geopandas.GeoDataFrame([WRECK], geometry=[Point(7, 58)], crs=4326)
    frame.to_crs(25832).to_file("sea.shp")
    marks = zip(*read(Path("sea.shp")).marks, strict=True)
    assert rows(marks) == [(("wreck", "", "3.5", True), "POINT (7 58)")]


@pytest.mark.filterwarnings("ignore:Value .* has been truncated")
def test_tags_that_a_shapefile_has_cut_short_get_a_warning(read):
    things = [({"note": "x" * 240} | ROCK, Point(7, 58), None)]
    path = write_features(Path("sea.shp"), lambda tags: {"other_tags": ""}, things)
    assert read(path).warnings == ()
    text = other_tags(things[0][0])["other_tags"][:254]
    (warning,) = read(write_features(path, lambda tags: {"other_tags": text}, things)).warnings
    assert warning.startswith("sea.shp: the tags are cut short in 1 of its features")


def test_as_osmium_exports_it(read, program):
    write_osmium(Path("sea.pbf"), sea().sorted())
    Path("rules.json").write_text('{"linear_tags": ["waterway", "seamark:type=separation_lane"]}')
    command = [program("osmium"), "export", "sea.pbf", "-c", "rules.json", "-o", "sea.geojson"]
    subprocess.run(command, check=True)
    assert rows(zip(*read(Path("sea.geojson")).marks, strict=True)) == rows(
        (shape, *row) for _, shape, row in THINGS
    )


def test_the_date_and_the_area_that_a_file_states(read):
    moment, header = "2027-03-04T05:06:07Z", osmium.io.Header()
    header.set("osmosis_replication_timestamp", moment)
    header.add_box(osmium.osm.Box(osmium.osm.Location(4, 57), osmium.osm.Location(9, 61)))
    bounds = {"minlat": 57, "minlon": 4, "maxlat": 61, "maxlon": 9}
    head = f'<meta osm_base="{moment}"/><bounds minlat="57" minlon="4" maxlat="61" maxlon="9"/>'
    for path in (
        write_osmium(Path("sea.pbf"), [], header),
        write_xml(Path("sea.osm"), [], head),
        write_json(Path("sea.json"), [], bounds=bounds, osm3s={"timestamp_osm_base": moment}),
    ):
        assert (read(path).dated, read(path).boxes.tolist()) == (date(2027, 3, 4), [[4, 57, 9, 61]])


def test_a_stated_area_across_the_antimeridian_and_the_date_of_the_newest_object(read):
    rock = Osm().node((179, -17), ROCK) | {"timestamp": "2021-05-06T00:00:00Z"}
    bounds = {"minlat": -20, "minlon": 177, "maxlat": -15, "maxlon": -178}
    file = read(write_json(Path("fiji.json"), [rock], bounds=bounds))
    assert file.boxes.tolist() == [[-180, -20, -178, -15], [177, -20, 180, -15]]
    assert file.dated == date(2021, 5, 6)


@pytest.mark.parametrize(
    ("name", "type", "count"),
    [
        ("world_marks.osm.pbf", "rock", 24_913),
        ("world_lanes.geojson", "traffic lane", 910),
        ("world_zones.geojson", "separation zone", 33),
    ],
)
def test_the_world_files(read, shared, name, type, count):
    file = read(shared / "cases/seamarks" / name)
    assert (file.marks.type.tolist().count(type), file.warnings) == (count, ())
