"""Write a made-up forecast for Lofoten: a coastal current, a tide, and a gale from the west.

This is the source of data/gale.nc. After a change, run it with that path.
"""

import sys

import netCDF4
import numpy as np

TIDE_PERIOD_H = 12.42
STEP = 0.01  # values are packed as whole numbers of this, to keep the file small


def write_example_forecast(path):
    axes = {
        "time": (np.arange(0.0, 49), "hours since 2027-05-21 06:00"),
        "lat": (np.linspace(66.5, 70, 71), "degrees_north"),
        "lon": (np.linspace(9, 19, 81), "degrees_east"),
    }
    hour, lat, lon = np.meshgrid(*(values for values, _ in axes.values()), indexing="ij")
    seaward = lat - 67.85 - 0.25 * (lon - 12.9)  # degrees from the line of the islands
    stream_ms = 0.6 * np.tanh(8 * seaward) * np.exp(-((seaward / 0.6) ** 2))
    tide_ms = 0.25 * np.sin(2 * np.pi * hour / TIDE_PERIOD_H)
    gale = np.exp(-(((hour - 14 - 1.5 * (lon - 13)) / 7) ** 2))
    exposure = 0.65 + 0.35 * np.tanh(12 * seaward)
    fields = {
        "eastward_sea_water_velocity": (0.85 * stream_ms, "m s-1"),
        "northward_sea_water_velocity": (0.5 * stream_ms + tide_ms, "m s-1"),
        "sea_surface_wave_significant_height": ((1 + 4.5 * gale) * exposure, "m"),
        "sea_surface_wave_from_direction": (np.full(hour.shape, 280.0), "degree"),
    }
    with netCDF4.Dataset(path, "w") as file:
        file.title = "A made-up forecast. Not for navigation."
        for name, (values, unit) in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", (name,)).units = unit
            file[name][:] = values
        for name, (values, unit) in fields.items():
            variable = file.createVariable(name, "i2", tuple(axes), compression="zlib", complevel=9)
            variable.standard_name, variable.units, variable.scale_factor = name, unit, STEP
            variable[:] = values


if __name__ == "__main__":
    write_example_forecast(sys.argv[1])
