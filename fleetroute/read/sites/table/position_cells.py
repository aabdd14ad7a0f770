"""From the cells of a row to the text of its latitude and longitude."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.read.files.csv import Row
from fleetroute.read.sites.records import Record
from fleetroute.read.sites.table.header import NO_VALUE, sample_of
from fleetroute.read.sites.table.position_columns import (
    Cells,
    PositionColumns,
    compass_of,
    titled_side,
)
from fleetroute.read.sites.titles import (
    meaning_of_o,
    parts_after_point,
    read_title,
    says_packed,
)
from fleetroute.read.values.angles import EAST_OR_WEST, SIDE_OF, SIDES, Axis, scan_angle, to_degrees
from fleetroute.read.values.crs import to_wgs84
from fleetroute.read.values.numbers import narrowed, parse_number
from fleetroute.read.values.positions import parse_latitude, parse_longitude, split_position

_WKT_POINT = re.compile(r"POINT ?Z? ?\( ?(\S+) (\S+?)(?: \S+)? ?\)", re.IGNORECASE)
_POINTED = re.compile(r"(\D*\d{1,3})[.,](\d[\d.,]*)(\D*)")
_ONE_NUMBER = re.compile(r"\D*(\d+)(?:[.,](\d+))?\D*")
# Too long for degrees: a latitude from 100 on, or a longitude from 400 on or padded to four digits.
_LONG = (
    re.compile(r"\D*(\d{4}|[1-9]\d\d)(?:[.,]\d+)?\D*"),
    re.compile(r"\D*(\d{4,5}|[4-9]\d\d)(?:[.,]\d+)?\D*"),
)
PACKED_TITLES = "'Lat (DDMM.mm)' and 'Lon (DDMM.mm)'"

CellReader = Callable[[list[str]], tuple[str, str]]


def cell_reader(
    grid: Cells, layout: PositionColumns, body: Sequence[Row], *, is_packed: bool
) -> CellReader:
    """What gives a row's two angles, with all that their titles add. See `holds_packed`."""
    titles = [grid.titles[group[0]] for group in layout]
    sides = _titled_sides(grid, layout)
    for title, side, group in zip(titles, sides, layout, strict=True):
        if side:
            _check_signs(title, [row.cells[group[0]] for row in body if len(row.cells) > group[0]])
    # Near Greenwich a packed longitude has only three digits, so its latitude must tell.
    is_long = any(re.match(r"-?\d{4}", c) for group in layout for c in grid.samples[group[0]])
    packed = [is_packed or (is_long and says_packed(title)) for title in titles]
    read_lat, read_lon = map(_angle_reader, SIDES, titles, sides, packed)
    read_texts = _text_reader(grid, layout)

    def read(cells: list[str]) -> tuple[str, str]:
        lat, lon = read_texts(cells)
        return read_lat(lat), read_lon(lon)

    return read


def written_angles(
    grid: Cells, layout: PositionColumns, body: Sequence[Row]
) -> list[tuple[str, str]]:
    """The two angles as they are written, of each row that has them."""
    read, found = _text_reader(grid, layout), []
    for row in body:
        with suppress(InputError, IndexError):
            lat, lon = read(row.cells)
            found.append((narrowed(lat), narrowed(lon)))
    return [pair for pair in found if all(re.search(r"\d", text) for text in pair)]


def holds_packed(grid: Cells, layout: PositionColumns, body: Sequence[Row], crs: Any) -> bool:
    """Whether the numbers show, where the titles do not, that 4612.50 is 46°12.50′."""
    titles = [grid.titles[group[0]] for group in layout]
    is_told = any(says_packed(title) or read_title(title).axis in ("x", "y") for title in titles)
    if is_told or (crs and crs.is_projected):
        return False
    sample = written_angles(grid, layout, sample_of(body))
    if 2 * sum(map(_has_long_angle, sample)) <= len(sample):
        return False
    rows = written_angles(grid, layout, body)
    long_rows = list(filter(_has_long_angle, rows))
    if all(_has_one_reading(text) for pair in long_rows for text in pair):
        return False
    if long_rows == rows and _fit_packed(list(zip(*rows, strict=True))):
        return True
    # Shorter numbers may be swapped degrees, which each row's own message says.
    if example := next(
        (pair for pair in long_rows if re.search(r"(?<![\d.,])\d{4}", " ".join(pair))), None
    ):
        raise InputError(
            f"{quoted(', '.join(example))} is not in degrees, and not all rows are plainly in "
            f"degrees and minutes. If they are, title the columns {PACKED_TITLES}. If they are on "
            "a grid, declare it, like `crs: EPSG:32633`."
        )
    return False


