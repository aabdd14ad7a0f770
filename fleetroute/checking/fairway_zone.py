"""The strip along the chart's fairways, in which land and shallows do not count."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from fleetroute.chart.geometry import joined
from fleetroute.chart.leg_curves import greatest_bow_m
from fleetroute.chart.sources.fairways import FAIRWAY_JOIN_M, FAIRWAY_STEP_M, Fairway
from fleetroute.checking.split_legs import draw
from fleetroute.common.arrays import Flags, Floats, Geometries
from fleetroute.common.geodesy import unwrap
from fleetroute.common.mercator import from_mercator, least_stretch, to_mercator
from fleetroute.read.route_file import RouteLeg

HALF_WIDTH_M = 5.0  # more than the thinning of a fairway, or of a route along one
MOST_BOW_M = 250.0
STEPS_PER_STRIP = 50


class FairwayZone:
    """Takes and gives shapes in degrees, whose longitudes may run past ±180 but do not jump."""

    def __init__(self, fairways: Sequence[Fairway]) -> None:
        lines = [(number, line) for number, each in enumerate(fairways) for line in _cut(each.line)]
        strips = _all_round([_widened(line, HALF_WIDTH_M) for _, line in lines])
        ends = [each.line[[row]] for each in fairways for row in (0, -1)]
        discs = _all_round([_widened(end, FAIRWAY_JOIN_M + HALF_WIDTH_M) for end in ends])
        # The short way from one fairway's end to another fairway is navigable too.
        disc, strip = shapely.STRtree(strips).query(discs, "intersects")
        owner = np.tile(np.array([number for number, _ in lines], dtype=int), 3)
        joins = np.unique(disc[np.tile(np.arange(len(ends)) // 2, 3)[disc] != owner[strip]])
        self._shapes = joined([strips, discs[joins]])
        self._tree = shapely.STRtree(self._shapes)
        shapely.prepare(self._shapes)

    def around(self, line: shapely.Geometry) -> shapely.Geometry:
        """The part of the zone that a short line may touch."""
        return shapely.union_all(self._shapes[self._tree.query(line)])

    def holds(self, legs: Sequence[RouteLeg]) -> Flags:
        """Which legs lie wholly on fairways.

        A fairway's legs are rhumb lines, whatever its file's format. So that the file itself
        passes, a leg is taken as a rhumb line here, unless that is far from how it is drawn.
        """
        if not len(self._shapes) or not legs:
            return np.zeros(len(legs), dtype=bool)
        held = np.ones(len(legs), dtype=bool)
        for pieces in draw([leg._replace(course="rhumb") for leg in legs]):
            held[pieces.leg[~self._covers(pieces.lines)]] = False
        a, b = np.array([(leg.start[:2], leg.end[:2]) for leg in legs]).transpose(1, 0, 2)
        course = np.array([leg.course for leg in legs])
        goes_long_way = (course == "straight") & (np.abs(a - b)[:, 0] > 180)
        return held & ~goes_long_way & ((course == "rhumb") | (greatest_bow_m(a, b) < MOST_BOW_M))

    def _covers(self, lines: Geometries) -> Flags:
        lines = np.where(shapely.length(lines) > 0, lines, shapely.centroid(lines))
        line, shape = self._tree.query(lines)
        covered = np.zeros(len(lines), dtype=bool)
        covered[line[shapely.covers(self._shapes[shape], lines[line])]] = True
        for index in np.unique(line[~covered[line]]).tolist():
            covered[index] = self.around(lines[index]).covers(lines[index])
        return covered


def _cut(line: Floats) -> Iterator[Floats]:
    for first in range(0, len(line) - 1, STEPS_PER_STRIP):
        yield unwrap(line[first : first + STEPS_PER_STRIP + 1])


def _widened(lonlat: Floats, by_m: float) -> shapely.Geometry:
    xy, stretch = to_mercator(lonlat), least_stretch(lonlat)
    middle = shapely.LineString(xy) if len(xy) > 1 else shapely.Point(xy[0])
    outline = shapely.segmentize(middle.buffer(by_m * stretch), FAIRWAY_STEP_M * stretch)
    return shapely.transform(outline, from_mercator)


def _all_round(shapes: Sequence[shapely.Geometry]) -> Geometries:
    """The shapes three times: a turn to the west, where they are, and a turn to the east."""
    array = np.array(shapes, dtype=object)
    shifts = np.array([[-360.0, 0.0], [0.0, 0.0], [360.0, 0.0]])
    return joined([shapely.transform(array, lambda xy, by=by: xy + by) for by in shifts])
