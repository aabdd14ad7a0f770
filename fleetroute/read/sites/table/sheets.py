"""Which sheet of a workbook holds the sites."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.read.files.csv import Row
from fleetroute.read.files.text import choose
from fleetroute.read.sites.table.header import TITLE_ROWS, find_header, sampled, split_table
from fleetroute.read.sites.table.position_columns import (
    Cells,
    Choices,
    PositionColumns,
    could_be_measures,
    is_written_as_position,
    layouts_by_content,
    titled_layouts,
)
from fleetroute.read.values.angles import scan_angle
from fleetroute.read.values.positions import split_position

_NEAR_DEG = 5  # numbers this near to a known position are a position too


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
