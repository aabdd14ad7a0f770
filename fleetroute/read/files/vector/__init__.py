"""The one reader of points, lines and polygons. Content tells the format; no link is followed."""

import tempfile
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from fleetroute.errors import InputError
from fleetroute.read.files.text import read_bytes, read_head, text_start
from fleetroute.read.files.vector.feature import FeatureLayer, Scope, UnknownFormatError
from fleetroute.read.files.vector.gdal import checked_text, gdal_layers
from fleetroute.read.files.vector.geopackage import SQLITE_MARK, geopackage_layers
from fleetroute.read.files.vector.gml import GML_MARK, gml_layers
from fleetroute.read.files.vector.text_formats import text_layer
from fleetroute.read.files.zip import ZIP_MARK, Archive

SHAPEFILE_MARK = b"\0\0\x27\x0a"
_FLATGEOBUF_MARK = b"fgb\3fgb"
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SUFFIXES = (".shp", ".kml", ".geojson", ".gpkg", ".fgb", ".gml", ".gpx")


def read_layers(path: Path, scope: Scope) -> list[FeatureLayer]:
    """Every layer with shapes in a file, an archive or a folder."""
    place = str(path)
    if path.is_dir():
        if path.suffix.lower() == ".gdb":
            return gdal_layers(path, place, scope)
        files = sorted(file for file in path.iterdir() if file.is_file() and file.name[0] != ".")
        wanted = [file for file in files if file.suffix.lower() in (*_SUFFIXES, ".kmz", ".zip")]
        return [layer for file in wanted for layer in read_layers(file, scope)]
    head = read_head(path, 100)
    if head.startswith(SQLITE_MARK):
        return geopackage_layers(path, place, scope)
    if head.startswith(_FLATGEOBUF_MARK):
        return gdal_layers(path, place, scope)
    if head.startswith(SHAPEFILE_MARK):
        return _from_shapefile(path, scope)
    data = read_bytes(path, scope.max_bytes)
    if not head.startswith(ZIP_MARK):
        return _from_bytes(data, place, scope)
    archive = Archive(data, place)
    names = archive.names(*_SUFFIXES) or archive.names(".json")
    return [layer for name in names for layer in member_layers(archive, name, scope)]


def member_layers(archive: Archive, name: str, scope: Scope) -> list[FeatureLayer]:
    """The layers of one file in an archive."""
    data, place = archive.read(name), f"{archive.place}, {name}"
    if not name.lower().endswith(".shp"):
        return _from_bytes(data, place, scope, beside=archive.names(".kml"))
    if not data.startswith(SHAPEFILE_MARK):
        raise InputError(f"{place}: this is not a shapefile. Export it again.")
    parts = {".shp": data} | {
        part[-4:].lower(): archive.read(part)
        for part in archive.names(*_SHAPEFILE_PARTS[1:])
        if part[:-4].lower() == name[:-4].lower()
    }
    _check_parts(parts, place, scope)
    return _from_copy(parts, place, scope)


def _from_shapefile(path: Path, scope: Scope) -> list[FeatureLayer]:
    parts = {".shp": path} | {
        suffix: part
        for suffix in _SHAPEFILE_PARTS[1:]
        for part in (path.with_suffix(suffix.upper()), path.with_suffix(suffix))
        if part.exists()
    }
    _check_parts(parts, str(path), scope)
    if path.suffix in (".shp", ".SHP"):  # GDAL opens it by no other name
        return gdal_layers(path, str(path), scope)
    copies = {suffix: read_bytes(part, scope.max_bytes) for suffix, part in parts.items()}
    return _from_copy(copies, str(path), scope)


def _check_parts(suffixes: Collection[str], place: str, scope: Scope) -> None:
    for suffix in (".shx", ".dbf") if scope.needs_properties else (".shx",):
        if suffix not in suffixes:
            raise InputError(f"{place}: its {suffix} file is missing. Put it beside the .shp.")


def _from_bytes(
    data: bytes, place: str, scope: Scope, *, beside: Sequence[str] = ()
) -> list[FeatureLayer]:
    if data.startswith((SQLITE_MARK, _FLATGEOBUF_MARK)):
        return _from_copy({".gpkg" if data.startswith(SQLITE_MARK) else ".fgb": data}, place, scope)
    if (start := text_start(data)).startswith((b"<", b"{")):
        with suppress(UnknownFormatError):
            return [text_layer(data, place, beside=beside)]
    if start.startswith(b"<") and GML_MARK in start:
        return gml_layers(data, place, scope)
    return _from_copy(checked_text(data, start, place), place, scope)


def _from_copy(parts: Mapping[str, bytes], place: str, scope: Scope) -> list[FeatureLayer]:
    """Read a private copy of a file's parts, which are given by suffix, the main one first."""
    with tempfile.TemporaryDirectory() as folder:
        for suffix, content in parts.items():
            Path(folder, f"shapes{suffix}").write_bytes(content)
        read = geopackage_layers if ".gpkg" in parts else gdal_layers
        return read(Path(folder, f"shapes{next(iter(parts))}"), place, scope)
