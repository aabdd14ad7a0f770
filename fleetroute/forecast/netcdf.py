"""The variables of a NetCDF forecast: their grid, their times and their surface level."""

import re
import warnings
from dataclasses import dataclass
from datetime import UTC
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import netCDF4
import numpy as np
import pyproj

from fleetroute.chart.sources.depth.metadata import metres_per
from fleetroute.chart.sources.netcdf_file import check_whole, is_axis, labels_of, opened
from fleetroute.common.arrays import Floats, Ints, Singles
from fleetroute.errors import InputError
from fleetroute.forecast.cf_names import follows_grid, meaning_of, unit_of
from fleetroute.forecast.grids import (
    CurvedGrid,
    NodeGrid,
    NodeWindow,
    check_node_count,
    grid_of,
    projected_grid,
)
from fleetroute.forecast.variables import Offer, Variable, level_caveat, wanted_level_m

STAGGERED = re.compile(r"(xi|eta)_[uv]")  # the dimensions of ROMS's components
VERTICAL = re.compile(r"depth|height|altitude|lev|layer|sigma|^s_rho$|^z", re.IGNORECASE)


class Sheet(NamedTuple):
    """A file's grid, and the dimensions of its rows and columns."""

    grid: NodeGrid
    dimensions: tuple[str, str]
    is_x_falling: bool = False


@dataclass(frozen=True)
class Slab:
    """How to read one variable at the surface."""

    path: Path
    name: str
    axes: tuple[str | None, str, str]  # the dimensions of time, rows and columns
    levels: dict[str, int]  # the index in each of the others

    def read(self, steps: Ints, window: NodeWindow) -> Singles:
        with opened(self.path) as file:
            if self.axes[2] != "xi_u" and self.axes[1] != "eta_v":
                values = self._cut(file[self.name], steps, window)
            else:
                values = self._centred(file, steps, window)
            if "mask_rho" in file.variables:
                values[:, ~(_numbers(file["mask_rho"])[window] > 0.5)] = np.nan
        return values

    def _cut(self, variable: Any, steps: Ints, window: NodeWindow) -> Singles:
        time, row, column = self.axes
        kept = [each for each in variable.dimensions if each in self.axes]
        order = [kept.index(each) for each in self.axes if each]
        first, columns = steps.min(), window.columns
        parts = []
        for run in np.split(columns, np.flatnonzero(np.abs(np.diff(columns)) != 1) + 1):
            spans: dict[Any, Any] = {**self.levels, row: window.rows}
            spans |= {time: slice(first, steps.max() + 1), column: slice(run.min(), run.max() + 1)}
            stored = _numbers(
                variable, tuple(spans[each] for each in variable.dimensions), np.float32
            )
            stored = stored.transpose(order)
            parts.append((stored if time else stored[None])[steps - first][..., run - run.min()])
        return np.concatenate(parts, axis=-1)

    def _centred(self, file: Any, steps: Ints, window: NodeWindow) -> Singles:
        """ROMS has a component on the faces of its cells: face i lies between nodes i and i + 1."""
        variable, is_u = file[self.name], self.axes[2] == "xi_u"
        rows = np.arange(len(file.dimensions["eta_rho"]))[window.rows]
        mask = file.variables.get("mask_u" if is_u else "mask_v")
        faces = []
        for back in (1, 0):
            row = np.clip(rows - back * (not is_u), 0, variable.shape[-2] - 1)
            column = np.clip(window.columns - back * is_u, 0, variable.shape[-1] - 1)
            face = NodeWindow(slice(row[0], row[-1] + 1), column)
            values = self._cut(variable, steps, face)
            if mask is not None:
                values[:, ~(_numbers(mask)[face] > 0.5)] = 0.0  # nothing flows through a shore
            faces.append(values[:, row - row[0]])
        return (faces[0] + faces[1]) / 2


def netcdf_offers(path: Path) -> list[Offer]:
    sheets: dict[tuple[str, ...], Sheet | None] = {}
    offers = []
    with opened(path) as file:
        check_whole(path, file)
        for name, variable in file.variables.items():
            if variable.ndim >= 2 and variable.size and np.dtype(variable.dtype).kind in "iuf":
                meaning = meaning_of(labels_of(variable))
                role, rank = (meaning.role, meaning.rank) if meaning else (None, 0)
                offers.append(Offer(name, role, (rank,), partial(_open, path, name, sheets)))
    return offers


