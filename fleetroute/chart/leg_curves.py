"""The ways in which programs draw a leg between two positions, and whether they keep clear."""

from collections.abc import Callable, Sequence

import numpy as np
import shapely

from fleetroute.chart.distance import ObstacleDistance
from fleetroute.common.arrays import Flags, Floats, Geometries, Ints
from fleetroute.common.geodesy import EARTH_RADIUS_M, WGS84, distance_m, to_vectors, wrap_degrees
from fleetroute.common.mercator import NEAR_POLE_DEG

Drawing = Callable[[Floats, Floats, Floats], Floats]
"""Takes n starts, n ends and n shares of the way. Gives n positions, with no jump at ±180."""

STEP_M = 500.0
STEPS_PER_PIECE = 20


def straight(a: Floats, b: Floats, share: Floats) -> Floats:
    """Straight in degrees, as GIS tools draw it."""
    span = np.column_stack([wrap_degrees(b[:, 0] - a[:, 0]), b[:, 1] - a[:, 1]])
    return a + share[:, None] * span


def rhumb(a: Floats, b: Floats, share: Floats) -> Floats:
    """On one compass course, as plotters draw it."""
    lats = np.clip([a[:, 1], b[:, 1]], -NEAR_POLE_DEG, NEAR_POLE_DEG)
    y_a, y_b = np.arcsinh(np.tan(np.radians(lats)))  # Mercator
    lat = np.degrees(np.arctan(np.sinh(y_a + share * (y_b - y_a))))
    return np.column_stack([straight(a, b, share)[:, 0], lat])


def geodesic(a: Floats, b: Floats, share: Floats) -> Floats:
    """The shortest way on WGS84."""
    lon_a, lat_a = a.T.tolist()
    azimuth, _, length_m = WGS84.inv(lon_a, lat_a, b[:, 0].tolist(), b[:, 1].tolist())
    lon, lat, _ = WGS84.fwd(lon_a, lat_a, azimuth, (share * length_m).tolist())
    return np.column_stack([a[:, 0] + wrap_degrees(lon - a[:, 0]), lat])


DRAWINGS: tuple[Drawing, ...] = (geodesic, rhumb, straight)


def sample(drawing: Drawing, a: Floats, b: Floats, shares: Floats) -> Floats:
    """The same shares of each leg, as an array (legs, shares, 2)."""
    starts, ends = a.repeat(len(shares), axis=0), b.repeat(len(shares), axis=0)
    return drawing(starts, ends, np.tile(shares, len(a))).reshape(len(a), len(shares), 2)


def densified(drawing: Drawing, line: Floats, step_m: float) -> tuple[Floats, Ints]:
    """The line within ±180 in steps of at most `step_m`, and the leg that each step is on."""
    origin = np.arange(len(line) - 1)
    # More than once, since equal shares of a rhumb line are not equally long.
    while (counts := (distance_m(line[:-1], line[1:]) / step_m).astype(int) + 1).max() > 1:
        leg = np.repeat(np.arange(len(counts)), counts)
        step = np.arange(len(leg)) - (np.cumsum(counts) - counts)[leg]
        points = drawing(line[leg], line[leg + 1], step / counts[leg])
        points[step == 0] = line[:-1]
        line, origin = np.vstack([points, line[-1:]]), origin[leg]
    lon, lat = line.T
    return np.column_stack([np.where(np.abs(lon) > 180, wrap_degrees(lon), lon), lat]), origin


def greatest_bow_m(a: Floats, b: Floats) -> Floats:
    """How far any drawing of each leg strays from the leg's straight line in the plane."""
    start = to_vectors(a)
    pole = np.cross(start, to_vectors(b) - start)
    pole /= np.maximum(np.linalg.norm(pole, axis=1, keepdims=True), 1e-300)
    shares = np.linspace(0, 1, 7)[1:-1]
    points = np.hstack([to_vectors(sample(drawing, a, b, shares)) for drawing in DRAWINGS])
    off_line = np.abs(np.einsum("lsi,li->ls", points - start[:, None], pole)).max(axis=1)
    return 1.1 * EARTH_RADIUS_M * off_line  # the greatest may lie between two samples


def in_pieces(drawing: Drawing, a: Floats, b: Floats) -> tuple[Geometries, Ints]:
    """The legs as short, finely drawn lines for `ObstacleDistance`, and the leg of each line."""
    piece_counts = (distance_m(a, b) / (STEP_M * STEPS_PER_PIECE)).astype(int) + 1
    leg = np.repeat(np.arange(len(a)), piece_counts)
    piece = np.arange(len(leg)) - (np.cumsum(piece_counts) - piece_counts)[leg]
    shares = (piece[:, None] + np.linspace(0, 1, STEPS_PER_PIECE + 1)) / piece_counts[leg, None]
    each = leg.repeat(STEPS_PER_PIECE + 1)
    points = drawing(a[each], b[each], shares.ravel()).reshape(len(leg), -1, 2)
    return shapely.linestrings(points), leg


def keeps_clear(
    a: Floats,
    b: Floats,
    obstacle_distance: ObstacleDistance,
    clearance_m: float,
    drawings: Sequence[Drawing] = DRAWINGS,
) -> Flags:
    """Which legs keep the clearance in each of the drawings."""
    clear = np.ones(len(a), dtype=bool)
    for drawing in drawings:
        if len(undecided := np.flatnonzero(clear)):
            lines, leg = in_pieces(drawing, a[undecided], b[undecided])
            clear[undecided[leg[obstacle_distance.is_near(lines, clearance_m)]]] = False
    return clear
