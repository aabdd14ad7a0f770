"""A site file of any format. Its content tells which, since suffixes are often wrong."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from fleetroute.common.garbage import collector_paused
from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.limits import MAX_ROWS, MAX_SITES, MAX_TABLE_BYTES
from fleetroute.read.files.csv import split_rows
from fleetroute.read.files.text import choose, decode_leniently, read_bytes, recoded, text_start
from fleetroute.read.files.vector import SHAPEFILE_MARK, member_layers, read_layers
from fleetroute.read.files.vector.feature import FeatureLayer, Scope
from fleetroute.read.files.vector.geopackage import SQLITE_MARK
from fleetroute.read.files.vector.text_formats import text_layer
from fleetroute.read.files.workbook import (
    XLS_MARK,
    check_workbook,
    is_workbook,
    read_sheets,
    unread_format_warnings,
    with_shown_hemispheres,
)
from fleetroute.read.files.zip import ZIP_MARK, Archive
from fleetroute.read.sites.conventions import settled
from fleetroute.read.sites.fleet_columns import Asked
from fleetroute.read.sites.from_points import layer_records
from fleetroute.read.sites.job_columns import END_ROLES, FLEET_ROLES, fleet_role, job_role
from fleetroute.read.sites.records import Listing, NoSitesError, UnreadLinesError, titles_in
from fleetroute.read.sites.site import Site
from fleetroute.read.sites.site_list import SiteList, read_with_units
from fleetroute.read.sites.table.from_table import SiteTable, table_records
from fleetroute.read.sites.table.header import TITLE_ROWS, find_header, pick_sheet
from fleetroute.read.sites.table.position_columns import Choices, as_yaml
from fleetroute.read.sites.titles import words_of
from fleetroute.read.values.windows import reads_as_windows

_XML_OR_JSON = re.compile(rb'<(\?xml|!|(\w+:)?(gpx|kml)\b|\w+[^<>]*>\s*<)|\{\s*"|\[\s*[\[{]')
_SCOPE = Scope(MAX_TABLE_BYTES, MAX_ROWS + 1, needs_properties=True)


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What the user says where the file does not."""

    sheet: str | None = None  # or the layer, or the file in an archive
    crs: Any = None
    columns: Choices = field(default_factory=dict)
    lines: bool | None = None  # None: not read, with a warning
    date_order: str | None = None
    encoding: str | None = None


@collector_paused()
def read_site_file(
    path: Path,
    options: ReadOptions | None = None,
    *,
    max_sites: int = MAX_SITES,
    check: Callable[[Site], None] = lambda site: None,
    asked: Asked | None = None,
    gives_hints: bool = True,
    tell: Callable[[str], None] = lambda note: None,
) -> SiteList:
    """The sites in the file. `check` may refuse one with an InputError.

    With no job to say what is `asked`, the columns that are mapped count.
    `tell` is given a line that says which sheet and columns were used.
    """
    options = options or ReadOptions()
    asked = asked or Asked(FLEET_ROLES.intersection(options.columns))
    listing = _listing(path, options)
    # In a list with no names, a column of needs or values may have passed for them.
    name = listing.used.get("name", ("",))
    if (role := fleet_role(name[0])) in asked.roles - options.columns.keys():
        listing = _listing(path, _with_columns(options, {str(role): name}))
    (sites, warnings), used = read_with_units(
        listing.records,
        str(path),
        check=check,
        asked=asked,
        used=listing.used,
        max_sites=max_sites,
        settle=partial(settled, date_order=options.date_order, is_file=True),
    )
    tell(_reading_note(listing.source, used))
    if gives_hints and (hints := _column_hints(listing, options.columns)):
        warnings += (_hint_warning(hints, options.columns, str(path)),)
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
    hints = _column_hints(listing, options.columns)
    for hint in sorted(hints, key=lambda hint: bool(hint.keys() & {"min_gap_h", "max_gap_h"})):
        with suppress(InputError):
            read_site_file(path, wider := _with_columns(options, hint))
            options = wider
    return options


def _with_columns(options: ReadOptions, columns: Choices) -> ReadOptions:
    return replace(options, columns={**options.columns, **columns})


