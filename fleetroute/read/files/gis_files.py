"""The points of GeoPackages and shapefiles.

GDAL picks a driver by a file's content, and some drivers follow links. So a GeoPackage is read as
the SQLite file that it is, and GDAL is shown only a private copy of a checked shapefile.
"""

import sqlite3
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from fleetroute.errors import InputError
from fleetroute.limits import MAX_ROWS
from fleetroute.read.files.text import choose
from fleetroute.read.sites.from_points import Feature, PointLayer
from fleetroute.read.values.crs import parse_crs

SHAPEFILE_MARK = b"\0\0\x27\x0a"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_CATALOGUE = ("gpkg_geometry_columns", "gpkg_spatial_ref_sys")
_LAYERS = """
    SELECT table_name, column_name, geometry_type_name, organization, organization_coordsys_id,
        definition
    FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id)
"""
_REAL_TABLES = "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0"


def shapefile_layer(parts: Mapping[str, bytes], place: str, *, has_crs: bool) -> PointLayer:
    """The layer in a shapefile's parts, which are given by their suffixes."""
    import pyogrio.raw

    if not parts[".shp"].startswith(SHAPEFILE_MARK):
        raise InputError(f"{place}: this is not a shapefile. Export it again.")
    if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
        raise InputError(f"{place}: its {missing[0]} file is missing. Put it beside the .shp.")
    if ".prj" not in parts and not has_crs:
        raise InputError(f"{place}: its .prj file is missing. Add it, or `crs: EPSG:...`.")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for suffix, content in parts.items():
            Path(folder, f"sites{suffix}").write_bytes(content)
        try:
            meta, _, shapes, columns = pyogrio.raw.read(
                Path(folder, "sites.shp"), max_features=MAX_ROWS + 1, datetime_as_string=True
            )
            crs = parse_crs(meta["crs"]) if meta["crs"] or not has_crs else None
        except (RuntimeError, ValueError) as error:
            raise InputError(f"{place}: cannot be read ({error}). Export it again.") from None
    rows = list(zip(*(column.tolist() for column in columns), strict=True)) or [()] * len(shapes)
    fields = [dict(zip(meta["fields"], row, strict=True)) for row in rows]
    return PointLayer(list(_features(shapes, fields, place)), crs)


def geopackage_layer(path: Path, *, name: str | None, has_crs: bool) -> PointLayer:
    """The layer of this name, or the only one that can hold points."""
    # Edits that a GIS still has open are in the log. With none, nothing need be written beside it.
    mode = "mode=ro" if Path(f"{path}-wal").exists() else "immutable=1"
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?{mode}", uri=True)) as database:
            return _read_layer(database, str(path), name, has_crs)
    except InputError:
        raise
    except (sqlite3.Error, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: is not a sound GeoPackage ({error}). Export it again.") from None


def _read_layer(
    database: sqlite3.Connection, place: str, name: str | None, has_crs: bool
) -> PointLayer:
    database.execute("PRAGMA trusted_schema = OFF")
    tables = {table for (table,) in database.execute(_REAL_TABLES)}  # a view could run for ever
    if not tables.issuperset(_CATALOGUE):
        raise LookupError("it lists no layers")
    layers = {row[0]: row[1:] for row in database.execute(_LAYERS) if row[0] in tables}
    likely = [key for key, row in layers.items() if "POINT" in row[1] or row[1] == "GEOMETRY"]
    table = choose(name, list(layers), likely, place=place, kind="layer")
    column, _, authority, code, definition = layers[table]
    try:
        is_defined = definition != "undefined" and "Undefined" not in definition
        if not is_defined and not has_crs:
            raise InputError("it declares no CRS. Add one, like `crs: EPSG:4326`.")
        crs = parse_crs(code if authority.upper() == "EPSG" else definition) if is_defined else None
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    escaped = table.replace('"', '""')
    cursor = database.execute(f'SELECT * FROM "{escaped}" LIMIT {MAX_ROWS + 1}')
    fields = [dict(zip((c[0] for c in cursor.description), row, strict=True)) for row in cursor]
    blobs = [row.pop(column) for row in fields]
    shapes = [blob and blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :] for blob in blobs]
    return PointLayer(list(_features(shapes, fields, place)), crs)


def _features(wkb: Sequence[Any], fields: list[dict[str, Any]], place: str) -> Iterator[Feature]:
    import shapely

    shapes = shapely.from_wkb(list(wkb), on_invalid="ignore") if len(wkb) else []
    shapes = [s if s is not None and s.geom_type.endswith("Point") else None for s in shapes]
    points: dict[int, list[Any]] = {}
    if shapes:
        for xy, index in zip(*shapely.get_coordinates(shapes, return_index=True), strict=True):
            points.setdefault(index, []).append(xy.tolist())
    for index, row in enumerate(fields):
        for xy in points.get(index, [None]):
            yield Feature(f"{place}, feature {index + 1}", xy, row)
