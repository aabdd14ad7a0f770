"""Where a source protects nothing: it has no data there, or lies nowhere near the job."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from fleetroute.chart import tiles
from fleetroute.chart.leg_curves import geodesic
from fleetroute.chart.sources.layer import Layer, ShapeLayer
from fleetroute.common.arrays import Flags, Floats, Geometries, Ints
from fleetroute.common.geodesy import METRES_PER_NM, distance_m, wrap_degrees

NEAR_M = 100_000.0
STEP_M = 50.0
MOST_SAMPLES = 400_000
MOST_TOLD_SINGLY = 5


@dataclass(frozen=True, eq=False)
class Source:
    """One thing that the user named: the tiles it reaches, and the layers that know its gaps."""

    name: str
    tiles: Ints
    layers: Sequence[Layer] = ()

    @classmethod
    def of_layers(cls, name: str, layers: Sequence[Layer]) -> Self:
        # The world coastline that surrounds S-57 cells is near every job, and so proves nothing.
        own = [layer for layer in layers if isinstance(layer, ShapeLayer)] or layers
        occupied = np.any([layer.occupied for layer in own], axis=0)
        return cls(name, np.flatnonzero(occupied), layers)

    @classmethod
    def of_shapes(cls, name: str, shapes: Geometries) -> Self:
        return cls(name, np.unique(tiles.tiles_near(shapely.bounds(shapes), 0.0)[1]))

    def unchecked(self, lonlat: Floats) -> Flags:
        unchecked = np.zeros(len(lonlat), dtype=bool)
        for layer in self.layers:
            unchecked |= layer.unchecked(lonlat)
        return unchecked


def blind_spot_warnings(
    sources: Sequence[Source], lines: Sequence[Floats], positions: Floats
) -> list[str]:
    """With no line to measure, the positions that a source lacks are counted instead."""
    if not sources:
        return []
    samples, length_m = _samples(lines)
    warnings = _distant(sources, np.vstack([samples[::50], positions, *lines]))
    for source in sources:
        if len(samples) and (unchecked := source.unchecked(samples)).any():
            warnings.append(
                f"{source.name} has no data for {_miles(length_m[unchecked].sum())} of the "
                f"{_miles(length_m.sum())} sailed. Those miles are unchecked."
            )
        elif not len(samples) and len(positions) and (count := source.unchecked(positions).sum()):
            warnings.append(
                f"{source.name} has no data for {count} of the {len(positions)} positions. "
                "The ways to them are unchecked."
            )
    return warnings + _entered(sources, samples, length_m)


def _entered(sources: Sequence[Source], samples: Floats, length_m: Floats) -> list[str]:
    return [
        f"{_miles(length_m[inside].sum())} of the routes lie in the {title}, from "
        f"{samples[inside][0, 1]:.4f}, {samples[inside][0, 0]:.4f}. "
        "If your vessels must keep out of it, add it to chart.avoid."
        for source in sources
        for layer in source.layers
        for title, inside in layer.cautions_at(samples)
    ]


def _samples(lines: Sequence[Floats]) -> tuple[Floats, Floats]:
    """The middles of short steps along the lines, and each step's length."""
    legs = np.vstack([np.empty((0, 4)), *(np.hstack([line[:-1], line[1:]]) for line in lines)])
    leg_m = distance_m(legs[:, :2], legs[:, 2:])
    if not leg_m.any():
        return np.empty((0, 2)), np.empty(0)
    counts = np.ceil(leg_m / max(STEP_M, leg_m.sum() / MOST_SAMPLES)).astype(int)
    leg = np.repeat(np.arange(len(legs)), counts)
    step = np.arange(len(leg)) - (np.cumsum(counts) - counts)[leg]
    samples = geodesic(legs[leg, :2], legs[leg, 2:], (step + 0.5) / counts[leg])
    samples[:, 0] = wrap_degrees(samples[:, 0])
    return samples, leg_m[leg] / counts[leg]


def _distant(sources: Sequence[Source], lonlat: Floats) -> list[str]:
    if not len(lonlat):
        return []
    near = _tiles_near(lonlat)
    if not (distant := [source for source in sources if not near[source.tiles].any()]):
        return []
    slips = {
        "latitude and longitude swapped": _tiles_near(lonlat[:, ::-1]),
        "the sign of the longitude flipped": _tiles_near(lonlat * (-1, 1)),
        "the sign of the latitude flipped": _tiles_near(lonlat * (1, -1)),
    }
    warnings = []
    for source in distant[:MOST_TOLD_SINGLY]:
        slip = next((slip for slip, hit in slips.items() if hit[source.tiles].any()), None)
        warnings.append(
            f"{source.name} has nothing within {NEAR_M / 1000:g} km of the job. "
            + (f"With {slip}, it would." if slip else "Check that it is meant for these waters.")
        )
    if more := len(distant[MOST_TOLD_SINGLY:]):
        warnings.append(f"{more} more of the chart's sources lie as far from the job.")
    return warnings


def _tiles_near(lonlat: Floats) -> Flags:
    near = np.zeros(tiles.TILE_COUNT, dtype=bool)
    near[tiles.tiles_around(lonlat[np.abs(lonlat[:, 1]) <= 90.0], NEAR_M)] = True
    return near


def _miles(metres: float) -> str:
    miles = metres / METRES_PER_NM
    return f"{miles:.2f} nm" if miles < 1 else f"{miles:,.1f} nm"
