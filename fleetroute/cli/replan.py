"""The command that plans again once the fleet has sailed."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fleetroute.cli.options import (
    AreaArgument,
    OpenOption,
    StrictOption,
    check_folder,
    insist_on_every_site,
    parse_argument,
    report,
)
from fleetroute.errors import InputError

if TYPE_CHECKING:
    from fleetroute.read.values.positions import Position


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
    strict: StrictOption = False,
    open_map: OpenOption = False,
) -> None:
    """Keep what is done by some hour, and plan the rest.

    The area file may have gained or lost sites, vessels and closed areas.
    """
    from fleetroute.cli.progress_bars import showing_progress
    from fleetroute.read.area import load_area
    from fleetroute.read.values.times import parse_moment

    moment = parse_argument("--at", at, parse_moment)
    positions = _parse_positions(position or [])
    area = load_area(area_file)
    check_folder(out)
    with showing_progress():
        from fleetroute import planner

        result = planner.replan(area, old_plan, at=moment, positions=positions)
        result.write(out)
    report(result, out, open_map=open_map)
    if strict:
        insist_on_every_site(result)


def _parse_positions(texts: list[str]) -> "dict[str, Position]":
    from fleetroute.common.messages import quoted
    from fleetroute.read.values.positions import parse_position

    positions = {}
    for text in texts:
        name, _, where = (part.strip() for part in text.rpartition("="))
        if not name:
            raise InputError(f"--position: {quoted(text)} names no vessel. Write NAME=LAT,LON.")
        if name in positions:
            raise InputError(f"--position: {quoted(name)} is given twice. Keep one.")
        positions[name] = parse_argument(f"--position of {quoted(name)}", where, parse_position)
    return positions
