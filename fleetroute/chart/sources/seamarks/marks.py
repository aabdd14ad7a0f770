"""What counts in OpenStreetMap data, as a table."""

from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from fleetroute.chart.sources.seamarks.tags import DANGERS, MarkType, Meaning
from fleetroute.common.arrays import Flags, Floats, Geometries, Ints
from fleetroute.common.messages import quoted
from fleetroute.read.area.schema import DEFAULT_DEPTH_M

SAFETY_ZONE_M = 500.0  # round a platform


class Marks(NamedTuple):
    """A row for each valid single part, in degrees within ±180.

    A platform's shape is its safety zone. A lane or a fairway is a line, in the order drawn.
    """

    shapes: Geometries
    type: NDArray[Any]  # of the values of MarkType
    name: NDArray[Any]
    depth_m: Floats
    is_harmless: Flags

    @classmethod
    def of(cls, shapes: Sequence[shapely.Geometry], meanings: Sequence[Meaning]) -> "Marks":
        return cls(
            np.array(shapes, dtype=object),
            np.array([meaning.type.value for meaning in meanings], dtype=object),
            np.array([meaning.name for meaning in meanings], dtype=object),
            np.array([meaning.depth_m for meaning in meanings], dtype=float),
            np.array([meaning.is_harmless for meaning in meanings], dtype=bool),
        )

    @classmethod
    def joined(cls, tables: Sequence["Marks"]) -> "Marks":
        return cls(*map(np.concatenate, zip(cls.of([], []), *tables, strict=True)))

    def rows(self, chosen: Flags | Ints) -> "Marks":
        columns: list[Any] = [column[chosen] for column in self]
        return Marks(*columns)

    def of_type(self, *types: MarkType) -> "Marks":
        wanted = {type.value for type in types}
        return self.rows(np.array([type in wanted for type in self.type.tolist()], dtype=bool))

    def dangers(self, min_depth_m: float | None) -> "Marks":
        """Those that a vessel which needs this depth must keep off."""
        marks = self.of_type(*DANGERS)
        is_deep = marks.depth_m >= (DEFAULT_DEPTH_M if min_depth_m is None else min_depth_m)
        # A wreck that is harmless to most vessels is not to one known to need more than it leaves.
        is_harmless = marks.is_harmless & ~(marks.depth_m < (min_depth_m or -np.inf))
        return marks.rows(~is_deep & ~is_harmless)

    def title(self, row: int) -> str:
        """As in "the wreck 'Ada' at 58.1234, 7.1234"."""
        point = self.shapes[row].point_on_surface()
        name = f" {quoted(self.name[row])}" if self.name[row] else ""
        zone = "the safety zone of " if self.type[row] == MarkType.PLATFORM else ""
        return f"{zone}the {self.type[row]}{name} at {point.y:.4f}, {point.x:.4f}"


class SeamarkFile(NamedTuple):
    """One file, reduced."""

    name: str
    marks: Marks
    dated: date | None  # of the data, if the file tells
    boxes: Floats  # rows of west, south, east, north within ±180: what it says that it covers
    warnings: tuple[str, ...]
