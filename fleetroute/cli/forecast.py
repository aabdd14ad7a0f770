"""The forecast command: what is understood of forecast files."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fleetroute.common.console import printable, warn
from fleetroute.common.messages import quoted
from fleetroute.errors import InputError

if TYPE_CHECKING:
    from fleetroute.read.area import ForecastFile


def forecast(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="GRIB or NetCDF files.")],
    at: Annotated[
        str | None, typer.Option(metavar="LAT,LON", help="Print the values here, as JSON.")
    ] = None,
    time: Annotated[
        str | None,
        typer.Option(metavar="T", help="The date and time for --at; UTC if it has no offset."),
    ] = None,
    variable: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=NAME", help="Name a variable, like current_east=utotal."),
    ] = None,
) -> None:
    """List the variables, area and times of forecast files, or their values at one place."""
    from fleetroute.forecast.describe import describe
    from fleetroute.forecast.load import open_sources

    entries = _entries(files, variable or [])
    if at is not None and time is not None:
        _print_values(entries, at, time)
    elif at is not None or time is not None:
        raise InputError("--at and --time go together. Give both, or neither to list the times.")
    else:
        for entry in entries:
            sources, warnings = open_sources(entry)
            print(printable(entry.file.name))
            print(*(f"  {printable(describe(source))}" for source in sources), sep="\n", flush=True)
            warn(warnings)


def _entries(files: list[Path], variables: list[str]) -> list["ForecastFile"]:
    from fleetroute.forecast.variables import KEYS
    from fleetroute.read.area import ForecastFile
    from fleetroute.read.area.fields import find_file

    named = {}
    for text in variables:
        key, _, name = text.partition("=")
        if key not in KEYS or not name.strip():
            raise InputError(
                f"--variable: {quoted(text)} is not KEY=NAME. The keys are {', '.join(KEYS)}."
            )
        named[key] = name
    return [ForecastFile(file=find_file(path, Path()), **named) for path in files]


def _print_values(entries: list["ForecastFile"], at: str, time: str) -> None:
    import numpy as np

    from fleetroute.forecast import open_forecast
    from fleetroute.read.area.clock import in_utc
    from fleetroute.read.values.positions import parse_position
    from fleetroute.read.values.times import parse_date_and_time

    try:
        position, start = parse_position(at), in_utc(parse_date_and_time(time))
    except InputError as error:
        raise InputError(f"--at and --time: {error}") from None
    lonlat = np.array([[position.lon, position.lat]])
    opened = open_forecast(entries, lonlat=lonlat, start=start, hours=0.0)
    sampled = opened.sample(lonlat, np.zeros(1))._asdict()
    values = {key: value.item() for key, value in sampled.items()}
    east, north = values.pop("wave_from_east"), values.pop("wave_from_north")
    values["wave_from_deg"] = math.degrees(math.atan2(east, north)) % 360
    held = {key: round(value, 4) for key, value in values.items() if not math.isnan(value)}
    print(json.dumps(held, indent=2), flush=True)
    warn(
        [
            *opened.warnings,
            *([] if held else ["The files have no value there: it is land or ice to them."]),
        ]
    )