def _open(path: Path, name: str, sheets: dict[tuple[str, ...], Sheet | None]) -> Variable:
    with opened(path) as file:
        variable, labels = file[name], labels_of(file[name])
        meaning = meaning_of(labels)
        sheet = _sheet(path, file, variable, sheets)
        on_nodes = {_on_nodes(each): each for each in variable.dimensions}
        row, column = (on_nodes[each] for each in sheet.dimensions)
        others = [each for each in variable.dimensions if each not in (row, column)]
        time, times_s = _times(path, file, variable, others)
        target_m = wanted_level_m(meaning.role if meaning else None)
        levels, caveats = {}, [meaning.caveat] if meaning else []
        for dimension in (each for each in others if each != time):
            levels[dimension], caveat = _level(path, file, dimension, target_m)
            caveats.append(caveat)
        has_angle = "xi_rho" in sheet.dimensions and "angle" in file.variables
        is_turned = (
            follows_grid(labels) if isinstance(sheet.grid, CurvedGrid) or has_angle else False
        )
        if is_turned is None and not (meaning and not meaning.role.endswith(("east", "north"))):
            is_turned = has_angle
            if not has_angle and (not meaning or meaning.role.endswith("east")):
                caveats.append(
                    "does not say whether it follows the grid, so it is read as true east."
                )
        turn = (
            partial(_stored_angle, path) if has_angle else partial(_row_angle, sheet.is_x_falling)
        )
        return Variable(
            name=name,
            unit=unit_of(labels),
            grid=sheet.grid,
            times_s=times_s,
            read=Slab(path, name, (time, row, column), levels).read,
            x_axis_rad=turn if is_turned else None,
            caveat=" ".join(filter(None, caveats)),
        )


def _numbers(variable: Any, index: Any = ..., dtype: Any = float) -> Any:
    """Unpacked, with NaN where missing. netCDF4 warns of a fill value that does not fit."""
    with warnings.catch_warnings(action="ignore"):
        return np.ma.filled(np.ma.asarray(variable[index]).astype(dtype), np.nan)


def _on_nodes(dimension: str) -> str:
    return f"{match[1]}_rho" if (match := STAGGERED.fullmatch(dimension)) else dimension


def _stored_angle(path: Path, window: NodeWindow, part: NodeGrid) -> Floats:
    with opened(path) as file:
        angle = _numbers(file["angle"])[window]
        return np.radians(angle) if unit_of(labels_of(file["angle"])).startswith("deg") else angle


def _row_angle(is_x_falling: bool, window: NodeWindow, part: NodeGrid) -> Floats:
    return part.x_axis_rad() + np.pi * is_x_falling


def _sheet(
    path: Path, file: Any, variable: Any, sheets: dict[tuple[str, ...], Sheet | None]
) -> Sheet:
    """The file's own longitudes and latitudes come before its projection, which is often off."""
    dimensions = set(map(_on_nodes, variable.dimensions))
    named = str(getattr(variable, "coordinates", "")).split()
    within = [v for v in file.variables.values() if v.ndim and dimensions >= set(v.dimensions)]
    within.sort(key=lambda v: (v.name not in named, -v.ndim))
    xs, ys = ([v for v in within if v.ndim == 1 and _is_plane_axis(v, axis)] for axis in "xy")
    lons, lats = ([v for v in within if _is_angle(v, axis)] for axis in ("longitude", "latitude"))
    for lon, lat in ((lon, lat) for lon in lons for lat in lats):
        if (key := (lon.name, lat.name)) not in sheets:
            sheets[key] = _sheet_in_degrees(path, lon, lat, xs[0] if xs else None)
        if sheet := sheets[key]:
            return sheet
    mapping = file.variables.get(str(getattr(variable, "grid_mapping", "crs")))
    if xs and ys and mapping is not None:
        if (key := (xs[0].name, ys[0].name)) not in sheets:
            sheets[key] = _projected_sheet(path, vars(mapping), xs[0], ys[0])
        if sheet := sheets[key]:
            return sheet
    raise InputError(
        f"{path}: {variable.name} ({', '.join(variable.dimensions)}) is on no grid that can be "
        "placed. It needs rows and columns, two or more of each, with a longitude and latitude "
        "for every node or with a projection. Fetch a version on a regular grid."
    )


def _is_angle(variable: Any, axis: str) -> bool:
    is_rotated = str(getattr(variable, "standard_name", "")).startswith("grid_")
    return not is_rotated and (
        is_axis(variable, axis) or variable.name in (f"{axis[:3]}_rho", f"nav_{axis[:3]}")
    )


