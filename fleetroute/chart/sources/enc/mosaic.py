"""Cells as layers that know where the cells end. Where they overlap, the larger scale wins."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np
import shapely

from fleetroute.chart import tiles
from fleetroute.chart.geometry import joined, polygons_in, single_parts
from fleetroute.chart.sources import coastline
from fleetroute.chart.sources.enc import rules, schemes
from fleetroute.chart.sources.enc.cell import Cell, read_cell
from fleetroute.chart.sources.enc.updates import REMEDY, find_cells
from fleetroute.chart.sources.layer import Kind, Layer, ShapeLayer
from fleetroute.chart.sources.vector_file import to_obstacles
from fleetroute.chart.traffic.parts import Parts
from fleetroute.common.arrays import Flags, Floats, Geometries
from fleetroute.common.messages import quoted
from fleetroute.errors import InputError

WGS84 = 4326
MOST_NAMES = 5  # of one kind of area, in one warning
INLAND_MARGIN_DEG = 0.5  # keeps the coarse land well away from the water that cells may show


def open_enc(
    path: Path, *, as_land: bool, min_depth_m: float | None
) -> tuple[list[Layer], list[str]]:
    """The layers of a cell or a folder of cells, and warnings.

    Land and prohibited areas always count; shallows do if there is a `min_depth_m`.
    `as_land` says that the chart has no other land, so a built-in coastline surrounds the cells.
    """
    wanted = rules.LAND_CLASSES | schemes.SCHEME_CLASSES
    if min_depth_m is not None:
        wanted |= rules.DEPTH_CLASSES
    mosaic = Mosaic([read_cell(files, wanted) for files in find_cells(path)])
    layers = mosaic.layers(path.name, min_depth_m)
    if as_land:
        layers.append(SurroundingLand(coastline.best_installed(), mosaic.coverage))
    return layers, mosaic.warnings


class Mosaic:
    """Cells, each of which counts only where none of a larger scale has coverage."""

    def __init__(self, cells: list[Cell]) -> None:
        self.warnings: list[str] = []
        areas = np.array([self._coverage_of(cell) for cell in cells])
        scales = np.array([cell.scale for cell in cells])
        self.coverage = shapely.union_all(areas)
        self._cells_and_hidden_areas = [
            (cell, shapely.union_all(areas[(scales < cell.scale) & shapely.intersects(own, areas)]))
            for cell, own in zip(cells, areas, strict=True)
        ]

    def layers(self, name: str, min_depth_m: float | None) -> list[Layer]:
        land, cautions, parts = [], [], []
        closures: list[Layer] = []
        for cell, hidden in self._cells_and_hidden_areas:
            land.append(self._shown(rules.land(cell), cell, hidden))
            open_areas = []
            for area in rules.restricted_areas(cell):
                if not len(shapes := self._shown(np.array([area.shape]), cell, hidden)):
                    continue
                if area.is_closed:
                    title = f"{area.name or area.noun} (entry prohibited, {cell.path.stem})"
                    closures.append(ShapeLayer(title, Kind.CLOSURE, shapes))
                else:
                    title = f"{area.noun} {quoted(area.name)}" if area.name else area.noun
                    cautions.append((f"{title} of {cell.path.stem}", shapes))
                    open_areas.append(area)
            parts.append(schemes.parts_outside(schemes.cell_parts(cell), hidden))
            self.warnings += [*_cell_warnings(cell, open_areas), *schemes.change_warnings(cell)]
        charted = self.coverage, cautions, schemes.assembled(parts)
        if min_depth_m is None:
            return [ChartedLayer(name, Kind.LAND, joined(land), *charted), *closures]
        shallows = self._shallows(min_depth_m)
        return [
            ShapeLayer(name, Kind.LAND, joined(land)),
            ChartedLayer(name, Kind.SHALLOW, shallows, *charted, shallows_at=self._shallows),
            *closures,
        ]

    def _shallows(self, depth_m: float) -> Geometries:
        shown = [
            self._shown(rules.shallows(cell, depth_m), cell, hidden)
            for cell, hidden in self._cells_and_hidden_areas
        ]
        return _dissolved(joined(shown))

    def _coverage_of(self, cell: Cell) -> shapely.Geometry:
        if not len(areas := self._valid(rules.coverage(cell), cell)):
            raise InputError(f"{cell.path}: does not say what area it covers (M_COVR). {REMEDY}")
        return shapely.union_all(areas)

    def _valid(self, shapes: Geometries, cell: Cell) -> Geometries:
        shapes, warnings = to_obstacles(shapes, WGS84, str(cell.path))
        self.warnings += warnings
        return shapes

    def _shown(self, shapes: Geometries, cell: Cell, hidden: shapely.Geometry) -> Geometries:
        return outside(self._valid(shapes, cell), hidden)


def _cell_warnings(cell: Cell, open_areas: list[rules.RestrictedArea]) -> list[str]:
    warnings = []
    names: dict[str, set[str]] = defaultdict(set)
    for area in open_areas:
        names[area.noun].update([area.name] if area.name else [])
    if names:
        listed = "; ".join(_with_names(noun, sorted(names[noun])) for noun in sorted(names))
        warnings.append(
            f"{cell.path.stem}: routes may cross areas where entry is restricted or advised "
            f"against, but not prohibited ({listed}). "
            "Add those that apply to your vessels to chart.avoid."
        )
    if cell.has_unknown_classes:
        warnings.append(
            f"{cell.path.stem}: has objects of classes that are not in the S-57 catalogue. "
            "They do not count, so look for them on the chart."
        )
    return warnings


def _with_names(noun: str, names: list[str]) -> str:
    more = f" and {len(names) - MOST_NAMES} more" if len(names) > MOST_NAMES else ""
    return f"{noun}: {', '.join(names[:MOST_NAMES])}{more}" if names else noun


def _dissolved(shapes: Geometries) -> Geometries:
    """Depth bands as whole shoals, less the soundings inside them: far less to grow and draw."""
    is_area = shapely.get_dimensions(shapes) == 2
    shoals = shapely.union_all(shapes[is_area])
    return joined([polygons_in(shoals), outside(shapes[~is_area], shoals)])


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
        *,
        shallows_at: Callable[[float], Geometries] | None = None,
    ) -> None:
        super().__init__(name, kind, shapes)
        self._cautions = cautions
        self.coverage = coverage
        self.schemes = schemes
        self._shallows_at = shallows_at
        shapely.prepare(coverage)

    def at_depth(self, depth_m: float | None) -> Layer:
        if not (shallows_at := self._shallows_at):
            return self
        assert depth_m is not None
        charted = self.coverage, self._cautions, self.schemes
        return ChartedLayer(
            self.name, self.kind, shallows_at(depth_m), *charted, shallows_at=shallows_at
        )

    def unchecked(self, lonlat: Floats) -> Flags:
        return ~shapely.intersects_xy(self.coverage, lonlat)

    def cautions_at(self, lonlat: Floats) -> Iterator[tuple[str, Flags]]:
        for title, shapes in self._cautions:
            area = shapely.union_all(polygons_in(shapes))
            shapely.prepare(area)
            if (inside := shapely.intersects_xy(area, lonlat)).any():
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
