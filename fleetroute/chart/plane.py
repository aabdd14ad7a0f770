"""The gnomonic plane, in which great circles are straight lines.

Any two such planes share their straight lines, so a shape moves from one to the other exactly, by
its vertices alone. The antimeridian and the poles are ordinary places. Lengths are true metres at
the centre and stretch away from it: by 0.02% at 80 km and by 26% at 3,000 km.
"""

from typing import Any

import numpy as np
import shapely

from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import WGS84, from_vectors, to_vectors

# An edge that is straight in degrees bends by under 6 cm over this step.
EDGE_STEP_DEG = 0.02


class Plane:
    """A gnomonic plane with x to the east and y to the north of its centre."""

    def __init__(self, lon: float, lat: float) -> None:
        self.centre = np.array([lon, lat], dtype=float)
        self.up = to_vectors(self.centre)
        east = np.array([-np.sin(np.radians(lon)), np.cos(np.radians(lon)), 0.0])
        flattened = 1 - WGS84.es * self.up[2] ** 2
        east_radius_m = WGS84.a / np.sqrt(flattened)
        north_radius_m = east_radius_m * (1 - WGS84.es) / flattened
        north = np.cross(self.up, east)
        self._forward = np.array([east * east_radius_m, north * north_radius_m, self.up])
        self._backward = np.array([east / east_radius_m, north / north_radius_m, self.up])

    def project(self, lonlat: Floats) -> Floats:
        """Plane coordinates of positions less than 90 degrees from the centre."""
        return self._flatten(to_vectors(lonlat))

    def unproject(self, xy: Floats) -> Floats:
        """The positions of plane coordinates."""
        return from_vectors(self._lift(xy))

    def adopt(self, xy: Floats, source: "Plane") -> Floats:
        """Coordinates of the plane `source`, in this plane."""
        return self._flatten(source._lift(xy))

    def project_shapes(self, shapes: Any, *, step_deg: float = EDGE_STEP_DEG) -> Any:
        """Shapes whose edges are straight in degrees, in this plane."""
        shapes = np.array(shapes, dtype=object)
        long = shapely.length(shapes) > step_deg
        shapes[long] = shapely.segmentize(shapes[long], step_deg)
        return shapely.transform(shapes, self.project)

    def adopt_shapes(self, shapes: Any, source: "Plane") -> Any:
        """Shapes of the plane `source`, in this plane."""
        return shapely.transform(shapes, lambda xy: self.adopt(xy, source))

    def cosine_to(self, lonlat: Floats) -> Floats:
        """The cosine of the angle from the centre. Lengths there stretch by at most 1 / cos²."""
        return np.einsum("...i,i", to_vectors(lonlat), self.up)

    def _lift(self, xy: Floats) -> Floats:
        east, north, up = self._backward
        return xy[..., :1] * east + xy[..., 1:] * north + up

    def _flatten(self, vectors: Floats) -> Floats:
        scaled = np.einsum("...j,ij->...i", vectors, self._forward)
        return scaled[..., :2] / scaled[..., 2:]
