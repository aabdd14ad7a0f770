"""Tells the form of a file by its content, and opens it."""

import re
from pathlib import Path

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.limits import MAX_OSM_JSON_BYTES
from fleetroute.read.files.text import text_start
from fleetroute.read.files.vector import read_layers
from fleetroute.read.files.vector.feature import FeatureLayer, Scope
from fleetroute.read.files.vector.gml import GML_MARK
from fleetroute.read.files.vector.text_formats import text_layer
from fleetroute.read.osm.elements import Scanner, change_file, damaged, not_osm
from fleetroute.read.osm.packing import unpacked
from fleetroute.read.osm.text_forms import XmlScanner, json_scanner

_HEAD_BYTES = 65_536
_XML_ROOT = re.compile(rb"<(?:!DOCTYPE\s+)?(?:[\w.-]+:)?([A-Za-z_][\w.-]*)", re.IGNORECASE)
_XML_COMMENT = re.compile(rb"<!--.*?(?:-->|\Z)", re.DOTALL)
_HTML_ROOTS = ("html", "head", "body", "title", "h1", "p", "div", "meta")
_SHAPE_ROOTS = ("kml", "Document", "Folder", "gpx")
_SHAPE_MARKS = (b"SQLite format", b"fgb\3", b"\0\0\x27\x0a", b"PK\3\4")
_PBF_MARK = b"\n\tOSMHeader"  # after the length of the first label
_SCOPE = Scope(needs_properties=True)


def open_osm(path: Path) -> Scanner | list[FeatureLayer]:
    """A scanner of nodes, ways and relations, or else the layers of a vector file."""
    place = str(path)
    if path.is_dir():
        return read_layers(path, _SCOPE)
    with unpacked(path) as stream:
        head, is_packed = stream.content.read(_HEAD_BYTES), stream.is_packed
    if head[4:].startswith(_PBF_MARK):
        from fleetroute.read.osm.pbf import PbfScanner  # osmium is slow to import

        return PbfScanner(path)
    if head.startswith(_SHAPE_MARKS):
        return _layers(path, is_packed)
    start = text_start(head)
    if start.startswith(b"{"):
        return _open_json(path)
    if start.startswith(b"<"):
        return _open_xml(path, start, is_packed)
    if not start:
        raise damaged(place, "it is empty")
    raise not_osm(
        place, f"something that begins with {quoted(start[:30].decode(errors='replace'))}"
    )


def _open_xml(path: Path, start: bytes, is_packed: bool) -> Scanner | list[FeatureLayer]:
    found = _XML_ROOT.search(_XML_COMMENT.sub(b"", start))
    if not found:
        raise damaged(str(path), "its XML has no element")
    if (root := found[1].decode()) == "osm":
        return XmlScanner(path)
    if root in _SHAPE_ROOTS or GML_MARK in start:
        return _layers(path, is_packed)
    if root in ("osmChange", "osmAugmentedDiff"):
        raise change_file(str(path))
    if root.lower() in _HTML_ROOTS:
        raise not_osm(str(path), "a web page (HTML), such as a server's error page")
    raise not_osm(str(path), f"XML of the kind {quoted(root)}")


def _open_json(path: Path) -> Scanner | list[FeatureLayer]:
    with unpacked(path) as stream:
        data = stream.content.read(MAX_OSM_JSON_BYTES + 1)
    if len(data) > MAX_OSM_JSON_BYTES:
        raise InputError(
            f"{path}: is past the limit of {MAX_OSM_JSON_BYTES / 1e6:g} MB of JSON. "
            "Give a smaller area, or an .osm.pbf extract, which may be of any size."
        )
    # Not through GDAL, which would pass over a damaged feature in silence.
    return json_scanner(data, str(path)) or [text_layer(data, str(path))]


def _layers(path: Path, is_packed: bool) -> list[FeatureLayer]:
    if is_packed:
        raise InputError(f"{path}: is a packed file of shapes, which is not read. Unpack it.")
    return read_layers(path, _SCOPE)
