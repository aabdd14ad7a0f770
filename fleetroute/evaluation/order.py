"""An order with its names matched to the vessels, sites and ports of an area."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from fleetroute.common.messages import nearest, quoted, refuse_all
from fleetroute.errors import InputError
from fleetroute.evaluation.order_table import OrderRow, OrderSource, read_rows
from fleetroute.read.area import Area
from fleetroute.write.csv import as_text_however_split

_SKIPPED_KINDS = ("start", "end", "done", "done_call")
_MOST_PROBLEMS = 50  # each costs a search for the nearest name


class Visit(NamedTuple):
    """A row of the order. The figures are those of a schedule, or else NaN."""

    is_port: bool
    index_in_area: int  # among its sites, or its ports
    lat: float
    lon: float
    leave_h: float


class Order(NamedTuple):
    visits: list[list[Visit]]  # by vessel
    warnings: tuple[str, ...]


class _Names:
    """Finds a name as it was typed, or as schedule.csv writes it."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = list(names)
        self.index = {
            spell(name).strip(): index
            for spell in (as_text_however_split, str)
            for index, name in enumerate(self.names)
        }


def read_order(source: OrderSource, area: Area) -> Order:
    rows, warnings = read_rows(source)
    vessels, sites, ports = (
        _Names(each.name for each in own) for own in (area.vessels, area.sites, area.ports)
    )
    visits: list[list[Visit]] = [[] for _ in area.vessels]
    numbers: list[list[float]] = [[] for _ in area.vessels]
    first_places: dict[int, str] = {}
    problems: list[str] = []
    for row in rows:
        # A night at a site names no place in the schedule. One that names a port is spent there.
        is_night_at_sea = _kind(row) == "night" and row.cells.get("site") not in ports.index
        if _kind(row) in _SKIPPED_KINDS or is_night_at_sea:
            continue
        try:
            vessel, visit = _vessel(row, vessels), _visit(row, sites, ports)
            if not visit.is_port:
                first = first_places.setdefault(visit.index_in_area, row.place)
                if first != row.place:
                    raise InputError(
                        f"{quoted(row.cells['site'])} is already in {first.rpartition(', ')[2]}. "
                        "A site is visited once, so take out one of the rows."
                    )
        except InputError as error:
            problems.append(f"{row.place}: {error}")
            if len(problems) == _MOST_PROBLEMS:
                break
            continue
        visits[vessel].append(visit)
        numbers[vessel] += [] if math.isnan(number := _figure(row, "order")) else [number]
    refuse_all(problems)
    return Order(visits, (*warnings, *_unused_warnings(rows, numbers)))


def _vessel(row: OrderRow, vessels: _Names) -> int:
    if not (name := row.cells.get("vessel")):
        raise InputError("there is no vessel. Name one in every row.")
    if name not in vessels.index:
        raise _unknown(name, "vessel", vessels.names)
    return vessels.index[name]


def _visit(row: OrderRow, sites: _Names, ports: _Names) -> Visit:
    if not (name := row.cells.get("site")):
        raise InputError("there is no site. Name a site or a port, or take out the row.")
    is_port = name in ports.index
    if is_port and name in sites.index:
        if _kind(row) not in ("site", "port", "night"):
            raise InputError(
                f"{quoted(name)} is both a site and a port. Add a column called kind, "
                "and write site or port in it."
            )
        is_port = _kind(row) != "site"
    if not is_port and name not in sites.index:
        raise _unknown(name, "site or port", [*sites.names, *ports.names])
    index = (ports if is_port else sites).index[name]
    return Visit(is_port, index, *(_figure(row, title) for title in ("lat", "lon", "leave_h")))


def _unknown(name: str, noun: str, known: list[str]) -> InputError:
    folded = {each.casefold(): each for each in known}
    meant = folded[nearest(name, folded)]
    return InputError(f"{quoted(name)} is no {noun} of this job. Did you mean {quoted(meant)}?")


def _kind(row: OrderRow) -> str:
    return row.cells.get("kind", "").casefold()


def _figure(row: OrderRow, title: str) -> float:
    """These only hint at how the order was sailed, so one that is no number is no error."""
    try:
        return float(row.cells.get(title, "").replace(",", "."))
    except ValueError:
        return math.nan


def _unused_warnings(rows: list[OrderRow], numbers: list[list[float]]) -> Iterator[str]:
    if any(later < earlier for own in numbers for earlier, later in pairwise(own)):
        yield (
            "The numbers in the column `order` do not rise. The rows were taken as they stand; "
            "sort them by that column if it is what you mean."
        )
    if count := sum(_kind(row) == "done" for row in rows):
        yield (
            f"Rows of the order that are of kind done were skipped: {count:,}. The rest is timed "
            "from each vessel's start in the area file, not from where a replan found it."
        )