def _listing(path: Path, options: ReadOptions) -> Listing:
    data, place = read_bytes(path, MAX_TABLE_BYTES), str(path)
    if options.encoding and _is_binary(data, place):
        raise InputError(
            f"{place}: `encoding` is for text files, and this is none. Leave it out. "
            "A shapefile takes its encoding from a .cpg file."
        )
    if data.startswith(ZIP_MARK):
        return _from_archive(data, place, options)
    if data.startswith(XLS_MARK):
        listing = _from_workbook(data, place, options)
        return listing._replace(warnings=unread_format_warnings(data, place) + listing.warnings)
    if options.sheet and not data.startswith(SQLITE_MARK):
        raise InputError(f"{place}: this kind of file has no sheets. Leave out `sheet`.")
    if data.startswith((SQLITE_MARK, SHAPEFILE_MARK)):
        pick = partial(choose, options.sheet, place=place, kind="layer")
        scope = _SCOPE._replace(pick=pick, lines_are_sites=bool(options.lines))
        return _from_layers(read_layers(path, scope), place, options)
    return _from_text(data, place, options)


def _is_binary(data: bytes, place: str) -> bool:
    if data.startswith(ZIP_MARK):
        return bool(Archive(data, place).names(".shp", ".rels", "content.xml"))
    return data.startswith((XLS_MARK, SQLITE_MARK, SHAPEFILE_MARK))


def _from_archive(data: bytes, place: str, options: ReadOptions) -> Listing:
    archive = Archive(data, place)
    if is_workbook(archive):
        check_workbook(archive)
        return _from_workbook(with_shown_hemispheres(archive) or data, place, options)
    names = archive.names(".shp", ".kml", ".gpx", ".geojson") or archive.names(".csv", ".tsv")
    name = choose(options.sheet, names, names, place=place, kind="file")
    place = f"{place}, {name}"
    if name.lower().endswith(".shp"):
        return _from_layers(member_layers(archive, name, _SCOPE), place, options)
    return _from_text(archive.read(name), place, options)


def _from_workbook(data: bytes, place: str, options: ReadOptions) -> Listing:
    sheets = read_sheets(data, place)
    name, warnings = pick_sheet(sheets, options.sheet, options.columns, place)
    listing = _from_table(SiteTable(sheets[name], f"{place}, sheet {name!r}, row "), place, options)
    return listing._replace(warnings=warnings + listing.warnings)


def _from_text(data: bytes, place: str, options: ReadOptions) -> Listing:
    data = recoded(data, options.encoding, place) if options.encoding else data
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
        raise NoSitesError(f"{place}: there are no sites. Give a file with points.")
    return layer_records(layers[0], choices=options.columns, crs=options.crs, lines=options.lines)


def _column_hints(listing: Listing, choices: Choices) -> list[Choices]:
    """What the file seems to hold but is not read for until told, as additions to `columns`."""
    records, ends = listing.records, listing.end_columns
    found: dict[str, Sequence[str]] = {}
    for title in titles_in(records):
        if (role := job_role(title)) and role not in choices and title not in choices:
            cells = Counter(filter(None, (record.fields.get(title) for record in records)))
            if max(cells.values(), default=0) >= (2 if role == "line" else 1):
                found.setdefault(role, (title,))
        elif words_of(title)[:1] == ["windows"] and "windows" not in choices:
            texts = [text for record in records if (text := record.fields.get(title))]
            if 2 * sum(map(reads_as_windows, texts)) > len(texts):
                found.setdefault("windows", (title,))
    titled = {role: found.pop(role) for role in END_ROLES if role in found}
    if not ends and titled.keys() == {"end_lat", "end_lon"} and "end_position" not in choices:
        ends = titled
    hints = [ends, *({role: own} for role, own in found.items())]
    return [hint for hint in hints if hint]


def _hint_warning(hints: Sequence[Choices], choices: Choices, place: str) -> str:
    added = {role: titles for hint in hints for role, titles in hint.items()}
    titles = [quoted(title) for own in added.values() for title in own]
    verb, it = ("do", "them") if titles[1:] else ("does", "it")
    return (
        f"{place}: {', '.join(titles)} {verb} not change the plan. To plan by {it}, put "
        f"`{as_yaml({**choices, **added})}` under `sites:`, beside `file:`."
    )


def _reading_note(source: str, used: Choices) -> str:
    """One line on the sheet and the columns that were used."""
    roles = sorted(used, key=lambda role: role != "name")
    columns = ", ".join(f"{role} from {' + '.join(map(quoted, used[role]))}" for role in roles)
    unit = " The catch counts in the unit of `capacity`." * ("catch" in used)
    return f"Read {source}{columns and ': '}{columns}.{unit}"
