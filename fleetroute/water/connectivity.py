"""Water bodies: which basins and channels connect, and which of them each position can use.

Patches open round every position that is not in open water, and round every basin that holds one,
but for the widest. While the positions touch more than one body, the patches round the smaller
bodies widen, until each has joined the largest or proves to be enclosed.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart.distance import ObstacleDistance
from fleetroute.chart.geometry import joined, polygons_in
from fleetroute.chart.plane import Plane
from fleetroute.common.arrays import Floats, Geometries, Ints
from fleetroute.common.compiled import in_threads
from fleetroute.common.topology import components
from fleetroute.water.charted_area import ChartedArea
from fleetroute.water.fairways import FairwayGraph
from fleetroute.water.inshore import GATE_OFFSET_M, WIDEST_LOCAL_PATCH_M, InshorePatch, open_patch
from fleetroute.water.open_water import NO_BASIN, OpenWater

LEAST_PAD_M = 1000.0
STEP_INSIDE_M = 0.25
OPEN_WATER, ON_FAIRWAY = -1, -2
# Measuring from a hair beside a position settles which of two equally near shores it goes to.
TIE_BREAKER = shapely.Point(0.013, 0.007)


class SnapCandidate(NamedTuple):
    """A place in the job's plane for a position. `patch` may be OPEN_WATER or ON_FAIRWAY."""

    moved_m: float
    xy: Floats
    body: int
    patch: int


@dataclass(frozen=True)
class WaterBodies:
    """For each position, its nearest candidate in each body within reach, nearest first.

    The fairways' joins follow the positions. They never move, so each has one candidate at most.
    """

    candidates: list[list[SnapCandidate]]
    held_basins: Ints  # those with a position or a join
    open_area: dict[int, float]  # of each body's basins, in the plane
    patches: list[InshorePatch]
    channel_basin_pairs: list[Ints]  # by patch


class _InspectedPatch(NamedTuple):
    """A patch with what it says about the whole: its channels, and their basins."""

    patch: InshorePatch
    channel_basin_pairs: Ints
    channels: Geometries  # in the job's plane
    candidates: dict[int, list[tuple[float, Floats, int]]]  # by position: distance, place, channel


def find_water_bodies(
    positions: Floats,
    fairways: FairwayGraph,
    water: OpenWater,
    area: ChartedArea,
    obstacle_distance: ObstacleDistance,
) -> WaterBodies:
    """Inspect the water round positions given in the job's plane."""
    chart = area.chart
    xy = np.vstack([positions, fairways.xy[fairways.joins]])
    snap_m = np.where(np.arange(len(xy)) < len(positions), chart.max_snap_m, 0.0)
    basin = water.basin_at(xy, margin_m=GATE_OFFSET_M)
    inshore = np.flatnonzero(basin == NO_BASIN)
    pad_m = LEAST_PAD_M + 2 * chart.reach_m
    reach_m = np.maximum(snap_m + chart.reach_m, pad_m) + 100.0
    boxes = [_box_round(xy[[position]], reach_m[position], water.plane) for position in inshore]
    # The water round a join in an uncharted tile may be land, so it is not worth a patch.
    held = np.unique(basin[(basin != NO_BASIN) & ~area.is_uncharted(xy)])

    parts: dict[bytes, _InspectedPatch] = {}

    def inspect(outline: shapely.Polygon) -> _InspectedPatch:
        return parts.get(outline.wkb) or _inspect_patch(
            open_patch(outline, water, chart, obstacle_distance), xy, inshore, snap_m, water
        )

    while True:
        seen = shapely.union_all(boxes)
        outlines = list(shapely.normalize(polygons_in(seen)))
        parts = dict(zip(shapely.to_wkb(outlines), in_threads(inspect, outlines), strict=True))
        bodies, members = _connect(list(parts.values()), xy, basin, held, fairways, water)
        largest = max(members, key=lambda body: bodies.open_area[body], default=None)
        hulls = [
            shapely.convex_hull(shapely.geometrycollections(shapes))
            for body, shapes in members.items()
            if body != largest and len(shapes)
        ]
        # A basin that holds a position may have narrows anywhere along its shore.
        met = np.concatenate([held, *(part.channel_basin_pairs[:, 1] for part in parts.values())])
        widest = water.basin_areas[met].max(initial=0.0)
        hulls += list(shapely.convex_hull(water.basins[held[water.basin_areas[held] < widest]]))
        unseen = [hull for hull in hulls if not shapely.covers(seen, hull.buffer(1.0))]
        if not unseen:
            return bodies
        boxes += [_box_round(shapely.get_coordinates(h), pad_m, water.plane) for h in unseen]


def _box_round(xy: Floats, least_pad_m: float, plane: Plane) -> shapely.Polygon:
    """A box round the points, padded by half their span.

    It is square to the north where they lie, so the job's centre has no say in what it holds.
    """
    here = plane
    if np.ptp(xy, axis=0).max() < WIDEST_LOCAL_PATCH_M:
        here = Plane(*plane.unproject(xy[0]))
        local = here.adopt(xy, plane)
        here = Plane(*here.unproject((local.min(axis=0) + local.max(axis=0)) / 2))
    local = here.adopt(xy, plane)
    pad_m = max(least_pad_m, np.ptp(local, axis=0).max() / 2)
    box = shapely.box(*(local.min(axis=0) - pad_m), *(local.max(axis=0) + pad_m))
    return plane.adopt_shapes(box, here)


