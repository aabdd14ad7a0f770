"""A layer is one source of obstacles, served tile by tile in longitude and latitude."""

from collections.abc import Iterator, Sequence
from enum import Enum
from functools import cached_property

import numpy as np
import shapely

from fleetroute.chart import tiles
from fleetroute.chart.geometry import NO_SHAPES, pack
from fleetroute.chart.sources.coarse_land import find_inland
from fleetroute.common.arrays import Flags, Floats, Geometries
from fleetroute.common.geodesy import METRES_PER_DEGREE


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

    def fingerprint(self, tile: int) -> bytes:
        """Changes whenever the tile's pieces do, so that the cache never serves them stale."""
        return pack(self.pieces(tile))

    def unchecked(self, lonlat: Floats) -> Flags:
        """Which of these positions, with longitudes within ±180, the source has no data for."""
        return np.zeros(len(lonlat), dtype=bool)

    def cautions_at(self, lonlat: Floats) -> Iterator[tuple[str, Flags]]:
        """Each area that is open but not for every vessel, and which positions are in it."""
        return iter(())

    def names_near(self, shape: shapely.Geometry, reach_m: float) -> list[str]:
        """The names of the obstacles within reach of a point or a short line, in degrees."""
        for tile in self._tiles_near(shape, reach_m):
            if _is_near(self.pieces(tile), shape, reach_m, tile):
                return [self.name]
        return []

    def _tiles_near(self, shape: shapely.Geometry, reach_m: float) -> list[int]:
        numbers = tiles.tiles_near(shapely.bounds(shape), reach_m + 1.0)[1]
        return numbers[self.occupied[numbers]].tolist()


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

    def names_near(self, shape: shapely.Geometry, reach_m: float) -> list[str]:
        found = []
        for tile in self._tiles_near(shape, reach_m):
            around = shapely.box(*_padded_bounds(shape, reach_m, tile))
            found += [
                number
                for number in self._index.query(around).tolist()
                if _is_near(tiles.clip_to_tile(self.shapes[[number]], tile), shape, reach_m, tile)
            ]
        return list(dict.fromkeys(self.name_of(number) for number in sorted(found)))


def _padded_bounds(shape: shapely.Geometry, reach_m: float, tile: int) -> Floats:
    """A box that holds all within reach of the shape, on the tile's side of the antimeridian."""
    bounds = shapely.bounds(shape)
    bounds[::2] += 360.0 * np.round((tiles.centres(tile)[0] - bounds[0]) / 360.0)
    pad_lat = (reach_m + 1.0) / METRES_PER_DEGREE
    pad_lon = pad_lat / np.cos(np.radians(min(np.abs(bounds[1::2]).max() + pad_lat, 90.0)))
    return bounds + np.array([-pad_lon, -pad_lat, pad_lon, pad_lat])


def _is_near(pieces: Geometries, shape: shapely.Geometry, reach_m: float, tile: int) -> bool:
    plane = tiles.plane_of(tile)
    away_m = shapely.distance(plane.project_shapes(pieces), shapely.transform(shape, plane.project))
    return bool((away_m <= reach_m).any())
