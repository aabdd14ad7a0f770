"""The seamarks of a job as layers of its chart, and its rivers and canals as fairways."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely

from fleetroute.chart import tiles
from fleetroute.chart.coverage import Source
from fleetroute.chart.geometry import single_parts
from fleetroute.chart.sources.fairways import FAIRWAY_STEP_M, Fairway
from fleetroute.chart.sources.layer import Kind, Layer, ShapeLayer
from fleetroute.chart.sources.seamarks.marks import Marks, SeamarkFile
from fleetroute.chart.sources.seamarks.tags import MarkType
from fleetroute.common.arrays import Flags, Floats, Ints
from fleetroute.errors import InputError
from fleetroute.limits import MAX_DANGERS

CREDIT = "Seamarks © OpenStreetMap contributors"
UNNAMED = "unnamed waterway"
LONGEST_DEGREE_M = 111_700.0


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


def mapped_fairways(marks: Marks) -> list[Fairway]:
    """Ways of one name that meet end to end are one fairway."""
    ways = marks.of_type(MarkType.FAIRWAY)
    ways = ways.rows(shapely.get_dimensions(ways.shapes) == 1)
    rows_by_name: dict[str, list[int]] = {}
    for row, name in enumerate(ways.name.tolist()):
        rows_by_name.setdefault(name or UNNAMED, []).append(row)
    fairways = []
    for name, rows in rows_by_name.items():
        lines = single_parts(shapely.line_merge(shapely.multilinestrings(ways.shapes[rows])))
        lines = shapely.segmentize(lines, FAIRWAY_STEP_M / LONGEST_DEGREE_M)
        lonlat, line = shapely.get_coordinates(lines, return_index=True)
        parts = np.split(lonlat, np.flatnonzero(np.diff(line)) + 1)
        fairways += [Fairway(name, part, is_mapped=True) for part in parts if len(part)]
    return fairways
