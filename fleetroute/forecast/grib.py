"""The variables of a GRIB1 or GRIB2 forecast. GDAL unpacks the messages that are needed."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import rasterio

from fleetroute.common.arrays import Ints, Singles
from fleetroute.errors import InputError
from fleetroute.forecast.grib_messages import Message, read_messages
from fleetroute.forecast.grids import CurvedGrid, NodeGrid, NodeWindow, projected_grid
from fleetroute.forecast.variables import Offer, Variable, level_caveat, wanted_level_m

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


def grib_offers(path: Path) -> list[Offer]:
    series: dict[tuple[Any, ...], list[Message]] = defaultdict(list)
    for message in read_messages(path):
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
