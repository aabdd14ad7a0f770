"""CSV that a spreadsheet opens as it was meant."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path

from fleetroute.common.arrays import Floats
from fleetroute.write.atomic import replace_file

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
_NUMBER = re.compile(r"[+-]?([0-9]+([.,][0-9]+)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_INNER_FORMULA = re.compile(r'(?<=[;\t\r\n])(?="*[=+\-@])')


def as_text(cell: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{cell}" if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell


def as_text_however_split(cell: str) -> str:
    """The same, also for a spreadsheet that splits at semicolons and so overlooks the quotes."""
    return as_text(_INNER_FORMULA.sub("'", cell))


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[str]]) -> bytes:
    """UTF-8 with a byte order mark, without which Excel garbles accents."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(header)
    writer.writerows(rows)
    return text.getvalue().encode("utf-8-sig")


def write_matrix(path: str | PathLike[str], names: Sequence[str], distance_nm: Floats) -> None:
    """Names go in the first row and column. A cell is empty where there is no route."""
    labels = [as_text(name) for name in names]
    rows = (
        [label, *(f"{nm:.4f}" if math.isfinite(nm) else "" for nm in row.tolist())]
        for label, row in zip(labels, distance_nm, strict=True)
    )
    replace_file(Path(path), csv_bytes(["name", *labels], rows))
