"""Several time windows in one text, as in `6/9; 18.5/21.5`."""

import re

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.limits import MAX_WINDOWS
from fleetroute.read.values.dates import split_date
from fleetroute.read.values.numbers import is_number, narrowed
from fleetroute.read.values.times import Moment, parse_earliest, parse_latest

Window = tuple[Moment, Moment]

_LONGEST = 120


def parse_windows(text: str) -> tuple[Window, ...]:
    """In the order given. A date alone opens a window at its start, and closes one at its end."""
    return tuple((parse_earliest(opens), parse_latest(shuts)) for opens, shuts in window_ends(text))


def window_ends(text: str) -> list[tuple[str, str]]:
    """The texts of each window's two ends."""
    pieces = [piece.strip() for piece in re.split("[;\n]", narrowed(text)) if piece.strip()]
    if len(pieces) > MAX_WINDOWS:
        raise InputError(
            f"has {len(pieces):,} entries, and the limit is {MAX_WINDOWS} for a site. For the same "
            "hours on every day, use work_hours."
        )
    return [_ends(piece) for piece in pieces]


def reads_as_windows(text: str) -> bool:
    """Whether the text has the form of windows, though its dates may be open to doubt."""
    try:
        ends = [end for pair in window_ends(text) for end in pair]
    except InputError:
        return False
    return bool(ends) and all(is_number(end) or split_date(end) for end in ends)


def _ends(text: str) -> tuple[str, str]:
    """A date may have slashes of its own, so the cut is the one that leaves each side whole."""
    cuts = re.finditer("/", text if len(text) <= _LONGEST else "")
    halves = [(text[: cut.start()].strip(), text[cut.end() :].strip()) for cut in cuts]
    whole = [pair for pair in halves if all(map(_is_whole, pair))]
    if len(whole) != 1:
        raise InputError(
            f"{quoted(text)} is not a window. Give when it opens and when it closes, like "
            "6/9; 18.5/21.5 or 2027-02-01T06:00/2027-02-01T09:00."
        )
    return whole[0]


def _is_whole(text: str) -> bool:
    split = split_date(text)
    return bool(text) and "/" not in (split[1] if split else text)
