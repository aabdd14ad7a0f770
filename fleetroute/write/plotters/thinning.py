"""From a track, with several points round each corner, to the few turns that a helmsman needs.

A window is a few points in a row. Two edits each take one of its inner points away: a point is
dropped, or two are merged where the legs on either side of them meet. Every edit keeps this true:

- a new leg keeps the clearance however it is drawn;
- no obstacle lies between the old way and the new;
- the new way keeps to the traffic lanes as the old one does;
- a leg, as a rhumb line, is at most MOST_EXCESS longer than its share of the track.

Legs inside the clearance are never edited, so an approach keeps all its room. Legs on a fairway
are thinned beforehand, by how far they stray from it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from fleetroute.chart.chart import Chart
from fleetroute.chart.distance import ObstacleDistance
from fleetroute.chart.leg_curves import (
    Drawing,
    densified,
    geodesic,
    greatest_bow_m,
    keeps_clear,
    rhumb,
    sample,
)
from fleetroute.chart.sources.fairways import FAIRWAY_TOLERANCE_M
from fleetroute.chart.sources.layer import Kind
from fleetroute.chart.traffic.rule import BREACHES, Conduct, judge
from fleetroute.chart.traffic.traffic import Traffic
from fleetroute.common import progress
from fleetroute.common.arrays import Flags, Floats, Ints
from fleetroute.common.geodesy import distance_m, wrap_degrees
from fleetroute.common.mercator import NEAR_POLE_DEG, turning_points
from fleetroute.write.precision import DEGREES

MOST_EXCESS = 0.005
MARGIN = 0.001  # of the clearance, for the error of the measurement
MARGIN_M = 0.02  # for a reader that rounds positions once more
OUTLINE_STEP_M = 2000.0
BATCH_ROWS = 500  # Ctrl-C is heard only between batches
MOST_BOW_M = 2.0  # of a leg on a fairway, however a plotter draws it
LANE_STEP_M = 5000.0
MOST_BREACH_M = 1.0  # a turn on the very edge of a lane is rounded to either side of it
MOST_CHANGE, MOST_CHANGE_M = 0.05, 50.0


class Turns(NamedTuple):
    """A thinned track, rounded as it is written."""

    lonlat: Floats
    origin: Ints  # rising: for each point, the track's point that it is, or stands in for
    ends_approach: Flags  # for each point, whether the leg to it is inside the clearance


def thin(
    tracks: Sequence[Floats],
    calls: Sequence[Sequence[int]],
    fairways: Sequence[Sequence[str]],
    chart: Chart,
) -> list[Turns]:
    """Thin the tracks in one batch. Their ends, their `calls` and their approaches stay.

    `fairways` names the fairway of each leg of each track, with "" for none.
    """
    if not tracks:
        return []
    obstacles = ObstacleDistance(chart.layers)
    firsts = np.cumsum([0, *map(len, tracks)])
    line = _joined(tracks, calls, fairways, obstacles, chart)
    clearance_m = chart.kept_m * (1 + MARGIN) + MARGIN_M
    with progress.stage("Thinning the routes") as update:
        total, share = line.untried.sum(), 0.0
        while line.untried.any():
            inner_count = 1 if line.untried[:, 0].any() else 2  # a drop adds no miles: it is first
            _edit(line, inner_count, obstacles, clearance_m, chart.traffic)
            share = max(share, 1 - line.untried.sum() / total)
            update(share, f"{len(line.origin):,} points")
    ends_approach = line.ends_inshore & (chart.clearance_m > 0)
    cuts = np.searchsorted(line.origin, firsts[1:-1])
    return [
        Turns(line.lonlat[own], line.origin[own] - first, ends_approach[own])
        for own, first in zip(np.split(np.arange(len(line.origin)), cuts), firsts[:-1], strict=True)
    ]


@dataclass
class _Line:
    """All tracks end to end, by point. No edit spans two of them, since their ends are pinned."""

    lonlat: Floats
    origin: Ints
    pinned: Flags
    ends_inshore: Flags
    share_m: Floats  # how much of the track the leg from this point stands for
    untried: Flags  # (n, 2): the drop of this point, and its merge with the next

    def remove(self, points: Ints) -> None:
        for name, values in vars(self).items():
            setattr(self, name, np.delete(values, points, axis=0))


def _joined(
    tracks: Sequence[Floats],
    calls: Sequence[Sequence[int]],
    fairways: Sequence[Sequence[str]],
    obstacles: ObstacleDistance,
    chart: Chart,
) -> _Line:
    lonlat = np.vstack(tracks)
    firsts = np.cumsum([0, *map(len, tracks)])
    legs = np.setdiff1d(np.arange(len(lonlat)), firsts - 1)
    a, b = lonlat[legs], lonlat[legs + 1]
    names = np.array([name for own in fairways for name in (*own, "")], dtype=object)
    on_fairway = np.flatnonzero(names != "")
    free = np.setdiff1d(legs, on_fairway)
    clear = names == ""
    clear[firsts[1:] - 1] = False
    _narrow(
        clear,
        lambda rows: keeps_clear(
            lonlat[rows], lonlat[rows + 1], obstacles, chart.kept_m, [geodesic]
        ),
    )
    inshore = free[~clear[free]]
    pinned = np.zeros(len(lonlat), dtype=bool)
    pinned[np.r_[firsts[:-1], firsts[1:] - 1, inshore, inshore + 1]] = True
    for first, own in zip(firsts[:-1], calls, strict=True):
        pinned[first + np.array(own, dtype=int)] = True
    needless = _needless_on_fairways(lonlat, names, pinned, chart)
    pinned[np.r_[on_fairway, on_fairway + 1]] = True
    share_m = np.zeros(len(lonlat))
    share_m[legs] = distance_m(a, b)
    untried = np.column_stack([~pinned, ~pinned])
    origin = np.arange(len(lonlat))
    line = _Line(_rounded(lonlat), origin, pinned, np.isin(origin, inshore + 1), share_m, untried)
    line.remove(needless)
    return line


def _edit(
    line: _Line, inner_count: int, obstacles: ObstacleDistance, clearance_m: float, traffic: Traffic
) -> None:
    """Try one edit on a batch of windows that share no leg, and make it where it is sound."""
    untried = line.untried[:, inner_count - 1]
    for offset in range(inner_count):
        untried &= ~np.roll(line.pinned, -offset)
    inner = _spaced(np.flatnonzero(untried), inner_count + 1)
    untried[inner] = False
    if not len(inner):
        return
    windows = inner[:, None] + np.arange(-1, inner_count + 1)
    old = line.lonlat[windows]
    new = old[:, ::2] if inner_count == 1 else _merged(old)
    share_m = line.share_m[windows[:, :-1]].sum(axis=1)
    legs_m = _rhumb_lengths_m(new)
    sound = legs_m.sum(axis=1) <= share_m * (1 + MOST_EXCESS) + MARGIN_M
    _narrow(sound, lambda rows: _keep_clear(new[rows], obstacles, clearance_m))
    _narrow(sound, lambda rows: ~_encloses_obstacle(old[rows], new[rows], rhumb, obstacles))
    _narrow(sound, lambda rows: ~_encloses_obstacle(old[rows], new[rows], geodesic, obstacles))
    _narrow(sound, lambda rows: _keep_to_lanes(old[rows], new[rows], traffic))

    windows, weights = windows[sound], legs_m[sound] + 1e-9
    line.lonlat[windows[:, :-2]] = new[sound, :-1]
    line.share_m[windows[:, :-2]] = share_m[sound, None] * weights / weights.sum(1, keepdims=True)
    line.untried[windows] = True
    line.untried[np.maximum(windows[:, 0] - 1, 0), 1] = True
    line.remove(windows[:, -2])


def _spaced(points: Ints, least_gap: int) -> Ints:
    chosen: list[int] = []
    for point in points.tolist():
        if not chosen or point - chosen[-1] >= least_gap:
            chosen.append(point)
    return np.array(chosen, dtype=int)


def _narrow(sound: Flags, test: Callable[[Ints], Flags]) -> None:
    """Run a costly test on only the rows that have passed so far."""
    passed = np.flatnonzero(sound)
    for first in range(0, len(passed), BATCH_ROWS):
        rows = passed[first : first + BATCH_ROWS]
        sound[rows] = test(rows)


def _merged(windows: Floats) -> Floats:
    """Windows of four points as three: the first and last legs hold their courses until they meet.

    Where they do not meet ahead, the last inner point stands for both, which is a mere drop.
    """
    lat = np.radians(windows[..., 1].clip(-NEAR_POLE_DEG, NEAR_POLE_DEG))
    lon = np.radians(np.unwrap(windows[..., 0], period=360.0))
    a, b, c, d = (lon + 1j * np.arcsinh(np.tan(lat))).T  # Mercator, where rhumb lines are straight
    with np.errstate(divide="ignore", invalid="ignore"):
        reach = ((d - a) / (d - c)).imag / ((b - a) / (d - c)).imag
        meeting = a + reach * (b - a)
        meet_ahead = (reach >= 1) & (np.abs(meeting - b) < 3 * np.abs(c - b))
    meeting = np.where(meet_ahead, meeting, c)
    turn = np.degrees(np.column_stack([meeting.real, np.arctan(np.sinh(meeting.imag))]))
    return np.stack([windows[:, 0], _rounded(turn), windows[:, 3]], axis=1)


def _legs(windows: Floats) -> tuple[Floats, Floats]:
    return windows[:, :-1].reshape(-1, 2), windows[:, 1:].reshape(-1, 2)


def _rhumb_lengths_m(windows: Floats) -> Floats:
    sailed = sample(rhumb, *_legs(windows), np.linspace(0, 1, 9))
    return distance_m(sailed[:, :-1], sailed[:, 1:]).sum(axis=1).reshape(len(windows), -1)


def _keep_clear(windows: Floats, obstacles: ObstacleDistance, clearance_m: float) -> Flags:
    clear = keeps_clear(*_legs(windows), obstacles, clearance_m)
    return np.asarray(clear.reshape(len(windows), -1).all(axis=1))


def _encloses_obstacle(
    old: Floats, new: Floats, drawing: Drawing, obstacles: ObstacleDistance
) -> Flags:
    """Whether anything lies in the loop out along the old way and back along the new."""
    loops = np.hstack([old, new[:, -2::-1]])
    loops[..., 0] = np.unwrap(loops[..., 0], period=360.0)
    a, b = _legs(loops)
    step_counts = (distance_m(a, b) / OUTLINE_STEP_M).astype(int) + 2
    leg = np.repeat(np.arange(len(a)), step_counts)
    step = np.arange(len(leg)) - (np.cumsum(step_counts) - step_counts)[leg]
    outline = drawing(a[leg], b[leg], step / step_counts[leg])
    rings = shapely.linearrings(outline, indices=leg // (loops.shape[1] - 1))
    return obstacles.is_near(shapely.polygons(rings), 0.0)


def _rounded(lonlat: Floats) -> Floats:
    """The schemas take -180 but not 180, so longitudes are wrapped after they are rounded."""
    lon, lat = lonlat.round(DEGREES).T
    return np.column_stack([wrap_degrees(lon), lat]).round(DEGREES) + 0.0  # no minus zero


def _needless_on_fairways(
    lonlat: Floats, names: NDArray[np.object_], pinned: Flags, chart: Chart
) -> Ints:
    """The points within fairways that can go. `names` has the fairway of the leg from each."""
    inner = (names != "") & (names == np.roll(names, 1)) & ~pinned
    legs = np.flatnonzero(names != "")
    closures = ObstacleDistance(chart.layers_of(Kind.CLOSURE))
    room_m = 2 * (FAIRWAY_TOLERANCE_M + MOST_BOW_M)
    tight = legs[~keeps_clear(lonlat[legs], lonlat[legs + 1], closures, room_m, [geodesic])]
    inner[np.r_[tight, tight + 1]] = False
    for first, last in pairwise(np.flatnonzero(~inner).tolist()):
        if last > first + 1:
            inner[first + _fairway_turns(lonlat[first : last + 1])] = False
    return np.flatnonzero(inner)


def _fairway_turns(line: Floats) -> Ints:
    rows = turning_points(line, FAIRWAY_TOLERANCE_M)
    while True:
        bowed = (np.diff(rows) > 1) & (greatest_bow_m(line[rows[:-1]], line[rows[1:]]) > MOST_BOW_M)
        if not bowed.any():
            return rows
        rows = np.union1d(rows, (rows[:-1] + rows[1:])[bowed] // 2)


def _keep_to_lanes(old: Floats, new: Floats, traffic: Traffic) -> Flags:
    """For each window: the new way has no breach, and about the old miles of every conduct."""
    sound = np.ones(len(old), dtype=bool)
    if traffic:
        old_m = _conduct_m(old, geodesic, traffic)
        for drawing in (geodesic, rhumb):
            new_m = _conduct_m(new, drawing, traffic)
            sound &= new_m[:, BREACHES].sum(axis=1) <= MOST_BREACH_M
            sound &= (np.abs(new_m - old_m) <= MOST_CHANGE * old_m + MOST_CHANGE_M).all(axis=1)
    return sound


def _conduct_m(windows: Floats, drawing: Drawing, traffic: Traffic) -> Floats:
    """[window, conduct]. What is sailed outside the schemes is not counted."""
    lines = [densified(drawing, window, LANE_STEP_M)[0] for window in windows]
    steps = np.vstack([np.stack([line[:-1], line[1:]], axis=1) for line in lines])
    window = np.repeat(np.arange(len(lines)), [len(line) - 1 for line in lines])
    step_m, sailed_m = distance_m(steps[:, 0], steps[:, 1]), np.zeros((len(lines), len(Conduct)))
    for scheme, own, xy in traffic.near(steps):
        spans = judge(scheme.cells, xy)
        step = own[spans.segment]
        np.add.at(sailed_m, (window[step], spans.conduct), np.ptp(spans.shares, 1) * step_m[step])
    return sailed_m
