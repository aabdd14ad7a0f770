"""The variables of a GRIB1 or GRIB2 forecast. GDAL unpacks the messages that are needed.

The headers are read here. GDAL would put every message on the grid of the first, and does not say
whether components follow the grid or whether the file is cut short. Octets are counted from 1, as
in the WMO's manual.
"""

import mmap
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyproj
import rasterio

from fleetroute.common.arrays import Ints, Singles
from fleetroute.errors import InputError
from fleetroute.forecast.grids import CurvedGrid, NodeGrid, NodeWindow, projected_grid
from fleetroute.forecast.variables import Offer, Variable, level_caveat, wanted_level_m

SECONDS_PER_UNIT = {0: 60, 1: 3600, 2: 86400, 10: 10800, 11: 21600, 12: 43200}
GRIB1_SECONDS = SECONDS_PER_UNIT | {13: 900, 14: 1800, 254: 1}
GRIB2_SECONDS = SECONDS_PER_UNIT | {13: 1}
GRIB1_SURFACES, GRIB1_IN_METRES = (1, 102), (105, 160)
GRIB2_SURFACES, GRIB2_IN_METRES = (1, 101), (102, 103, 160, 161)
FLAGS_OCTET = {0: 55, 1: 55, 40: 55}  # by grid template; 47 in the projected ones
FOLLOWS_GRID = 0x08
PLAIN, MEMBER, OVER_A_PERIOD = 0, 1, 8  # product templates

# These overrule the user's environment. GDAL is to leave units and longitudes as they are.
GDAL_SETTINGS = {"GRIB_NORMALIZE_UNITS": False, "GRIB_ADJUST_LONGITUDE_RANGE": False}
# Name, role, unit, and the codes in GRIB2 and GRIB1. Of two with one role, the first is used.
PARAMETERS: list[tuple[str, str | None, str, list[tuple[int, ...]]]] = [
    ("UOGRD", "current_east", "m/s", [(10, 1, 2), (1, 49)]),
    ("VOGRD", "current_north", "m/s", [(10, 1, 3), (1, 50)]),
    ("SPC", "current_speed", "m/s", [(10, 1, 1), (1, 48)]),
    ("DIRC", "current_to", "degree", [(10, 1, 0), (1, 47)]),
    ("UGRD", "wind_east", "m/s", [(0, 2, 2), (1, 33), (128, 165)]),
    ("VGRD", "wind_north", "m/s", [(0, 2, 3), (1, 34), (128, 166)]),
    ("WIND", "wind_speed", "m/s", [(0, 2, 1), (1, 32)]),
    ("WDIR", "wind_from", "degree", [(0, 2, 0), (1, 31)]),
    ("HTSGW", "wave_height", "m", [(10, 0, 3), (1, 100), (140, 229)]),
    ("MWD", "wave_from", "degree", [(10, 0, 14), (140, 230)]),
    ("DIRPW", "wave_from", "degree", [(10, 0, 10), (1, 107)]),
    ("WVHGT", None, "m", [(10, 0, 5), (1, 102), (140, 234)]),
    ("WVDIR", None, "degree", [(10, 0, 4), (1, 101), (140, 235)]),
    ("SWELL", None, "m", [(10, 0, 8), (1, 105), (140, 237)]),
    ("SWDIR", None, "degree", [(10, 0, 7), (1, 104), (140, 238)]),
]
KNOWN: dict[tuple[int, ...], tuple[int, str, str | None, str]] = {
    code: (rank, name, role, unit)
    for rank, (name, role, unit, codes) in enumerate(PARAMETERS)
    for code in codes
}


class Message(NamedTuple):
    """One field. A GRIB2 message may hold several, which GDAL calls bands."""

    span: slice  # of the file's bytes
    band: int
    parameter: tuple[int, ...]  # GRIB1: table and number; GRIB2: discipline, category and number
    level_m: float | None  # from the surface; None for other levels, and for special products
    member: int | None  # of an ensemble
    issued_s: float
    valid_s: float
    grid: bytes
    follows_grid: bool


