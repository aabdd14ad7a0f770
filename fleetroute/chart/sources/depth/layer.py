"""Shallows from a grid of depths, read one window at a time."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from importlib.util import find_spec
from itertools import product
from pathlib import Path

import numpy as np
import pyproj
import shapely

from fleetroute.chart import tiles
from fleetroute.chart.geometry import NO_SHAPES, joined, polygons_in
from fleetroute.chart.sources import coastline
from fleetroute.chart.sources.depth.grid import Grid, Window
from fleetroute.chart.sources.depth.metadata import depth_per_value_m
from fleetroute.chart.sources.layer import Kind, Layer
from fleetroute.chart.sources.vector_file import to_obstacles, wrong_crs
from fleetroute.common.arrays import Flags, Floats, Geometries
from fleetroute.common.geodesy import wrap_degrees
from fleetroute.errors import InputError
from fleetroute.read.values.crs import wgs84_transformer

NETCDF_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
DEEPEST_SEA_M = 11_500.0  # a value beyond it is a fill value that the file did not declare
ROUNDING = 1e-6  # a stored 5.1 is a hair less than 5.1, and is not shallower for that
BOUNDS_MARGIN_M = 100.0
LOOKUP_SIDE = 512
TILES_KEPT = 128
NEARLY_ALL = 0.9
FEWEST_AT_SEA = 20  # fewer samples may just be where the grid and the coastline differ
WINDOWS_A_SIDE = 5
SAMPLED_WINDOW_SIDE = 128
SAMPLES_A_SIDE = 8  # of a window


class DepthGridLayer(Layer):
    """Every cell with less water than `min_depth_m`, whole. Dry land is such a cell too."""

    def __init__(self, name: str, grid: Grid, *, depth_per_value_m: float, min_depth_m: float):
        super().__init__(name, Kind.SHALLOW)
        self._grid = grid
        self._depth_per_value_m = depth_per_value_m
        self._min_depth_m = min_depth_m
        self._shallows = lru_cache(TILES_KEPT)(self._read_shallows)

    @cached_property
    def occupied(self) -> Flags:
        occupied = np.zeros(tiles.TILE_COUNT, dtype=bool)
        occupied[tiles.tiles_near(self._grid.bounds(), BOUNDS_MARGIN_M)[1]] = True
        return occupied

    def pieces(self, tile: int) -> Geometries:
        return self._shallows(tile).copy() if self.occupied[tile] else NO_SHAPES

    def at_depth(self, depth_m: float | None) -> Layer:
        assert depth_m is not None
        return DepthGridLayer(
            self.name, self._grid, depth_per_value_m=self._depth_per_value_m, min_depth_m=depth_m
        )

    def unchecked(self, lonlat: Floats) -> Flags:
        """For each position, whether it lies outside the grid or on a missing cell."""
        cells = self._grid.cells_at(lonlat)
        unchecked = np.ones(len(cells), dtype=bool)
        within = np.flatnonzero(cells[:, 0] >= 0)
        blocks, block_of = np.unique(cells[within] // LOOKUP_SIDE, axis=0, return_inverse=True)
        for block in range(len(blocks)):
            members = within[block_of.ravel() == block]
            first, end = cells[members].min(axis=0), cells[members].max(axis=0) + 1
            depths_m = self.depths_m((slice(first[0], end[0]), slice(first[1], end[1])))
            unchecked[members] = np.isnan(depths_m[tuple((cells[members] - first).T)])
        return unchecked

    def depths_m(self, window: Window) -> Floats:
        with np.errstate(over="ignore"):
            depths_m = self._grid.read(window) * self._depth_per_value_m
        return np.where(np.abs(depths_m) < DEEPEST_SEA_M, depths_m, np.nan)

    def _read_shallows(self, tile: int) -> Geometries:
        found = [self._shallows_in(window) for window in self._grid.windows(tile)]
        return polygons_in(tiles.clip_to_tile(joined(found), tile))

    def _shallows_in(self, window: Window) -> Geometries:
        outlines = _outlines(self.depths_m(window) < self._min_depth_m * (1 - ROUNDING))
        origin = window[1].start, window[0].start
        placed = shapely.transform(outlines, lambda at: self._grid.corners_in_crs(at + origin))
        return to_obstacles(placed, self._grid.crs, self.name)[0]


def open_depth_grid(
    path: Path, *, min_depth_m: float, positive: str | None
) -> tuple[Layer, list[str]]:
    """The shallows of a NetCDF or GeoTIFF grid, and warnings. `positive` is 'up' or 'down'."""
    grid = _open_grid(path)
    _check_on_earth(path, grid)
    factor, warnings = depth_per_value_m(path, grid.labels, grid.vertical, positive)
    layer = DepthGridLayer(path.name, grid, depth_per_value_m=factor, min_depth_m=min_depth_m)
    if _sea_is_dry(grid, layer.depths_m):
        read_as, other = ("up", "down") if factor < 0 else ("down", "up")
        warnings.append(
            f"{path}: read as positive {read_as}, nearly all of its sea is dry. If the sign is "
            f"wrong, set chart.depth_positive to '{other}'. If not, check its vertical datum."
        )
    return layer, warnings


def _open_grid(path: Path) -> Grid:
    try:
        with path.open("rb") as file:
            signature = file.read(4)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Check the path in the area file."
        ) from error
    if signature not in NETCDF_SIGNATURES + TIFF_SIGNATURES:
        raise InputError(f"{path}: is not a NetCDF or GeoTIFF file. Save the grid as one of them.")
    if not (find_spec("rasterio") and find_spec("netCDF4")):
        raise InputError(
            f"{path}: depth grids need the extra fleetroute[depth]. "
            'In the folder that you installed from, run: pip install ".[depth]"'
        )
    if signature in TIFF_SIGNATURES:
        from fleetroute.chart.sources.depth.geotiff import open_geotiff

        return open_geotiff(path)
    from fleetroute.chart.sources.depth.netcdf import open_netcdf

    return open_netcdf(path)


def _check_on_earth(path: Path, grid: Grid) -> None:
    """The grid's middle cell must be found again from its own longitude and latitude."""
    middle = np.array([[len(grid.x_edges), len(grid.y_edges)]]) // 2 - 0.5
    try:
        to_degrees = wgs84_transformer(grid.crs)
        lonlat = np.column_stack(to_degrees.transform(*grid.corners_in_crs(middle).T))
        on_earth = (np.abs(lonlat) < (540.0, 90.0)).all() and grid.cells_at(lonlat).min() >= 0
    except pyproj.exceptions.ProjError:
        on_earth = False
    if not on_earth:
        raise wrong_crs(str(path), grid.crs)


def _outlines(cells: Flags) -> Geometries:
    """Polygons, in columns and rows, round the marked cells that share a side."""
    row, column = np.nonzero(np.diff(cells, axis=1, prepend=False, append=False))
    runs = shapely.box(column[::2], row[::2], column[1::2], row[::2] + 1)
    return shapely.simplify(polygons_in(shapely.union_all(runs)), 0.0)


def _sea_is_dry(grid: Grid, depths_m: Callable[[Window], Floats]) -> bool:
    """As it is with the wrong sign or a far-off datum.

    Judged by a sample of cells, so that a world grid is not read whole.
    """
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
    side = min(SAMPLED_WINDOW_SIDE, -(-count // WINDOWS_A_SIDE))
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
