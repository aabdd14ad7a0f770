"""GPX 1.1: a vessel's sites, ports and narrows as waypoints, and a route for each part."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement

from fleetroute.write.plotters.waypoints import Route, Waypoint
from fleetroute.write.plotters.xml import document, position

NAMESPACE = "http://www.topografix.com/GPX/1/1"


def gpx_bytes(route: Route, parts_by_name: Mapping[str, Route]) -> bytes:
    root = Element("gpx", xmlns=NAMESPACE, version="1.1", creator="fleetroute")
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
    return document(root)


def _add_point(parent: Element, tag: str, point: Waypoint) -> None:
    element = SubElement(parent, tag, position(point))
    SubElement(element, "name").text = point.name
    if point.leg_note and tag == "rtept":
        SubElement(element, "cmt").text = point.leg_note
    if point.description:
        SubElement(element, "desc").text = point.description
