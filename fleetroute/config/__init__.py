"""The area file, validated and frozen."""

from fleetroute.config.loading import load_area, load_chart_settings
from fleetroute.config.schema import Area, ChartSettings, Closure, SolverSettings, Vessel
from fleetroute.read.positions import Position
from fleetroute.read.sites import Site

__all__ = [
    "Area",
    "ChartSettings",
    "Closure",
    "Position",
    "Site",
    "SolverSettings",
    "Vessel",
    "load_area",
    "load_chart_settings",
]
