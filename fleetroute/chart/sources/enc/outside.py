"""Layers that know where the cells end."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import shapely

from fleetroute.chart import tiles
from fleetroute.chart.geometry import polygons_in, single_parts
from fleetroute.chart.sources import coastline
from fleetroute.chart.sources.layer import Kind, Layer, ShapeLayer
from fleetroute.chart.traffic.parts import Parts
from fleetroute.common.arrays import Flags, Floats, Geometries

INLAND_MARGIN_DEG = 0.5  # keeps the coarse land well away from the water that cells may show


def outside(shapes: Geometries, area: shapely.Geometry) -> Geometries:
    """The single parts of valid shapes that lie outside the area."""
    shapely.prepare(area)
    shapes = shapes[~shapely.covers(area, shapes)]
    meeting = shapely.intersects(area, shapes)
    shapes[meeting] = shapely.difference(shapes[meeting], area)
    return single_parts(shapes)


class ChartedLayer(ShapeLayer):
    """Obstacles from cells, which say nothing of what lies outside their coverage."""

    def __init__(
        self,
        name: str,
        kind: Kind,
        shapes: Geometries,
        coverage: shapely.Geometry,
        cautions: Sequence[tuple[str, Geometries]],
        schemes: Parts,
    ) -> None:
        super().__init__(name, kind, shapes)
        self._cautions = cautions
        self.coverage = coverage
        self.schemes = schemes
        shapely.prepare(coverage)

    def unchecked(self, lonlat: Floats) -> Flags:
        covered: Flags = shapely.intersects_xy(self.coverage, lonlat[:, 0], lonlat[:, 1])
        return ~covered

    def cautions_at(self, lonlat: Floats) -> Iterator[tuple[str, Flags]]:
        for title, shapes in self._cautions:
            area = shapely.union_all(polygons_in(shapes))
            shapely.prepare(area)
            if (inside := shapely.intersects_xy(area, lonlat[:, 0], lonlat[:, 1])).any():
                yield title, inside


class SurroundingLand(Layer):
    """A coastline outside the cells' coverage, so that no route leaves them to cross land."""

    def __init__(self, coastline: Layer, coverage: shapely.Geometry) -> None:
        super().__init__(coastline.name, Kind.LAND)
        self.credit = coastline.credit
        self._coastline = coastline
        self._coverage_wkb: bytes = shapely.to_wkb(coverage)

    @property
    def _coverage(self) -> shapely.Geometry:
        """A copy for each use, as threads cannot share a prepared shape."""
        return shapely.from_wkb(self._coverage_wkb)

    @cached_property
    def occupied(self) -> Flags:
        return self._coastline.occupied

    @cached_property
    def inland(self) -> Geometries:
        near = shapely.buffer(self._coverage, INLAND_MARGIN_DEG, quad_segs=2)
        return polygons_in(outside(self._coastline.inland, near))

    def pieces(self, tile: int) -> Geometries:
        return outside(self._coastline.pieces(tile), self._coverage)

    def fingerprint(self, tile: int) -> bytes:
        touched = shapely.intersects(self._coverage, tiles.boxes(tile))
        return self._coastline.fingerprint(tile) + (self._coverage_wkb if touched else b"")


def land_around(coverage: shapely.Geometry) -> Layer:
    """The best built-in coastline that is installed, outside the coverage."""
    return SurroundingLand(coastline.best_installed(), coverage)
