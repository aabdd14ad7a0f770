"""The commands: each parses, calls and prints.

Commands import what they use when they run, so that `--help` and bad input answer at once.
"""

import io
import json
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer
from typer.core import TyperCommand

from fleetroute import __version__
from fleetroute.errors import FleetrouteError, InputError
from fleetroute.terminal.reports import format_plan, format_routes, format_steps
from fleetroute.terminal.text import tell

if TYPE_CHECKING:
    from fleetroute.result import Plan

EXIT_INCOMPLETE = 1
EXIT_NO_RESULT = 2

T = TypeVar("T")
AreaArgument = Annotated[
    Path, typer.Argument(metavar="AREA.yaml", help="The area file: sites, vessels and chart.")
]
OpenOption = Annotated[bool, typer.Option("--open", help="Open the map in a browser.")]

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def main() -> None:
    """Run the command line. What a user can mend ends in a message, not a traceback."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may not fit the code page
    try:
        app(prog_name="fleetroute")
    except FleetrouteError as error:
        tell(f"Error: {error}")
        sys.exit(EXIT_NO_RESULT)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        tell(
            f"Error: {place}{error.strerror or error}. Check the path, permissions and free space."
        )
        sys.exit(EXIT_NO_RESULT)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"fleetroute {__version__}")
        raise typer.Exit


@app.callback(epilog="A plan does not replace official charts.")
def common_options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Share sites among vessels and route them round the land, so that the last is done soonest.

    Positions are latitude, then longitude, in decimal degrees on WGS84.

    Exit status: 0 done; 1 --strict left a site unvisited; 2 bad input or no answer.
    """


@app.command()
def plan(
    area_file: AreaArgument,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where to write. Default: the area file's 'output'."),
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with status 1 if a site is left unvisited.")
    ] = False,
    open_map: OpenOption = False,
) -> None:
    """Plan the fleet, and write its map and routes.

    Ctrl-C during the search writes the best plan so far.
    """
    from fleetroute.config import load_area
    from fleetroute.terminal.watchers import showing_progress

    area = load_area(area_file)
    folder = _check_folder(out or area.output)
    with showing_progress():
        from fleetroute import planner

        result = planner.plan(area)
        result.write(folder)
    _report(result, folder, open_map=open_map)
    if strict and result.unvisited:
        tell(f"Sites left unvisited: {len(result.unvisited):,}, which --strict does not allow.")
        raise typer.Exit(EXIT_INCOMPLETE)


class _TakesPositions(TyperCommand):
    """A command to which `-33.9,18.4` is an argument, while a misspelt option is still refused."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        shielded = [f" {arg}" if re.match(r"-[0-9.]", arg) else arg for arg in args]
        return super().parse_args(ctx, shielded)


@app.command(cls=_TakesPositions, epilog="Example: fleetroute route -33.89,18.44 -34.19,18.46")
def route(
    origin: Annotated[str, typer.Argument(metavar="FROM", help="Where to start, as LAT,LON.")],
    destination: Annotated[str, typer.Argument(metavar="TO", help="Where to end, as LAT,LON.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")] = Path("out/route"),
    chart: Annotated[
        Path | None, typer.Option(metavar="AREA.yaml", help="Use this area file's 'chart'.")
    ] = None,
    clearance_m: Annotated[
        str | None,
        typer.Option(metavar="M", help="Metres to keep from land. Default: the chart's, or 200."),
    ] = None,
    open_map: OpenOption = False,
) -> None:
    """Find the shortest passage between two positions."""
    from fleetroute.config import ChartSettings, load_chart_settings
    from fleetroute.config.schema import parse_clearance_m
    from fleetroute.read.positions import parse_position
    from fleetroute.terminal.watchers import showing_progress

    start = _parse_argument("FROM", origin, parse_position)
    end = _parse_argument("TO", destination, parse_position)
    settings = load_chart_settings(chart) if chart else ChartSettings()
    if clearance_m is not None:
        metres = _parse_argument("--clearance-m", clearance_m, parse_clearance_m)
        settings = settings.model_copy(update={"clearance_m": metres})
    _check_folder(out)
    with showing_progress():
        from fleetroute import planner

        result = planner.plan_passage(start, end, settings)
        result.write(out)
    _report(result, out, open_map=open_map)


@app.command()
def matrix(
    area_file: AreaArgument,
    out: Annotated[Path, typer.Option(metavar="FILE.csv", help="The file to write.")],
) -> None:
    """Write the sea distances between all starts and sites.

    Distances are in nautical miles. A cell is empty where there is no way.
    """
    from fleetroute.config import load_area
    from fleetroute.terminal.watchers import showing_progress

    area = load_area(area_file)
    if out.is_dir():
        raise InputError(f"--out: {out} is a folder. Name a file, such as {out / 'matrix.csv'}.")
    _check_folder(out.parent)
    with showing_progress():
        from fleetroute import planner
        from fleetroute.write.matrix import write_matrix

        names, distance_nm, warnings = planner.distance_matrix(area)
        write_matrix(out, names, distance_nm)
    for warning in warnings:
        tell(f"Warning: {warning}")
    tell(f"Wrote the distances between {len(names):,} positions to {out}")


@app.command()
def paths(
    matrix_file: Annotated[
        Path,
        typer.Argument(
            metavar="MATRIX.csv",
            help="Weights from row to column, with labels in the first row and column. "
            "An empty cell is no arc.",
        ),
    ],
    source: Annotated[
        str | None, typer.Option(metavar="LABEL", help="Where to start. Default: the first label.")
    ] = None,
    trace: Annotated[
        bool, typer.Option("--trace", help="Show each step: improvements and potentials.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Run Bellman-Ford on any weight matrix.

    Weights may be negative. A negative cycle that the source can reach is named.
    """
    from fleetroute.paths import PathProblem
    from fleetroute.terminal.watchers import showing_progress

    problem = PathProblem.read(matrix_file, source=source)
    steps = {"steps": problem.trace()} if trace else {}
    if steps and not as_json:  # first, since they show how a negative cycle arises
        print(format_steps(steps["steps"]), end="\n\n", flush=True)
    with showing_progress():
        answer = problem.solve()
    print(json.dumps(answer | steps) if as_json else format_routes(answer))


def _parse_argument(name: str, text: str, parse: Callable[[str], T]) -> T:
    try:
        return parse(text.strip())
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _check_folder(folder: Path) -> Path:
    """Refuse a folder that cannot be made now, rather than after the planning."""
    for path in (folder, *folder.parents):
        if path.exists() and not path.is_dir():
            raise InputError(f"{path} is a file, so nothing can be put in it. Give another --out.")
    return folder


def _report(result: "Plan", folder: Path, *, open_map: bool) -> None:
    print(format_plan(result), flush=True)
    for warning in result.warnings:
        tell(f"Warning: {warning}")
    page = folder / "map.html"
    tell(f"Wrote the plan to {folder}. The map is {page}")
    if open_map:
        import webbrowser

        if not webbrowser.open(page.resolve().as_uri()):
            tell("Warning: no browser was found. Open the map yourself.")
