"""From records to sites: each with a sound position and a name of its own."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from fleetroute.common.messages import first_few, quoted, refuse_all
from fleetroute.errors import InputError
from fleetroute.limits import MAX_LINE_POINTS, MAX_SITES
from fleetroute.read.sites import lines
from fleetroute.read.sites.order import order_problems
from fleetroute.read.sites.other_columns import lookalike
from fleetroute.read.sites.records import NoSitesError, Record
from fleetroute.read.sites.site import Site, site_values

_FOOTER_NAMES = ("total", "totals", "grand total", "sum", "average", "mean")
_SKIPPED = "rows with no position were skipped"
_SCATTERED = "the rows of these lines are not next to each other, and were joined in their order"
_COUNTED_ONCE = "hours or a catch that several rows of a line repeat were counted once"
_NO_LENGTH = "lines with only one position were read as points"
_THINNED = (
    f"lines of more than {MAX_LINE_POINTS} points were thinned, to within {lines.THINNING_M:g} m"
)

Notes = defaultdict[str, list[str]]
"""What was done in reading, and to which rows or sites."""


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
    notes: Notes = defaultdict(list)
    sites, places, problems = [], [], []
    for group in _groups(records, place, max_sites, notes):
        rows = []
        for record in group:
            where = record.place.removeprefix(f"{place}, ")
            for note in record.notes:
                notes[note].append(where)
            try:
                if values := site_values(record):
                    rows.append(values)
                else:
                    notes[_SKIPPED].append(where)
            except InputError as error:
                problems.append(f"{record.place}: {error}")
        line_name = group[0].job_value("line")
        own_place = group[0].place + (line_name and f", in the line {quoted(line_name)}")
        try:
            if rows:
                check(site := _site(rows, line_name, notes))
                sites.append(site)
                places.append(own_place)
        except InputError as error:
            problems.append(f"{own_place}: {error}")
    refuse_all(problems)
    if not sites:
        raise NoSitesError(f"{place}: there are no sites. Give at least one, with lat and lon.")
    refuse_all([f"{places[index]}: {problem}" for index, problem in order_problems(sites)])
    named, naming_warnings = _with_distinct_names(sites)
    warnings = [f"{place}: {note}: {_counted(own, '; ')}." for note, own in notes.items()]
    warnings += naming_warnings
    if (last := sites[-1].name).casefold().rstrip(":") in _FOOTER_NAMES:
        warnings.append(f"{place}: the last row, {quoted(last)}, was read as a site. Is it one?")
    return SiteList(tuple(named), (*warnings, *_lookalike_warnings(sites, place)))


def _groups(
    records: Iterable[Record], place: str, max_sites: int, notes: Notes
) -> Iterable[list[Record]]:
    """The records of each site: one, or all that share a `line`."""
    groups: dict[str | int, list[Record]] = {}
    scattered, last = {}, None
    for index, record in enumerate(records):
        key = record.job_value("line") or index
        if key in groups and key != last:
            scattered[key] = quoted(key)
        groups.setdefault(last := key, []).append(record)
        if len(groups) > max_sites:
            raise InputError(
                f"{place}: there are more than {max_sites:,} sites, which is the limit. "
                "Split them into several areas."
            )
    if scattered:
        notes[_SCATTERED] += scattered.values()
    return groups.values()


def _site(rows: Sequence[lines.Values], line_name: str, notes: Notes) -> Site:
    values: lines.Values = lines.joined_rows(rows) | {"name": line_name} if line_name else rows[0]
    if line_name and lines.repeats_an_amount(rows):
        notes[_COUNTED_ONCE].append(quoted(line_name))
    if "line" not in values:
        return Site(**values)
    points = lines.without_repeats(values.pop("line"))
    if len(points) > MAX_LINE_POINTS:
        points = lines.without_repeats(lines.thinned(points))
        notes[_THINNED].append(quoted(values["name"]))
    if len(points) == 1:
        notes[_NO_LENGTH].append(quoted(values["name"]))
    return Site(**values, line=tuple(points)) if points[1:] else Site(**values)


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
