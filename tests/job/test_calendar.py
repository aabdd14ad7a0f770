"""Shifts and days, against the wall clock and astral's own sunrise."""

from datetime import UTC, datetime, time, timedelta, timezone

import numpy as np
import pytest
from astral import Observer, sun

from fleetroute.job.calendar import work_calendar
from fleetroute.limits import MAX_CALENDAR_DAYS
from fleetroute.read.area import load_area
from fleetroute.solver.problem import ANY_TIME

START = datetime(2027, 1, 1, tzinfo=UTC)


def area(sites=({"lat": 60, "lon": 4},), **keys):
    return load_area({"sites": list(sites), "vessels": [{"name": "A", "start": [60, 4]}], **keys})


def rows(sites, depart=START, days=365):
    found = work_calendar(area(sites, depart=depart, work_hours="daylight"), 24 * days)
    assert np.isinf(found.shifts[:, -1]).all()
    return [row[np.isfinite(row[:, 0])] for row in found.shifts[found.of_site[0]]]


@pytest.mark.parametrize(
    "zone", ["Europe/Oslo", "America/Santiago", "Australia/Lord_Howe", "-09:30"]
)
@pytest.mark.parametrize("hours", ["07:00-19:00", "20:00-04:00", "04:00-24:00", "00:00-24:00"])
def test_shifts_and_days_follow_the_wall_clock_for_a_year(zone, hours):
    job = area(depart="2027-01-01T05:00", timezone=zone, work_hours=hours)
    found = work_calendar(job, 24 * 365)
    moments = np.arange(0.25, 24 * 365, 1.0)
    local = [(job.clock.start + timedelta(hours=h)).astimezone(job.timezone) for h in moments]
    opens, closes = job.work_hours
    is_open = [
        (opens <= t.time() < closes) or (closes <= opens and not closes <= t.time() < opens)
        for t in local
    ]
    edges = found.shifts[0].ravel()
    assert (np.diff(edges[:-1]) > 0).all()
    differs = (np.searchsorted(edges, moments) % 2 == 1) != is_open
    assert not differs.any()
    day = np.searchsorted(found.midnights, moments) - 1
    assert day.tolist() == [(t.date() - local[0].date()).days for t in local]


def test_work_stops_as_the_clocks_skip_its_closing_time():
    job = area(depart="2027-03-27T22:00", timezone="Europe/Oslo", work_hours="22:00-02:30")
    assert job.work_hours == (time(22), time(2, 30))
    assert work_calendar(job, 48).shifts[0, 1].tolist() == [0, 4]


def test_with_no_date_days_count_from_the_start_and_end_at_the_limit():
    found = work_calendar(area(sites_per_day=2), 1e12)
    assert found.of_site[0].tolist() == [ANY_TIME]
    assert found.midnights[[0, 1, -1]].tolist() == [0, 24, np.inf]
    assert MAX_CALENDAR_DAYS < len(found.midnights) < MAX_CALENDAR_DAYS + 5


def test_daylight_is_astrals():
    rng = np.random.default_rng(1)
    places = [(64, 179.9), (-64, -179.9), *rng.uniform((-64, -180), (64, 180), (20, 2)).tolist()]
    for (lat, lon), row in zip(
        places, rows([{"lat": a, "lon": b} for a, b in places]), strict=True
    ):
        zone = timezone(timedelta(hours=round(lon / 15)))
        for shift in row[::23]:
            day = (START + timedelta(hours=shift.mean())).astimezone(zone).date()
            events = (event(Observer(lat, lon), day, zone) for event in (sun.sunrise, sun.sunset))
            hours = [(event - START) / timedelta(hours=1) for event in events]
            assert shift.tolist() == pytest.approx(hours, abs=5 / 3600)


def test_a_line_across_the_date_line_has_the_daylight_that_its_ends_share():
    ends = [[52, 179], [52, -179]]
    line, west, east = rows([{"line": ends}, *({"lat": a, "lon": b} for a, b in ends)], days=5)
    assert line[1].tolist() == pytest.approx([west[1, 0], east[1, 1]], abs=1e-3)


def test_the_midnight_sun_is_one_shift_and_the_polar_night_ends_the_row():
    svalbard = {"lat": 78.2, "lon": 15.6}
    (row,) = rows([svalbard], depart=datetime(2027, 3, 1, tzinfo=UTC), days=500)
    lengths_d = np.sort(np.diff(row).ravel()) / 24
    assert 124 < lengths_d[-1] < 130 and lengths_d[-2] < 1
    last = datetime(2027, 3, 1) + timedelta(hours=row[-1, 1])
    assert datetime(2027, 10, 24) < last < datetime(2027, 10, 28)
    dark, later = rows([svalbard, svalbard | {"earliest": "2027-04-01T00:00"}])
    assert len(dark) == 0 < len(later)
    (dawn,) = rows([svalbard], depart=datetime(2027, 2, 12, tzinfo=UTC), days=10)
    assert 48 < dawn[0, 0] < 7 * 24
