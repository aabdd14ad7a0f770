"""Trouble from outside ends with the right status, and no traceback."""

import os
import subprocess
import sys

import pytest

from fleetroute import cli
from fleetroute.common.console import printable
from fleetroute.write.plotters.names import file_stems

EARLY_CTRL_C = """
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(lambda e, a: e == "import" and a[0] == "typer" and signal.raise_signal(2))
from fleetroute.__main__ import main
main()
"""


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (MemoryError(), "out of memory"),
        (RuntimeError("std::bad_alloc"), "out of memory"),
        (UnicodeEncodeError("ascii", "Þór.csv", 0, 1, ""), "PYTHONUTF8=1"),
    ],
)
def test_a_lack_in_the_computer_is_explained(monkeypatch, capsys, fault, words):
    def fail(**_):
        raise fault

    monkeypatch.setattr(cli, "app", fail)
    with pytest.raises(SystemExit, match="2"):
        cli.main()
    assert words in capsys.readouterr().err


def test_ctrl_c_while_the_command_loads():
    ended = subprocess.run([sys.executable, "-c", EARLY_CTRL_C], capture_output=True)
    assert (ended.returncode, ended.stderr) == (130, b"")


@pytest.mark.parametrize("option", ["--version", "--help"])
def test_a_closed_pipe(option):
    reader, pipe = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "fleetroute", option]
    ended = subprocess.run(command, stdout=pipe, stderr=subprocess.PIPE)
    os.close(pipe)
    assert (ended.returncode, ended.stderr) == (141, b"")


def test_no_name_reverses_text():
    assert printable("a\u202eb\u2067") == r"a\u202eb\u2067"
    assert file_stems(["a\u202eb\u2067"]) == ["a b"]
