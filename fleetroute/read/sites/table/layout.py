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
from fleetroute.read.sites.table.position_cells import cell_reader, parse_metres
from fleetroute.read.sites.table.position_columns import (
    Cells,
    Choices,
    Group,
    PositionColumns,
    as_yaml,
    chosen_layout,
    could_be_measures,
    holds_sides,
    is_unmarked,
    layouts_by_content,
    letters_in,
    titled_layouts,
    titled_side,
    with_untitled_minutes,
)
from fleetroute.read.sites.titles import read_title, says_packed, word_set, words_of
from fleetroute.read.values.angles import scan_angle
from fleetroute.read.values.crs import calls_northing_x, is_at_home
from fleetroute.read.values.positions import Position, parse_position

_END_WORDS = word_set("ends")

# However coarse a notation is, positions farther apart than this are two positions.
_MOST_ROUNDING_DEG = 0.001


def find_layout(
    grid: Cells, body: Sequence[Row], choices: Choices, crs: Any, end: PositionColumns | None
) -> tuple[PositionColumns, bool]:
    """Where the position is, and whether that was told from the cells alone."""
    if chosen := chosen_layout(grid, choices):
        return chosen, False
    titled = _titled_layouts(rest := _without(grid, end) if end else grid, crs)
    pair = [] if end else _start_and_end(grid, titled)
    if pair and all(role_of(grid.titles[group[0]]) for group in pair[0]):
        titled, pair = pair[:1], []  # plain lat and lon, beside an end
    layouts = titled or layouts_by_content(rest)
    if not pair:
        layouts = _finest_if_agreed(grid, layouts, body)
    if crs and crs.is_projected:
        layouts = [order for layout in layouts for order in _axis_orders(grid, layout, crs)]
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


def completed_end(grid: Cells, start: PositionColumns, end: PositionColumns) -> PositionColumns:
    """Refuses an end that would land in the other hemisphere for want of the start's letter."""
    if {start.lat[0], start.lon[0]} & {*end.lat, *end.lon}:
        raise InputError("`columns` gives the start and the end one column. Give each its own.")
    end = completed(grid, end)
    for role, first, last in zip(END_ROLES, start, end, strict=False):
        is_for_start = all(read_title(grid.titles[group[0]]).side == "S" for group in start)
        if _is_marked_negative(grid, first) and not is_for_start and is_unmarked(grid, last):
            raise InputError(
                f"{quoted(grid.titles[first[0]])} is marked as south or west, and "
                f"{quoted(grid.titles[last[0]])} has no hemisphere. Put that in its title, or "
                f"list its column of letters too, like `{role}: [{last[0] + 1}, {last[0] + 2}]`."
            )
    return end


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


def completed(grid: Cells, layout: PositionColumns) -> PositionColumns:
    """The layout with its columns of hemispheres, which may stand anywhere in the table."""
    if layout.lat == layout.lon:
        return layout
    counts = {sum(not holds_sides(grid.samples[i]) for i in group) for group in layout}
    if len(counts) > 1:
        raise InputError(
            f"in {grid.line(layout).partition('  #')[0]}, one angle has more parts than the other. "
            "Give both their minutes, or give a column that holds none another title."
        )
    return PositionColumns(
        _with_side(grid, layout.lat, _side_columns(grid, layout, layout.lat)),
        _with_side(grid, layout.lon, _side_columns(grid, layout, layout.lon)),
    )


def _side_columns(grid: Cells, layout: PositionColumns, group: Group) -> list[int]:
    """The free columns whose titles and letters make them this angle's hemisphere."""
    is_north = group == layout.lat
    own_words = read_title(grid.titles[group[0]]).others
    titles = {
        column: title
        for column, title in enumerate(map(read_title, grid.titles))
        if column not in layout.lat + layout.lon and title.others in ((), own_words)
        if title.axis in ("", "n", "e") and holds_sides(grid.samples[column])
    }
    is_for_north = {column: letters_in(grid, column) <= {"N", "S"} for column in titles}
    # A `Dir` or an `N` is a hemisphere only where each angle is followed by its own.
    if [is_for_north.get(each[-1] + 1) for each in layout] == [True, False]:
        return [group[-1] + 1]
    free = [i for i in titles if titles[i].part == "side" and is_for_north[i] == is_north]
    return [i for i in free if titles[i].others] or free


def _with_side(grid: Cells, group: Group, free: Sequence[int]) -> Group:
    """Where each position of a row has its own column of hemispheres, that is the next one."""
    if free[1:] and holds_sides(grid.samples[group[-1]]):
        return group
    return (*group, group[-1] + 1) if free[1:] and group[-1] + 1 in free else (*group, *free)


def _is_marked_negative(grid: Cells, group: Group) -> bool:
    """Whether a title or a column of letters, rather than the numbers, says south or west."""
    return bool({titled_side(grid, group), *letters_in(grid, group[-1])} & {"S", "W"})


def _finest_if_agreed(
    grid: Cells, layouts: list[PositionColumns], body: Sequence[Row]
) -> list[PositionColumns]:
    """Only the finest layout if all give the same positions but for rounding, or else all."""
    if len(layouts) < 2:
        return layouts
    finest, *others = sorted(layouts, key=lambda layout: _step_deg(grid, layout))
    try:
        positions = _positions(grid, finest, body)
        for other in others:
            limit = min(_step_deg(grid, other), _MOST_ROUNDING_DEG) + 1e-9
            pairs = zip(positions, _positions(grid, other, body), strict=True)
            if not all(_are_within(limit, *pair) for pair in pairs):
                return layouts
    except InputError:
        return layouts
    return [finest]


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


def _positions(grid: Cells, layout: PositionColumns, body: Sequence[Row]) -> list[Position | None]:
    read, padding = cell_reader(grid, completed(grid, layout), body), [""] * len(grid.titles)
    texts = (read(row.cells + padding) for row in body)
    return [parse_position(pair) if any(pair) else None for pair in texts]


def _are_within(limit_deg: float, one: Position | None, other: Position | None) -> bool:
    if not one or not other:
        return one == other
    return max(abs(one.lat - other.lat), abs((one.lon - other.lon + 180) % 360 - 180)) <= limit_deg


def _step_deg(grid: Cells, layout: PositionColumns) -> float:
    """What the last digit of the angles is worth."""
    is_packed = says_packed(grid.titles[layout.lat[0]])
    steps = [
        10.0 ** -len(angle.parts[-1].partition(".")[2])
        / 60 ** (place + len(angle.parts) - 1 + (is_packed and float(angle.parts[0]) > 180))
        for group in layout
        for place, column in enumerate(group)
        for angle in filter(None, map(scan_angle, grid.samples[column]))
    ]
    return min(steps, default=1.0)
