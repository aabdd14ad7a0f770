"""From ways in the plane to legs that are safe however a program joins their points."""

from dataclasses import dataclass

import numpy as np
import shapely

from fleetroute.chart.buffer import LEAST_GROWTH
from fleetroute.chart.chart import Chart
from fleetroute.chart.distance import ObstacleDistance
from fleetroute.chart.leg_curves import greatest_bow_m, keeps_clear, rhumb, sample
from fleetroute.chart.plane import Plane
from fleetroute.common.arrays import Flags, Floats, Ints
from fleetroute.common.geodesy import distance_m, from_vectors, length_m, to_vectors, unwrap
from fleetroute.water.inshore import standoff_m

MOST_RHUMB_EXCESS = 0.002  # of a segment's length, so that the miles sailed are the miles stated
SHORTEST_SPLIT_M = 1.0
SAMPLES_PER_CLEARANCE = 20


@dataclass(frozen=True)
class LegApproach:
    """A stretch of a leg that is nearer to an obstacle than the clearance."""

    line: Floats
    least_clearance_m: float


@dataclass(frozen=True)
class Leg:
    """The way between two positions. It has a point wherever it crosses the antimeridian."""

    line: Floats
    length_m: float
    approaches: tuple[LegApproach, ...] = ()

    def reversed(self) -> "Leg":
        approaches = [LegApproach(a.line[::-1], a.least_clearance_m) for a in self.approaches]
        return Leg(self.line[::-1], self.length_m, tuple(approaches[::-1]))


def draw_legs(
    ways: list[tuple[Floats, Flags]],
    plane: Plane,
    chart: Chart,
    obstacle_distance: ObstacleDistance,
) -> list[Leg]:
    """Draw each way, given as its points in the plane and which of its segments are inshore."""
    if not ways:
        return []
    lines = [plane.unproject(xy) for xy, _ in ways]
    segments = np.vstack([np.stack([line[:-1], line[1:]], axis=1) for line in lines])
    inshore = np.concatenate([flags for _, flags in ways])
    way = np.repeat(np.arange(len(ways)), [len(flags) for _, flags in ways])
    segments, origin = _split_until_safe(segments, inshore, chart, obstacle_distance)

    legs = []
    ends = np.searchsorted(way[origin], np.arange(1, len(ways)))
    for own, flags in zip(np.split(segments, ends), np.split(inshore[origin], ends), strict=True):
        line = np.vstack([own[:, 0], own[-1:, 1]])
        approaches = [
            approach
            for first, last in _runs(flags)
            for approach in find_approaches(
                line[first : last + 1], chart.clearance_m, obstacle_distance
            )
        ]
        legs.append(Leg(line, length_m(line), tuple(approaches)))
    return legs


def _split_until_safe(
    segments: Floats, inshore: Flags, chart: Chart, obstacle_distance: ObstacleDistance
) -> tuple[Floats, Ints]:
    """The segments, halved where need be, and for each new one the index of the old one."""
    spare_m = np.where(inshore, standoff_m(chart) / 4, 0.8 * (LEAST_GROWTH - 1) * chart.kept_m)
    crosses, crossing = _antimeridian_crossings(segments)
    segments, origin = _split(segments, crosses, crossing)
    doubtful = np.ones(len(segments), dtype=bool)
    while doubtful.any():
        a, b = segments[doubtful].transpose(1, 0, 2)
        direct_m = distance_m(a, b)
        sailed = sample(rhumb, a, b, np.linspace(0, 1, 9))
        sailed_m = distance_m(sailed[:, :-1], sailed[:, 1:]).sum(axis=1)
        unsafe = sailed_m > direct_m * (1 + MOST_RHUMB_EXCESS)
        bowed = ~unsafe & (greatest_bow_m(a, b) > spare_m[origin[doubtful]])
        unsafe[bowed] = ~keeps_clear(a[bowed], b[bowed], obstacle_distance, 1.003 * chart.kept_m)
        doubtful[doubtful] = unsafe & (direct_m > SHORTEST_SPLIT_M)
        middles = from_vectors(to_vectors(segments[doubtful]).sum(axis=1))
        segments, parent = _split(segments, doubtful, middles)
        origin, doubtful = origin[parent], doubtful[parent]
    return segments, origin


def _antimeridian_crossings(segments: Floats) -> tuple[Flags, Floats]:
    lon = segments[..., 0]
    crosses = (np.abs(lon[:, 0] - lon[:, 1]) > 180.0) & (np.abs(lon).max(axis=1) < 180.0 - 1e-9)
    a, b = to_vectors(segments[crosses]).transpose(1, 0, 2)
    crossing = from_vectors(a * np.abs(b[:, 1:2]) + b * np.abs(a[:, 1:2]))
    crossing[:, 0] = np.copysign(180.0, lon[crosses, 0])
    return crosses, crossing


def _split(segments: Floats, which: Flags, at: Floats) -> tuple[Floats, Ints]:
    parent = np.repeat(np.arange(len(segments)), 1 + which)
    split = segments[parent]
    first_halves = np.flatnonzero(parent[1:] == parent[:-1])
    split[first_halves, 1] = split[first_halves + 1, 0] = at
    return split, parent


def _runs(flags: Flags) -> list[list[int]]:
    """The first index of each run of true flags, and the index just past it."""
    return np.flatnonzero(np.diff(np.r_[0, flags, 0])).reshape(-1, 2).tolist()


def find_approaches(
    line: Floats, clearance_m: float, obstacle_distance: ObstacleDistance
) -> tuple[LegApproach, ...]:
    """The stretches of an inshore line that really come inside the clearance."""
    if clearance_m == 0:
        return ()
    step_m = max(clearance_m / SAMPLES_PER_CLEARANCE, 0.5)
    counts = (distance_m(line[:-1], line[1:]) / step_m).astype(int) + 1
    shares = np.concatenate([k + np.arange(n) / n for k, n in enumerate(counts)] + [[len(counts)]])
    vectors = to_vectors(line)
    along = [np.interp(shares, np.arange(len(line)), axis) for axis in vectors.T]
    points = from_vectors(np.column_stack(along))
    is_turn = shares == np.floor(shares)
    points[is_turn] = line
    smooth = unwrap(points)
    steps = shapely.linestrings(np.stack([smooth[:-1], smooth[1:]], axis=1))

    found = []
    for first, last in _runs(obstacle_distance.is_near(steps, clearance_m)):
        kept = np.unique(np.r_[first, first + np.flatnonzero(is_turn[first:last]), last])
        stretch = shapely.linestrings([smooth[first : last + 1]])
        least_m = min(float(obstacle_distance.distances_m(stretch, clearance_m)[0]), clearance_m)
        found.append(LegApproach(points[kept], least_m))
    return tuple(found)
