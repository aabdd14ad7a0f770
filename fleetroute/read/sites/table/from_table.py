"""From the rows of a text table or a sheet to records, each with one `lat` and one `lon`."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from fleetroute.errors import InputError
from fleetroute.read.files.csv import Row
from fleetroute.read.sites.job_columns import END_ROLES, JOB_ROLES
from fleetroute.read.sites.other_columns import field_titles, is_category, used_titles
from fleetroute.read.sites.records import Listing, Record
from fleetroute.read.sites.table.doubts import position_doubts
from fleetroute.read.sites.table.header import (
    holds_position,
    is_unknown_header,
    sampled,
    split_table,
    usual_width,
)
from fleetroute.read.sites.table.hemispheres import completed, completed_end, placed_sides
from fleetroute.read.sites.table.layout import (
    chosen_end,
    find_layout,
    unread_end,
)
from fleetroute.read.sites.table.position_cells import (
    PACKED_TITLES,
    CellReader,
    cell_reader,
    converted,
    holds_packed,
)
from fleetroute.read.sites.table.position_columns import (
    Cells,
    Choices,
    PositionColumns,
)


class SiteTable(NamedTuple):
    """Rows, and how a message points to one: `place` is followed by its number."""

    rows: Sequence[Row]
    place: str
    separator: str = ""


def table_records(table: SiteTable, *, choices: Choices, crs: Any) -> Listing:
    """The records of the table. Whatever stands above its header is not read."""
    titles, above, body = split_table(table.rows, choices)
    warnings = [
        f"{table.place}{row.line}: this stands above the header, and was not read as a site."
        for row in above
        if holds_position(row)
    ]
    if body[1:] and is_unknown_header(titles, body[0]):
        warnings.append(f"{table.place}{body[0].line}: this was taken for more titles, not a site.")
        body = body[1:]
    grid = sampled(titles, body)
    header_place = f"{table.place}{(above[-1] if above else body[0]).line}"
    try:
        end = chosen_end(grid, choices)
        layout, is_inferred = find_layout(grid, body, choices, crs, end)
        spare_end = {} if end else unread_end(grid, layout, crs)
        layouts = {"": completed(grid, layout)}
        doubts = placed_sides(grid, layout, layouts[""], "")
        layout = layouts[""]
        if end:
            layouts["end_"] = completed_end(grid, layout, end)
            doubts += placed_sides(grid, end, layouts["end_"], "end_")
        packed = {prefix: holds_packed(grid, own, body, crs) for prefix, own in layouts.items()}
        readers = {
            prefix: cell_reader(grid, own, body, is_packed=packed[prefix])
            for prefix, own in layouts.items()
        }
        fields = _field_titles(grid, body, list(layouts.values()), choices)
        doubts += position_doubts(
            grid,
            body,
            layouts,
            fields,
            is_chosen="lat" in choices or "position" in choices,
            has_spare_end=bool(spare_end),
        )
    except InputError as error:
        error.args = (f"{header_place}: {error}",)
        raise
    if is_inferred and body:
        warnings.append(
            f"{table.place}{body[0].line}: no titles name the position, so from here on it was "
            f"read by {grid.line(layout)}"
        )
    if any(packed.values()):
        doubts.append(
            "the numbers cannot be degrees, and were read as a GPS gives them: 4612.50 is "
            f"46°12.50′. Titles like {PACKED_TITLES} end this warning."
        )
    warnings += [f"{header_place}: {doubt}" for doubt in doubts]
    used = {**grid.choices(layout), **used_titles(dict(enumerate(grid.titles)), fields)}
    used |= {role: titles for role, titles in choices.items() if role in JOB_ROLES}
    width = len(titles) or usual_width(body)
    roles = frozenset(choices.keys() & JOB_ROLES | ({"end_lat", "end_lon"} if end else set()))
    records = [_record(table, row, width, fields, readers, roles) for row in body]
    try:
        for prefix in layouts if crs else ():
            records = converted(records, crs, prefix)
    except InputError as error:
        raise InputError(f"{table.place}{body[0].line}: {error}") from None
    return Listing(records, warnings, spare_end, source=table.place.rpartition(", ")[0], used=used)


def _field_titles(
    grid: Cells, body: Sequence[Row], layouts: list[PositionColumns], choices: Choices
) -> dict[int, str]:
    used = {column for layout in layouts for column in layout.lat + layout.lon}
    rest = {i: title for i, title in enumerate(grid.titles) if i not in used}
    placed = ("lat", "lon", "position", *END_ROLES)
    chosen = {role: grid.find(c[0]) for role, c in choices.items() if role not in placed}
    if not any(grid.titles) and "name" not in chosen:
        texts = [i for i in rest if not all(re.fullmatch(r"[-\d.,]+", c) for c in grid.samples[i])]
        texts.sort(key=lambda i: is_category(grid.samples[i]))
        if texts or 0 in rest:
            chosen["name"] = texts[0] if texts else 0
    rows = [row.cells for row in body if any(row.cells[1:])]  # a lone cell is a note
    return field_titles(rest, chosen, lambda i: [cells[i] for cells in rows if i < len(cells)])


def _record(
    table: SiteTable,
    row: Row,
    width: int,
    fields: dict[int, str],
    readers: dict[str, CellReader],
    job_roles: frozenset[str],
) -> Record:
    place, cells = f"{table.place}{row.line}", row.cells
    angles = {}
    try:
        _check_width(cells, width, table.separator)
        padded = cells + [""] * (width - len(cells))
        for prefix, read in readers.items():
            angles[f"{prefix}lat"], angles[f"{prefix}lon"] = read(padded)
    except IndexError:  # the row ends before a column that `columns` gives by its number
        angles = {prefix + axis: "" for prefix in readers for axis in ("lat", "lon")} | angles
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
