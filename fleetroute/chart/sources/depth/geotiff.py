"""A grid from a GeoTIFF file."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import rasterio
import rasterio.windows

from fleetroute.chart.sources.depth.grid import Grid, Window
from fleetroute.chart.sources.depth.metadata import choose_floor, vertical_axis
from fleetroute.common.arrays import Floats
from fleetroute.errors import InputError

# These overrule the user's environment, where a setting could move the grid or hide damage.
GDAL_SETTINGS = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_GEOREF_SOURCES": "INTERNAL",
    "GTIFF_FORCE_RGBA": False,
    "GTIFF_HONOUR_NEGATIVE_SCALEY": False,
    "GTIFF_IGNORE_READ_ERRORS": False,
    "GTIFF_IMPORT_FROM_EPSG": True,
    "GTIFF_LINEAR_UNITS": "DEFAULT",
    "GTIFF_POINT_GEO_IGNORE": False,
    "GTIFF_READ_ANGULAR_PARAMS_IN_DEGREE": False,
    "GTIFF_REPORT_COMPD_CS": True,
    "GTIFF_SRS_SOURCE": "",
}


def open_geotiff(path: Path) -> Grid:
    with warnings.catch_warnings(action="ignore"), _opened(path) as file:
        bands = [_labels(file, band) for band in file.indexes]
        # A file that is cut short loses its last cell first.
        file.read(window=((file.height - 1, file.height), (file.width - 1, file.width)))
        if not file.crs or file.transform.is_identity or file.transform.is_degenerate:
            raise InputError(
                f"{path}: has no coordinates, or no coordinate system. "
                "Save it again as a GeoTIFF that holds both."
            )
        chosen = choose_floor(path, bands)
        crs = pyproj.CRS(file.crs.to_wkt())
        return Grid(
            x_edges=np.arange(file.width + 1.0),
            y_edges=np.arange(file.height + 1.0),
            placing=np.reshape(tuple(file.transform), (3, 3)),
            crs=crs.to_2d(),
            labels=bands[chosen],
            vertical=vertical_axis(crs),
            read=partial(_read, path, chosen + 1),
        )


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    """This file alone: another driver, or a file beside it, could lead GDAL anywhere."""
    try:
        with (
            rasterio.Env(**GDAL_SETTINGS),
            rasterio.open(path.resolve(), driver="GTiff") as file,
        ):
            yield file
    except rasterio.errors.RasterioError as error:
        raise InputError(
            f"{path}: is cut short or damaged ({error.__cause__ or error}). Fetch it again."
        ) from error


def _labels(file: Any, band: int) -> dict[str, str]:
    tags = file.tags(band)
    name = file.descriptions[band - 1] or tags.get("NETCDF_VARNAME") or f"band {band}"
    unit = file.units[band - 1]
    return file.tags() | tags | {"name": name} | ({"units": unit} if unit else {})


def _read(path: Path, band: int, window: Window) -> Floats:
    with _opened(path) as file:
        stored = file.read(band, window=rasterio.windows.Window.from_slices(*window), masked=True)
        return stored.astype(float).filled(np.nan) * file.scales[band - 1] + file.offsets[band - 1]
