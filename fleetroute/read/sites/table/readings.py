"""Where the titles offer several readings of the position, those that the cells bear out."""

from collections.abc import Sequence
from typing import Any

from fleetroute.errors import InputError
from fleetroute.read.files.csv import Row
from fleetroute.read.sites.table.position_cells import cell_reader, parse_metres
from fleetroute.read.sites.table.position_columns import Cells, PositionColumns, completed
from fleetroute.read.sites.titles.column_titles import says_packed, words_of
from fleetroute.read.values.angles import scan_angle
from fleetroute.read.values.crs import calls_northing_x, is_at_home
from fleetroute.read.values.positions import Position, parse_position

# However coarse a notation is, positions farther apart than this are two positions.
_MOST_ROUNDING_DEG = 0.001


def finest_if_agreed(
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


def axis_orders(grid: Cells, layout: PositionColumns, crs: Any) -> list[PositionColumns]:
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
