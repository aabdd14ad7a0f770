"""The commands: each parses, calls and prints.

Commands import what they use when they run, so that `--help` and bad input answer at once.
"""

import io
import sys
from typing import Annotated

import typer

from fleetroute import __version__
from fleetroute.cli import check, evaluate, forecast, paths, plan, replan, sites
from fleetroute.cli.console import tell
from fleetroute.cli.options import EXIT_NO_RESULT, TakesPositions
from fleetroute.errors import FleetrouteError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(plan.plan)
app.command()(replan.replan)
app.command()(evaluate.evaluate)
app.command(cls=TakesPositions, epilog="Example: fleetroute route -33.89,18.44 -34.19,18.46")(
    plan.route
)
app.command()(plan.matrix)
app.command()(check.check)
app.command()(forecast.forecast)
app.command()(paths.paths)
app.command()(sites.sites)
app.command()(sites.init)


def main() -> None:
    """Run the command line. Bad input ends in a message, not a traceback."""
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

    Positions are latitude, then longitude, in degrees, with or without minutes, on WGS84.

    Exit status: 0 done; 1 check found a violation, evaluate a broken limit, or --strict a site
    unvisited; 2 bad input or no answer.
    """
