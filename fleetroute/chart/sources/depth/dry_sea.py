"""Notices a grid whose sea comes out dry, as it does with the wrong sign or a far-off datum."""

from collections.abc import Callable
from itertools import product

import numpy as np
import pyproj
import shapely

from fleetroute.chart import tiles
from fleetroute.chart.sources import coastline
from fleetroute.chart.sources.depth.grid import Grid, Window
from fleetroute.common.arrays import Flags, Floats
from fleetroute.common.geodesy import wrap_degrees

NEARLY_ALL = 0.9
FEWEST_AT_SEA = 20  # fewer samples may just be where the grid and the coastline differ
WINDOWS_A_SIDE = 5
WINDOW_SIDE = 128
SAMPLES_A_SIDE = 8  # of a window


def sea_is_dry(grid: Grid, depths_m: Callable[[Window], Floats]) -> bool:
    """Judged by a sample of cells, so that a world grid is not read whole."""
    column_row, sampled_m = _sample(grid, depths_m)
    dry = sampled_m <= 0
    if len(dry) and dry.mean() >= NEARLY_ALL:
        return True
    if dry.sum() < NEARLY_ALL * FEWEST_AT_SEA:
        return False
    to_degrees = pyproj.Transformer.from_crs(grid.crs, 4326, always_xy=True)
    lonlat = np.column_stack(to_degrees.transform(*grid.corners_in_crs(column_row + 0.5).T))
    on_earth = np.isfinite(lonlat).all(axis=1)
    dry = dry[on_earth][_at_sea(lonlat[on_earth])]
    return len(dry) >= FEWEST_AT_SEA and bool(dry.mean() >= NEARLY_ALL)


def _sample(grid: Grid, depths_m: Callable[[Window], Floats]) -> tuple[Floats, Floats]:
    """The column and row of cells that have a value, all over the grid, and their depths."""
    found = []
    for rows, columns in product(_spans(len(grid.y_edges) - 1), _spans(len(grid.x_edges) - 1)):
        values = depths_m((rows, columns))
        steps = (slice(0, side, -(-side // SAMPLES_A_SIDE)) for side in values.shape)
        row, column = np.mgrid[tuple(steps)].reshape(2, -1)
        found.append(np.c_[column + columns.start, row + rows.start, values[row, column]])
    samples = np.vstack(found)
    samples = samples[~np.isnan(samples[:, 2])]
    return samples[:, :2], samples[:, 2]


def _spans(count: int) -> list[slice]:
    side = min(WINDOW_SIDE, -(-count // WINDOWS_A_SIDE))
    starts = np.unique(np.linspace(0, count - side, WINDOWS_A_SIDE).astype(int))
    return [slice(start, start + side) for start in starts.tolist()]


def _at_sea(lonlat: Floats) -> Flags:
    world = coastline.best_installed()
    lonlat = np.column_stack([wrap_degrees(lonlat[:, 0]), lonlat[:, 1]])
    points = shapely.STRtree(shapely.points(lonlat))
    at_sea = np.ones(len(lonlat), dtype=bool)
    for tile in tiles.tiles_around(lonlat, 0.0).tolist():
        at_sea[points.query(world.pieces(tile), predicate="intersects")[1]] = False
    return at_sea
