"""The points and lines of a layer of features, as records."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from fleetroute.common.messages import first_few, quoted
from fleetroute.errors import InputError
from fleetroute.read.files.vector.feature import Feature, FeatureLayer
from fleetroute.read.sites.job_columns import JOB_ROLES
from fleetroute.read.sites.other_columns import field_titles, role_of, used_titles
from fleetroute.read.sites.records import Listing, NoSitesError, Record, UnreadLinesError
from fleetroute.read.sites.table.position_cells import converted
from fleetroute.read.sites.table.position_columns import Cells, Choices
from fleetroute.read.values.crs import to_wgs84
from fleetroute.read.values.numbers import number_text, parse_number
from fleetroute.read.values.positions import parse_position

_READ_LINES = "put `lines: true` under `sites:`, beside `file:`"
_MOST_GAP_DEG = 0.01  # more than a datum or rounding moves an attribute


def layer_records(
    layer: FeatureLayer, *, choices: Choices, crs: Any, lines: bool | None
) -> Listing:
    """A record for each point, each line if `lines`, and each feature with neither.

    `crs` serves if the file has none.
    """
    line_count = sum(len(_lines(feature)) for feature in layer.features)
    features, warnings = _features(layer, bool(lines))
    entries = [
        (feature, xy, line)
        for feature in features
        for xy, line in _shapes(feature, _lines(feature) if lines else [])
    ]
    if has_unread_lines := bool(line_count) and lines is None:
        warnings.append(
            f"{layer.place}: its lines, routes or tracks ({line_count:,}) are not planned as "
            f"lines. To have each sailed whole, {_READ_LINES}; `lines: false` ends this warning."
        )
    try:
        if not (layer.crs or crs or layer.defaults_to_wgs84):
            lack = "its .prj file is missing" if layer.format == "shapefile" else "it has no CRS"
            raise InputError(f"{lack}. Add that, or a line like `crs: EPSG:4326`.")
        if not any(xy or line for _, xy, line in entries):
            if has_unread_lines:
                raise UnreadLinesError(
                    f"there are no sites, only lines. To have each sailed whole, {_READ_LINES}."
                )
            raise NoSitesError(
                "there are no sites. Give each as a point or waypoint, or as a line with "
                "`lines: true`. Areas and links are not read."
            )
        if crs and layer.crs and not crs.equals(layer.crs, ignore_axis_order=True):
            raise InputError(f"the file declares {quoted(layer.crs.name)}. Leave out `crs`.")
        titles, used = _titles(features, choices)
        records = _records(entries, titles, choices, layer.crs or crs)
    except InputError as error:
        error.args = (f"{layer.place}: {error}",)
        raise
    return Listing(
        records,
        [*layer.warnings, *warnings, *_contradictions(records, titles)],
        has_unread_lines=has_unread_lines,
        source=layer.place,
        used=used,
    )


def _contradictions(records: Sequence[Record], titles: dict[str, str]) -> list[str]:
    """A warning of the first point that its own attributes put elsewhere."""
    keys = {role: field for key, field in titles.items() if (role := role_of(key))}
    for record in records if {"lat", "lon"} <= keys.keys() else ():
        with suppress(InputError):
            lat, lon = parse_position([record.fields["lat"], record.fields["lon"]])
            own = parse_position([record.fields.get(keys[role]) for role in ("lat", "lon")])
            gap_deg = max(abs(own.lat - lat), abs((own.lon - lon + 180) % 360 - 180))
            if gap_deg > _MOST_GAP_DEG and not record.points:
                return [
                    f"{record.place}: the point at {lat:g}, {lon:g} was read, but its attributes "
                    f"say {own.lat:g}, {own.lon:g}. If they are right, export them as a table."
                ]
    return []


def _features(layer: FeatureLayer, reads_lines: bool) -> tuple[list[Feature], list[str]]:
    """The features to read, and warnings about the others."""
    features = layer.features
    warnings = [f"{link}: this link to another file was not followed." for link in layer.links[:10]]
    if layer.format != "GPX":
        return features, warnings
    marks = [feature for feature in features if not feature.role]
    turns = [v for f in features if f.role == "Route" for p in f.parts() for v in p.vertices]
    if not reads_lines:
        if marks and turns:
            unread = f"the {len(turns):,} points of routes were not"
            warnings.append(f"{layer.place}: the waypoints were read, and {unread}.")
        return marks or turns, warnings
    # Plotters list the points of a route among the waypoints too.
    on_routes = set(map(_mark_key, turns))
    kept = [f for f in features if f.role or _mark_key(f) not in on_routes]
    if repeats := len(features) - len(kept):
        warnings.append(
            f"{layer.place}: waypoints that are also points of a route ({repeats:,}) were read "
            "only as part of it."
        )
    return kept, warnings


def _mark_key(mark: Feature) -> tuple[str, str]:
    return mark.properties.get("name", ""), str(_points(mark))


def _lines(feature: Feature) -> list[list[Any]]:
    """Parts that go on from one another are one line."""
    lines: list[list[Any]] = []
    for part in feature.parts():
        if part.kind == "LineString" and (ring := part.rings[0]):
            if lines and lines[-1][-1] == ring[0]:
                lines[-1] += ring[1:]
            else:
                lines.append([*ring])
    return lines


def _shapes(feature: Feature, lines: list[list[Any]]) -> list[tuple[Any, list[Any]]]:
    """Each a point or a line. A point beside a line is where KML puts that line's label."""
    return [(None, line) for line in lines] or [(xy, []) for xy in _points(feature)]


