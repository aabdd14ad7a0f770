"""A lane as a row of cross-sections, whether it is given as a centre line or as an area.

Points and directions in the plane are complex numbers here, so that `1j * flow` points to port.
"""

from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from fleetroute.common.arrays import Flags, Floats, Geometries
from fleetroute.common.geodesy import METRES_PER_NM

Points = NDArray[np.complex128]

SECTION_STEP_M = 0.25 * METRES_PER_NM
MOST_HALF_WIDTH_M = 4 * METRES_PER_NM  # the widest lanes, off Ushant, have two and a half
UNBOUNDED_HALF_WIDTH_M = 0.15 * METRES_PER_NM
MOST_LOPSIDED = 3.0  # a side that seems this much wider than the other has a gap in its wall
MOST_EXTENSION_M = 10 * METRES_PER_NM
SAME_WIDTH = 0.25
WIDTH_TOLERANCE_M = 25.0
ALONGSIDE = np.cos(np.radians(50))  # a wall at a steeper angle to the flow is the lane's end


class Lane(NamedTuple):
    """Sections in the order of the flow. At a bend, several share their centre."""

    centre: Points
    flow: Points  # of length one
    half_widths_m: Floats  # [section, port or starboard]

    def sides(self, share: float = 1.0, beyond_m: float = 0.0) -> Points:
        """[section, port or starboard]: this share of the way out, and some metres more."""
        reach_m = (share * self.half_widths_m + beyond_m) * (1, -1)
        return self.centre[:, None] + 1j * self.flow[:, None] * reach_m


class Walls:
    """What bounds lanes: boundaries, separation lines, the edges of zones, and oncoming lanes."""

    def __init__(self, outlines: Geometries, centre_lines: Geometries) -> None:
        walls, lanes = segments_of(outlines), segments_of(centre_lines)
        self._ends = np.vstack([walls, lanes])
        self._is_lane = np.arange(len(self._ends)) >= len(walls)
        self._index = shapely.STRtree(as_lines(self._ends))

    def half_widths_m(self, centre: Points, flow: Points) -> Floats:
        """[section, port or starboard], with NaN where nothing is within reach."""
        origin, flow = centre.repeat(2), flow.repeat(2)
        ray = 1j * flow * np.tile([1, -1], len(centre))
        own, away_m, heading, is_lane = self._hits(origin, ray * MOST_HALF_WIDTH_M)
        along = (heading / flow[own]).real
        counts = np.where(is_lane, -along, np.abs(along)) > ALONGSIDE
        counts &= away_m > WIDTH_TOLERANCE_M
        nearest_m = np.full((2, len(origin)), np.inf)
        np.minimum.at(nearest_m, (is_lane[counts].astype(int), own[counts]), away_m[counts])
        to_wall_m, to_lane_m = nearest_m
        found_m = np.where(to_wall_m <= to_lane_m, to_wall_m, to_lane_m / 2)
        return np.where(np.isinf(found_m), np.nan, found_m).reshape(-1, 2)

    def clear_ahead_m(self, end: complex, ahead: complex, half_width_m: float) -> float:
        """How far it is from a lane's end to a wall across its way, or to another lane."""
        start = end - WIDTH_TOLERANCE_M * ahead
        _, away_m, _, is_lane = self._hits(np.array([start]), np.array([ahead * MOST_EXTENSION_M]))
        lanes = (self._ends[self._is_lane].ravel() - end) / ahead
        lanes = lanes[(lanes.real > -WIDTH_TOLERANCE_M) & (np.abs(lanes.imag) < half_width_m)]
        # The lane's own end is among them, once.
        others_m = np.sort(lanes.real)[1:2]
        return float(np.r_[away_m[~is_lane], others_m, MOST_EXTENSION_M].min())

    def _hits(self, origin: Points, ray: Points) -> tuple[Any, Floats, Points, Flags]:
        """For each hit: its ray, its distance, and the direction and kind of what it met."""
        own, met = self._index.query(
            as_lines(np.column_stack([origin, origin + ray])), "intersects"
        )
        start, span = self._ends[met, 0], self._ends[met, 1] - self._ends[met, 0]
        with np.errstate(divide="ignore", invalid="ignore"):
            share = ((start - origin[own]) / span).imag / (ray[own] / span).imag
        share = np.nan_to_num(share).clip(0, 1)  # a ray may run along a wall
        return own, share * np.abs(ray[own]), span / np.abs(span), self._is_lane[met]


def lane_round_line(line: shapely.LineString, walls: Walls) -> Lane:
    """The lane reaches to the nearest wall on each side."""
    points = as_points(line)
    centre, flow = _sections(points, line.is_closed)
    found_m = walls.half_widths_m(centre, flow)
    # From an end, a ray may just miss the corner of a zone that ends there too.
    within = centre[[0, -1]] + flow[[0, -1]] * (2, -2) * WIDTH_TOLERANCE_M
    found_m[[0, -1]] = np.fmin(found_m[[0, -1]], walls.half_widths_m(within, flow[[0, -1]]))
    # A short arrow in a harbour is not bounded by what lies miles away.
    found_m[found_m > max(2 * line.length, 2 * UNBOUNDED_HALF_WIDTH_M)] = np.nan
    lane = Lane(centre, flow, _filled(found_m))
    if not line.is_closed:
        before, after = (_extension(lane, end, walls) for end in (0, -1))
        columns: list[Any] = [np.concatenate(own) for own in zip(before, lane, after, strict=True)]
        lane = Lane(*columns)
    return _thinned(lane)


