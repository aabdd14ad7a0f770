"""Finds cells and their updates, and proves each file whole. GDAL reads a cut one in part."""

import re
import struct
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from fleetroute.errors import InputError

BASE_SUFFIX = ".000"
CATALOGUE = "CATALOG.031"
LEADER_BYTES = 24
END_OF_FIELD, END_OF_TEXT = b"\x1e", b"\x1f"
RECORD_COUNTS = struct.Struct("<3x8I")  # the DSSI field: how many records of each type follow
NAME_OFFSET = 7  # where the name, edition and update number start in the DSID field
REMEDY = "Download the cell again, with all its updates."


class CellFiles(NamedTuple):
    base: Path
    updates: list[Path]


class Issue(NamedTuple):
    edition: int
    update: int


def is_enc(path: Path) -> bool:
    """Whether the path names an S-57 cell, one of its updates, or a folder that holds cells."""
    return any(path.rglob(f"*{BASE_SUFFIX}")) if path.is_dir() else _is_numbered(path)


def find_cells(path: Path) -> list[CellFiles]:
    """The cell at `path`, or every cell in the folder and below it."""
    if not path.exists():
        raise InputError(f"{path}: there is no such file. Check the path in the area file.")
    if not path.is_dir() and path.suffix != BASE_SUFFIX:
        raise InputError(f"{path}: is not a base cell. Name the {BASE_SUFFIX} file or its folder.")
    by_name = defaultdict(list)
    for file in path.rglob("*") if path.is_dir() else _beside(path):
        if _is_numbered(file) and file.is_file() and file.name.upper() != CATALOGUE:
            by_name[file.stem.upper()].append(file)
    if not by_name:
        raise InputError(f"{path}: holds no S-57 cells. Give a folder with {BASE_SUFFIX} files.")
    return [_one_cell(by_name[name]) for name in sorted(by_name)]


def checked_updates(files: CellFiles) -> tuple[list[Path], int]:
    """The updates to apply and the last one's number, once all are whole and in sequence.

    A re-issued base already holds the updates up to its own number.
    """
    edition, last = _read_issue(files.base)
    pending = []
    for path in files.updates:
        issue = _read_issue(path)
        if issue.edition == 0:
            raise InputError(f"{path}: cancels the cell. Remove it and get its replacement.")
        if issue.edition != edition:
            raise InputError(
                f"{path}: updates edition {issue.edition}, but the cell is edition {edition}. "
                "Remove the files of the older edition."
            )
        if issue.update != int(path.suffix[1:]):
            raise InputError(f"{path}: holds update {issue.update}, despite its name. {REMEDY}")
        if issue.update > last + 1:
            raise _missing_update(files.base, last + 1)
        if issue.update > last:
            pending.append(path)
            last = issue.update
    if _last_catalogued(files.base) > last:
        raise _missing_update(files.base, last + 1)
    return pending, last


def _is_numbered(path: Path) -> bool:
    return re.fullmatch(r"\.[0-9]{3}", path.suffix) is not None


def _beside(base: Path) -> list[Path]:
    """A cell's files: in its folder or, as some publishers have it, in 0/, 1/, 2/ and so on."""
    near = base.parent.parent.glob("[0-9]*/*") if base.parent.name == "0" else base.parent.iterdir()
    return [file for file in near if file.stem.upper() == base.stem.upper()]


def _one_cell(files: list[Path]) -> CellFiles:
    base, *updates = sorted(files, key=lambda file: (file.suffix, file))
    if base.suffix != BASE_SUFFIX:
        raise InputError(f"{base}: is an update with no {BASE_SUFFIX} file to apply to. {REMEDY}")
    if updates and updates[0].suffix == BASE_SUFFIX:
        raise InputError(f"{base}: the same cell is also at {updates[0]}. Keep only the newer.")
    return CellFiles(base, updates)


def _missing_update(base: Path, number: int) -> InputError:
    return InputError(f"{base}: its update {base.stem}.{number:03} is missing. {REMEDY}")


def _last_catalogued(base: Path) -> int:
    """The last update that the exchange set lists. Nothing else shows that the last is lost."""
    for folder in base.resolve().parents[:5]:
        if (folder / CATALOGUE).is_file():
            pattern = re.escape(base.stem.encode()) + rb"\.([0-9]{3})" + END_OF_TEXT
            return max(map(int, re.findall(pattern, _content(folder / CATALOGUE))), default=0)
    return 0


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the file.") from error


def _read_issue(path: Path) -> Issue:
    try:
        _, identity, *others = _records(_content(path))
        fields = {tag: identity[place] for tag, place in _directory(identity)}
        promised = sum(RECORD_COUNTS.unpack_from(fields[b"DSSI"]))
        _, edition, update, *_ = fields[b"DSID"][NAME_OFFSET:].split(END_OF_TEXT)
        issue = Issue(int(edition), int(update))
    except InputError:
        raise
    except (ValueError, KeyError, struct.error) as error:
        raise InputError(
            f"{path}: is cut short, damaged, or not a plain S-57 file "
            f"(encrypted S-63 and S-101 cells cannot be read). {REMEDY}"
        ) from error
    found = len(others) - (path.suffix == BASE_SUFFIX)  # a base cell's parameters are not counted
    if found < promised:
        raise InputError(f"{path}: is cut short, with {found} of its {promised} records. {REMEDY}")
    return issue


def _records(content: bytes) -> Iterator[bytes]:
    """The ISO 8211 records of a file. Raises ValueError unless they fill it exactly."""
    start = 0
    while start < len(content):
        # A record too long for five digits gives 0, and ends where its last field does.
        length = int(content[start : start + 5]) or max(
            place.stop for _, place in _directory(content[start:])
        )
        record = content[start : start + length]
        # Text in two-byte characters ends with a two-byte terminator.
        ended = record.endswith((END_OF_FIELD, END_OF_FIELD + b"\0"))
        if length < LEADER_BYTES or len(record) < length or not ended:
            raise ValueError(f"broken record at byte {start}")
        yield record
        start += length


def _directory(record: bytes) -> Iterator[tuple[bytes, slice]]:
    """The tag of each field, and where it lies in the record."""
    first_field = int(record[12:17])
    length_digits, offset_digits, tag_bytes = (int(record[at : at + 1]) for at in (20, 21, 23))
    entry = struct.Struct(f"{tag_bytes}s{length_digits}s{offset_digits}s")
    for tag, length, offset in entry.iter_unpack(record[LEADER_BYTES : first_field - 1]):
        start = first_field + int(offset)
        yield tag, slice(start, start + int(length))
