"""GeoJSON, with the `crs` member of its first edition."""

import json
from collections.abc import Iterator
from typing import Any

from fleetroute.errors import InputError
from fleetroute.read.files.text import decode_leniently
from fleetroute.read.files.vector.feature import Feature, FeatureLayer, Part, UnknownFormatError
from fleetroute.read.values.crs import declared_crs


def geojson_layer(data: bytes, place: str) -> FeatureLayer:
    text, warnings = decode_leniently(data, place)
    try:
        root = json.loads(text, strict=False)
        items = root["features"] if root["type"] == "FeatureCollection" else [root]
        features = [_feature(item, f"{place}, feature {n}") for n, item in enumerate(items, 1)]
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


def _feature(item: Any, place: str) -> Feature:
    properties = dict(item.get("properties") or {})
    if "id" in item:
        properties.setdefault("id", item["id"])
    geometry = item.get("geometry") if item["type"] == "Feature" else item
    return Feature(place, properties, list(_parts(geometry)) if geometry else [])


def _parts(geometry: Any) -> Iterator[Part]:
    if (kind := geometry["type"]) == "GeometryCollection":
        for member in geometry["geometries"]:
            yield from _parts(member)
        return
    single = kind.removeprefix("Multi")
    for each in [geometry["coordinates"]] if single == kind else geometry["coordinates"]:
        if single == "Point":
            yield Part(single, [[[*each]] if each else []])
        elif single in ("LineString", "Polygon"):
            yield Part(single, [*each] if single == "Polygon" else [[*each]])
        else:
            raise LookupError(kind)
