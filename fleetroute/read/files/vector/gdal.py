"""The formats that GDAL reads: shapefiles, FlatGeobuf, geodatabases, GML and other kinds of JSON.

GDAL picks a driver by a file's content, and some drivers fetch what a file points to. So it is
shown only binary formats that hold their own data, and private copies of checked text.
"""

import json
import re
import warnings
from pathlib import Path
from typing import Any

from fleetroute.read.files.vector.feature import (
    Feature,
    FeatureLayer,
    Scope,
    link_refused,
    unreadable,
)
from fleetroute.read.files.vector.gdal_settings import default_settings
from fleetroute.read.values.crs import declared_crs

_REDIRECTION = re.compile(rb"OGR\w+DataSource|WFS_Capabilities|gdal_streamed_alg", re.IGNORECASE)


def gdal_layers(path: Path, place: str, scope: Scope, *, only: str = "") -> list[FeatureLayer]:
    import pyogrio.raw
    import shapely

    kind = "shapefile" if path.suffix.lower() == ".shp" else "other"
    found = []
    try:
        with default_settings(), warnings.catch_warnings(action="ignore"):
            for name in [only] if only else [n for n, shape in pyogrio.list_layers(path) if shape]:
                meta, _, wkb, columns = pyogrio.raw.read(
                    path, layer=name, max_features=scope.max_features, datetime_as_string=True
                )
                shapes = shapely.from_wkb(wkb, on_invalid="fix")
                rows = enumerate(zip(shapes, *(c.tolist() for c in columns), strict=True), 1)
                titles = meta["fields"].tolist()
                features = [
                    Feature(f"{place}, feature {n}", dict(zip(titles, row, strict=True)), shape)
                    for n, (shape, *row) in rows
                ]
                found.append((name, features, meta["crs"]))
    except (RuntimeError, ValueError, shapely.errors.GEOSException) as error:
        raise unreadable(place, error) from error
    return [FeatureLayer(place, kind, f, declared_crs(crs, place), name) for name, f, crs in found]


def checked_text(data: bytes, start: bytes, place: str) -> dict[str, bytes]:
    """JSON with no link left in it, by its suffix. `start` is its first text."""
    if _REDIRECTION.search(start):
        raise link_refused(place)
    if not start.startswith(b"{"):
        raise unreadable(place, "its format is not known")

    def is_link(members: list[tuple[str, Any]]) -> bool:
        """Replaces each object, so a `crs` that is a link has the value True."""
        if any(key.lower() == "crs" and value is True for key, value in members):
            raise link_refused(place)
        kinds = [str(value).lower() for key, value in members if key.lower() == "type"]
        return any(kind.startswith(("link", "url")) for kind in kinds)

    try:
        json.loads(data.decode("utf-8-sig", "replace"), object_pairs_hook=is_link, strict=False)
    except (json.JSONDecodeError, RecursionError) as error:
        raise unreadable(place, error) from None
    return {".json": data}
