"""GML, with every geometry in its own coordinate system.

GDAL keeps one geometry of a feature, and one order of axes for a layer. So the features are found
here, and GDAL is given only bare geometries, in a file for each `srsName`.
"""

import re
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from xml.sax.saxutils import escape, quoteattr

from fleetroute.errors import InputError
from fleetroute.read.files.vector.feature import (
    SAVE_AGAIN,
    Feature,
    FeatureLayer,
    Scope,
    link_refused,
    unreadable,
)
from fleetroute.read.files.vector.gdal import gdal_layers
from fleetroute.read.files.xml import Element, parse_xml

GML_MARK = b"opengis.net/gml"
_GEOMETRY = re.compile(
    r"(Multi|Composite|Orientable|Elevated|Polyhedral|Triangulated)?"
    r"(Point|LineString|Curve|Polygon|Surface|Solid|Geometry)|LinearRing|Ring|Envelope|Box|Tin"
)
_COORDINATES = re.compile(r"pos|posList|coordinates|coord|lowerCorner")
_GEOMETRY_PART = re.compile(
    rf"{_COORDINATES.pattern}|exterior|outerBoundaryIs|segments|\w*[pP]atches|base(Curve|Surface)"
    r"|point(Property|Rep)|(point|lineString|curve|polygon|surface|solid|geometry)Members?"
)
_MEMBER = re.compile(r"\w*[mM]embers?")

Reference = dict[str, str]  # srsName and srsDimension, which hold for all that an element holds


class _Geometry(NamedTuple):
    feature: Element
    element: Element | None  # None for a feature that has no shape
    reference: Reference


def gml_layers(data: bytes, place: str, scope: Scope) -> list[FeatureLayer]:
    """One layer for each way in which the file names a coordinate system."""
    root = parse_xml(data, place)
    by_system = defaultdict(list)
    for geometry in _geometries(root, None, {}, place):
        name = geometry.reference.get("srsName", "")
        if "xmlns:fme" in root.attributes:  # FME means EPSG's order of axes by the short form too
            name = re.sub(r"^EPSG:", "urn:ogc:def:crs:EPSG::", name)
        by_system[name].append(geometry)
    return [_layer(geometries, name, place, scope) for name, geometries in by_system.items()]


def _geometries(
    element: Element, feature: Element | None, reference: Reference, place: str
) -> Iterator[_Geometry]:
    owner = feature or element
    bounds = element.child("boundedBy").children
    for source in (*bounds, element):
        reference = reference | _reference(source)
    if _is_geometry(element):
        inside = list(_within(element))
        if any(map(_link, inside)):
            raise link_refused(f"{place}, line {element.line}")
        names = {each.attributes["srsName"] for each in inside if "srsName" in each.attributes}
        members_differ = names != {element.attributes.get("srsName")} and len(names) > 0
        if not (element.tag.startswith("Multi") and members_differ):
            if len(names) > 1:
                raise _unread(element, place, "has parts with different srsName values")
            yield _Geometry(owner, element, reference | ({"srsName": min(names)} if names else {}))
            return
    elif element is not owner and any(_COORDINATES.fullmatch(c.tag) for c in element.children):
        raise _unread(element, place, f"is of an unknown kind ({element.tag})")
    is_member = _MEMBER.fullmatch(element.tag) is not None
    if is_member and _link(element)[:1] not in ("", "#"):
        raise link_refused(f"{place}, line {element.line}")
    for child in element.children:
        if child.tag == "boundedBy":
            continue
        if is_member and not _is_geometry(child):
            own = list(_geometries(child, child, reference, place))
            yield from own or [_Geometry(child, None, reference)]
        else:  # with no member elements round them, the root's children are the features
            yield from _geometries(child, feature or child, reference, place)


def _is_geometry(element: Element) -> bool:
    """The tag alone does not tell: a type of feature may be called Polygon too."""
    parts = (_GEOMETRY_PART.fullmatch(child.tag) for child in element.children)
    return _GEOMETRY.fullmatch(element.tag) is not None and any(parts)


def _link(element: Element) -> str:
    """Where the content is, for an element that only points to it."""
    targets = (value for name, value in element.attributes.items() if name.endswith(":href"))
    return "" if element.children else next(targets, "")


def _reference(element: Element) -> Reference:
    return {k: v for k, v in element.attributes.items() if k in ("srsName", "srsDimension")}


def _within(element: Element) -> Iterator[Element]:
    yield element
    for child in element.children:
        yield from _within(child)


def _layer(geometries: list[_Geometry], srs_name: str, place: str, scope: Scope) -> FeatureLayer:
    import shapely

    drawn = [(g.element, g.reference | {"srsName": srs_name}) for g in geometries if g.element]
    converted = _converted(drawn, place)
    shapes = (feature.geometry for feature in converted.features)
    by_feature: dict[int, tuple[Element, list[Any]]] = {}
    for feature, element, _ in geometries:
        _, own = by_feature.setdefault(id(feature), (feature, []))
        if element:
            if (shape := next(shapes)) is None or shape.is_empty:
                raise _unread(element, place, "is incomplete or cannot be read")
            own.append(shape)
    features = [
        Feature(
            f"{place}, line {feature.line}",
            _properties(feature),
            shapely.GeometryCollection(own) if len(own) > 1 else next(iter(own), None),
        )
        for feature, own in by_feature.values()
    ]
    return converted._replace(features=features[: scope.max_features], name=srs_name)


def _converted(geometries: list[tuple[Element, Reference]], place: str) -> FeatureLayer:
    """A feature for each geometry, in the same order."""
    if not geometries:
        return FeatureLayer(place, "other", [])
    members = "".join(
        f"<gml:featureMember><Shape><shape>{_written(element, reference)}</shape></Shape>"
        "</gml:featureMember>"
        for element, reference in geometries
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "shapes.gml")
        path.write_text(
            '<gml:FeatureCollection xmlns:gml="http://www.opengis.net/gml">'
            f"{members}</gml:FeatureCollection>",
            "utf-8",
        )
        layers = gdal_layers(path, place, Scope())
    if [len(layer.features) for layer in layers] != [len(geometries)]:
        raise unreadable(place, f"GDAL did not find all of its {len(geometries)} geometries")
    return layers[0]


def _written(element: Element, reference: Reference) -> str:
    """The element as XML, with no link or foreign prefix left in it."""
    own = {k: v for k, v in element.attributes.items() if ":" not in k and k != "srsName"}
    attributes = "".join(f" {k}={quoteattr(v)}" for k, v in (own | reference).items() if v)
    content = escape(element.text) + "".join(_written(child, {}) for child in element.children)
    return f"<gml:{element.tag}{attributes}>{content}</gml:{element.tag}>"


def _properties(element: Element) -> dict[str, str]:
    """The first text of each tag, at any depth."""
    found: dict[str, str] = {}
    for child in element.children:
        if not (_is_geometry(child) or _MEMBER.fullmatch(child.tag) or child.tag == "boundedBy"):
            texts = {child.tag: child.text} if child.text else _properties(child)
            for tag, text in texts.items():
                found.setdefault(tag, text)
    return found


def _unread(element: Element, place: str, cause: str) -> InputError:
    return InputError(f"{place}, line {element.line}: this geometry {cause}. {SAVE_AGAIN}")
