"""The command that plans again once the fleet has sailed."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from fleetroute.cli.options import (
    AreaArgument,
    ForecastOption,
    OpenOption,
    StrictOption,
    check_folder,
    insist_on_every_site,
    parse_argument,
    report,
)
from fleetroute.errors import InputError

T = TypeVar("T")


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
    from fleetroute.cli.progress_bars import showing_progress
    from fleetroute.read.area import load_area
    from fleetroute.read.area.load import with_forecast
    from fleetroute.read.values.positions import parse_position
    from fleetroute.read.values.times import parse_moment

    moment = parse_argument("--at", at, parse_moment)
    positions = _by_name("--position", "LAT,LON", position or [], parse_position)
    holds = _by_name("--hold", "TIME", hold or [], parse_moment)
    area = with_forecast(load_area(area_file), forecast or ())
    check_folder(out)
    with showing_progress():
        from fleetroute import planner

        result = planner.replan(
            area, old_plan, at=moment, positions=positions, done=done, hold=holds
        )
        result.write(out)
    report(result, out, open_map=open_map)
    if strict:
        insist_on_every_site(result)


def _by_name(flag: str, form: str, texts: list[str], parse: Callable[[str], T]) -> dict[str, T]:
    from fleetroute.common.messages import quoted

    values = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.rpartition("="))
        if not name:
            raise InputError(f"{flag}: {quoted(text)} names no vessel. Write NAME={form}.")
        if name in values:
            raise InputError(f"{flag}: {quoted(name)} is given twice. Keep one.")
        values[name] = parse_argument(f"{flag} of {quoted(name)}", value, parse)
    return values
