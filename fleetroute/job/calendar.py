"""Work hours and days, as the hours of the plan at which they begin and end."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats, Ints
from fleetroute.job.daylight import Sun
from fleetroute.limits import MAX_CALENDAR_DAYS, MAX_DAYLIGHT_SHIFTS
from fleetroute.read.area import Area, Position
from fleetroute.read.area.clock import Clock
from fleetroute.read.area.schema import Roster
from fleetroute.solver.problem import ANY_TIME

POLAR_NIGHT_DAYS = 7  # in a row with no sunrise; no vessel waits that long
_TOUCHING_H = 1 / 3600


class Calendar(NamedTuple):
    """As `Problem` takes them."""

    of_site: Ints  # [vessel, site]: the row of `shifts`, or ANY_TIME
    outings: Ints  # by vessel: the row of the hours in which it may be at sea, or ANY_TIME
    shifts: Floats  # [row, shift]: opens and closes, in order; each row ends in (inf, inf)
    midnights: Floats  # from one at or before hour 0, ending in inf


def work_calendar(area: Area, horizon_h: float) -> Calendar:
    """The calendar of the area's sites, up to `horizon_h` at least, or to the limit on days."""
    clock, rosters = area.clock, [area.roster(vessel) for vessel in area.vessels]
    of_site = np.full((len(rosters), len(area.sites)), ANY_TIME)
    outings, rows = np.full(len(rosters), ANY_TIME), list[Floats]()
    for roster in dict.fromkeys(rosters):
        alike, days = [own == roster for own in rosters], _days(clock, horizon_h)
        if roster.in_port:
            outings[alike], (back_by, out_from) = len(rows), roster.in_port
            rows.append(_working(clock, _daily(clock, days, out_from, back_by), roster, days))
        own_rows: list[Floats] = []
        if isinstance(roster.work_hours, str):
            places, own_rows = _daylight_shifts(area, len(days))
            of_site[alike] = len(rows) + places
        elif roster.work_hours or (roster.days_off and not roster.in_port):
            of_site[alike] = len(rows)
            own_rows = [_daily(clock, days, *(roster.work_hours or (time(), time())))]
        rows += [_working(clock, row, roster, days) for row in own_rows]
    shifts = np.full((max(len(rows), 1), max(map(len, rows), default=0) + 1, 2), np.inf)
    for number, row in enumerate(rows):
        shifts[number, : len(row)] = row
    return Calendar(of_site, outings, shifts, midnights(clock, horizon_h))


def midnights(clock: Clock, horizon_h: float) -> Floats:
    if clock.start is None:
        return np.append(24.0 * np.arange(_day_count(horizon_h)), np.inf)
    return np.append([_hour(clock, day, time()) for day in _days(clock, horizon_h)[1:]], np.inf)


def _day_count(horizon_h: float) -> int:
    return math.ceil(min(horizon_h / 24, MAX_CALENDAR_DAYS)) + 2


def _days(clock: Clock, horizon_h: float) -> list[date]:
    """From the day before the start. There are none if the plan has no date."""
    if clock.start is None:
        return []
    today = clock.start.astimezone(clock.zone).date()
    return [today + timedelta(days=number) for number in range(-1, _day_count(horizon_h))]


def _daily(clock: Clock, days: Sequence[date], opens: time, closes: time) -> Floats:
    return _merged(np.array([_shift(clock, day, opens, closes) for day in days]).reshape(-1, 2))


def _working(clock: Clock, shifts: Floats, roster: Roster, days: Sequence[date]) -> Floats:
    """The parts of the shifts that fall on no day off."""
    if not (off := set(roster.days_off)):
        return shifts
    runs = _daily(clock, [day for day in days if not off & {day, day.weekday()}], time(), time())
    edges = np.union1d(shifts, runs)
    middles = (edges[:-1] + edges[1:]) / 2
    in_shift, in_run = (np.searchsorted(own.ravel(), middles) % 2 == 1 for own in (shifts, runs))
    return _merged(np.column_stack([edges[:-1], edges[1:]])[in_shift & in_run])


def _hour(clock: Clock, day: date, reading: time) -> float:
    """When the local clocks first show this time, or jump past it."""
    assert clock.start is not None
    local = datetime.combine(day, reading)
    first_s, second_s = (int(local.replace(tzinfo=clock.zone, fold=f).timestamp()) for f in (0, 1))
    if skipped := range(second_s, first_s):
        first_s = second_s + bisect_left(
            skipped, local, key=lambda s: datetime.fromtimestamp(s, clock.zone).replace(tzinfo=None)
        )
    return (first_s - clock.start.timestamp()) / 3600


def _shift(clock: Clock, day: date, opens: time, closes: time) -> tuple[float, float]:
    return _hour(clock, day, opens), _hour(clock, day + timedelta(days=closes <= opens), closes)


def _merged(shifts: Floats) -> Floats:
    """Without the empty shifts, and with those that touch made one."""
    opens, closes = shifts[shifts[:, 1] > shifts[:, 0] + _TOUCHING_H].T
    is_first = opens > np.append(-np.inf, closes[:-1]) + _TOUCHING_H
    return np.column_stack([opens[is_first], closes[np.roll(is_first, -1)]])


def _daylight_shifts(area: Area, day_count: int) -> tuple[Ints, list[Floats]]:
    """Sites share a row if they have the same ends and the same `earliest`."""
    clock = area.clock
    assert clock.start is not None
    rows: dict[tuple[Sequence[Position], float], int] = {}
    of_site = []
    for site in area.sites:
        ends = (site.line[0], site.line[-1]) if site.line else (Position(site.lat, site.lon),)
        from_h = max(clock.hours(site.earliest or 0.0), 0.0)
        of_site.append(rows.setdefault((ends, from_h), len(rows)))
    day_count = min(day_count, MAX_DAYLIGHT_SHIFTS // max(len(rows), 1)) + POLAR_NIGHT_DAYS
    sun = Sun.over(clock.start, day_count)
    shifts = []
    for places, from_h in rows:
        days = sun.daylight(places)
        shifts.append(_merged(_before_polar_night(days[days[:, 1] > -24], from_h)))
    return np.array(of_site, dtype=np.int64), shifts


def _before_polar_night(days: Floats, from_h: float) -> Floats:
    """The days until the first polar night from `from_h` on. No day, if it has begun by then."""
    first = int(np.searchsorted(days[:, 1], from_h))
    is_dark = days[first:, 1] <= days[first:, 0] + _TOUCHING_H
    dark_so_far = np.append(0, np.cumsum(is_dark))
    dark_ahead = dark_so_far[POLAR_NIGHT_DAYS:] - dark_so_far[:-POLAR_NIGHT_DAYS]
    nights = np.flatnonzero(dark_ahead == POLAR_NIGHT_DAYS)
    if not len(nights):
        return days
    return days[: first + nights[0] if nights[0] else 0]
