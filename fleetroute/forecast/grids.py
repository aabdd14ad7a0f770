"""Where the nodes of a forecast lie, and where a position falls among them."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import pyproj

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.geodesy import distance_m, to_vectors
from fleetroute.errors import InputError
from fleetroute.limits import MAX_FORECAST_NODES

EDGE_CELLS = 0.02  # a position this far past the last node is on it, as rounding may put it there
SPARE_CELLS = 3  # round a window, to interpolate and to fill the coast from
SEEDS_A_SIDE = 16
NEWTON_STEPS = 20


class Box(NamedTuple):
    """In degrees. East may lie past 180."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, lonlat: Floats) -> Self:
        """The narrowest box, whichever side of the antimeridian that is."""
        lons = np.unique((lonlat[:, 0] + 180.0) % 360.0 - 180.0)
        gaps = np.diff(lons, prepend=lons[-1] - 360.0)
        west = lons[gaps.argmax()]
        return cls(west, lonlat[:, 1].min(), west + 360.0 - gaps.max(), lonlat[:, 1].max())

    def widened(self, lon: float, lat: float) -> "Box":
        return Box(self.west - lon, self.south - lat, self.east + lon, self.north + lat)


class NodeWindow(NamedTuple):
    rows: slice
    columns: Ints  # these may run over the seam of a world grid


