"""The one place where a user's file becomes text."""

import codecs
import re
from collections.abc import Sequence
from pathlib import Path

from fleetroute.common.messages import first_few, quoted
from fleetroute.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LATIN = "åäöæøéèêáàâãíóôõúüñçðþýßÅÄÖÆØÉÁÍÓÚÜÑÞ"
# What a site list is likely to hold beyond ASCII, in the place where it would hold it.
_WESTERN = re.compile(
    rf"(?<=[A-Za-z])[{_LATIN}]|[{_LATIN}](?=[A-Za-z])|(?<=[\d (])[°º’”´]|[–\xa0](?=\d)"
)
_RUSSIAN = re.compile(r"(?<![A-Za-z])(?<=[А-Яа-я])[оеаинтсрвлкмдпуОЕАИ](?![A-Za-z])|(?<=\d)°")
_PAGES = {
    "Windows-1252": _WESTERN,
    "Windows-1251": _RUSSIAN,
    "Mac-Roman": _WESTERN,
    "CP850": _WESTERN,
    "CP866": _RUSSIAN,
    "KOI8-R": _RUSSIAN,
}
_SAMPLE_BYTES = 200_000


def read_text(path: Path, *, max_bytes: int) -> str:
    """The text of a Unicode file, with every line ending in `\\n`."""
    data = read_bytes(path, max_bytes)
    return _decode(data, _unicode_encoding(data), str(path))


def decode_leniently(data: bytes, place: str) -> tuple[str, list[str]]:
    """The text, which may be in an old code page, and a warning that names that page."""
    encoding = _unicode_encoding(data)
    if encoding == "utf-8" and b"\0" not in data:
        text = data.decode(errors="replace")
        damaged = text.count("\ufffd") - data.count("\ufffd".encode())
        sound = len(text) - len(text.encode("ascii", "ignore")) - damaged
        # Text in an old code page is seldom valid UTF-8. A file that mixes the two is refused.
        if damaged > 4 * sound:
            page = _likely_code_page(data)
            return _decode(data, page, place), [
                f"{place}: this is not UTF-8, and was read as {page}. "
                "If the names look wrong, save it as UTF-8."
            ]
    return _decode(data, encoding, place), []


def _likely_code_page(data: bytes) -> str:
    """The page that gives the most likely letters. A tie goes to the commoner page."""
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE_BYTES]
    return max(_PAGES, key=lambda page: len(_PAGES[page].findall(sample.decode(page, "replace"))))


def text_start(data: bytes) -> bytes:
    """The first text in any encoding, less byte order marks and spaces: it tells the format."""
    return data[:65_536].translate(None, b"\0\xef\xbb\xbf\xff\xfe").lstrip()


def _unicode_encoding(data: bytes) -> str:
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    # With no mark, UTF-16 shows by the zero byte that goes with each ASCII character.
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + 2:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _decode(data: bytes, encoding: str, place: str) -> str:
    try:
        text = data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = len(data[: error.start + 1].splitlines())
        raise InputError(
            f"{place}, line {line}: this is not {encoding.upper()} text. Save the file as UTF-8."
        ) from None
    if "\0" in text:
        raise InputError(f"{place}: this is not plain text. Save the file as UTF-8 text.")
    return re.sub("\r\n?", "\n", text).removesuffix("\x1a")  # DOS's end-of-file mark


def read_head(path: Path, size: int) -> bytes:
    """The first bytes of a file."""
    if "\0" in str(path):
        raise InputError(f"{quoted(str(path))} is not a file name. Check the path.")
    try:
        with path.open("rb") as file:
            return file.read(size)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the path.") from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Name a file that you may read."
        ) from None


def read_bytes(path: Path, max_bytes: int) -> bytes:
    """The content of a file that is within the limit."""
    if len(data := read_head(path, max_bytes + 1)) > max_bytes:
        raise InputError(
            f"{path}: the file is past the limit of {max_bytes / 1e6:g} MB. "
            "Leave out what is not needed, or split it."
        )
    return data


def choose(
    wanted: str | None, names: Sequence[str], likely: Sequence[str], *, place: str, kind: str
) -> str:
    """The sheet, layer or member that is `wanted` by name or number, or the only likely one."""
    if wanted is None and len(likely) == 1:
        return likely[0]
    if wanted is None and not likely:
        raise InputError(f"{place}: there is no {kind} of sites in it. Give a file with points.")
    if wanted is None:
        lines = first_few([f"sheet: {quoted(name)}" for name in likely], "\n  ")
        raise InputError(
            f"{place}: more than one {kind} could hold the sites. Put the line that you mean "
            f"under `sites:`, beside `file:`, or use --sheet:\n  {lines}"
        )
    known = {str(number): name for number, name in enumerate(names, 1)}
    known |= {name.casefold().strip(): name for name in names}
    if wanted.casefold() not in known:
        found = first_few([quoted(name) for name in names])
        raise InputError(f"{place}: there is no {kind} {quoted(wanted)}. Choose from {found}.")
    return wanted if wanted in names else known[wanted.casefold()]
