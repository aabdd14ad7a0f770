"""Programs written against each release, with the files that it stored. Never edit them."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("released/*/program.py"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_a_program_written_against_a_release_still_runs(release, tmp_path):
    done = subprocess.run(
        [sys.executable, release / "program.py"],
        env=os.environ | {"TMPDIR": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert f"release {release.name}: everything still works" in done.stdout
