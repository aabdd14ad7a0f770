"""Where the titles of a table stand, and where its sites begin."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from fleetroute.read.files.csv import Row
from fleetroute.read.sites.table.position_columns import Cells, Choices
from fleetroute.read.sites.titles.column_titles import is_unit, parts_after_point, read_title
from fleetroute.read.sites.titles.plan_titles import Unit, titled_role
from fleetroute.read.values.angles import scan_angle

TITLE_ROWS = 100  # how far down the header may stand
NO_VALUE = frozenset(["", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "–", "—"])
_SAMPLE_ROWS = 200
_AXES = ("lat", "lon", "x", "y", "n", "e")


def find_header(rows: Sequence[Row], choices: Choices) -> int | None:
    """The index of the row whose titles name a latitude and a longitude."""
    wanted = {c.casefold() for role in ("lat", "lon", "position") for c in choices.get(role, ())}
    for index, row in enumerate(rows[:TITLE_ROWS]):
        if any(not c.isdigit() for c in wanted) and wanted <= set(map(str.casefold, row.cells)):
            return index
    for axes in ({"lat", "lon"}, {"x", "y"}):
        for index, row in enumerate(rows[:TITLE_ROWS]):
            titles = [cell for cell in row.cells if not re.search(r"\d[.,°度도]\d", cell)]
            if axes <= {read_title(cell).axis for cell in titles} and not holds_position(row):
                return index
    for index, row in enumerate(rows[:TITLE_ROWS]):
        # Beside numbers, N and E are the hemispheres of a site.
        axes = {read_title(cell).axis for cell in row.cells}
        if {"n", "e"} <= axes and not any(map(scan_angle, row.cells)):
            return index
    return None


def holds_position(row: Row) -> bool:
    return sum(bool(re.search(r"\d[.,°]", cell) and scan_angle(cell)) for cell in row.cells) > 1


def usual_width(rows: Sequence[Row]) -> int:
    widths = [len(row.cells) for row in rows[:_SAMPLE_ROWS]]
    return max(widths, key=widths.count, default=0)


def split_table(
    rows: Sequence[Row], choices: Choices
) -> tuple[list[str], Sequence[Row], Sequence[Row]]:
    """The titles, the rows down to them, and the rows of sites."""
    if (header := find_header(rows, choices)) is None:
        start = _first_site(rows)
        is_titled = start > 0 and len(rows[start - 1].cells) >= usual_width(rows[start:])
        return (rows[start - 1].cells if is_titled else []), rows[:start], rows[start:]
    titles, start = rows[header].cells, header + 1
    while start < min(len(rows), header + 3) and _goes_on(titles, cells := rows[start].cells):
        titles = [_merged(*pair) for pair in zip_longest(titles, cells, fillvalue="")]
        start += 1
    # A header that comes again, as on each page of a report, is no site.
    headers = [row.cells for row in rows[header:start]]
    return titles, rows[:start], [row for row in rows[start:] if row.cells not in headers]


def is_unknown_header(titles: Sequence[str], row: Row) -> bool:
    """Whether the row has words under every title, and no digit: titles in another language."""
    pairs = zip_longest(titles, row.cells, fillvalue="")
    is_full = all(cell.lower() not in NO_VALUE for title, cell in pairs if title)
    return len(titles) > 1 and is_full and not re.search(r"\d", "".join(row.cells))


def _first_site(rows: Sequence[Row]) -> int:
    """The first row with digits in two of the columns that hold them further down."""
    samples = sampled([], rows).samples
    numeric = [i for i, cells in enumerate(samples) if re.search(r"\d[.,° :]+\d", "|".join(cells))]
    for index, row in enumerate(rows[:TITLE_ROWS]):
        cells = [row.cells[i] for i in numeric if i < len(row.cells)]
        if any(re.search(r"\d[.,° :]+\d", c) and not re.search(r"[^\W\d]{4}", c) for c in cells):
            return index
        if sum(bool(scan_angle(cell)) for cell in row.cells) > 1:
            return index
    return 0


def _goes_on(titles: list[str], cells: list[str]) -> bool:
    """Whether the row gives the units of the position, or its titles in a second language."""
    pairs = zip(map(read_title, titles), cells, strict=False)
    below = [(title.axis, cell) for title, cell in pairs if title.axis in _AXES]
    return bool(below) and all(
        cell.lower() not in NO_VALUE
        and not re.search(r"\d", cell.replace("84", ""))
        and (is_unit(cell) or read_title(cell).axis == axis)
        for axis, cell in below
    )


def _merged(title: str, below: str) -> str:
    """The title, with what stands below it if that changes how the column is read."""
    both, own = f"{title} {below}".strip(), read_title(below)
    if read_title(title).axis:
        return both if is_unit(below) or own.side or own.part or parts_after_point(below) else title
    found = titled_role(both)
    return both if not title or (found and found[1] != Unit()) else title


def sampled(titles: list[str], body: Sequence[Row]) -> Cells:
    width = max(len(titles), max((len(row.cells) for row in body), default=0))
    samples: list[list[str]] = [[] for _ in range(width)]
    for row in body[:: len(body) // _SAMPLE_ROWS + 1]:
        for sample, cell in zip(samples, row.cells, strict=False):
            if cell.lower() not in NO_VALUE:
                sample.append(cell)
    return Cells(titles + [""] * (width - len(titles)), samples)
