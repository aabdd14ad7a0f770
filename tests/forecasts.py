"""Made-up NetCDF forecasts."""

from datetime import UTC, datetime

import netCDF4
import numpy as np

from fleetroute.forecast import Conditions, open_forecast

START = datetime(2027, 5, 21, tzinfo=UTC)
VARIABLES = {
    "current_east_ms": ("eastward_sea_water_velocity", "m s-1"),
    "current_north_ms": ("northward_sea_water_velocity", "m s-1"),
    "wind_east_ms": ("eastward_wind", "m s-1"),
    "wind_north_ms": ("northward_wind", "m s-1"),
    "wave_height_m": ("sea_surface_wave_significant_height", "m"),
    "wave_from_deg": ("sea_surface_wave_from_direction", "degree"),
}


def write_forecast(path, *, lons, lats, start, hours, **functions_of_lon_lat_hour):
    """Each keyword of VARIABLES is a number, or a function of arrays that gives NaN on land.

    A component that is left out of a pair is zero.
    """
    given = dict(functions_of_lon_lat_hour)
    for pair in (("current_east_ms", "current_north_ms"), ("wind_east_ms", "wind_north_ms")):
        if given.keys() & pair:
            given = dict.fromkeys(pair, 0.0) | given
    start = start.astimezone(UTC) if start.tzinfo else start
    axes = {
        "time": (hours, f"hours since {start:%Y-%m-%d %H:%M:%S}"),
        "lat": (lats, "degrees_north"),
        "lon": (lons, "degrees_east"),
    }
    hour, lat, lon = np.meshgrid(*(np.asarray(v, float) for v, _ in axes.values()), indexing="ij")
    with netCDF4.Dataset(path, "w") as file:
        for name, (values, unit) in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", (name,)).units = unit
            file[name][:] = np.asarray(values, float)
        for name, value in given.items():
            variable = file.createVariable(name, "f4", tuple(axes))
            variable.standard_name, variable.units = VARIABLES[name]
            variable[:] = np.broadcast_to(
                value(lon, lat, hour) if callable(value) else value, lon.shape
            )
    return path


def values_at(paths, lon, lat, hour=0.0):
    """The conditions at one place, so many hours after START."""
    lonlat = np.array([[lon, lat]], float)
    forecast = open_forecast(paths, lonlat=lonlat, start=START, hours=np.inf)
    return Conditions(*np.ravel(forecast.sample(lonlat, [hour])))
