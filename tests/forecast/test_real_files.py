"""Jobs in real forecasts, with each leg sailed again along the plan's own track."""

import pickle

import numpy as np
import pytest

import fleetroute
from fleetroute.common.geodesy import KNOT_MS, WGS84
from fleetroute.forecast import open_forecast

JOBS = {
    "arctic20_polar_stereographic.nc": ("2016-02-01T12:00", (70.9, 17.0), 0.5),
    "baltic_waves_current_wind.nc": ("2023-07-20T10:00", (54.7, 13.5), 0.25),
    "ecmwf_global_waves.grib2": ("2026-06-28T04:00", (-50.0, 179.9), 0.3),
    "gfswave_atlantic.grib2": ("2023-08-23T17:00", (35.0, -70.0), 0.3),
    "made_currents.grib1": ("2020-01-07T00:30", (-24.0, -41.5), 0.2),
    "roms_nordic4km_vestfjord.nc": ("2016-02-02T12:00", (67.5, 13.5), 0.2),
    "rtofs_washington.nc": ("2024-10-28T06:00", (48.2, -125.2), 0.4),
    "ww3_madagascar_wind_waves.grb": ("2016-03-02T00:00", (-27.0, 45.0), 0.8),
}
STEP_M = 500.0


def sailed_again_h(forecast, track):
    """At 10 kn, in short steps, by the formulas of the manual."""
    hour = 0.0
    for here, there in zip(track[:-1].tolist(), track[1:].tolist(), strict=True):
        course, _, length_m = WGS84.inv(*here, *there)
        count = int(length_m / STEP_M) + 1
        for step in range(count if length_m else 0):
            lon, lat, back = WGS84.fwd(*here, course, (step + 0.5) * length_m / count)
            met = np.nan_to_num(np.ravel(forecast.sample([[lon, lat]], [hour + 0.013])))
            ahead = -np.exp(-1j * np.radians(back - 90))
            flow = complex(*met[:2]) / KNOT_MS / ahead
            bow = ahead * np.exp(-1j * np.arcsin(flow.imag / 10))
            off_bow = abs(np.angle(complex(*met[5:]) / bow)) if met[5:].any() else np.pi / 2
            speed = max(10 - (0.745 - 0.245 * off_bow) * met[4], 10 / 3)
            hour += length_m / count / 1852 / (flow.real + np.sqrt(speed**2 - flow.imag**2))
    return hour


@pytest.mark.parametrize("name", JOBS)
def test_the_hours_are_those_of_sailing_the_track_through_the_file(shared, name):
    (depart, start, spread), path = JOBS[name], shared / "cases/forecasts" / name
    places = (start + np.random.default_rng(0).uniform(-spread, spread, (4, 2)) + 180) % 360 - 180
    plan = fleetroute.plan(
        {
            "depart": depart,
            "forecast": str(path),
            "sites": [{"name": f"S{n}", "lat": a, "lon": b} for n, (a, b) in enumerate(places)],
            "vessels": [{"name": "A", "start": list(start)}],
        }
    )
    track = plan.vessels[0].lonlat
    forecast = open_forecast([path], lonlat=track, start=plan.depart, hours=99)
    assert plan.tmax_h == pytest.approx(sailed_again_h(forecast, track), rel=0.004)
    assert plan.tmax_h != plan.forecast.calm_tmax_h
    assert pickle.loads(pickle.dumps(plan)).tmax_h == plan.tmax_h
