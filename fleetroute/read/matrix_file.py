"""A square matrix of arc weights, with labels in its first row and column."""

import math
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats
from fleetroute.common.messages import first_few, quoted
from fleetroute.errors import InputError
from fleetroute.limits import MAX_WEIGHT
from fleetroute.read.files.csv import Row, read_table
from fleetroute.read.values.numbers import is_number, parse_number

_NO_ARC = ("", "inf", "+inf", "infinity", "∞")
# `matrix` puts an apostrophe before a name that a spreadsheet would run as a formula.
_FORMULA_GUARD = re.compile(r"^'(?=[=+@-])")
_LAYOUT = "Put the same labels in the first row and the first column, and leave the corner empty."


class Matrix(NamedTuple):
    """`weights[i, j]` is the arc from `labels[i]` to `labels[j]`, or `inf` where there is none."""

    labels: list[str]
    weights: Floats


def read_matrix(path: Path) -> Matrix:
    """Read a matrix. Rows are matched to columns by label, so they may come in any order."""
    lines, separator = read_table(path)
    if (header := next(lines, None)) is None:
        raise InputError(f"{path}: the file is empty. Give it a header and a row or more.")
    labels = _labels(header, f"{path}, line {header.line}")
    known = set(labels)
    rows: dict[str, Floats] = {}
    for line, (first, *cells) in lines:
        place, label = f"{path}, line {line}", _label(first)
        if label not in known:
            raise InputError(f"{place}: row {quoted(label)} has no column. {_LAYOUT}")
        if label in rows:
            raise InputError(f"{place}: there is already a row {quoted(label)}. Keep one.")
        rows[label] = _weights(cells, labels, separator, place)
    if missing := [quoted(label) for label in labels if label not in rows]:
        raise InputError(
            f"{path}: the matrix is not square: there is no row for {first_few(missing)}. "
            "Give every column a row, even if it holds no arc."
        )
    return Matrix(labels, np.array([rows[label] for label in labels]))


def _label(cell: str) -> str:
    return _FORMULA_GUARD.sub("", cell)


def _labels(header: Row, place: str) -> list[str]:
    corner, *labels = map(_label, header.cells)
    while labels and not labels[-1]:
        labels.pop()
    # A symmetric matrix with no labels would otherwise pass for a smaller one with labels.
    if is_number(corner) or not labels or "" in labels:
        raise InputError(f"{place}: this is not a row of labels. {_LAYOUT}")
    label, count = Counter(labels).most_common(1)[0]
    if count > 1:
        raise InputError(f"{place}: {count} columns are called {quoted(label)}. Rename them.")
    return labels


def _weights(cells: list[str], labels: list[str], separator: str, place: str) -> Floats:
    if len(cells) < len(labels) or any(cells[len(labels) :]):
        raise InputError(
            f"{place}: the row has {len(cells)} cells after its label, for {len(labels)} columns. "
            "Give each column one cell, empty where there is no arc."
        )
    weights = np.empty(len(labels))
    for column, label in enumerate(labels):
        try:
            weights[column] = _weight(cells[column], decimal_comma=separator == ";")
        except InputError as error:
            raise InputError(
                f"{place}, column {quoted(label)}: {error} An empty cell is no arc."
            ) from None
    return weights


def _weight(cell: str, *, decimal_comma: bool) -> float:
    if cell.casefold() in _NO_ARC:
        return math.inf
    if abs(weight := parse_number(cell, decimal_comma=decimal_comma)) > MAX_WEIGHT:
        raise InputError(f"{weight:g} is past the limit of ±{MAX_WEIGHT:g}. Use a larger unit.")
    return weight
