"""The sheets of an xlsx, xls or ods workbook as rows of text.

Only the format of a cell tells that 7.2 is shown as 7.200°W, or midnight from a date alone.
"""

import io
import re
import zipfile
from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from functools import partial
from itertools import chain
from typing import Any

from fleetroute.errors import InputError
from fleetroute.limits import MAX_SHEET_CELLS
from fleetroute.read.files.csv import Row
from fleetroute.read.files.xml import parse_xml
from fleetroute.read.files.zip import ZIP_MARK, Archive
from fleetroute.read.values.angles import SIDE_OF
from fleetroute.read.values.numbers import number_text

XLS_MARK = b"\xd0\xcf\x11\xe0"
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]{1,7})([0-9]{1,10})["'][^<>]*(?<!/)>""")

_XLSX_CELL = re.compile(
    r"<(?P<ns>(?:\w+:)?)c(?P<keys>\s[^<>]*)(?<!/)>(?:<(?P=ns)f\b[^<>]*(?:/>|>[^<]*</(?P=ns)f>))?"
    r"<(?P=ns)v>(?P<value>-?\d+(?:\.\d+)?(?:[eE]-?\d\d?)?)</"
)
_ODS_CELL = re.compile(
    r'(?P<keys><table:table-cell\s[^<>]*)office:value="(?P<value>[-\d.]+)"(?P<more>[^<>]*>)'
    r"(?=\s*<text:p>(?P<shown>[^<]*))"
)
_XLS_FORMAT = re.compile(r"""(?s)\x1e\x04.{1,60}?[0#](?:"[°º' ]*|\\[°º' ]|[°º' ])*["\\]([SW])""")

_BUILT_IN_TIMES = {"18", "19", "20", "21", "22", "32", "33", "45", "46", "47"}
_LITERALS = re.compile(r'"[^"]*"|\[[^\]]*\]|\\.')
_WHOLE_NUMBER_CELL = re.compile(
    rb"<(?:\w+:)?c\s([^<>]*)>\s*(?:<(?:\w+:)?f\b[^<>]*>[^<>]*(?:</[\w:]+>\s*)?)?"
    rb"<(?:\w+:)?v>(?:\d{5}(?:\.0*)?|[-\d]{10}(?:T[0:.]+Z?)?)<"
)
_STYLE = re.compile(rb"""\bs=["'](\d+)""")
_REFERENCE = re.compile(rb"""\br=["']([A-Z]{1,3})(\d+)""")


def read_sheets(data: bytes, place: str) -> dict[str, list[Row]]:
    """The rows that hold anything, by the name of their sheet."""
    from python_calamine import CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in book.sheet_names
        }
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Rust is not an Exception
        raise InputError(
            f"{place}: cannot be read as a workbook ({error}). Save it again, with no password."
        ) from None
    return {name: _rows(_with_midnights(rows, data, name, place)) for name, rows in sheets.items()}


def is_workbook(archive: Archive) -> bool:
    return bool(archive.names("xl/workbook.xml", "xl/workbook.bin", "content.xml"))


def check_workbook(archive: Archive) -> None:
    """Refuse what would exhaust the memory: a sheet is held whole, out to its last cell."""
    for name in archive.names(""):
        content = archive.read(name)
        if b"<!ENTITY" in content:
            raise InputError(f"{archive.place}: declares XML entities. Save it again.")
        if cells := _CELL.findall(content):
            letters = max({column for column, _ in cells}, key=lambda text: (len(text), text))
            if _column_number(letters) * max(int(row) for _, row in cells) > MAX_SHEET_CELLS:
                raise InputError(
                    f"{archive.place}: a sheet spans more than {MAX_SHEET_CELLS:,} cells. "
                    "Delete the stray cells far from the table."
                )


def _rows(values: Sequence[Sequence[object]]) -> list[Row]:
    rows = (Row(number, list(map(_text, row))) for number, row in enumerate(values, 1))
    return [row for row in rows if any(row.cells)]


def _text(value: object) -> str:
    if isinstance(value, timedelta):  # what a spreadsheet makes of a typed 68:30
        minutes, seconds = divmod(round(abs(value).total_seconds(), 3), 60)
        sign = "-" if value < timedelta() else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:02g}"
    return number_text(value) if isinstance(value, float) else str(value).strip()


def with_shown_hemispheres(archive: Archive) -> bytes | None:
    """The xlsx or ods workbook with each such cell turned into text, or None if it has none."""
    rewrite: Callable[[str], str]
    if names := archive.names("content.xml"):
        rewrite = partial(_ODS_CELL.sub, _ods_cell)
    elif formats := _xlsx_formats(archive):
        names = [name for name in archive.names(".xml") if "worksheets/" in name]
        rewrite = partial(_XLSX_CELL.sub, partial(_xlsx_cell, formats))
    else:
        return None
    texts = {name: archive.read(name).decode(errors="surrogateescape") for name in names}
    changed = {name: new for name, text in texts.items() if (new := rewrite(text)) != text}
    if not changed:
        return None
    with zipfile.ZipFile(data := io.BytesIO(), "w") as file:
        for name in dict.fromkeys(archive.names("")):
            own = changed.get(name, "").encode(errors="surrogateescape")
            file.writestr(name, own or archive.read(name))
    return data.getvalue()


def unread_format_warnings(xls: bytes, place: str) -> list[str]:
    """The old binary format does not tell us which cells have such a format."""
    found = _XLS_FORMAT.search(xls.replace(b"\0", b"").decode("latin-1"))
    warning = (
        f"{place}: it has a cell format that shows {found and found[1]}, which was not taken for a "
        "hemisphere. If it is one, save the file as xlsx."
    )
    return [warning] if found else []