def grib_offers(path: Path) -> list[Offer]:
    series: dict[tuple[Any, ...], list[Message]] = defaultdict(list)
    for message in _messages(path):
        series[message.parameter, message.level_m, message.member, message.grid].append(message)
    grids: dict[bytes, NodeGrid] = {}
    offers: dict[str, Offer] = {}
    for (parameter, level_m, member, _), messages in series.items():
        rank, name, role, unit = KNOWN.get(parameter, (0, "/".join(map(str, parameter)), None, ""))
        name += "@other" if level_m is None else f"@{level_m:g}m" if level_m else ""
        name += "" if member is None else f"#{member}"
        while name in offers:  # the same again, on another grid
            name += "+"
        target_m = wanted_level_m(role)
        # Wave models label their 10 m wind as at the surface.
        off_m = abs(level_m - target_m) if level_m else target_m / 2
        offers[name] = Offer(
            name=name,
            role=None if level_m is None else role,
            rank=(rank, off_m),
            open=partial(_open, path, name, unit, off_m, messages, grids),
        )
    return list(offers.values())


def _open(
    path: Path,
    name: str,
    unit: str,
    off_m: float,
    messages: list[Message],
    grids: dict[bytes, NodeGrid],
) -> Variable:
    """Where two runs of a model give the same time, the newer counts."""
    by_time = {each.valid_s: each for each in sorted(messages, key=lambda each: each.issued_s)}
    first = messages[0]
    if first.grid not in grids:
        grids[first.grid] = _grid(path, first)
    is_turned = first.follows_grid and isinstance(grids[first.grid], CurvedGrid)
    return Variable(
        name=name,
        unit=unit,
        grid=grids[first.grid],
        times_s=np.array(list(by_time)),
        read=partial(_read, path, list(by_time.values())),
        x_axis_rad=(lambda _, part: part.x_axis_rad()) if is_turned else None,
        caveat=level_caveat(off_m),
    )


@contextmanager
def _opened(path: Path, message: Message) -> Iterator[Any]:
    with path.open("rb") as file:
        file.seek(message.span.start)
        data = file.read(message.span.stop - message.span.start)
    try:
        with (
            rasterio.Env(**GDAL_SETTINGS),
            rasterio.MemoryFile(data) as memory,
            memory.open(driver="GRIB") as dataset,
        ):
            yield dataset
    except rasterio.errors.RasterioError as error:
        raise InputError(
            f"{path}: the message at byte {message.span.start:,} is damaged, or has a grid or "
            "packing that cannot be read. Fetch it again, on a regular grid."
        ) from error


def _grid(path: Path, message: Message) -> NodeGrid:
    with _opened(path, message) as dataset:
        placing, grid = dataset.transform, None
        if dataset.crs and not placing.is_identity:
            x = placing.c + placing.a * (np.arange(dataset.width) + 0.5)
            y = placing.f + placing.e * (np.arange(dataset.height) + 0.5)
            grid = projected_grid(path, pyproj.CRS(dataset.crs.to_wkt()), x, y)
    if grid is None:
        raise InputError(f"{path}: has a grid that cannot be placed. Fetch one that is regular.")
    return grid


def _read(path: Path, messages: list[Message], steps: Ints, window: NodeWindow) -> Singles:
    sheets = []
    for message in (messages[step] for step in steps):
        with _opened(path, message) as dataset:
            sheets.append(
                dataset.read(message.band, masked=True, out_dtype="float32")[window].filled(np.nan)
            )
    return np.stack(sheets)


def _messages(path: Path) -> list[Message]:
    messages: list[Message] = []
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        end = 0
        try:
            while (start := data.find(b"GRIB", end)) >= 0:
                edition = data[start + 7]
                if edition not in (1, 2):
                    end = start + 4
                    continue
                size = data[start + 4 : start + 7] if edition == 1 else data[start + 8 : start + 16]
                end = start + int.from_bytes(size)
                if end < start + 16 or data[end - 4 : end] != b"7777":
                    raise ValueError("a message has no end")
                messages += (_grib1 if edition == 1 else _grib2)(data, slice(start, end))
            if data[end : end + 4] in (b"G", b"GR", b"GRI"):
                raise ValueError("a message has only begun")
        except (ValueError, IndexError, KeyError, OverflowError) as error:
            raise InputError(
                f"{path}: is cut short or damaged after {len(messages):,} messages. Fetch it again."
            ) from error
    return messages


