"""Which columns of a table hold the position. Where there are two readings, both are named."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fleetroute.common.messages import first_few, nearest, quoted
from fleetroute.errors import InputError
from fleetroute.read.sites.titles import (
    compass_readings,
    is_bare_pair,
    read_title,
    word_set,
    words_of,
)
from fleetroute.read.values.angles import SIDE_OF, scan_angle
from fleetroute.read.values.positions import split_position

Group = tuple[int, ...]
"""The columns of one angle: it alone, or its degrees, minutes, seconds and hemisphere."""
Choices = Mapping[str, Sequence[str]]
"""The user's `columns:`, from a role to titles or to numbers that count from 1."""

_PART_ORDER = ("", "degrees", "minutes", "seconds", "side")
_MEASURES = word_set("measures")


class PositionColumns(NamedTuple):
    """Where the position is. `lat` and `lon` are the same where one cell holds both."""

    lat: Group
    lon: Group


class Cells(NamedTuple):
    """The titles, which may be empty, and a sample of what stands under each."""

    titles: Sequence[str]
    samples: Sequence[Sequence[str]]

    def find(self, choice: str) -> int:
        """The column that the user means by a title or a number."""
        for fold in (str, str.casefold):
            matches = [i for i, title in enumerate(self.titles) if fold(title) == fold(choice)]
            if len(matches) == 1:
                return matches[0]
        if re.fullmatch("[0-9]{1,5}", choice) and 1 <= int(choice) <= len(self.titles):
            return int(choice) - 1
        labels = [_scalar(self.label(column)) for column in range(len(self.titles))]
        raise InputError(
            f"`columns` names {quoted(choice)}, but no single column is called that. "
            f"Did you mean {nearest(choice, labels)}? The columns are {first_few(labels)}."
        )

    def label(self, column: int) -> str:
        """What names the column in `columns`: its title if that is its own, or else its number."""
        title = self.titles[column]
        return title if title and self.titles.count(title) == 1 else str(column + 1)

    def named(self, column: int) -> str:
        """The column, for a message."""
        return quoted(self.titles[column]) if self.titles[column] else f"column {column + 1}"

    def choices(self, layout: PositionColumns, prefix: str = "") -> Choices:
        """What chooses this layout. The prefix `end_` makes it the end of a line."""
        lat, lon = (tuple(map(self.label, group)) for group in layout)
        if lat == lon:
            return {f"{prefix}position": lat}
        return {f"{prefix}lat": lat, f"{prefix}lon": lon}

    def line(self, layout: PositionColumns) -> str:
        """The `columns:` line that chooses this layout, and the first position that it gives."""
        cells = (" ".join(c for i in group for c in self.samples[i][:1]) for group in layout)
        return f"{as_yaml(self.choices(layout))}  # {', '.join(dict.fromkeys(cells))[:80]}"


def as_yaml(choices: Choices) -> str:
    """The `columns:` line that says this."""
    lists = {role: ", ".join(map(_scalar, titles)) for role, titles in choices.items()}
    keys = (f"{r}: [{text}]" if choices[r][1:] else f"{r}: {text}" for r, text in lists.items())
    return f"columns: {{{', '.join(keys)}}}"


def _scalar(title: str) -> str:
    return title if re.fullmatch(r"\w[\w ]*", title) else json.dumps(title, ensure_ascii=False)


def chosen_layout(grid: Cells, choices: Choices) -> PositionColumns | None:
    """The layout that the user gave, if any. A column of degrees brings its minutes along."""
    if "position" in choices:
        column = (grid.find(choices["position"][0]),)
        return PositionColumns(column, column)
    if "lat" not in choices:
        return None
    lat, lon = (tuple(map(grid.find, choices[axis])) for axis in ("lat", "lon"))
    if set(lat) & set(lon):
        raise InputError("`columns` gives lat and lon one column. Write `position:` for that.")
    known = {group[:1]: group for axis in ("lat", "lon") for group in _groups(grid, axis)}
    return PositionColumns(
        *(known.get(group) or _with_neighbours(grid, group, lat + lon) for group in (lat, lon))
    )