def _has_one_reading(text: str) -> bool:
    """As 4612.5N and 1°30.5' have, and 130.5W has not."""
    angle = scan_angle(text)
    return not angle or bool(angle.parts[1:] or (angle.side and re.match(r"\d{4}", angle.parts[0])))


def _has_long_angle(pair: tuple[str, str]) -> bool:
    return any(pattern.fullmatch(text) for pattern, text in zip(_LONG, pair, strict=True))


def _fit_packed(columns: Sequence[Sequence[str]]) -> bool:
    """Whether both columns are DDMM.mm. One that could be degrees must look like the other."""
    decimals, is_sure = [], True
    for long, texts, most in zip(_LONG, columns, (9000, 36000), strict=True):
        numbers = [found for text in texts if (found := _ONE_NUMBER.fullmatch(text))]
        wholes = [int(number[1][:9]) for number in numbers]
        if len(numbers) < len(texts) or any(n > most or n % 100 > 60 for n in wholes):
            return False
        if not any(map(long.fullmatch, texts)):
            is_sure = False
            if max(wholes) < 100:
                return False
        decimals.append(max(len(number[2] or "") for number in numbers))
    # Whole numbers may be metres, or hundredths of a degree.
    return any(decimals) and (is_sure or decimals[0] == decimals[1])


def _text_reader(grid: Cells, layout: PositionColumns) -> CellReader:
    lat, lon = layout
    if lat != lon and not lat[1:] and not lon[1:]:
        return lambda cells: (cells[lat[0]], cells[lon[0]])
    if lat != lon:
        return lambda cells: (_joined([cells[i] for i in lat]), _joined([cells[i] for i in lon]))
    is_lon_first = read_title(grid.titles[lat[0]]).others == ("lon",)

    def read(cells: list[str]) -> tuple[str, str]:
        if (cell := cells[lat[0]]).lower() in NO_VALUE:
            return "", ""
        if point := _WKT_POINT.fullmatch(cell):
            return point[2], point[1]
        return split_position(cell, is_lon_first=is_lon_first)

    return read


def _titled_sides(grid: Cells, layout: PositionColumns) -> tuple[str, str]:
    """S for the latitude, and W or O for the longitude, where their titles say so."""
    titles = [grid.titles[group[0]] for group in layout]
    # In "lat_s" and "lon_s", the letter is for "start".
    if layout.lat == layout.lon or all(read_title(title).side == "S" for title in titles):
        return "", ""
    if len(readings := compass_of(grid, layout)) > 1:
        raise InputError(
            f"{' and '.join(map(quoted, titles))} mean {' or '.join(sorted(readings))}, "
            "depending on the language. Title the columns N or S, and E or W."
        )
    north, east = [*readings.pop()] if readings else [titled_side(grid, own) for own in layout]
    if east == EAST_OR_WEST:
        east = meaning_of_o(titles[1]) or east
    return north if north == "S" else "", east if east in ("W", EAST_OR_WEST) else ""


def _angle_reader(axis: Axis, title: str, side: str, is_packed: bool) -> Callable[[str], str]:
    letter_o = meaning_of_o(title) or EAST_OR_WEST
    pointed_parts = parts_after_point(title)

    def read(text: str) -> str:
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
    cells = list(map(narrowed, cells))
    numbers = [cell for cell in cells if cell.lower() not in SIDE_OF]
    sides = [cell for cell in cells if cell.lower() in SIDE_OF]
    if all(cell.lower() in NO_VALUE for cell in numbers):
        return ""
    if not all(numbers):
        raise InputError(f"a part of the position {quoted(cells)} is empty. Fill it in.")
    wholes = [re.sub(r"[.,]0+$", "", number) for number in numbers[:-1]]
    return " ".join([*wholes, numbers[-1], *sides])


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
