"""From a rough path through inshore water to one that a skipper would steer.

The ends never move. Every new segment is walked from a point in water, so none crosses an obstacle.
"""

import numpy as np

from fleetroute.common.arrays import Flags, Floats
from fleetroute.common.compiled import inner_kernel, lean_kernel
from fleetroute.network.inshore.shore import Shore, passage, passages, room_at

ROOM_KEPT = 0.92  # of the least room of the bends that a straight segment replaces
NEARNESS_SLACK = 0.03  # of those bends' nearness, but at most half a clearance
MEASURING_ERROR = 1.01
EASING_ROUNDS = 2
STEP_SHARES = 0.5, 0.25, 0.1, 0.04  # of a bend's room


def straightened(xy: Floats, shore: Shore) -> Floats:
    """The path without the bends that gain it little room."""
    is_kept = np.zeros(len(xy), dtype=bool)
    _straighten(shore, np.ascontiguousarray(xy), np.empty((len(xy), 2)), is_kept)
    return xy[is_kept]


def eased(xy: Floats, shore: Shore) -> Floats:
    """The path with few bends, and those moved to mid-channel or out to the clearance."""
    xy = straightened(xy, shore)
    for _ in range(EASING_ROUNDS):
        share = passages(shore, xy[:-1], xy[1:])[1]
        share[(share < 0.02) | (share > 0.98)] = 0.5
        bends = xy[:-1] + share[:, None] * np.diff(xy, axis=0)
        xy = np.insert(xy, np.arange(1, len(xy)), bends, axis=0)
        _ease(shore, xy)
        xy = straightened(xy, shore)
    return xy


@inner_kernel
def _floor_m(shore: Shore, least_room_m: float, share: float) -> float:
    """This share of the room, but never through a margin that is kept now."""
    floor_m = share * min(least_room_m, shore.margins.clearance_m)
    for margin_m in shore.margins:
        if least_room_m >= margin_m:
            floor_m = max(floor_m, min(MEASURING_ERROR * margin_m, 0.9999 * least_room_m))
    return floor_m


@inner_kernel
def _may_cut(shore: Shore, xy: Floats, sailed: Floats, first: int, last: int) -> bool:
    least_room_m, nearness_m = np.inf, 0.0
    for segment in range(first, last):
        least_room_m = min(least_room_m, sailed[segment, 0])
        nearness_m += sailed[segment, 1]
    floor_m = _floor_m(shore, least_room_m, ROOM_KEPT)
    cut = passage(shore, xy[first, 0], xy[first, 1], xy[last, 0], xy[last, 1], floor_m)
    slack_m = min(NEARNESS_SLACK * nearness_m, shore.margins.clearance_m / 2)
    return cut.least_room_m >= floor_m and cut.nearness_m <= nearness_m + slack_m


@lean_kernel
def _straighten(shore: Shore, xy: Floats, sailed: Floats, is_kept: Flags) -> None:
    """From each kept point, reach as far as will do: by doubling, and then by halving."""
    last = len(xy) - 1
    for point in range(last):
        own = passage(shore, xy[point, 0], xy[point, 1], xy[point + 1, 0], xy[point + 1, 1], 0.0)
        sailed[point, 0], sailed[point, 1] = own.least_room_m, own.nearness_m
    here, is_kept[0] = 0, True
    while here < last:
        reached, stride, is_growing = here + 1, 1, True
        while stride and reached < last:
            goal = min(reached + stride, last)
            if _may_cut(shore, xy, sailed, here, goal):
                reached = goal
            else:
                is_growing = False
            stride = 2 * stride if is_growing else stride // 2
        here, is_kept[reached] = reached, True


@inner_kernel
def _round_bend(
    shore: Shore, xy: Floats, bend: int, x: float, y: float, floor_m: float
) -> tuple[float, float]:
    """The least room and the discomfort of a bend's two segments, if it lay at (x, y)."""
    inward = passage(shore, xy[bend - 1, 0], xy[bend - 1, 1], x, y, floor_m)
    onward = passage(shore, xy[bend + 1, 0], xy[bend + 1, 1], x, y, floor_m)
    least_room_m = min(inward.least_room_m, onward.least_room_m)
    return least_room_m, inward.discomfort_m + onward.discomfort_m


@lean_kernel
def _ease(shore: Shore, xy: Floats) -> None:
    """Move each bend across the path, in ever shorter steps, while that lowers the discomfort."""
    for bend in range(1, len(xy) - 1):
        along_x, along_y = xy[bend + 1, 0] - xy[bend - 1, 0], xy[bend + 1, 1] - xy[bend - 1, 1]
        span_m = np.sqrt(along_x**2 + along_y**2) + 1e-9
        least_room_m, best = _round_bend(shore, xy, bend, xy[bend, 0], xy[bend, 1], 0.0)
        floor_m = _floor_m(shore, least_room_m, 0.99)
        for share in STEP_SHARES:
            step = share * room_at(shore, xy[bend, 0], xy[bend, 1], shore.margins.clearance_m)
            for side in (1.0, -1.0):
                has_moved = False
                while True:
                    x = xy[bend, 0] - side * step * along_y / span_m
                    y = xy[bend, 1] + side * step * along_x / span_m
                    room_m, discomfort_m = _round_bend(shore, xy, bend, x, y, floor_m)
                    if room_m < floor_m or discomfort_m >= best:
                        break
                    xy[bend, 0], xy[bend, 1], best, has_moved = x, y, discomfort_m, True
                if has_moved:
                    break
