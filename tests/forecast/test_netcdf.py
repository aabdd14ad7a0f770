import netCDF4
import numpy as np
import pyproj
import pytest

from fleetroute.errors import InputError
from fleetroute.forecast import open_forecast
from fleetroute.read.area import ForecastFile
from tests.forecasts import START, values_at

DEGREES = {"lat": (("lat",), [59, 60, 61], {}), "lon": (("lon",), [4, 5, 6], {})}
SHEET = ("time", "lat", "lon")
POLAR = pyproj.CRS("+proj=stere +lat_0=90 +lat_ts=60 +lon_0=58 +R=6371000")


@pytest.fixture
def write(tmp_path):
    def write(**variables):
        variables = {"time": (("time",), [0, 6], {"units": "hours since 2027-05-21"})} | variables
        with netCDF4.Dataset(tmp_path / "sea.nc", "w") as file:
            for name, (dimensions, values, labels) in variables.items():
                for dimension, size in zip(dimensions[::-1], np.shape(values)[::-1], strict=False):
                    if dimension not in file.dimensions:
                        file.createDimension(dimension, size)
                file.createVariable(name, "f8", dimensions).setncatts(labels)
                file[name][:] = np.broadcast_to(values, file[name].shape)
        return tmp_path / "sea.nc"

    return write


@pytest.mark.parametrize(
    ("unit", "ms"),
    [
        ("ms-1", 1),
        ("m s**-1", 1),
        ("meters/second", 1),
        ("cm/s", 0.01),
        ("knots", 0.5144),
        ("km h-1", 0.2778),
    ],
)
def test_units(write, unit, ms):
    path = write(**DEGREES, uo=(SHEET, 1, {"units": unit}), vo=(SHEET, 2, {"units": unit}))
    assert values_at([path], 5, 60)[:2] == pytest.approx((ms, 2 * ms), rel=1e-3)


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"hs": (SHEET, 1, {"units": "furlong"})}, "'furlong', which is no known unit"),
        ({"sst": (SHEET, 1, {})}, "It holds sst"),
        (
            {"hs": (SHEET, 1, {"standard_name": "sea_surface_swell_wave_significant_height"})},
            "It holds hs",
        ),
        ({"uo": (SHEET, 1, {})}, "uo is only half"),
        ({"hs": (SHEET[1:], 1, {})}, "has no times"),
        ({"hs": (("member", *SHEET), np.ones((2, 2, 3, 3)), {})}, "2 values along 'member'"),
        ({"hs": (("time", "node"), [1, 2], {})}, "no grid that can be placed"),
    ],
)
def test_what_cannot_be_used_is_refused(write, variables, message):
    with pytest.raises(InputError, match=message):
        values_at([write(**DEGREES, **variables)], 5, 60)


def test_a_doubt_is_asked_and_answered(write):
    path = write(**DEGREES, hs=(SHEET, 1, {}), VHM0=(SHEET, 2, {}))
    with pytest.raises(InputError, match="wave_height could be hs or VHM0"):
        values_at([path], 5, 60)
    assert values_at([ForecastFile(file=path, wave_height="VHM0")], 5, 60).wave_height_m == 2
    with pytest.raises(InputError, match="has no variable 'h'"):
        values_at([ForecastFile(file=path, wave_height="h")], 5, 60)


def test_the_surface_is_found_in_any_order_of_axes(write):
    order = ("lon", "time", "lat", "depth")
    path = write(
        **DEGREES,
        depth=(("depth",), [50, 0.5, 10], {"units": "m"}),
        uo=(order, np.array([4, 5, 6])[:, None, None, None] * [0, 0.1, 0], {}),
        vo=(order, [1, 2, 3], {}),
        ubar=(SHEET, 9, {}),
        vbar=(SHEET, 9, {}),
    )
    assert values_at([path], 5.5, 60)[:2] == pytest.approx((0.55, 2))


def test_speed_and_direction(write):
    given = {
        "wind_speed": 10,
        "wind_from_direction": 90,
        "sea_water_speed": 1,
        "sea_water_velocity_to_direction": 90,
    }
    path = write(**DEGREES, **{name: (SHEET, value, {}) for name, value in given.items()})
    assert values_at([path], 5, 60)[:4] == pytest.approx((1, 0, -10, 0), abs=1e-5)


@pytest.mark.parametrize("has_degrees", [True, False])
@pytest.mark.parametrize(("x_way", "y_way"), [(1, 1), (1, -1), (-1, 1)])
def test_a_polar_grid_is_placed_and_turned(write, has_degrees, x_way, y_way):
    x, y = (np.arange(-1010.0, 1011, 20)[::way] for way in (x_way, y_way))
    project = pyproj.Proj(POLAR)
    lon, lat = project(*np.meshgrid(1000 * x, 1000 * y), inverse=True)
    sheet, mapping = ("time", "Y", "X"), {"grid_mapping": "polar"}
    path = write(
        X=(("X",), x, {"units": "km"}),
        Y=(("Y",), y, {"units": "km"}),
        polar=((), 0, POLAR.to_cf()),
        **{"lon": (sheet[1:], lon, {}), "lat": (sheet[1:], lat, {})} if has_degrees else {},
        x_wind=(sheet, 10, mapping),
        y_wind=(sheet, 0, mapping),
        hs=(sheet, 5 + x / 1000 + y[:, None] / 500, mapping),
    )
    lonlat = np.random.default_rng(2).uniform((-180, 75), (180, 88), (300, 2))
    found = open_forecast([path], lonlat=lonlat, start=START, hours=1).sample(lonlat, [0])
    at_x, at_y = np.array(project(*lonlat.T)) / 1000
    outside = np.where(np.maximum(abs(at_x), abs(at_y)) > 1010.4, np.nan, 0)
    np.testing.assert_allclose(
        found.wave_height_m[:, 0], outside + 5 + at_x / 1000 + at_y / 500, atol=2e-3
    )
    np.testing.assert_allclose(
        found.wind_north_ms[:, 0], outside + 10 * np.sin(np.radians(58 - lonlat[:, 0])), atol=0.05
    )


def test_roms_faces_masks_and_angle(write):
    lon, lat = np.meshgrid(np.arange(8.0), np.arange(58.0, 63))
    rho, u, v = (("eta_" + each, "xi_" + each) for each in ("rho", "u", "v"))
    path = write(
        lon_rho=(rho, lon, {}),
        lat_rho=(rho, lat, {}),
        angle=(rho, np.pi / 2, {}),
        mask_rho=(rho, lon < 4, {}),
        mask_u=(u, lon[:, 1:] < 4, {}),
        u=(
            ("time", "s_rho", *u),
            [0 * lon[:, 1:], lon[:, 1:] - 0.5],
            {"long_name": "u-momentum component"},
        ),
        v=(("time", "s_rho", *v), 0 * lon[1:], {"long_name": "v-momentum component"}),
    )
    found = [values_at([path], lon, 60).current_north_ms for lon in (2, 3, 5, 7)]
    np.testing.assert_allclose(found, [2, 1.25, 1.25, np.nan])
