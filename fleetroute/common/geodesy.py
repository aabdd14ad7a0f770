"""Lengths and lines on WGS84. Arrays of positions are (n, 2), longitude first, in degrees."""

from itertools import pairwise

import numpy as np
import pyproj

from fleetroute.common.arrays import Floats

WGS84 = pyproj.Geod(ellps="WGS84")
METRES_PER_NM = 1852.0
KNOT_MS = METRES_PER_NM / 3600
EARTH_RADIUS_M = 6_371_009.0
METRES_PER_DEGREE = 110_574.0  # of latitude, at its shortest


def distance_m(a: Floats, b: Floats) -> Floats:
    """Geodesic distances between two arrays of positions, which broadcast."""
    a, b = np.broadcast_arrays(a, b)
    lon_a, lat_a, lon_b, lat_b = (p[..., k].ravel().tolist() for p in (a, b) for k in (0, 1))
    return np.reshape(WGS84.inv(lon_a, lat_a, lon_b, lat_b)[2], a.shape[:-1])


def along_track_m(track: Floats) -> Floats:
    """For each point of a track, how far it is from the first."""
    return np.r_[0.0, np.cumsum(distance_m(track[:-1], track[1:]))]


def length_m(line: Floats) -> float:
    """The length of a line whose legs are geodesics."""
    return float(distance_m(line[:-1], line[1:]).sum())


def wrap_degrees(angle: Floats) -> Floats:
    """The same angles, from -180 up to but not including 180."""
    return (angle + 180.0) % 360.0 - 180.0


def unwrap(line: Floats) -> Floats:
    """The line in one piece: its longitudes run past ±180 and never jump."""
    return np.column_stack([np.unwrap(line[:, 0], period=360.0), line[:, 1]])


def split_at_antimeridian(line: Floats) -> list[Floats]:
    """Cut a line into parts that stay within ±180, as RFC 7946 asks."""
    points = unwrap(line)
    parts: list[list[tuple[float, float]]] = []
    last_sheet = None
    for a, b in pairwise(points):
        cut_lon = 360.0 * np.floor((max(a[0], b[0]) + 180.0) / 360.0) - 180.0
        stops = [a, b]
        if min(a[0], b[0]) + 1e-9 < cut_lon < max(a[0], b[0]) - 1e-9:
            stops.insert(1, a + (b - a) * (cut_lon - a[0]) / (b[0] - a[0]))
        for p, q in pairwise(stops):
            sheet = round(float(p[0] + q[0]) / 720.0)
            ends = [(min(max(lon - 360.0 * sheet, -180.0), 180.0), lat) for lon, lat in (p, q)]
            if sheet != last_sheet:
                parts.append(ends[:1])
            parts[-1].append(ends[1])
            last_sheet = sheet
    return [np.array(part) for part in parts]


def to_vectors(lonlat: Floats) -> Floats:
    """The unit normals of the ellipsoid at the positions."""
    lon, lat = np.radians(lonlat[..., 0]), np.radians(lonlat[..., 1])
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def from_vectors(vectors: Floats) -> Floats:
    """The positions whose normals these are. Their length does not matter."""
    x, y, z = vectors[..., 0], vectors[..., 1], vectors[..., 2]
    return np.degrees(np.stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))], axis=-1))