@dataclass(frozen=True, eq=False)
class RegularGrid:
    """Rows of one latitude and columns of one longitude. Each axis rises or falls throughout."""

    lons: Floats
    lats: Floats

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.lats), len(self.lons)

    @property
    def box(self) -> Box:
        return Box(self.lons.min(), self.lats.min(), self.lons.max(), self.lats.max())

    def at(self, row: Ints, column: Ints) -> Floats:
        return np.stack([self.lons[column], self.lats[row]], axis=-1)

    def part(self, box: Box) -> tuple[NodeWindow, "RegularGrid"] | None:
        """The nodes in and just round the box, if there are any."""
        columns = np.argsort(self.lons)
        lons = self.lons[columns]
        step = np.diff(lons).max()
        turns = np.arange(np.ceil((box.west - lons[-1]) / 360), (box.east - lons[0]) // 360 + 1)
        if lons[0] + 360.0 - lons[-1] < 1.5 * step:  # it goes round the world
            columns = columns[lons < lons[0] + 360.0 - EDGE_CELLS * step]
            shifts = 360.0 * ((box.west - lons[0]) // 360 + np.arange(-1, 4))
            lons = (shifts[:, None] + self.lons[columns]).ravel()
            columns = np.tile(columns, len(shifts))
            turns = np.zeros(1)
        if not len(turns):
            return None
        across = _span(lons, box.west - 360.0 * turns[-1], box.east - 360.0 * turns[0])
        rows = _span(self.lats, box.south, box.north)
        if across is None or rows is None:
            return None
        return NodeWindow(rows, columns[across]), RegularGrid(lons[across], self.lats[rows])

    def locate(self, lonlat: Floats) -> tuple[Floats, Floats]:
        """Fractional rows and columns, with NaN outside."""
        west = self.lons.min() - EDGE_CELLS * np.abs(np.diff(self.lons)).max()
        lons = west + (lonlat[:, 0] - west) % 360.0
        return _fraction(self.lats, lonlat[:, 1]), _fraction(self.lons, lons)

    def x_axis_rad(self) -> Floats:
        return np.zeros(self.shape)


@dataclass(frozen=True, eq=False)
class CurvedGrid:
    """A projected, rotated or curvilinear grid, known by the position of each node."""

    lonlat: Floats  # rows, columns, 2

    @property
    def shape(self) -> tuple[int, int]:
        return self.lonlat.shape[0], self.lonlat.shape[1]

    @property
    def box(self) -> Box:
        return Box.around(self.lonlat.reshape(-1, 2))

    def at(self, row: Ints, column: Ints) -> Floats:
        return self.lonlat[row, column]

    def part(self, box: Box) -> tuple[NodeWindow, "CurvedGrid"] | None:
        """The nodes in and just round the box, if there are any."""
        lon, lat = self.lonlat[..., 0], self.lonlat[..., 1]
        inside = ((lon - box.west) % 360.0 <= box.east - box.west) & (lat >= box.south)
        inside &= lat <= box.north
        if not inside.any():
            return None
        rows, across = (_spared(np.flatnonzero(inside.any(axis=axis))) for axis in (1, 0))
        columns = np.arange(self.shape[1])[across]
        if len(columns) == self.shape[1] and self._has_seam(rows.start):
            columns = np.r_[columns, 0]
        return NodeWindow(rows, columns), CurvedGrid(self.lonlat[rows, columns])

    def locate(self, lonlat: Floats) -> tuple[Floats, Floats]:
        """Fractional rows and columns, with NaN outside: Newton's method from a near node."""
        nodes, targets = to_vectors(self.lonlat), to_vectors(lonlat)
        last = np.array(self.shape) - 1
        spread = (np.linspace(0, end, SEEDS_A_SIDE).astype(int) for end in last)
        seeds = np.stack(np.meshgrid(*spread), axis=-1).reshape(-1, 2)
        seed_vectors = nodes[tuple(seeds.T)].T
        blocks = np.array_split(targets, len(targets) // 4096 + 1)
        at = seeds[np.concatenate([(b @ seed_vectors).argmax(axis=1) for b in blocks])] * 1.0
        steps, moving = np.zeros_like(at), np.arange(len(at))
        for _ in range(NEWTON_STEPS):
            before = at[moving]
            steps[moving] = _newton_step(nodes, before, targets[moving])
            at[moving] = np.clip(before + np.nan_to_num(steps[moving]), 0, last)
            moving = moving[np.abs(at[moving] - before).max(axis=1) > 1e-4]
        is_inside = (np.abs(steps) <= EDGE_CELLS).all(axis=1)
        is_inside &= (nodes[tuple(at.astype(int).T)] * targets).sum(axis=1) > 0  # no antipode
        at[~is_inside] = np.nan
        return at[:, 0], at[:, 1]

    def x_axis_rad(self) -> Floats:
        """At each node, the angle anticlockwise from east to the way that its row runs."""
        along = np.gradient(to_vectors(self.lonlat), axis=1)
        lon, lat = self.lonlat[..., 0], self.lonlat[..., 1]
        east = to_vectors(np.stack([lon + 90.0, np.zeros_like(lat)], axis=-1))
        north = to_vectors(np.stack([lon, lat + 90.0], axis=-1))
        return np.arctan2((along * north).sum(axis=-1), (along * east).sum(axis=-1))

    def _has_seam(self, row: int) -> bool:
        """Whether one more cell after the last column would close the grid round the world."""
        gap_m, cell_m = distance_m(self.lonlat[row, [0, -2]], self.lonlat[row, -1])
        return self.shape[1] > 3 and bool(0.5 * cell_m < gap_m < 1.5 * cell_m)


NodeGrid = RegularGrid | CurvedGrid


def grid_of(lon: Floats, lat: Floats) -> NodeGrid | None:
    """From two axes, or two sheets of rows and columns. None if they do not make a grid."""
    if not (np.isfinite(lon).all() and (np.abs(lat) <= 90.001).all()):
        return None
    if lon.ndim == 2:
        if min(lon.shape) < 2 or not np.ptp(lon) or not np.ptp(lat):
            return None
        if np.ptp(lon, axis=0).max() > 1e-6 or np.ptp(lat, axis=1).max() > 1e-6:
            return CurvedGrid(np.stack([lon, lat], axis=-1))
        lon, lat = lon[0], lat[:, 0]
    lon = np.unwrap(lon, period=360.0)
    if all(abs(np.sign(np.diff(axis)).sum()) == len(axis) - 1 > 0 for axis in (lon, lat)):
        return RegularGrid(lon, np.clip(lat, -90.0, 90.0))
    return None


def projected_grid(path: Path, crs: pyproj.CRS, x: Floats, y: Floats) -> NodeGrid | None:
    """Models take their sphere's degrees for those of WGS84, so no datum is shifted."""
    if crs.is_geographic and not crs.is_derived:
        return grid_of(x, y)
    check_node_count(path, len(x) * len(y))
    to_degrees = pyproj.Transformer.from_crs(crs, crs.source_crs or 4326, always_xy=True)
    return grid_of(*to_degrees.transform(*np.meshgrid(x, y)))


def check_node_count(path: Path, count: int) -> None:
    if count > MAX_FORECAST_NODES:
        raise InputError(
            f"{path}: has a curved grid of {count:,} nodes, and the limit is "
            f"{MAX_FORECAST_NODES:,}. Fetch a smaller area."
        )


def cell_sides_m(grid: NodeGrid) -> Floats:
    """From one row to the next, and from one column to the next, in the middle of the grid."""
    row, column = ((count - 1) // 2 for count in grid.shape)
    corners = grid.at(row + np.array([0, 1, 0]), column + np.array([0, 0, 1]))
    return distance_m(corners[0], corners[1:])


def _span(axis: Floats, low: float, high: float) -> slice | None:
    """The nodes of the cells that touch the range, and some to spare."""
    ends = np.sort([axis[:-1], axis[1:]], axis=0)
    cells = np.flatnonzero((ends[1] >= low) & (ends[0] <= high))
    return _spared(cells) if len(cells) else None


def _spared(indices: Ints) -> slice:
    return slice(max(int(indices[0]) - SPARE_CELLS, 0), int(indices[-1]) + SPARE_CELLS + 1)


def _fraction(axis: Floats, along: Floats) -> Floats:
    sign, last = np.sign(axis[-1] - axis[0]), len(axis) - 1
    before, after = axis[[0, -1]] + EDGE_CELLS * (axis[[0, -1]] - axis[[1, -2]])
    places = np.r_[0, np.arange(last + 1), last]
    return np.interp(sign * along, sign * np.r_[before, axis, after], places, np.nan, np.nan)


def _newton_step(nodes: Floats, at: Floats, targets: Floats) -> Floats:
    """The rows and columns to each target, were the grid as it is in the cell at hand."""
    cell = np.minimum(at.astype(int), np.array(nodes.shape[:2]) - 2)
    (row, column), (down, across) = cell.T, (at - cell).T[..., None]
    origin = nodes[row, column]
    by_row, by_column = nodes[row + 1, column] - origin, nodes[row, column + 1] - origin
    twist = nodes[row + 1, column + 1] - origin - by_row - by_column
    by_row = by_row + twist * across
    miss = targets - (origin + by_row * down + by_column * across)
    by_column = by_column + twist * down
    rr, rc, rm = (np.einsum("ij,ij->i", by_row, other) for other in (by_row, by_column, miss))
    cc, cm = (np.einsum("ij,ij->i", by_column, other) for other in (by_column, miss))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.column_stack([cc * rm - rc * cm, rr * cm - rc * rm]) / (rr * cc - rc**2)[:, None]
