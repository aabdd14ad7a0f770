"""The area file, validated and frozen."""

from fleetroute.read.area.load import load_area, load_chart_settings
from fleetroute.read.area.schema import (
    Area,
    Call,
    ChartSettings,
    Closure,
    FairwayEntry,
    ForecastFile,
    NoWork,
    Objective,
    Port,
    Roster,
    SolverSettings,
    Vessel,
)
from fleetroute.read.sites.site import Site
from fleetroute.read.values.positions import Position

__all__ = [
    "Area",
    "Call",
    "ChartSettings",
    "Closure",
    "FairwayEntry",
    "ForecastFile",
    "NoWork",
    "Objective",
    "Port",
    "Position",
    "Roster",
    "Site",
    "SolverSettings",
    "Vessel",
    "load_area",
    "load_chart_settings",
]
