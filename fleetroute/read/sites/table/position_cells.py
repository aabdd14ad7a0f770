"""From the cells of a row to the text of its latitude and longitude."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.read.files.csv import Row
from fleetroute.read.sites.records import Record
from fleetroute.read.sites.table.header import NO_VALUE
from fleetroute.read.sites.table.position_columns import Cells, Group, PositionColumns, titled_side
from fleetroute.read.sites.titles import (
    meaning_of_o,
    parts_after_point,
    read_title,
    says_packed,
)
from fleetroute.read.values.angles import EAST_OR_WEST, SIDE_OF, Axis, scan_angle, to_degrees
from fleetroute.read.values.crs import to_wgs84
from fleetroute.read.values.numbers import parse_number
from fleetroute.read.values.positions import parse_latitude, parse_longitude, split_position

_WKT_POINT = re.compile(r"POINT ?Z? ?\( ?(\S+) (\S+?)(?: \S+)? ?\)", re.IGNORECASE)
_POINTED = re.compile(r"(\D*\d{1,3})[.,](\d[\d.,]*)(\D*)")

CellReader = Callable[[list[str]], tuple[str, str]]


def cell_reader(grid: Cells, layout: PositionColumns, body: Sequence[Row]) -> CellReader:
    if layout.lat != layout.lon:
        # In "lat_s" and "lon_s", the letter is for "start".
        is_start = all(read_title(grid.titles[group[0]]).side == "S" for group in layout)
        # Near Greenwich a packed longitude has only three digits, so its latitude must tell.
        is_long = any(re.match(r"-?\d{4}", c) for group in layout for c in grid.samples[group[0]])
        lat = _angle_reader(
            grid, layout.lat, "latitude", body, use_side=not is_start, is_long=is_long
        )
        lon = _angle_reader(
            grid, layout.lon, "longitude", body, use_side=not is_start, is_long=is_long
        )
        return lambda cells: (lat(cells), lon(cells))
    (column,) = layout.lat
    is_lon_first = read_title(grid.titles[column]).others == ("lon",)

    pointed_parts = parts_after_point(grid.titles[column])

    def read(cells: list[str]) -> tuple[str, str]:
        if (cell := cells[column]).lower() in NO_VALUE:
            return "", ""
        if point := _WKT_POINT.fullmatch(cell):
            return point[2], point[1]
        lat, lon = split_position(cell, is_lon_first=is_lon_first)
        return _unpointed(lat, pointed_parts), _unpointed(lon, pointed_parts)

    return read


def _angle_reader(
    grid: Cells, group: Group, axis: Axis, body: Sequence[Row], *, use_side: bool, is_long: bool
) -> Callable[[list[str]], str]:
    """What gives the text of one angle in a row, with all that its title adds."""
    title = grid.titles[group[0]]
    letter_o = meaning_of_o(title) or EAST_OR_WEST
    side = titled_side(grid, group) if use_side else ""
    side = letter_o if side == EAST_OR_WEST else side
    side = side if side in (("S",) if axis == "latitude" else ("W", EAST_OR_WEST)) else ""
    is_packed = says_packed(title) and is_long
    pointed_parts = parts_after_point(title)
    if side:
        _check_signs(title, [row.cells[group[0]] for row in body if len(row.cells) > group[0]])

    def read(cells: list[str]) -> str:
        text = _joined([cells[i] for i in group]) if len(group) > 1 else cells[group[0]]
        if text.lower() in NO_VALUE:
            return ""
        if pointed_parts:
            text = _unpointed(text, pointed_parts)
        if not (side or is_packed or "O" in text.upper()) or not (angle := scan_angle(text)):
            return text
        marked = letter_o if angle.side == EAST_OR_WEST else angle.side or side
        try:
            return repr(to_degrees(angle._replace(side=marked), axis, is_packed=is_packed))
        except InputError as error:
            raise InputError(f"{axis} {quoted(text)} {error}") from None

    return read


def _unpointed(text: str, parts: int) -> str:
    """57.1820 as `57 18.20` or, in two parts, `57 18 20`. Its last zeros may have been lost."""
    if not parts or not (found := _POINTED.fullmatch(text)):
        return text
    digits = re.sub("[.,]", "", found[2]).ljust(2 * parts, "0")
    whole = " ".join(digits[i : i + 2] for i in range(0, 2 * parts, 2))
    return f"{found[1]} {whole}.{digits[2 * parts :] or 0}{found[3]}"


def _check_signs(title: str, cells: list[str]) -> None:
    angles = filter(None, map(scan_angle, cells))
    if len({a.is_negative for a in angles if not a.side and any(map(float, a.parts))}) > 1:
        raise InputError(
            f"{quoted(title)} names a hemisphere, but holds both positive and negative numbers. "
            "Take the hemisphere out of the title, and make south and west negative."
        )


def _joined(cells: list[str]) -> str:
    """Degrees, minutes, seconds and hemisphere from their own cells, as one angle."""
    numbers = [cell for cell in cells if cell.lower() not in SIDE_OF]
    sides = [cell for cell in cells if cell.lower() in SIDE_OF]
    if all(cell.lower() in NO_VALUE for cell in numbers):
        return ""
    if not all(numbers):
        raise InputError(f"a part of the position {quoted(cells)} is empty. Fill it in.")
    return " ".join([*(re.sub(r"[.,]0+$", "", number) for number in numbers), *sides])


def converted(records: list[Record], crs: Any, prefix: str) -> list[Record]:
    """The records, with their positions or their ends moved from the declared system to WGS84."""
    parse_x, parse_y = (
        (parse_metres, parse_metres) if crs.is_projected else (parse_longitude, parse_latitude)
    )
    points, keys = {}, (f"{prefix}lat", f"{prefix}lon")
    for index, record in enumerate(records):
        y, x = (record.fields.get(key) for key in keys)
        if (x and y) or ((x or y) and not prefix):  # half an end has its own message
            try:
                points[index] = parse_x(x), parse_y(y)
            except InputError as error:
                records[index] = record._replace(problem=str(error))
    xs, ys = [x for x, _ in points.values()], [y for _, y in points.values()]
    for index, position in zip(points, to_wgs84(crs, xs, ys), strict=True):
        records[index].fields.update(zip(keys, map(repr, position), strict=True))
    return records


def parse_metres(value: object) -> float:
    if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text := str(value)):
        raise InputError(f"the comma in {quoted(text)} could mark thousands. Leave it out.")
    return parse_number(re.sub(r"(?<=\d)\s(?=\d{3})", "", text), decimal_comma=True)
