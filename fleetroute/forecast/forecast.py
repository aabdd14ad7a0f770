"""The job's part of its forecast files, and its values between the nodes."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Flags, Floats, Ints, Singles
from fleetroute.common.geodesy import KNOT_MS
from fleetroute.forecast.grids import NodeGrid, cell_sides_m

COAST_REACH_CELLS = 2  # how far inland the nearest wet node counts
ON_NODE = 1e-3  # of a cell; a neighbour with no more weight than this may lack a value
SAME_HOUR = 1e-6
BLOCK_VALUES = 200_000  # interpolated at a time, so that they stay in the processor's cache

COMPONENTS = {
    "current": slice(0, 2),
    "wind": slice(2, 4),
    "wave_height": slice(4, 5),
    "wave_from": slice(5, 7),
}
QUANTITIES = {"current": "current", "wind": "wind", "wave_height": "waves"}
PAIRS_AT_ONCE = 128


@dataclass(frozen=True, eq=False)
class Field:
    """One quantity on one grid through time."""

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


class Conditions(NamedTuple):
    """Each is by point and hour, with NaN where the files say nothing."""

    current_east_ms: Singles
    current_north_ms: Singles
    wind_east_ms: Singles
    wind_north_ms: Singles
    wave_height_m: Singles
    wave_from_east: Singles  # with the next, a unit vector toward where the waves come from
    wave_from_north: Singles

    @property
    def wind_kn(self) -> Singles:
        return (np.hypot(self.wind_east_ms, self.wind_north_ms) / KNOT_MS).astype(np.float32)


@dataclass(frozen=True, eq=False)
class Forecast:
    fields: tuple[Field, ...]  # where they overlap, the first counts
    names: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def hours(self) -> Floats:
        """The plan hours between which everything is linear in time."""
        return np.unique(np.concatenate([field.hours for field in self.fields]))

    @property
    def cell_m(self) -> float:
        """The shortest side of a cell in any of the grids."""
        return min(float(cell_sides_m(field.grid).min()) for field in self.fields)

    @property
    def quantities(self) -> set[str]:
        return {QUANTITIES[field.kind] for field in self.fields if field.kind in QUANTITIES}

    def sample(self, lonlat: Floats, hours: Floats) -> Conditions:
        """At each position and each plan hour: bilinear in space and linear in time."""
        lonlat, hours = np.asarray(lonlat, float).reshape(-1, 2), np.asarray(hours, float).ravel()
        sampled = np.full((len(Conditions._fields), len(lonlat), len(hours)), np.nan, np.float32)
        for field in self.fields:
            field.fill(sampled[COMPONENTS[field.kind]], lonlat, hours)
        if any(field.kind == "wave_from" for field in self.fields):
            east, north = direction = sampled[COMPONENTS["wave_from"]]
            with np.errstate(invalid="ignore"):  # opposed waves leave no direction
                direction /= np.sqrt(east * east + north * north)
        return Conditions(*sampled)

    def along(self, lonlat: Floats, hours: Floats) -> Conditions:
        """At each position at its own hour."""
        parts = [slice(at, at + PAIRS_AT_ONCE) for at in range(0, len(hours), PAIRS_AT_ONCE)]
        found = [np.diagonal(self.sample(lonlat[own], hours[own]), 0, 1, 2) for own in parts]
        return Conditions(*np.hstack(found))
