"""The water within 500 m of a platform."""

from functools import lru_cache

import numpy as np
import shapely

from fleetroute.chart.geometry import single_parts
from fleetroute.chart.sources.closed_areas import circle
from fleetroute.chart.sources.seamarks.marks import SAFETY_ZONE_M
from fleetroute.chart.sources.seamarks.rings import unwrapped
from fleetroute.common.arrays import Floats

# Platforms this close in latitude share a circle, which makes it too wide by under half a metre.
BAND_DEG = 0.01
HIGHEST_LAT = 89.9  # a circle round the pole is no ring in degrees


def safety_zone(platform: shapely.Geometry) -> shapely.Geometry:
    """`platform` has no jump at the antimeridian, and its zone may reach past ±180."""
    lonlat = shapely.get_coordinates(platform)
    lat = lonlat[np.abs(lonlat[:, 1]).argmax(), 1]  # where a metre is the most degrees
    offsets = _circle_offsets(int(min(abs(lat), HIGHEST_LAT) / BAND_DEG) + 1)
    offsets = offsets * (1.0, np.copysign(1.0, lat))

    def swept(points: Floats) -> shapely.Geometry:
        corners = (points[:, None] + offsets).reshape(-1, 2)
        return shapely.linestrings(corners.clip((-540, -90), (540, 90))).convex_hull

    if len(lonlat) == 1:
        return swept(lonlat)
    zones = []
    for part in single_parts(platform):
        points = shapely.get_coordinates(getattr(part, "exterior", part))
        zones += [part, *(swept(points[k : k + 2]) for k in range(max(len(points) - 1, 1)))]
    return shapely.union_all(zones)


@lru_cache(maxsize=10_000)
def _circle_offsets(band: int) -> Floats:
    centre = np.array([0.0, band * BAND_DEG])
    return unwrapped(circle(centre, SAFETY_ZONE_M), 0.0) - centre