def _xlsx_formats(archive: Archive) -> dict[str, str]:
    """By the number of a style, each format that shows south or west for a positive number."""
    return {
        str(number): code
        for number, (_, code) in enumerate(_styles(archive))
        if _format_side(code, 1) in ("S", "W", "O")
    }


def _format_side(code: str, value: float) -> str:
    """The hemisphere in the section of the format that serves this number."""
    sections = code.split(";")
    section = sections[(value < 0) != code.startswith("[<")] if sections[1:] else code
    return _side_in(re.sub(r'\[[^\]]*\]|[_*].|[eE][-+]|["\\]', " ", section))


def _side_in(shown: str) -> str:
    """A small s is for seconds, and A, L and V are for amperes, litres and volts unless after °."""
    words = re.findall(r"[^\W\d_º]+", shown)
    is_angle = bool(re.search("[°º'′]", shown))
    sides = {
        SIDE_OF.get(word.lower(), "")
        for word in words
        if word in ("N", "S", "E", "W") or word[2:] or (is_angle and word != "s")
    } - {""}
    return sides.pop() if len(sides) == 1 else ""


def _as_shown(value: float, side: str) -> str:
    """The number with its hemisphere, or nothing where its sign already says the same."""
    is_against_sign = side in (("N", "E") if value < 0 else ("S", "W", "O"))
    return f"{abs(value):.12f}".rstrip("0").rstrip(".") + f" {side}" if is_against_sign else ""


def _xlsx_cell(formats: Mapping[str, str], cell: re.Match[str]) -> str:
    keys = dict(re.findall(r"""(\w+)=["']([^"']*)""", cell["keys"]))
    if not (code := formats.get(keys.get("s", "0"))) or keys.get("t", "n") != "n":
        return cell[0]
    value = float(cell["value"]) * (24 if "[h" in code.lower() else 1)  # hours shown as degrees
    if not (text := _as_shown(value, _format_side(code, value))):
        return cell[0]
    place = f' r="{keys["r"]}"' if "r" in keys else ""
    return f'<{cell["ns"]}c{place} t="str"><{cell["ns"]}v>{text}</'


def _ods_cell(cell: re.Match[str]) -> str:
    if not re.fullmatch(r"-?\d+(\.\d+)?", cell["value"]) or "-" in cell["shown"]:
        return cell[0]
    if not (text := _as_shown(float(cell["value"]), _side_in(cell["shown"]))):
        return cell[0]
    return f'{cell["keys"]}office:string-value="{text}"{cell["more"]}'.replace(
        '"float"', '"string"'
    )


def _with_midnights(rows: list[list[Any]], data: bytes, sheet: str, place: str) -> list[list[Any]]:
    """The rows of a sheet, in which each date that is shown with a time has one.

    Where the formats cannot be read, as in xls, a date has a time if others in its column do.
    """
    if date not in map(type, chain.from_iterable(rows)):
        return rows
    timed = _timed_cells(Archive(data, place), sheet) if data.startswith(ZIP_MARK) else None
    if timed is None:
        columns = {i for row in rows for i, cell in enumerate(row) if type(cell) is datetime}
        timed = [(row, column) for row in range(len(rows)) for column in columns]
    for row, column in timed:
        if row < len(rows) and column < len(rows[row]) and type(rows[row][column]) is date:
            rows[row][column] = datetime.combine(rows[row][column], time())
    return rows


def _timed_cells(archive: Archive, sheet: str) -> Sequence[tuple[int, int]] | None:
    """The row and column, from 0, of each whole number whose format shows hours."""
    if not (archive.names("xl/styles.xml") and (part := _sheet_part(archive, sheet))):
        return None
    timed = {
        number
        for number, (format_id, code) in enumerate(_styles(archive))
        if format_id in _BUILT_IN_TIMES or "h" in _LITERALS.sub("", code).lower()
    }
    cells = []
    for attributes in _WHOLE_NUMBER_CELL.findall(archive.read(part)) if timed else ():
        if (style := _STYLE.search(attributes)) and int(style[1]) in timed:
            if not (reference := _REFERENCE.search(attributes)):
                return None
            cells.append((int(reference[2]) - 1, _column_number(reference[1]) - 1))
    return cells


def _column_number(letters: bytes) -> int:
    """A is 1, and AA is 27."""
    return sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters)))


def _sheet_part(archive: Archive, sheet: str) -> str | None:
    parts = archive.names("xl/workbook.xml")[:1] + archive.names("xl/_rels/workbook.xml.rels")[:1]
    if len(parts) < 2:
        return None
    book, links = (parse_xml(archive.read(part), archive.place) for part in parts)
    keys = [
        value
        for each in book.descendants("sheet")
        for name, value in each.attributes.items()
        if each.attributes.get("name") == sheet and name.endswith(":id")
    ]
    targets = [
        link.attributes.get("Target", "").lower().lstrip("/")
        for link in links.children
        if link.attributes.get("Id") in keys
    ]
    return next(iter(archive.names(*targets)), None)


def _styles(archive: Archive) -> list[tuple[str | None, str]]:
    """The id and the code of the number format of each xlsx style. A built-in one has no code."""
    if not (names := archive.names("xl/styles.xml")):
        return []
    styles = parse_xml(archive.read(names[0]), f"{archive.place}, {names[0]}")
    codes = {
        each.attributes.get("numFmtId"): each.attributes.get("formatCode", "")
        for each in styles.child("numFmts").children
    }
    ids = [style.attributes.get("numFmtId") for style in styles.child("cellXfs").children]
    return [(format_id, codes.get(format_id, "")) for format_id in ids]
