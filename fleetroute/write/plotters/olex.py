"""Olex plot data: gzipped ISO 8859-1 text, with positions in minutes."""

import gzip
import textwrap
from collections.abc import Iterator, Sequence
from datetime import datetime

from fleetroute.write.plotters.waypoints import Route, Waypoint
from fleetroute.write.precision import DEGREES

UNDATED_S = 946_684_800  # 2000-01-01. Every point needs a time, and a plan must repeat exactly.
NOTE_LENGTH = 50


def olex_bytes(parts: Sequence[Route], depart: datetime | None) -> bytes:
    """One line in layer A for each part. The names must be in ISO 8859-1 already."""
    time_s = max(int(depart.timestamp()), 0) if depart else UNDATED_S
    lines = ["Ferdig forenklet"]
    for part in parts:
        lines += ["", "Rute uten navn", "Rutetype Strek", "Plottsett 1"]
        lines += [line for point in part for line in _point_lines(point, time_s)]
    return gzip.compress("\n".join([*lines, ""]).encode("latin-1"), mtime=0)


def _point_lines(point: Waypoint, time_s: int) -> Iterator[str]:
    yield f"{60 * point.lat:.{DEGREES}f} {60 * point.lon:.{DEGREES}f} {time_s} Brunsirkel"
    if point.kind != "turn":  # their names would only clutter the chart
        yield f"Navn {point.name}"
        if point.name != point.full_name:
            for number, note in enumerate(textwrap.wrap(point.full_name, NOTE_LENGTH)):
                yield f"MTekst {number}: {note}"
