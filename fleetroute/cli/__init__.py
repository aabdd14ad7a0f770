"""The commands: each parses, calls and prints.

Commands import what they use when they run, so that `--help` and bad input answer at once.
"""

import io
import sys
from typing import Annotated

import typer

from fleetroute.cli import check, download, forecast, paths, planning, sites
from fleetroute.cli.options import EXIT_NO_RESULT, TakesPositions
from fleetroute.common.console import silence, tell
from fleetroute.errors import FleetrouteError
from fleetroute.version import __version__

# As a shell reports SIGINT and SIGPIPE.
EXIT_INTERRUPTED = 130
EXIT_CLOSED_PIPE = 141
# How GEOS, the loader of libraries and threads say that memory has run out.
_NO_MEMORY_SIGNS = ("bad_alloc", "failed to map segment", "can't start new thread")

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(planning.plan)
app.command()(download.download)
app.command()(planning.replan)
app.command()(planning.evaluate)
app.command()(forecast.forecast)
app.command(cls=TakesPositions, epilog="Example: fleetroute route -33.89,18.44 -34.19,18.46")(
    planning.route
)
app.command()(planning.matrix)
app.command()(check.check)
app.command()(paths.paths)
app.command()(sites.sites)
app.command()(sites.init)


def main() -> None:
    """Run the command line. Bad input ends in a message, not a traceback."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may not fit the code page
    try:
        try:
            app(prog_name="fleetroute")
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except BaseException as error:
        # Libraries wrap these: typer exits with 1 on a closed pipe, and an import that is
        # interrupted may raise ImportError.
        if _stems_from(error, BrokenPipeError):
            silence(sys.stdout)
            sys.exit(EXIT_CLOSED_PIPE)
        if message := _explanation(error):
            tell(f"Error: {message}")
            sys.exit(EXIT_NO_RESULT)
        if _stems_from(error, KeyboardInterrupt):
            sys.exit(EXIT_INTERRUPTED)
        raise


def _stems_from(error: BaseException | None, kind: type[BaseException]) -> bool:
    return error is not None and (isinstance(error, kind) or _stems_from(error.__context__, kind))


def _explanation(error: BaseException) -> str | None:
    if isinstance(error, FleetrouteError):
        return str(error)
    if _stems_from(error, MemoryError) or any(sign in str(error) for sign in _NO_MEMORY_SIGNS):
        return "out of memory. Close other programs, or plan fewer sites or a smaller area."
    if isinstance(error, UnicodeEncodeError):
        return (
            f"{error.object!a} cannot be spelt in this locale ({error.encoding}). "
            "Set PYTHONUTF8=1, or use a UTF-8 locale."
        )
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        return f"{place}{error.strerror or error}. Check the path, permissions and free space."
    return None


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
