"""The check command: where a route from any program breaks the chart."""

from pathlib import Path
from typing import Annotated

import typer

from fleetroute.cli.options import (
    EXIT_INCOMPLETE,
    ChartOption,
    ClearanceOption,
    LanesOption,
    SeamarksOption,
    chart_settings,
    check_folder,
)
from fleetroute.common.console import format_table, printable, showing_progress, tell, warn


def check(
    route_file: Annotated[
        Path, typer.Argument(metavar="ROUTE", help="A GPX, RTZ, KML or GeoJSON file, or a zip.")
    ],
    chart: ChartOption = None,
    clearance_m: ClearanceOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write a map of the findings here.")
    ] = None,
    seamarks: SeamarksOption = None,
    lanes: LanesOption = None,
) -> None:
    """List the legs of a route that break the chart.

    Exits with status 1 if a leg crosses land or another obstacle, is inside the clearance,
    or breaks the rule of a traffic scheme.
    """
    from fleetroute.read.route_file import read_routes

    settings = chart_settings(chart, clearance_m, seamarks=seamarks, lanes=lanes)
    routes, warnings = read_routes(route_file)
    if out:
        check_folder(out)
    with showing_progress():
        from fleetroute.chart.chart import open_chart
        from fleetroute.chart.checked import checked_line
        from fleetroute.checking.findings import check_routes
        from fleetroute.checking.wording import finding_rows, notes_by_topic, summary

        opened = open_chart(settings)
        verdict = check_routes(routes, opened, place=str(route_file), warnings=warnings)
        checked = checked_line(opened, settings, verdict.tracks, is_job=False)
    # Violations come last, so that they stay on the screen.
    tables = {f"Note ({topic})": own for topic, own in notes_by_topic(verdict).items()}
    for title, findings in (tables | {"Violation": verdict.violations}).items():
        if findings:
            print(format_table(finding_rows(findings, title), align="<><<<<"), end="\n\n")
    print(printable(checked), printable(summary(verdict)), sep="\n", flush=True)
    warn(verdict.warnings)
    if out:
        from fleetroute.write.map.check_map import write_findings_map

        page = write_findings_map(verdict, opened, out, title=route_file.name, checked=checked)
        tell(f"The map is {page}")
    if verdict.violations:
        raise typer.Exit(EXIT_INCOMPLETE)
