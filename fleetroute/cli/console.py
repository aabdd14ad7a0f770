"""Plain lines and tables. Users' text is never taken for markup or for terminal commands."""

import os
import re
import sys
from collections.abc import Sequence
from typing import TextIO

from rich.cells import cell_len

from fleetroute.common.messages import DIRECTION_CONTROLS

_CONTROL_CHARACTERS = re.compile(rf"[{DIRECTION_CONTROLS}\x00-\x1f\x7f-\x9f\u2028\u2029]")


def printable(text: str) -> str:
    """The text on one line, with control characters spelt out."""
    return _CONTROL_CHARACTERS.sub(lambda match: repr(match[0])[1:-1], text)


def tell(message: str) -> None:
    """Print a message to standard error. The work goes on if nobody reads it."""
    try:
        print("\n".join(map(printable, message.split("\n"))), file=sys.stderr, flush=True)
    except BrokenPipeError:
        silence(sys.stderr)


def silence(stream: TextIO) -> None:
    """Give up on a closed pipe, of which Python would else complain as it exits."""
    with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), stream.fileno())


def warn(warnings: Sequence[str]) -> None:
    for warning in warnings:
        tell(f"Warning: {warning}")


def format_table(rows: Sequence[Sequence[str]], *, align: str) -> str:
    """Rows in columns, each aligned by its `<` or `>`. No cell is cut or wrapped to fit."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(_pad, row, widths, align)).rstrip() for row in cells)


def _pad(cell: str, width: int, align: str) -> str:
    space = " " * (width - cell_len(cell))
    return space + cell if align == ">" else cell + space
