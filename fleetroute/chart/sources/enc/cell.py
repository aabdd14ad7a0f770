"""One S-57 cell, read through GDAL with its updates applied."""

import re
import shutil
import tempfile
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from fleetroute.chart.geometry import NO_SHAPES
from fleetroute.chart.sources.enc.updates import REMEDY, CellFiles, checked_updates
from fleetroute.common.arrays import Floats, Geometries
from fleetroute.errors import InputError
from fleetroute.read.files.vector.gdal_settings import default_settings

# The only values that an ENC may have: WGS 84, positions in degrees and depths in metres.
PARAMETERS = {"DSPM_HDAT": 2, "DSPM_COUN": 1, "DSPM_DUNI": 1}
INLAND_ENC = 10  # DSID_PRSP, the product specification
UNKNOWN_CLASSES = "Generic"  # the layer in which GDAL puts what its catalogue lacks
# GDAL only warns when it loses an update or a part of a shape.
LOSS = re.compile(r"update|fail|corrupt|mismatch|find|fetch|short|missing|incomplete", re.I)


@dataclass(frozen=True)
class CellFeatures:
    """The objects of one class, with a column for each attribute."""

    shapes: Geometries = field(default_factory=NO_SHAPES.copy)
    columns: dict[str, Any] = field(default_factory=dict)

    def numbers(self, attribute: str) -> Floats:
        """NaN where the value is unknown."""
        return np.asarray(self.columns.get(attribute, np.full(len(self.shapes), np.nan)), float)

    def texts(self, attribute: str) -> list[str]:
        return [text or "" for text in self.columns.get(attribute, [""] * len(self.shapes))]

    def codes(self, attribute: str) -> list[set[int]]:
        """For each object, the codes in a list such as "4,8"."""
        return [set(map(int, re.findall(r"\d+", text))) for text in self.texts(attribute)]


@dataclass(frozen=True)
class Cell:
    path: Path
    scale: int  # 80000 for 1:80,000, so a smaller number is a larger scale
    classes: dict[str, CellFeatures]
    has_unknown_classes: bool = False

    def __getitem__(self, object_class: str) -> CellFeatures:
        return self.classes.get(object_class, CellFeatures())


def read_cell(files: CellFiles, object_classes: Collection[str]) -> Cell:
    """The cell's objects of these classes. Anything less than all of them is an error."""
    import pyogrio

    path, (updates, last_update) = files.base, checked_updates(files)
    try:
        with (
            _private_copy(path, updates) as copy,
            default_settings(),
            warnings.catch_warnings(record=True, action="always") as complaints,
        ):
            present = [name for name, _ in pyogrio.list_layers(copy)]
            header = _read_class(copy, "DSID")
            classes = {name: _read_class(copy, name) for name in present if name in object_classes}
    except (OSError, RuntimeError, ValueError, shapely.errors.GEOSException) as error:
        raise InputError(f"{path}: cannot be read as an S-57 cell ({error}). {REMEDY}") from error
    if header.numbers("DSID_PRSP")[0] == INLAND_ENC or any(name.islower() for name in present):
        raise InputError(
            f"{path}: is an inland ENC or another extension of S-57, whose own classes of depths "
            "and hazards are not read. Leave it out, and give the waterway in chart.fairways."
        )
    losses = [str(each.message) for each in complaints if LOSS.search(str(each.message))]
    losses += [
        f"an object of class {name} has no position"
        for name, features in classes.items()
        if shapely.is_missing(features.shapes).any()
    ]
    if losses:
        raise InputError(f"{path}: the cell or an update is damaged ({losses[0]}). {REMEDY}")
    _check_header(path, header, last_update)
    return Cell(path, int(header.numbers("DSPM_CSCL")[0]), classes, UNKNOWN_CLASSES in present)


@contextmanager
def _private_copy(base: Path, updates: list[Path]) -> Iterator[Path]:
    """GDAL looks for updates from .001 on, though those of a re-issued cell start later."""
    with tempfile.TemporaryDirectory() as folder:
        for number, file in enumerate([base, *updates]):
            shutil.copyfile(file, Path(folder, f"{base.stem}.{number:03}"))
        yield Path(folder, base.name)


def _read_class(path: Path, name: str) -> CellFeatures:
    from pyogrio.raw import read

    about, _, wkb, columns = read(path, layer=name, UPDATES="APPLY", LIST_AS_STRING="ON")
    shapes = NO_SHAPES if wkb is None else shapely.from_wkb(wkb)
    return CellFeatures(shapes, dict(zip(about["fields"], columns, strict=True)))


def _check_header(path: Path, header: CellFeatures, last_update: int) -> None:
    if (applied := header.numbers("DSID_UPDN")[0]) != last_update:
        raise InputError(
            f"{path}: the updates after number {applied:.0f} could not be applied. {REMEDY}"
        )
    standard = all(header.numbers(name)[0] == value for name, value in PARAMETERS.items())
    if not (standard and header.numbers("DSPM_CSCL")[0] > 0):
        raise InputError(
            f"{path}: does not declare a scale, WGS 84 degrees and depths in metres, "
            "as an ENC must. Use the official cell."
        )
