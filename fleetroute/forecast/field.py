"""One quantity on one grid through time, and its value between the nodes."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from fleetroute.common.arrays import Flags, Floats, Ints, Singles
from fleetroute.forecast.grids import NodeGrid, cell_sides_m

COAST_REACH_CELLS = 2  # how far inland the nearest wet node counts
ON_NODE = 1e-3  # of a cell; a neighbour with no more weight than this may lack a value
SAME_HOUR = 1e-6
BLOCK_VALUES = 200_000  # interpolated at a time, so that they stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Field:
    kind: str  # current, wind, wave_height or wave_from
    grid: NodeGrid
    hours: Floats  # two or more, rising
    values: Singles  # components, nodes row by row, hours

    def fill(self, sampled: Singles, lonlat: Floats, hours: Floats) -> None:
        """Write into `sampled` (components, points, hours) wherever it has no value yet."""
        is_held = (hours >= self.hours[0] - SAME_HOUR) & (hours <= self.hours[-1] + SAME_HOUR)
        if not is_held.any():
            return
        step = np.interp(hours, self.hours, np.arange(len(self.hours)))
        earlier, later, share = _between(step, SAME_HOUR)
        share[~is_held] = np.nan
        values = self.values[..., earlier.min() : later.max() + 1]
        earlier, later = earlier - earlier.min(), later - earlier.min()

        row, column = self.grid.locate(lonlat)
        inside = np.flatnonzero(np.isfinite(row + column))
        size = BLOCK_VALUES // max(len(hours), values.shape[-1]) + 1
        for points in np.split(inside, range(size, len(inside), size)):
            top, bottom, down = _between(row[points], ON_NODE)
            left, right, across = _between(column[points], ON_NODE)
            top, bottom = top * self.grid.shape[1], bottom * self.grid.shape[1]
            for component, into in zip(values, sampled, strict=True):
                upper = _mix(component[top + left], component[top + right], across[:, None])
                lower = _mix(component[bottom + left], component[bottom + right], across[:, None])
                series = _mix(upper, lower, down[:, None])
                found = _mix(series.take(earlier, axis=1), series.take(later, axis=1), share)
                known = into[points]
                into[points] = np.where(np.isnan(known), found, known)


def fill_coast(sheets: Singles, grid: NodeGrid) -> None:
    """Give dry nodes near the water the value of the nearest wet one.

    `sheets` is by component, hour, row and column. Ice and tide may move the coast between hours.
    """
    reach = range(-COAST_REACH_CELLS, COAST_REACH_CELLS + 1)
    sides_m = cell_sides_m(grid)
    offsets = sorted(product(reach, reach), key=lambda offset: np.hypot(*(offset * sides_m)))[1:]
    was_wet = None
    for sheet in sheets.swapaxes(0, 1):
        wet = ~np.isnan(sheet).any(axis=0)
        if was_wet is None or (wet != was_wet).any():
            was_wet, (dry, source) = wet, _nearest_wet(wet, offsets)
        sheet[:, ~wet] = np.nan
        sheet[:, *dry.T] = sheet[:, *source.T]


def _nearest_wet(wet: Flags, offsets: list[tuple[int, int]]) -> tuple[Ints, Ints]:
    """The dry nodes that have a wet one at some offset, and the first such for each."""
    padded, dry = np.pad(wet, COAST_REACH_CELLS), np.argwhere(~wet)
    filled, sources = [], []
    for offset in offsets:
        is_found = padded[tuple((dry + offset + COAST_REACH_CELLS).T)]
        filled.append(dry[is_found])
        sources.append(dry[is_found] + offset)
        dry = dry[~is_found]
    return np.concatenate(filled), np.concatenate(sources)


def _between(places: Floats, tolerance: float) -> tuple[Ints, Ints, Singles]:
    """The whole places on either side, which are the same on a node, and the second's weight."""
    before = np.floor(places + tolerance).astype(int)
    after = np.ceil(places - tolerance).astype(int)
    return before, after, (places - before).astype(np.float32)


def _mix(first: Singles, second: Singles, share: Singles) -> Singles:
    return first + (second - first) * share
