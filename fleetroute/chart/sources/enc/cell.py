"""One S-57 cell, read through GDAL with its updates applied."""

import re
import warnings
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from fleetroute.chart.geometry import NO_SHAPES
from fleetroute.chart.sources.enc.updates import REMEDY, CellFiles, checked_update_number
from fleetroute.common.arrays import Flags, Floats, Geometries
from fleetroute.errors import InputError

# The only values that an ENC may have: WGS 84, positions in degrees and depths in metres.
PARAMETERS = {"DSPM_HDAT": 2, "DSPM_COUN": 1, "DSPM_DUNI": 1}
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

    def lists_any(self, attribute: str, codes: Collection[int]) -> Flags:
        """Which objects have one of the codes in a list such as "4,8"."""
        listed = (map(int, re.findall(r"\d+", text)) for text in self.texts(attribute))
        return np.array([any(code in codes for code in own) for own in listed], dtype=bool)


@dataclass(frozen=True)
class Cell:
    path: Path
    scale: int  # 80000 for 1:80,000, so a smaller number is a larger scale
    classes: dict[str, CellFeatures]

    def __getitem__(self, object_class: str) -> CellFeatures:
        return self.classes.get(object_class, CellFeatures())


def read_cell(files: CellFiles, object_classes: Collection[str]) -> Cell:
    """The cell's objects of these classes. Anything less than all of them is an error."""
    import pyogrio

    path, last_update = files.base, checked_update_number(files)
    try:
        with warnings.catch_warnings(record=True, action="always") as complaints:
            present = [name for name, _ in pyogrio.list_layers(path) if name in object_classes]
            header = _read_class(path, "DSID")
            classes = {name: _read_class(path, name) for name in present}
    except (RuntimeError, ValueError, shapely.errors.GEOSException) as error:
        raise InputError(f"{path}: cannot be read as an S-57 cell ({error}). {REMEDY}") from error
    losses = [str(each.message) for each in complaints if LOSS.search(str(each.message))]
    losses += [
        f"an object of class {name} has no position"
        for name, features in classes.items()
        if shapely.is_missing(features.shapes).any()
    ]
    if losses:
        raise InputError(f"{path}: the cell or an update is damaged ({losses[0]}). {REMEDY}")
    _check_header(path, header, last_update)
    return Cell(path, int(header.numbers("DSPM_CSCL")[0]), classes)


def _read_class(path: Path, name: str) -> CellFeatures:
    from pyogrio.raw import read

    about, _, wkb, columns = read(path, layer=name, UPDATES="APPLY", LIST_AS_STRING="ON")
    shapes = NO_SHAPES if wkb is None else shapely.from_wkb(wkb)
    return CellFeatures(shapes, dict(zip(about["fields"], columns, strict=True)))


def _check_header(path: Path, header: CellFeatures, last_update: int) -> None:
    if (applied := header.numbers("DSID_UPDN")[0]) != last_update:
        raise InputError(
            f"{path}: the updates after number {applied:.0f} could not be applied. "
            f"Put {path.stem}.001 to .{last_update:03} beside the cell, or get its latest edition."
        )
    standard = all(header.numbers(name)[0] == value for name, value in PARAMETERS.items())
    if not (standard and header.numbers("DSPM_CSCL")[0] > 0):
        raise InputError(
            f"{path}: does not declare a scale, WGS 84 degrees and depths in metres, "
            "as an ENC must. Use the official cell."
        )
