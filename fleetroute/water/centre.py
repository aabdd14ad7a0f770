"""The centre of a job, the positions that lie too far from it, and hints on mistyped ones."""

import numpy as np
import shapely

from fleetroute.common.arrays import Flags, Floats
from fleetroute.common.geodesy import EARTH_RADIUS_M, distance_m, from_vectors, to_vectors
from fleetroute.errors import InputError
from fleetroute.limits import MAX_RADIUS_M

HINT_WITHIN_M = 500_000.0
RADIUS = f"{MAX_RADIUS_M / 1000:,.0f} km"


def find_centre(lonlat: Floats, is_start: Flags) -> tuple[Floats, Flags]:
    """The centre of the job, and which positions are within the limit of it.

    A few strays are left out. Where a start or most of the job is too far, the job is refused.
    """
    centre = _middle(lonlat)
    if distance_m(centre, lonlat).max() <= MAX_RADIUS_M:
        return centre, np.ones(len(lonlat), dtype=bool)

    # Take in the positions from the heart of the job outward, for as long as they fit.
    heart = np.median(to_vectors(lonlat), axis=0) + 1e-3 * to_vectors(lonlat[is_start]).sum(axis=0)
    order = np.lexsort((distance_m(from_vectors(heart), lonlat), ~is_start))
    fitting, too_many = 1, len(order)
    while too_many - fitting > 1:
        taken = lonlat[order[: (fitting + too_many) // 2]]
        if distance_m(_middle(taken), taken).max() <= MAX_RADIUS_M:
            fitting = len(taken)
        else:
            too_many = len(taken)
    centre = _middle(lonlat[order[:fitting]])
    within = distance_m(centre, lonlat) <= MAX_RADIUS_M
    if not within[is_start].all() or within[~is_start].sum() < (~within).sum():
        starts, others = lonlat[is_start], lonlat[~is_start if (~is_start).any() else is_start]
        remotest = np.argmax([distance_m(start, others).min() for start in starts])
        outside = lonlat[order[fitting]]
        # A start is the suspect only where several sites agree against it.
        hint = typing_hint(starts[remotest], others) if len(others) > 1 else ""
        hint = hint or typing_hint(outside, lonlat[order[:fitting]])
        raise InputError(
            f"The job is too wide: {_text(outside)} lies "
            f"{distance_m(centre, outside) / 1000:,.0f} km from {_text(centre)}, and all positions "
            f"must be within {RADIUS} of one centre. Check the positions, or split the job. {hint}"
        )
    return centre, within


def typing_hint(lonlat: Floats, others: Floats) -> str:
    """A sentence on a slip of the pen that would put the position near the others, if one would."""
    if not len(others):
        return ""
    lon, lat = lonlat
    slips = {
        "latitude and longitude swapped": (lat, lon),
        "the sign of the longitude flipped": (-lon, lat),
        "the sign of the latitude flipped": (lon, -lat),
        "both signs flipped": (-lon, -lat),
    }
    gaps_m = {
        slip: float(distance_m(np.array(meant), others).min())
        for slip, meant in slips.items()
        if abs(meant[1]) <= 90
    }
    slip = min(gaps_m, key=lambda slip: gaps_m[slip])
    if gaps_m[slip] > min(HINT_WITHIN_M, distance_m(lonlat, others).min() / 3):
        return ""
    meant = _text(np.array(slips[slip]))
    return f"With {slip}, {_text(lonlat)} becomes {meant}, near the rest of the job."


def _middle(lonlat: Floats) -> Floats:
    """The centre of the smallest circle round the positions, near enough."""
    vectors = to_vectors(lonlat)
    centre = vectors[0]
    # Each pass finds the circle in a plane about the last centre that keeps distances from it.
    for _ in range(4):
        east = np.cross(np.eye(3)[np.argmin(np.abs(centre))], centre)
        axes = np.array([east, np.cross(centre, east)]) / np.linalg.norm(east)
        flat = vectors @ axes.T
        sine = np.maximum(np.linalg.norm(flat, axis=1), 1e-15)
        flat_m = flat * (EARTH_RADIUS_M * np.arctan2(sine, vectors @ centre) / sine)[:, None]
        circle = shapely.minimum_bounding_circle(shapely.multipoints(flat_m))
        if circle.is_empty:
            break
        shift = shapely.get_coordinates(circle.centroid)[0] / EARTH_RADIUS_M
        angle = np.linalg.norm(shift)
        centre = np.cos(angle) * centre + np.sinc(angle / np.pi) * (shift @ axes)
    return from_vectors(centre)


def _text(lonlat: Floats) -> str:
    return f"({lonlat[1]:.4f}, {lonlat[0]:.4f})"