def _is_plane_axis(variable: Any, axis: str) -> bool:
    rotated = "grid_longitude" if axis == "x" else "grid_latitude"
    return is_axis(variable, axis) or getattr(variable, "standard_name", "") == rotated


def _sheet_in_degrees(path: Path, lon: Any, lat: Any, x: Any) -> Sheet | None:
    if lon.ndim == lat.ndim == 1 and lon.dimensions != lat.dimensions:
        grid = grid_of(_numbers(lon), _numbers(lat))
        return Sheet(grid, lat.dimensions + lon.dimensions) if grid else None
    if lon.ndim < 2 or lon.dimensions != lat.dimensions:
        return None
    dimensions = lon.dimensions[-2:]
    check_node_count(path, lon.shape[-2] * lon.shape[-1])
    lons, lats = (_numbers(each, (0,) * (lon.ndim - 2) + (...,)) for each in (lon, lat))
    if x is not None and x.dimensions == dimensions[:1]:
        lons, lats, dimensions = lons.T, lats.T, dimensions[::-1]
    grid = grid_of(lons, lats)
    return Sheet(grid, dimensions, x is not None and bool(x[-1] < x[0])) if grid else None


def _projected_sheet(path: Path, mapping: dict[str, Any], x: Any, y: Any) -> Sheet | None:
    text = next((mapping[key] for key in mapping if key.startswith("proj4")), None)
    try:
        crs = pyproj.CRS(text) if text else pyproj.CRS.from_cf(mapping)
        scale = metres_per(str(getattr(x, "units", ""))) if crs.is_projected else None
        scale = scale / crs.axis_info[0].unit_conversion_factor if scale else 1.0
        grid = projected_grid(path, crs, _numbers(x) * scale, _numbers(y) * scale)
    except (pyproj.exceptions.ProjError, KeyError, ValueError):
        return None
    return Sheet(grid, y.dimensions + x.dimensions, bool(x[-1] < x[0])) if grid else None


def _times(path: Path, file: Any, variable: Any, others: list[str]) -> tuple[str | None, Floats]:
    """The dimension of time, if there is one, and the times that the values are valid at."""

    def doubt(clock: Any) -> tuple[bool, bool, int]:
        said = f"{clock.name} {getattr(clock, 'standard_name', '')}"
        return bool(re.search("ref|run|analysis", said)), "time" not in said.lower(), -clock.size

    clocks = [
        each
        for each in file.variables.values()
        if " since " in str(getattr(each, "units", ""))
        and set(each.dimensions) <= set(others)
        and sum(size > 1 for size in each.shape) <= 1
    ]
    if not clocks:
        raise InputError(
            f"{path}: {variable.name} has no times. It needs one axis of time, with a unit like "
            "'hours since 2027-05-21'."
        )
    clock = min(clocks, key=doubt)
    numbers = _numbers(clock).ravel()
    try:
        dates = netCDF4.num2date(
            np.ma.masked_invalid(numbers),
            clock.units,
            str(getattr(clock, "calendar", "standard")).lower(),
            only_use_cftime_datetimes=False,
            only_use_python_datetimes=True,
        )
        times_s = np.array(
            [date.replace(tzinfo=UTC).timestamp() for date in np.ravel(np.asarray(dates))]
        )
    except (ValueError, OverflowError, AttributeError, TypeError) as error:
        raise InputError(
            f"{path}: the times in {clock.name}, in {clock.units!r}, are not all dates of the "
            "ordinary calendar. Fetch the file again, or correct its times."
        ) from error
    longest = max(clock.dimensions, key=lambda each: len(file.dimensions[each]), default=None)
    return longest, np.round(times_s)


def _level(path: Path, file: Any, dimension: str, target_m: float) -> tuple[int, str]:
    """The level nearest to the surface, or to the wind's height, and a caveat if it is far."""
    count, axis = len(file.dimensions[dimension]), file.variables.get(dimension)
    labels = {} if axis is None else labels_of(axis)
    is_vertical = "positive" in labels or labels.get("axis") == "Z" or VERTICAL.search(dimension)
    if dimension == "s_rho":
        return count - 1, ""
    if is_vertical and axis is not None:
        metres = metres_per(labels.get("units", "m"))
        off = np.abs(np.abs(_numbers(axis)) * (metres or 1.0) - target_m)
        if metres or not target_m:
            return int(off.argmin()), level_caveat(off.min()) if metres else ""
    if count > 1:
        raise InputError(
            f"{path}: has {count} values along {dimension!r}, and it is not clear which is the "
            "one at the surface. Save the file again with only that one."
        )
    return 0, ""
