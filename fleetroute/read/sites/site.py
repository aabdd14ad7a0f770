"""From records to sites: each with a sound position and a name of its own."""

import math
from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any, NamedTuple

from pydantic import BaseModel

from fleetroute.common.messages import first_few, quoted, refuse_all
from fleetroute.errors import InputError
from fleetroute.limits import MAX_SITES
from fleetroute.read.sites.other_columns import OPTIONAL_ROLES, Columns, find_columns, lookalike
from fleetroute.read.sites.records import Record
from fleetroute.read.values.numbers import parse_amount
from fleetroute.read.values.positions import Position, parse_latitude, parse_longitude
from fleetroute.read.values.times import Moment, parse_hours, parse_moment

_FOOTER_NAMES = ("total", "totals", "grand total", "sum", "average", "mean")
_OPTIONAL_PARSERS: dict[str, Callable[[str], object]] = {
    "hours": parse_hours,
    "catch": parse_amount,
    "earliest": parse_moment,
    "latest": parse_moment,
    "assigned_to": str,
}


class Site(BaseModel, frozen=True):
    """A place to visit. `extra` holds the user's other columns, which never change the plan."""

    name: str
    lat: float
    lon: float
    hours: float | None = None  # None: the area's `hours_per_site`
    catch: float = 0.0
    earliest: Moment | None = None
    latest: Moment | None = None
    assigned_to: str | None = None
    line: tuple[Position, ...] = ()  # all the points of a line, of which lat and lon are the first
    one_way: bool = False
    after: str | None = None
    min_gap_h: float = 0.0
    max_gap_h: float = math.inf
    priority: float = 0.0
    extra: dict[str, str] = {}


class SiteList(NamedTuple):
    """The sites, and what the user should know about how they were read."""

    sites: tuple[Site, ...]
    warnings: tuple[str, ...]


def read_sites(
    records: Iterable[Record],
    *,
    place: str,
    check: Callable[[Site], None] = lambda site: None,
    max_sites: int = MAX_SITES,
) -> SiteList:
    """The sites among the records. `place` is how messages point to the whole list.

    `check` may refuse a site with an InputError, which is then given the site's place.
    """
    entries = list(islice(records, max_sites + 1))
    if len(entries) > max_sites:
        raise InputError(
            f"{place}: there are more than {max_sites:,} sites, which is the limit. "
            "Split them into several areas."
        )
    sites, skipped, problems = [], [], []
    for record in entries:
        try:
            if site := _site(record):
                check(site)
                sites.append(site)
            else:
                skipped.append(record.place.removeprefix(f"{place}, "))
        except InputError as error:
            problems.append(f"{record.place}: {error}")
    refuse_all(problems)
    if not sites:
        raise InputError(f"{place}: there are no sites. Give at least one, with lat and lon.")
    named, warnings = _with_distinct_names(sites)
    if skipped:
        warnings.insert(
            0, f"{place}: rows with no position were skipped: {_counted(skipped, '; ')}."
        )
    if (last := sites[-1].name).casefold().rstrip(":") in _FOOTER_NAMES:
        warnings.append(f"{place}: the last row, {quoted(last)}, was read as a site. Is it one?")
    return SiteList(tuple(named), (*warnings, *_lookalike_warnings(sites, place)))


def _site(record: Record) -> Site | None:
    if record.problem:
        raise InputError(record.problem)
    fields = record.fields
    columns = find_columns(tuple(fields))
    if not fields[columns.lat] and not fields[columns.lon]:
        return None
    return Site(
        name=fields[columns.name] if columns.name else "",
        lat=parse_latitude(fields[columns.lat]),
        lon=parse_longitude(fields[columns.lon]),
        extra={title: text for title, text in fields.items() if title not in columns},
        **_optional_values(fields, columns),
    )


def _optional_values(fields: dict[str, str], columns: Columns) -> dict[str, Any]:
    """A blank cell counts as left out."""
    values = {}
    for role, title in zip(OPTIONAL_ROLES, columns[-len(OPTIONAL_ROLES) :], strict=True):
        if title and (text := fields[title]):
            try:
                values[role] = _OPTIONAL_PARSERS[role](text)
            except InputError as error:
                raise InputError(f"{role} {error}") from None
    return values


def _lookalike_warnings(sites: list[Site], place: str) -> list[str]:
    titles = dict.fromkeys(title for site in sites for title in site.extra)
    return [
        f"{place}: {quoted(title)} does not change the plan. Did you mean {role!r}?"
        for title in titles
        if (role := lookalike(title)) and not title.endswith(")")
    ]


def _with_distinct_names(sites: list[Site]) -> tuple[list[Site], list[str]]:
    """Make up the missing names and number the repeats, never taking a name that the user gave."""
    taken = {site.name for site in sites}
    seen: set[str] = set()
    last_suffix: dict[str, int] = {}
    named: list[Site] = []
    made_up: list[str] = []
    repeats: list[str] = []
    for number, site in enumerate(sites, 1):
        name = stem = site.name or f"Site {number}"
        if not site.name or stem in seen:
            while name in taken:
                last_suffix[stem] = last_suffix.get(stem, 1) + 1
                name = f"{stem} ({last_suffix[stem]})"
            taken.add(name)
            (repeats if site.name else made_up).append(quoted(name))
        seen.add(site.name)
        named.append(site if name == site.name else site.model_copy(update={"name": name}))
    warnings = {
        "Sites with no name were given one": made_up,
        "Repeated names were numbered": repeats,
    }
    return named, [f"{what}: {_counted(names, ', ')}." for what, names in warnings.items() if names]


def _counted(items: list[str], separator: str) -> str:
    return f"{len(items):,} in all ({first_few(items, separator)})"
