"""A graph of all the ways through some channels of a patch.

The channels are triangulated. Nodes lie on the sides between triangles: in the middle, and at
shrinking distances from each end. Those round one triangle are all joined, so no edge leaves the
water and no gap is missed. An edge weighs its discomfort, estimated from the room at three points.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.common.arrays import Floats, Geometries, Ints
from fleetroute.network.inshore.prices import discomfort_rate
from fleetroute.network.inshore.shore import Shore, rooms_m
from fleetroute.network.triangulation import SHORE, STEPS_PER_M, Mesh, triangulate

SHARES = np.array([1 / 24, 1 / 6, 1 / 2, 5 / 6, 23 / 24])  # along a side
LEAST_GAP_M = 15.0  # from the end of a side to a node other than its middle
LEAST_RIM_STEP_M = 50.0
ABSENT = -1

# A triangle's slots are its three corners, then the nodes of each side. With each pair of slots
# goes the corner that their edge cuts off, or ABSENT.
_SIDE_OF_SLOT = np.r_[[ABSENT] * 3, np.arange(3).repeat(len(SHARES))]
_PAIRS = np.array(
    [
        (a, b, ABSENT if a < 3 else {(0, 1): 1, (1, 2): 2, (0, 2): 0}[tuple(_SIDE_OF_SLOT[[a, b]])])
        for a, b in combinations(range(len(_SIDE_OF_SLOT)), 2)
        if a < 3 or _SIDE_OF_SLOT[a] != _SIDE_OF_SLOT[b]
    ]
)


class Roadmap(NamedTuple):
    """In the patch's plane. The corners of the triangles are its first nodes."""

    xy: Floats
    room_m: Floats
    edges: Ints
    length_m: Floats
    discomfort_m: Floats
    node_of_point: Ints
    rim: Ints  # the nodes that keep the clearance on the channels' outlines
    rim_edges: Ints


def build_roadmap(channels: Geometries, points: Floats, shore: Shore) -> Roadmap:
    """The roadmap of the channels, with `points` in them as nodes."""
    clearance_m = shore.margins.clearance_m
    rings = shapely.segmentize(shapely.get_rings(channels), max(clearance_m, LEAST_RIM_STEP_M))
    mesh, node_of_point = triangulate(rings, points)
    corners = mesh.xy / STEPS_PER_M
    sides = np.stack([mesh.vertices, np.roll(mesh.vertices, -1, axis=1)], axis=2)
    side_xy, side_slots = _nodes_on_sides(mesh, sides, corners)
    xy = np.vstack([corners, side_xy])
    room_m = rooms_m(shore, xy)

    outline = sides[mesh.beyond == SHORE]
    is_roomy = room_m >= clearance_m
    rim = np.unique(outline[is_roomy[outline]])
    is_node = np.zeros(len(corners), dtype=bool)
    is_node[rim] = is_node[node_of_point] = True
    slots = np.hstack([np.where(is_node[mesh.vertices], mesh.vertices, ABSENT), side_slots])
    is_filled = slots != ABSENT
    triangle, pair = np.nonzero(is_filled[:, _PAIRS[:, 0]] & is_filled[:, _PAIRS[:, 1]])
    edges = slots[triangle[:, None], _PAIRS[pair, :2]]

    a, span = xy[edges[:, 0]], xy[edges[:, 1]] - xy[edges[:, 0]]
    length_m, (from_m, to_m) = np.hypot(*span.T), room_m[edges].T
    corner = mesh.vertices[triangle, _PAIRS[pair, 2]]
    share = ((xy[corner] - a) * span).sum(axis=1) / np.maximum(length_m**2, 1e-12)
    past_corner_m = np.hypot(*(a + share.clip(0, 1)[:, None] * span - xy[corner]).T)
    past_corner_m[_PAIRS[pair, 2] == ABSENT] = np.inf
    middle_m = np.minimum((from_m + to_m) / 2, past_corner_m + room_m[corner])
    rate = sum(discomfort_rate(end_m, middle_m, shore.margins) for end_m in (from_m, to_m)) / 2
    rim_edges = outline[is_roomy[outline].all(axis=1)]
    return Roadmap(xy, room_m, edges, length_m, rate * length_m, node_of_point, rim, rim_edges)


def _nodes_on_sides(mesh: Mesh, sides: Ints, corners: Floats) -> tuple[Floats, Ints]:
    """Their places, and for each triangle the node in each slot of its sides, or ABSENT."""
    is_inner = mesh.beyond != SHORE
    low, high = np.sort(sides[is_inner], axis=1).astype(np.int64).T
    keys, side = np.unique(low * len(corners) + high, return_inverse=True)
    a, b = (corners[ends] for ends in np.divmod(keys, len(corners)))
    gaps_m = np.hypot(*(b - a).T)[:, None] * np.minimum(SHARES, 1 - SHARES)
    is_node = (gaps_m >= LEAST_GAP_M) | (SHARES == 0.5)
    nodes = np.where(is_node, len(corners) + np.cumsum(is_node).reshape(is_node.shape) - 1, ABSENT)
    slots = np.full((*is_inner.shape, len(SHARES)), ABSENT)
    slots[is_inner] = nodes[side]
    xy = a[:, None] + SHARES[:, None] * (b - a)[:, None]
    return xy[is_node], slots.reshape(len(slots), -1)
