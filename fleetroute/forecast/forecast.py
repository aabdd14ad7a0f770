"""The job's part of its forecast files, ready to sample."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats, Singles
from fleetroute.common.geodesy import KNOT_MS
from fleetroute.forecast.field import Field
from fleetroute.forecast.grids import cell_sides_m

COMPONENTS = {
    "current": slice(0, 2),
    "wind": slice(2, 4),
    "wave_height": slice(4, 5),
    "wave_from": slice(5, 7),
}
QUANTITIES = {"current": "current", "wind": "wind", "wave_height": "waves"}
PAIRS_AT_ONCE = 128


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
