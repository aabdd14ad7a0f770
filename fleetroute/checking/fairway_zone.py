"""The strips along the chart's fairways, and what each kind of obstacle counts for in them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart.chart import Chart
from fleetroute.chart.distance import ObstacleDistance
from fleetroute.chart.geometry import NO_SHAPES, all_round, measurable
from fleetroute.chart.leg_curves import greatest_bow_m
from fleetroute.chart.sources.fairways import FAIRWAY_JOIN_M, FAIRWAY_STEP_M, Fairway
from fleetroute.chart.sources.layer import Kind, numbers_near
from fleetroute.checking.split_legs import draw
from fleetroute.common.arrays import Flags, Floats, Geometries
from fleetroute.common.geodesy import unwrap
from fleetroute.common.mercator import from_mercator, least_stretch, to_mercator
from fleetroute.read.route_file import RouteLeg
from fleetroute.water.fairways import is_shut_by_danger
from fleetroute.water.inshore import standoff_m

HALF_WIDTH_M = 5.0  # more than the thinning of a fairway, or of a route along one
MOST_BOW_M = 250.0
STEPS_PER_STRIP = 50


class FairwayZone:
    """Takes and gives shapes in degrees, whose longitudes may run past ±180 but do not jump."""

    def __init__(self, shapes: Geometries) -> None:
        self._shapes = shapes
        self._tree = shapely.STRtree(shapes)
        shapely.prepare(shapes)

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
        lines = measurable(lines)
        line, shape = self._tree.query(lines)
        covered = np.zeros(len(lines), dtype=bool)
        covered[line[shapely.covers(self._shapes[shape], lines[line])]] = True
        for index in np.unique(line[~covered[line]]).tolist():
            covered[index] = self.around(lines[index]).covers(lines[index])
        return covered


class Leeway(NamedTuple):
    """What the fairways allow of one kind of obstacle."""

    excused: FairwayZone  # here it does not count
    marked: FairwayZone  # here passing near it is only a note


def leeways(chart: Chart, legs: Sequence[RouteLeg]) -> dict[Kind, Leeway]:
    shapes, is_mapped, is_shut = _shapes(_fairways_near(chart, legs), chart)
    anywhere, nowhere = FairwayZone(shapes), FairwayZone(NO_SHAPES)
    return dict.fromkeys(Kind, Leeway(anywhere, nowhere)) | {
        Kind.CLOSURE: Leeway(nowhere, anywhere),
        Kind.DANGER: Leeway(
            FairwayZone(shapes[~is_mapped]), FairwayZone(shapes[is_mapped & ~is_shut])
        ),
    }


def _fairways_near(chart: Chart, legs: Sequence[RouteLeg]) -> list[Fairway]:
    """All the user's own, but of a country's thousands only those that the legs come near."""
    own = [each for each in chart.fairways if not each.is_mapped]
    if not (mapped := [each for each in chart.fairways if each.is_mapped]):
        return own
    tree = shapely.STRtree([shapely.LineString(each.line) for each in mapped])
    reach_m = MOST_BOW_M + 2 * FAIRWAY_JOIN_M
    near = {number for pieces in draw(legs) for number in numbers_near(tree, pieces.lines, reach_m)}
    return own + [mapped[number] for number in sorted(near)]


def _shapes(fairways: Sequence[Fairway], chart: Chart) -> tuple[Geometries, Flags, Flags]:
    """Strips, and discs round ends. With each: whether it is mapped, and shut by a danger."""
    rows = []
    for number, (fairway, steps) in enumerate(zip(fairways, _shut(fairways, chart), strict=True)):
        for line, is_shut in _cut(fairway.line, steps):
            rows.append((_widened(line, HALF_WIDTH_M), number, False, is_shut))
        for end in (0, -1):
            disc = _widened(fairway.line[[end]], FAIRWAY_JOIN_M + HALF_WIDTH_M)
            rows.append((disc, number, True, steps[end]))
    shapes = all_round(np.array([row[0] for row in rows], dtype=object))
    owner, disc, shut = np.array([row[1:] for row in rows] * 3, dtype=int).reshape(-1, 3).T
    is_mapped = np.array([each.is_mapped for each in fairways], dtype=bool)[owner]
    # From an end, the short way to another fairway is navigable, and from a mapped one to water.
    is_kept = is_mapped | (disc == 0)
    ends = np.flatnonzero(~is_kept)
    end, met = shapely.STRtree(shapes).query(shapes[ends], "intersects")
    is_kept[ends[end[(disc[met] == 0) & (owner[ends[end]] != owner[met])]]] = True
    return shapes[is_kept], is_mapped[is_kept], shut[is_kept] == 1


def _shut(fairways: Sequence[Fairway], chart: Chart) -> list[Flags]:
    """For each fairway, the steps that a danger shuts."""
    obstacles = ObstacleDistance(chart.layers)

    def is_afloat(lonlat: Floats) -> Flags:
        return ~obstacles.is_near(shapely.points(lonlat), 3 * standoff_m(chart))

    steps = [np.stack([each.line[:-1], each.line[1:]], axis=1) for each in fairways]
    counts = [len(own) for own in steps]
    is_shut = np.repeat(np.array([each.is_mapped for each in fairways], dtype=bool), counts)
    ends = np.concatenate([np.empty((0, 2, 2)), *steps])
    is_shut[is_shut] = is_shut_by_danger(chart, ends[is_shut], is_afloat)
    return np.split(is_shut, np.cumsum(counts, dtype=int))[:-1]


def _cut(line: Floats, is_shut: Flags) -> Iterator[tuple[Floats, bool]]:
    """Short parts, each wholly shut or wholly open."""
    changes = np.flatnonzero(np.diff(is_shut)) + 1
    cuts = {*range(0, len(is_shut), STEPS_PER_STRIP), *changes.tolist(), len(is_shut)}
    for first, last in pairwise(sorted(cuts)):
        yield unwrap(line[first : last + 1]), bool(is_shut[first])


def _widened(lonlat: Floats, by_m: float) -> shapely.Geometry:
    xy, stretch = to_mercator(lonlat), least_stretch(lonlat)
    middle = shapely.LineString(xy) if len(xy) > 1 else shapely.Point(xy[0])
    outline = shapely.segmentize(middle.buffer(by_m * stretch), FAIRWAY_STEP_M * stretch)
    return shapely.transform(outline, from_mercator)
