"""RTZ 1.0, the route format of ECDIS. A file holds one route, and must bear that route's name."""

from xml.etree.ElementTree import Element, SubElement
from xml.sax.saxutils import escape

from fleetroute.write.plotters.names import LONGEST_NAME, one_line
from fleetroute.write.plotters.waypoints import Route, Waypoint, split
from fleetroute.write.plotters.xml import document, position

NAMESPACE = "http://www.cirm.org/RTZ/1/0"
MAX_FILE_BYTES = 400_000
_MOST_HEADER_BYTES = 3_000
_MOST_WAYPOINT_BYTES = 150  # without its name and notes


def rtz_parts(route: Route, max_points: int | None) -> list[Route]:
    """The route in parts that also keep within the format's limit on a file's size."""
    return split(route, max_points, size=_most_bytes, max_size=MAX_FILE_BYTES - _MOST_HEADER_BYTES)


def _most_bytes(point: Waypoint) -> int:
    texts = [point.name, *(f" {key}=''{note}" for key, note in _notes(point).items())]
    return _MOST_WAYPOINT_BYTES + len(escape("".join(texts), {'"': "&quot;"}).encode())


def _notes(point: Waypoint) -> dict[str, str]:
    notes = {"legNote1": point.leg_note, "legNote2": point.remark}
    return {key: note for key, note in notes.items() if note}


def rtz_bytes(part: Route, *, name: str, vessel: str) -> bytes:
    root = Element("route", xmlns=NAMESPACE, version="1.0")
    SubElement(root, "routeInfo", routeName=name, vesselName=one_line(vessel)[:LONGEST_NAME])
    waypoints = SubElement(root, "waypoints")
    for number, point in enumerate(part, start=1):
        element = SubElement(waypoints, "waypoint", id=str(number), name=point.name)
        SubElement(element, "position", position(point))
        if number > 1:  # a leg belongs to the waypoint that it ends at
            SubElement(element, "leg", {"geometryType": "Loxodrome", **_notes(point)})
    return document(root)
