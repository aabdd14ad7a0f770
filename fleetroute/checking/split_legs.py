"""Legs of any length, drawn as their format defines them, in pieces short enough to measure."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart.leg_curves import STEP_M, STEPS_PER_PIECE, Drawing, geodesic, rhumb
from fleetroute.common.arrays import Floats, Geometries, Ints
from fleetroute.common.geodesy import EARTH_RADIUS_M, to_vectors
from fleetroute.read.route_file import Course, RouteLeg

PIECE_M = STEP_M * STEPS_PER_PIECE
PIECE_DEG = 1.0  # of longitude; near a pole a rhumb line bends within a short way
SHORTEST_CUT_M = 10.0
BATCH = 128


def _as_written(a: Floats, b: Floats, share: Floats) -> Floats:
    """Straight in degrees, even where that is the long way round, as RFC 7946 has it."""
    return a + share[:, None] * (b - a)


_DRAWINGS: dict[Course, Drawing] = {"rhumb": rhumb, "geodesic": geodesic, "straight": _as_written}


class Pieces(NamedTuple):
    """Short lines in the order of sailing. Longitudes may run past ±180 but do not jump."""

    lines: Geometries
    leg: Ints
    length_m: Floats


def draw(legs: Sequence[RouteLeg]) -> Iterator[Pieces]:
    """The legs in batches of pieces, so that no length of route fills the memory."""
    for first in range(0, len(legs), BATCH):
        some = legs[first : first + BATCH]
        leg, shares = _cut(some)
        for start in range(0, len(leg), BATCH):
            batch = slice(start, start + BATCH)
            points = _sample(some, leg[batch], shares[batch])
            yield Pieces(shapely.linestrings(points), first + leg[batch], _lengths_m(points))


def rough_length_m(legs: Sequence[RouteLeg]) -> float:
    """The length as drawn, within a few per cent, and quick to find however great it is."""
    batches = (legs[first : first + BATCH] for first in range(0, len(legs), BATCH))
    return sum(float(_lengths_m(_sample(some, *_whole(some))).sum()) for some in batches)


def _whole(legs: Sequence[RouteLeg]) -> tuple[Ints, Floats]:
    return np.arange(len(legs)), np.tile([0.0, 1.0], (len(legs), 1))


def _cut(legs: Sequence[RouteLeg]) -> tuple[Ints, Floats]:
    """Each piece's leg, and the shares of that leg at which it begins and ends."""
    leg, shares = _whole(legs)
    while True:  # more than once, since equal shares of a rhumb line are not equally long
        points = _sample(legs, leg, shares)
        length_m = _lengths_m(points)
        span_deg = np.ptp(points[..., 0], axis=1) * (length_m > SHORTEST_CUT_M)
        excess = np.maximum(length_m / PIECE_M, np.minimum(span_deg / PIECE_DEG, 2.0))
        if (excess <= 1).all():
            return leg, shares
        counts = np.where(excess > 1, np.ceil(1.1 * excess), 1).astype(int)
        parent = np.repeat(np.arange(len(leg)), counts)
        part = np.arange(len(parent)) - (np.cumsum(counts) - counts)[parent]
        within = (part[:, None] + [0, 1]) / counts[parent, None]
        leg, shares = leg[parent], shares[parent, :1] + within * np.diff(shares)[parent]


def _sample(legs: Sequence[RouteLeg], leg: Ints, shares: Floats) -> Floats:
    """The points of each piece, as an array (pieces, points, 2)."""
    ends = np.array([(each.start[:2], each.end[:2]) for each in legs])
    courses = np.array([each.course for each in legs])[leg]
    steps = np.linspace(shares[:, 0], shares[:, 1], STEPS_PER_PIECE + 1, axis=1)
    points = np.empty((*steps.shape, 2))
    for course, drawing in _DRAWINGS.items():
        if (own := courses == course).any():
            a, b = ends[leg[own].repeat(STEPS_PER_PIECE + 1)].transpose(1, 0, 2)
            points[own] = drawing(a, b, steps[own].ravel()).reshape(own.sum(), -1, 2)
    points[..., 0] = np.unwrap(points[..., 0], period=360.0)
    return points


def _lengths_m(points: Floats) -> Floats:
    """On a sphere, which is near enough to size the pieces by."""
    return EARTH_RADIUS_M * np.linalg.norm(np.diff(to_vectors(points), axis=1), axis=2).sum(axis=1)
