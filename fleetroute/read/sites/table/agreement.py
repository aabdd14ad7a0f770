"""Whether two sets of columns give the same positions."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from fleetroute.errors import InputError
from fleetroute.read.files.csv import Row
from fleetroute.read.sites.table.header import sample_of
from fleetroute.read.sites.table.hemispheres import completed
from fleetroute.read.sites.table.position_cells import cell_reader, holds_packed, written_angles
from fleetroute.read.sites.table.position_columns import Cells, PositionColumns, second_sources
from fleetroute.read.values.angles import scan_angle
from fleetroute.read.values.positions import Position, parse_latitude, parse_longitude

# However coarse a notation is, positions farther apart than this are two positions.
_MOST_ROUNDING_DEG = 0.001
_METRES_DEG = 2e-5  # a metre of longitude at 63°, and two of latitude
_NEAR_DEG = 1.0


def agreed(
    grid: Cells, layouts: list[PositionColumns], body: Sequence[Row], crs: Any
) -> list[PositionColumns]:
    """One layout if all give the same positions, or else all.

    It is the finest if the others are that one rounded. If they are a metre from it, it is the one
    with the shortest title.
    """
    if len(layouts) < 2:
        return layouts
    try:
        steps = {own: _step_deg(grid, own, body) for own in layouts}
        finest, *others = sorted(layouts, key=steps.__getitem__)
        positions = _positions(grid, finest, body, crs)
        excess_deg = 0.0
        for other in others:
            gap_deg = max(map(_gap_deg, positions, _positions(grid, other, body, crs)), default=0)
            excess_deg = max(excess_deg, gap_deg - min(steps[other], _MOST_ROUNDING_DEG))
            if excess_deg > _METRES_DEG:
                return layouts
    except InputError:
        return layouts
    fine = [own for own in layouts if steps[own] <= _METRES_DEG and excess_deg > 1e-9]
    return [min(fine, key=lambda own: len(grid.titles[own.lat[0]]), default=finest)]


def contradicting(
    grid: Cells, layout: PositionColumns, body: Sequence[Row]
) -> Iterator[PositionColumns]:
    """The second sources that put some site elsewhere, by more than rounding.

    Columns such as X and Y are a source only if their numbers are close to the position's.
    """
    sure, possible = second_sources(grid)
    for other in sure + possible:
        if {*other.lat, *other.lon} & {*layout.lat, *layout.lon}:
            continue
        with suppress(InputError):
            both = zip(
                *(_positions(grid, own, body, None, skips=True) for own in (layout, other)),
                strict=True,
            )
            pairs = [(one, two) for one, two in both if one and two]
            limit_deg = max(
                _MOST_ROUNDING_DEG, *(_step_deg(grid, own, body) for own in (layout, other))
            )
            is_source = other in sure or 2 * sum(_are_alike(*pair) for pair in pairs) > len(pairs)
            if is_source and any(_gap_deg(*pair) > limit_deg for pair in pairs):
                yield other


def _positions(
    grid: Cells, layout: PositionColumns, body: Sequence[Row], crs: Any, *, skips: bool = False
) -> list[Position | None]:
    """None for a row with no position. With `skips`, also for one that cannot be read."""
    layout, padding = completed(grid, layout), [""] * len(grid.titles)
    read = cell_reader(grid, layout, body, is_packed=holds_packed(grid, layout, body, crs))
    positions: list[Position | None] = []
    for row in body:
        try:
            lat, lon = read(row.cells + padding)
            is_given = lat or lon
            positions.append(
                Position(parse_latitude(lat), parse_longitude(lon)) if is_given else None
            )
        except InputError:
            if not skips:
                raise
            positions.append(None)
    return positions


def _gap_deg(one: Position | None, other: Position | None) -> float:
    if not one or not other:
        return 0.0 if one == other else 180.0
    return max(abs(one.lat - other.lat), abs((one.lon - other.lon + 180) % 360 - 180))


def _are_alike(one: Position, other: Position) -> bool:
    """Whether they are close, or would be but for a sign."""
    return all(abs(abs(a) - abs(b)) < _NEAR_DEG for a, b in zip(one, other, strict=True))


def _step_deg(grid: Cells, layout: PositionColumns, body: Sequence[Row]) -> float:
    """What the last digit of the angles is worth."""
    texts = (text for pair in written_angles(grid, layout, sample_of(body)) for text in pair)
    steps = [
        10.0 ** -len(angle.parts[-1].partition(".")[2])
        / 60 ** (len(angle.parts) - 1 + (float(angle.parts[0]) > 360))  # that is DDMM.mm
        for angle in filter(None, map(scan_angle, texts))
    ]
    return min(steps, default=1.0)
