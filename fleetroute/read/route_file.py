"""Routes from anywhere: GPX routes and tracks, RTZ, and the lines of GeoJSON."""

import json
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, NamedTuple

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.limits import MAX_ROWS, MAX_TABLE_BYTES
from fleetroute.read.files.text import decode_leniently, read_bytes
from fleetroute.read.files.xml import Element, parse_xml
from fleetroute.read.values.crs import parse_crs, to_wgs84
from fleetroute.read.values.numbers import parse_number

# Matched whole, so that a skipper's own "Approach to Bergen" excuses nothing.
APPROACH_NOTE = "Approach: the leg to this point passes inside the clearance"

Course = Literal["rhumb", "geodesic", "straight"]
_RTZ_COURSES: dict[str, Course] = {"loxodrome": "rhumb", "orthodrome": "geodesic"}
_REMEDY = "Give a GPX, RTZ or GeoJSON route."


class RoutePoint(NamedTuple):
    lon: float
    lat: float
    name: str = ""


class RouteLeg(NamedTuple):
    start: RoutePoint
    end: RoutePoint
    course: Course
    is_approach: bool = False


class Route(NamedTuple):
    """Legs in the order of the file. After a gap in a track, one does not join the last."""

    name: str
    legs: list[RouteLeg]
    approaches: Sequence[RouteLeg] = ()  # lines laid over the route to mark parts of its legs


def read_routes(path: Path) -> tuple[list[Route], list[str]]:
    """The routes in a file, and warnings. The content tells the format, not the name."""
    data, place = read_bytes(path, MAX_TABLE_BYTES), str(path)
    warnings: list[str] = []
    match data[:4096].lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n")[:1]:
        case b"<":
            routes = _xml_routes(parse_xml(data, place), place, warnings)
        case b"{":
            text, warnings = decode_leniently(data, place)
            routes = _geojson_routes(text, place, warnings)
        case _:
            raise InputError(f"{place}: this is neither XML nor GeoJSON. {_REMEDY}")
    if not (routes := [route for route in routes if route.legs]):
        raise InputError(f"{place}: there is no line of two or more points in it. {_REMEDY}")
    if sum(len(route.legs) for route in routes) > MAX_ROWS:
        raise InputError(f"{place}: there are over {MAX_ROWS:,} legs. Split the file.")
    return routes, warnings


def _xml_routes(root: Element, place: str, warnings: list[str]) -> list[Route]:
    if root.tag == "gpx":
        found = [child for child in root.children if child.tag in ("rte", "trk")]
        return [_gpx_route(each, n, place, warnings) for n, each in enumerate(found, 1)]
    if root.tag == "route":
        return [_rtz_route(root, place)]
    raise InputError(f"{place}: this is XML of the kind {quoted(root.tag)}. {_REMEDY}")


def _gpx_route(element: Element, number: int, place: str, warnings: list[str]) -> Route:
    tag, title = ("rtept", "Route") if element.tag == "rte" else ("trkpt", "Track")
    legs = []
    for segment in [element, *element.descendants("trkseg")]:
        marks = [child for child in segment.children if child.tag == tag]
        points = [_xml_point(mark, mark.child_text("name"), place) for mark in marks]
        if len(points) == 1:
            warnings.append(f"{place}, line {marks[0].line}: a lone point is not checked.")
        for (start, end), mark in zip(pairwise(points), marks[1:], strict=True):
            legs.append(RouteLeg(start, end, "rhumb", mark.child_text("cmt") == APPROACH_NOTE))
    return Route(element.child_text("name") or f"{title} {number}", legs)


def _rtz_route(root: Element, place: str) -> Route:
    """A leg belongs to the waypoint that it ends at, and inherits from `defaultWaypoint`."""
    listing = _child(root, "waypoints")
    default = _rtz_course(_child(_child(listing, "defaultWaypoint"), "leg"), "rhumb", place)
    marks = [child for child in listing.children if child.tag == "waypoint"]
    points = [
        _xml_point(_child(mark, "position"), mark.attributes.get("name", ""), place)
        for mark in marks
    ]
    legs = []
    for (start, end), mark in zip(pairwise(points), marks[1:], strict=True):
        leg = _child(mark, "leg")
        is_approach = leg.attributes.get("legNote1") == APPROACH_NOTE
        legs.append(RouteLeg(start, end, _rtz_course(leg, default, place), is_approach))
    return Route(_child(root, "routeInfo").attributes.get("routeName") or "Route 1", legs)


def _rtz_course(leg: Element, default: Course, place: str) -> Course:
    if not (stated := leg.attributes.get("geometryType", "").strip()):
        return default
    if stated.casefold() not in _RTZ_COURSES:
        raise InputError(
            f"{place}, line {leg.line}: the geometryType {quoted(stated)} is unknown. "
            "Write Loxodrome or Orthodrome."
        )
    return _RTZ_COURSES[stated.casefold()]


def _child(parent: Element, tag: str) -> Element:
    """The first child of this tag, or an empty one."""
    return next((c for c in parent.children if c.tag == tag), Element(tag, {}, parent.line))


def _xml_point(element: Element, name: str, place: str) -> RoutePoint:
    lon, lat = element.attributes.get("lon"), element.attributes.get("lat")
    return _waypoint(lon, lat, f"{place}, line {element.line}")._replace(name=name)