def lane_of_area(area: shapely.Polygon, flow: complex) -> Lane:
    """Sections at each corner, so the lane is the area exactly but for any bay in its sides.

    The centre line runs straight on through a slanted end, where a half width may be negative.
    """
    corners = as_points(area.exterior) / flow
    along_m = np.unique(corners.real.clip(corners.real.min() + 1, corners.real.max() - 1).round(1))
    a, b, at = corners[:-1], corners[1:], along_m[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        share = (at - a.real) / (b.real - a.real)
        across_m = np.where((share >= 0) & (share <= 1), (a + share * (b - a)).imag, np.nan)
    is_met = ~np.isnan(across_m).all(axis=1)
    port_m, starboard_m = np.nanmax(across_m[is_met], axis=1), np.nanmin(across_m[is_met], axis=1)
    along_m, width_m = along_m[is_met], port_m - starboard_m
    sides = np.diff(along_m + 1j * np.array([port_m, starboard_m]))
    has_sides = (sides.real > ALONGSIDE * np.abs(sides)).all(axis=0)
    is_whole = np.r_[has_sides, False] | np.r_[False, has_sides] | (width_m == width_m.max())
    middle_m = np.interp(along_m, along_m[is_whole], (port_m - width_m / 2)[is_whole])
    centre = (along_m + 1j * middle_m) * flow
    half_widths_m = np.column_stack([port_m - middle_m, middle_m - starboard_m])
    return _thinned(Lane(centre, np.full(len(centre), flow), half_widths_m))


def _sections(points: Points, is_ring: bool) -> tuple[Points, Points]:
    """Along each segment, and one more in each bend, which fills its outer corner."""
    spans = np.diff(points)
    flows = spans / np.abs(spans)
    centre, flow = [], []
    for number, (start, span, own) in enumerate(zip(points, spans, flows, strict=False)):
        shares = np.linspace(0, 1, int(abs(span) / SECTION_STEP_M) + 2)
        centre += [start + shares[:-1] * span, points[[number + 1]]]
        flow += [np.full(len(shares), own)]
        if number + 1 < len(spans) or is_ring:
            centre += [points[[number + 1]]]
            flow += [own * np.sqrt(flows[[(number + 1) % len(flows)]] / own)]
    return np.concatenate(centre), np.concatenate(flow)


def _filled(found_m: Floats) -> Floats:
    """A side that lacks a wall is as wide as where it has one, or else as the other side."""
    sections = np.arange(len(found_m))
    is_found = ~np.isnan(found_m)
    is_walled = is_found.mean(axis=0) >= 1 / 3
    if not is_walled.any():
        return np.fmin(found_m, UNBOUNDED_HALF_WIDTH_M)
    sides = [side if is_walled[side] else 1 - side for side in (0, 1)]
    usual_m = [
        np.interp(sections, sections[is_found[:, s]], found_m[is_found[:, s], s]) for s in sides
    ]
    filled_m = np.fmin(found_m, np.column_stack(usual_m))
    return np.minimum(filled_m, MOST_LOPSIDED * filled_m[:, ::-1])


def _extension(lane: Lane, end: int, walls: Walls) -> Lane:
    """Many centre lines are mere arrows. The lane goes on as far as both its walls do."""
    ahead, widths_m = lane.flow[end] * (1 if end else -1), lane.half_widths_m[end]
    clear_m = walls.clear_ahead_m(lane.centre[end], ahead, widths_m.min())
    centre = lane.centre[end] + ahead * np.arange(SECTION_STEP_M, clear_m, SECTION_STEP_M)
    flow = np.full(len(centre), lane.flow[end])
    found_m = walls.half_widths_m(centre, flow)
    goes_on = (np.abs(found_m - widths_m) <= SAME_WIDTH * widths_m).all(axis=1)
    kept = np.flatnonzero(np.logical_and.accumulate(goes_on))[:: 1 if end else -1]
    return Lane(centre[kept], flow[kept], found_m[kept])


def _thinned(lane: Lane) -> Lane:
    """Without the sections that their neighbours imply."""
    if len(lane.centre) < 3:
        return lane
    bends = np.flatnonzero(lane.flow[1:] != lane.flow[:-1])
    sides = [np.c_[side.real, side.imag, np.arange(len(side))] for side in lane.sides().T]
    thin = shapely.simplify(shapely.linestrings(sides), WIDTH_TOLERANCE_M, preserve_topology=False)
    needed = shapely.get_coordinates(thin, include_z=True)[:, 2].astype(int)
    kept = np.unique(np.r_[0, needed, bends, bends + 1, len(lane.centre) - 1])
    return Lane(*(column[kept] for column in lane))


def as_points(shape: Any) -> Points:
    return shapely.get_coordinates(shape) @ np.array([1, 1j])


def as_xy(points: Points) -> Floats:
    return np.stack([points.real, points.imag], axis=-1)


def as_lines(ends: Points) -> Geometries:
    return shapely.linestrings(as_xy(ends)) if len(ends) else np.empty(0, dtype=object)


def segments_of(lines: Geometries) -> Points:
    """[segment, start or end]"""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    points = xy @ np.array([1, 1j])
    ends = np.column_stack([points[:-1], points[1:]])[line[:-1] == line[1:]]
    return ends[ends[:, 0] != ends[:, 1]]
