"""Which of very many shapes lie on the map, and how far each is from the tracks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart.geometry import NO_SHAPES, joined
from fleetroute.common.arrays import Floats, Geometries, Ints
from fleetroute.common.mercator import to_mercator

Box = tuple[float, float, float, float]  # west, south, east, north


class Nearby(NamedTuple):
    """The nearest come first."""

    numbers: Ints
    shapes: Geometries  # with longitudes that follow the boxes past ±180
    away_m: Floats


def within(shapes: Geometries, boxes: Sequence[Box]) -> tuple[Ints, Geometries]:
    """The shapes that reach into a box: their numbers, and themselves moved by turns to it."""
    numbers, found = [np.empty(0, dtype=int)], [NO_SHAPES]
    bounds, tree = shapely.bounds(shapes), shapely.STRtree([shapely.box(*box) for box in boxes])
    for turn in (-360.0, 0.0, 360.0) if boxes and len(shapes) else ():
        shifted = bounds + np.array([turn, 0.0, turn, 0.0])
        low, high = np.min(boxes, axis=0)[:2], np.max(boxes, axis=0)[2:]
        own = np.flatnonzero(((shifted[:, 2:] >= low) & (shifted[:, :2] <= high)).all(axis=1))
        moved = shapely.transform(shapes[own], lambda xy, by=turn: np.add(xy, (by, 0.0)))
        meeting = np.unique(tree.query(moved, "intersects")[0])
        numbers.append(own[meeting])
        found.append(moved[meeting])
    return np.concatenate(numbers), joined(found)


def nearest_first(shapes: Geometries, boxes: Sequence[Box], tracks: Sequence[Floats]) -> Nearby:
    """Of the shapes in the boxes. A track may be a single point."""
    numbers, found = within(shapes, boxes)
    if not len(found):
        return Nearby(numbers, found, np.empty(0))
    (row, _), apart_m = shapely.STRtree(_legs(tracks)).query_nearest(
        shapely.transform(found, to_mercator), return_distance=True, all_matches=False
    )
    away_m = apart_m * np.cos(np.radians(shapely.bounds(found[row])[:, 1::2].mean(axis=1)))
    order = np.argsort(away_m, kind="stable")
    return Nearby(numbers[row[order]], found[row[order]], away_m[order])


def _legs(tracks: Sequence[Floats]) -> Geometries:
    """Short lines in the Mercator plane, which a tree searches far faster than whole tracks."""
    lines = [to_mercator(track) for track in tracks]
    ends = np.vstack([np.stack([xy[:-1], xy[1:]], axis=1) for xy in lines])
    firsts = shapely.points([xy[0] for xy in lines])
    moving = ends[np.ptp(ends, axis=1).any(axis=1)]
    return joined([firsts, shapely.linestrings(moving) if len(moving) else NO_SHAPES])
