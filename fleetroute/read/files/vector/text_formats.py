"""The formats that are read without GDAL: GeoJSON, KML, and the plotters' GPX and RTZ."""

import json
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath
from typing import Any

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.read.files.text import decode_leniently, decode_xml, text_start
from fleetroute.read.files.vector.feature import Feature, FeatureLayer, Part, UnknownFormatError
from fleetroute.read.files.xml import Element, parse_xml
from fleetroute.read.values.crs import declared_crs

_GPX_LINES = {"rte": ("Route", "rtept"), "trk": ("Track", "trkpt")}


def text_layer(data: bytes, place: str, *, beside: Sequence[str] = ()) -> FeatureLayer:
    """The features of GeoJSON, GPX, KML or RTZ. `beside` names the other files of a KMZ."""
    if not text_start(data).startswith(b"<"):
        return _geojson_layer(data, place)
    data, warnings = decode_xml(data, place)
    root = parse_xml(data, place)
    if root.tag in ("kml", "Document", "Folder"):
        return _kml_layer(root, place, beside)._replace(warnings=warnings)
    if root.tag in ("gpx", "route"):
        read = _gpx_layer if root.tag == "gpx" else _rtz_layer
        return read(root, place)._replace(warnings=warnings)
    raise UnknownFormatError(
        f"{place}: this is XML of the kind {quoted(root.tag)}, not GPX or KML. Save it as GPX."
    )


def _geojson_layer(data: bytes, place: str) -> FeatureLayer:
    """It may have the `crs` member of the first edition."""
    text, warnings = decode_leniently(data, place)
    try:
        root = json.loads(text, strict=False)
        items = root["features"] if root["type"] == "FeatureCollection" else [root]
        features = [
            _geojson_feature(item, f"{place}, feature {n}") for n, item in enumerate(items, 1)
        ]
        stated = root.get("crs") and root["crs"]["properties"]
        name = stated and (stated.get("name") or stated.get("code") or stated["urn"])
    except json.JSONDecodeError as error:
        raise InputError(
            f"{place}, line {error.lineno}: this is not valid JSON ({error.msg}). Export it again."
        ) from None
    except RecursionError:
        raise InputError(f"{place}: its values nest too deep. Export it again.") from None
    except (LookupError, TypeError, AttributeError, ValueError):
        raise UnknownFormatError(
            f"{place}: this is not GeoJSON, or its `crs` is a link. "
            "Save it as a FeatureCollection in WGS84."
        ) from None
    return FeatureLayer(place, "GeoJSON", features, declared_crs(name, place), warnings=warnings)


def _geojson_feature(item: Any, place: str) -> Feature:
    properties = dict(item.get("properties") or {})
    if "id" in item:
        properties.setdefault("id", item["id"])
    geometry = item.get("geometry") if item["type"] == "Feature" else item
    return Feature(place, properties, list(_geojson_parts(geometry)) if geometry else [])


def _geojson_parts(geometry: Any) -> Iterator[Part]:
    if (kind := geometry["type"]) == "GeometryCollection":
        for member in geometry["geometries"]:
            yield from _geojson_parts(member)
        return
    single = kind.removeprefix("Multi")
    for each in [geometry["coordinates"]] if single == kind else geometry["coordinates"]:
        if single == "Point":
            yield Part(single, [[[*each]] if each else []])
        elif single in ("LineString", "Polygon"):
            yield Part(single, [*each] if single == "Polygon" else [[*each]])
        else:
            raise LookupError(kind)


def _kml_layer(root: Element, place: str, beside: Sequence[str]) -> FeatureLayer:
    """A link to one of the files `beside` it in a KMZ does not count, since those are read too."""
    packed = {PurePosixPath(name) for name in beside}
    links = [
        f"{place}, line {link.line}"
        for link in root.descendants("NetworkLink")
        if any(PurePosixPath(href.text) not in packed for href in link.descendants("href"))
    ]
    features = [_placemark(mark, place) for mark in root.descendants("Placemark")]
    return FeatureLayer(place, "KML", features, links=links)


def _placemark(mark: Element, place: str) -> Feature:
    fields = {tag: text for tag in ("name", "description") if (text := mark.child_text(tag))}
    for item in (*mark.descendants("Data"), *mark.descendants("SimpleData")):
        fields.setdefault(item.attributes.get("name", ""), item.text or item.child_text("value"))
    return Feature(f"{place}, line {mark.line}", fields, list(_kml_parts(mark)))


def _kml_parts(parent: Element) -> Iterator[Part]:
    for element in parent.children:
        if element.tag == "Polygon":
            shells, holes = (
                [ring for side in element.descendants(tag) for ring in _kml_rings(side)]
                for tag in ("outerBoundaryIs", "innerBoundaryIs")
            )
            yield Part("Polygon", shells + holes if len(shells) == 1 else [[], []])  # malformed
        elif element.tag in ("Point", "LineString", "LinearRing"):
            kind = "Polygon" if element.tag == "LinearRing" else element.tag
            yield from (Part(kind, [ring]) for ring in _kml_rings(element) or [[]])
        elif element.tag == "Track" or element.child_text("interpolate") in ("1", "true"):
            # A MultiTrack that interpolates is one line. An empty `coord` is a missing fix.
            fixes = [fix.text.split() for fix in element.descendants("coord") if fix.text]
            yield Part("LineString", [fixes])
        elif element.children:
            yield from _kml_parts(element)


def _kml_rings(element: Element) -> list[list[list[str]]]:
    texts = (
        ",".join(map(str.strip, c.text.split(","))) for c in element.descendants("coordinates")
    )
    return [[corner.rstrip(",").split(",") for corner in text.split()] for text in texts]


def _gpx_layer(root: Element, place: str) -> FeatureLayer:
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


def _rtz_layer(root: Element, place: str) -> FeatureLayer:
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
