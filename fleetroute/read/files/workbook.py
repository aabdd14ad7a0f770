"""The sheets of an xlsx, xls or ods workbook as rows of text."""

import io
import re
from collections.abc import Sequence
from datetime import timedelta

from fleetroute.errors import InputError
from fleetroute.limits import MAX_SHEET_CELLS
from fleetroute.read.files.csv import Row
from fleetroute.read.files.date_cells import column_number, with_midnights
from fleetroute.read.files.zip import Archive
from fleetroute.read.values.numbers import number_text

XLS_MARK = b"\xd0\xcf\x11\xe0"
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]{1,7})([0-9]{1,10})["'][^<>]*(?<!/)>""")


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
    return {name: _rows(with_midnights(rows, data, name, place)) for name, rows in sheets.items()}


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
            if column_number(letters) * max(int(row) for _, row in cells) > MAX_SHEET_CELLS:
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
