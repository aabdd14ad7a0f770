"""The world as tiles of one degree, numbered row by row from the south-west.

Tiles do not depend on the job, so the work done on one serves every later job on that coast.
"""

from collections.abc import Iterator

import numpy as np
import shapely

from fleetroute.chart.geometry import clipped, repaired
from fleetroute.chart.plane import Plane
from fleetroute.common.arrays import Floats, Geometries, Ints
from fleetroute.common.geodesy import METRES_PER_DEGREE

COLUMNS, ROWS = 360, 180
TILE_COUNT = COLUMNS * ROWS
TILE_RADIUS_M = 80_000.0
# Cuts fall this far outside a tile: an odd amount, so that no vertex lies exactly on one.
OVERLAP_DEG = 3.1830988e-9


def south_west(tiles: Ints | int) -> Floats:
    row, column = np.divmod(tiles, COLUMNS)
    return np.stack([column - 180.0, row - 90.0], axis=-1)


def centres(tiles: Ints | int) -> Floats:
    return south_west(tiles) + 0.5


def plane_of(tile: int) -> Plane:
    """The plane in which the tile's lengths are true."""
    return Plane(*centres(tile))


def boxes(tiles: Ints | int) -> Geometries:
    west, south = south_west(tiles).T
    return shapely.box(west, south, west + 1, south + 1)


def tiles_near(bounds: Floats, reach_m: float) -> tuple[Ints, Ints]:
    """Pairs of a box's index and a tile within reach of it. Longitudes may run past ±180."""
    west, south, east, north = np.reshape(bounds, (-1, 4)).T
    reach_deg = reach_m / METRES_PER_DEGREE
    south, north = np.maximum(south - reach_deg, -90.0), np.minimum(north + reach_deg, 90.0)
    narrowest = np.cos(np.radians(np.maximum(-south, north)))
    reach_lon = np.minimum(reach_deg / narrowest, 180.0)
    first_column, first_row = np.floor(west - reach_lon + 180), np.floor(south + 90)
    columns = np.minimum(np.floor(east + reach_lon + 180) - first_column + 1, COLUMNS).astype(int)
    first_row = np.minimum(first_row, ROWS - 1)
    rows = (np.minimum(np.floor(north + 90), ROWS - 1) - first_row + 1).astype(int)
    counts = columns * rows
    box = np.repeat(np.arange(len(counts)), counts)
    row, column = np.divmod(np.arange(len(box)) - (np.cumsum(counts) - counts)[box], columns[box])
    tile = (first_row[box] + row) * COLUMNS + (first_column[box] + column) % COLUMNS
    return box, tile.astype(int)


def tiles_around(lonlat: Floats, reach_m: float) -> Ints:
    """The tiles within reach of any of the positions."""
    return np.unique(tiles_near(np.tile(lonlat, 2), reach_m)[1])


def clip_to_tile(shapes: Geometries, tile: int) -> Geometries:
    """The valid parts of `shapes` in one tile."""
    west, south = south_west(tile)
    return repaired(_clip(shapes, (west, south, west + 1, south + 1), OVERLAP_DEG))


def cut_into_tiles(
    shapes: Geometries, area: tuple[int, int, int, int] = (-180, -90, 180, 90), depth: int = 0
) -> Iterator[tuple[int, Geometries]]:
    """Each tile that holds anything, with its parts. Halving keeps continents cheap to cut."""
    west, south, east, north = area
    # Each cut lies a little inside the one before it, and so misses the vertices which that made.
    shapes = _clip(shapes, area, OVERLAP_DEG * (20 - depth))
    if not len(shapes):
        return
    if east - west == north - south == 1:
        yield (south + 90) * COLUMNS + west + 180, shapes
        return
    if east - west >= north - south:
        middle = (west + east) // 2
        halves = (west, south, middle, north), (middle, south, east, north)
    else:
        middle = (south + north) // 2
        halves = (west, south, east, middle), (west, middle, east, north)
    for half in halves:
        yield from cut_into_tiles(shapes, half, depth + 1)


def _clip(shapes: Geometries, area: tuple[float, ...], overlap_deg: float) -> Geometries:
    return clipped(shapes, np.add(area, overlap_deg * np.array([-1, -1, 1, 1])).tolist())
