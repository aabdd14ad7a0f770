"""Replace files so that a failed or interrupted run leaves the earlier ones whole.

Everything is first written to a scratch folder on the same disk, and then renamed into place.
"""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from fleetroute.errors import InputError

MANIFEST = ".fleetroute.json"  # the name and checksum of each file that the last run wrote


def replace_file(path: Path, content: bytes) -> None:
    """Write one file, whole or not at all."""
    with _explained(path):
        _swap(path.parent, {path.name: content})


def replace_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write all of `files`, named by relative paths with forward slashes, or none of them.

    Files of the last run that this one lacks are removed, unless someone has changed them.
    """
    with _explained(folder):
        checksums = {name: _checksum(content) for name, content in files.items()}
        stale = [name for name in _written_earlier(folder) if name not in files]
        manifest = json.dumps(checksums, indent=1).encode()
        _swap(folder, {**dict.fromkeys(stale), MANIFEST: manifest, **files})
    for subfolder in {(folder / name).parent for name in stale} - {folder}:
        with suppress(OSError):  # it is not empty
            subfolder.rmdir()


def _swap(folder: Path, changes: Mapping[str, bytes | None]) -> None:
    """Make the changes in order, None being a removal, and undo them all if one fails."""
    folder.mkdir(parents=True, exist_ok=True)
    with (
        tempfile.TemporaryDirectory(prefix=".fleetroute-", dir=folder) as scratch,
        ExitStack() as undo,
    ):
        for number, content in enumerate(changes.values()):
            if content is not None:
                _write_through(Path(scratch, f"{number}.new"), content)
        for number, (name, content) in enumerate(changes.items()):
            target, backup = folder / name, Path(scratch, f"{number}.old")
            target.parent.mkdir(parents=True, exist_ok=True)
            if target.exists():
                shutil.copy2(target, backup)
                undo.callback(backup.replace, target)
            else:
                undo.callback(target.unlink, missing_ok=True)
            if content is None:
                target.unlink()
            else:
                Path(scratch, f"{number}.new").replace(target)
        undo.pop_all()


def _write_through(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())  # or a power cut could leave an empty file under the real name


def _written_earlier(folder: Path) -> list[str]:
    """The files in `folder` that are still as the last run wrote them."""
    try:
        listed = dict(json.loads((folder / MANIFEST).read_bytes()))
    except (OSError, ValueError, TypeError):
        return []
    return [name for name, checksum in listed.items() if _is_ours(folder, str(name), checksum)]


def _is_ours(folder: Path, name: str, checksum: str) -> bool:
    path = folder / name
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
        if isinstance(error, FileExistsError | NotADirectoryError):
            cause = "a file is in the place of a folder"
        elif isinstance(error, IsADirectoryError):
            cause = f"{error.filename} is a folder"
        raise InputError(
            f"{path}: cannot write there ({cause}). Earlier files are unchanged. "
            "Close any program that has them open, or choose another place."
        ) from error