def _waypoint(lon: object, lat: object, place: str, *, most_lon: float = 180.0) -> RoutePoint:
    try:
        point = RoutePoint(parse_number(lon), parse_number(lat))
    except InputError:
        point = None
    if point is None or abs(point.lat) > 90 or abs(point.lon) > most_lon:
        raise InputError(
            f"{place}: latitude {quoted(lat)} and longitude {quoted(lon)} are not a position. "
            "Give both in decimal degrees, and check which is which."
        )
    return point


class _Shape(NamedTuple):
    """A GeoJSON feature: its lines are routes, and its points name their waypoints."""

    place: str
    properties: dict[str, Any]
    lines: list[list[RoutePoint]]
    points: list[RoutePoint]


def _geojson_routes(text: str, place: str, warnings: list[str]) -> list[Route]:
    shapes = _geojson_shapes(text, place, warnings)
    names = {p[:2]: _name(s.properties) for s in shapes if "name" in s.properties for p in s.points}
    marks: dict[str, list[RouteLeg]] = {}
    drawn: list[tuple[str, list[RouteLeg], str]] = []
    for shape in shapes:
        legs = _geojson_legs(shape, names, warnings)
        vessel = str(shape.properties.get("vessel") or "")
        if shape.properties.get("kind") == "approach":
            marks.setdefault(vessel, []).extend(legs)
        elif legs:
            drawn.append((_name(shape.properties) or f"Line {len(drawn) + 1}", legs, vessel))
    return [
        Route(name, legs, [leg for owner in sorted({"", vessel}) for leg in marks.get(owner, [])])
        for name, legs, vessel in drawn
    ]


def _name(properties: dict[str, Any]) -> str:
    return str(properties.get("name") or properties.get("vessel") or "")


def _geojson_legs(shape: _Shape, names: dict[Any, str], warnings: list[str]) -> list[RouteLeg]:
    legs = [
        RouteLeg(start, end, "straight")
        for line in shape.lines
        for start, end in pairwise(p._replace(name=names.get(p[:2], "")) for p in line)
    ]
    if any(len(line) == 1 for line in shape.lines):
        warnings.append(f"{shape.place}: a lone point is not checked.")
    if any(abs(leg.end.lon - leg.start.lon) > 180 for leg in legs):
        warnings.append(
            f"{shape.place}: a leg spans over 180° of longitude, and GeoJSON draws it the long "
            "way round. If it should cross the antimeridian, cut the line there."
        )
    return legs


def _geojson_shapes(text: str, place: str, warnings: list[str]) -> list[_Shape]:
    try:
        root = json.loads(text)
        items = root["features"] if root["type"] == "FeatureCollection" else [root]
        crs = _declared_crs(root, place)
        return [
            _geojson_shape(item, crs, f"{place}, feature {number}", warnings)
            for number, item in enumerate(items, 1)
        ]
    except json.JSONDecodeError as error:
        raise InputError(
            f"{place}, line {error.lineno}: this is not valid JSON ({error.msg}). Export it again."
        ) from None
    except InputError:
        raise
    except (LookupError, TypeError, AttributeError, ValueError, RecursionError):
        raise InputError(f"{place}: this is not GeoJSON. {_REMEDY}") from None


def _declared_crs(root: dict[str, Any], place: str) -> Any:
    if not (declared := root.get("crs") and root["crs"]["properties"]):
        return None
    try:
        return parse_crs(declared.get("name") or declared.get("code") or "a link")
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _geojson_shape(item: Any, crs: Any, place: str, warnings: list[str]) -> _Shape:
    shape = _Shape(place, dict(item.get("properties") or {}), [], [])
    for kind, coordinates in _parts(item.get("geometry") if item["type"] == "Feature" else item):
        if kind == "LineString":
            shape.lines.append(_geojson_points(coordinates, crs, place))
        elif kind == "Point":
            shape.points.extend(_geojson_points([coordinates] if coordinates else [], crs, place))
        else:
            warnings.append(f"{place}: a {quoted(kind)} is not a line, and is not checked.")
    return shape


def _parts(geometry: Any) -> Iterator[tuple[str, Any]]:
    if geometry is None:
        return
    kind = geometry["type"]
    if kind == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _parts(part)
    elif kind in ("MultiLineString", "MultiPoint"):
        yield from ((kind.removeprefix("Multi"), part) for part in geometry["coordinates"])
    else:
        yield kind, geometry["coordinates"]


def _geojson_points(coordinates: Any, crs: Any, place: str) -> list[RoutePoint]:
    if not all(isinstance(position, list) and len(position) > 1 for position in coordinates):
        raise InputError(f"{place}: a position is malformed. Write each as [longitude, latitude].")
    pairs = [position[:2] for position in coordinates]
    if crs and pairs:
        try:
            xs, ys = ([parse_number(pair[axis]) for pair in pairs] for axis in (0, 1))
            pairs = [(lon, lat) for lat, lon in to_wgs84(crs, xs, ys)]
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    # Some tools keep a Pacific route in one piece by counting on past 180°.
    return [
        _waypoint(lon, lat, f"{place}, position {number}", most_lon=360.0)
        for number, (lon, lat) in enumerate(pairs, 1)
    ]
