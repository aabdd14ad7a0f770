"""The JSON of Overpass and of the OpenStreetMap API, which is read whole."""

import json
from collections.abc import Collection, Iterator
from typing import Any

from fleetroute.common.progress import Update
from fleetroute.read.files.text import decode_leniently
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
from fleetroute.read.osm.refusals import check_remark, damaged, not_osm


class JsonScanner:
    def __init__(self, header: Header, elements: list[Element]) -> None:
        self.header = header
        self._elements = elements

    def tagged(self, wanted: Wanted, update: Update) -> Iterator[Element]:
        return (element for element in self._elements if wanted.keeps(element.tags))

    def with_ids(self, kind: str, ids: Collection[int], update: Update) -> Iterator[Element]:
        return (e for e in self._elements if e.kind == kind and e.id in ids)


def json_scanner(data: bytes, place: str) -> JsonScanner | None:
    """None for JSON that may hold shapes."""
    text, warnings = decode_leniently(data, place)
    try:
        root = json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        raise damaged(f"{place}, line {error.lineno}", f"JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise damaged(place, "its values are too deep or too long") from None
    check_remark(str(root.get("remark", "")), place)
    if "elements" not in root and ("type" in root or "features" in root):
        return None
    if not isinstance(items := root.get("elements"), list):
        raise not_osm(place, "JSON with no list of `elements`")
    elements, part = [], "its header"
    try:
        header = _header(root, warnings)
        for number, item in enumerate(items, 1):
            part = f"element {number}"
            if item["type"] not in OTHER_KINDS and item.get("visible") is not False:
                elements.append(_element(item, item["id"]))
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        raise damaged(place, f"{part} is not as Overpass writes it") from None
    return JsonScanner(header, elements)


def _header(root: dict[str, Any], warnings: list[str]) -> Header:
    bounds = root.get("bounds") or []
    boxes = [box(each) for each in (bounds if isinstance(bounds, list) else [bounds])]
    return Header(boxes, day((root.get("osm3s") or {}).get("timestamp_osm_base")), warnings)


def _element(item: dict[str, Any], id: Any) -> Element:
    if item["type"] not in KINDS:
        raise ValueError
    element = Element(item["type"], int(id), role=str(item.get("role") or ""))
    if tags := item.get("tags"):
        element.tags = {key: str(value) for key, value in tags.items() if value is not None}
        element.dated = day(item.get("timestamp"))
    if element.kind == "node":
        element.positions = [position(item)]
        return element
    element.positions = [position(each) for each in item.get("geometry") or ()]
    element.refs = [int(ref) for ref in item.get("nodes") or ()]
    element.members = [_element(member, member["ref"]) for member in item.get("members") or ()]
    if item.get("center") or item.get("bounds"):
        element.centre = position(item["center"]) if item.get("center") else middle(item["bounds"])
    return element
