"""GPX and RTZ, the formats of chart plotters."""

from fleetroute.read.files.vector.feature import Feature, FeatureLayer, Part
from fleetroute.read.files.xml import Element

_GPX_LINES = {"rte": ("Route", "rtept"), "trk": ("Track", "trkpt")}


def gpx_layer(root: Element, place: str) -> FeatureLayer:
    """The waypoints, then the routes and tracks. Each segment of a track is a part."""
    features = [_point(mark, _texts(mark), place) for mark in root.descendants("wpt")]
    for element in (child for child in root.children if child.tag in _GPX_LINES):
        role, tag = _GPX_LINES[element.tag]
        parts = [
            _line([_point(mark, _texts(mark), place) for mark in marks])
            for segment in (element, *element.descendants("trkseg"))
            if (marks := [child for child in segment.children if child.tag == tag])
        ]
        features.append(Feature(f"{place}, line {element.line}", _texts(element), parts, role))
    return FeatureLayer(place, "GPX", features)


def rtz_layer(root: Element, place: str) -> FeatureLayer:
    """A waypoint's properties are its name and the attributes of the leg that ends at it."""
    listing = root.child("waypoints")
    default = listing.child("defaultWaypoint").child("leg").attributes.get("geometryType", "")
    points = []
    for mark in (child for child in listing.children if child.tag == "waypoint"):
        properties = mark.child("leg").attributes | {"name": mark.attributes.get("name", "")}
        properties["geometryType"] = properties.get("geometryType", "").strip() or default.strip()
        points.append(_point(mark.child("position"), properties, place))
    name = root.child("routeInfo").attributes.get("routeName", "")
    return FeatureLayer(place, "RTZ", [Feature(place, {"name": name}, [_line(points)], "Route")])


def _texts(element: Element) -> dict[str, str]:
    return {child.tag: child.text for child in element.children if child.text}


def _point(element: Element, properties: dict[str, str], place: str) -> Feature:
    xy = element.attributes.get("lon"), element.attributes.get("lat")
    return Feature(f"{place}, line {element.line}", properties, [Part("Point", [[xy]])])


def _line(points: list[Feature]) -> Part:
    return Part("LineString", [[point.geometry[0].rings[0][0] for point in points]], points)
