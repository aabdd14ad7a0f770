"""The room at points and along segments, from a tree of boxes over the obstacles' edges."""

from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart.geometry import joined, single_parts
from fleetroute.common.arrays import Floats, Geometries
from fleetroute.common.compiled import inner_kernel, lean_kernel
from fleetroute.network.inshore.prices import Margins, discomfort_rate, price_rate
from fleetroute.network.triangulation import z_order

EDGES_PER_LEAF = 8
STEP_SHARE = 0.25  # of the room; the least room along a segment is then right to 1%
FAR_SHARE = 1.5  # of the clearance; more room than this is not measured


class Shore(NamedTuple):
    """Box k holds boxes 2k and 2k + 1. The second half of the boxes hold edges."""

    edges: Floats  # x, y, x, y
    boxes: Floats  # west, south, east, north
    margins: Margins


class Passage(NamedTuple):
    """How it is to sail a segment. Sums are in metres of open water."""

    least_room_m: float
    tightest_share: float  # of the way along it
    price_m: float
    nearness_m: float  # the sum of clearance / room, which no single tight spot dominates
    discomfort_m: float


def outlines(obstacles: Geometries) -> Geometries:
    """The rings of the polygons, with the lines and points."""
    parts = single_parts(obstacles)
    is_thin = shapely.get_dimensions(parts) < 2
    return joined([shapely.get_rings(parts[~is_thin]), parts[is_thin]])


def index_shore(obstacles: Geometries, margins: Margins) -> Shore:
    """The shore of at least one obstacle, given in a plane where metres are true."""
    lines = shapely.segmentize(outlines(obstacles), max(2 * margins.clearance_m, 400.0))
    xy, line = shapely.get_coordinates(lines, return_index=True)
    following = np.arange(len(xy)) + np.r_[line[1:] == line[:-1], False]
    edges = np.hstack([xy, xy[following]])[z_order(xy, cell=20.0)]
    leaf_count = 1 << ((len(edges) - 1) // EDGES_PER_LEAF).bit_length()
    edges = np.pad(edges, ((0, leaf_count * EDGES_PER_LEAF - len(edges)), (0, 0)), "edge")
    corners = edges.reshape(leaf_count, -1, 2)
    levels = [np.hstack([corners.min(axis=1), corners.max(axis=1)])]
    while len(levels[0]) > 1:
        corners = levels[0].reshape(-1, 4, 2)
        levels.insert(0, np.hstack([corners.min(axis=1), corners.max(axis=1)]))
    boxes = np.vstack([np.zeros((1, 4)), *levels])
    boxes[_repeats(len(xy), leaf_count)] = np.inf
    return Shore(edges, boxes, margins)


def _repeats(edge_count: int, leaf_count: int) -> list[int]:
    """Boxes that hold only the padding, which need never be opened."""
    found, box = [], leaf_count + (edge_count - 1) // EDGES_PER_LEAF
    while box > 1:
        found += [box + 1] * (box % 2 == 0)
        box //= 2
    return found


def rooms_m(shore: Shore, xy: Floats) -> Floats:
    """The room at each point."""
    found = np.empty(len(xy))
    _fill_rooms(shore, np.ascontiguousarray(xy), found)
    return found


def passages(shore: Shore, a: Floats, b: Floats) -> tuple[Floats, Floats, Floats]:
    """For each segment its least room, where along it that is, and its mean price for a metre."""
    found = np.empty((len(a), 3))
    _fill_passages(shore, np.ascontiguousarray(np.hstack([a, b])), found)
    lengths_m = np.maximum(np.linalg.norm(b - a, axis=1), 1e-9)
    return found[:, 0], found[:, 1], np.maximum(found[:, 2] / lengths_m, 1.0)


@inner_kernel
def room_at(shore: Shore, x: float, y: float, most_m: float) -> float:
    """The room, or `most_m` if it is more. The lower that is, the quicker."""
    least, box, first_leaf = most_m**2, 1, len(shore.boxes) // 2
    while True:
        dx = max(shore.boxes[box, 0] - x, x - shore.boxes[box, 2], 0.0)
        dy = max(shore.boxes[box, 1] - y, y - shore.boxes[box, 3], 0.0)
        if dx * dx + dy * dy < least:
            if box < first_leaf:
                box *= 2
                continue
            first = (box - first_leaf) * EDGES_PER_LEAF
            for edge in range(first, first + EDGES_PER_LEAF):
                ax, ay = shore.edges[edge, 0] - x, shore.edges[edge, 1] - y
                ux, uy = shore.edges[edge, 2] - x - ax, shore.edges[edge, 3] - y - ay
                share = min(max(-(ax * ux + ay * uy) / (ux * ux + uy * uy + 1e-18), 0.0), 1.0)
                least = min(least, (ax + share * ux) ** 2 + (ay + share * uy) ** 2)
        while box & 1:
            box >>= 1
        if box == 0:
            return max(np.sqrt(least), 1e-3)
        box += 1


@inner_kernel
def passage(shore: Shore, ax: float, ay: float, bx: float, by: float, floor_m: float) -> Passage:
    """Walk a segment in steps too short to jump an obstacle. Gives up below `floor_m` of room."""
    margins, length = shore.margins, np.sqrt((bx - ax) ** 2 + (by - ay) ** 2)
    far_m = FAR_SHARE * margins.clearance_m
    least = room = room_at(shore, ax, ay, far_m)
    walked = tightest = price = nearness = discomfort = 0.0
    while walked < length and least >= floor_m:
        step = min(STEP_SHARE * max(room, margins.standoff_m), length - walked)
        walked += max(step, 1e-9)
        share, before = walked / length, room
        room = room_at(
            shore, ax + share * (bx - ax), ay + share * (by - ay), min(room + step, far_m)
        )
        if room < least:
            least, tightest = room, share
        middle = (before + room) / 2
        price += step * price_rate(middle, margins)
        nearness += step * max(margins.clearance_m / middle, 1.0)
        discomfort += step * discomfort_rate(before, room, margins)
    return Passage(least, tightest, price, nearness, discomfort)


@lean_kernel
def _fill_rooms(shore: Shore, xy: Floats, found: Floats) -> None:
    most_m = far_m = FAR_SHARE * shore.margins.clearance_m
    for point in range(len(xy)):
        x, y = xy[point, 0], xy[point, 1]
        if point:
            most_m = found[point - 1] + abs(x - xy[point - 1, 0]) + abs(y - xy[point - 1, 1])
        found[point] = room_at(shore, x, y, min(most_m, far_m))


@lean_kernel
def _fill_passages(shore: Shore, ends: Floats, found: Floats) -> None:
    for row in range(len(ends)):
        sailed = passage(shore, ends[row, 0], ends[row, 1], ends[row, 2], ends[row, 3], 0.0)
        found[row, 0], found[row, 1] = sailed.least_room_m, sailed.tightest_share
        found[row, 2] = sailed.price_m
