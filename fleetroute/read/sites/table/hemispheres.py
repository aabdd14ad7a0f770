"""Columns of N and S, or of E and W: whether they belong to the position."""

from collections.abc import Iterator, Sequence

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.read.files.csv import Row
from fleetroute.read.sites.job_columns import END_ROLES
from fleetroute.read.sites.other_columns import role_of
from fleetroute.read.sites.table.header import sample_of
from fleetroute.read.sites.table.position_cells import written_angles
from fleetroute.read.sites.table.position_columns import (
    Cells,
    Group,
    PositionColumns,
    as_yaml,
    holds_sides,
    is_unmarked,
    letters_in,
    titled_side,
)
from fleetroute.read.sites.titles import read_title, word_set, words_of
from fleetroute.read.values.angles import SIDE_OF, scan_angle
from fleetroute.read.values.numbers import narrowed

_LETTERS = {"lat": {"N", "S"}, "lon": {"E", "W", "O"}}
_LEAST_SHARE = 0.75
_AXES = ("lat", "lon", "n", "e")
_BEARINGS, _TAGS = word_set("bearings"), word_set("tags")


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
        _with_side(grid, layout.lat, _side_columns(grid, layout, "lat")),
        _with_side(grid, layout.lon, _side_columns(grid, layout, "lon")),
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


def side_doubts(
    grid: Cells,
    layout: PositionColumns,
    body: Sequence[Row],
    spare: Sequence[int],
    prefix: str,
    *,
    may_ask: bool,
) -> list[str]:
    """Warnings of the letters that would move a site if they were its hemisphere.

    Under a title that does not say what else they are, that is asked.
    """
    moving = list(_moving_columns(grid, layout, body, spare))
    unknown = {axis: column for axis, column in reversed(moving) if not _is_explained(grid, column)}
    if may_ask and unknown:
        named = " and ".join(grid.named(column) for column in sorted(unknown.values()))
        raise InputError(
            f"{named} may give the hemisphere. If so, {_remedy(grid, layout, unknown, prefix)} "
            f"If not, put this there, or give it to --columns:\n  {grid.line(layout)}"
        )
    return [
        f"{grid.named(column)} was not taken for a hemisphere. If it is one, "
        + _remedy(grid, layout, {axis: column}, prefix)
        for axis, column in moving
    ]


def placed_sides(
    grid: Cells, layout: PositionColumns, whole: PositionColumns, prefix: str
) -> list[str]:
    """A warning of the letters that complete the layout by their place, and not their titles."""
    added = [i for i in whole.lat + whole.lon if i not in layout.lat + layout.lon]
    titles = [read_title(grid.titles[i]) for i in added if grid.titles[i]]
    if all(t.part in ("side", "direction") or (t.axis in _AXES and not t.is_weak) for t in titles):
        return []
    return [
        f"the hemispheres were read from {' and '.join(map(grid.named, added))}. Put "
        f"`{as_yaml(grid.choices(whole, prefix))}` under `sites:`, beside `file:`, to end this "
        "warning. If the letters mean something else, move them away from the position."
    ]


def _moving_columns(
    grid: Cells, layout: PositionColumns, body: Sequence[Row], spare: Sequence[int]
) -> Iterator[tuple[str, int]]:
    """Each axis with no hemisphere, and each column that would make it south or west."""
    for column in (i for i in spare if holds_sides(grid.samples[i])):
        cells = {narrowed(row.cells[column]).lower() for row in body if column < len(row.cells)}
        letters = {SIDE_OF[cell] for cell in cells if cell in SIDE_OF}
        for index, (axis, own) in enumerate(_LETTERS.items()):
            is_own = letters <= own or _axis_of(grid, column) == axis
            if is_own and (letters & own) - {"N", "E"} and _lacks_side(grid, layout, body, index):
                yield axis, column


def _lacks_side(grid: Cells, layout: PositionColumns, body: Sequence[Row], index: int) -> bool:
    if layout.lat != layout.lon:
        return is_unmarked(grid, layout[index])
    angles = (scan_angle(pair[index]) for pair in written_angles(grid, layout, sample_of(body)))
    return not any(angle and (angle.side or angle.is_negative) for angle in angles)


