import json
from functools import partial
from pathlib import Path

import pytest

from fleetroute.errors import InputError
from fleetroute.write import atomic
from fleetroute.write.atomic import LOCK, MANIFEST, replace_file

replace_files = partial(atomic.replace_files, anchor="plan.json")
OLD = {"plan.json": b"old", "gpx/a.gpx": b"old a", "gpx/b.gpx": b"old b", "rtz/a.rtz": b"old"}
NEW = {"plan.json": b"new", "gpx/b.gpx": b"new b", "gpx/c.gpx": b"new c"}


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != LOCK)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_new_run_removes_its_own_old_files_and_no_others(tmp_path):
    replace_files(tmp_path, OLD | {"gpx/edited.gpx": b"ours"})
    theirs = {"notes.txt": b"mine", "gpx/own.gpx": b"mine", "gpx/edited.gpx": b"mine now"}
    for name, content in theirs.items():
        (tmp_path / name).write_bytes(content)
    replace_files(tmp_path, NEW)
    found = contents(tmp_path)
    del found[MANIFEST]
    assert found == NEW | theirs
    assert not (tmp_path / "rtz").exists()


@pytest.mark.parametrize("failing_call", range(9))
@pytest.mark.parametrize(
    ("fault", "raised"), [(OSError, InputError), (KeyboardInterrupt, KeyboardInterrupt)]
)
def test_fault_at_any_step_leaves_the_old_plan(tmp_path, monkeypatch, failing_call, fault, raised):
    replace_files(tmp_path, OLD)
    before, calls, replace = contents(tmp_path), iter(range(99)), Path.replace

    def unreliable(self, target):
        if next(calls) == failing_call:
            raise fault
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", unreliable)
    with pytest.raises(raised):
        replace_files(tmp_path, NEW)
    assert contents(tmp_path) == before


def test_folder_in_the_place_of_a_file_is_named_and_kept(tmp_path):
    replace_files(tmp_path, OLD)
    (tmp_path / "gpx/c.gpx").mkdir()
    (tmp_path / "gpx/c.gpx/keep").write_bytes(b"mine")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=r"c\.gpx is a folder"):
        replace_files(tmp_path, NEW)
    assert contents(tmp_path) == before


def test_file_in_the_place_of_the_folder_is_explained(tmp_path):
    (tmp_path / "out").write_bytes(b"mine")
    with pytest.raises(InputError, match="a file is in the place of a folder"):
        replace_file(tmp_path / "out/matrix.csv", b"")


@pytest.mark.parametrize("damage", [b"", b"[1]", b"null", b"\xff", b'{"x": 1}'])
def test_damaged_manifest_does_not_stop_a_run(tmp_path, damage):
    (tmp_path / MANIFEST).write_bytes(damage)
    replace_files(tmp_path, NEW)
    assert contents(tmp_path).items() >= NEW.items()


def test_manifest_cannot_reach_outside_the_folder(tmp_path):
    replace_files(tmp_path, {"keep": b"x"}, anchor="keep")
    checksum = json.loads((tmp_path / MANIFEST).read_text())["keep"]
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / MANIFEST).write_text(json.dumps({"../keep": checksum}))
    replace_files(tmp_path / "out", NEW)
    assert (tmp_path / "keep").exists()
