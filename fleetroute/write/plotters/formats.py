"""Routes as the bytes of GPX, RTZ and Olex files."""

import gzip
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from xml.etree.ElementTree import Element, SubElement, indent, tostring
from xml.sax.saxutils import escape

from fleetroute.write.plotters.names import LONGEST_NAME, one_line
from fleetroute.write.plotters.waypoints import Route, Waypoint, split
from fleetroute.write.precision import DEGREES

GPX_NAMESPACE = "http://www.topografix.com/GPX/1/1"
RTZ_NAMESPACE = "http://www.cirm.org/RTZ/1/0"
MAX_RTZ_BYTES = 400_000
_MOST_HEADER_BYTES = 3_000
_MOST_WAYPOINT_BYTES = 150  # without its name and notes
UNDATED_S = 946_684_800  # 2000-01-01. Every point needs a time, and a plan must repeat exactly.
OLEX_NOTE_LENGTH = 50


def gpx_bytes(route: Route, parts_by_name: Mapping[str, Route]) -> bytes:
    """GPX 1.1: a vessel's sites, ports and narrows as waypoints, and a route for each part."""
    root = Element("gpx", xmlns=GPX_NAMESPACE, version="1.1", creator="fleetroute")
    first_passes = {(p.kind, p.full_name): p for p in reversed(route)}
    for point in route:
        is_first = point is first_passes[point.kind, point.full_name]
        if point.kind in ("site", "line") or (point.kind in ("port", "narrows") and is_first):
            _add_point(root, "wpt", point)
    for name, part in parts_by_name.items():
        element = SubElement(root, "rte")
        SubElement(element, "name").text = name
        for point in part:
            _add_point(element, "rtept", point)
    return _document(root)


def _add_point(parent: Element, tag: str, point: Waypoint) -> None:
    element = SubElement(parent, tag, _position(point))
    SubElement(element, "name").text = point.name
    if point.leg_note and tag == "rtept":
        SubElement(element, "cmt").text = point.leg_note
    if point.description:
        SubElement(element, "desc").text = point.description


def rtz_parts(route: Route, max_points: int | None) -> list[Route]:
    """The route in parts that also keep within the format's limit on a file's size."""
    return split(route, max_points, size=_most_bytes, max_size=MAX_RTZ_BYTES - _MOST_HEADER_BYTES)


def _most_bytes(point: Waypoint) -> int:
    texts = [point.name, *(f" {key}=''{note}" for key, note in _notes(point).items())]
    return _MOST_WAYPOINT_BYTES + len(escape("".join(texts), {'"': "&quot;"}).encode())


def _notes(point: Waypoint) -> dict[str, str]:
    notes = {"legNote1": point.leg_note, "legNote2": point.remark}
    return {key: note for key, note in notes.items() if note}


def rtz_bytes(part: Route, *, name: str, vessel: str) -> bytes:
    """RTZ 1.0, the route format of ECDIS. A file holds one route, and must bear its name."""
    root = Element("route", xmlns=RTZ_NAMESPACE, version="1.0")
    SubElement(root, "routeInfo", routeName=name, vesselName=one_line(vessel)[:LONGEST_NAME])
    waypoints = SubElement(root, "waypoints")
    for number, point in enumerate(part, start=1):
        element = SubElement(waypoints, "waypoint", id=str(number), name=point.name)
        SubElement(element, "position", _position(point))
        if number > 1:  # a leg belongs to the waypoint that it ends at
            SubElement(element, "leg", {"geometryType": "Loxodrome", **_notes(point)})
    return _document(root)


def olex_bytes(parts: Sequence[Route], depart: datetime | None) -> bytes:
    """Olex plot data: gzipped ISO 8859-1 text, with positions in minutes.

    Each part is one line in layer A. The names must be in ISO 8859-1 already.
    """
    time_s = max(int(depart.timestamp()), 0) if depart else UNDATED_S
    lines = ["Ferdig forenklet"]
    for part in parts:
        lines += ["", "Rute uten navn", "Rutetype Strek", "Plottsett 1"]
        onward = [*(point.ends_fairway for point in part[1:]), ""]
        for point, fairway in zip(part, onward, strict=True):
            lines += _point_lines(point, _fairway_note(point.ends_fairway, fairway), time_s)
    return gzip.compress("\n".join([*lines, ""]).encode("latin-1"), mtime=0)


def _fairway_note(behind: str, ahead: str) -> str:
    """Olex has no notes on legs, so a fairway is noted where the route joins and leaves it."""
    if ahead == behind:
        return ""
    return f"Fairway from here: {ahead}" if ahead else f"Fairway to here: {behind}"


def _point_lines(point: Waypoint, fairway_note: str, time_s: int) -> Iterator[str]:
    symbol = "Gulfare" if point.kind == "narrows" else "Brunsirkel"  # yellow danger, brown circle
    yield f"{60 * point.lat:.{DEGREES}f} {60 * point.lon:.{DEGREES}f} {time_s} {symbol}"
    if point.kind != "turn" or point.remark or fairway_note:  # all names would clutter the chart
        yield f"Navn {point.name}"
        texts = point.description, fairway_note
        notes = (note for text in texts for note in textwrap.wrap(text, OLEX_NOTE_LENGTH))
        yield from (f"MTekst {number}: {note}" for number, note in enumerate(notes))


def _position(point: Waypoint) -> dict[str, str]:
    """The attributes of a position. The schemas allow no exponent."""
    return {"lat": f"{point.lat:.{DEGREES}f}", "lon": f"{point.lon:.{DEGREES}f}"}


def _document(root: Element) -> bytes:
    indent(root)
    body = tostring(root, encoding="unicode")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'.encode()
