"""The spells in which the waves or the wind at a site are above a vessel's limit."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import distance_m, from_vectors, to_vectors
from fleetroute.forecast import Forecast
from fleetroute.read.area import Vessel

MOST_POINTS_A_STRETCH = 50
ROUNDING = 1e-5  # a value that the file gives as the limit itself is not above it


class SiteWeather(NamedTuple):
    """By hour, the worst anywhere on a site. Where the forecast says nothing, it is calm."""

    wave_m: Floats
    wind_kn: Floats


def site_weather(forecast: Forecast, lonlat: Floats, hours: Floats) -> SiteWeather:
    """`lonlat` is a position, or the points of a line."""
    vectors = [to_vectors(lonlat)]
    for a, b in pairwise(lonlat):
        count = min(int(2 * distance_m(a, b) / forecast.cell_m), MOST_POINTS_A_STRETCH)
        vectors.append(np.linspace(to_vectors(a), to_vectors(b), count + 2)[1:-1])
    found = forecast.sample(from_vectors(np.vstack(vectors)), hours)
    worst = (np.nan_to_num(each).max(axis=0) for each in (found.wave_height_m, found.wind_kn))
    return SiteWeather(*(each.astype(float) for each in worst))


def foul_spells(weather: SiteWeather, vessel: Vessel, hours: Floats) -> list[tuple[float, float]]:
    """In order of their beginnings. Those of waves and of wind may overlap."""
    waves = _above(weather.wave_m - vessel.max_wave_m - ROUNDING, hours)
    return sorted([*waves, *_above(weather.wind_kn - vessel.max_wind_kn - ROUNDING, hours)])


def _above(excess: Floats, hours: Floats) -> Iterator[tuple[float, float]]:
    is_above = excess > 0
    if not is_above.any():
        return
    before = np.flatnonzero(is_above[:-1] != is_above[1:])
    share = excess[before] / (excess[before] - excess[before + 1])
    crossings = hours[before] + share * (hours[before + 1] - hours[before])
    ends = np.r_[hours[: int(is_above[0])], crossings, hours[len(hours) - int(is_above[-1]) :]]
    yield from zip(ends[::2].tolist(), ends[1::2].tolist(), strict=True)
