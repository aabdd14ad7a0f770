import io
import queue

from rich.console import Console

from fleetroute.common.console import log_slow_stage, progress_bars
from fleetroute.common.progress import stage, watching


def test_a_log_gets_a_line_for_a_slow_stage_only(monkeypatch):
    lines = queue.Queue()
    monkeypatch.setattr("fleetroute.common.console.tell", lines.put)
    with log_slow_stage("Quick", after_s=3600) as update:
        update(0.5, "half")
    with log_slow_stage("Slow", after_s=0):
        assert lines.get(timeout=60) == "Slow..."
    assert lines.empty()


def test_bars_nest_and_show_text_as_typed():
    screen = io.StringIO()
    console = Console(file=screen, force_terminal=True, force_interactive=True, _environ={})
    with progress_bars(console) as watcher, watching(watcher), stage("Chart [/red]") as update:
        update(0.5, "[bold]tile")
        with stage("Index"):
            pass
    assert all(text in screen.getvalue() for text in ("Chart [/red]", "[bold]tile", "   Index"))
