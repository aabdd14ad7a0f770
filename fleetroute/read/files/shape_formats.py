"""The features in a file of shapes, whatever its format. No link in a file is ever followed.

GDAL picks a driver by a file's content, and some drivers fetch what a file points to. So it is
shown only binary formats that hold their own data, and private copies of checked text.
"""

import json
import re
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np
import shapely

from fleetroute.common.arrays import Floats, Geometries
from fleetroute.errors import InputError
from fleetroute.read.files.gis_files import SHAPEFILE_MARK, SHAPEFILE_PARTS
from fleetroute.read.files.text import read_bytes
from fleetroute.read.files.xml import Element, parse_xml
from fleetroute.read.files.zip import ZIP_MARK, Archive

MAX_TEXT_BYTES = 1_000_000_000
SUFFIXES = (".shp", ".kml", ".geojson", ".gpkg", ".fgb", ".gml", ".gpx")
_HEAD_BYTES = 65_536
_REDIRECTION = re.compile(rb"OGR\w+DataSource|WFS_Capabilities|gdal_streamed_alg", re.IGNORECASE)
_NAME_FIELD = re.compile(r"name|navn|namn|naam|nom|nombre|nome|objnam|title|label", re.IGNORECASE)


class Features(NamedTuple):
    """One layer of a file. A feature with no name has an empty one."""

    shapes: Geometries
    names: list[str]
    crs: Any


def read_features(path: Path) -> list[Features]:
    """Every layer with shapes in a file, an archive or a folder."""
    if not path.exists():
        raise InputError(f"{path}: there is no such file. Check the path in the area file.")
    try:
        if path.is_dir():
            return _from_folder(path)
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError as error:
        raise _unreadable(str(path), error.strerror) from None
    if _is_binary_layer(head):
        return _from_gdal(path, str(path))
    data = read_bytes(path, MAX_TEXT_BYTES)
    if head.startswith(ZIP_MARK):
        return list(_from_archive(Archive(data, str(path))))
    return _from_bytes(data, str(path))


def _is_binary_layer(head: bytes) -> bool:
    is_geopackage = head.startswith(b"SQLite format 3\0") and head[68:70] == b"GP"
    return is_geopackage or head.startswith((SHAPEFILE_MARK, b"fgb\3fgb"))


def _from_folder(folder: Path) -> list[Features]:
    if folder.suffix.lower() == ".gdb":
        return _from_gdal(folder, str(folder))
    files = sorted(path for path in folder.iterdir() if path.is_file())
    wanted = [path for path in files if path.suffix.lower() in (*SUFFIXES, ".kmz", ".zip")]
    return [layer for path in wanted if path.name[0] != "." for layer in read_features(path)]


def _from_archive(archive: Archive) -> Iterator[Features]:
    for name in archive.names(*SUFFIXES) or archive.names(".json"):
        data, place = archive.read(name), f"{archive.place}, {name}"
        if not data.startswith(SHAPEFILE_MARK):
            yield from _from_bytes(data, place, beside=archive.names(".kml"))
            continue
        parts = {
            part[-4:].lower(): archive.read(part)
            for part in archive.names(*SHAPEFILE_PARTS)
            if part[:-4].lower() == name[:-4].lower()
        }
        yield from _from_copy(parts, ".shp", place)


def _from_bytes(data: bytes, place: str, *, beside: list[str] | None = None) -> list[Features]:
    if _is_binary_layer(data):
        suffix = ".fgb" if data.startswith(b"fgb") else ".gpkg"
        return _from_copy({suffix: data}, suffix, place)
    if _REDIRECTION.search(data[:_HEAD_BYTES]):
        raise _link_refused(place)
    start = data[:_HEAD_BYTES].translate(None, b"\0\xef\xbb\xbf\xff\xfe").lstrip()
    if start.startswith(b"{"):
        _check_json(data, place)
        return _from_copy({".json": data}, ".json", place)
    if start.startswith(b"<"):
        root = parse_xml(data, place)
        if root.tag in ("kml", "Document"):
            return [_from_kml(root, place, beside or [])]
        if root.tag == "gpx" or b"opengis.net/gml" in start:
            suffix = ".gpx" if root.tag == "gpx" else ".gml"
            return _from_copy({suffix: re.sub(rb"(?i)schemaLocation", b"x", data)}, suffix, place)
    raise _unreadable(place, "its format is not known")


