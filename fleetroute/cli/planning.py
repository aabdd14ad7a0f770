"""The commands that find routes at sea: plan, evaluate, replan, route and matrix."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

import fleetroute
from fleetroute.cli.options import (
    EXIT_INCOMPLETE,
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
    parse_argument,
)
from fleetroute.common.console import showing_progress, tell, warn
from fleetroute.common.messages import quoted
from fleetroute.errors import InputError

T = TypeVar("T")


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
    from fleetroute.read.area import load_area

    area = load_area(area_file, tell=tell)
    _deliver(
        lambda: fleetroute.plan(area, order=order),
        out or area.output,
        open_map=open_map,
        strict=strict,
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
    from fleetroute.read.area.load import load_area, with_forecast

    area = with_forecast(load_area(area_file), forecast or ())
    _deliver(lambda: fleetroute.evaluate(area, order), out, open_map=open_map)


def replan(
    area_file: AreaArgument,
    old_plan: Annotated[
        Path, typer.Option("--from", metavar="OLD/plan.json", help="The plan being sailed.")
    ],
    at: Annotated[
        str,
        typer.Option(metavar="HOURS", help="Hours from the first plan's start, or date and time."),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")],
    position: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=LAT,LON", help="Where a vessel really is. May be repeated."),
    ] = None,
    done: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Exactly the sites that are done: a list or a table."),
    ] = None,
    hold: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=TIME", help="It stays put until then. May be repeated."),
    ] = None,
    strict: StrictOption = False,
    open_map: OpenOption = False,
    forecast: ForecastOption = None,
) -> None:
    """Keep what is done by some hour, and plan the rest.

    The area file may have gained or lost sites, vessels and closed areas.
    """
    from fleetroute.read.area.load import load_area, with_forecast
    from fleetroute.read.values.positions import parse_position
    from fleetroute.read.values.times import parse_moment

    moment = parse_argument("--at", at, parse_moment)
    positions = _by_name("--position", "LAT,LON", position or [], parse_position)
    holds = _by_name("--hold", "TIME", hold or [], parse_moment)
    area = with_forecast(load_area(area_file), forecast or ())
    news: dict[str, Any] = {"at": moment, "positions": positions, "done": done, "hold": holds}
    _deliver(
        lambda: fleetroute.replan(area, old_plan, **news), out, open_map=open_map, strict=strict
    )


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
    from fleetroute.read.area.load import passage_area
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
    area = passage_area(start, end, settings, forecast or (), date, speed)

    def make() -> "fleetroute.Plan":
        from fleetroute.planner import plan_passage

        return plan_passage(area)

    _deliver(make, out, open_map=open_map)


def matrix(
    area_file: AreaArgument,
    out: Annotated[Path, typer.Option(metavar="FILE.csv", help="The file to write.")],
) -> None:
    """Write the sea distances between all starts and sites.

    Distances are in nautical miles, from the row to the column. A cell is empty where there is no
    route.
    """
    from fleetroute.read.area import load_area

    area = load_area(area_file)
    if out.is_dir():
        raise InputError(f"--out: {out} is a folder. Name a file, such as {out / 'matrix.csv'}.")
    check_folder(out.parent)
    with showing_progress():
        from fleetroute.write.csv import write_matrix

        table = fleetroute.distances(area)
        write_matrix(out, list(table.index), table.to_numpy())
    warn(table.attrs["warnings"])
    tell(f"Wrote the distances between {len(table):,} positions to {out}")


def _deliver(
    make: Callable[[], "fleetroute.Plan"], folder: Path, *, open_map: bool, strict: bool = False
) -> None:
    """Make a plan, write it and report on it."""
    check_folder(folder)
    with showing_progress():
        from fleetroute.cli.summary import format_plan

        result = make()
        result.write(folder)
    print(format_plan(result), flush=True)
    warn(result.warnings)
    page = folder / "map.html"
    tell(f"Wrote the plan to {folder}. The map is {page}")
    if open_map:
        import webbrowser

        if not webbrowser.open(page.resolve().as_uri()):
            tell("Warning: no browser was found. Open the map yourself.")
    if strict and result.unvisited:
        tell(f"Sites left unvisited: {len(result.unvisited):,}, which --strict does not allow.")
    if result.broken or (strict and result.unvisited):
        raise typer.Exit(EXIT_INCOMPLETE)


def _by_name(flag: str, form: str, texts: list[str], parse: Callable[[str], T]) -> dict[str, T]:
    values = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.rpartition("="))
        if not name:
            raise InputError(f"{flag}: {quoted(text)} names no vessel. Write NAME={form}.")
        if name in values:
            raise InputError(f"{flag}: {quoted(name)} is given twice. Keep one.")
        values[name] = parse_argument(f"{flag} of {quoted(name)}", value, parse)
    return values
