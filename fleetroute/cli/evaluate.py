"""The evaluate command: the times and routes of the planner's own order."""

from pathlib import Path
from typing import Annotated

import typer

from fleetroute.cli.options import (
    EXIT_INCOMPLETE,
    AreaArgument,
    ForecastOption,
    OpenOption,
    check_folder,
    report,
)


def evaluate(
    area_file: AreaArgument,
    order: Annotated[
        Path,
        typer.Option(
            metavar="FILE", help="A table with vessel and site columns, such as a schedule.csv."
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")],
    open_map: OpenOption = False,
    forecast: ForecastOption = None,
) -> None:
    """Time a given order of sites, and write its map and routes.

    Exits with status 1 if the order breaks a limit.
    """
    from fleetroute.cli.progress_bars import showing_progress
    from fleetroute.read.area import load_area
    from fleetroute.read.area.load import with_forecast

    area = with_forecast(load_area(area_file), forecast or ())
    check_folder(out)
    with showing_progress():
        from fleetroute import planner

        result = planner.evaluate(area, order)
        result.write(out)
    report(result, out, open_map=open_map)
    if result.broken:
        raise typer.Exit(EXIT_INCOMPLETE)
