"""Keeping an approach out of cracks, and easing it off the corners that it rounds.

The shortest way through a harbour shaves each corner by a couple of metres, which no skipper would
do and no coastline is good enough for. A few more metres of approach buy far more room.
"""

import numpy as np
import shapely

from fleetroute.arrays import Floats, Geometries, Ints

OFFSET_SHARES = 0.5 ** np.arange(6)
PASSES = 2


def crampedness(corners: Floats, obstacles: Geometries, wanted_m: float) -> Floats:
    """For each corner, 0 if a vessel could round it with `wanted_m` to spare, up to 1 for none."""
    tree = shapely.STRtree(obstacles)
    points = shapely.points(corners)
    shore = shapely.shortest_line(obstacles[tree.nearest(points)], points)
    outward = corners - shapely.get_coordinates(shore)[::2]
    outward /= np.maximum(np.linalg.norm(outward, axis=1, keepdims=True), 1e-9)
    room_m = np.zeros(len(corners))
    for share in (1.0, 0.5, 0.25):
        tight = np.flatnonzero(room_m < wanted_m)
        places = shapely.points(corners[tight] + share * wanted_m * outward[tight])
        gaps_m = tree.query_nearest(places, return_distance=True, all_matches=False)[1]
        room_m[tight] = np.maximum(room_m[tight], gaps_m)
    return np.maximum(1 - room_m / wanted_m, 0.0)


def give_sea_room(
    xy: Floats, edges: Ints, bends: Ints, obstacles: Geometries, least_m: float, wanted_m: float
) -> Floats:
    """`xy` with each bend moved outward to where its edges have most room, up to `wanted_m`."""
    xy = xy.copy()
    tree = shapely.STRtree(obstacles)
    both_ways = np.vstack([edges, edges[:, ::-1]])
    for bend in bends.tolist() * PASSES:
        others = xy[both_ways[both_ways[:, 0] == bend, 1]]
        here = shapely.Point(xy[bend])
        shore = shapely.shortest_line(obstacles[tree.nearest(here)], here)
        gap_m = shore.length
        if not 0 < gap_m < wanted_m:
            continue
        outward = (xy[bend] - shapely.get_coordinates(shore)[0]) / gap_m
        places = xy[bend] + np.r_[0.0, OFFSET_SHARES * (wanted_m - gap_m)][:, None] * outward
        fans = np.stack(np.broadcast_arrays(places[:, None], others[None]), axis=2)
        is_safe = _room_m(fans, tree) >= 0.99 * least_m
        # Only the near part of an edge counts: its far end may be a quay or the next tight corner.
        fans[:, :, 1] += (fans[:, :, 0] - fans[:, :, 1]) / 2
        room_m = np.where(is_safe, _room_m(fans, tree), -1.0)
        xy[bend] = places[np.argmax(room_m)]
    return xy


def _room_m(fans: Floats, tree: shapely.STRtree) -> Floats:
    """For each fan of segments, its distance from the obstacles."""
    lines = shapely.multilinestrings(shapely.linestrings(fans))
    return tree.query_nearest(lines, return_distance=True, all_matches=False)[1]