def _octets(section: bytes, first: int, count: int = 1) -> int:
    if first + count - 1 > len(section):
        raise IndexError(first)
    return int.from_bytes(section[first - 1 : first - 1 + count])


def _signed(section: bytes, first: int, count: int = 1) -> int:
    sign, size = divmod(_octets(section, first, count), 1 << (8 * count - 1))
    return -size if sign else size


def _date_s(year: int, rest: bytes) -> float:
    month, day, hour, minute = rest[:4]
    return datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp()


def _grib1(data: mmap.mmap, span: slice) -> Iterator[Message]:
    def section(at: int) -> bytes:
        return data[at : at + int.from_bytes(data[at : at + 3])]

    product = section(span.start + 8)
    table, _, _, number, flags, parameter, level_type = product[3:10]
    grid = section(span.start + 8 + len(product)) if flags & 0x80 else bytes([number]) + bytes(16)
    issued_s = _date_s(100 * (_octets(product, 25) - 1) + _octets(product, 13), product[13:17])
    unit, first, second, time_range = product[17:21]
    lead = {
        0: first,
        1: 0,
        2: (first + second) / 2,
        3: (first + second) / 2,
        10: 256 * first + second,
    }.get(time_range)
    level_m = 0 if level_type in GRIB1_SURFACES else _octets(product, 11, 2)
    is_plain = level_type in GRIB1_SURFACES + GRIB1_IN_METRES and lead is not None
    yield Message(
        span=span,
        band=1,
        parameter=(table if table >= 128 else 1, parameter),
        level_m=level_m if is_plain and unit in GRIB1_SECONDS else None,
        member=None,
        issued_s=issued_s,
        valid_s=issued_s + (lead or 0) * GRIB1_SECONDS.get(unit, 0),
        grid=grid,
        follows_grid=bool(_octets(grid, 17) & FOLLOWS_GRID),
    )


def _grib2(data: mmap.mmap, span: slice) -> Iterator[Message]:
    sections, at, band = {}, span.start + 16, 0
    while at < span.stop - 4:
        size, number = int.from_bytes(data[at : at + 4]), data[at + 4]
        if size < 5:
            raise ValueError("a section has no length")
        if number <= 4:
            sections[number] = data[at : at + size]
        elif number == 7:
            band += 1
            yield _grib2_field(span, band, data[span.start + 6], sections)
        at += size


def _grib2_field(span: slice, band: int, discipline: int, sections: dict[int, bytes]) -> Message:
    origin, grid, product = sections[1], sections[3], sections[4]
    issued_s = valid_s = _date_s(_octets(origin, 13, 2), origin[14:18])
    template, level_m = _octets(product, 8, 2), None
    is_mean = template == OVER_A_PERIOD and _octets(product, 47) == 0
    if (template in (PLAIN, MEMBER) or is_mean) and _octets(product, 18) in GRIB2_SECONDS:
        valid_s += _signed(product, 19, 4) * GRIB2_SECONDS[_octets(product, 18)]
        if is_mean:
            valid_s = (valid_s + _date_s(_octets(product, 35, 2), product[36:40])) / 2
        if _octets(product, 23) in GRIB2_SURFACES:
            level_m = 0.0
        elif _octets(product, 23) in GRIB2_IN_METRES:
            level_m = _octets(product, 25, 4) / 10.0 ** _signed(product, 24)
    flags_at = FLAGS_OCTET.get(_octets(grid, 13, 2), 47)
    return Message(
        span=span,
        band=band,
        parameter=(discipline, _octets(product, 10), _octets(product, 11)),
        level_m=level_m,
        member=_octets(product, 36) if template == MEMBER else None,
        issued_s=issued_s,
        valid_s=valid_s,
        grid=grid,
        follows_grid=len(grid) >= flags_at and bool(_octets(grid, flags_at) & FOLLOWS_GRID),
    )
