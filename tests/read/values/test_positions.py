import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fleetroute.errors import InputError
from fleetroute.read.values.positions import parse_position


@pytest.mark.parametrize(
    "value",
    [
        "-33.9,18.4",
        " −33.9°, +018.4° ",
        "-33.9 18.4",
        "33.9S,18.4E",
        "18.4E 33.9S",
        "-33,9 18,4",
        "S33º54’ E018º24’",
        "33°54'.0S018°24'.0E",
        "33-54.0S 018-24.0E",
        "3354.00S 01824.00E",
        "33d54m0sS 18d24m0sE",
        "33°54′ ю.ш., 18°24′ в.д.",
        "-33,9; 18,4",
        ["-33.9", 18.4],
        np.array([-33.9, 18.4]),
        {"lon": 18.4, "lat": -33.9},
    ],
)
def test_notations(value):
    assert parse_position(value) == pytest.approx((-33.9, 18.4), abs=1e-12)


def test_longitudes_past_180_are_west():
    assert parse_position("54,193.47") == (54, -166.53)


@pytest.mark.parametrize(
    "value",
    [
        *["", "68.2", "68 13.9", "68,2,14,5", "90.1,0", "0,361", "0,-181", "nan,0", "0,1e999"],
        *[
            "1_0,2",
            "68 75N 14 0E",
            "68W,14W",
            "-68N,14E",
            "43N,8O",
            "68.5 30N,14E",
            [True, 1],
            [1, None],
            {1, 2},
            {"x": 1, "y": 2},
            5,
            None,
        ],
    ],
)
def test_what_could_be_misread_is_refused(value):
    with pytest.raises(InputError):
        parse_position(value)


@given(st.floats(-90, 90), st.floats(-180, 180))
def test_every_position_survives_being_typed(lat, lon):
    assert parse_position(f"{lat},{lon}") == (lat, lon)


@given(st.text("0123456789.,;-+e °NSW':", max_size=12))
def test_any_text_is_a_position_or_a_clear_error(text):
    try:
        lat, lon = parse_position(text)
    except InputError as error:
        assert "degrees" in str(error)
    else:
        assert abs(lat) <= 90 and abs(lon) <= 180


@given(
    st.integers(-89 * 3600, 89 * 3600),
    st.integers(-179 * 3600, 179 * 3600),
    st.sampled_from(["{x:.9f}", "{d}°{mm:.7f}'", "{d} {mm:.7f}", "{d}º {m}′ {s}″", "{d}:{m}:{s}"]),
    st.sampled_from(["{sign}{angle}", "{side}{angle}", "{side} {angle}", "{angle} {side}"]),
    st.sampled_from([" ", ", ", "; ", " / "]),
    st.sampled_from(".,"),
)
def test_every_notation_reads_back(lat_s, lon_s, shape, signing, gap, point):
    def written(seconds, sides):
        d, rest = divmod(abs(seconds), 3600)
        angle = shape.format(x=abs(seconds) / 3600, d=d, mm=rest / 60, m=rest // 60, s=rest % 60)
        text = signing.format(angle=angle, sign="−" * (seconds < 0), side=sides[seconds < 0])
        return text.replace(".", point)

    text = written(lat_s, "NS") + gap + written(lon_s, "EW")
    assert parse_position(text) == pytest.approx((lat_s / 3600, lon_s / 3600), abs=1e-8)


def test_angles_of_one_shape_keep_their_own_digits_and_checks():
    assert parse_position(["10°30,0'N", "20°15,0'W"]) == (10.5, -20.25)
    assert parse_position(["57°45,0'S", "08°06,0'W"]) == (-57.75, -8.1)
    with pytest.raises(InputError, match="75 minutes"):
        parse_position(["10°75,0'N", "20°15,0'W"])
