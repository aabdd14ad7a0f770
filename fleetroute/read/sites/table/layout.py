"""Picks the position, and the end of a line, from the layouts that a table's columns allow."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from fleetroute.common.messages import first_few, quoted
from fleetroute.errors import InputError
from fleetroute.read.files.csv import Row
from fleetroute.read.sites.job_columns import END_ROLES
from fleetroute.read.sites.other_columns import role_of
from fleetroute.read.sites.records import UnreadLinesError
from fleetroute.read.sites.table.agreement import agreed, contradicting
from fleetroute.read.sites.table.position_cells import parse_metres
from fleetroute.read.sites.table.position_columns import (
    Cells,
    Choices,
    PositionColumns,
    as_yaml,
    chosen_layout,
    could_be_measures,
    in_range,
    is_open_ended,
    is_weakly_titled,
    layouts_by_content,
    other_words,
    titled_layouts,
    with_untitled_minutes,
)
from fleetroute.read.sites.titles import read_title, word_set, words_of
from fleetroute.read.values.crs import calls_northing_x, is_at_home

_END_WORDS = word_set("ends")
_DATUMS = word_set("datums")


def find_layout(
    grid: Cells, body: Sequence[Row], choices: Choices, crs: Any, end: PositionColumns | None
) -> tuple[PositionColumns, bool]:
    """Where the position is, and whether that was told from the cells alone."""
    if chosen := chosen_layout(grid, choices):
        return chosen, False
    titled = _titled_layouts(rest := _without(grid, end) if end else grid, crs)
    if titled and all(is_weakly_titled(grid, layout) for layout in titled):
        titled = _likely(grid, titled)
    pair = [] if end else _start_and_end(grid, titled)
    if pair and all(role_of(grid.titles[group[0]]) for group in pair[0]):
        titled, pair = pair[:1], []  # plain lat and lon, beside an end
    layouts = titled or layouts_by_content(rest)
    if not pair:
        layouts = agreed(grid, layouts, body, crs)
        layouts = _plainest(grid, layouts) if titled else _likely(grid, layouts)
    if crs and crs.is_projected:
        layouts = [order for layout in layouts for order in _axis_orders(grid, layout, crs)]
    elif layouts and (longer := with_untitled_minutes(rest, layouts[0])):
        layouts = [longer, *layouts]
    elif len(layouts) == 1 and titled:
        layouts = [*layouts, *contradicting(rest, layouts[0], body)]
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
        return _only_layout(grid, layouts), not titled
    except InputError as error:
        if not pair:
            raise
        both = {**grid.choices(pair[0]), **grid.choices(pair[1], "end_")}
        raise UnreadLinesError(
            f"{error}\n  {as_yaml(both)}  # lines, from the one to the other", both
        ) from None


def unread_end(grid: Cells, layout: PositionColumns, crs: Any) -> Choices:
    """What would make lines of the rows, if the titles offer an end to this position."""
    with suppress(InputError):
        pair = _start_and_end(grid, _titled_layouts(grid, crs))
        if pair and pair[0].lat[0] == layout.lat[0] and grid.samples[pair[1].lat[0]]:
            return grid.choices(pair[1], "end_")
    return {}


def _titled_layouts(grid: Cells, crs: Any) -> list[PositionColumns]:
    return titled_layouts(grid, is_projected=bool(crs and crs.is_projected), has_crs=bool(crs))


def chosen_end(grid: Cells, choices: Choices) -> PositionColumns | None:
    own = {role.removeprefix("end_"): choices[role] for role in END_ROLES if role in choices}
    return chosen_layout(grid, own)


def _without(grid: Cells, layout: PositionColumns) -> Cells:
    """The table with these columns emptied, so that the other position is found in the rest."""
    hidden = layout.lat + layout.lon
    return Cells(
        ["" if column in hidden else title for column, title in enumerate(grid.titles)],
        [[] if column in hidden else cells for column, cells in enumerate(grid.samples)],
    )


def _start_and_end(grid: Cells, layouts: Sequence[PositionColumns]) -> list[PositionColumns]:
    """The two, if the titles offer two positions and call one of them an end."""
    ends = [layout for layout in layouts if _is_end(grid.titles[layout.lat[0]])]
    if len(layouts) != 2 or len(ends) != 1:
        return []
    return [*(layout for layout in layouts if layout not in ends), *ends]


def _is_end(title: str) -> bool:
    return bool(_END_WORDS & {*words_of(title), *read_title(title).others})


def _only_layout(grid: Cells, layouts: Sequence[PositionColumns]) -> PositionColumns:
    if len(layouts) > 1:
        lines = first_few([grid.line(layout) for layout in layouts], "\n  ")
        raise InputError(
            "the positions can be read in more than one way. Put the line that you mean under "
            f"`sites:`, beside `file:`, or give it to --columns:\n  {lines}"
        )
    if not layouts:
        found = first_few([quoted(title) for title in grid.titles if title])
        raise InputError(
            f"no latitude and longitude were found{found and ' among '}{found}. Title them lat and "
            "lon, or name their titles or numbers, like `columns: {lat: 2, lon: 3}`."
        )
    return layouts[0]


def _likely(grid: Cells, layouts: list[PositionColumns]) -> list[PositionColumns]:
    """Those worth asking about: not measures, and with titles that share a word.

    That is too little to settle the matter, so it never leaves only one.
    """

    def is_fine(layout: PositionColumns) -> bool:
        return not could_be_measures(grid, layout)

    def shares_word(layout: PositionColumns) -> bool:
        lat, lon = (set(words_of(grid.titles[group[0]])) for group in layout)
        return bool(lat & lon)

    for is_likely in (is_fine, shares_word):
        kept = list(filter(is_likely, layouts))
        layouts = kept if kept[1:] else layouts
    return layouts


def _plainest(grid: Cells, layouts: list[PositionColumns]) -> list[PositionColumns]:
    """Only `lat` and `lon`, if the longer titles beside them are for other places."""
    plain = [layout for layout in layouts if not other_words(grid, layout)]
    if len(plain) != 1 or any(other_words(grid, layout) & _DATUMS for layout in layouts):
        return layouts
    is_sound = in_range(grid, plain[0]) and not is_open_ended(grid, plain[0])
    return plain if is_sound and not is_weakly_titled(grid, plain[0]) else layouts


def _axis_orders(grid: Cells, layout: PositionColumns, crs: Any) -> list[PositionColumns]:
    """Surveyors write X for the northing of some grids, and GIS programs for every easting."""
    lat, lon = (group[0] for group in layout)
    is_lettered = "y" in words_of(grid.titles[lat]) and "x" in words_of(grid.titles[lon])
    if lat == lon or not is_lettered or not calls_northing_x(crs):
        return [layout]
    orders = [PositionColumns(layout.lon, layout.lat), layout]
    try:
        x, y = (parse_metres(grid.samples[column][0]) for column in (lon, lat))
    except (InputError, IndexError):
        return orders
    fits = is_at_home(crs, y, x), is_at_home(crs, x, y)
    return [order for order, fit in zip(orders, fits, strict=True) if fit] or orders
