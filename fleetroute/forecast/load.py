"""From forecast files to the part of them that a job needs."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from importlib.util import find_spec
from itertools import permutations
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fleetroute.chart.sources.depth.layer import NETCDF_SIGNATURES
from fleetroute.common.arrays import Floats, Singles
from fleetroute.common.messages import first_few
from fleetroute.errors import InputError
from fleetroute.forecast.describe import describe, shown_time
from fleetroute.forecast.forecast import (
    COMPONENTS,
    QUANTITIES,
    SAME_HOUR,
    Field,
    Forecast,
    fill_coast,
)
from fleetroute.forecast.grids import Box, NodeGrid, NodeWindow
from fleetroute.forecast.variables import Offer, Source, choose_sources
from fleetroute.limits import MAX_FORECAST_VALUES
from fleetroute.read.area import ForecastFile

MARGIN_DEGREES = 2.0
MARGIN_SHARE = 1 / 3
ONE_TIME_HOLDS_H = 3.0
LATTICE_SIDE = 65  # of the points at which a file is tried for lying between the job's positions
HEADER_BYTES = 1024  # GRIB messages may follow a bulletin's heading
# A value beyond these is a fill value that the file did not declare.
LARGEST = {"current": 15.0, "wind": 150.0, "wave_height": 40.0}
LARGEST_ANGLE_RAD = 4 * np.pi
PACKING_ERROR = 0.1  # by which a height or a speed of zero may come out negative


class Cutting(NamedTuple):
    """The part of a source that a job needs."""

    source: Source
    window: NodeWindow
    grid: NodeGrid
    times_s: Floats

    @property
    def value_count(self) -> int:
        components, (rows, columns) = COMPONENTS[self.source.kind], self.grid.shape
        return (components.stop - components.start) * len(self.times_s) * rows * columns


def open_forecast(
    paths: Sequence[ForecastFile | Path | str], *, lonlat: Floats, start: datetime, hours: float
) -> Forecast:
    """Read the files round the positions, from `start` for so many hours."""
    entries = [e if isinstance(e, ForecastFile) else ForecastFile(file=Path(e)) for e in paths]
    lonlat, start_s = np.asarray(lonlat, float).reshape(-1, 2), start.timestamp()
    box = Box.around(lonlat)
    margin = max(MARGIN_DEGREES, MARGIN_SHARE * max(box.east - box.west, box.north - box.south))
    sources, warnings = [], []
    for entry in entries:
        found, doubts = open_sources(entry)
        sources += found
        warnings += doubts
    wide = box.widened(margin, margin)
    cuttings = [cut for source in sources if (cut := _cutting(source, wide, start_s, hours))]
    if (count := sum(cutting.value_count for cutting in cuttings)) > MAX_FORECAST_VALUES:
        raise InputError(
            f"The job's part of the forecast has {count:,} values, and the limit is "
            f"{MAX_FORECAST_VALUES:,}. Fetch fewer times or a coarser grid, or split the job."
        )
    lattice = np.meshgrid(*np.linspace(box[:2], box[2:], LATTICE_SIDE).T)
    tried = np.vstack([lonlat, np.stack(lattice, axis=-1).reshape(-1, 2)])
    meeting = [c.source for c in cuttings if np.isfinite(np.add(*c.grid.locate(tried))).any()]
    if not any(source.kind in QUANTITIES for source in meeting):
        lines = [f"{source.path}: {describe(source)}" for source in sources]
        raise InputError(
            f"The forecast has no current, wind or wave height near latitude {lonlat[0, 1]:.2f}, "
            f"longitude {lonlat[0, 0]:.2f} {'from' if hours else 'at'} {shown_time(start_s)}. "
            "Fetch one that covers the job, or change the time. It holds:\n"
            + first_few(lines, "\n")
        )
    warnings += [
        f"{source.path}: misses the job in place or time. It holds {describe(source)}."
        for source in sources
        if source.kind in QUANTITIES and not any(source is other for other in meeting)
    ]
    fields = [_field(cutting, start_s) for cutting in cuttings]
    names = tuple(entry.file.name for entry in entries)
    return Forecast((*fields, *_bridges(fields)), names, tuple(warnings))


def open_sources(entry: ForecastFile) -> tuple[list[Source], list[str]]:
    """What a file can give, and warnings. No values are read yet."""
    return choose_sources(entry, _offers(entry.file))


def _offers(path: Path) -> list[Offer]:
    try:
        with path.open("rb") as file:
            header = file.read(HEADER_BYTES)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    is_netcdf = header.startswith(NETCDF_SIGNATURES)
    if not is_netcdf and (b"GRIB" not in header or header.startswith((b"PK", b"\x1f\x8b"))):
        raise InputError(
            f"{path}: is not a GRIB or NetCDF file. If it is packed, as .bz2, .gz or .zip, "
            "unpack it first."
        )
    if not (find_spec("rasterio") and find_spec("netCDF4")):
        raise InputError(
            f"{path}: forecasts need the extra fleetroute[forecast]. "
            'In the folder that you installed from, run: pip install ".[forecast]"'
        )
    if is_netcdf:
        from fleetroute.forecast.netcdf import netcdf_offers

        return netcdf_offers(path)
    from fleetroute.forecast.grib import grib_offers

    return grib_offers(path)


def _held_hours(times_s: Floats, start_s: float) -> Floats:
    hours = (times_s - start_s) / 3600
    return hours if len(hours) > 1 else hours + np.array([-ONE_TIME_HOLDS_H, ONE_TIME_HOLDS_H])


def _cutting(source: Source, box: Box, start_s: float, hours: float) -> Cutting | None:
    held = _held_hours(source.times_s, start_s)
    if held[-1] < 0 or held[0] > hours or not (part := source.variables[0].grid.part(box)):
        return None
    first = int(np.clip(np.searchsorted(held, 0.0, side="right") - 1, 0, len(held) - 2))
    last = max(int(np.searchsorted(held, hours)), first + 1)
    return Cutting(source, part[0], part[1], source.times_s[first : last + 1])


def _field(cutting: Cutting, start_s: float) -> Field:
    sheets = np.array(_components(cutting), dtype=np.float32)
    fill_coast(sheets, cutting.grid)
    if len(cutting.times_s) == 1:
        sheets = sheets.repeat(2, axis=1)
    values = np.ascontiguousarray(sheets.reshape(*sheets.shape[:2], -1).swapaxes(1, 2))
    return Field(cutting.source.kind, cutting.grid, _held_hours(cutting.times_s, start_s), values)


def _components(cutting: Cutting) -> list[Singles]:
    """A height, or true east and north, each by time, row and column."""
    source = cutting.source
    read = [_read(cutting, index) for index in range(len(source.roles))]
    if source.roles[-1].endswith(("_from", "_to")):
        # A wave's vector points to where it comes from, and the others to where they go.
        is_reversed = source.roles[-1] in ("wind_from", "wave_to")
        size = (read[0] if len(read) == 2 else np.float32(1)) * (-1 if is_reversed else 1)
        read = [size * np.sin(read[-1]), size * np.cos(read[-1])]
    if len(read) == 2 and (x_axis_rad := source.variables[0].x_axis_rad):
        angle = x_axis_rad(cutting.window, cutting.grid).astype(np.float32)
        x, y = read
        return [x * np.cos(angle) - y * np.sin(angle), x * np.sin(angle) + y * np.cos(angle)]
    return read


def _read(cutting: Cutting, index: int) -> Singles:
    source = cutting.source
    variable, role = source.variables[index], source.roles[index]
    steps = np.intersect1d(variable.times_s, cutting.times_s, return_indices=True)[1]
    values = variable.read(steps, cutting.window)
    values *= np.float32(source.factors[index])
    largest = LARGEST_ANGLE_RAD if role.endswith(("_from", "_to")) else LARGEST[source.kind]
    values[np.abs(values) > largest] = np.nan
    if role.endswith(("_height", "_speed")):
        values[values < -PACKING_ERROR] = np.nan
        np.maximum(values, 0, out=values)
    return values


def _bridges(fields: Sequence[Field]) -> Iterator[Field]:
    """A forecast may come as a file a day. The step from one file to the next is no calm."""
    for one, other in permutations(fields, 2):
        gap_h, step_h = other.hours[0] - one.hours[-1], one.hours[-1] - one.hours[-2]
        if (
            one.kind == other.kind
            and 0 < gap_h <= step_h + SAME_HOUR
            and _same_nodes(one.grid, other.grid)
        ):
            values = np.stack([one.values[..., -1], other.values[..., 0]], axis=-1)
            yield Field(one.kind, one.grid, np.array([one.hours[-1], other.hours[0]]), values)


def _same_nodes(one: NodeGrid, other: NodeGrid) -> bool:
    ends = np.array([0, -1])
    return one.shape == other.shape and np.allclose(one.at(ends, ends), other.at(ends, ends))
