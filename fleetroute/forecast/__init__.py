"""Currents, wind and waves from GRIB and NetCDF files."""

from fleetroute.forecast.forecast import Conditions, Forecast
from fleetroute.forecast.load import open_forecast

__all__ = ["Conditions", "Forecast", "open_forecast"]
