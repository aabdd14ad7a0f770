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
        onward = [*(point.ends_fairway for point in part[1:]), ""]
        for point, fairway in zip(part, onward, strict=True):
            lines += _point_lines(point, _fairway_note(point.ends_fairway, fairway), time_s)
    return gzip.compress("\n".join([*lines, ""]).encode("latin-1"), mtime=0)


def _fairway_note(behind: str, ahead: str) -> str:
    """Olex has no notes on legs, so a fairway is noted where the route joins and leaves it."""
    if ahead == behind:
        return ""
    return f"Fairway from here: {ahead}" if ahead else f"Fairway to here: {behind}"


def _point_lines(point: Waypoint, fairway_note: str, time_s: int) -> Iterator[str]:
    symbol = "Gulfare" if point.kind == "narrows" else "Brunsirkel"  # yellow danger, brown circle
    yield f"{60 * point.lat:.{DEGREES}f} {60 * point.lon:.{DEGREES}f} {time_s} {symbol}"
    if point.kind != "turn" or point.remark or fairway_note:  # all names would clutter the chart
        yield f"Navn {point.name}"
        texts = point.description, fairway_note
        notes = (note for text in texts for note in textwrap.wrap(text, NOTE_LENGTH))
        yield from (f"MTekst {number}: {note}" for number, note in enumerate(notes))
