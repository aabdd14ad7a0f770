"""The one place where a user's file becomes text, and the wording of complaints about it."""

import codecs
import difflib
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from fleetroute.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_MOST_LISTED = 10
_LONGEST_QUOTE = 60


def read_text(path: Path, *, max_bytes: int) -> str:
    """The file's text, with every line ending in `\\n`."""
    data = _read_bytes(path, max_bytes)
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    try:
        text = data.decode(encoding).removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        line = len(data[: error.start + 1].splitlines())
        raise InputError(
            f"{path}, line {line}: this is not {encoding.upper()} text. Save the file as UTF-8."
        ) from None
    if "\0" in text:
        raise InputError(f"{path}: this is not plain text. Save the file as UTF-8 text.")
    return re.sub("\r\n?", "\n", text).removesuffix("\x1a")  # DOS's end-of-file mark


def _read_bytes(path: Path, max_bytes: int) -> bytes:
    if "\0" in str(path):
        raise InputError(f"{quoted(str(path))} is not a file name. Check the path.")
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the path.") from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Name a file that you may read."
        ) from None
    if len(data) > max_bytes:
        raise InputError(
            f"{path}: the file is past the limit of {max_bytes / 1e6:g} MB. "
            "Leave out what is not needed, or split it."
        )
    return data


def quoted(value: object) -> str:
    """A user's value as a message shows it: short, and with no control characters."""
    shown = repr(value)
    return shown if len(shown) <= _LONGEST_QUOTE else shown[:_LONGEST_QUOTE] + "..."


def nearest(word: str, known: Iterable[str]) -> str:
    """The known word that is most like this one."""
    return difflib.get_close_matches(word[:_LONGEST_QUOTE].casefold(), known, n=1, cutoff=0)[0]


def first_few(items: Sequence[str], separator: str = ", ") -> str:
    """The items as text, with a count in place of the tail of a long list."""
    rest = len(items) - _MOST_LISTED
    return separator.join([*items[:_MOST_LISTED], *([f"and {rest:,} more"] if rest > 0 else [])])


def refuse_all(problems: Sequence[str]) -> None:
    """Raise one error for all the problems, if there are any, so that one edit can mend them."""
    if problems:
        raise InputError(first_few(problems, "\n"))
