"""A grid from a NetCDF 3 or 4 file."""

import re
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from fleetroute.chart.sources.depth.grid import Grid, Window
from fleetroute.chart.sources.depth.metadata import (
    DATUM_LABELS,
    VerticalAxis,
    choose_floor,
    vertical_axis,
)
from fleetroute.chart.sources.netcdf_file import check_whole, is_axis, labels_of, opened
from fleetroute.common.arrays import Floats
from fleetroute.errors import InputError


def open_netcdf(path: Path) -> Grid:
    with opened(path) as file:
        check_whole(path, file)
        gridded = [(v, axes) for v in file.variables.values() if (axes := _axes_of(file, v))]
        if not gridded:
            raise InputError(
                f"{path}: has no coordinates: no variable lies on one axis of longitude and one "
                "of latitude, or of x and y. Save it as a CF NetCDF grid or as a GeoTIFF."
            )
        variable, (x, y) = gridded[choose_floor(path, [labels_of(v) for v, _ in gridded])]
        mapping = file.variables.get(getattr(variable, "grid_mapping", "crs"))
        about_crs = {} if mapping is None else vars(mapping)
        crs = _crs(path, about_crs, in_degrees=is_axis(x, "longitude"))
        return Grid(
            x_edges=_edges(path, x, crs),
            y_edges=_edges(path, y, crs),
            placing=np.eye(3),
            crs=crs,
            labels=_datum_labels(vars(file) | about_crs) | labels_of(variable),
            vertical=_vertical(about_crs),
            read=partial(_read, path, variable.name, y.dimensions + x.dimensions),
        )


def _read(path: Path, name: str, row_column: tuple[str, str], window: Window) -> Floats:
    spans = dict(zip(row_column, window, strict=True))
    with opened(path) as file:
        dimensions = file[name].dimensions
        stored = file[name][tuple(spans.get(dimension, 0) for dimension in dimensions)]
    values = np.ma.filled(stored.astype(float), np.nan)
    return values if dimensions.index(row_column[0]) < dimensions.index(row_column[1]) else values.T


def _axes_of(file: Any, variable: Any) -> tuple[Any, Any] | None:
    """The x and y coordinates of a variable that is one sheet of numbers."""
    sheet = {(d.name,) for d in variable.get_dims() if d.size != 1}
    if len(sheet) != 2 or not variable.size or np.dtype(variable.dtype).kind not in "iuf":
        return None
    along = [v for v in file.variables.values() if v.dimensions in sheet]
    for names in (("longitude", "latitude"), ("x", "y")):
        x, y = (next((v for v in along if is_axis(v, name)), None) for name in names)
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
    if is_axis(axis, "longitude"):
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
