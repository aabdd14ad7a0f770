"""Opens a NetCDF file and tells its axes, for depth grids and forecasts alike."""

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from fleetroute.errors import InputError

NETCDF_LOCK = threading.Lock()  # the C library serves one thread at a time, over all files
AXIS_NAMES = {
    "longitude": re.compile(r"lon|longitude|degrees?_?e(ast)?"),
    "latitude": re.compile(r"lat|latitude|degrees?_?n(orth)?"),
    "x": re.compile(r"x|easting|projection_x_coordinate"),
    "y": re.compile(r"y|northing|projection_y_coordinate"),
}


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    try:
        with NETCDF_LOCK, netCDF4.Dataset(path.resolve()) as file:
            yield file
    except (OSError, RuntimeError, UnicodeError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"{path}: is cut short or damaged ({cause}). Fetch it again.") from error


def check_whole(path: Path, file: Any) -> None:
    if file.data_model.startswith("NETCDF3") and path.stat().st_size < _classic_bytes(file):
        raise InputError(f"{path}: is cut short. Fetch it again.")


def labels_of(variable: Any) -> dict[str, str]:
    return {key: str(value) for key, value in vars(variable).items()} | {"name": variable.name}


def is_axis(variable: Any, axis: str) -> bool:
    labels = labels_of(variable)
    names = (labels.get(key, "") for key in ("name", "standard_name", "long_name", "units", "axis"))
    return any(AXIS_NAMES[axis].fullmatch(name.lower()) for name in names)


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
