"""The swap in real processes: killed at each step, raced, and in an ASCII locale."""

import os
import signal
import subprocess
import sys
from itertools import count

import pytest

from fleetroute.write.atomic import LOCK, MANIFEST, NOTICE, replace_files

OLD = dict.fromkeys(["map.html", "plan.json", "gpx/kept.gpx", "gpx/dropped.gpx"], b"old")
NEW = dict.fromkeys(["map.html", "plan.json", "gpx/kept.gpx", "gpx/added.gpx"], b"new")
LAST = dict.fromkeys(["plan.json", "gpx/kept.gpx"], b"last")
WRITER = """
import signal
import sys
from itertools import count
from pathlib import Path
from fleetroute.write.atomic import replace_files

def pause(event, _, steps=count()):
    if event == "os.rename" and next(steps) == {step}:
        print("paused", flush=True)
        sys.stdin.readline()

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
sys.addaudithook(pause)
replace_files(Path(sys.argv[1]), {files!a}, anchor="plan.json")
"""


def writer(folder, files, step=None, **environment):
    """A process that stops before a step of the swap, until its input is closed."""
    command = [sys.executable, "-c", WRITER.format(step=step, files=files), folder]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen(command, env=os.environ | environment, **pipes)


def contents(folder):
    found = {p.relative_to(folder).as_posix(): p for p in folder.rglob("*") if p.is_file()}
    return {name: p.read_bytes() for name, p in found.items() if name not in (LOCK, MANIFEST)}


def test_a_kill_at_any_step_leaves_one_plan_and_the_next_run_cleans_up(tmp_path):
    for step in count():
        replace_files(tmp_path, OLD, anchor="plan.json")
        with writer(tmp_path, NEW, step) as child:
            if not child.stdout.readline():
                break
            child.kill()
        seen = {name: text for name, text in contents(tmp_path).items() if name[0] != "."}
        is_marked = seen.pop(NOTICE, None)
        whole = OLD if seen["plan.json"] == b"old" else NEW
        assert seen.items() <= whole.items()
        assert is_marked or seen == whole
        replace_files(tmp_path, LAST, anchor="plan.json")
        assert contents(tmp_path) == LAST
    assert step > len(NEW)
    assert contents(tmp_path) == NEW


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGINT"])
def test_a_signal_waits_for_the_swap(tmp_path, name):
    replace_files(tmp_path, OLD, anchor="plan.json")
    with writer(tmp_path, NEW, 3) as child:
        assert child.stdout.readline()
        child.send_signal(getattr(signal, name))
    assert child.returncode == -getattr(signal, name)
    assert contents(tmp_path) == NEW


def test_a_second_writer_waits_its_turn(tmp_path):
    with writer(tmp_path, OLD, 4) as first:
        assert first.stdout.readline()
        with writer(tmp_path, NEW) as second:
            with pytest.raises(subprocess.TimeoutExpired):
                second.wait(1)
            first.stdin.close()
    assert (first.returncode, second.returncode) == (0, 0)
    assert contents(tmp_path) == NEW


def test_an_ascii_locale_writes_and_removes_the_same_names(tmp_path):
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    for files in (LAST | {"gpx/Þór.gpx": b""}, LAST):
        writer(tmp_path, files, **ascii_only).communicate()
        assert contents(tmp_path) == files
