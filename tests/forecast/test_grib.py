import numpy as np
import pyproj
import pytest
import rasterio
import rasterio.shutil

from fleetroute.errors import InputError
from tests.forecasts import values_at


def grib2(
    values,
    *,
    west=0.0,
    north=62.0,
    step=1.0,
    crs="EPSG:4326",
    code=(10, 0, 3),
    hour=0,
    level="1 0 0",
):
    """A message that GDAL writes."""
    placing = rasterio.Affine(step, 0, west - step / 2, 0, -step, north + step / 2)
    rows, columns = values.shape
    profile = {"width": columns, "height": rows, "count": 1, "dtype": "float32", "crs": crs}
    with (
        rasterio.open("", "w+", driver="MEM", transform=placing, **profile) as source,
        rasterio.MemoryFile() as file,
    ):
        source.write(values.astype("float32"), 1)
        rasterio.shutil.copy(
            source,
            file.name,
            driver="GRIB",
            DISCIPLINE=code[0],
            IDS="CENTER=7 REF_TIME=2027-05-21T00:00:00Z",
            PDS_PDTN=0,
            INPUT_UNIT="K",  # or GDAL takes 10/0/3 for a temperature, and adds 273.15
            PDS_TEMPLATE_ASSEMBLED_VALUES=f"{code[1]} {code[2]} 2 0 0 0 0 1 {hour} {level} 255 0 0",
        )
        return file.read()


def grib1(values, *, west, east, table=2, parameter=100):
    """A message of whole numbers on rows a degree apart, from 59 N northward."""

    def degrees(value):
        return (abs(value) * 1000 + (value < 0) * 2**23).to_bytes(3)

    rows, columns = values.shape
    product = bytes(
        [
            table,
            7,
            0,
            255,
            128,
            parameter,
            1,
            0,
            0,
            27,
            5,
            21,
            0,
            0,
            1,
            0,
            0,
            0,
            0,
            0,
            0,
            21,
            0,
            0,
            0,
        ]
    )
    grid = bytes([0, 255, 0]) + columns.to_bytes(2) + rows.to_bytes(2) + degrees(59) + degrees(west)
    grid += (
        b"\x80" + degrees(58 + rows) + degrees(east) + 2 * (1000).to_bytes(2) + b"\x40" + bytes(4)
    )
    data = b"\x08" + bytes(6) + b"\x10" + values.astype(">u2").tobytes() + bytes(1)
    body = b"".join((len(each) + 3).to_bytes(3) + each for each in (product, grid, data))
    return b"GRIB" + (len(body) + 12).to_bytes(3) + b"\x01" + body + b"7777"


@pytest.fixture
def joined(tmp_path):
    def write(*messages):
        (tmp_path / "sea.grb").write_bytes(b"".join(messages))
        return [tmp_path / "sea.grb"]

    return write


def ramp(columns):
    return np.tile(np.arange(columns) % 30, (4, 1))


@pytest.mark.parametrize(
    ("west", "east", "count", "lon", "height"),
    [
        (175, -176, 10, -177.5, 7.5),
        (175, 184, 10, 176, 1),
        (-5, 4, 10, 1, 6),
        (355, 4, 10, -2, 3),
        (0, 359, 360, -0.5, 14.5),
        (0, 359, 360, -170, 10),
        (-180, 179, 360, 10, 10),
        (200, 209, 10, -155, 5),
    ],
)
def test_longitudes_of_any_convention(joined, west, east, count, lon, height):
    for message in (grib1(ramp(count), west=west, east=east), grib2(ramp(count), west=west)):
        assert values_at(joined(message), lon, 60).wave_height_m == pytest.approx(height, abs=0.01)


def test_each_message_has_its_own_grid_level_and_time(joined):
    winds = [
        grib2(np.full((20, 20), value), west=2, step=0.25, code=(0, 2, number), level=level)
        for level, value in (("100 0 85000", 30), ("103 0 80", 20), ("103 0 10", 7))
        for number in (2, 3)
    ]
    found = values_at(joined(*winds, grib2(ramp(9) + 2, hour=4), grib2(ramp(9))), 5, 60, 1)
    assert found[2:5] == pytest.approx((7, 7, 5.5))


@pytest.mark.parametrize("follows_grid", [True, False])
def test_components_are_turned_if_the_flag_says_so(joined, follows_grid):
    crs = "+proj=lcc +lat_1=60 +lat_2=60 +lat_0=60 +lon_0=-15 +R=6371229"
    x, y = pyproj.Proj(crs)(5, 60)
    messages = []
    for number, values in ((2, ramp(9) + 6), (3, 0 * ramp(9))):
        message = bytearray(
            grib2(values, west=x - 4e4, north=y + 1e4, step=1e4, crs=crs, code=(0, 2, number))
        )
        at = 16
        while message[at + 4] != 3:
            at += int.from_bytes(message[at : at + 4])
        message[at + 46] = 0x30 | 0x08 * follows_grid
        messages.append(message)
    turn = follows_grid * np.radians(20) * np.sin(np.radians(60))
    expected = 10 * np.cos(turn), -10 * np.sin(turn)
    assert values_at(joined(*messages), 5, 60)[2:4] == pytest.approx(expected, abs=0.02)


def test_a_centres_own_table_is_not_the_wmos(joined):
    with pytest.raises(InputError, match="It holds 128/100"):
        values_at(joined(grib1(ramp(9), west=0, east=8, table=128)), 5, 60)


@pytest.mark.parametrize("kept", [2, 6, 30, -1])
def test_a_cut_file_is_refused(joined, kept):
    message = grib2(ramp(9))
    with pytest.raises(InputError, match="cut short or damaged after 1 "):
        values_at(joined(message, message[:kept]), 5, 60)