def titled_layouts(grid: Cells, *, is_projected: bool, has_crs: bool) -> list[PositionColumns]:
    """The layouts that the titles offer, of the most telling kind that there is."""
    kinds = [("y", "x"), ("lat", "lon")] if is_projected else [("lat", "lon"), ("y", "x")]
    pairs = _pairs(grid)
    for north, east in kinds:
        if not (layouts := _paired(grid, north, east)):
            continue
        if north == "y" and not has_crs and not _has_sides(grid, layouts[0]):
            if others := pairs or _lettered(grid):
                return others
            lines = "".join(f"\n  {grid.line(own)}" for own in layouts if in_range(grid, own))
            raise InputError(
                "x and y could be in any coordinate system. Declare it, like `crs: EPSG:32633`"
                + (f", or for degrees on WGS84 add{lines}" if lines else ".")
            )
        return pairs + layouts if is_weakly_titled(grid, layouts[0]) else layouts
    return pairs or (_paired(grid, "n", "e") if is_projected else _lettered(grid))


def second_sources(grid: Cells) -> tuple[list[PositionColumns], list[PositionColumns]]:
    """Beside lat and lon: the columns that say they are the position too, and those that may be."""
    pairs = [pair for pair in _pairs(grid) if is_bare_pair(grid.titles[pair.lat[0]])]
    others = _paired(grid, "y", "x") + _paired(grid, "n", "e")
    return pairs, [own for own in others if not other_words(grid, own) and in_range(grid, own)]


def other_words(grid: Cells, layout: PositionColumns) -> set[str]:
    """What the titles say beside their axes and units."""
    return {word for group in layout for word in read_title(grid.titles[group[0]]).others}


def compass_of(grid: Cells, layout: PositionColumns) -> set[str]:
    return compass_readings(*(grid.titles[group[0]] for group in layout))


def is_weakly_titled(grid: Cells, layout: PositionColumns) -> bool:
    """Whether the titles could as well mean something else, as `Lengde` and `N` can."""
    titles = [read_title(grid.titles[group[0]]) for group in layout]
    are_weak = all(title.is_weak or title.axis in ("n", "e") for title in titles)
    return are_weak or bool(compass_of(grid, layout))


def layouts_by_content(grid: Cells) -> list[PositionColumns]:
    """The layouts that the cells allow, for a table whose titles say nothing."""
    columns = [i for i, title in enumerate(grid.titles) if not _MEASURES & set(words_of(title))]
    groups = [_with_neighbours(grid, (i,), ()) for i in columns if holds_angles(grid.samples[i])]
    groups = _whole_groups(groups)
    axes = {group: read_title(grid.titles[group[0]]).axis for group in groups}
    lats = [own for own in groups if axes[own] != "lon" and _may_be(grid, own, "NS", 90)][:10]
    lons = [own for own in groups if axes[own] != "lat" and _may_be(grid, own, "EWO", 360)][:10]
    layouts = [PositionColumns(lat, lon) for lat in lats for lon in lons if lat != lon]
    layouts += [PositionColumns((i,), (i,)) for i in columns if _holds_pairs(grid.samples[i])]
    marked = [layout for layout in layouts if _has_sides(grid, layout)]
    return (
        marked or [layout for layout in layouts if is_written_as_position(grid, layout)] or layouts
    )


def is_written_as_position(grid: Cells, layout: PositionColumns) -> bool:
    """Whether hemispheres or marks of minutes set the cells apart from other numbers."""
    marks = r"\d ?[°º度] ?\d|[NS]\b.*[EW]\b|^POINT"
    return _has_sides(grid, layout) or all(
        _mostly([re.search(marks, cell) for cell in grid.samples[group[0]]]) for group in layout
    )


def could_be_measures(grid: Cells, layout: PositionColumns) -> bool:
    """Whether these are bare numbers, and too coarse or too far apart to be a likely position."""
    if layout.lat == layout.lon or is_written_as_position(grid, layout):
        return False
    fine = r"\d[.,]\d\d|\d[ :-]\d"
    are_fine = all(re.search(fine, "|".join(grid.samples[group[0]])) for group in layout)
    return not are_fine or abs(layout.lat[0] - layout.lon[0]) > 1


