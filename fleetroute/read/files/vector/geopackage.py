"""A GeoPackage, read as the SQLite file that it is, so that no view or trigger in it runs."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

from fleetroute.errors import InputError
from fleetroute.read.files.vector.feature import Feature, FeatureLayer, Scope, unreadable
from fleetroute.read.files.vector.gdal import gdal_layers
from fleetroute.read.values.crs import declared_crs

SQLITE_MARK = b"SQLite format 3\0"
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_LAYERS = """
    SELECT table_name, column_name, geometry_type_name, organization, organization_coordsys_id,
        definition
    FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)
"""
_REAL_TABLES = "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0"


def geopackage_layers(path: Path, place: str, scope: Scope) -> list[FeatureLayer]:
    # Edits that a GIS still has open are in the log. With none, nothing need be written beside it.
    mode = "mode=ro" if Path(f"{path}-wal").exists() else "immutable=1"
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?{mode}", uri=True)) as database:
            database.execute("PRAGMA trusted_schema = OFF")
            return list(_layers(database, path, place, scope))
    except InputError:
        raise
    except (sqlite3.Error, LookupError, TypeError, AttributeError) as error:
        raise unreadable(place, error) from None


def _layers(
    database: sqlite3.Connection, path: Path, place: str, scope: Scope
) -> Iterator[FeatureLayer]:
    tables = {table.lower() for (table,) in database.execute(_REAL_TABLES)}
    if not tables >= {"gpkg_geometry_columns", "gpkg_spatial_ref_sys"}:
        raise LookupError("it lists no layers")
    layers = {row[0]: row[1:] for row in database.execute(_LAYERS)}
    real = [name for name in layers if name.lower() in tables]
    likely = [name for name in real if "POINT" in layers[name][1] or layers[name][1] == "GEOMETRY"]
    if scope.lines_are_sites or not likely:
        likely += [name for name in real if "LINE" in layers[name][1]]
    for name in [scope.pick(real, likely)] if scope.pick else layers:
        if name not in real:  # a view could run for ever
            yield FeatureLayer(place, "GeoPackage", [], links=[f"{place}, view {name!r}"])
            continue
        column, _, authority, code, definition = layers[name]
        if str(authority).upper() == "EPSG" and code > 0:
            definition = code
        elif definition == "undefined" or "Undefined" in str(definition):
            definition = None
        features = _features(database, name, column, place, scope)
        if features is None:
            if database.execute("PRAGMA application_id").fetchone()[0] >> 16 != 0x4750:  # "GP"
                raise LookupError("it is not marked as a GeoPackage")
            features = gdal_layers(path, place, scope, only=name)[0].features
        yield FeatureLayer(place, "GeoPackage", features, declared_crs(definition, place), name)


def _features(
    database: sqlite3.Connection, table: str, column: str, place: str, scope: Scope
) -> list[Feature] | None:
    """None if the table has curves, which GDAL must turn into lines."""
    import shapely

    escaped = table.replace('"', '""')
    cursor = database.execute(f'SELECT * FROM "{escaped}" LIMIT {scope.max_features or -1}')
    titles = [column if c[0].lower() == column.lower() else c[0] for c in cursor.description]
    rows = [dict(zip(titles, row, strict=True)) for row in cursor]
    blobs = [row.pop(column) for row in rows]
    wkb = [blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :] if blob else None for blob in blobs]
    with suppress(NotImplementedError):
        shapes = shapely.from_wkb(wkb, on_invalid="fix") if wkb else []
        if sum(shape is None for shape in shapes) == wkb.count(None):
            pairs = enumerate(zip(rows, shapes, strict=True), 1)
            return [Feature(f"{place}, feature {number}", *pair) for number, pair in pairs]
    return None
