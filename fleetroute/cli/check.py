"""The command that judges a route made anywhere: check."""

from pathlib import Path
from typing import Annotated

import typer

from fleetroute.cli.console import tell
from fleetroute.cli.options import ChartOption, ClearanceOption, chart_settings, check_folder

EXIT_VIOLATION = 1


def check(
    route_file: Annotated[
        Path, typer.Argument(metavar="ROUTE", help="A GPX, RTZ or GeoJSON file.")
    ],
    chart: ChartOption = None,
    clearance_m: ClearanceOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write a map of the findings here.")
    ] = None,
) -> None:
    """List the legs of a route that break the chart.

    Exits with status 1 if a leg crosses land, a closure or a shallow, or is inside the clearance.
    """
    from fleetroute.cli.progress_bars import showing_progress
    from fleetroute.read.route_file import read_routes

    settings = chart_settings(chart, clearance_m)
    routes, warnings = read_routes(route_file)
    if out:
        check_folder(out)
    with showing_progress():
        from fleetroute.chart.chart import open_chart
        from fleetroute.checking.findings import check_routes
        from fleetroute.cli.check_report import format_verdict

        opened = open_chart(settings)
        verdict = check_routes(routes, opened, place=str(route_file), warnings=warnings)
    print(format_verdict(verdict), flush=True)
    for warning in verdict.warnings:
        tell(f"Warning: {warning}")
    if out:
        from fleetroute.write.map.check_map import write_findings_map

        tell(f"The map is {write_findings_map(verdict, opened, out, title=route_file.name)}")
    if verdict.violations:
        raise typer.Exit(EXIT_VIOLATION)
