"""Work hours and days, as the hours of the plan at which they begin and end."""

import math
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats, Ints
from fleetroute.job.daylight import Sun
from fleetroute.limits import MAX_CALENDAR_DAYS, MAX_DAYLIGHT_SHIFTS
from fleetroute.read.area import Area, Position
from fleetroute.read.area.clock import Clock
from fleetroute.solver.problem import ANY_TIME

POLAR_NIGHT_DAYS = 7  # in a row with no sunrise; no vessel waits that long
_TOUCHING_H = 1 / 3600


class Calendar(NamedTuple):
    """As `Problem` takes them."""

    of_site: Ints  # the row of `shifts`, or ANY_TIME
    shifts: Floats  # [row, shift]: opens and closes, in order; each row ends in (inf, inf)
    midnights: Floats  # from one at or before hour 0, ending in inf


def work_calendar(area: Area, horizon_h: float) -> Calendar:
    """The calendar of the area's sites, up to `horizon_h` at least, or to the limit on days."""
    clock, day_count = area.clock, math.ceil(min(horizon_h / 24, MAX_CALENDAR_DAYS)) + 2
    any_time = np.full(len(area.sites), ANY_TIME), np.full((1, 1, 2), np.inf)
    if clock.start is None:
        return Calendar(*any_time, np.append(24.0 * np.arange(day_count), np.inf))
    today = clock.start.astimezone(clock.zone).date()
    days = [today + timedelta(days=number) for number in range(-1, day_count)]
    midnights = [_readings(clock, day, time())[0] for day in days[1:]]
    if area.work_hours is None:
        of_site, shifts = any_time
    elif isinstance(area.work_hours, str):
        of_site, shifts = _daylight_shifts(area, clock.start, day_count)
    else:
        row = _merged(np.array([_shift(clock, day, *area.work_hours) for day in days]))
        of_site, shifts = np.zeros_like(any_time[0]), np.vstack([row, [np.inf, np.inf]])[None]
    return Calendar(of_site, shifts, np.append(midnights, np.inf))


def _readings(clock: Clock, day: date, reading: time) -> list[float]:
    """The two hours that a local time may mean. They differ only as the clocks change."""
    assert clock.start is not None
    moments = (datetime.combine(day, reading.replace(fold=fold), clock.zone) for fold in (0, 1))
    return [(moment.timestamp() - clock.start.timestamp()) / 3600 for moment in moments]


def _shift(clock: Clock, day: date, opens: time, closes: time) -> tuple[float, float]:
    """A time that the clocks skip or repeat is read so that the shift is the shorter."""
    first = _readings(clock, day, opens)
    last = _readings(clock, day + timedelta(days=closes <= opens), closes)
    return (first[0], last[0]) if opens == closes else (max(first), min(last))


def _merged(shifts: Floats) -> Floats:
    """Without the empty shifts, and with those that touch made one."""
    opens, closes = shifts[shifts[:, 1] > shifts[:, 0] + _TOUCHING_H].T
    is_first = opens > np.append(-np.inf, closes[:-1]) + _TOUCHING_H
    return np.column_stack([opens[is_first], closes[np.roll(is_first, -1)]])


def _daylight_shifts(area: Area, start: datetime, day_count: int) -> tuple[Ints, Floats]:
    """Sites share a row if they have the same ends and the same `earliest`."""
    clock = area.clock
    rows: dict[tuple[Sequence[Position], float], int] = {}
    of_site = []
    for site in area.sites:
        ends = (site.line[0], site.line[-1]) if site.line else (Position(site.lat, site.lon),)
        from_h = max(clock.hours(site.earliest or 0.0), 0.0)
        of_site.append(rows.setdefault((ends, from_h), len(rows)))
    day_count = min(day_count, MAX_DAYLIGHT_SHIFTS // max(len(rows), 1)) + POLAR_NIGHT_DAYS
    sun = Sun.over(start, day_count)
    shifts = np.full((len(rows), len(sun.noons_h) + 1, 2), np.inf)
    for row, (places, from_h) in enumerate(rows):
        own = _merged(_before_polar_night(sun.daylight(places), from_h))
        shifts[row, : len(own)] = own
    return np.array(of_site, dtype=np.int64), shifts


def _before_polar_night(days: Floats, from_h: float) -> Floats:
    """The days until the first polar night from `from_h` on. None, if it has begun by then."""
    first = int(np.searchsorted(days[:, 1], from_h))
    is_dark = days[first:, 1] <= days[first:, 0] + _TOUCHING_H
    dark_so_far = np.append(0, np.cumsum(is_dark))
    dark_ahead = dark_so_far[POLAR_NIGHT_DAYS:] - dark_so_far[:-POLAR_NIGHT_DAYS]
    nights = np.flatnonzero(dark_ahead == POLAR_NIGHT_DAYS)
    if not len(nights):
        return days
    return days[: first + nights[0] if nights[0] else 0]
