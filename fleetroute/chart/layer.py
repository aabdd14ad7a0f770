"""A layer is one source of obstacles, served tile by tile in longitude and latitude."""

from enum import Enum
from functools import cached_property

import numpy as np
import shapely

from fleetroute.arrays import Flags, Floats, Geometries
from fleetroute.chart import tiles
from fleetroute.chart.inland import find_inland
from fleetroute.chart.shapes import NO_SHAPES, pack


class Kind(Enum):
    """What an obstacle is. A position may be moved off land or a shallow, but not a closure."""

    LAND = "land"
    SHALLOW = "shallow"
    CLOSURE = "closure"


class Layer:
    """A source of obstacles. This base class has none."""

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

    def fingerprint(self, tile: int) -> bytes:
        """Changes whenever the tile's pieces do, so that the cache never serves them stale."""
        return pack(self.pieces(tile))

    def unchecked(self, lonlat: Floats) -> Flags:
        """Which of these positions, with longitudes within ±180, the source has no data for."""
        return np.zeros(len(lonlat), dtype=bool)


class ShapeLayer(Layer):
    """Obstacles held in memory: valid single parts with longitudes within ±180."""

    def __init__(self, name: str, kind: Kind, shapes: Geometries) -> None:
        super().__init__(name, kind)
        self.shapes = shapes
        self._index = shapely.STRtree(shapes)

    @cached_property
    def occupied(self) -> Flags:
        occupied = np.zeros(tiles.TILE_COUNT, dtype=bool)
        occupied[tiles.tiles_near(shapely.bounds(self.shapes), 0.0)[1]] = True
        return occupied

    @cached_property
    def inland(self) -> Geometries:
        return find_inland(self.shapes)

    def pieces(self, tile: int) -> Geometries:
        near = np.sort(self._index.query(tiles.boxes(tile)))
        return tiles.clip_to_tile(self.shapes[near], tile)
