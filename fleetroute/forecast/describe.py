"""What a forecast file holds, in words."""

from datetime import UTC, datetime, timedelta

from fleetroute.forecast.grids import cell_sides_m
from fleetroute.forecast.variables import Source


def describe(source: Source) -> str:
    """One line: the quantity, its variables, its area and its times."""
    grid, times_s = source.variables[0].grid, source.times_s
    west, south, east, north = grid.box
    names = " and ".join(f"{each.name} ({each.unit or 'no unit'})" for each in source.variables)
    sides_m = cell_sides_m(grid)
    is_round_the_world = (east - west) * (1 + 1.5 / grid.shape[1]) > 360
    lons = "all longitudes" if is_round_the_world else f"{_lon(west)} to {_lon(east)}"
    times = f"one time, {shown_time(times_s[0])}"
    if len(times_s) > 1:
        times = f"{len(times_s)} times, {shown_time(times_s[0])} to {shown_time(times_s[-1])}"
    return (
        f"{source.kind.replace('_from', ' direction').replace('_', ' ')}: {names}; "
        f"{_lat(south)} to {_lat(north)}, {lons}, "
        f"cells of {sides_m[1] / 1000:.1f} by {sides_m[0] / 1000:.1f} km; {times}"
    )


def shown_time(time_s: float) -> str:
    return f"{datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=time_s):%Y-%m-%dT%H:%MZ}"


def _lat(degrees: float) -> str:
    return f"{abs(degrees):.2f} {'S' if degrees < 0 else 'N'}"


def _lon(degrees: float) -> str:
    degrees = (degrees + 180.0) % 360.0 - 180.0
    return f"{abs(degrees):.2f} {'W' if degrees < 0 else 'E'}"
