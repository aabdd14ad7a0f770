"""A site file of any format. Its content tells which, since suffixes are often wrong."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from fleetroute.errors import InputError
from fleetroute.limits import MAX_ROWS, MAX_SITES, MAX_TABLE_BYTES
from fleetroute.read.files.csv import split_rows
from fleetroute.read.files.text import choose, decode_leniently, read_bytes, text_start
from fleetroute.read.files.vector import SHAPEFILE_MARK, member_layers, read_layers, text_layer
from fleetroute.read.files.vector.feature import FeatureLayer, Scope
from fleetroute.read.files.vector.geopackage import SQLITE_MARK
from fleetroute.read.files.workbook import XLS_MARK, check_workbook, is_workbook, read_sheets
from fleetroute.read.files.zip import ZIP_MARK, Archive
from fleetroute.read.sites.from_points import layer_records
from fleetroute.read.sites.from_table import TITLE_ROWS, SiteTable, find_header, table_records
from fleetroute.read.sites.hints import column_hints, hint_warning
from fleetroute.read.sites.position_columns import Choices
from fleetroute.read.sites.records import Listing, UnreadLinesError
from fleetroute.read.sites.site import Site
from fleetroute.read.sites.site_list import SiteList, read_sites

_XML_OR_JSON = re.compile(rb'<(\?xml|!|(\w+:)?(gpx|kml)\b|\w+[^<>]*>\s*<)|\{\s*"|\[\s*[\[{]')
_SCOPE = Scope(MAX_TABLE_BYTES, MAX_ROWS + 1, needs_properties=True)


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What the user says where the file does not."""

    sheet: str | None = None  # or the layer, or the file in an archive
    crs: Any = None
    columns: Choices = field(default_factory=dict)
    lines: bool | None = None  # None: not read, with a warning


def read_site_file(
    path: Path,
    options: ReadOptions | None = None,
    *,
    max_sites: int = MAX_SITES,
    check: Callable[[Site], None] = lambda site: None,
    gives_hints: bool = True,
) -> SiteList:
    """The sites in the file. `check` may refuse one with an InputError."""
    options = options or ReadOptions()
    listing = _listing(path, options)
    sites, warnings = read_sites(listing.records, place=str(path), check=check, max_sites=max_sites)
    if gives_hints and (
        hints := column_hints(listing.records, options.columns, listing.end_columns)
    ):
        warnings += (hint_warning(hints, options.columns, str(path)),)
    return SiteList(sites, (*listing.warnings, *warnings))


def with_hints(path: Path, options: ReadOptions) -> ReadOptions:
    """The options, with each addition that a warning would suggest and the file bears out."""
    try:
        listing = _listing(path, options)
    except UnreadLinesError as error:
        options = (
            _with_columns(options, error.columns) if error.columns else replace(options, lines=True)
        )
        listing = _listing(path, options)
    if listing.has_unread_lines:
        with suppress(InputError):
            read_site_file(path, wider := replace(options, lines=True))
            options, listing = wider, _listing(path, wider)
    hints = column_hints(listing.records, options.columns, listing.end_columns)
    for hint in sorted(hints, key=lambda hint: bool(hint.keys() & {"min_gap_h", "max_gap_h"})):
        with suppress(InputError):
            read_site_file(path, wider := _with_columns(options, hint))
            options = wider
    return options


def _with_columns(options: ReadOptions, columns: Choices) -> ReadOptions:
    return replace(options, columns={**options.columns, **columns})


def _listing(path: Path, options: ReadOptions) -> Listing:
    data, place = read_bytes(path, MAX_TABLE_BYTES), str(path)
    if data.startswith(ZIP_MARK):
        return _from_archive(data, place, options)
    if data.startswith(XLS_MARK):
        return _from_workbook(data, place, options)
    if options.sheet and not data.startswith(SQLITE_MARK):
        raise InputError(f"{place}: this kind of file has no sheets. Leave out `sheet`.")
    if data.startswith((SQLITE_MARK, SHAPEFILE_MARK)):
        pick = partial(choose, options.sheet, place=place, kind="layer")
        scope = _SCOPE._replace(pick=pick, lines_are_sites=bool(options.lines))
        return _from_layers(read_layers(path, scope), place, options)
    return _from_text(data, place, options)


def _from_archive(data: bytes, place: str, options: ReadOptions) -> Listing:
    archive = Archive(data, place)
    if is_workbook(archive):
        check_workbook(archive)
        return _from_workbook(data, place, options)
    names = archive.names(".shp", ".kml", ".gpx", ".geojson") or archive.names(".csv", ".tsv")
    name = choose(options.sheet, names, names, place=place, kind="file")
    place = f"{place}, {name}"
    if name.lower().endswith(".shp"):
        return _from_layers(member_layers(archive, name, _SCOPE), place, options)
    return _from_text(archive.read(name), place, options)


def _from_workbook(data: bytes, place: str, options: ReadOptions) -> Listing:
    sheets = read_sheets(data, place)
    filled = [name for name, rows in sheets.items() if rows]
    titled = [name for name in filled if find_header(sheets[name], options.columns) is not None]
    name = choose(options.sheet, list(sheets), titled or filled, place=place, kind="sheet")
    return _from_table(SiteTable(sheets[name], f"{place}, sheet {name!r}, row "), place, options)


def _from_text(data: bytes, place: str, options: ReadOptions) -> Listing:
    if _XML_OR_JSON.match(text_start(data)[:200]):
        return _from_layers([text_layer(data, place)], place, options)
    text, decoding_warnings = decode_leniently(data, place)
    rows, separator = split_rows(
        text,
        place,
        has_header=lambda rows: find_header(rows, options.columns) is not None,
        sample_rows=TITLE_ROWS,
    )
    listing = _from_table(SiteTable(rows, f"{place}, line ", separator), place, options)
    return listing._replace(warnings=decoding_warnings + listing.warnings)


def _from_table(table: SiteTable, place: str, options: ReadOptions) -> Listing:
    if options.lines:
        raise InputError(
            f"{place}: `lines` is for GPX and GIS files, and this is a table. Map its columns "
            "instead, like `columns: {end_lat: Lat 2, end_lon: Lon 2}` or `columns: {line: Tow}`."
        )
    if not table.rows:
        raise InputError(f"{place}: the file is empty. Give it a header and a row or more.")
    if len(table.rows) > MAX_ROWS:
        raise InputError(f"{place}: it is past the limit of {MAX_ROWS:,} rows. Split it.")
    return table_records(table, choices=options.columns, crs=options.crs)


def _from_layers(layers: list[FeatureLayer], place: str, options: ReadOptions) -> Listing:
    if not layers:
        raise InputError(f"{place}: there are no sites. Give a file with points.")
    return layer_records(layers[0], choices=options.columns, crs=options.crs, lines=options.lines)
