"""From the rows of a text table or a sheet to records, each with one `lat` and one `lon`."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import zip_longest
from typing import Any, NamedTuple

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.read.files.csv import Row
from fleetroute.read.sites.column_titles import is_unit, meaning_of_o, read_title, says_packed
from fleetroute.read.sites.end_columns import chosen_end, completed_end, start_and_end, without
from fleetroute.read.sites.job_columns import END_ROLES, JOB_ROLES
from fleetroute.read.sites.other_columns import field_titles, role_of
from fleetroute.read.sites.position_columns import (
    Cells,
    Choices,
    Group,
    PositionColumns,
    as_yaml,
    chosen_layout,
    completed,
    layouts_by_content,
    only_layout,
    titled_layouts,
)
from fleetroute.read.sites.records import Listing, Record, UnreadLinesError
from fleetroute.read.values.angles import EAST_OR_WEST, SIDE_OF, Axis, scan_angle, to_degrees
from fleetroute.read.values.crs import to_wgs84
from fleetroute.read.values.numbers import parse_number
from fleetroute.read.values.positions import parse_latitude, parse_longitude, split_position

TITLE_ROWS = 100  # how far down the header may stand
_SAMPLE_ROWS = 200
_NO_VALUE = frozenset(["", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "–", "—"])
_WKT_POINT = re.compile(r"POINT ?Z? ?\( ?(\S+) (\S+?)(?: \S+)? ?\)", re.IGNORECASE)

CellReader = Callable[[list[str]], tuple[str, str]]


class SiteTable(NamedTuple):
    """Rows, and how a message points to one: `place` is followed by its number."""

    rows: Sequence[Row]
    place: str
    separator: str = ""


def find_header(rows: Sequence[Row], choices: Choices) -> int | None:
    """The index of the row whose titles name a latitude and a longitude."""
    wanted = {c.casefold() for role in ("lat", "lon", "position") for c in choices.get(role, ())}
    for index, row in enumerate(rows[:TITLE_ROWS]):
        if any(not c.isdigit() for c in wanted) and wanted <= set(map(str.casefold, row.cells)):
            return index
    for axes in ({"lat", "lon"}, {"x", "y"}):
        for index, row in enumerate(rows[:TITLE_ROWS]):
            titles = [cell for cell in row.cells if not re.search(r"\d[.,°]\d", cell)]
            if axes <= {read_title(cell).axis for cell in titles} and not _holds_position(row):
                return index
    return None


def table_records(table: SiteTable, *, choices: Choices, crs: Any) -> Listing:
    """The records of the table. Whatever stands above its header is not read."""
    titles, above, body = _split(table.rows, choices)
    grid = _grid(titles, body)
    warnings = [
        f"{table.place}{row.line}: this stands above the header, and was not read as a site."
        for row in above
        if _holds_position(row)
    ]
    try:
        end = chosen_end(grid, choices)
        layout, is_inferred = _layout(grid, choices, crs, end)
        unread_end = {} if end else _unread_end(grid, layout, crs)
        layouts = {"": (layout := completed(grid, layout))}
        if end:
            layouts["end_"] = completed_end(grid, layout, end)
        readers = {prefix: _cell_reader(grid, own, body) for prefix, own in layouts.items()}
        fields = _field_titles(grid, list(layouts.values()), choices)
    except InputError as error:
        line = (above or body)[-1 if above else 0].line
        error.args = (f"{table.place}{line}: {error}",)
        raise
    if is_inferred and body:
        warnings.append(
            f"{table.place}{body[0].line}: no titles name the position, so from here on it was "
            f"read by {grid.line(layout)}"
        )
    width = len(titles) or _usual_width(body)
    roles = frozenset(choices.keys() & JOB_ROLES | ({"end_lat", "end_lon"} if end else set()))
    records = [_record(table, row, width, fields, readers, roles) for row in body]
    try:
        for prefix in layouts if crs else ():
            records = converted(records, crs, prefix)
        return Listing(records, warnings, unread_end)
    except InputError as error:
        raise InputError(f"{table.place}{body[0].line}: {error}") from None


def _holds_position(row: Row) -> bool:
    return sum(bool(re.search(r"\d[.,°]", cell) and scan_angle(cell)) for cell in row.cells) > 1


def _usual_width(rows: Sequence[Row]) -> int:
    widths = [len(row.cells) for row in rows[:_SAMPLE_ROWS]]
    return max(widths, key=widths.count, default=0)


def _split(rows: Sequence[Row], choices: Choices) -> tuple[list[str], Sequence[Row], Sequence[Row]]:
    """The titles, the rows down to them, and the rows of sites."""
    if (header := find_header(rows, choices)) is None:
        start = _first_site(rows)
        is_titled = start > 0 and len(rows[start - 1].cells) >= _usual_width(rows[start:])
        return (rows[start - 1].cells if is_titled else []), rows[:start], rows[start:]
    titles, start = rows[header].cells, header + 1
    if start < len(rows) and _is_row_of_units(titles, rows[start].cells):
        pairs = zip_longest(titles, rows[start].cells, fillvalue="")
        titles = [f"{t} {u}".strip() if not t or read_title(t).axis else t for t, u in pairs]
        start += 1
    # A header that comes again, as on each page of a report, is no site.
    return titles, rows[:start], [row for row in rows[start:] if row.cells != rows[header].cells]


def _first_site(rows: Sequence[Row]) -> int:
    """The first row with digits in two of the columns that hold them further down."""
    samples = _grid([], rows).samples
    numeric = [i for i, cells in enumerate(samples) if re.search(r"\d[.,° :]+\d", "|".join(cells))]
    for index, row in enumerate(rows[:TITLE_ROWS]):
        cells = [row.cells[i] for i in numeric if i < len(row.cells)]
        if any(re.search(r"\d[.,° :]+\d", c) and not re.search(r"[^\W\d]{4}", c) for c in cells):
            return index
        if sum(bool(scan_angle(cell)) for cell in row.cells) > 1:
            return index
    return 0


def _is_row_of_units(titles: list[str], cells: list[str]) -> bool:
    pairs = zip(titles, cells, strict=False)
    units = [cell for title, cell in pairs if read_title(title).axis in ("lat", "lon", "x", "y")]
    return bool(units) and all(unit.lower() not in _NO_VALUE and is_unit(unit) for unit in units)


def _grid(titles: list[str], body: Sequence[Row]) -> Cells:
    width = max(len(titles), max((len(row.cells) for row in body), default=0))
    samples: list[list[str]] = [[] for _ in range(width)]
    for row in body[:: len(body) // _SAMPLE_ROWS + 1]:
        for sample, cell in zip(samples, row.cells, strict=False):
            if cell.lower() not in _NO_VALUE:
                sample.append(cell)
    return Cells(titles + [""] * (width - len(titles)), samples)


def _layout(
    grid: Cells, choices: Choices, crs: Any, end: PositionColumns | None
) -> tuple[PositionColumns, bool]:
    """Where the position is, and whether that was told from the cells alone."""
    if chosen := chosen_layout(grid, choices):
        return chosen, False
    titled = _titled_layouts(rest := without(grid, end) if end else grid, crs)
    pair = [] if end else start_and_end(grid, titled)
    if pair and all(role_of(grid.titles[group[0]]) for group in pair[0]):
        return pair[0], False  # plain lat and lon, beside an end
    try:
        return only_layout(grid, titled or layouts_by_content(rest)), not titled
    except InputError as error:
        if not pair:
            raise
        both = {**grid.choices(pair[0]), **grid.choices(pair[1], "end_")}
        raise UnreadLinesError(
            f"{error}\n  {as_yaml(both)}  # lines, from the one to the other", both
        ) from None


def _titled_layouts(grid: Cells, crs: Any) -> list[PositionColumns]:
    return titled_layouts(grid, is_projected=bool(crs and crs.is_projected), has_crs=bool(crs))


def _unread_end(grid: Cells, layout: PositionColumns, crs: Any) -> Choices:
    """What would make lines of the rows, if the titles offer an end to this position."""
    with suppress(InputError):
        pair = start_and_end(grid, _titled_layouts(grid, crs))
        if pair and pair[0].lat[0] == layout.lat[0] and grid.samples[pair[1].lat[0]]:
            return grid.choices(pair[1], "end_")
    return {}


def _field_titles(grid: Cells, layouts: list[PositionColumns], choices: Choices) -> dict[int, str]:
    used = {column for layout in layouts for column in layout.lat + layout.lon}
    rest = {i: title for i, title in enumerate(grid.titles) if i not in used}
    placed = ("lat", "lon", "position", *END_ROLES)
    chosen = {role: grid.find(c[0]) for role, c in choices.items() if role not in placed}
    if not any(grid.titles) and "name" not in chosen:
        texts = [i for i in rest if not all(re.fullmatch(r"[-\d.,]+", c) for c in grid.samples[i])]
        if texts or 0 in rest:
            chosen["name"] = texts[0] if texts else 0
    return field_titles(rest, chosen)


def _cell_reader(grid: Cells, layout: PositionColumns, body: Sequence[Row]) -> CellReader:
    if layout.lat != layout.lon:
        # In "lat_s" and "lon_s", the letter is for "start".
        is_start = all(read_title(grid.titles[group[0]]).side == "S" for group in layout)
        lat = _angle_reader(grid, layout.lat, "latitude", body, use_side=not is_start)
        lon = _angle_reader(grid, layout.lon, "longitude", body, use_side=not is_start)
        return lambda cells: (lat(cells), lon(cells))
    (column,) = layout.lat
    is_lon_first = read_title(grid.titles[column]).others == ("lon",)

    def read(cells: list[str]) -> tuple[str, str]:
        if (cell := cells[column]).lower() in _NO_VALUE:
            return "", ""
        if point := _WKT_POINT.fullmatch(cell):
            return point[2], point[1]
        return split_position(cell, is_lon_first=is_lon_first)

    return read


def _angle_reader(
    grid: Cells, group: Group, axis: Axis, body: Sequence[Row], *, use_side: bool
) -> Callable[[list[str]], str]:
    """What gives the text of one angle in a row, with all that its title adds."""
    title, sample = grid.titles[group[0]], grid.samples[group[0]]
    letter_o = meaning_of_o(title) or EAST_OR_WEST
    side = read_title(title).side if use_side else ""
    side = letter_o if side == EAST_OR_WEST else side
    side = side if side in (("S",) if axis == "latitude" else ("W", EAST_OR_WEST)) else ""
    is_packed = says_packed(title) and any(re.match(r"-?\d{4}", cell) for cell in sample)
    if side:
        _check_signs(title, [row.cells[group[0]] for row in body if len(row.cells) > group[0]])

    def read(cells: list[str]) -> str:
        text = _joined([cells[i] for i in group]) if len(group) > 1 else cells[group[0]]
        if text.lower() in _NO_VALUE:
            return ""
        if not (side or is_packed or "O" in text.upper()) or not (angle := scan_angle(text)):
            return text
        marked = letter_o if angle.side == EAST_OR_WEST else angle.side or side
        try:
            return repr(to_degrees(angle._replace(side=marked), axis, is_packed=is_packed))
        except InputError as error:
            raise InputError(f"{axis} {quoted(text)} {error}") from None

    return read


def _check_signs(title: str, cells: list[str]) -> None:
    angles = filter(None, map(scan_angle, cells))
    if len({a.is_negative for a in angles if not a.side and any(map(float, a.parts))}) > 1:
        raise InputError(
            f"{quoted(title)} names a hemisphere, but holds both positive and negative numbers. "
            "Take the hemisphere out of the title, and make south and west negative."
        )


def _joined(cells: list[str]) -> str:
    """Degrees, minutes, seconds and hemisphere from their own cells, as one angle."""
    numbers = [cell for cell in cells if cell.lower() not in SIDE_OF]
    sides = [cell for cell in cells if cell.lower() in SIDE_OF]
    if all(cell.lower() in _NO_VALUE for cell in numbers):
        return ""
    if not all(numbers):
        raise InputError(f"a part of the position {quoted(cells)} is empty. Fill it in.")
    return " ".join([*(re.sub(r"[.,]0+$", "", number) for number in numbers), *sides])


def _record(
    table: SiteTable,
    row: Row,
    width: int,
    fields: dict[int, str],
    readers: dict[str, CellReader],
    job_roles: frozenset[str],
) -> Record:
    place, cells = f"{table.place}{row.line}", row.cells
    angles = {prefix + axis: "" for prefix in readers for axis in ("lat", "lon")}
    try:
        _check_width(cells, width, table.separator)
        for prefix, read in readers.items():
            with suppress(IndexError):
                padded = cells + [""] * (width - len(cells))
                angles[f"{prefix}lat"], angles[f"{prefix}lon"] = read(padded)
    except InputError as error:
        return Record(place, {}, str(error))
    values = {
        title: cell
        for column, title in fields.items()
        if (cell := cells[column] if column < len(cells) else "") or not title.startswith("column ")
    }
    return Record(place, values | angles, job_roles=job_roles)


def _check_width(cells: list[str], width: int, separator: str) -> None:
    if separator == " " and 1 < len(cells) != width:
        raise InputError(
            f"the row has {len(cells)} cells, not {width}. Spaces cannot show which is which: "
            "put text that holds one in quotes, or set the cells apart with tabs."
        )
    # A decimal comma in a comma-separated row shifts the cells, even if the last is empty.
    if len(cells) > width and (separator == "," or any(cells[width:])):
        raise InputError(
            f"the row has {len(cells)} cells, not {width}. Write decimals with a point, "
            f"and put text that holds {separator!r} in quotes."
        )


def converted(records: list[Record], crs: Any, prefix: str) -> list[Record]:
    """The records, with their positions or their ends moved from the declared system to WGS84."""
    parse_x, parse_y = (_metres, _metres) if crs.is_projected else (parse_longitude, parse_latitude)
    points, keys = {}, (f"{prefix}lat", f"{prefix}lon")
    for index, record in enumerate(records):
        y, x = (record.fields.get(key) for key in keys)
        if (x and y) or ((x or y) and not prefix):  # half an end has its own message
            try:
                points[index] = parse_x(x), parse_y(y)
            except InputError as error:
                records[index] = record._replace(problem=str(error))
    xs, ys = [x for x, _ in points.values()], [y for _, y in points.values()]
    for index, position in zip(points, to_wgs84(crs, xs, ys), strict=True):
        records[index].fields.update(zip(keys, map(repr, position), strict=True))
    return records


def _metres(value: object) -> float:
    if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text := str(value)):
        raise InputError(f"the comma in {quoted(text)} could mark thousands. Leave it out.")
    return parse_number(re.sub(r"(?<=\d)\s(?=\d{3})", "", text), decimal_comma=True)
