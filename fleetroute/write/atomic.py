"""Replace files so that a failed or interrupted run leaves the earlier ones whole.

Everything is first written to a scratch folder on the same disk, and then renamed into place.
"""

import errno
import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from fleetroute.common.signals import holding_signals
from fleetroute.errors import InputError

LOCK = ".fleetroute.lock"
LONGEST_WAIT_S = 60
SCRATCH = ".fleetroute-swap"
NOTICE = "INCOMPLETE.txt"  # stands in the folder for as long as files are missing
NOTICE_TEXT = b"Writing was cut short, so files of this plan are missing. Run the command again.\n"
MANIFEST = ".fleetroute.json"  # the name and checksum of each file that the last run wrote


def replace_file(path: Path, content: bytes) -> None:
    """Write one file, whole or not at all."""
    with _explained(path), holding_signals():
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".fleetroute-", dir=path.parent) as scratch:
            _swap(Path(scratch), [(path, content)])


def replace_files(folder: Path, files: Mapping[str, bytes], *, anchor: str) -> list[Path]:
    """Write all of `files`, named by relative paths with forward slashes, or none of them.

    Files of the last run that this one lacks are removed, unless someone has changed them.

    The old files all leave before the `anchor` is replaced, and the new ones come after it. So
    whenever the process is killed, the anchor is there, and all the files are of its run.
    """
    with _explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
        new = {_path(folder, name): content for name, content in files.items()}
        checksums = {name: _checksum(content) for name, content in files.items()}
        with FileLock(folder / LOCK, timeout=LONGEST_WAIT_S), holding_signals():
            old = [*_written_earlier(folder), *new]
            pivot, scratch = _path(folder, anchor), folder / SCRATCH
            steps = [
                (folder / NOTICE, NOTICE_TEXT),
                *((path, None) for path in old if path != pivot),
                (folder / MANIFEST, json.dumps(checksums, indent=1).encode()),
                (pivot, new[pivot]),
                *((path, content) for path, content in new.items() if path != pivot),
                (folder / NOTICE, None),
            ]
            shutil.rmtree(scratch, ignore_errors=True)  # that of a run which was killed
            scratch.mkdir()
            try:
                _swap(scratch, steps)
            finally:
                shutil.rmtree(scratch, ignore_errors=True)
            for subfolder in {path.parent for path in old} - {folder}:
                with suppress(OSError):  # it is not empty
                    subfolder.rmdir()
    return list(new)


def _swap(scratch: Path, steps: Sequence[tuple[Path, bytes | None]]) -> None:
    """Take the steps in order, None being a removal, and take them back if one fails."""
    for number, (_, content) in enumerate(steps):
        if content is not None:
            _write_through(scratch / f"{number}.new", content)
    with ExitStack() as undo:
        for number, (target, content) in enumerate(steps):
            backup = scratch / f"{number}.old"
            if target.is_dir():
                raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(target))
            if content is None:
                if target.exists():
                    target.replace(backup)
                    undo.callback(backup.replace, target)
                continue
            target.parent.mkdir(parents=True, exist_ok=True)
            if target.exists():
                shutil.copy2(target, backup)
                undo.callback(backup.replace, target)
            else:
                undo.callback(target.unlink, missing_ok=True)
            (scratch / f"{number}.new").replace(target)
        undo.pop_all()


def _path(folder: Path, name: str) -> Path:
    """A name that the locale cannot spell goes to the disk as UTF-8."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        name = os.fsdecode(name.encode(errors="replace"))
    return folder / name


def _write_through(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())  # or a power cut could leave an empty file under the real name


def _written_earlier(folder: Path) -> list[Path]:
    """The files in `folder` that are still as the last run wrote them."""
    try:
        listed = dict(json.loads((folder / MANIFEST).read_bytes()))
    except (OSError, ValueError, TypeError):
        return []
    paths = {_path(folder, str(name)): checksum for name, checksum in listed.items()}
    return [path for path, checksum in paths.items() if _is_ours(folder, path, checksum)]


def _is_ours(folder: Path, path: Path, checksum: str) -> bool:
    return (
        path.is_file()
        and path.resolve().is_relative_to(folder.resolve())
        and _checksum(path.read_bytes()) == checksum
    )


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = error.strerror or str(error)
        if isinstance(error, Timeout):
            cause = "another run is still writing there"
        elif isinstance(error, FileExistsError | NotADirectoryError):
            cause = "a file is in the place of a folder"
        elif isinstance(error, IsADirectoryError):
            cause = f"{error.filename} is a folder"
        raise InputError(
            f"{path}: cannot write there ({cause}). Earlier files are unchanged. "
            "Close any program that has them open, or choose another place."
        ) from error
