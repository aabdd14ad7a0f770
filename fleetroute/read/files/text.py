"""The one place where a user's file becomes text."""

import codecs
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from fleetroute.common.messages import first_few, quoted
from fleetroute.errors import InputError
from fleetroute.read.files.code_pages import guess_code_page

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_XML_DECLARATION = re.compile(r"""\s*<\?xml[^>]*?encoding\s*=\s*["']([^"'>]*)["'][^>]*>""")
_NOT_CODE_PAGES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined")


def read_text(path: Path, *, max_bytes: int) -> str:
    """The text of a Unicode file, with every line ending in `\\n`."""
    data = read_bytes(path, max_bytes)
    return _decode(data, _unicode_encoding(data), str(path))


def decode_leniently(data: bytes, place: str) -> tuple[str, list[str]]:
    """The text, which may be in an old code page, and a warning that names that page."""
    encoding = _unicode_encoding(data)
    if encoding != "utf-8" or not _is_in_code_page(data):
        return _decode(data, encoding, place), []
    page, rival, (own, other) = guess_code_page(data)
    doubt = rival and f" That is a weak guess: {quoted(own)} would be {quoted(other)} in {rival}."
    return _decode(data, page, place), [
        f"{place}: this is not UTF-8, and was read as {page}.{doubt} If the names look wrong, "
        f"save it as UTF-8, or give a site file its encoding, like `encoding: {rival or page}`."
    ]


def _is_in_code_page(data: bytes) -> bool:
    """Text in an old code page is seldom valid UTF-8. A file that mixes the two is in neither."""
    if b"\0" in data or data.isascii() or data.startswith(codecs.BOM_UTF8):
        return False
    text = data.decode(errors="replace")
    damaged = text.count("\ufffd") - data.count("\ufffd".encode())
    sound = len(text) - len(text.encode("ascii", "ignore")) - damaged
    if not damaged or damaged > 4 * sound:
        return bool(damaged)
    # Chinese, Japanese, Korean and Thai pass for UTF-8 here and there, but not for whole lines.
    lines = [line.decode(errors="replace") for line in data.splitlines() if not line.isascii()]
    whole = [line for line in lines if "\ufffd" not in line]
    return damaged > sound / 2 and 4 * len(whole) < len(lines)


def decode_xml(data: bytes, place: str) -> tuple[bytes, list[str]]:
    """XML as UTF-8, whatever it declares or fails to declare, and a warning of any guess."""
    warnings: list[str]
    if data.isascii() and b"\0" not in data:
        text, warnings = data.decode(), []
    elif declared := _declared_code_page(data, place):
        text, warnings = _decode(data, declared, place), []
    elif _unicode_encoding(data) != "utf-8" or _is_in_code_page(data):
        text, warnings = decode_leniently(data, place)
    else:
        text, warnings = _with_stray_bytes(data, place)
    if found := _XML_DECLARATION.match(text):
        text = "\n" * found[0].count("\n") + text[found.end() :]
    return text.encode(), warnings


def _declared_code_page(data: bytes, place: str) -> str | None:
    """A byte order mark overrules the declaration, and one that names Unicode may be untrue."""
    if not (found := _XML_DECLARATION.match(data[:200].decode("latin-1"))):
        return None
    try:
        return None if parse_encoding(found[1]).lower().startswith("utf") else found[1]
    except InputError:
        raise InputError(
            f"{place}: cannot be decoded, since {quoted(found[1])} is not known. Save it as UTF-8."
        ) from None


def _with_stray_bytes(data: bytes, place: str) -> tuple[str, list[str]]:
    """UTF-8 into which a program has pasted Windows-1252, such as a degree sign."""
    text = data.decode(errors="surrogateescape").lstrip("\ufeff")
    if not (first := re.search("[\udc80-\udcff]", text)):
        return text, []
    line = text.count("\n", 0, first.start()) + 1
    western = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return text.translate(western), [
        f"{place}, line {line}: some bytes are not UTF-8, and were read as Windows-1252. "
        "If the names look wrong, correct them."
    ]


def parse_encoding(value: object) -> str:
    """The name of a code page, or of a form of Unicode."""
    name = str(value).strip()
    with suppress(LookupError, ValueError):
        if codecs.lookup(name).name not in _NOT_CODE_PAGES and "a".encode(name):
            return name
    raise InputError(
        f"{quoted(value)} is not an encoding. Give one like UTF-8, Windows-1250, CP949 or GBK."
    )


def recoded(data: bytes, encoding: str, place: str) -> bytes:
    """Text in the encoding that the user names, as UTF-8 with a mark. Its own mark comes first."""
    if data.startswith((codecs.BOM_UTF8, *_MARKS)):
        return data
    return _decode(data, encoding, place).encode("utf-8-sig", "replace")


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
    except UnicodeError as error:
        line = len(data[: getattr(error, "start", 0) + 1].splitlines())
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
