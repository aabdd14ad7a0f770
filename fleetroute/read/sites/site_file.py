"""A site file of any format. Its content tells which, since suffixes are often wrong."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fleetroute.errors import InputError
from fleetroute.limits import MAX_ROWS, MAX_SITES, MAX_TABLE_BYTES
from fleetroute.read.files import gis_files
from fleetroute.read.files.csv import split_rows
from fleetroute.read.files.text import choose, decode_leniently, read_bytes
from fleetroute.read.files.workbook import check_workbook, read_sheets
from fleetroute.read.files.xml import parse_xml
from fleetroute.read.files.zip import ZIP_MARK, Archive
from fleetroute.read.sites.from_points import PointLayer, geojson_layer, layer_records, xml_layer
from fleetroute.read.sites.from_table import TITLE_ROWS, SiteTable, find_header, table_records
from fleetroute.read.sites.position_columns import Choices
from fleetroute.read.sites.records import Listing
from fleetroute.read.sites.site import Site, SiteList, read_sites

_XLS_MARK = b"\xd0\xcf\x11\xe0"
_SQLITE_MARK = b"SQLite format 3\0"


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What the user says where the file does not."""

    sheet: str | None = None  # or the layer, or the file in an archive
    crs: Any = None
    columns: Choices = field(default_factory=dict)


def read_site_file(
    path: Path,
    options: ReadOptions | None = None,
    *,
    max_sites: int = MAX_SITES,
    check: Callable[[Site], None] = lambda site: None,
) -> SiteList:
    """The sites in the file. `check` may refuse one with an InputError."""
    records, file_warnings = _listing(path, options or ReadOptions())
    sites, warnings = read_sites(records, place=str(path), check=check, max_sites=max_sites)
    return SiteList(sites, (*file_warnings, *warnings))


def _listing(path: Path, options: ReadOptions) -> Listing:
    data, place = read_bytes(path, MAX_TABLE_BYTES), str(path)
    has_crs = bool(options.crs)
    if data.startswith(ZIP_MARK):
        return _from_archive(data, place, options)
    if data.startswith(_XLS_MARK):
        return _from_workbook(data, place, options)
    if data.startswith(_SQLITE_MARK):
        layer = gis_files.geopackage_layer(path, name=options.sheet, has_crs=has_crs)
        return _from_layer(layer, place, options)
    if options.sheet:
        raise InputError(f"{place}: this kind of file has no sheets. Leave out `sheet`.")
    if data.startswith(gis_files.SHAPEFILE_MARK):
        parts = {
            suffix: read_bytes(part, MAX_TABLE_BYTES)
            for suffix in gis_files.SHAPEFILE_PARTS
            for part in (path.with_suffix(suffix.upper()), path.with_suffix(suffix))
            if part.exists()
        }
        layer = gis_files.shapefile_layer(parts | {".shp": data}, place, has_crs=has_crs)
        return _from_layer(layer, place, options)
    return _from_text(data, place, options)


def _from_archive(data: bytes, place: str, options: ReadOptions) -> Listing:
    archive = Archive(data, place)
    if archive.names("xl/workbook.xml", "xl/workbook.bin", "content.xml"):
        check_workbook(archive)
        return _from_workbook(data, place, options)
    names = archive.names(".shp", ".kml", ".gpx", ".geojson") or archive.names(".csv", ".tsv")
    name = choose(options.sheet, names, names, place=place, kind="file")
    place = f"{place}, {name}"
    if not name.lower().endswith(".shp"):
        return _from_text(archive.read(name), place, options)
    parts = {
        part[-4:].lower(): archive.read(part)
        for part in archive.names(*gis_files.SHAPEFILE_PARTS)
        if part[:-4].lower() == name[:-4].lower()
    }
    layer = gis_files.shapefile_layer(parts, place, has_crs=bool(options.crs))
    return _from_layer(layer, place, options)


def _from_workbook(data: bytes, place: str, options: ReadOptions) -> Listing:
    sheets = read_sheets(data, place)
    filled = [name for name, rows in sheets.items() if rows]
    titled = [name for name in filled if find_header(sheets[name], options.columns) is not None]
    name = choose(options.sheet, list(sheets), titled or filled, place=place, kind="sheet")
    return _from_table(SiteTable(sheets[name], f"{place}, sheet {name!r}, row "), place, options)


def _from_text(data: bytes, place: str, options: ReadOptions) -> Listing:
    start = data[:200].translate(None, b"\0\xef\xbb\xbf\xff\xfe").lstrip()
    if re.match(rb"<(\?xml|!|(\w+:)?(gpx|kml)\b|\w+[^<>]*>\s*<)", start):
        return _from_layer(xml_layer(parse_xml(data, place), place), place, options)
    text, decoding_warnings = decode_leniently(data, place)
    if re.match(rb'\{\s*"|\[\s*[\[{]', start):
        records, warnings = _from_layer(geojson_layer(text, place), place, options)
    else:
        rows, separator = split_rows(
            text,
            place,
            has_header=lambda rows: find_header(rows, options.columns) is not None,
            sample_rows=TITLE_ROWS,
        )
        table = SiteTable(rows, f"{place}, line ", separator)
        records, warnings = _from_table(table, place, options)
    return Listing(records, decoding_warnings + warnings)


def _from_table(table: SiteTable, place: str, options: ReadOptions) -> Listing:
    if not table.rows:
        raise InputError(f"{place}: the file is empty. Give it a header and a row or more.")
    if len(table.rows) > MAX_ROWS:
        raise InputError(f"{place}: it is past the limit of {MAX_ROWS:,} rows. Split it.")
    return table_records(table, choices=options.columns, crs=options.crs)


def _from_layer(layer: PointLayer, place: str, options: ReadOptions) -> Listing:
    if not any(feature.xy for feature in layer.features):
        raise InputError(
            f"{place}: there are no sites. Give each as a point or waypoint: "
            "lines, tracks, areas and links are not read."
        )
    return layer_records(layer, place, choices=options.columns, crs=options.crs)
