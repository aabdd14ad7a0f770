"""Routes from anywhere: GPX routes and tracks, RTZ, and the lines of GeoJSON and KML."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, NamedTuple

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.limits import MAX_ROWS, MAX_TABLE_BYTES
from fleetroute.read.files.text import read_bytes, text_start
from fleetroute.read.files.vector.feature import Feature, FeatureLayer
from fleetroute.read.files.vector.text_formats import text_layer
from fleetroute.read.files.zip import ZIP_MARK, Archive
from fleetroute.read.values.crs import to_wgs84
from fleetroute.read.values.numbers import parse_number

# Matched whole, so that a skipper's own "Approach to Bergen" does not mark an approach.
APPROACH_NOTE = "Approach: the leg to this point passes inside the clearance"

Course = Literal["rhumb", "geodesic", "straight"]
_RTZ_COURSES: dict[str, Course] = {"loxodrome": "rhumb", "orthodrome": "geodesic"}
_DRAWN_COURSES: dict[str, Course] = {"GeoJSON": "straight", "KML": "geodesic"}
_REMEDY = "Give a GPX, RTZ, KML or GeoJSON route, zipped or not."
_SUFFIXES = (".rtz", ".gpx", ".kml", ".geojson")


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
    if data.startswith(ZIP_MARK):
        routes = _zipped_routes(Archive(data, place), warnings)
    else:
        routes = _routes(data, place, warnings)
    if not routes:
        raise InputError(f"{place}: there is no line of two or more points in it. {_REMEDY}")
    if sum(len(route.legs) for route in routes) > MAX_ROWS:
        raise InputError(f"{place}: there are over {MAX_ROWS:,} legs. Split the file.")
    return routes, warnings


def _zipped_routes(archive: Archive, warnings: list[str]) -> list[Route]:
    """The routes of every file in an RTZP, a KMZ or another zip. Attachments are passed over."""
    names = archive.names(*_SUFFIXES) or archive.names(".json", ".xml")
    inner = archive.names(".zip", ".rtzp", ".kmz")
    if inner and not names:
        raise InputError(f"{archive.place}: holds another archive, {quoted(inner[0])}. Unpack it.")
    warnings += [f"{archive.place}, {name}: an inner archive is not checked." for name in inner]
    routes = []
    for name in names:
        place = f"{archive.place}, {name}"
        if not (own := _routes(archive.read(name), place, warnings, beside=names)):
            warnings.append(f"{place}: there is no line to check in it.")
        routes += [r._replace(name=f"{name}: {r.name}") for r in own] if names[1:] else own
    return routes


def _routes(
    data: bytes, place: str, warnings: list[str], *, beside: Sequence[str] = ()
) -> list[Route]:
    if not text_start(data).startswith((b"<", b"{")):
        raise InputError(f"{place}: this is neither XML nor GeoJSON. {_REMEDY}")
    layer = text_layer(data, place, beside=beside)
    warnings += layer.warnings
    warnings += [
        f"{link}: this link to another file was not followed." for link in layer.links[:10]
    ]
    if layer.format in _DRAWN_COURSES:
        routes = _drawn_routes(layer, warnings)
    else:
        lines = [feature for feature in layer.features if feature.role]
        routes = [_plotter_route(line, number, warnings) for number, line in enumerate(lines, 1)]
    return [route for route in routes if route.legs]


def _plotter_route(line: Feature, number: int, warnings: list[str]) -> Route:
    """A leg takes its course and its note from the waypoint that it ends at."""
    legs = []
    for _, (positions,), marks in line.parts():
        points = [
            _waypoint(lon, lat, mark.place)._replace(name=mark.properties.get("name", ""))
            for (lon, lat), mark in zip(positions, marks, strict=True)
        ]
        if len(points) == 1:
            warnings.append(f"{marks[0].place}: a lone point is not checked.")
        for (start, end), mark in zip(pairwise(points), marks[1:], strict=True):
            note = mark.properties.get("cmt") or mark.properties.get("legNote1")
            legs.append(RouteLeg(start, end, _course(mark), note == APPROACH_NOTE))
    return Route(_name(line) or f"{line.role} {number}", legs)


def _course(mark: Feature) -> Course:
    stated = mark.properties.get("geometryType") or "Loxodrome"
    if stated.casefold() not in _RTZ_COURSES:
        raise InputError(
            f"{mark.place}: the geometryType {quoted(stated)} is unknown. "
            "Write Loxodrome or Orthodrome."
        )
    return _RTZ_COURSES[stated.casefold()]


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


def _drawn_routes(layer: FeatureLayer, warnings: list[str]) -> list[Route]:
    """Lines are routes, and points name the waypoints that they lie on."""
    names = {
        point[:2]: _name(feature)
        for feature in layer.features
        for points in _positions(feature, "Point", layer.crs)
        for point in points
        if "name" in feature.properties
    }
    marks: dict[str, list[RouteLeg]] = {}
    drawn: list[tuple[str, list[RouteLeg], str]] = []
    sailing = {_vessel(each) for each in layer.features if each.properties.get("kind") == "route"}
    for feature in layer.features:
        kind, vessel = feature.properties.get("kind"), _vessel(feature)
        if kind in ("fairway", "lane", "crossing") and vessel in sailing - {""}:
            continue  # it only repeats a part of the route
        legs = _drawn_legs(feature, layer, names, warnings)
        if kind == "approach":
            marks.setdefault(vessel, []).extend(legs)
        elif legs:
            drawn.append((_name(feature) or f"Line {len(drawn) + 1}", legs, vessel))
    return [
        Route(name, legs, [leg for owner in sorted({"", vessel}) for leg in marks.get(owner, [])])
        for name, legs, vessel in drawn
    ]


def _name(feature: Feature) -> str:
    return str(feature.properties.get("name") or _vessel(feature))


def _vessel(feature: Feature) -> str:
    return str(feature.properties.get("vessel") or "")


def _drawn_legs(
    feature: Feature, layer: FeatureLayer, names: dict[Any, str], warnings: list[str]
) -> list[RouteLeg]:
    lines, course = _positions(feature, "LineString", layer.crs), _DRAWN_COURSES[layer.format]
    legs = [
        RouteLeg(start, end, course)
        for line in lines
        for start, end in pairwise(p._replace(name=names.get(p[:2], "")) for p in line)
    ]
    if any(part.kind == "Polygon" for part in feature.parts()):
        warnings.append(f"{feature.place}: a 'Polygon' is not a line, and is not checked.")
    if any(len(line) == 1 for line in lines):
        warnings.append(f"{feature.place}: a lone point is not checked.")
    if course == "straight" and any(abs(leg.end.lon - leg.start.lon) > 180 for leg in legs):
        warnings.append(
            f"{feature.place}: a leg spans over 180° of longitude, and GeoJSON draws it the long "
            "way round. If it should cross the antimeridian, cut the line there."
        )
    return legs


def _positions(feature: Feature, kind: str, crs: Any) -> list[list[RoutePoint]]:
    return [_in_degrees(p.rings[0], crs, feature.place) for p in feature.parts() if p.kind == kind]


def _is_position(value: Any) -> bool:
    """In KML's text, a longer one has decimal commas, or is several that have run together."""
    if not isinstance(value, list) or len(value) < 2:
        return False
    return len(value) < 4 or not isinstance(value[0], str)


def _in_degrees(coordinates: Any, crs: Any, place: str) -> list[RoutePoint]:
    if not all(map(_is_position, coordinates)):
        raise InputError(f"{place}: a position is malformed. Write each as longitude, latitude.")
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
