"""From ways in the plane to legs that are safe however a program joins their points."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart.buffer import LEAST_GROWTH
from fleetroute.chart.chart import Chart
from fleetroute.chart.distance import ObstacleDistance
from fleetroute.chart.leg_curves import greatest_bow_m, keeps_clear, rhumb, sample
from fleetroute.chart.plane import Plane
from fleetroute.chart.sources.fairways import Fairway
from fleetroute.common.arrays import Flags, Floats, Ints
from fleetroute.common.geodesy import distance_m, from_vectors, length_m, to_vectors, unwrap
from fleetroute.common.topology import runs
from fleetroute.network.graph import Way
from fleetroute.network.inshore.lines import NARROWS, ONLY_WAY, OPEN
from fleetroute.water.inshore import standoff_m

MOST_RHUMB_EXCESS = 0.002  # of a segment's length, so that the miles sailed are the miles stated
SHORTEST_SPLIT_M = 1.0
MOST_BOW_IN_SCHEME_M = 50.0
SAMPLES_PER_CLEARANCE = 20
FAIRWAY_TOLERANCE_M = 0.5
SAME_SOUND_M = 3700.0  # narrows with less open water between them count as one


@dataclass(frozen=True)
class LegApproach:
    """A stretch of a leg that is nearer to an obstacle than the clearance."""

    line: Floats
    least_clearance_m: float


class LegNarrows(NamedTuple):
    """A stretch of a leg through one narrows, or through several close together."""

    line: Floats
    leads_to_harbour: bool  # no open water lies between it and an end of the leg


@dataclass(frozen=True)
class Leg:
    """The way between two positions. It has a point wherever it crosses the antimeridian."""

    line: Floats
    length_m: float
    approaches: tuple[LegApproach, ...] = ()
    narrows: tuple[LegNarrows, ...] = ()
    fairways: tuple[Fairway, ...] = ()  # the stretches of them that it follows

    def reversed(self) -> "Leg":
        return Leg(
            self.line[::-1],
            self.length_m,
            tuple(replace(part, line=part.line[::-1]) for part in self.approaches[::-1]),
            tuple(part._replace(line=part.line[::-1]) for part in self.narrows[::-1]),
            tuple(part._replace(line=part.line[::-1]) for part in self.fairways[::-1]),
        )


def draw_legs(
    found: list[tuple[Way, Floats]], plane: Plane, chart: Chart, obstacle_distance: ObstacleDistance
) -> list[Leg]:
    """Draw each way, given with its two ends exactly as they are in degrees."""
    if not found:
        return []
    ways = [_without_idle_points(way, chart) for way, _ in found]
    lines = [
        np.vstack([ends[0], plane.unproject(way.xy[1:-1]), ends[1]])
        for way, (_, ends) in zip(ways, found, strict=True)
    ]
    segments = np.vstack([np.stack([line[:-1], line[1:]], axis=1) for line in lines])
    kinds = np.concatenate([way.kind for way in ways])
    owner = np.repeat(np.arange(len(ways)), [len(way.kind) for way in ways])
    segments, origin = _split_until_safe(segments, kinds != OPEN, chart, obstacle_distance)

    legs = []
    ends = np.searchsorted(owner[origin], np.arange(1, len(ways)))
    for own, kind in zip(np.split(segments, ends), np.split(kinds[origin], ends), strict=True):
        line = np.vstack([own[:, 0], own[-1:, 1]])
        approaches: list[LegApproach] = []
        for first, last in runs(kind < OPEN):
            stretch = line[first : last + 1]
            near = measure_approaches(stretch, chart.clearance_m, obstacle_distance)
            # A narrows is marked even where mid-channel just keeps the clearance.
            if not near and NARROWS in kind[first:last]:
                near = measure_approaches(stretch, chart.reach_m, obstacle_distance)
            approaches += near
        fairways = [
            Fairway(chart.fairways[kind[first]].name, line[first : last + 1])
            for first, last in _stretches(kind)
            if kind[first] >= 0
        ]
        narrows = tuple(_narrows(line, kind))
        legs.append(Leg(line, length_m(line), tuple(approaches), narrows, tuple(fairways)))
    return legs


def _stretches(kind: Ints) -> Iterator[tuple[int, int]]:
    """The first and last point of each run of segments of one kind."""
    return pairwise([0, *(np.flatnonzero(np.diff(kind)) + 1).tolist(), len(kind)])


def _without_idle_points(way: Way, chart: Chart) -> Way:
    """Narrows, fairways and lanes have nodes on their straight parts, for others to join at."""
    if not chart.traffic and not ((way.kind == NARROWS) | (way.kind >= 0)).any():
        return way
    tolerances_m = {OPEN: 0.15 * (LEAST_GROWTH - 1) * chart.kept_m} if chart.traffic else {}
    parts, kinds = [way.xy[:1]], []
    for first, last in _stretches(way.kind):
        kind = way.kind[first]
        tolerance_m = FAIRWAY_TOLERANCE_M if kind >= 0 else tolerances_m.get(kind, 0.001)
        line = shapely.LineString(way.xy[first : last + 1])
        parts.append(
            shapely.get_coordinates(line.simplify(tolerance_m, preserve_topology=False))[1:]
        )
        kinds += [kind] * len(parts[-1])
    return way._replace(xy=np.vstack(parts), kind=np.array(kinds))


def _narrows(line: Floats, kind: Ints) -> Iterator[LegNarrows]:
    if not (is_narrow := (kind == NARROWS) | (kind == ONLY_WAY)).any():
        return
    lengths_m = distance_m(line[:-1], line[1:])
    for first, last in runs(~is_narrow):
        if first > 0 and last < len(kind) and lengths_m[first:last].sum() < SAME_SOUND_M:
            is_narrow[first:last] = True
    for first, last in runs(is_narrow):
        at_an_end = any(len(rest) and OPEN not in rest for rest in (kind[:first], kind[last:]))
        yield LegNarrows(line[first : last + 1], at_an_end)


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
        bow_m = greatest_bow_m(a, b)
        wide = np.flatnonzero(bow_m > MOST_BOW_IN_SCHEME_M)
        unsafe[wide] |= chart.traffic.distances_m(segments[doubtful][wide]) < bow_m[wide]
        bowed = ~unsafe & (bow_m > spare_m[origin[doubtful]])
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


def measure_approaches(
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
    for first, last in runs(obstacle_distance.is_near(steps, clearance_m)):
        kept = np.unique(np.r_[first, first + np.flatnonzero(is_turn[first:last]), last])
        stretch = shapely.linestrings([smooth[first : last + 1]])
        least_m = min(float(obstacle_distance.distances_m(stretch, clearance_m)[0]), clearance_m)
        found.append(LegApproach(points[kept], least_m))
    return tuple(found)