def _remedy(grid: Cells, layout: PositionColumns, columns: dict[str, int], prefix: str) -> str:
    if layout.lat == layout.lon:
        return "write the letters in the cells of the position."
    groups = {axis: (*getattr(layout, axis), column) for axis, column in columns.items()}
    wider = grid.choices(layout._replace(**groups), prefix)
    return f"put `{as_yaml(wider)}` under `sites:`, beside `file:`."


def _axis_of(grid: Cells, column: int) -> str:
    """The axis whose letters fill the column, but for slips of the pen."""
    letters = [SIDE_OF.get(cell.lower()) for cell in grid.samples[column]]
    for axis, own in _LETTERS.items():
        if sum(letter in own for letter in letters) > _LEAST_SHARE * len(letters):
            return axis
    return ""


def _is_explained(grid: Cells, column: int) -> bool:
    """Whether the title says what else the letters are, or they are not all hemispheres.

    Whole words, such as north and south, more often name parts of a survey.
    """
    title = grid.titles[column]
    are_words = all(len(cell) > 2 and cell.isalpha() for cell in grid.samples[column])
    is_other = bool(are_words or _BEARINGS & set(words_of(title)))
    part = read_title(title).part
    return (is_other and part != "side") or not (_axis_of(grid, column) or part)


def _side_columns(grid: Cells, layout: PositionColumns, axis: str) -> list[int]:
    """The free columns whose places, or else titles, make their letters this angle's hemisphere."""
    group = getattr(layout, axis)
    free = [i for i in range(len(grid.titles)) if i not in layout.lat + layout.lon]
    free = [i for i in free if holds_sides(grid.samples[i]) and role_of(grid.titles[i]) != "name"]
    axes = {i: "lat" if letters_in(grid, i) <= _LETTERS["lat"] else "lon" for i in free}
    own_words = set(read_title(grid.titles[group[0]]).others) - _TAGS
    titles = {i: read_title(grid.titles[i]) for i in free}
    words = {i: set(title.others) - _TAGS for i, title in titles.items()}
    fitting = [i for i in free if words[i] in (set(), own_words)]
    # Letters beside both angles count, unless letters on another side could as well.
    pure = {i: _axis_of(grid, i) for i in free}
    places = [own for own in _places_beside(grid, layout) if [*map(pure.get, own)] == [*_LETTERS]]
    places = [own for own in places if set(own) <= set(fitting)][:1] or places
    titled = [i for i in fitting if axes[i] == axis and not titles[i].is_weak]
    titled = [i for i in titled if titles[i].part == "side" or titles[i].axis == axis]
    titled = [i for i in titled if words[i]] or titled
    if len(places) == 1 and (not titled or set(places[0]) & set(titled)):
        return [i for i in places[0] if axes[i] == axis]
    return titled


def _places_beside(grid: Cells, layout: PositionColumns) -> list[tuple[int, int]]:
    """Where the letters of both angles may stand: after each, before each, or after both."""
    (lat, lon), last = layout, max(layout.lat + layout.lon)
    places = [(lat[-1] + 1, lon[-1] + 1), (lat[0] - 1, lon[0] - 1)]
    after = last + 1, last + 2
    if after[1] < len(grid.titles) and not any(_is_explained(grid, i) for i in after):
        places.append(after if lat < lon else (after[1], after[0]))
    return places


def _says_side(grid: Cells, columns: Sequence[int]) -> bool:
    return any(read_title(grid.titles[column]).part == "side" for column in columns)


def _with_side(grid: Cells, group: Group, free: Sequence[int]) -> Group:
    """Where each position of a row has its own column of hemispheres, that is the next one."""
    if holds_sides(grid.samples[group[-1]]) and (free[1:] or not _says_side(grid, free)):
        return group
    return (*group, group[-1] + 1) if free[1:] and group[-1] + 1 in free else (*group, *free)


def _is_marked_negative(grid: Cells, group: Group) -> bool:
    """Whether a title or a column of letters, rather than the numbers, says south or west."""
    return bool({titled_side(grid, group), *letters_in(grid, group[-1])} & {"S", "W"})
