"""Delimited text as rows of cells."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from fleetroute.errors import InputError
from fleetroute.limits import MAX_TABLE_BYTES
from fleetroute.read.text import read_text

_SEPARATORS = ",;\t|"
_SAMPLE_ROWS = 20
_EXCEL_HINT = re.compile(r'"?sep=([^\w"\n])"?[,;\t]*\n', re.IGNORECASE)


class Row(NamedTuple):
    """Trimmed cells, and the line of the file on which they start."""

    line: int
    cells: list[str]


class Table(NamedTuple):
    """The first row that holds anything, and those after it, which are read as they are used."""

    header: Row
    rows: Iterator[Row]
    separator: str


def read_table(path: Path) -> Table:
    """Open a table whose cells are set apart by commas, semicolons, tabs or bars."""
    text = read_text(path, max_bytes=MAX_TABLE_BYTES)
    if hint := _EXCEL_HINT.match(text):
        text, separator = text[hint.end() - 1 :], hint[1]  # its line still counts
    else:
        separator = _find_separator(text)
    rows = _rows(path, text, separator)
    if (header := next(rows, None)) is None:
        raise InputError(f"{path}: the file is empty. Give it a header and a row or more.")
    return Table(header, rows, separator)


def _find_separator(text: str) -> str:
    """Of the separators in the header, the one that cuts most rows into as many cells."""
    unquoted = re.sub('"[^"]*"', "", text).lstrip("\n ")
    header, *rows = unquoted.split("\n", _SAMPLE_ROWS)[:_SAMPLE_ROWS]

    def fit(separator: str) -> tuple[int, int]:
        cuts = header.count(separator)
        return sum(row.count(separator) == cuts > 0 for row in rows), cuts

    return max(_SEPARATORS, key=fit)


def _rows(path: Path, text: str, separator: str) -> Iterator[Row]:
    # Strict, or a quote left open would swallow the rows after it without a word.
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if any(trimmed := [cell.strip() for cell in cells]):
                yield Row(line, trimmed)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{path}, line {line}: this row cannot be read ({error}). Check its quotation marks."
        ) from None
