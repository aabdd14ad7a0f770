"""The placemarks of KML."""

from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath

from fleetroute.read.files.vector.feature import Feature, FeatureLayer, Part
from fleetroute.read.files.xml import Element


def kml_layer(root: Element, place: str, beside: Sequence[str]) -> FeatureLayer:
    """A link to one of the files `beside` it in a KMZ does not count, since those are read too."""
    packed = {PurePosixPath(name) for name in beside}
    links = [
        f"{place}, line {link.line}"
        for link in root.descendants("NetworkLink")
        if any(PurePosixPath(href.text) not in packed for href in link.descendants("href"))
    ]
    features = [_feature(mark, place) for mark in root.descendants("Placemark")]
    return FeatureLayer(place, "KML", features, links=links)


def _feature(mark: Element, place: str) -> Feature:
    fields = {tag: text for tag in ("name", "description") if (text := mark.child_text(tag))}
    for item in (*mark.descendants("Data"), *mark.descendants("SimpleData")):
        fields.setdefault(item.attributes.get("name", ""), item.text or item.child_text("value"))
    return Feature(f"{place}, line {mark.line}", fields, list(_parts(mark)))


def _parts(parent: Element) -> Iterator[Part]:
    for element in parent.children:
        if element.tag == "Polygon":
            shells, holes = (
                [ring for side in element.descendants(tag) for ring in _rings(side)]
                for tag in ("outerBoundaryIs", "innerBoundaryIs")
            )
            yield Part("Polygon", shells + holes if len(shells) == 1 else [[], []])  # malformed
        elif element.tag in ("Point", "LineString", "LinearRing"):
            kind = "Polygon" if element.tag == "LinearRing" else element.tag
            yield from (Part(kind, [ring]) for ring in _rings(element) or [[]])
        elif element.tag == "Track" or element.child_text("interpolate") in ("1", "true"):
            # A MultiTrack that interpolates is one line. An empty `coord` is a missing fix.
            fixes = [fix.text.split() for fix in element.descendants("coord") if fix.text]
            yield Part("LineString", [fixes])
        elif element.children:
            yield from _parts(element)


def _rings(element: Element) -> list[list[list[str]]]:
    texts = (
        ",".join(map(str.strip, c.text.split(","))) for c in element.descendants("coordinates")
    )
    return [[corner.rstrip(",").split(",") for corner in text.split()] for text in texts]
