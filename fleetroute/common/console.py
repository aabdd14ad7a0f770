"""Lines, tables and progress. Users' text is never taken for markup or for terminal commands."""

import os
import re
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, TextIO

from rich.cells import cell_len

from fleetroute.common.messages import DIRECTION_CONTROLS
from fleetroute.common.progress import Update, Watcher, watching

if TYPE_CHECKING:
    from rich.console import Console

SLOW_STAGE_S = 1.0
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


@contextmanager
def showing_progress(is_wanted: bool = True) -> Iterator[None]:
    """Show the stages that run in here: as live bars on a terminal, or a few lines in a log."""
    if not is_wanted:
        yield
        return
    from rich.console import Console

    console = Console(stderr=True)
    if not console.is_interactive:
        with watching(log_slow_stage):
            yield
        return
    with progress_bars(console) as watcher, watching(watcher):
        yield


@contextmanager
def log_slow_stage(title: str, *, after_s: float = SLOW_STAGE_S) -> Iterator[Update]:
    """Print one line if the stage is still running after a while."""
    timer = threading.Timer(after_s, tell, [f"{title}..."])
    timer.start()
    try:
        yield lambda share, note: None
    finally:
        timer.cancel()
        timer.join()


@contextmanager
def progress_bars(console: "Console") -> Iterator[Watcher]:
    """A watcher with a bar for each open stage, indented as they nest. It leaves nothing behind."""
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    bars = Progress(
        SpinnerColumn("line"),
        TextColumn("{task.description}", markup=False),
        BarColumn(bar_width=20),
        TimeElapsedColumn(),
        TextColumn("{task.fields[note]}", markup=False),
        console=console,
        transient=True,
        redirect_stdout=False,
    )

    @contextmanager
    def show_stage(title: str) -> Iterator[Update]:
        task = bars.add_task("  " * len(bars.tasks) + printable(title), total=None, note="")
        try:
            yield lambda share, note: bars.update(
                task, total=1.0, completed=share, note=printable(note)
            )
        finally:
            bars.remove_task(task)

    with bars:
        yield show_stage
