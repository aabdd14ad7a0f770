"""Which columns of a table hold the end of a line."""

from collections.abc import Sequence

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.read.sites.job_columns import END_ROLES
from fleetroute.read.sites.table.position_columns import (
    Cells,
    Choices,
    PositionColumns,
    chosen_layout,
    completed,
    is_marked_negative,
    is_unmarked,
)
from fleetroute.read.sites.titles.column_titles import read_title, word_set, words_of

_END_WORDS = word_set("ends")


def chosen_end(grid: Cells, choices: Choices) -> PositionColumns | None:
    own = {role.removeprefix("end_"): choices[role] for role in END_ROLES if role in choices}
    return chosen_layout(grid, own)


def without(grid: Cells, layout: PositionColumns) -> Cells:
    """The table with these columns emptied, so that the other position is found in the rest."""
    hidden = layout.lat + layout.lon
    return Cells(
        ["" if column in hidden else title for column, title in enumerate(grid.titles)],
        [[] if column in hidden else cells for column, cells in enumerate(grid.samples)],
    )


def completed_end(grid: Cells, start: PositionColumns, end: PositionColumns) -> PositionColumns:
    """Refuses an end that would land in the other hemisphere for want of the start's letter."""
    if {start.lat[0], start.lon[0]} & {*end.lat, *end.lon}:
        raise InputError("`columns` gives the start and the end one column. Give each its own.")
    end = completed(grid, end)
    for role, first, last in zip(END_ROLES, start, end, strict=False):
        is_for_start = all(read_title(grid.titles[group[0]]).side == "S" for group in start)
        if is_marked_negative(grid, first) and not is_for_start and is_unmarked(grid, last):
            raise InputError(
                f"{quoted(grid.titles[first[0]])} is marked as south or west, and "
                f"{quoted(grid.titles[last[0]])} has no hemisphere. Put that in its title, or "
                f"list its column of letters too, like `{role}: [{last[0] + 1}, {last[0] + 2}]`."
            )
    return end


def start_and_end(grid: Cells, layouts: Sequence[PositionColumns]) -> list[PositionColumns]:
    """The two, if the titles offer two positions and call one of them an end."""
    ends = [layout for layout in layouts if _is_end(grid.titles[layout.lat[0]])]
    if len(layouts) != 2 or len(ends) != 1:
        return []
    return [*(layout for layout in layouts if layout not in ends), *ends]


def _is_end(title: str) -> bool:
    return bool(_END_WORDS & {*words_of(title), *read_title(title).others})
