"""The download command: a job's seamarks from an Overpass server."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fleetroute.cli.options import AreaArgument, check_folder
from fleetroute.common.console import printable, showing_progress, tell, warn

if TYPE_CHECKING:
    from fleetroute.download.answers import Answers

DEFAULT_SERVER = "https://overpass-api.de/api/interpreter"


def download(
    area_file: AreaArgument,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Where to write. Default: AREA.seamarks.json, beside the area file.",
        ),
    ] = None,
    server: Annotated[
        str | None,
        typer.Option(
            metavar="URL", help=f"The Overpass interpreter's address. Default: {DEFAULT_SERVER}"
        ),
    ] = None,
) -> None:
    """Fetch the rocks, wrecks, canals and lanes in a job's water from OpenStreetMap.

    This is the only command that uses the network.
    """
    from fleetroute.download.files import AreaToCover
    from fleetroute.download.server import Server

    overpass = Server(DEFAULT_SERVER if server is None else server)
    source = AreaToCover(area_file)
    out = out or source.default_out
    check_folder(out.parent)
    source.check_out(out)
    area = source.load(tell)
    with showing_progress():
        from fleetroute.download.answers import fetch
        from fleetroute.download.boxes import area_km2
        from fleetroute.download.cover import job_cover
        from fleetroute.write.atomic import replace_file

        boxes, warnings = job_cover(area)
        queries = "1 query" if len(boxes) == 1 else f"{len(boxes)} queries"
        tell(f"Asking {overpass.host} for {round(area_km2(boxes), -2):,.0f} km² in {queries}.")
        answers = fetch(overpass, boxes)
        replace_file(out, answers.as_file(boxes))
    lines = [*_findings(answers, out), "", *source.advice(out)]
    print(*map(printable, lines), sep="\n", flush=True)
    if not answers.counts:
        warnings.append(
            "The server has no seamarks in the job's water. That does not mean that there are no "
            "dangers: OpenStreetMap is incomplete, and some servers hold only one country."
        )
    warn(warnings)


def _findings(answers: "Answers", out: Path) -> list[str]:
    dated = f" of {answers.oldest:%Y-%m-%d}" if answers.oldest else ""
    return [
        f"Wrote {out}, with data{dated} © OpenStreetMap contributors.",
        f"Seamarks found: {answers.counts.total():,}",
        *(f"{count:>8,}  {type}" for type, count in answers.counts.most_common()),
    ]