def with_untitled_minutes(grid: Cells, layout: PositionColumns) -> PositionColumns | None:
    """The layout with the next column after each angle, if both could be minutes or seconds."""
    lat, lon = (group[-1] + 1 for group in layout)
    if layout.lat == layout.lon or {lat, lon} & {*layout.lat, *layout.lon, len(grid.titles)}:
        return None
    if not is_open_ended(grid, layout) or not all(holds_sixtieths(grid, i) for i in (lat, lon)):
        return None
    longer = PositionColumns((*layout.lat, lat), (*layout.lon, lon))
    return with_untitled_minutes(grid, longer) or longer


def is_open_ended(grid: Cells, layout: PositionColumns) -> bool:
    """Whether both angles end in whole degrees or whole minutes, which more could follow."""
    numbers = [[i for i in group if not holds_sides(grid.samples[i])] for group in layout]
    return all(0 < len(own) < 3 and _holds_whole_numbers(grid.samples[own[-1]]) for own in numbers)


def holds_sixtieths(grid: Cells, column: int) -> bool:
    angles = map(scan_angle, grid.samples[column])
    return _mostly(
        [a and not a.is_negative and float(a.parts[0]) <= 60 and not a.parts[1:] for a in angles]
    )


def titled_side(grid: Cells, group: Group) -> str:
    """The hemisphere that the title of any part of the angle gives."""
    titles = [read_title(grid.titles[i]) for i in group if not holds_sides(grid.samples[i])]
    # In third place, an S with no other word for a part is for seconds.
    sides = {t.side for i, t in enumerate(titles) if (i, t.side, t.part) != (2, "S", "")} - {""}
    if len(sides) > 1:
        named = " and ".join(quoted(grid.titles[i]) for i in group)
        raise InputError(f"{named} name different hemispheres. Correct the titles.")
    return "".join(sides)


def is_unmarked(grid: Cells, group: Group) -> bool:
    """Whether there are angles, and nothing says in which hemisphere."""
    angles = [angle for cell in grid.samples[group[0]] if (angle := scan_angle(cell))]
    has_side = titled_side(grid, group) or _sides(grid, group)
    return bool(angles) and not has_side and not any(angle.is_negative for angle in angles)


def letters_in(grid: Cells, column: int) -> set[str]:
    """The hemispheres that stand alone in the column's cells."""
    return {SIDE_OF.get(cell.lower(), "") for cell in grid.samples[column]} - {""}


def _paired(grid: Cells, north: str, east: str) -> list[PositionColumns]:
    """Each latitude with the longitude that its title or place gives it, or else with every one."""
    lats, lons = _groups(grid, north), _groups(grid, east)
    every = [PositionColumns(lat, lon) for lat in lats[:10] for lon in lons[:10]]
    words = {group: read_title(grid.titles[group[0]]).others for group in lats + lons}
    if len(lats) != len(lons):
        matched = [own for own in every if words[own.lat] == words[own.lon]]
        is_settled = matched[1:] or all(is_weakly_titled(grid, own) for own in every)
        return matched if is_settled and len(matched) == min(len(lats), len(lons)) else every
    by_words = {words[lon]: lon for lon in lons}
    if sorted(words[lat] for lat in lats) == sorted(by_words):
        lons = [by_words[words[lat]] for lat in lats]
    return list(map(PositionColumns, lats, lons))


def _lettered(grid: Cells) -> list[PositionColumns]:
    """Under titles such as N and E, in any language, which may also stand over counts."""
    layouts = [
        layout
        for layout in _paired(grid, "n", "e")
        if in_range(grid, layout)
        if all(group[1:] or holds_angles(grid.samples[group[0]]) for group in layout)
        or with_untitled_minutes(grid, layout)
    ]
    return layouts or [layout for layout in layouts_by_content(grid) if compass_of(grid, layout)]


def in_range(grid: Cells, layout: PositionColumns) -> bool:
    return _may_be(grid, layout.lat, "NS", 90) and _may_be(grid, layout.lon, "EWO", 360)


def _whole_groups(groups: Sequence[Group]) -> list[Group]:
    return [group for group in groups if not any(group[0] in other[1:] for other in groups)]


