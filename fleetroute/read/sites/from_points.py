"""The points of GPX, KML and GeoJSON files, and the way from any points to records."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from fleetroute.common.messages import first_few, quoted
from fleetroute.errors import InputError
from fleetroute.read.files.xml import Element
from fleetroute.read.sites.other_columns import field_titles
from fleetroute.read.sites.position_columns import Cells, Choices
from fleetroute.read.sites.records import Listing, Record
from fleetroute.read.values.crs import parse_crs, to_wgs84
from fleetroute.read.values.numbers import parse_number


class Feature(NamedTuple):
    """A point, east first. A feature that is no point has no `xy`."""

    place: str
    xy: Sequence[object] | None
    fields: dict[str, Any]


class PointLayer(NamedTuple):
    """Features, and the coordinate system that their file declares."""

    features: list[Feature]
    crs: Any = None
    warnings: tuple[str, ...] = ()


def xml_layer(root: Element, place: str) -> PointLayer:
    if root.tag == "gpx":
        return _gpx_layer(root, place)
    if root.tag not in ("kml", "Document", "Folder"):
        raise InputError(f"{place}: this is XML, but not GPX or KML. Save it as one, or as CSV.")
    links = [
        f"{place}, line {link.line}: this link to another file was not followed."
        for link in root.descendants("NetworkLink")
    ]
    features = [f for mark in root.descendants("Placemark") for f in _kml_features(mark, place)]
    return PointLayer(features, warnings=tuple(links[:10]))


def _gpx_layer(root: Element, place: str) -> PointLayer:
    marks, turns = list(root.descendants("wpt")), list(root.descendants("rtept"))
    features = [
        Feature(
            f"{place}, line {point.line}",
            (point.attributes.get("lon"), point.attributes.get("lat")),
            {child.tag: child.text for child in point.children if child.text},
        )
        for point in marks or turns
    ]
    note = f"{place}: the waypoints were read, and the {len(turns):,} points of routes were not."
    return PointLayer(features, warnings=(note,) if marks and turns else ())


def _kml_features(mark: Element, path: str) -> Iterator[Feature]:
    fields = {tag: text for tag in ("name", "description") if (text := mark.child_text(tag))}
    for item in (*mark.descendants("Data"), *mark.descendants("SimpleData")):
        fields.setdefault(item.attributes.get("name", ""), item.text or item.child_text("value"))
    place = f"{path}, line {mark.line}"
    texts = [point.child_text("coordinates") for point in mark.descendants("Point")]
    for text in texts or [""]:
        yield Feature(place, re.split(r"\s*,\s*", text) if text else None, fields)


def geojson_layer(text: str, place: str) -> PointLayer:
    try:
        root = json.loads(text)
        items = root["features"] if root["type"] == "FeatureCollection" else [root]
        features = [
            feature
            for number, item in enumerate(items, 1)
            for feature in _geojson_features(item, f"{place}, feature {number}")
        ]
        declared = root.get("crs") and root["crs"]["properties"]
        name = declared and (declared.get("name") or declared.get("code") or "a link")
    except json.JSONDecodeError as error:
        raise InputError(
            f"{place}, line {error.lineno}: this is not valid JSON ({error.msg}). Export it again."
        ) from None
    except RecursionError:
        raise InputError(f"{place}: its values nest too deep. Export it again.") from None
    except (LookupError, TypeError, AttributeError, ValueError):
        raise InputError(
            f"{place}: this is not GeoJSON. Save it as a FeatureCollection of points."
        ) from None
    try:
        return PointLayer(features, parse_crs(name) if name else None)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _geojson_features(item: Any, place: str) -> list[Feature]:
    shape = (item.get("geometry") if item["type"] == "Feature" else item) or {"type": None}
    fields = dict(item.get("properties") or {})
    if "id" in item:
        fields.setdefault("id", item["id"])
    return [Feature(place, xy or None, fields) for xy in _geojson_points(shape) or [[]]]


def _geojson_points(shape: Any) -> list[list[object]]:
    match shape["type"]:
        case "Point":
            return [[*shape["coordinates"]]]
        case "MultiPoint":
            return [[*point] for point in shape["coordinates"]]
        case "GeometryCollection":
            return [point for part in shape["geometries"] for point in _geojson_points(part)]
    return []


def layer_records(layer: PointLayer, place: str, *, choices: Choices, crs: Any) -> Listing:
    """The records of the layer. `crs` serves where the file declares none."""
    try:
        if crs and layer.crs and not crs.equals(layer.crs, ignore_axis_order=True):
            raise InputError(f"the file declares {quoted(layer.crs.name)}. Leave out `crs`.")
        titles = _titles(layer.features, choices)
        points, problems = _positions(layer.features, layer.crs or crs)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    records = []
    for index, feature in enumerate(layer.features):
        fields = {titles[key]: _text(value) for key, value in feature.fields.items()}
        fields["lat"], fields["lon"] = map(str, points.get(index, ("", "")))
        records.append(Record(feature.place, fields, problems.get(index, "")))
    return Listing(records, list(layer.warnings))


def _titles(features: Sequence[Feature], choices: Choices) -> dict[str, str]:
    if clash := [role for role in ("lat", "lon", "position") if role in choices]:
        raise InputError(f"its points are the positions. Take {first_few(clash)} out of `columns`.")
    keys = list(dict.fromkeys(key for feature in features for key in feature.fields))
    chosen = {role: Cells(keys, []).find(choice[0]) for role, choice in choices.items()}
    return {keys[i]: title for i, title in field_titles(dict(enumerate(keys)), chosen).items()}


def _positions(
    features: Sequence[Feature], crs: Any
) -> tuple[dict[int, tuple[float, float]], dict[int, str]]:
    """By the index of the feature: its latitude and longitude, or what is wrong with them."""
    points, problems = {}, {}
    for index, (_, xy, _) in enumerate(features):
        if xy is None:
            continue
        try:
            if not 2 <= len(xy) <= 3:
                raise InputError(f"{quoted(xy)} is not longitude and latitude. Correct it.")
            points[index] = parse_number(xy[1]), parse_number(xy[0])
        except InputError as error:
            problems[index] = f"the position is not sound: {error}"
    if crs:
        moved = to_wgs84(crs, [x for _, x in points.values()], [y for y, _ in points.values()])
        points = dict(zip(points, moved, strict=True))
    return points, problems


def _text(value: object) -> str:
    if isinstance(value, float):
        return "" if value != value else str(value).removesuffix(".0")
    text = "" if value is None or isinstance(value, bytes) else str(value).strip()
    return text.encode(errors="replace").decode()  # JSON may spell half a character
