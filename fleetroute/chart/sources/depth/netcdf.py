"""A grid from a NetCDF 3 or 4 file."""

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import pyproj

from fleetroute.chart.sources.depth.grid import Grid, Window
from fleetroute.chart.sources.depth.metadata import (
    DATUM_LABELS,
    VerticalAxis,
    choose_floor,
    vertical_axis,
)
from fleetroute.common.arrays import Floats
from fleetroute.errors import InputError

NETCDF_LOCK = threading.Lock()  # the C library serves one thread at a time, over all files
AXIS_NAMES = {
    "longitude": re.compile(r"lon|longitude|degrees?_?e(ast)?"),
    "latitude": re.compile(r"lat|latitude|degrees?_?n(orth)?"),
    "x": re.compile(r"x|easting|projection_x_coordinate"),
    "y": re.compile(r"y|northing|projection_y_coordinate"),
}


def open_netcdf(path: Path) -> Grid:
    with _opened(path) as file:
        if file.data_model.startswith("NETCDF3") and path.stat().st_size < _classic_bytes(file):
            raise InputError(f"{path}: is cut short. Fetch it again.")
        gridded = [(v, axes) for v in file.variables.values() if (axes := _axes_of(file, v))]
        if not gridded:
            raise InputError(
                f"{path}: has no coordinates: no variable lies on one axis of longitude and one "
                "of latitude, or of x and y. Save it as a CF NetCDF grid or as a GeoTIFF."
            )
        variable, (x, y) = gridded[choose_floor(path, [_labels(v) for v, _ in gridded])]
        mapping = file.variables.get(getattr(variable, "grid_mapping", "crs"))
        about_crs = {} if mapping is None else vars(mapping)
        crs = _crs(path, about_crs, in_degrees=_is_axis(x, "longitude"))
        return Grid(
            x_edges=_edges(path, x, crs),
            y_edges=_edges(path, y, crs),
            placing=np.eye(3),
            crs=crs,
            labels=_datum_labels(vars(file) | about_crs) | _labels(variable),
            vertical=_vertical(about_crs),
            read=partial(_read, path, variable.name, y.dimensions + x.dimensions),
        )


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        with NETCDF_LOCK, netCDF4.Dataset(path.resolve()) as file:
            yield file
    except (OSError, RuntimeError, UnicodeError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"{path}: is cut short or damaged ({cause}). Fetch it again.") from error


def _read(path: Path, name: str, row_column: tuple[str, str], window: Window) -> Floats:
    spans = dict(zip(row_column, window, strict=True))
    with _opened(path) as file:
        dimensions = file[name].dimensions
        stored = file[name][tuple(spans.get(dimension, 0) for dimension in dimensions)]
    values = np.ma.filled(stored.astype(float), np.nan)
    return values if dimensions.index(row_column[0]) < dimensions.index(row_column[1]) else values.T


def _labels(variable: Any) -> dict[str, str]:
    return {key: str(value) for key, value in vars(variable).items()} | {"name": variable.name}


def _is_axis(variable: Any, axis: str) -> bool:
    labels = _labels(variable)
    names = (labels.get(key, "") for key in ("name", "standard_name", "long_name", "units", "axis"))
    return any(AXIS_NAMES[axis].fullmatch(name.lower()) for name in names)


def _axes_of(file: Any, variable: Any) -> tuple[Any, Any] | None:
    """The x and y coordinates of a variable that is one sheet of numbers."""
    sheet = {(d.name,) for d in variable.get_dims() if d.size != 1}
    if len(sheet) != 2 or not variable.size or np.dtype(variable.dtype).kind not in "iuf":
        return None
    along = [v for v in file.variables.values() if v.dimensions in sheet]
    for names in (("longitude", "latitude"), ("x", "y")):
        x, y = (next((v for v in along if _is_axis(v, name)), None) for name in names)
        if x is not None and y is not None and x.dimensions != y.dimensions:
            return x, y
    return None


def _datum_labels(attributes: dict[str, Any]) -> dict[str, str]:
    return {key: str(value) for key, value in attributes.items() if DATUM_LABELS.fullmatch(key)}


def _vertical(about_crs: dict[str, Any]) -> VerticalAxis | None:
    """From WKT or a code alone: for CF's other attributes, pyproj makes up metres upward."""
    for key in ("crs_wkt", "spatial_ref", "epsg_code"):
        with suppress(KeyError, pyproj.exceptions.CRSError):
            return vertical_axis(pyproj.CRS(str(about_crs[key])))
    return None


def _crs(path: Path, about_crs: dict[str, Any], *, in_degrees: bool) -> pyproj.CRS:
    try:
        crs = pyproj.CRS.from_cf(about_crs).to_2d()
    except (pyproj.exceptions.CRSError, KeyError, ValueError):
        crs = None
    if crs is not None and (crs.is_geographic or not in_degrees):
        return crs
    if in_degrees:
        return pyproj.CRS(4326)
    raise InputError(
        f"{path}: does not say which coordinate system its x and y are in. "
        "Save it again with a CRS, or name the axes lon and lat if they are degrees."
    )


def _edges(path: Path, axis: Any, crs: pyproj.CRS) -> Floats:
    """Each value stands for all that is nearer to it than to the next, however it is registered."""
    centres = np.ma.filled(axis[:].astype(float), np.nan)
    if _is_axis(axis, "longitude"):
        centres = np.unwrap(centres, period=360.0)
    elif crs.is_projected and re.match("km|kilomet", str(getattr(axis, "units", ""))):
        centres *= 1000.0 / crs.axis_info[0].unit_conversion_factor
    steps = np.diff(centres)
    if not ((steps > 0).all() or (steps < 0).all()):
        raise InputError(
            f"{path}: the coordinates in {axis.name!r} are missing or out of order. "
            "Save the grid again with its axes sorted."
        )
    return np.r_[centres[0] - steps[0] / 2, centres[:-1] + steps / 2, centres[-1] + steps[-1] / 2]


def _classic_bytes(file: Any) -> int:
    """The least size of a NetCDF 3 file, whose library reads zeros past the end without a word."""
    offset_bytes = 4 if file.data_model == "NETCDF3_CLASSIC" else 8
    size = 32 + sum(8 + _padded(name) for name in file.dimensions) + _attribute_bytes(file)
    for name, variable in file.variables.items():
        size += 24 + _padded(name) + 4 * variable.ndim + offset_bytes + _attribute_bytes(variable)
        size += int(variable.size) * variable.dtype.itemsize
    return size


def _attribute_bytes(owner: Any) -> int:
    values = {name: owner.getncattr(name, encoding="latin-1") for name in owner.ncattrs()}
    return sum(12 + _padded(name) + _padded(value) for name, value in values.items())


def _padded(value: Any) -> int:
    size = len(value) if isinstance(value, str) else np.asarray(value).nbytes
    return size + -size % 4