def _groups(grid: Cells, axis: str) -> list[Group]:
    """The columns titled for this axis, with the parts of one angle put together."""
    titles = {i: read_title(title) for i, title in enumerate(grid.titles)}
    mine = [i for i, title in titles.items() if title.axis == axis]
    # A weak title is too little to make a column of letters the hemisphere.
    weak = [i for i in mine if (titles[i].is_weak or axis in ("n", "e")) and not titles[i].part]
    mine = [i for i in mine if i not in weak or not holds_sides(grid.samples[i])]
    mine = [i for i in mine if not titles[i].is_weak] or mine
    mine = [i for i in mine if grid.samples[i]] or mine
    parts = {i: titles[i].part for i in mine}
    for i in mine:
        if holds_sides(grid.samples[i]):
            parts[i] = "side"
        elif titles[i].side == "S" and parts.get(i - 1) == "minutes":  # lat_d, lat_m, lat_s
            parts[i] = "seconds"
    heads = [i for i in mine if parts[i] in ("", "degrees") or axis in "xy"]
    groups = []
    for head in heads:
        tail = [i for i in mine if i not in heads and titles[i].others == titles[head].others]
        if not _holds_whole_numbers(grid.samples[head]) and parts[head] != "degrees":
            tail = [i for i in tail if parts[i] == "side"]
        tail.sort(key=lambda i: _PART_ORDER.index(parts[i]))
        groups.append(_with_neighbours(grid, (head, *tail), ()))
    groups = _whole_groups(groups)
    return [g for g in groups if any(map(_has_digit, grid.samples[g[0]]))] or groups


def _with_neighbours(grid: Cells, group: Group, taken: Group) -> Group:
    """The group and the columns after it that go on with the angle: `Lat, Min, N/S`."""
    for column in range(max(group) + 1, len(grid.titles)):
        title, cells = read_title(grid.titles[column]), grid.samples[column]
        if column in taken or not cells:
            break
        if holds_sides(cells) and not grid.titles[column]:
            return (*group, column)
        is_untitled = not grid.titles[column] and bool(grid.titles[group[0]])
        is_part = title.part in ("minutes", "seconds") and not title.axis and not title.others
        if grid.titles[column].lower() == "s":  # D, M, S
            is_part = read_title(grid.titles[column - 1]).part == "minutes"
        if not (is_part or (is_untitled and _holds_whole_numbers(grid.samples[group[-1]]))):
            break
        group = (*group, column)
    return group


def _pairs(grid: Cells) -> list[PositionColumns]:
    return [
        PositionColumns((i,), (i,))
        for i, title in enumerate(grid.titles)
        if read_title(title).axis == "pair" and _holds_pairs(grid.samples[i])
    ]


def _has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))


def _mostly(findings: Sequence[object]) -> bool:
    return 2 * sum(map(bool, findings)) > len(findings)


def holds_sides(cells: Sequence[str]) -> bool:
    return _mostly([cell.lower() in SIDE_OF for cell in cells])


def _holds_whole_numbers(cells: Sequence[str]) -> bool:
    return _mostly([re.fullmatch(r"\D{0,2}\d+([.,]0+)?\D{0,2}", cell) for cell in cells])


def holds_angles(cells: Sequence[str]) -> bool:
    """Whole numbers, and names such as 13-49 or N7, are not enough to go by."""
    if not _mostly([scan_angle(cell) for cell in cells]):
        return False
    return any(re.search(r"\d[.,]\d|[°º度]|\d[ :]\d+[ :]\d", cell) for cell in cells)


def _holds_pairs(cells: Sequence[str]) -> bool:
    def is_pair(cell: str) -> bool:
        try:
            return cell.upper().startswith("POINT") or bool(split_position(cell))
        except InputError:
            return False

    return _mostly([is_pair(c) and not re.fullmatch(r"-?\d+[,/]\d+", c) for c in cells])


def _sides(grid: Cells, group: Group) -> set[str]:
    angles = [scan_angle(cell) for cell in grid.samples[group[0]]]
    return {angle.side for angle in angles if angle and angle.side} | letters_in(grid, group[-1])


def _has_sides(grid: Cells, layout: PositionColumns) -> bool:
    return all(_sides(grid, group) for group in layout)


def _may_be(grid: Cells, group: Group, sides: str, most: float) -> bool:
    """By most of the cells, so that one slip of the pen cannot swap the columns."""
    if marked := _sides(grid, group):
        return bool(marked & set(sides))
    angles = filter(None, map(scan_angle, grid.samples[group[0]]))
    return _mostly([float(angle.parts[0]) <= most for angle in angles])
