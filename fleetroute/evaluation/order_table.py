"""The rows of an order, from a file or from a table in Python."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.limits import MAX_ROWS, MAX_TABLE_BYTES
from fleetroute.read.files.csv import Row, split_rows
from fleetroute.read.files.text import choose, decode_leniently, read_bytes
from fleetroute.read.files.workbook import XLS_MARK, check_workbook, is_workbook, read_sheets
from fleetroute.read.files.zip import ZIP_MARK, Archive
from fleetroute.read.sites.table.header import TITLE_ROWS

OrderSource = str | PathLike[str] | Mapping[str, Iterable[Any]] | Any  # or a DataFrame
_NEEDED = ("vessel", "site")


class OrderRow(NamedTuple):
    place: str
    cells: dict[str, str]  # by title, in lower case


def read_rows(source: OrderSource) -> tuple[list[OrderRow], list[str]]:
    """The rows below the header, and warnings."""
    if not isinstance(source, str | PathLike):
        return _titled(_python_rows(source), "order", "row"), []
    data, place = read_bytes(Path(source), MAX_TABLE_BYTES), str(source)
    if data.startswith(ZIP_MARK):
        archive = Archive(data, place)
        if is_workbook(archive):
            check_workbook(archive)
            return _sheet_rows(data, place), []
        names = archive.names(".csv", ".tsv")
        name = choose(None, names, names, place=place, kind="file")
        data, place = archive.read(name), f"{place}, {name}"
    if data.startswith(XLS_MARK):
        return _sheet_rows(data, place), []
    text, warnings = decode_leniently(data, place)
    rows, _ = split_rows(
        text, place, has_header=lambda rows: _header(rows) is not None, sample_rows=TITLE_ROWS
    )
    return _titled(rows, place, "line"), list(warnings)


def _sheet_rows(data: bytes, place: str) -> list[OrderRow]:
    sheets = read_sheets(data, place)
    names = [name for name, rows in sheets.items() if _header(rows) is not None]
    if names[1:]:
        raise InputError(
            f"{place}: the sheets {' and '.join(map(quoted, names[:2]))} both hold an order. "
            "Save the one that you mean as a file of its own."
        )
    if not names:
        raise _no_header(place)
    return _titled(sheets[names[0]], f"{place}, sheet {quoted(names[0])}", "row")


def _python_rows(table: Any) -> list[Row]:
    import pandas as pd

    try:
        frame = pd.DataFrame(table).astype(object)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"order: this is not a table ({error}). Give a path, a DataFrame, or lists of equal "
            "length like {'vessel': [...], 'site': [...]}."
        ) from None

    def text(value: object) -> str:
        return str(value).removesuffix(".0") if isinstance(value, float) else str(value).strip()

    values = [frame.columns, *frame.where(frame.notna(), "").to_numpy()]
    rows = (Row(number, list(map(text, row))) for number, row in enumerate(values))
    return [row for row in rows if any(row.cells)]


def _header(rows: list[Row]) -> int | None:
    titles = ({cell.casefold() for cell in row.cells} for row in rows[:TITLE_ROWS])
    return next((index for index, own in enumerate(titles) if own.issuperset(_NEEDED)), None)


def _titled(rows: list[Row], place: str, noun: str) -> list[OrderRow]:
    if (header := _header(rows)) is None:
        raise _no_header(place)
    if len(rows) > MAX_ROWS:
        raise InputError(f"{place}: it is past the limit of {MAX_ROWS:,} rows. Split the job.")
    titles = [cell.casefold() for cell in rows[header].cells]
    for title in _NEEDED:
        if titles.count(title) > 1:
            raise InputError(f"{place}: two columns are called {title}. Rename one.")
    if not rows[header + 1 :]:
        raise InputError(f"{place}: there are no rows. Give a row for each site, in order.")
    return [
        OrderRow(f"{place}, {noun} {row.line}", dict(zip(titles, row.cells, strict=False)))
        for row in rows[header + 1 :]
    ]


def _no_header(place: str) -> InputError:
    return InputError(
        f"{place}: an order needs the columns vessel and site. Give it a header with both."
    )
