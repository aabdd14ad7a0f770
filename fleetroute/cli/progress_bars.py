"""Progress on standard error: live bars on a terminal, and a few plain lines in a log."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from fleetroute.cli.console import printable, tell
from fleetroute.common.progress import Update, Watcher, watching

SLOW_STAGE_S = 1.0


@contextmanager
def showing_progress() -> Iterator[None]:
    """Show the stages that run inside this context."""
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
def progress_bars(console: Console) -> Iterator[Watcher]:
    """A watcher with a bar for each open stage, indented as they nest. It leaves nothing behind."""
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
