"""Warnings of columns that look like part of the position, and of titles that may mislead."""

from collections.abc import Iterator, Mapping, Sequence

from fleetroute.common.messages import quoted
from fleetroute.read.files.csv import Row
from fleetroute.read.sites.other_columns import role_of
from fleetroute.read.sites.table.hemispheres import side_doubts
from fleetroute.read.sites.table.position_columns import (
    Cells,
    PositionColumns,
    as_yaml,
    compass_of,
    holds_angles,
    holds_sixtieths,
    is_open_ended,
    is_weakly_titled,
    is_written_as_position,
    layouts_by_content,
)
from fleetroute.read.sites.titles import has_doubtful_side, name_rank, read_title


def position_doubts(
    grid: Cells,
    body: Sequence[Row],
    layouts: Mapping[str, PositionColumns],
    fields: Mapping[int, str],
    *,
    is_chosen: bool,
    has_spare_end: bool,
) -> list[str]:
    """`layouts` are by the prefix of their roles, and `fields` are the columns beside them."""
    spare = [column for column, field in fields.items() if not role_of(field)]
    doubts: list[str] = []
    for prefix, layout in layouts.items():
        doubts += side_doubts(
            grid, layout, body, spare, prefix, may_ask=not is_chosen and not prefix
        )
        doubts += _doubtful_sides(grid, layout)
    if (
        not is_chosen
        and not has_spare_end
        and (columns := _spare_numbers(grid, layouts[""], spare))
    ):
        doubts.append(
            f"{', '.join(grid.named(i) for i in columns)} could be part of a position, which was "
            f"read by `{as_yaml(grid.choices(layouts['']))}` alone. Put that under `sites:`, "
            "beside `file:`, to end this warning, or name the right columns there."
        )
    return doubts


def _doubtful_sides(grid: Cells, layout: PositionColumns) -> Iterator[str]:
    is_north = bool(compass_of(grid, layout) & {"NE", "NW"})  # as S is in Czech
    for column in dict.fromkeys(layout.lat + layout.lon):
        title = read_title(text := grid.titles[column])
        is_bare_s = title.axis == "n" and text.lower() == "s" and column == layout.lat[0]
        if title.side in ("S", "W") and ((is_bare_s and not is_north) or has_doubtful_side(text)):
            yield (
                f"{quoted(text)} was read as degrees {title.side}. If that is right, end this "
                f"warning with a title like {'Lat (S)' if title.side == 'S' else 'Lon (W)'!r}."
            )


def _spare_numbers(grid: Cells, layout: PositionColumns, spare: list[int]) -> list[int]:
    """Minutes or seconds beside whole angles, and a rival to a position with weak titles."""
    titles = {column: read_title(grid.titles[column]) for column in spare}
    found = []
    if layout.lat != layout.lon and is_open_ended(grid, layout):
        small = [i for i in spare if holds_sixtieths(grid, i) and name_rank(grid.titles[i]) is None]
        titled = [i for i in small if titles[i].axis or titles[i].part in ("minutes", "seconds")]
        found += titled or (small if small[1:] and not layout.lat[1:] else [])
    if is_weakly_titled(grid, layout):
        rivals = [own for own in layouts_by_content(grid) if is_written_as_position(grid, own)]
        written = {column for own in rivals for column in own.lat + own.lon}
        found += [
            i for i in spare if i in written or (titles[i].axis and holds_angles(grid.samples[i]))
        ]
    return sorted(set(found))
