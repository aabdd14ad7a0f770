"""Which date cells of a workbook show a time. Midnight and a date alone are stored alike."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time
from itertools import chain
from typing import Any

from fleetroute.read.files.xml import parse_xml
from fleetroute.read.files.zip import ZIP_MARK, Archive

_BUILT_IN_TIMES = {"18", "19", "20", "21", "22", "32", "33", "45", "46", "47"}
_LITERALS = re.compile(r'"[^"]*"|\[[^\]]*\]|\\.')
_WHOLE_NUMBER_CELL = re.compile(
    rb"<(?:\w+:)?c\s([^<>]*)>\s*(?:<(?:\w+:)?f\b[^<>]*>[^<>]*(?:</[\w:]+>\s*)?)?"
    rb"<(?:\w+:)?v>(?:\d{5}(?:\.0*)?|[-\d]{10}(?:T[0:.]+Z?)?)<"
)
_STYLE = re.compile(rb"""\bs=["'](\d+)""")
_REFERENCE = re.compile(rb"""\br=["']([A-Z]{1,3})(\d+)""")


def with_midnights(rows: list[list[Any]], data: bytes, sheet: str, place: str) -> list[list[Any]]:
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
    styles = parse_xml(archive.read(archive.names("xl/styles.xml")[0]), archive.place)
    formats = _BUILT_IN_TIMES | {
        each.attributes.get("numFmtId")
        for each in styles.child("numFmts").children
        if "h" in _LITERALS.sub("", each.attributes.get("formatCode", "")).lower()
    }
    timed = {
        index
        for index, style in enumerate(styles.child("cellXfs").children)
        if style.attributes.get("numFmtId") in formats
    }
    cells = []
    for attributes in _WHOLE_NUMBER_CELL.findall(archive.read(part)) if timed else ():
        if (style := _STYLE.search(attributes)) and int(style[1]) in timed:
            if not (reference := _REFERENCE.search(attributes)):
                return None
            cells.append((int(reference[2]) - 1, column_number(reference[1]) - 1))
    return cells


def column_number(letters: bytes) -> int:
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
