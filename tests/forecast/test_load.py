import pickle
from datetime import timedelta

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

from fleetroute.errors import InputError
from fleetroute.forecast import load, open_forecast
from tests.forecasts import START, values_at, write_forecast

HERE = np.array([[5.0, 60.0]])


@pytest.fixture
def made(tmp_path):
    def write(name="sea.nc", **keys):
        usual = {"lons": np.arange(11.0), "lats": np.arange(55.0, 66), "hours": [0, 3, 6]}
        return write_forecast(tmp_path / name, start=START, **usual | keys)

    return write


@pytest.mark.parametrize("way", [1, -1])
def test_values_between_uneven_nodes_are_scipys(made, way):
    rng = np.random.default_rng(1)
    hours, lats, lons = (np.cumsum(rng.uniform(0.5, 2, count)) for count in (5, 7, 9))
    lats, lons, heights = lats[::way], lons[::way], rng.uniform(0, 5, (5, 7, 9))
    path = made(lons=lons, lats=lats, hours=hours, wave_height_m=heights)
    lonlat, times = rng.uniform(2, 6, (50, 2)), rng.uniform(0, 9, 20)
    forecast = open_forecast([path], lonlat=lonlat, start=START, hours=np.inf)
    found = pickle.loads(pickle.dumps(forecast)).sample(lonlat, times)
    scipys = RegularGridInterpolator((hours, lats, lons), heights, bounds_error=False)
    expected = scipys((times, lonlat[:, 1:], lonlat[:, :1]))
    np.testing.assert_allclose(found.wave_height_m, expected, atol=0.01)
    assert found.wave_height_m.dtype == np.float32
    assert np.isnan(found.current_east_ms).all()
    assert forecast.quantities == {"waves"}


@pytest.mark.parametrize(
    "lons",
    [
        np.arange(360.0),
        np.arange(-180.0, 181),
        np.r_[
            170:180,
            -180:-170,
        ],
        np.arange(170.0, 190),
    ],
)
def test_the_antimeridian_is_no_edge(made, lons):
    path = made(lons=lons, wind_east_ms=lambda lon, lat, hour: 50 * np.sin(np.radians(lon)))
    lonlat = np.array([[179.5, 60], [-179.5, 60]])
    forecast = open_forecast([path], lonlat=lonlat, start=START, hours=1)
    assert forecast.sample(lonlat, [0]).wind_east_ms.ravel() == pytest.approx(
        [0.436, -0.436], abs=0.01
    )
    assert forecast.fields[0].grid.shape[1] < 16
    assert list(forecast.hours) == [0, 3]


def test_greenwich_is_no_edge(made):
    path = made(lons=np.arange(360.0), wave_height_m=lambda lon, lat, hour: 2.0 * (lon == 0))
    assert values_at([path], -0.25, 60).wave_height_m == pytest.approx(1.5)


@pytest.mark.parametrize("land", [np.nan, -999, 9999])
def test_the_nearest_wet_node_counts_for_two_cells(made, land):
    path = made(wave_height_m=lambda lon, lat, hour: np.where(lon <= 4, lon, land))
    found = [values_at([path], lon, 60).wave_height_m for lon in (3.5, 4.5, 6, 6.5)]
    np.testing.assert_allclose(found, [3.5, 4, 4, np.nan])


def test_directions_mix_as_vectors(made):
    path = made(wave_height_m=1, wave_from_deg=lambda lon, lat, hour: np.where(hour, 30, 330))
    assert values_at([path], 5, 60, 1.5)[-2:] == pytest.approx((0, 1), abs=1e-5)


def test_one_time_holds_three_hours_and_the_first_file_counts(made):
    paths = [made("a.nc", hours=[4], wave_height_m=1), made("b.nc", hours=[0, 9], wave_height_m=2)]
    forecast = open_forecast(paths, lonlat=HERE, start=START, hours=np.inf)
    found = forecast.sample(HERE, [0.9, 1, 7, 7.1, 9.1]).wave_height_m
    np.testing.assert_allclose(found, [[2, 1, 1, 2, np.nan]])
    assert list(forecast.hours) == [0, 1, 7, 9]
    assert forecast.names == ("a.nc", "b.nc")
    assert forecast.cell_m == pytest.approx(55_800, rel=0.04)


def test_there_is_no_calm_between_one_days_file_and_the_next(made):
    paths = [made("a.nc", wave_height_m=4), made("b.nc", hours=[9, 12], wave_height_m=6)]
    assert values_at(paths, 5, 60, 7.5).wave_height_m == pytest.approx(5)


@pytest.mark.parametrize(("lon", "days"), [(11, 0), (100, 0), (5, 1), (5, -1)])
def test_a_miss_says_what_the_file_holds(made, lon, days):
    with pytest.raises(InputError, match=r"55.00 N to 65.00 N, 0.00 E to 10.00 E.*3 times"):
        open_forecast(
            [made(wave_height_m=1)], lonlat=[[lon, 60]], start=START + timedelta(days), hours=5
        )


def test_one_file_that_misses_is_a_warning(made):
    paths = [made(wave_height_m=1), made("far.nc", lons=[50, 51], wind_east_ms=1)]
    forecast = open_forecast(paths, lonlat=HERE, start=START, hours=5)
    assert forecast.quantities == {"waves"}
    assert "far.nc: misses the job" in forecast.warnings[0]


def test_too_many_values_are_refused(made, monkeypatch):
    monkeypatch.setattr(load, "MAX_FORECAST_VALUES", 100)
    with pytest.raises(InputError, match="the limit is 100"):
        values_at([made(wave_height_m=1)], 5, 60)
