"""The commands that find routes at sea: plan, route and matrix."""

from pathlib import Path
from typing import Annotated

import typer

from fleetroute.cli.console import tell, warn
from fleetroute.cli.options import (
    AreaArgument,
    ChartOption,
    ClearanceOption,
    ForecastOption,
    LanesOption,
    OpenOption,
    SeamarksOption,
    StrictOption,
    chart_settings,
    check_folder,
    insist_on_every_site,
    parse_argument,
    report,
)
from fleetroute.errors import InputError


def plan(
    area_file: AreaArgument,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where to write. Default: the area file's 'output'."),
    ] = None,
    order: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Start from this order, and say what is saved over it."),
    ] = None,
    strict: StrictOption = False,
    open_map: OpenOption = False,
) -> None:
    """Plan the fleet, and write its map and routes.

    Ctrl-C during the search writes the best plan so far.
    """
    from fleetroute.cli.progress_bars import showing_progress
    from fleetroute.read.area import load_area

    area = load_area(area_file, tell=tell)
    folder = check_folder(out or area.output)
    with showing_progress():
        from fleetroute import planner

        result = planner.plan(area, order=order)
        result.write(folder)
    report(result, folder, open_map=open_map)
    if strict:
        insist_on_every_site(result)


def route(
    origin: Annotated[str, typer.Argument(metavar="FROM", help="Where to start, as LAT,LON.")],
    destination: Annotated[str, typer.Argument(metavar="TO", help="Where to end, as LAT,LON.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")] = Path("out/route"),
    chart: ChartOption = None,
    clearance_m: ClearanceOption = None,
    min_clearance_m: Annotated[
        str | None,
        typer.Option(
            metavar="M",
            help="Metres to keep clear in a narrows that is a short cut. "
            "Default: the chart's, or a clearance that you give, or 50.",
        ),
    ] = None,
    max_snap_m: Annotated[
        str | None,
        typer.Option(
            metavar="M", help="How far to move a position on land. Default: the chart's, or 2000."
        ),
    ] = None,
    open_map: OpenOption = False,
    forecast: ForecastOption = None,
    depart: Annotated[
        str | None, typer.Option(metavar="T", help="Date and time; UTC if it has no offset.")
    ] = None,
    speed_kn: Annotated[
        str | None, typer.Option(metavar="KN", help="Through the water. Default: 10.")
    ] = None,
    seamarks: SeamarksOption = None,
    lanes: LanesOption = None,
) -> None:
    """Find the shortest passage between two positions."""
    from fleetroute.cli.progress_bars import showing_progress
    from fleetroute.read.area.schema import parse_speed_kn
    from fleetroute.read.values.positions import parse_position
    from fleetroute.read.values.times import parse_date_and_time

    start = parse_argument("FROM", origin, parse_position)
    end = parse_argument("TO", destination, parse_position)
    settings = chart_settings(
        chart, clearance_m, min_clearance_m, max_snap_m, seamarks=seamarks, lanes=lanes
    )
    date = None if depart is None else parse_argument("--depart", depart, parse_date_and_time)
    speed = None if speed_kn is None else parse_argument("--speed-kn", speed_kn, parse_speed_kn)
    check_folder(out)
    with showing_progress():
        from fleetroute import planner

        result = planner.plan_passage(
            start, end, settings, forecast=forecast or (), depart=date, speed_kn=speed
        )
        result.write(out)
    report(result, out, open_map=open_map)


def matrix(
    area_file: AreaArgument,
    out: Annotated[Path, typer.Option(metavar="FILE.csv", help="The file to write.")],
) -> None:
    """Write the sea distances between all starts and sites.

    Distances are in nautical miles, from the row to the column. A cell is empty where there is no
    route.
    """
    from fleetroute.cli.progress_bars import showing_progress
    from fleetroute.read.area import load_area

    area = load_area(area_file)
    if out.is_dir():
        raise InputError(f"--out: {out} is a folder. Name a file, such as {out / 'matrix.csv'}.")
    check_folder(out.parent)
    with showing_progress():
        from fleetroute import planner
        from fleetroute.write.csv import write_matrix

        names, distance_nm, warnings = planner.distance_matrix(area)
        write_matrix(out, names, distance_nm)
    warn(warnings)
    tell(f"Wrote the distances between {len(names):,} positions to {out}")
