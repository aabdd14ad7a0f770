"""From the rows of a text table or a sheet to records, each with one `lat` and one `lon`."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from fleetroute.errors import InputError
from fleetroute.read.files.csv import Row
from fleetroute.read.sites.job_columns import END_ROLES, JOB_ROLES
from fleetroute.read.sites.other_columns import field_titles, role_of, used_titles
from fleetroute.read.sites.records import Listing, Record, UnreadLinesError
from fleetroute.read.sites.table.doubts import position_doubts
from fleetroute.read.sites.table.end_columns import (
    chosen_end,
    completed_end,
    start_and_end,
    without,
)
from fleetroute.read.sites.table.header import (
    holds_position,
    is_unknown_header,
    sampled,
    split_table,
    usual_width,
)
from fleetroute.read.sites.table.position_cells import CellReader, cell_reader, converted
from fleetroute.read.sites.table.position_columns import (
    Cells,
    Choices,
    PositionColumns,
    as_yaml,
    chosen_layout,
    completed,
    could_be_measures,
    layouts_by_content,
    only_layout,
    titled_layouts,
    with_untitled_minutes,
)
from fleetroute.read.sites.table.readings import axis_orders, finest_if_agreed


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
    try:
        end = chosen_end(grid, choices)
        layout, is_inferred = _layout(grid, body, choices, crs, end)
        unread_end = {} if end else _unread_end(grid, layout, crs)
        layouts = {"": (layout := completed(grid, layout))}
        if end:
            layouts["end_"] = completed_end(grid, layout, end)
        readers = {prefix: cell_reader(grid, own, body) for prefix, own in layouts.items()}
        fields = _field_titles(grid, body, list(layouts.values()), choices)
        doubts = position_doubts(
            grid, layouts, fields, is_chosen="lat" in choices or bool(unread_end)
        )
    except InputError as error:
        line = (above or body)[-1 if above else 0].line
        error.args = (f"{table.place}{line}: {error}",)
        raise
    if is_inferred and body:
        warnings.append(
            f"{table.place}{body[0].line}: no titles name the position, so from here on it was "
            f"read by {grid.line(layout)}"
        )
    warnings += [
        f"{table.place}{(above or body)[-1 if above else 0].line}: {each}" for each in doubts
    ]
    used = {**grid.choices(layout), **used_titles(dict(enumerate(grid.titles)), fields)}
    used |= {role: titles for role, titles in choices.items() if role in JOB_ROLES}
    width = len(titles) or usual_width(body)
    roles = frozenset(choices.keys() & JOB_ROLES | ({"end_lat", "end_lon"} if end else set()))
    records = [_record(table, row, width, fields, readers, roles) for row in body]
    try:
        for prefix in layouts if crs else ():
            records = converted(records, crs, prefix)
        return Listing(
            records, warnings, unread_end, source=table.place.rpartition(", ")[0], used=used
        )
    except InputError as error:
        raise InputError(f"{table.place}{body[0].line}: {error}") from None


def _layout(
    grid: Cells, body: Sequence[Row], choices: Choices, crs: Any, end: PositionColumns | None
) -> tuple[PositionColumns, bool]:
    """Where the position is, and whether that was told from the cells alone."""
    if chosen := chosen_layout(grid, choices):
        return chosen, False
    titled = _titled_layouts(rest := without(grid, end) if end else grid, crs)
    pair = [] if end else start_and_end(grid, titled)
    if pair and all(role_of(grid.titles[group[0]]) for group in pair[0]):
        titled, pair = pair[:1], []  # plain lat and lon, beside an end
    layouts = titled or layouts_by_content(rest)
    if not pair:
        layouts = finest_if_agreed(grid, layouts, body)
    if crs and crs.is_projected:
        layouts = [order for layout in layouts for order in axis_orders(grid, layout, crs)]
    elif layouts and (longer := with_untitled_minutes(rest, layouts[0])):
        layouts = [longer, *layouts]
    if (
        not titled
        and any(grid.titles)
        and len(layouts) == 1
        and could_be_measures(grid, layouts[0])
    ):
        raise InputError(
            "no titles name the position, and the numbers that could be one may be something else. "
            f"Title its columns lat and lon or, if these are right, add\n  {grid.line(layouts[0])}"
        )
    try:
        return only_layout(grid, layouts), not titled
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


def _field_titles(
    grid: Cells, body: Sequence[Row], layouts: list[PositionColumns], choices: Choices
) -> dict[int, str]:
    used = {column for layout in layouts for column in layout.lat + layout.lon}
    rest = {i: title for i, title in enumerate(grid.titles) if i not in used}
    placed = ("lat", "lon", "position", *END_ROLES)
    chosen = {role: grid.find(c[0]) for role, c in choices.items() if role not in placed}
    if not any(grid.titles) and "name" not in chosen:
        texts = [i for i in rest if not all(re.fullmatch(r"[-\d.,]+", c) for c in grid.samples[i])]
        if texts or 0 in rest:
            chosen["name"] = texts[0] if texts else 0
    return field_titles(
        rest, chosen, lambda i: [row.cells[i] for row in body if i < len(row.cells)]
    )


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
