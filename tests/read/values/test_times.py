from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fleetroute import InputError
from fleetroute.read.values.times import parse_moment

HALF_PAST_SIX = datetime(2027, 2, 1, 6, 30, tzinfo=UTC)


@pytest.mark.parametrize(
    ("value", "moment"),
    [
        ("6.5", 6.5),
        ("6,5", 6.5),
        (0, 0.0),
        (timedelta(minutes=90), 1.5),
        ("2027-02-01 6:30", HALF_PAST_SIX.replace(tzinfo=None)),
        ("2027-02-01t06:30z", HALF_PAST_SIX),
        ("2027-02-01 06:30:00 UTC", HALF_PAST_SIX),
        ("2027-02-01T07:30 +0100", HALF_PAST_SIX),
        ("2027-01-31T21:00-09:30", HALF_PAST_SIX),
    ],
)
def test_moment_is_read(value, moment):
    assert parse_moment(value) == moment


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("06:30", "could be a time of day"),
        ("0630", "could be a time of day"),
        ("06.30", "could be a time of day"),
        ("1,200", "could be 1200 or 1.200"),
        ("46419.25", "spreadsheet"),
        ("20270201", "past the limit"),
        ("2027-02-01", "no time of day"),
        ("2027-02-01T06.30", "not a date and time"),
        ("2027-02-01 06:30 CET", "not a date and time"),
        ("2027-02-30T06:30", "not on the calendar"),
        ("0001-01-01T00:00+01:00", "year 1"),
        ("01/02/2027 06:30", "2 January 2027 or 1 February 2027"),
        ("nan", "not a time"),
        (True, "not a time"),
        (-1, "out of range"),
    ],
)
def test_doubtful_moment_is_refused(value, message):
    with pytest.raises(InputError, match=message):
        parse_moment(value)


@settings(derandomize=True, deadline=None)
@given(st.datetimes(datetime(1950, 1, 1), datetime(2100, 1, 1), timezones=st.just(UTC)))
def test_what_python_prints_is_read_back(moment):
    assert parse_moment(moment) == parse_moment(moment.isoformat()) == moment


@pytest.mark.parametrize(
    "text",
    [
        "13/02/2027 18:30",
        "2/13/27 6:30 PM",
        "2/13/2027, 6:30:00\u202fp.m.",
        "13.02.2027 18:30",
        "2027/2/13 18:30",
        "13-Feb-2027 18:30",
        "13FEB27 18:30",
        "13. Februar 2027 18:30",
        "13 févr. 2027 18:30",
        "Saturday, February 13th, 2027 at 6:30 PM",
        "２０２７年２月１３日 １８：３０",
    ],
)
def test_dates_as_spreadsheets_save_them(text):
    assert parse_moment(text) == datetime(2027, 2, 13, 18, 30)


@pytest.mark.parametrize(("clock", "hours"), [("12:00 AM", 0), ("12 pm", 12), ("24:00", 24)])
def test_noon_and_midnight(clock, hours):
    assert parse_moment(f"13/02/2027 {clock}") == datetime(2027, 2, 13) + timedelta(hours=hours)


@pytest.mark.parametrize(
    "text", ["13/02/2027 13:00 PM", "13/02/2027 24:30", "13 jui 2027 6:30", "13 Feb 06:30"]
)
def test_a_date_with_no_sure_reading_is_refused(text):
    with pytest.raises(InputError):
        parse_moment(text)