def _records(
    entries: Sequence[tuple[Feature, Any, list[Any]]],
    titles: dict[str, str],
    choices: Choices,
    crs: Any,
) -> list[Record]:
    roles = frozenset(choices.keys() & JOB_ROLES)
    points, problems = _positions([xy for _, one, line in entries for xy in line or [one]], crs)
    records, first = [], 0
    for feature, _, line in entries:
        own = range(first, first := first + (len(line) or 1))
        fields = {titles[key]: _text(value) for key, value in feature.properties.items()}
        fields["lat"], fields["lon"] = map(str, points.get(own[0], ("", "")))
        problem = next((problems[index] for index in own if index in problems), "")
        try:
            whole = [parse_position(points.get(index)) for index in own if line and not problem]
        except InputError as error:
            whole, problem = [], str(error)
        records.append(Record(feature.place, fields, problem, roles, whole))
    # Attributes hold degrees, even where the shapes are on a grid.
    if "end_lat" in roles and crs and not crs.is_projected:
        return converted(records, crs, "end_")
    return records


def _points(feature: Feature) -> list[Any]:
    """A point with several positions is left malformed: decimal commas in KML look like that."""
    rings = [part.rings[0] for part in feature.parts() if part.kind == "Point"]
    return [[ring] if len(ring) > 1 else ring[0] if ring else None for ring in rings] or [None]


def _titles(features: Sequence[Feature], choices: Choices) -> tuple[dict[str, str], Choices]:
    """The field for each attribute, and the attribute for each role."""
    if clash := [role for role in ("lat", "lon", "position") if role in choices]:
        raise InputError(f"its points are the positions. Take {first_few(clash)} out of `columns`.")
    if "end_position" in choices or any(titles[1:] for titles in choices.values()):
        raise InputError(
            "an end is read from two attributes. Map one to each of end_lat and end_lon."
        )
    keys = list(dict.fromkeys(key for feature in features for key in feature.properties))
    chosen = {role: Cells(keys, []).find(choice[0]) for role, choice in choices.items()}
    titles = dict(enumerate(keys))
    fields = field_titles(
        titles, chosen, lambda i: [_text(feature.properties.get(keys[i])) for feature in features]
    )
    used = {**used_titles(titles, fields), **choices}
    return {keys[i]: field for i, field in fields.items()}, used


def _positions(
    positions: Sequence[Any], crs: Any
) -> tuple[dict[int, tuple[float, float]], dict[int, str]]:
    """By index: the latitude and longitude, or what is wrong with them."""
    points, problems = {}, {}
    for index, xy in enumerate(positions):
        if xy is None:
            continue
        try:
            if not isinstance(xy, list | tuple) or not 2 <= len(xy) <= 3:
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
        return "" if value != value else number_text(value)
    text = "" if value is None or isinstance(value, bytes) else str(value).strip()
    return text.encode(errors="replace").decode()  # JSON may hold a lone surrogate
