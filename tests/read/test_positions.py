import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fleetroute.errors import InputError
from fleetroute.read.positions import parse_position


@pytest.mark.parametrize(
    "value",
    [
        "-33.9,18.4",
        " −33.9°, +018.4° ",
        "-33.9 18.4",
        "-33,9; 18,4",
        ["-33.9", 18.4],
        np.array([-33.9, 18.4]),
        {"lon": 18.4, "lat": -33.9},
    ],
)
def test_notations(value):
    assert parse_position(value) == (-33.9, 18.4)


def test_longitudes_past_180_are_west():
    assert parse_position("54,193.47") == (54, -166.53)


@pytest.mark.parametrize(
    "value",
    [
        *["", "68.2", "68 13.9", "68,2,14,5", "90.1,0", "0,361", "0,-181", "nan,0", "0,1e999"],
        *["1_0,2", "33.9S,18.4E", [True, 1], [1, None], {1, 2}, {"x": 1, "y": 2}, 5, None],
    ],
)
def test_what_could_be_misread_is_refused(value):
    with pytest.raises(InputError):
        parse_position(value)


@given(st.floats(-90, 90), st.floats(-180, 180))
def test_every_position_survives_being_typed(lat, lon):
    assert parse_position(f"{lat},{lon}") == (lat, lon)


@given(st.text("0123456789.,;-+e °N", max_size=12))
def test_any_text_is_a_position_or_a_clear_error(text):
    try:
        lat, lon = parse_position(text)
    except InputError as error:
        assert "degrees" in str(error)
    else:
        assert abs(lat) <= 90 and abs(lon) <= 180
