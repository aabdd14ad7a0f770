"""Rule 10: what a heading amounts to in each part of a scheme. Routes and `check` both ask here.

A scheme is covered by convex *cells*, each with a role and the direction of the traffic. Cells may
overlap, as at a junction. There the conduct counts that comes first in `Conduct`.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.compiled import announce_compiling, in_threads, inner_kernel, lean_kernel

# Roles. A lane's cell has a core within it, clear of the lane's edges, and a margin round it.
CORE, LANE, ZONE, MARGIN, UNCLEAR = range(5)

# Degrees off the flow, or off the right angle to it: what a plan aims for, and what is lawful.
SMALL_ANGLE_DEG, WITH_FLOW_DEG = 20.0, 30.0
SQUARE_DEG, ACROSS_DEG = 5.0, 20.0
AGAINST_FLOW_DEG = 135.0

SEGMENTS_AT_ONCE = 1024


class Conduct(IntEnum):
    FOLLOWS = 0
    FOLLOWS_AT_EDGE = 1
    FOLLOWS_ROUGHLY = 2
    WRONG_WAY = 3
    CROSSES = 4
    CROSSES_ROUGHLY = 5
    SLANT_CROSSING = 6
    ALONG_ZONE = 7
    TOO_NEAR = 8  # lawful, but beside oncoming traffic or in a part that is not understood
    OUTSIDE = 9


FOLLOWING = (Conduct.FOLLOWS, Conduct.FOLLOWS_AT_EDGE, Conduct.FOLLOWS_ROUGHLY)
CROSSING = (Conduct.CROSSES, Conduct.CROSSES_ROUGHLY)
BREACH_WORDS = {
    Conduct.WRONG_WAY: "the wrong way in a lane",
    Conduct.SLANT_CROSSING: "at a slant across a lane",
    Conduct.ALONG_ZONE: "along a separation zone",
}
BREACHES = tuple(BREACH_WORDS)


class Cells(NamedTuple):
    """Convex, anticlockwise and of four corners, of which two may be the same."""

    corners: Floats  # [cell, corner, x or y]
    flow: Floats  # [cell, x or y], of length one
    role: Ints
    part: Ints  # the lane or zone that it belongs to


class Spans(NamedTuple):
    """The stretches of segments that are not OUTSIDE, in order."""

    segment: Ints
    shares: Floats  # [span, from or to], of the segment
    conduct: Ints
    cell: Ints  # one with the flow where it begins


def judge(cells: Cells, segments: Floats) -> Spans:
    """`segments` is [segment, start or end, x or y]. Those near in order should lie near."""
    bounds = np.hstack([cells.corners.min(axis=1), cells.corners.max(axis=1)])

    def list_spans(first: int) -> Floats:
        own = np.ascontiguousarray(segments[first : first + SEGMENTS_AT_ONCE])
        low, high = (extreme(own.reshape(-1, 2).T.copy(), axis=1) for extreme in (np.min, np.max))
        near = np.flatnonzero(((bounds[:, :2] <= high) & (bounds[:, 2:] >= low)).all(axis=1))
        met, rows = np.empty((len(near), 4)), np.empty((16 * len(own), 5))
        while (count := _list_spans(cells, bounds, near, own, met, rows)) > len(rows):
            rows = np.empty((count, 5))
        return rows[:count] + np.array([first, 0, 0, 0, 0])

    with announce_compiling(_list_spans, "the rule of the lanes"):
        found = in_threads(list_spans, range(0, len(segments), SEGMENTS_AT_ONCE))
    table = np.vstack([np.empty((0, 5)), *found])
    return Spans(table[:, 0].astype(int), table[:, 1:3], *table[:, 3:].T.astype(int))


@inner_kernel
def _conduct(role: int, off_flow_deg: float) -> int:
    if role >= MARGIN:
        is_near = role == UNCLEAR or off_flow_deg > 90 + ACROSS_DEG
        return Conduct.TOO_NEAR.value if is_near else Conduct.OUTSIDE.value
    if abs(off_flow_deg - 90) <= SQUARE_DEG:
        return Conduct.CROSSES.value
    if abs(off_flow_deg - 90) <= ACROSS_DEG:
        return Conduct.CROSSES_ROUGHLY.value
    if role == ZONE:
        return Conduct.ALONG_ZONE.value
    if off_flow_deg <= SMALL_ANGLE_DEG:
        return Conduct.FOLLOWS.value if role == CORE else Conduct.FOLLOWS_AT_EDGE.value
    if off_flow_deg <= WITH_FLOW_DEG:
        return Conduct.FOLLOWS_ROUGHLY.value
    is_against = off_flow_deg >= AGAINST_FLOW_DEG
    return Conduct.WRONG_WAY.value if is_against else Conduct.SLANT_CROSSING.value


@lean_kernel
def _list_spans(
    cells: Cells, bounds: Floats, near: Ints, segments: Floats, met: Floats, rows: Floats
) -> int:
    """Count the spans, and list as many as there is room for: segment, from, to, conduct, cell."""
    count = 0
    for segment in range(len(segments)):
        met_count = _meet_cells(cells, bounds, near, segments[segment], met)
        at, before = 0.0, float(Conduct.OUTSIDE.value)
        while at < 1.0:
            until, conduct, cell = 1.0, float(Conduct.OUTSIDE.value), 0.0
            for each in range(met_count):
                if met[each, 0] > at:
                    until = min(until, met[each, 0])
                elif met[each, 1] > at:
                    until = min(until, met[each, 1])
                    if met[each, 2] < conduct:
                        conduct, cell = met[each, 2], met[each, 3]
            if conduct != Conduct.OUTSIDE.value:
                if conduct != before and count < len(rows):
                    rows[count, 0], rows[count, 1] = segment, at
                    rows[count, 3], rows[count, 4] = conduct, cell
                count += conduct != before
                if count <= len(rows):
                    rows[count - 1, 2] = until
            at, before = until, conduct
    return count


@inner_kernel
def _meet_cells(cells: Cells, bounds: Floats, near: Ints, ends: Floats, met: Floats) -> int:
    """Clip the segment to each cell. List from, to, conduct and cell, and give their count."""
    x, y = ends[0, 0], ends[0, 1]
    dx, dy = ends[1, 0] - x, ends[1, 1] - y
    west, south, east, north = x + min(dx, 0), y + min(dy, 0), x + max(dx, 0), y + max(dy, 0)
    length, count = np.sqrt(dx * dx + dy * dy), 0
    for cell in near[: len(near) if length else 0]:
        is_apart = (bounds[cell, 0] > east) | (bounds[cell, 2] < west)
        if is_apart | (bounds[cell, 1] > north) | (bounds[cell, 3] < south):
            continue
        enters, leaves = 0.0, 1.0
        for corner in range(4):
            ax, ay = cells.corners[cell, corner - 1, 0], cells.corners[cell, corner - 1, 1]
            ex, ey = cells.corners[cell, corner, 0] - ax, cells.corners[cell, corner, 1] - ay
            # A hair of slack, or rounding would open a seam between two cells.
            inside = ex * (y - ay) - ey * (x - ax) + 0.001 * (abs(ex) + abs(ey))
            gain = ex * dy - ey * dx
            if gain > 0:
                enters = max(enters, -inside / gain)
            elif gain < 0:
                leaves = min(leaves, -inside / gain)
            elif inside < 0:
                leaves = 0.0
        if enters < leaves:
            along = (dx * cells.flow[cell, 0] + dy * cells.flow[cell, 1]) / length
            off_flow_deg = np.degrees(np.arccos(min(max(along, -1.0), 1.0)))
            conduct, row = _conduct(cells.role[cell], off_flow_deg), 0
            # A row that this one touches takes it in, if their conduct and flow are the same.
            while row < count and (
                (met[row, 2] != conduct) | (met[row, 0] > leaves) | (met[row, 1] < enters)
                or cells.flow[int(met[row, 3]), 0] != cells.flow[cell, 0]
            ):
                row += 1
            met[row, 1] = max(met[row, 1], leaves) if row < count else leaves
            if row == count or enters < met[row, 0]:
                met[row, 0], met[row, 2], met[row, 3] = enters, conduct, cell
            count += row == count
    return count
