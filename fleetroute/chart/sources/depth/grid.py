"""Where the cells of a grid lie on the Earth, whatever its file and coordinate system."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import pyproj

from fleetroute.chart import tiles
from fleetroute.chart.sources.depth.metadata import VerticalAxis
from fleetroute.common.arrays import Floats, Ints
from fleetroute.read.values.crs import Wgs84Transformer, wgs84_transformer

Window = tuple[slice, slice]  # rows, then columns
WINDOW_SIDE = 2048  # bounds the memory that a fine grid takes
TILE_SAMPLES = np.linspace(1e-9, 1 - 1e-9, 33)
SAMPLING_MARGIN = 1e-3  # of a tile's width: far more than its sides bulge between samples


@dataclass(frozen=True)
class Grid:
    """Cells between edges that rise or fall. `placing` turns (x, y, 1) into the units of `crs`."""

    x_edges: Floats
    y_edges: Floats
    placing: Floats
    crs: pyproj.CRS
    labels: Mapping[str, str]  # what the file says of its values, under NetCDF's attribute names
    vertical: VerticalAxis | None  # what its CRS says of them
    read: Callable[[Window], Floats]  # scaled values, NaN where missing; safe in threads

    def corners_in_crs(self, column_row: Floats) -> Floats:
        """Where corners of cells lie. Cells that are centred on a pole end there."""
        x = np.interp(column_row[:, 0], np.arange(len(self.x_edges)), self.x_edges)
        y = np.interp(column_row[:, 1], np.arange(len(self.y_edges)), self.y_edges)
        xy = np.column_stack([x, y]) @ self.placing[:2, :2].T + self.placing[:2, 2]
        if self.crs.is_geographic:
            xy[:, 1] = np.clip(xy[:, 1], -self._turn / 4, self._turn / 4)
        return xy

    def bounds(self) -> Floats:
        """West, south, east and north in degrees. East may lie past 180."""
        corners = np.array(list(product((0, len(self.x_edges)), (0, len(self.y_edges)))))
        xy = self.corners_in_crs(corners)
        (left, bottom), (right, top) = xy.min(axis=0), xy.max(axis=0)
        west, south, east, north = self._to_degrees.transform_bounds(
            left, bottom, right, top, densify_pts=500
        )
        if not np.isfinite([west, south, east, north]).all():  # its corners are off the globe
            return np.array([-180.0, -90.0, 180.0, 90.0])
        if self._turn and right - left > 0.99 * self._turn:
            west, east = -180.0, 180.0
        return np.array([west, south, east + 360.0 * (east < west), north])

    def cells_at(self, lonlat: Floats) -> Ints:
        """The row and column under each position, or -1 twice."""
        cells = np.full((len(lonlat), 2), -1)
        for x, y in self._on_axes(lonlat):
            found = np.column_stack([_index(self.y_edges, y), _index(self.x_edges, x)])
            within = (found >= 0) & (found < (len(self.y_edges) - 1, len(self.x_edges) - 1))
            cells[within.all(axis=1)] = found[within.all(axis=1)]
        return cells

    def windows(self, tile: int) -> Iterator[Window]:
        """Windows of bounded size that hold every cell which touches the tile."""
        samples = np.stack(np.meshgrid(TILE_SAMPLES, TILE_SAMPLES), axis=-1).reshape(-1, 2)
        for x, y in self._on_axes(tiles.south_west(tile) + samples):
            yield from product(_spans(self.y_edges, y), _spans(self.x_edges, x))

    def _on_axes(self, lonlat: Floats) -> Iterator[Floats]:
        """Positions as x and y, once for each turn of the Earth on which the grid may lie."""
        x, y = self._to_degrees.transform(lonlat[:, 0], lonlat[:, 1], "INVERSE")
        x, y = np.where(np.isfinite(x) & np.isfinite(y), [x, y], np.nan)
        unplacing = np.linalg.inv(self.placing)[:2]
        for shift in {-self._turn, 0.0, self._turn}:
            yield unplacing @ np.stack([x + shift, y, np.ones_like(x)])

    @cached_property
    def _to_degrees(self) -> Wgs84Transformer:
        return wgs84_transformer(self.crs)

    @cached_property
    def _turn(self) -> float:
        """How far x runs once round the Earth, or 0 where meridians are not lines of equal x."""
        if self.crs.is_geographic:
            return round(2 * np.pi / self.crs.axis_info[0].unit_conversion_factor, 6)
        x, _ = pyproj.Proj(self.crs)(*np.meshgrid(np.arange(4.0), [0.0, 40.0]))
        if np.isfinite(x).all() and np.allclose(x[0], x[1]):
            return 360.0 * float(np.median(np.abs(np.diff(x[0]))))
        return 0.0


def _index(edges: Floats, along: Floats) -> Ints:
    """The cell that each coordinate falls in: -1 before the first, and the count past the last."""
    direction = np.sign(edges[-1] - edges[0])
    return np.searchsorted(direction * edges, direction * along, side="right") - 1


def _spans(edges: Floats, along: Floats) -> list[slice]:
    if not len(along := along[np.isfinite(along)]):
        return []
    margin = SAMPLING_MARGIN * np.ptp(along)
    first, last = sorted(_index(edges, np.array([along.min() - margin, along.max() + margin])))
    end = int(min(last + 1, len(edges) - 1))
    return [slice(at, min(at + WINDOW_SIDE, end)) for at in range(max(first, 0), end, WINDOW_SIDE)]
