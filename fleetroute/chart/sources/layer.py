"""A layer is one source of obstacles, served tile by tile in longitude and latitude."""

from collections.abc import Iterator, Sequence
from enum import Enum
from functools import cached_property

import numpy as np
import shapely

from fleetroute.chart import tiles
from fleetroute.chart.geometry import NO_SHAPES, all_round, measurable, pack
from fleetroute.chart.sources.coarse_land import find_inland
from fleetroute.common.arrays import Flags, Floats, Geometries
from fleetroute.common.geodesy import METRES_PER_DEGREE

SLACK_M = 20.0  # for how differently a short line runs in degrees and in a plane


class Kind(Enum):
    """What an obstacle is. A position may be moved off any but a closure."""

    LAND = "land"
    SHALLOW = "shallow"
    DANGER = "danger"
    CLOSURE = "closure"


class Layer:
    """A source of obstacles. This base class has none."""

    credit = ""  # for data that the user did not bring

    def __init__(self, name: str, kind: Kind) -> None:
        self.name = name
        self.kind = kind

    @cached_property
    def occupied(self) -> Flags:
        """For each tile, whether it may hold anything."""
        return np.zeros(tiles.TILE_COUNT, dtype=bool)

    @cached_property
    def inland(self) -> Geometries:
        """Coarse polygons well inside the obstacles. They only speed up the search."""
        return NO_SHAPES

    def pieces(self, tile: int) -> Geometries:
        """The valid single polygons, lines and points in a tile. Threads call this at once."""
        return NO_SHAPES

    def at_depth(self, depth_m: float | None) -> "Layer":
        """The same source, for a vessel that needs another depth."""
        return self

    def fingerprint(self, tile: int) -> bytes:
        """Changes whenever the tile's pieces do, so that the cache never serves them stale."""
        return pack(self.pieces(tile))

    def unchecked(self, lonlat: Floats) -> Flags:
        """Which of these positions, with longitudes within ±180, the source has no data for."""
        return np.zeros(len(lonlat), dtype=bool)

    def cautions_at(self, lonlat: Floats) -> Iterator[tuple[str, Flags]]:
        """Each area that is open but not for every vessel, and which positions are in it."""
        return iter(())


class ShapeLayer(Layer):
    """Obstacles held in memory: valid single parts with longitudes within ±180."""

    def __init__(
        self, name: str, kind: Kind, shapes: Geometries, *, names: Sequence[str] | None = None
    ) -> None:
        super().__init__(name, kind)
        self.shapes = shapes
        self._names = names
        self._index = shapely.STRtree(shapes)

    def name_of(self, number: int) -> str:
        """The name of one of the shapes."""
        return self.name if self._names is None else self._names[number]

    @cached_property
    def occupied(self) -> Flags:
        occupied = np.zeros(tiles.TILE_COUNT, dtype=bool)
        occupied[tiles.tiles_near(shapely.bounds(self.shapes), 0.0)[1]] = True
        return occupied

    @cached_property
    def inland(self) -> Geometries:
        return find_inland(self.shapes)

    def pieces(self, tile: int) -> Geometries:
        # Rounding may count a point to the tile that it lies a hair outside of.
        near = np.sort(self._index.query(shapely.buffer(tiles.boxes(tile), tiles.OVERLAP_DEG)))
        return tiles.clip_to_tile(self.shapes[near], tile)

    def shapes_near(self, line: shapely.Geometry, reach_m: float) -> list[int]:
        """The numbers of all the shapes within reach of a short line, and perhaps more."""
        return numbers_near(self._index, np.array([line]), reach_m)

    def only(self, numbers: Sequence[int]) -> "ShapeLayer":
        return ShapeLayer(self.name, self.kind, self.shapes[list(numbers)])


def numbers_near(tree: shapely.STRtree, lines: Geometries, reach_m: float) -> list[int]:
    """All the shapes within reach of any of these short lines, and perhaps more."""
    lines = measurable(lines)
    reach_deg = (1.02 * reach_m + SLACK_M) / METRES_PER_DEGREE
    highest_deg = np.minimum(np.abs(shapely.bounds(lines)[:, 1::2]).max(axis=1) + reach_deg, 90.0)
    reach_lon = np.minimum(reach_deg / np.cos(np.radians(highest_deg)), 360.0)
    return np.unique(tree.query(all_round(lines), "dwithin", np.tile(reach_lon, 3))[1]).tolist()
