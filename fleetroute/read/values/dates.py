"""Dates as people and spreadsheets write them. Where day and month could swap, none is guessed."""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError

DATE_ORDERS = ("dmy", "mdy", "ymd")

_MONTHS = (
    "january januar janúar januari janvier enero janeiro gennaio января январь",
    "february februar febrúar februari février febrero fevereiro febbraio февраля февраль",
    "march märz mrz mars marts maart mrt marzo março марта",
    "april apríl avril abril aprile апреля апрель",
    "may mai maí maj mei mayo maio maggio мая май",
    "june juni júní juin junio junho giugno июня июнь",
    "july juli júlí juillet julio julho luglio июля июль",
    "august ágúst augusti augustus août agosto августа",
    "september septembre septiembre setembro settembre сентября сентябрь",
    "october oktober október octobre octubre outubro ottobre октября октябрь",
    "november nóvember novembre noviembre novembro ноября ноябрь",
    "december desember dezember décembre diciembre dezembro dicembre декабря декабрь",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_WORD = r"[^\W\d_]{3,10}"
_FORMS = tuple(
    re.compile(_WEEKDAY + form + r"(?![0-9:])", re.IGNORECASE)
    for form in (
        r"([0-9]{4}|[0-9]{1,2})[-/.年년] ?([0-9]{1,2})[-/.月월] ?([0-9]{4}|[0-9]{1,2})[.日일]?",
        rf"([0-9]{{1,4}})(?:st|nd|rd|th)?[-/. ]*({_WORD})[-/., ]*([0-9]{{4}}|[0-9]{{1,2}})",
        rf"({_WORD})[-/. ]*([0-9]{{1,2}})(?:st|nd|rd|th)?[-/., ]+([0-9]{{4}}|[0-9]{{2}})",
    )
)
# 13/02/27 is not taken for a day in 2013 unless the user says so.
_FIRST_LIKELY_YEAR = 20

DateParts = tuple[str, ...]


def split_date(text: str) -> tuple[DateParts, str] | None:
    """The three parts of the date with which the text begins, and the rest of the text."""
    for form in _FORMS:
        if found := form.match(text):
            return found.groups(), text[found.end() :]
    return None


def is_open(parts: DateParts) -> bool:
    """Whether the form leaves the order open, as numbers alone do unless the year is first."""
    return len(parts[0]) < 3 and parts[1].isdigit()


@lru_cache(maxsize=4096)
def readings(parts: DateParts) -> dict[str, date]:
    """The day that the parts name, by each likely order in which they are on the calendar."""
    orders: tuple[str, ...]
    if is_open(parts):
        orders = DATE_ORDERS if int(parts[0]) >= _FIRST_LIKELY_YEAR else ("dmy", "mdy")
    else:
        orders = ("mdy" if parts[0].isalpha() else "ymd" if parts[0][2:] else "dmy",)
    return {order: day for order in orders if (day := in_order(parts, order))}


@lru_cache(maxsize=4096)
def in_order(parts: DateParts, order: str) -> date | None:
    """The day that the parts name in this order, if there is one."""
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    if len(year) in (2, 4) and len(day) < 3:
        century = 0 if year[2:] else 2000 if year < "70" else 1900
        with suppress(ValueError):
            return date(century + int(year), _month_number(month), int(day))
    return None


def only_reading(parts: DateParts, text: str) -> date:
    """The one day that the parts of this text can mean."""
    days = sorted(set(readings(parts).values()))
    if not days:
        raise InputError(f"{quoted(text)} is not on the calendar. Write year, month and day.")
    if days[1:]:
        raise InputError(
            f"{quoted(text)} could be {' or '.join(map(in_words, days))}. "
            f"Write the year first, like {days[0]}."
        )
    return days[0]


def in_words(day: date) -> str:
    return f"{day.day} {_MONTHS[day.month - 1].split()[0].title()} {day.year}"


def _month_number(text: str) -> int:
    """0 for a word that begins the name of no month, or of two."""
    if text.isdigit():
        return int(text)
    fitting = [n for n, names in enumerate(_MONTHS, 1) if f" {text.casefold()}" in f" {names}"]
    return fitting[0] if len(fitting) == 1 else 0
