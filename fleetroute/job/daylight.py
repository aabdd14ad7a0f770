"""Sunrise and sunset for many days at once, from astral's place of the sun."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple, Self

import numpy as np
from astral import julian, refraction_at_zenith, sun

from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import wrap_degrees
from fleetroute.read.area import Position

_LIMB_DEG = 90.0 + sun.SUN_APPARENT_RADIUS
_COS_HORIZON = math.cos(math.radians(_LIMB_DEG + refraction_at_zenith(_LIMB_DEG)))
_DAYS_BEFORE = 2  # so that the day before the start is whole at every longitude
_ROUNDS = 3  # each takes the sun's place at the time that the last one found


class Sun(NamedTuple):
    """The sun at each mean noon of Greenwich."""

    noons_h: Floats  # on the plan's clock
    sin_declination: Floats
    equation_of_time_h: Floats

    @classmethod
    def over(cls, start: datetime, day_count: int) -> Self:
        start = start.astimezone(UTC)
        noon = start.replace(hour=12, minute=0, second=0, microsecond=0)
        days = np.arange(-_DAYS_BEFORE, day_count + 1)
        julian_noon = julian.julianday(noon.date()) + 0.5
        centuries = [julian.julianday_to_juliancentury(julian_noon + day) for day in days.tolist()]
        return cls(
            (noon - start).total_seconds() / 3600 + 24.0 * days,
            np.sin(np.radians([sun.sun_declination(century) for century in centuries])),
            np.array([sun.eq_of_time(century) for century in centuries]) / 60,
        )

    def daylight(self, places: Sequence[Position]) -> Floats:
        """By day: from when to when the sun is up at all of these places.

        A day with no sunrise has no length. Under the midnight sun, each ends as the next begins.
        """
        lat, lon = np.array(places).T[..., None, None]  # by place, rise or set, and day
        lon = lon[0] + wrap_degrees(lon - lon[0])
        sin_lat, cos_lat = np.sin(np.radians(lat)), np.cos(np.radians(lat))
        hours = mean_noons_h = self.noons_h - lon / 15
        for _ in range(_ROUNDS):
            sine = np.interp(hours, self.noons_h, self.sin_declination)
            cos_angle = (_COS_HORIZON - sin_lat * sine) / (cos_lat * np.sqrt(1 - sine**2))
            half_day_h = np.arccos(cos_angle.clip(-1, 1)) * (12 / np.pi)
            noons_h = mean_noons_h - np.interp(hours, self.noons_h, self.equation_of_time_h)
            hours = noons_h + half_day_h * [[-1], [1]]
        return np.column_stack([hours[:, 0].max(axis=0), hours[:, 1].min(axis=0)])
