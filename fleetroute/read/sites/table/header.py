"""Where the sites of a table are: on which sheet, under which titles, and from which row on."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import zip_longest

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.read.files.csv import Row
from fleetroute.read.files.text import choose
from fleetroute.read.sites.table.position_columns import (
    Cells,
    Choices,
    PositionColumns,
    could_be_measures,
    is_written_as_position,
    layouts_by_content,
    titled_layouts,
)
from fleetroute.read.sites.titles import Unit, is_unit, parts_after_point, read_title, titled_role
from fleetroute.read.values.angles import scan_angle
from fleetroute.read.values.numbers import narrowed
from fleetroute.read.values.positions import split_position

TITLE_ROWS = 100  # how far down the header may stand
NO_VALUE = frozenset(["", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "–", "—"])
_SAMPLE_ROWS = 200
_AXES = ("lat", "lon", "x", "y", "n", "e")

_NEAR_DEG = 5  # numbers this near to a known position are a position too


def find_header(rows: Sequence[Row], choices: Choices) -> int | None:
    """The index of the row whose titles name a latitude and a longitude."""
    wanted = {c.casefold() for role in ("lat", "lon", "position") for c in choices.get(role, ())}
    for index, row in enumerate(rows[:TITLE_ROWS]):
        if any(not c.isdigit() for c in wanted) and wanted <= set(map(str.casefold, row.cells)):
            return index
    for axes in ({"lat", "lon"}, {"x", "y"}):
        for index, row in enumerate(rows[:TITLE_ROWS]):
            titles = [c for c in row.cells if not re.search(r"\d[.,°度도]\d", narrowed(c))]
            if axes <= {read_title(cell).axis for cell in titles} and not holds_position(row):
                return index
    for index, row in enumerate(rows[:TITLE_ROWS]):
        # Beside numbers, N and E are the hemispheres of a site.
        axes = {read_title(cell).axis for cell in row.cells}
        if {"n", "e"} <= axes and not any(map(scan_angle, row.cells)):
            return index
    return None


def holds_position(row: Row) -> bool:
    cells = map(narrowed, row.cells)
    return sum(bool(re.search(r"\d[.,°]", cell) and scan_angle(cell)) for cell in cells) > 1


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
        cells = [narrowed(row.cells[i]) for i in numeric if i < len(row.cells)]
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


def sample_of(body: Sequence[Row]) -> Sequence[Row]:
    return body[:: len(body) // _SAMPLE_ROWS + 1]


def sampled(titles: list[str], body: Sequence[Row]) -> Cells:
    width = max(len(titles), max((len(row.cells) for row in body), default=0))
    samples: list[list[str]] = [[] for _ in range(width)]
    for row in sample_of(body):
        for sample, cell in zip(samples, row.cells, strict=False):
            if cell.lower() not in NO_VALUE:
                sample.append(narrowed(cell))
    return Cells(titles + [""] * (width - len(titles)), samples)


def pick_sheet(
    sheets: Mapping[str, Sequence[Row]], wanted: str | None, choices: Choices, place: str
) -> tuple[str, list[str]]:
    """The sheet, and warnings of others. One with titles does not win over a longer one without."""
    filled = [name for name, rows in sheets.items() if rows]
    titled = [name for name in filled if find_header(sheets[name], choices) is not None]
    rivals = []
    if wanted is None and len(titled) == 1 and filled[1:]:
        known = _known_places(sheets[titled[0]], choices)
        rivals = [n for n in filled if n not in titled and _holds_positions(sheets[n], known)]
        if any(len(sheets[name]) >= len(sheets[titled[0]]) for name in rivals):
            titled = [name for name in filled if name in titled + rivals]
    name = choose(wanted, list(sheets), titled or filled, place=place, kind="sheet")
    return name, [
        f"{place}: the sheet {quoted(rival)} seems to hold positions too, and was not read. "
        f"Put `sheet: {quoted(name)}` under `sites:`, beside `file:`, to end this warning."
        for rival in rivals
    ]


def _top(rows: Sequence[Row], choices: Choices) -> Cells:
    titles, _, body = split_table(rows[: 2 * TITLE_ROWS], choices)
    return sampled(titles, body)


def _known_places(rows: Sequence[Row], choices: Choices) -> list[list[float]]:
    grid = _top(rows, choices)
    layouts = titled_layouts(grid, is_projected=False, has_crs=True)
    return [place for layout in layouts if (place := _rough_place(grid, layout))]


def _holds_positions(rows: Sequence[Row], known: list[list[float]]) -> bool:
    grid = _top(rows, {})
    for layout in layouts_by_content(grid):
        place = _rough_place(grid, layout)
        gap_deg = min((math.dist(place, other) for other in known if place), default=math.inf)
        limit_deg = _NEAR_DEG / 5 if could_be_measures(grid, layout) else _NEAR_DEG
        if gap_deg <= limit_deg or is_written_as_position(grid, layout):
            return True
    return False


def _rough_place(grid: Cells, layout: PositionColumns) -> list[float]:
    """The degrees of the first position without their signs, or nothing."""
    with suppress(InputError, IndexError):
        texts: Sequence[str] = [grid.samples[group[0]][0] for group in layout]
        texts = split_position(texts[0]) if layout.lat == layout.lon else texts
        degrees = [float(angle.parts[0]) for angle in map(scan_angle, texts) if angle]
        if len(degrees) == 2:
            return degrees
    return []
