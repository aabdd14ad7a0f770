"""GPX 1.1: a vessel's sites as waypoints, and its track as one route for each part."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement

from fleetroute.read.route_file import APPROACH_NOTE
from fleetroute.write.plotters.waypoints import Route, Waypoint
from fleetroute.write.plotters.xml import document, position

NAMESPACE = "http://www.topografix.com/GPX/1/1"


def gpx_bytes(route: Route, parts_by_name: Mapping[str, Route]) -> bytes:
    root = Element("gpx", xmlns=NAMESPACE, version="1.1", creator="fleetroute")
    for point in route:
        if point.kind == "site":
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
    if point.ends_approach and tag == "rtept":
        SubElement(element, "cmt").text = APPROACH_NOTE
    if point.name != point.full_name:
        SubElement(element, "desc").text = point.full_name
