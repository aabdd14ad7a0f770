"""The points of a layer of features, as records."""

from collections.abc import Sequence
from typing import Any

from fleetroute.common.messages import first_few, quoted
from fleetroute.errors import InputError
from fleetroute.read.files.vector.feature import Feature, FeatureLayer
from fleetroute.read.sites.other_columns import field_titles
from fleetroute.read.sites.position_columns import Cells, Choices
from fleetroute.read.sites.records import Listing, Record
from fleetroute.read.values.crs import to_wgs84
from fleetroute.read.values.numbers import parse_number


def layer_records(layer: FeatureLayer, *, choices: Choices, crs: Any) -> Listing:
    """A record for each point, and each feature with none. `crs` serves if the file has none."""
    features = layer.features
    warnings = [f"{link}: this link to another file was not followed." for link in layer.links[:10]]
    if layer.format == "GPX":
        marks = [feature for feature in features if not feature.role]
        turns = [v for f in features if f.role == "Route" for p in f.parts() for v in p.vertices]
        features = marks or turns
        if marks and turns:
            unread = f"the {len(turns):,} points of routes were not"
            warnings.append(f"{layer.place}: the waypoints were read, and {unread}.")
    entries = [(feature, xy) for feature in features for xy in _points(feature)]
    try:
        if not (layer.crs or crs or layer.defaults_to_wgs84):
            lack = "its .prj file is missing" if layer.format == "shapefile" else "it has no CRS"
            raise InputError(f"{lack}. Add that, or a line like `crs: EPSG:4326`.")
        if not any(xy for _, xy in entries):
            raise InputError(
                "there are no sites. Give each as a point or waypoint: "
                "lines, tracks, areas and links are not read."
            )
        if crs and layer.crs and not crs.equals(layer.crs, ignore_axis_order=True):
            raise InputError(f"the file declares {quoted(layer.crs.name)}. Leave out `crs`.")
        titles = _titles(features, choices)
        points, problems = _positions([xy for _, xy in entries], layer.crs or crs)
    except InputError as error:
        raise InputError(f"{layer.place}: {error}") from None
    records = []
    for index, (feature, _) in enumerate(entries):
        fields = {titles[key]: _text(value) for key, value in feature.properties.items()}
        fields["lat"], fields["lon"] = map(str, points.get(index, ("", "")))
        records.append(Record(feature.place, fields, problems.get(index, "")))
    return Listing(records, [*layer.warnings, *warnings])


def _points(feature: Feature) -> list[Any]:
    """A point with several positions is left malformed: decimal commas in KML look like that."""
    rings = [part.rings[0] for part in feature.parts() if part.kind == "Point"]
    return [[ring] if len(ring) > 1 else ring[0] if ring else None for ring in rings] or [None]


def _titles(features: Sequence[Feature], choices: Choices) -> dict[str, str]:
    if clash := [role for role in ("lat", "lon", "position") if role in choices]:
        raise InputError(f"its points are the positions. Take {first_few(clash)} out of `columns`.")
    keys = list(dict.fromkeys(key for feature in features for key in feature.properties))
    chosen = {role: Cells(keys, []).find(choice[0]) for role, choice in choices.items()}
    return {keys[i]: title for i, title in field_titles(dict(enumerate(keys)), chosen).items()}


def _positions(
    positions: Sequence[Any], crs: Any
) -> tuple[dict[int, tuple[float, float]], dict[int, str]]:
    """By index: the latitude and longitude, or what is wrong with them."""
    points, problems = {}, {}
    for index, xy in enumerate(positions):
        if xy is None:
            continue
        try:
            if not 2 <= len(xy) <= 3:
                raise InputError(f"{quoted(xy)} is not longitude and latitude. Correct it.")
            points[index] = parse_number(xy[1]), parse_number(xy[0])
        except InputError as error:
            problems[index] = f"the position cannot be read: {error}"
    if crs:
        moved = to_wgs84(crs, [x for _, x in points.values()], [y for y, _ in points.values()])
        points = dict(zip(points, moved, strict=True))
    return points, problems


def _text(value: object) -> str:
    if isinstance(value, float):
        return "" if value != value else str(value).removesuffix(".0")
    text = "" if value is None or isinstance(value, bytes) else str(value).strip()
    return text.encode(errors="replace").decode()  # JSON may hold a lone surrogate
