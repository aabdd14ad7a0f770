"""OSM XML as a stream, and the JSON of Overpass and of the OpenStreetMap API, read whole.

pyosmium passes over what JOSM and Overpass add: deletions, the positions of members, and remarks.
"""

import json
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.parsers import expat

from fleetroute.common.messages import quoted
from fleetroute.common.progress import Update
from fleetroute.errors import InputError
from fleetroute.limits import MAX_XML_DEPTH, MAX_XML_ELEMENTS
from fleetroute.read.files.text import decode_leniently
from fleetroute.read.files.xml import safe_parser
from fleetroute.read.osm.elements import (
    KINDS,
    NOWHERE,
    Box,
    Element,
    Header,
    LonLat,
    Wanted,
    change_file,
    damaged,
    day,
    history_file,
    not_osm,
)
from fleetroute.read.osm.packing import unpacked

CHUNK_BYTES = 1_000_000
_LONGEST_TOKEN_BYTES = 10_000_000  # the parser holds a tag or a comment whole
_LONGEST_REMARK = 10_000
_OTHER_KINDS = ("area", "count", "changeset")  # which have tags, but are not on the map

Attributes = dict[str, str]
Children = list[tuple[str, Attributes]]  # at any depth, in the order of the file
Test = Callable[[str, Attributes, dict[str, str]], bool]  # of an object's kind, attributes and tags


class XmlScanner:
    def __init__(self, path: Path) -> None:
        self.header = Header()
        self._path = path

    def tagged(self, wanted: Wanted, update: Update) -> Iterator[Element]:
        return self._scan(lambda _, __, tags: bool(tags) and wanted.keeps(tags), update)

    def with_ids(self, kind: str, ids: Collection[int], update: Update) -> Iterator[Element]:
        return self._scan(lambda own, found, _: own == kind and int(found["id"]) in ids, update)

    def _scan(self, test: Test, update: Update) -> Iterator[Element]:
        parser = _Parser(str(self._path), test)
        with unpacked(self._path) as stream:
            chunk = stream.content.read(CHUNK_BYTES).lstrip()
            while chunk:
                yield from parser.feed(chunk)
                update(stream.share_read, "")
                chunk = stream.content.read(CHUNK_BYTES)
        yield from parser.feed(b"")
        self.header = parser.header


class _Parser:
    def __init__(self, place: str, test: Test) -> None:
        self.header = Header()
        self._file_place, self._test = place, test
        self._found: list[Element] = []
        self._depth = self._fed_bytes = 0
        self._kind = self._remark = ""
        self._attributes: Attributes = {}
        self._tags: dict[str, str] = {}
        self._children: Children = []
        self._expat = safe_parser(place)
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = self._end

    @property
    def _place(self) -> str:
        return f"{self._file_place}, line {self._expat.CurrentLineNumber}"

    def feed(self, chunk: bytes) -> list[Element]:
        """The elements that end in this chunk and pass the test. An empty chunk ends the file."""
        if self._fed_bytes - self._expat.CurrentByteIndex > _LONGEST_TOKEN_BYTES:
            raise damaged(self._place, "a tag does not end")
        self._fed_bytes += len(chunk)
        self._found = []
        try:
            self._expat.Parse(chunk, not chunk)
        except expat.ExpatError as error:
            raise damaged(self._place, f"XML: {expat.ErrorString(error.code)}") from None
        except InputError:
            raise
        except KeyError as error:
            raise damaged(self._place, f"the attribute {error} is missing") from None
        except (LookupError, ValueError) as error:
            raise damaged(self._place, str(error)[:100]) from None
        return self._found

    def _start(self, name: str, attributes: Attributes) -> None:
        self._depth += 1
        if self._depth == 2:
            self._open(name, attributes)
        elif (
            self._depth > MAX_XML_DEPTH or len(self._children) + len(self._tags) > MAX_XML_ELEMENTS
        ):
            raise damaged(self._place, "an object is too deep or too long")
        elif name == "tag":
            self._tags[attributes["k"]] = attributes.get("v", "")
        else:
            self._children.append((name, attributes))

    def _open(self, name: str, attributes: Attributes) -> None:
        before = self._attributes
        is_repeat = name == self._kind and attributes.get("id") == before.get("id")
        if is_repeat and len({attributes.get("version"), before.get("version")} - {None}) > 1:
            raise history_file(self._place)
        self._kind, self._attributes, self._tags, self._children = name, attributes, {}, []
        if name not in KINDS:
            self._read_header(name, attributes)

    def _read_header(self, name: str, attributes: Attributes) -> None:
        if name == "bounds":
            self.header.boxes.append(_box(attributes))
        elif name == "bound" and "box" in attributes:  # as Osmosis used to write it
            south, west, north, east = map(float, attributes["box"].split(","))
            self.header.boxes.append((west, south, east, north))
        elif name == "meta":
            self.header.dated = day(attributes.get("osm_base"))
        elif name == "remark":
            self._expat.CharacterDataHandler = self._add_to_remark
        elif name == "action":
            raise change_file(self._place)

    def _add_to_remark(self, text: str) -> None:
        self._remark = (self._remark + text)[:_LONGEST_REMARK]

    def _end(self, name: str) -> None:
        self._depth -= 1
        if self._depth != 1:
            return
        if name == "remark":
            _check_remark(self._remark, self._place)
            self._remark, self._expat.CharacterDataHandler = "", None
        elif self._tags and name not in KINDS and name not in _OTHER_KINDS:
            raise damaged(self._place, f"{quoted(name)} is no node, way or relation")
        elif (
            name in KINDS
            and self._test(name, self._attributes, self._tags)
            and not _is_deleted(self._attributes)
        ):
            self._found.append(_xml_element(name, self._attributes, self._tags, self._children))


