"""OSM XML as a stream, with what JOSM and Overpass add to it.

pyosmium passes over those additions: deletions, the positions of members, and remarks.
As in `read.files.xml`, no entity is expanded and no link is followed.
"""

from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from xml.parsers import expat

from fleetroute.common.messages import quoted
from fleetroute.common.progress import Update
from fleetroute.errors import InputError
from fleetroute.limits import MAX_XML_DEPTH, MAX_XML_ELEMENTS
from fleetroute.read.osm.elements import (
    KINDS,
    OTHER_KINDS,
    Element,
    Header,
    Wanted,
    box,
    day,
    middle,
    position,
)
from fleetroute.read.osm.packing import unpacked
from fleetroute.read.osm.refusals import change_file, check_remark, damaged, history_file

CHUNK_BYTES = 1_000_000
_LONGEST_TOKEN_BYTES = 10_000_000  # the parser holds a tag or a comment whole
_LONGEST_REMARK = 10_000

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
        self._expat = expat.ParserCreate()
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = self._end
        self._expat.StartDoctypeDeclHandler = self._doctype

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
            self.header.boxes.append(box(attributes))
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
            check_remark(self._remark, self._place)
            self._remark, self._expat.CharacterDataHandler = "", None
        elif self._tags and name not in KINDS and name not in OTHER_KINDS:
            raise damaged(self._place, f"{quoted(name)} is no node, way or relation")
        elif (
            name in KINDS
            and self._test(name, self._attributes, self._tags)
            and not _is_deleted(self._attributes)
        ):
            self._found.append(_element(name, self._attributes, self._tags, self._children))

    def _doctype(self, name: str, system: str | None, public: str | None, has_subset: int) -> None:
        if system or public or has_subset:
            raise InputError(
                f"{self._place}: a DOCTYPE with entities or links is not read. Remove it."
            )


def _is_deleted(attributes: Attributes) -> bool:
    return attributes.get("action") == "delete" or attributes.get("visible") == "false"


def _element(
    kind: str, attributes: Attributes, tags: dict[str, str], children: Children
) -> Element:
    element = Element(kind, int(attributes["id"]), tags, dated=day(attributes.get("timestamp")))
    if kind == "node":
        element.positions.append(position(attributes))
    for name, child in children:
        if name == "member":
            if child["type"] not in KINDS:
                raise ValueError("a member is no node, way or relation")
            member = Element(child["type"], int(child["ref"]), role=child.get("role", ""))
            member.positions += [position(child)] if member.kind == "node" else []
            element.members.append(member)
        elif name == "nd":
            way = element.members[-1] if element.members else element
            way.positions.append(position(child))
            way.refs += [int(child["ref"])] if "ref" in child else []
        elif name in ("center", "bounds"):
            element.centre = position(child) if name == "center" else middle(child)
    return element
