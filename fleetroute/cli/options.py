"""What the commands share: arguments and exit statuses."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer
from typer.core import TyperCommand

from fleetroute.common.messages import parsed
from fleetroute.errors import InputError

if TYPE_CHECKING:
    from fleetroute.read.area import ChartSettings

EXIT_INCOMPLETE = 1
EXIT_NO_RESULT = 2

T = TypeVar("T")
AreaArgument = Annotated[
    Path, typer.Argument(metavar="AREA.yaml", help="The area file: sites, vessels and chart.")
]
ChartOption = Annotated[
    Path | None, typer.Option(metavar="AREA.yaml", help="Use this area file's 'chart'.")
]
ClearanceOption = Annotated[
    str | None,
    typer.Option(metavar="M", help="Metres to keep clear. Default: the chart's, or 200."),
]
SeamarksOption = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE",
        help="OpenStreetMap data with rocks, canals and lanes, in place of the chart's. "
        "May be repeated.",
    ),
]
LanesOption = Annotated[
    bool | None,
    typer.Option(
        "--lanes/--no-lanes", help="Keep to traffic schemes. Default: the chart's, or yes."
    ),
]
OpenOption = Annotated[bool, typer.Option("--open", help="Open the map in a browser.")]
StrictOption = Annotated[
    bool, typer.Option("--strict", help="Exit with status 1 if a site is left unvisited.")
]


class TakesPositions(TyperCommand):
    """A command to which `-33.9,18.4` is an argument, while a misspelt option is still refused."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        shielded = [f" {arg}" if re.match(r"-[0-9.]", arg) else arg for arg in args]
        return super().parse_args(ctx, shielded)


def parse_argument(name: str, text: str, parse: Callable[[str], T]) -> T:
    return parsed(name, text.strip(), parse)


ForecastOption = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE",
        help="A GRIB or NetCDF forecast, in place of any in the area file. May be repeated.",
    ),
]


def chart_settings(
    chart: Path | None,
    clearance_m: str | None,
    min_clearance_m: str | None = None,
    max_snap_m: str | None = None,
    *,
    seamarks: list[Path] | None = None,
    lanes: bool | None = None,
) -> "ChartSettings":
    """The chart that `--chart` asks for, with the options of these names laid over it."""
    from fleetroute.read.area import ChartSettings, load_chart_settings
    from fleetroute.read.area.fields import find_file
    from fleetroute.read.area.schema import parse_clearance_m, parse_snap_m

    settings = load_chart_settings(chart) if chart else ChartSettings()
    typed = {
        key: parse_argument(f"--{key.replace('_', '-')}", text, parse)
        for key, text, parse in (
            ("clearance_m", clearance_m, parse_clearance_m),
            ("min_clearance_m", min_clearance_m, parse_clearance_m),
            ("max_snap_m", max_snap_m, parse_snap_m),
        )
        if text is not None
    }
    settings = settings.overlaid(typed if lanes is None else typed | {"lanes": lanes})
    if typed.get("min_clearance_m", 0.0) > settings.clearance_m:
        raise InputError(
            f"--min-clearance-m: {typed['min_clearance_m']:g} is above the clearance, "
            f"{settings.clearance_m:g}. Lower it, or raise --clearance-m."
        )
    files = tuple(
        parse_argument("--seamarks", str(path), lambda text: find_file(text, Path()).absolute())
        for path in seamarks or ()
    )
    return settings.overlaid({"seamarks": files}) if files else settings


def check_folder(folder: Path) -> Path:
    """Refuse a folder that cannot be made now, rather than after the planning."""
    for path in (folder, *folder.parents):
        if path.exists() and not path.is_dir():
            raise InputError(f"{path} is a file, so nothing can be put in it. Give another --out.")
    return folder
