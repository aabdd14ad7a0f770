"""Delimited text as rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from fleetroute.errors import InputError
from fleetroute.limits import MAX_COLUMNS, MAX_ROWS, MAX_TABLE_BYTES
from fleetroute.read.files.text import read_text

_GAPS = "  "  # two spaces or more, as between aligned columns
_SAMPLE_ROWS = 20
_SAMPLE_CHARACTERS = 100_000
_EXCEL_HINT = re.compile(r'"?sep=([^\w"\n])"?[,;\t]*\n', re.IGNORECASE)


class Row(NamedTuple):
    """Trimmed cells, and the line of the file on which they start."""

    line: int
    cells: list[str]


def read_table(path: Path) -> tuple[Iterator[Row], str]:
    """The rows, read as they are used, and separator of a table whose first row is its header."""
    text = read_text(path, max_bytes=MAX_TABLE_BYTES)
    text, separator = _find_separator(text, ";,\t|", _starts_with_header, _SAMPLE_ROWS)
    return _rows(str(path), text, separator), separator


def split_rows(
    text: str, place: str, *, has_header: Callable[[list[Row]], bool], sample_rows: int
) -> tuple[list[Row], str]:
    """The rows and separator of a table that may have title rows, comments or no header."""
    text, separator = _find_separator(text, (*"\t;|,", _GAPS, " "), has_header, sample_rows)
    rows = list(islice(_rows(place, text, separator), MAX_ROWS + 1))
    if any(len(row.cells) > MAX_COLUMNS for row in rows):
        raise InputError(f"{place}: there are over {MAX_COLUMNS:,} columns. Leave some out.")
    return rows, " " if separator == _GAPS else separator


def _find_separator(
    text: str, separators: Iterable[str], has_header: Callable[[list[Row]], bool], sample_rows: int
) -> tuple[str, str]:
    """The text less any `sep=` line, and its separator. One that reveals a header is preferred."""
    if hint := _EXCEL_HINT.match(text):
        return text[hint.end() - 1 :], hint[1]  # its line still counts
    samples = {each: _sample(text, each, sample_rows) for each in separators}
    titled = [each for each, rows in samples.items() if has_header(rows)]
    return text, _most_even({each: samples[each] for each in titled or samples})


def _starts_with_header(rows: list[Row]) -> bool:
    return 2 * sum(len(row.cells) == len(rows[0].cells) > 1 for row in rows) > len(rows)


def _sample(text: str, separator: str, count: int) -> list[Row]:
    rows: list[Row] = []
    with suppress(InputError):
        rows.extend(islice(_rows("", text[:_SAMPLE_CHARACTERS], separator), count))
    return rows


def _most_even(samples: dict[str, list[Row]]) -> str:
    """The first separator that cuts most rows alike. Commas and spaces are also found in cells."""
    for separator, rows in samples.items():
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
        if 2 * max(widths.values(), default=0) > len(rows):
            return separator
    return max(samples, key=lambda each: sum(len(row.cells) > 1 for row in samples[each]))


def _rows(place: str, text: str, separator: str) -> Iterator[Row]:
    if separator in (" ", _GAPS):
        text = "\n".join(line.strip() for line in text.split("\n"))
    if separator == _GAPS:
        text, separator = re.sub("  +", "\t", text), "\t"
    # Spaces after a closing quote are padding, which the strict reader would refuse.
    text = re.sub(f'" +(?=[{re.escape(separator)}\\n])', '"', text)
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
            f"{place}, line {line}: this row cannot be read ({error}). Check its quotation marks."
        ) from None
