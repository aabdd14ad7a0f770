"""What one cell cannot tell and the whole list can: the order of dates, and the decimal mark."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.limits import MAX_ROWS
from fleetroute.read.sites.other_columns import role_of
from fleetroute.read.sites.records import Record
from fleetroute.read.values import dates
from fleetroute.read.values.numbers import StoredNumber, decimal_mark, is_number, narrowed
from fleetroute.read.values.times import CLOCK
from fleetroute.read.values.windows import window_ends

_SAMPLE_ROWS = 200
_OPEN_DATE = re.compile(r"(?:[^\W\d]+\.?,? +)?\d\d?[-/.年년] ?\w+[-/.月월] ?\d")
_OPEN_NUMBER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_FAINT_CLOCK = re.compile(r"[1-9](?:00|15|30|45)|(?:1?[0-9]|2[0-3])[.,](?:00|15|30|45)")


class _Cell(NamedTuple):
    row: int
    title: str
    text: str


def settled(
    records: Iterable[Record], *, date_order: str | None = None, is_file: bool = False
) -> Iterator[Record]:
    """The records, with each date and amount that the others settle written in its one reading.

    A reading that is likely but not sure leaves a note.
    """
    rest = iter(records)
    rows = list(islice(rest, MAX_ROWS))  # a longer list is refused by the caller
    titles = sorted(set().union(*(row.fields for row in rows)))

    def titled(*roles: str) -> list[str]:
        return [title for title in titles if role_of(title) in roles]

    ends = _spread_windows(rows)
    moments = [*titled("earliest", "latest"), *max(ends.values(), key=len, default=[])]
    _settle_dates(rows, moments, date_order, is_file)
    _note_clocks(rows, moments)
    _gather_windows(rows, ends)
    for role in ("catch", "hours"):
        _settle_marks(rows, titled(role), role)
    return chain(rows, rest)


def _spread_windows(rows: list[Record]) -> dict[int, list[str]]:
    """Give each end of a window a field, to be settled as other times are. By row, their titles."""
    titles = {}
    for index, row in enumerate(rows):
        with suppress(InputError):  # refused later, with the row's place
            if pairs := window_ends(row.job_value("windows")):
                ends = {
                    f"the {side} of window {number}": end
                    for number, pair in enumerate(pairs, 1)
                    for side, end in zip(("opening", "close"), pair, strict=True)
                }
                rows[index], titles[index] = row._replace(fields=row.fields | ends), [*ends]
    return titles


def _gather_windows(rows: list[Record], titles: dict[int, list[str]]) -> None:
    for index, own in titles.items():
        fields = dict(rows[index].fields)
        ends = [fields.pop(title) for title in own]
        fields["windows"] = "; ".join(map("/".join, zip(ends[::2], ends[1::2], strict=True)))
        rows[index] = rows[index]._replace(fields=fields)


def _cells(rows: list[Record], titles: Iterable[str], pattern: re.Pattern[str]) -> list[_Cell]:
    """The cells under these titles that begin with the pattern."""
    return [
        _Cell(index, title, text)
        for title in titles
        for index, row in enumerate(rows)
        if (text := row.fields.get(title)) and pattern.match(text)
    ]


def _rewrite(rows: list[Record], cell: _Cell, text: str) -> None:
    row = rows[cell.row]
    rows[cell.row] = row._replace(fields=row.fields | {cell.title: text})


def _note(rows: list[Record], cell: _Cell, note: str) -> None:
    if note not in (row := rows[cell.row]).notes:
        rows[cell.row] = row._replace(notes=(*row.notes, note))


def _dates(rows: list[Record], titles: Iterable[str]) -> list[tuple[_Cell, dates.DateParts, str]]:
    """The dates that do not begin with a whole year, each with its parts and what follows them."""
    cells = sorted(_cells(rows, titles, _OPEN_DATE))
    return [(cell, *split) for cell in cells if (split := dates.split_date(narrowed(cell.text)))]


def _settle_dates(rows: list[Record], titles: list[str], order: str | None, is_file: bool) -> None:
    found = _dates(rows, titles)
    # In 27-Feb-13 the month is sure, but the year may be first.
    found = [each for each in found if dates.is_open(each[1]) or order == "ymd"]
    examples = {parts: cell for cell, parts, _ in reversed(found) if dates.readings(parts)}
    if not (order := order or _date_order(rows, dict(reversed(examples.items())), is_file)):
        return
    for cell, parts, rest in found:
        if day := dates.in_order(parts, order):
            _rewrite(rows, cell, f"{day}{rest}")
        elif dates.readings(parts):
            rows[cell.row] = rows[cell.row]._replace(
                problem=f"{cell.title} {quoted(cell.text)} does not fit `date_order: {order}`. "
                "Correct the date, or the order."
            )


def _date_order(
    rows: list[Record], examples: dict[dates.DateParts, _Cell], is_file: bool
) -> str | None:
    """The order that all the dates fit. The other columns are asked only if two do."""
    orders, witness = list(dates.DATE_ORDERS), ""
    for parts, cell in examples.items():
        if not (fitting := [order for order in orders if order in dates.readings(parts)]):
            raise InputError(
                f"{rows[cell.row].place}: {quoted(cell.text)} has day and month in another order "
                f"than {witness}. Write all the dates in one order."
            )
        if fitting != orders:
            orders, witness = fitting, f"{quoted(cell.text)} in {rows[cell.row].place}"
    for parts, cell in examples.items():
        days = {order: dates.readings(parts)[order] for order in orders}
        if len(set(days.values())) == 1:
            continue
        if len(borne_out := _orders_elsewhere(rows).intersection(orders)) == 1:
            return borne_out.pop()
        if not is_file:
            return None  # each is refused on its own
        lines = (f"\n  date_order: {order}  # {dates.in_words(day)}" for order, day in days.items())
        raise InputError(
            f"{rows[cell.row].place}: {cell.title} {quoted(cell.text)} can be read in more than "
            "one order, and no other date settles it. Put the line that you mean beside `file:`, "
            f"or use --date-order:{''.join(lines)}"
        )
    return orders[0] if examples else None


def _orders_elsewhere(rows: list[Record]) -> set[str]:
    """The orders that fit every column. Only a whole year tells a date from a code or an angle."""
    titles = {title for row in rows for title in row.fields}
    whole = {parts for _, parts, _ in _dates(rows, titles) if parts[2][:-2] in ("19", "20")}
    fits = [dates.readings(parts) for parts in whole if dates.is_open(parts)]
    return set(dates.DATE_ORDERS).intersection(*filter(None, fits))


def _note_clocks(rows: list[Record], titles: list[str]) -> None:
    """1030 always looks like a time of day. 630 and 6.30 do only if all the numbers do."""
    cells = _cells(rows, titles, re.compile(r"[0-9.,]+$"))
    clocks = [cell for cell in cells if CLOCK.fullmatch(cell.text)]
    numbers = [cell for cell in cells if is_number(cell.text)]
    if all(CLOCK.fullmatch(c.text) or _FAINT_CLOCK.fullmatch(c.text) for c in numbers):
        clocks = numbers
    for cell in clocks:
        _note(
            rows,
            cell,
            f"numbers such as {quoted(clocks[0].text)} look like times of day, but were read as "
            "hours from the plan's start. For a time of day, write its date too",
        )


def _settle_marks(rows: list[Record], titles: list[str], role: str) -> None:
    """In 1.200 and 1,200 the mark may be a decimal mark or a thousands mark."""
    marked = _cells(rows, titles, re.compile(r"[^.,]*[.,][0-9]{3}$"))
    cells = [c for c in marked if _OPEN_NUMBER.fullmatch(c.text) and type(c.text) is str]
    if not cells:
        return
    texts = [text for title in titles for row in rows if (text := row.fields.get(title))]
    marks = {decimal_mark(text) for text in texts if not isinstance(text, StoredNumber)} - {""}
    has_commas = "," in marks or (not marks and _has_decimal_commas(rows))
    for cell in cells:
        mark, whole = cell.text[-4], cell.text[:-4] + cell.text[-3:]
        if marks == {mark}:
            _rewrite(rows, cell, f"{cell.text}0")
        elif mark == ",":
            if marks == {"."} and role == "catch" and not _has_decimal_commas(rows):
                _rewrite(rows, cell, whole)
        elif role == "catch" and has_commas and "." not in marks:
            _rewrite(rows, cell, whole)
            note = "the list has decimal commas, so a point in a catch was read as a thousands mark"
            _note(rows, cell, note)
        elif role == "catch" or has_commas:
            note = (
                f"the point in {role} such as {quoted(cells[0].text)} was read as a decimal point. "
                "If it marks thousands, take it out"
            )
            _note(rows, cell, note)


def _has_decimal_commas(rows: list[Record]) -> bool:
    return any(
        re.search(r"\d,\d", text) if role_of(title) in ("lat", "lon") else decimal_mark(text) == ","
        for row in rows[:_SAMPLE_ROWS]
        for title, text in row.fields.items()
        if role_of(title)
    )
