"""The seamarks of a job as layers of its chart."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely

from fleetroute.chart import tiles
from fleetroute.chart.cache import Cache
from fleetroute.chart.coverage import Source
from fleetroute.chart.sources.layer import Kind, Layer, ShapeLayer
from fleetroute.chart.sources.seamarks.marks import Marks, SeamarkFile
from fleetroute.chart.sources.seamarks.reduce import read_seamarks
from fleetroute.chart.sources.seamarks.tags import MarkType
from fleetroute.common.arrays import Flags, Floats, Ints
from fleetroute.errors import InputError
from fleetroute.limits import MAX_DANGERS
from fleetroute.read.area import ChartSettings

CREDIT = "Seamarks © OpenStreetMap contributors"


class DangerLayer(ShapeLayer):
    """Rocks, wrecks and the like. `marks` has a row for each shape."""

    credit = CREDIT

    def __init__(self, marks: Marks) -> None:
        super().__init__("chart.seamarks", Kind.DANGER, marks.shapes)
        self.marks = marks

    def name_of(self, number: int) -> str:
        return self.marks.title(number)

    def check_count(self, numbers: Ints) -> None:
        """Refuse to chart these tiles together, if they hold too many."""
        if len(self.shapes) <= MAX_DANGERS:
            return
        if (count := len(np.unique(self._index.query(tiles.boxes(numbers))[1]))) > MAX_DANGERS:
            raise InputError(
                f"chart.seamarks has {count:,} dangers in the job's waters, and the limit is "
                f"{MAX_DANGERS:,}. Split the job into smaller areas."
            )


class _StatedArea(Layer):
    """No obstacles, only the knowledge of where the files stop."""

    def __init__(self, name: str, boxes: Floats) -> None:
        super().__init__(name, Kind.DANGER)
        self._index = shapely.STRtree(shapely.box(*boxes.T))

    def unchecked(self, lonlat: Floats) -> Flags:
        unchecked = np.ones(len(lonlat), dtype=bool)
        unchecked[self._index.query(shapely.points(lonlat))[0]] = False
        return unchecked


class Seamarks:
    """All the files of `chart.seamarks`, which may be none."""

    def __init__(self, files: Sequence[SeamarkFile] = (), min_depth_m: float | None = None) -> None:
        self.files = files
        self.marks = Marks.joined([file.marks for file in files])
        self.dangers = DangerLayer(self.marks.dangers(min_depth_m))

    @classmethod
    def open(cls, settings: ChartSettings, cache: Cache) -> "Seamarks":
        return cls([read_seamarks(path, cache) for path in settings.seamarks], settings.min_depth_m)

    @cached_property
    def layers(self) -> list[Layer]:
        if not self.files:
            return []
        closed = self.marks.of_type(MarkType.NO_ENTRY)
        names = [name or MarkType.NO_ENTRY.value for name in closed.name.tolist()]
        closures = ShapeLayer("chart.seamarks", Kind.CLOSURE, closed.shapes, names=names)
        return [self.dangers, closures] if names else [self.dangers]

    @property
    def sources(self) -> list[Source]:
        """Each file, and all as one if each says what it covers: one may take over from another."""
        sources = [Source.of_shapes(file.name, file.marks.shapes) for file in self.files]
        if self.files and all(len(file.boxes) for file in self.files):
            name = self.files[0].name if len(self.files) == 1 else "chart.seamarks"
            area = _StatedArea(name, np.vstack([file.boxes for file in self.files]))
            sources.append(Source(name, np.arange(tiles.TILE_COUNT), [area]))
        return sources

    @property
    def warnings(self) -> list[str]:
        return [warning for file in self.files for warning in file.warnings]
