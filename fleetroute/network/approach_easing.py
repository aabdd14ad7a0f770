"""Keeping an approach out of cracks, and easing it off the corners that it rounds.

The shortest way through a harbour shaves each corner by a couple of metres, which no skipper would
do and no coastline is good enough for. A few more metres of approach buy far more room.

`shore` is a tree of the obstacles' single edges and points.
"""

import numpy as np
import shapely

from fleetroute.common.arrays import Floats, Geometries, Ints

OFFSET_SHARES = np.r_[0.0, 0.5 ** np.arange(5, -1, -1)]
WORTH_MOVING = 1.05  # so that rounding never decides between two places with the same room
PASSES = 2


def crampedness(corners: Floats, shore: shapely.STRtree, wanted_m: float) -> Floats:
    """For each corner, 0 if a vessel could round it with `wanted_m` to spare, up to 1 for none."""
    outward = _outward(corners, shore)[0]
    room_m = _room_m(shapely.points(corners + 0.25 * wanted_m * outward), shore)
    for share in (0.5, 1.0):
        # Where there was less room than the step, the next step could land beyond the far shore.
        roomy = np.flatnonzero(room_m >= 0.4 * share * wanted_m)
        places = shapely.points(corners[roomy] + share * wanted_m * outward[roomy])
        room_m[roomy] = np.maximum(room_m[roomy], _room_m(places, shore))
    return np.maximum(1 - room_m / wanted_m, 0.0)


def give_sea_room(
    xy: Floats, edges: Ints, bends: Ints, shore: shapely.STRtree, least_m: float, wanted_m: float
) -> Floats:
    """`xy` with each bend moved outward to where its edges have most room, up to `wanted_m`."""
    xy = xy.copy()
    both_ways = np.vstack([edges, edges[:, ::-1]])
    for bend in bends.tolist() * PASSES:
        (outward,), (gap_m,) = _outward(xy[[bend]], shore)
        if gap_m >= wanted_m:
            continue
        places = xy[bend] + (OFFSET_SHARES * (wanted_m - gap_m))[:, None] * outward
        others = xy[both_ways[both_ways[:, 0] == bend, 1]]
        fans = np.stack(np.broadcast_arrays(places[:, None], others[None]), axis=2)
        # An edge that keeps off the shore and has one end in water lies wholly in water.
        is_safe = (
            _room_m(shapely.multilinestrings(shapely.linestrings(fans)), shore) >= 0.99 * least_m
        )
        # Only the near part of an edge counts: its far end may be a quay or the next tight corner.
        fans[:, :, 1] += (fans[:, :, 0] - fans[:, :, 1]) / 2
        room_m = is_safe * _room_m(shapely.multilinestrings(shapely.linestrings(fans)), shore)
        xy[bend] = places[np.argmax(room_m * WORTH_MOVING >= room_m.max())]
    return xy


def _outward(xy: Floats, shore: shapely.STRtree) -> tuple[Floats, Floats]:
    """The direction straight away from the shore at each point, and the distance to the shore."""
    points = shapely.points(xy)
    ways = shapely.shortest_line(shore.geometries[shore.nearest(points)], points)
    gaps_m = shapely.length(ways)
    return (xy - shapely.get_coordinates(ways)[::2]) / np.maximum(gaps_m, 1e-9)[:, None], gaps_m


def _room_m(shapes: Geometries, shore: shapely.STRtree) -> Floats:
    return shapely.distance(shore.geometries[shore.nearest(shapes)], shapes)
