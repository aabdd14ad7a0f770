"""Names that a format can hold, and that stay distinct when cut short or read without case."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

from anyascii import anyascii

from fleetroute.common.messages import DIRECTION_CONTROLS

LONGEST_NAME = 255
LONGEST_FILE_STEM = 60  # at four bytes a letter, this still fits in a file name
DEVICES = (  # Windows allows no file of these names, whatever its extension
    *("CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"),
    *(f"{port}{digit}" for port in ("COM", "LPT") for digit in range(10)),
)
_NOT_TEXT = re.compile(rf"[{DIRECTION_CONTROLS}\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_FILE_NAMES = re.compile(r'[<>:"/\\|?*.]')


def one_line(name: str) -> str:
    """The name without the control characters that would break XML or start a line in Olex."""
    return " ".join(_NOT_TEXT.sub(" ", unicodedata.normalize("NFC", name)).split()) or "_"


def latin_1(name: str) -> str:
    """The name in ISO 8859-1, with other letters transliterated."""
    return one_line("".join(c if c <= "\xff" else anyascii(c) for c in one_line(name)))


def file_stems(
    names: Sequence[str], length: int = LONGEST_FILE_STEM, *, tails: Sequence[str] = ()
) -> list[str]:
    """Distinct file names, less their extension, that every usual file system takes."""
    safe = [_NOT_IN_FILE_NAMES.sub("_", one_line(name)) for name in names]
    return distinct(safe, min(length, LONGEST_FILE_STEM), tails=tails, reserved=DEVICES)


def distinct(
    names: Sequence[str], length: int, *, tails: Sequence[str] = (), reserved: Iterable[str] = ()
) -> list[str]:
    """Cut the names to `length`, each with its tail whole, and number those that then clash.

    A name that fits is served before those that are cut, and else the earlier before the later.
    """
    tails = tails or [""] * len(names)
    fitted = [_fit(name, tail, length) for name, tail in zip(names, tails, strict=True)]
    taken = set(map(_folded, reserved))
    clashing = []
    for index in sorted(range(len(names)), key=lambda i: len(names[i] + tails[i]) > length):
        if _folded(fitted[index]) in taken:
            clashing.append(index)
        taken.add(_folded(fitted[index]))
    repeats: Counter[str] = Counter()
    for index in clashing:
        clash = _folded(fitted[index])
        while _folded(fitted[index]) in taken:
            repeats[clash] += 1
            fitted[index] = _fit(names[index], f"-{repeats[clash] + 1}{tails[index]}", length)
        taken.add(_folded(fitted[index]))
    return fitted


def _fit(name: str, tail: str, length: int) -> str:
    return (name[: max(length - len(tail), 0)].rstrip() + tail)[:length].strip()


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKD", name).upper().casefold()
