"""Awkward coasts, drawn in metres round an origin and served as charts."""

from dataclasses import replace

import numpy as np
import pyproj
import pytest
import shapely
from shapely import box

from fleetroute.chart.chart import Chart
from fleetroute.chart.sources.layer import Kind, ShapeLayer
from fleetroute.chart.sources.seamarks.layers import Seamarks, mapped_fairways
from fleetroute.chart.sources.seamarks.marks import Marks, SeamarkFile
from fleetroute.chart.sources.seamarks.tags import Meaning
from fleetroute.chart.sources.vector_file import to_obstacles
from fleetroute.chart.traffic.parts import Parts
from fleetroute.chart.traffic.traffic import Traffic
from fleetroute.network.build import build_network

ISLAND = [box(-2000, -2000, 2000, 2000)]
TOUCHING_AT_A_CORNER = [box(-3000, 0, 0, 3000), box(0, -3000, 3000, 0)]
TOUCHING_ALONG_A_SIDE = [box(-500, 0, 500, 4000), box(-500, -4000, 500, 0)]
WALL_WITH_A_GAP = [box(-200, 100, 200, 8000), box(-200, -8000, 200, -100)]
RING = box(-6000, -6000, 6000, 6000) - box(-4000, -4000, 4000, 4000)
LAGOON_WITH_A_NARROWS = [RING - box(3000, -75, 7000, 75)]
# The pond at (0, 0) is nearer to (300, 0) than the sea is.
POND = [box(-9000, -9000, 1000, 9000) - box(-150, -150, 150, 150)]
CREEK = [
    box(-20000, -9000, 0, 9000)
    - shapely.LineString([(100, 0), (-4000, 0), (-4000, 3000), (-12000, 3000)]).buffer(
        60, cap_style="flat", join_style="mitre"
    )
]


class Coast:
    """Shapes in an azimuthal equidistant plane, which is none of the product's own."""

    def __init__(self, shapes, origin=(5.0, 60.0), clearance_m=200.0, max_snap_m=2000.0, **chart):
        self.crs = pyproj.CRS(proj="aeqd", lon_0=origin[0], lat_0=origin[1], ellps="WGS84")
        self.proj = pyproj.Proj(self.crs)
        self.land = shapely.union_all(shapely.make_valid(shapes))
        self.chart = Chart((self.layer(shapes, Kind.LAND),), clearance_m, max_snap_m, **chart)

    def layer(self, shapes, kind, name="test"):
        return ShapeLayer(name, kind, to_obstacles(np.array(shapes), self.crs, name)[0])

    def with_seamarks(self, *marks):
        """Each mark is a shape in metres, a MarkType and perhaps a name."""
        parts = [
            (part, Meaning(type, "".join(name), np.nan, False))
            for shape, type, *name in marks
            for part in to_obstacles(np.array([shape]), self.crs, "test")[0]
        ]
        table = Marks.of(*zip(*parts, strict=True))
        seamarks = Seamarks([SeamarkFile("test", table, None, np.empty((0, 4)), ())])
        self.chart = replace(
            self.chart,
            layers=(*self.chart.layers, *seamarks.layers),
            fairways=tuple(mapped_fairways(table)),
            seamarks=seamarks,
            traffic=Traffic(Parts.of_marks(table)),
        )
        return self

    def lonlat(self, xy):
        return np.array([self.proj(x, y, inverse=True) for x, y in xy])

    def xy(self, lonlat):
        return np.array([self.proj(lon, lat) for lon, lat in lonlat])

    def network(self, *xy, starts=1):
        return build_network(self.chart, self.lonlat(xy), is_start=np.arange(len(xy)) < starts)

    def leg(self, origin, destination):
        return self.network(origin, destination).legs([(0, 1)])[0]

    def line(self, leg):
        return shapely.LineString(self.xy(leg.line))

    def snapped_xy(self, position):
        return self.xy([(position.lon, position.lat)])[0]

    def assert_safe(self, leg):
        line = self.line(leg)
        excused = shapely.union_all([self.line(a).buffer(1) for a in leg.approaches])
        assert not line.intersects(self.land)
        assert not (line - excused).dwithin(self.land, self.chart.clearance_m)
        for approach in leg.approaches:
            true_m = self.line(approach).distance(self.land)
            assert approach.least_clearance_m == pytest.approx(true_m, abs=0.2)