def _inspect_patch(
    patch: InshorePatch, xy: Floats, inshore: Ints, snap_m: Floats, water: OpenWater
) -> _InspectedPatch:
    channels = water.plane.adopt_shapes(patch.channels, patch.plane)
    lonlat = water.plane.unproject(xy[inshore])
    stretch = 1.01 / water.plane.cosine_to(lonlat) ** 2
    reach = (snap_m[inshore] + 2 * STEP_INSIDE_M) * stretch + 10.0
    points = shapely.points(xy[inshore])
    near_point, near_channel = shapely.STRtree(channels).query(points, "dwithin", distance=reach)

    candidates: dict[int, list[tuple[float, Floats, int]]] = {}
    for point, number in zip(near_point.tolist(), near_channel.tolist(), strict=True):
        place = xy[inshore[point]]
        moved_m, place = _nearest_within(channels[number], place, reach[point], water.plane)
        candidates.setdefault(int(inshore[point]), []).append((moved_m, place, number))
    return _InspectedPatch(patch, patch.channel_basin_pairs(water), channels, candidates)


def _nearest_within(
    channel: shapely.Polygon, xy: Floats, reach: float, plane: Plane
) -> tuple[float, Floats]:
    """The true distance to the nearest place strictly inside a channel, and that place."""
    shapely.prepare(channel)
    if shapely.contains_properly(channel, shapely.box(*(xy - 0.002), *(xy + 0.002))):
        return 0.0, xy
    here = Plane(*plane.unproject(xy))
    nearby = shapely.intersection(channel, shapely.box(*(xy - reach - 1), *(xy + reach + 1)))
    nearby = shapely.make_valid(here.adopt_shapes(nearby, plane))
    edge = shapely.get_point(shapely.shortest_line(nearby, TIE_BREAKER), 0)
    inside = shapely.intersection(nearby, edge.buffer(STEP_INSIDE_M)).point_on_surface()
    place = shapely.get_coordinates(inside)[0]
    return float(np.hypot(*place)), plane.adopt(place, here)


def _connect(
    parts: list[_InspectedPatch],
    xy: Floats,
    basin: Ints,
    held_basins: Ints,
    fairways: FairwayGraph,
    water: OpenWater,
) -> tuple[WaterBodies, dict[int, Geometries]]:
    """Join basins, channels and fairways into bodies. Also gives the shapes of those in use."""
    shapes = joined([water.basins, *(part.channels for part in parts)])
    firsts = np.cumsum([len(water.basins)] + [len(part.channels) for part in parts]).tolist()
    pairs = [len(shapes) + fairways.edges]

    # Until the bodies are known, a candidate's `body` is its basin, channel or fairway node.
    candidates = [
        [] if number == NO_BASIN else [SnapCandidate(0.0, place, number, OPEN_WATER)]
        for place, number in zip(xy, basin.tolist(), strict=True)
    ]
    for patch, (part, first) in enumerate(zip(parts, firsts, strict=False)):
        pairs.append(part.channel_basin_pairs + np.array([first, 0]))
        for position, found in part.candidates.items():
            candidates[position] += [
                # To the millimetre, so that positions which all but coincide become one.
                SnapCandidate(moved_m, place.round(3), first + channel, patch)
                for moved_m, place, channel in found
            ]
    for position, (node, away_m) in fairways.feet.items():
        foot = SnapCandidate(away_m, fairways.xy[node], len(shapes) + node, ON_FAIRWAY)
        candidates[position].append(foot)
    for join, node in enumerate(fairways.joins.tolist(), len(xy) - len(fairways.joins)):
        candidates[join] = [own for own in candidates[join] if not own.moved_m][:1]
        pairs += [np.array([[own.body, len(shapes) + node]]) for own in candidates[join]]

    body = components(len(shapes) + len(fairways.xy), np.vstack(pairs))
    area = np.bincount(body[: len(water.basins)], water.basin_areas, len(body)).astype(float)
    candidates = [
        _choices([own._replace(body=int(body[own.body])) for own in found], area)
        for found in candidates
    ]
    in_use = candidates[: len(xy) - len(fairways.joins)]
    in_use += [candidates[len(in_use) + n] for n in np.flatnonzero(fairways.is_users_join)]
    held = sorted({candidate.body for found in in_use for candidate in found})
    bodies = WaterBodies(
        candidates,
        held_basins,
        {number: float(area[number]) for number in held},
        [part.patch for part in parts],
        [part.channel_basin_pairs for part in parts],
    )
    return bodies, {number: shapes[body[: len(shapes)] == number] for number in held}


def _choices(found: list[SnapCandidate], open_area: Floats) -> list[SnapCandidate]:
    """The nearest candidate in each body. A position afloat stays, unless it is in a mere pool."""
    nearest: dict[int, SnapCandidate] = {}
    for candidate in sorted(found, key=lambda candidate: candidate.moved_m):
        nearest.setdefault(candidate.body, candidate)
    choices = list(nearest.values())
    if choices and choices[0].moved_m == 0 and open_area[choices[0].body] > 0:
        return choices[:1]
    return choices