def _check_json(data: bytes, place: str) -> None:
    """Old GeoJSON may give its coordinate system as a link."""

    def check(members: list[tuple[str, Any]]) -> bool:
        """Each object shrinks to whether it is a link."""
        if any(key.lower() == "crs" and value is True for key, value in members):
            raise _link_refused(place)
        kinds = [str(value).lower() for key, value in members if key.lower() == "type"]
        return any(kind.startswith(("link", "url")) for kind in kinds)

    try:
        json.loads(data.decode("utf-8-sig", "replace"), object_pairs_hook=check, strict=False)
    except (json.JSONDecodeError, RecursionError) as error:
        raise _unreadable(place, error) from None


def _from_copy(parts: Mapping[str, bytes], suffix: str, place: str) -> list[Features]:
    with tempfile.TemporaryDirectory() as folder:
        for part, content in parts.items():
            Path(folder, f"shapes{part}").write_bytes(content)
        return _from_gdal(Path(folder, f"shapes{suffix}"), place)


def _from_gdal(path: Path, place: str) -> list[Features]:
    import pyogrio.raw

    layers = []
    try:
        with warnings.catch_warnings(action="ignore"):
            for layer, shape_type in pyogrio.list_layers(path):
                if not shape_type or layer in ("route_points", "track_points"):  # GPX's vertices
                    continue
                meta, _, wkb, columns = pyogrio.raw.read(path, layer=layer, datetime_as_string=True)
                shapes = shapely.from_wkb(wkb, on_invalid="fix")
                names = _names(dict(zip(meta["fields"], columns, strict=True)), len(shapes))
                layers.append(Features(shapes, names, meta["crs"]))
    except (RuntimeError, ValueError, shapely.errors.GEOSException) as error:
        raise _unreadable(place, error) from error
    return layers


def _names(columns: Mapping[str, Any], count: int) -> list[str]:
    """Each feature's first text in a field that is called like a name."""
    fields = [field for field in columns if _NAME_FIELD.fullmatch(field)]
    fields += [field for field in columns if "name" in field.lower()]
    rows = zip(*(columns[field] for field in fields), [""] * count, strict=True)
    return [next((v.strip() for v in row if isinstance(v, str) and v.strip()), "") for row in rows]


def _from_kml(root: Element, place: str, beside: list[str]) -> Features:
    """Links to other files of the same KMZ are let by, since all of those are read."""
    packed = {PurePosixPath(name) for name in beside}
    for link in root.descendants("NetworkLink"):
        if any(PurePosixPath(href.text) not in packed for href in link.descendants("href")):
            raise _link_refused(f"{place}, line {link.line}")
    marks = list(root.descendants("Placemark"))
    shapes = [shapely.GeometryCollection(list(_kml_shapes(mark, place))) for mark in marks]
    return Features(np.array(shapes, dtype=object), [m.child_text("name") for m in marks], 4326)


def _kml_shapes(parent: Element, place: str) -> Iterator[shapely.Geometry]:
    for element in parent.children:
        if element.tag in ("MultiGeometry", "GeometryCollection"):
            yield from _kml_shapes(element, place)
        elif element.tag in ("Polygon", "LineString", "LinearRing", "Point"):
            try:
                yield _kml_shape(element)
            except (ValueError, shapely.errors.GEOSException):
                raise InputError(
                    f"{place}, line {element.line}: the coordinates of this {element.tag} are too "
                    "few or not numbers. Write each corner as longitude,latitude."
                ) from None


def _kml_shape(element: Element) -> shapely.Geometry:
    if element.tag == "Polygon":
        (shell,) = (r for side in element.descendants("outerBoundaryIs") for r in _kml_lines(side))
        holes = [r for side in element.descendants("innerBoundaryIs") for r in _kml_lines(side)]
        return shapely.Polygon(shell, holes)
    (line,) = _kml_lines(element)
    if element.tag == "LinearRing":
        return shapely.Polygon(line)
    return shapely.MultiPoint(line) if element.tag == "Point" else shapely.LineString(line)


def _kml_lines(element: Element) -> Iterator[Floats]:
    for coordinates in element.descendants("coordinates"):
        corners = ",".join(part.strip() for part in coordinates.text.split(",")).split()
        fields = [corner.rstrip(",").split(",") for corner in corners]
        if not fields or not all(2 <= len(corner) <= 3 for corner in fields):
            raise ValueError(coordinates.text)
        yield np.array([corner[:2] for corner in fields], dtype=np.float64)


def _unreadable(place: str, cause: object) -> InputError:
    return InputError(
        f"{place}: cannot be read as a file of shapes ({cause}). "
        "Save it as GeoJSON, GeoPackage, KML or a shapefile."
    )


def _link_refused(place: str) -> InputError:
    return InputError(
        f"{place}: points to data elsewhere, and links are not followed. "
        "Save the shapes themselves as GeoJSON, GeoPackage, KML or a shapefile."
    )