def _is_deleted(attributes: Attributes) -> bool:
    return attributes.get("action") == "delete" or attributes.get("visible") == "false"


def _xml_element(
    kind: str, attributes: Attributes, tags: dict[str, str], children: Children
) -> Element:
    element = Element(kind, int(attributes["id"]), tags, dated=day(attributes.get("timestamp")))
    if kind == "node":
        element.positions.append(_position(attributes))
    for name, child in children:
        if name == "member":
            if child["type"] not in KINDS:
                raise ValueError("a member is no node, way or relation")
            member = Element(child["type"], int(child["ref"]), role=child.get("role", ""))
            member.positions += [_position(child)] if member.kind == "node" else []
            element.members.append(member)
        elif name == "nd":
            way = element.members[-1] if element.members else element
            way.positions.append(_position(child))
            way.refs += [int(child["ref"])] if "ref" in child else []
        elif name in ("center", "bounds"):
            element.centre = _position(child) if name == "center" else _middle(child)
    return element


@dataclass
class JsonScanner:
    header: Header
    elements: list[Element]

    def tagged(self, wanted: Wanted, update: Update) -> Iterator[Element]:
        return (element for element in self.elements if wanted.keeps(element.tags))

    def with_ids(self, kind: str, ids: Collection[int], update: Update) -> Iterator[Element]:
        return (e for e in self.elements if e.kind == kind and e.id in ids)


def json_scanner(data: bytes, place: str) -> JsonScanner | None:
    """None for JSON that may hold shapes."""
    text, warnings = decode_leniently(data, place)
    try:
        root = json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        raise damaged(f"{place}, line {error.lineno}", f"JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise damaged(place, "its values are too deep or too long") from None
    _check_remark(str(root.get("remark", "")), place)
    if "elements" not in root and ("type" in root or "features" in root):
        return None
    if not isinstance(items := root.get("elements"), list):
        raise not_osm(place, "JSON with no list of `elements`")
    elements, part = [], "its header"
    try:
        header = _json_header(root, warnings)
        for number, item in enumerate(items, 1):
            part = f"element {number}"
            if item["type"] not in _OTHER_KINDS and item.get("visible") is not False:
                elements.append(_json_element(item, item["id"]))
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        raise damaged(place, f"{part} is not as Overpass writes it") from None
    return JsonScanner(header, elements)


def _json_header(root: dict[str, Any], warnings: list[str]) -> Header:
    bounds = root.get("bounds") or []
    boxes = [_box(each) for each in (bounds if isinstance(bounds, list) else [bounds])]
    return Header(boxes, day((root.get("osm3s") or {}).get("timestamp_osm_base")), warnings)


def _json_element(item: dict[str, Any], id: Any) -> Element:
    if item["type"] not in KINDS:
        raise ValueError
    element = Element(item["type"], int(id), role=str(item.get("role") or ""))
    if tags := item.get("tags"):
        element.tags = {key: str(value) for key, value in tags.items() if value is not None}
        element.dated = day(item.get("timestamp"))
    if element.kind == "node":
        element.positions = [_position(item)]
        return element
    element.positions = [_position(each) for each in item.get("geometry") or ()]
    element.refs = [int(ref) for ref in item.get("nodes") or ()]
    element.members = [_json_element(member, member["ref"]) for member in item.get("members") or ()]
    if item.get("center") or item.get("bounds"):
        element.centre = (
            _position(item["center"]) if item.get("center") else _middle(item["bounds"])
        )
    return element


def _check_remark(remark: str, place: str) -> None:
    """Overpass reports a query that it gave up at the end of an answer that looks whole."""
    if re.search(r"error|timed out|out of memory", remark, re.IGNORECASE):
        raise InputError(
            f"{place}: is an incomplete answer, since the server said {quoted(remark.strip())}. "
            "Download it again, or ask for a smaller area."
        )


def _position(source: Mapping[str, Any] | None) -> LonLat:
    """From `lat` and `lon`. Nowhere if they are absent or off the Earth."""
    if not source or source.get("lon") is None or source.get("lat") is None:
        return NOWHERE
    lon, lat = float(source["lon"]), float(source["lat"])
    return (lon, lat) if abs(lon) <= 180 and abs(lat) <= 90 else NOWHERE


def _box(source: Mapping[str, Any]) -> Box:
    west, south, east, north = (float(source[k]) for k in ("minlon", "minlat", "maxlon", "maxlat"))
    return west, south, east, north


def _middle(source: Mapping[str, Any]) -> LonLat:
    """Of an object's own `bounds`."""
    west, south, east, north = _box(source)
    lon = west + (east - west) % 360 / 2
    return _position({"lon": lon - 360 * (lon > 180), "lat": (south + north) / 2})
