"""The features of a vector file as the OpenStreetMap objects that they were made from."""

from collections.abc import Iterator, Sequence

import shapely

from fleetroute.chart.geometry import single_parts
from fleetroute.chart.sources.seamarks.tags import KEYS, meaning_of
from fleetroute.chart.sources.vector_file import layer_shapes_in_degrees
from fleetroute.errors import InputError
from fleetroute.read.files.vector.feature import FeatureLayer, link_refused
from fleetroute.read.osm.elements import Header, Located, Piece, Tags, day
from fleetroute.read.osm.fields import FieldReader, is_cut_short
from fleetroute.read.osm.locate import check_size

_TIMESTAMPS = ("@timestamp", "osm_timestamp", "timestamp")
# Other data has fields such as `name` and `depth` too. These show that it is OpenStreetMap's.
_OSM_FIELDS = frozenset(
    ("osm_id", "osm_way_id", "@id", "other_tags", "natural", "waterway", "man_made", "historic")
)


def feature_objects(layers: Sequence[FeatureLayer], place: str) -> tuple[list[Located], Header]:
    """The features that count, in degrees."""
    fields, header = FieldReader(KEYS), Header()
    objects: list[Located] = []
    names: set[str] = set()
    for layer in layers:
        if layer.links:
            raise link_refused(layer.links[0])
        header.warnings += layer.warnings
        if cut := sum(is_cut_short(feature.properties) for feature in layer.features):
            header.warnings.append(
                f"{layer.place}: the tags are cut short in {cut:,} of its features, so dangers may "
                "be missed. Give the .osm.pbf file itself, or export it as a GeoPackage."
            )
        kept = []
        for feature in layer.features:
            tags = fields.tags(feature.properties)
            names.update(feature.properties, tags)
            if meaning_of(tags):
                kept.append((feature, tags))
        shapes = layer_shapes_in_degrees([feature.shape() for feature, _ in kept], layer)
        for (feature, tags), shape in zip(kept, shapes, strict=True):
            objects += _objects(feature.place.removeprefix(f"{place}, "), tags, shape)
    is_blank = bool(layers) and not any(layer.features for layer in layers)
    if not (objects or is_blank or any(map(_is_osm, map(fields.key, names)))):
        raise InputError(
            f"{place}: its shapes have no OpenStreetMap tags, such as `seamark:type`. "
            "To keep routes off them all, list the file under `chart.avoid`."
        )
    check_size(len(objects), sum(len(p.lonlat) for found in objects for p in found.pieces), place)
    days = (day(found.tags[key]) for found in objects for key in _TIMESTAMPS if key in found.tags)
    header.dated = max(filter(None, days), default=None)
    return objects, header


def _is_osm(key: str) -> bool:
    return key.lower() in _OSM_FIELDS or key.startswith(("seamark:", "generator:"))


def _objects(label: str, tags: Tags, shape: shapely.Geometry | None) -> Iterator[Located]:
    parts = [shape] if isinstance(shape, shapely.Point) and shape else single_parts(shape)
    if not len(parts):
        yield Located(label, "way", tags, [])
    for part in parts:
        if isinstance(part, shapely.Polygon):
            outer, *inner = map(shapely.get_coordinates, shapely.get_rings(part))
            pieces = [Piece(outer, True, "outer"), *(Piece(ring, True, "inner") for ring in inner)]
            yield Located(label, "relation", tags, pieces)
        else:
            kind = "node" if isinstance(part, shapely.Point) else "way"
            yield Located(label, kind, tags, [Piece(shapely.get_coordinates(part), part.is_closed)])
