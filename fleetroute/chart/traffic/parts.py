"""The parts of traffic schemes as a source gives them, and which of them belong together."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from fleetroute.chart.sources.seamarks.marks import Marks
from fleetroute.chart.sources.seamarks.tags import SCHEME_PARTS, MarkType
from fleetroute.common.arrays import Flags, Floats, Geometries, Ints
from fleetroute.common.topology import components

SAME_SCHEME_DEG = 0.15  # wider than half a lane, up to the polar circles


class Parts(NamedTuple):
    """A row for each valid single part, in degrees within ±180.

    A lane is a centre line in the order of its flow, or an area with `flow_deg`. A roundabout is
    the ring that traffic sails in, or with no hole, the disc that it goes round.
    """

    shapes: Geometries
    type: NDArray[Any]  # of the values of SCHEME_PARTS
    name: NDArray[Any]
    flow_deg: Floats  # true; NaN where none is given

    @classmethod
    def of_marks(cls, marks: Marks) -> "Parts":
        marks = marks.of_type(*SCHEME_PARTS)
        return cls(marks.shapes, marks.type, marks.name, np.full(len(marks.shapes), np.nan))

    @classmethod
    def joined(cls, tables: Sequence["Parts"]) -> "Parts":
        empty = cls.of_marks(Marks.joined([]))
        return cls(*map(np.concatenate, zip(empty, *tables, strict=True)))

    def rows(self, chosen: Flags | Ints) -> "Parts":
        columns: list[Any] = [column[chosen] for column in self]
        return Parts(*columns)

    def is_type(self, *types: MarkType) -> Flags:
        return np.isin(self.type, [type.value for type in types])

    def by_scheme(self) -> Iterator["Parts"]:
        """Parts that lie close together. Boundaries alone, as of an anchorage, are no scheme."""
        bounds = self.is_type(MarkType.BOUNDARY, MarkType.CROSSING)
        ruling = np.flatnonzero(~bounds)
        own, other = shapely.STRtree(self.shapes).query(
            self.shapes[ruling], "dwithin", SAME_SCHEME_DEG
        )
        links = np.column_stack([ruling[own], other])
        scheme = components(len(self.shapes), links[~bounds[other]])[links[:, 0]]
        for number in np.unique(scheme):
            yield self.rows(np.unique(other[scheme == number]))
