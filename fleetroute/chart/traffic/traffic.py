"""All the schemes of a chart, and what a track does in them."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart import tiles
from fleetroute.chart.leg_curves import densified, geodesic
from fleetroute.chart.traffic.lanes import MOST_EXTENSION_M, MOST_HALF_WIDTH_M
from fleetroute.chart.traffic.parts import Parts
from fleetroute.chart.traffic.rule import BREACHES, CROSSING, FOLLOWING, Conduct, judge
from fleetroute.chart.traffic.scheme import MARGIN_M, Scheme
from fleetroute.common.arrays import Flags, Floats, Ints
from fleetroute.common.geodesy import (
    METRES_PER_NM,
    along_track_m,
    distance_m,
    from_vectors,
    to_vectors,
)

REACH_M = MOST_EXTENSION_M + MOST_HALF_WIDTH_M + 2 * MARGIN_M  # of a scheme, beyond its parts
STEP_M = 100_000.0
SHORTEST_STRETCH_M = 0.1 * METRES_PER_NM  # less is a corner cut, or the error of a lane's width
# How a stretch is told: the fine grades matter only to the price.
_TOLD_AS = np.array(
    [
        Conduct.FOLLOWS if each in FOLLOWING else Conduct.CROSSES if each in CROSSING else each
        for each in Conduct
    ]
)


class Stretch(NamedTuple):
    """A part of a track that follows a lane, crosses a scheme, or is one of the `BREACHES`."""

    conduct: Conduct
    name: str  # of the scheme
    lonlat: Floats
    rows: tuple[float, float]  # where it begins and ends, as 2.5 is midway from row 2 to row 3
    length_m: float

    @property
    def is_breach(self) -> bool:
        return self.conduct in BREACHES


class Traffic:
    """A scheme is worked out only once something comes near it."""

    def __init__(self, parts: Parts | None = None) -> None:
        self.parts = Parts.joined([]) if parts is None else parts
        self._groups = list(self.parts.by_scheme())
        self._schemes: dict[int, Scheme] = {}

    def __bool__(self) -> bool:
        return bool(self._groups)

    @cached_property
    def _tiles(self) -> list[Ints]:
        """By scheme."""
        near = (tiles.tiles_near(shapely.bounds(parts.shapes), REACH_M) for parts in self._groups)
        return [np.unique(numbers) for _, numbers in near]

    @cached_property
    def occupied(self) -> Flags:
        """For each tile, whether a scheme may reach into it."""
        occupied = np.zeros(tiles.TILE_COUNT, dtype=bool)
        for numbers in self._tiles:
            occupied[numbers] = True
        return occupied

    def schemes_in(self, numbers: Ints) -> list[Scheme]:
        """Those that may reach into these tiles."""
        is_wanted = np.zeros(tiles.TILE_COUNT, dtype=bool)
        is_wanted[numbers] = True
        found = [number for number, own in enumerate(self._tiles) if is_wanted[own].any()]
        for number in set(found) - self._schemes.keys():
            self._schemes[number] = Scheme(self._groups[number])
        return [self._schemes[number] for number in found]

    def near(self, segments: Floats) -> Iterator[tuple[Scheme, Ints, Floats]]:
        """Each scheme near some of the segments, with their numbers, and them in its plane.

        `segments` is [segment, start or end, lon or lat], and none is longer than an ocean.
        """
        if not self or not len(segments):
            return
        middles = from_vectors(to_vectors(segments).sum(axis=1))
        reach_m = distance_m(middles, segments[:, 0])
        step = np.ceil(np.log2(np.maximum(reach_m / REACH_M, 1))).astype(int)
        around = [tiles.tiles_around(middles[step == n], REACH_M * 2.0**n) for n in set(step)]
        for scheme in self.schemes_in(np.concatenate(around)):
            own = np.flatnonzero(scheme.plane.cosine_to(segments).min(axis=1) > 0.1)
            yield scheme, own, scheme.plane.project(segments[own])

    def distances_m(self, segments: Floats) -> Floats:
        """From each segment to the nearest lane or zone. It may be inf beyond a few miles."""
        away_m = np.full(len(segments), np.inf)
        for scheme, own, xy in self.near(segments):
            away_m[own] = np.fmin(away_m[own], shapely.distance(scheme.area, _shapes(xy)))
        return away_m

    def stretches(self, track: Floats) -> list[Stretch]:
        """In the order sailed. The track's legs are geodesics."""
        if not self or len(track) < 2:
            return []
        line, rows = _in_steps(track)
        sailed_m = along_track_m(line)
        found = []
        for scheme, own, xy in self.near(np.stack([line[:-1], line[1:]], axis=1)):
            spans = judge(scheme.cells, xy)
            steps = own[spans.segment, None] + spans.shares
            at_m = np.interp(steps, np.arange(len(line)), sailed_m)
            for conduct, from_m, to_m in _runs(_TOLD_AS[spans.conduct], at_m):
                inner = (sailed_m > from_m) & (sailed_m < to_m) & (rows % 1 == 0)
                along_m = np.r_[from_m, sailed_m[inner], to_m]
                axes = [np.interp(along_m, sailed_m, axis) for axis in to_vectors(line).T]
                lonlat = from_vectors(np.column_stack(axes))
                lonlat[1:-1] = line[inner]
                name = scheme.name_near(scheme.plane.project(lonlat[len(lonlat) // 2]))
                first, last = np.interp([from_m, to_m], sailed_m, rows).tolist()
                found.append(Stretch(conduct, name, lonlat, (first, last), to_m - from_m))
        return sorted(found, key=lambda stretch: stretch.rows)

    def unclear_near(self, track: Floats) -> Iterator[tuple[str, Floats]]:
        """The name and position of each part near the track whose traffic is not known."""
        if not self or len(track) < 2:
            return
        line, _ = _in_steps(track)
        for scheme, _, xy in self.near(np.stack([line[:-1], line[1:]], axis=1)):
            sailed = shapely.GeometryCollection(list(_shapes(xy)))
            for shape in scheme.unclear[shapely.dwithin(scheme.unclear, sailed, METRES_PER_NM)]:
                place = shapely.get_coordinates(shapely.shortest_line(shape, sailed))[0]
                yield scheme.name_near(place), scheme.plane.unproject(place)


def _in_steps(track: Floats) -> tuple[Floats, Floats]:
    """The track in short steps, and for each point its row in the track."""
    line, leg = densified(geodesic, track, STEP_M)
    step = np.arange(len(leg)) - np.searchsorted(leg, leg)
    return line, np.r_[leg + step / np.bincount(leg)[leg], len(track) - 1]


def _runs(conduct: Ints, at_m: Floats) -> Iterator[tuple[Conduct, float, float]]:
    """Spans of one conduct as one, across whatever between them is too short to tell."""
    for told in (Conduct.FOLLOWS, Conduct.CROSSES, *BREACHES):
        from_m, to_m = at_m[conduct == told].T
        firsts = np.flatnonzero(from_m - np.r_[-np.inf, to_m][:-1] > SHORTEST_STRETCH_M)
        for first, end in zip(firsts, [*firsts[1:], len(from_m)], strict=False):
            if (to_m[first:end] - from_m[first:end]).sum() >= SHORTEST_STRETCH_M:
                yield told, float(from_m[first]), float(to_m[end - 1])


def _shapes(xy: Floats) -> np.ndarray:
    """A segment with no length is a point."""
    return shapely.convex_hull(shapely.multipoints(xy)) if len(xy) else np.empty(0, dtype=object)
