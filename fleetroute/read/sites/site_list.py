"""From records to sites: each with a sound position, a name of its own and a sound `after`."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import deepcopy
from itertools import islice
from types import MappingProxyType
from typing import NamedTuple

from fleetroute.common.messages import first_few, nearest, quoted, refuse_all
from fleetroute.errors import InputError
from fleetroute.limits import MAX_SITES
from fleetroute.read.sites.conventions import settled
from fleetroute.read.sites.fleet_columns import Asked, with_asked
from fleetroute.read.sites.other_columns import lookalike, role_of
from fleetroute.read.sites.records import NoSitesError, Record, titles_in
from fleetroute.read.sites.site import (
    Notes,
    Site,
    site_of,
    site_values,
)
from fleetroute.read.sites.table.position_columns import Choices, as_yaml
from fleetroute.read.sites.titles import Unit, plan_role, titled_role, unit_in

_FOOTER_NAMES = ("total", "totals", "grand total", "sum", "average", "mean")
_SKIPPED = "rows with no position were skipped"
_SCATTERED = "the rows of these lines are not next to each other, and were joined in their order"

_MOST_SUGGESTIONS = 11  # more than an error lists; each is a search of all the names


class SiteList(NamedTuple):
    """The sites, and what the user should know about how they were read."""

    sites: tuple[Site, ...]
    warnings: tuple[str, ...]


def read_with_units(
    records: Sequence[Record],
    place: str,
    *,
    check: Callable[[Site], None],
    asked: Asked,
    used: Choices = MappingProxyType({}),
    max_sites: int = MAX_SITES,
    settle: Callable[[Sequence[Record]], Iterable[Record]] = settled,
) -> tuple[SiteList, Choices]:
    """The sites, and `used` with the titles that were found to give a role.

    A column with a unit may be the user's own. So one that cannot be read is not refused, but
    rides along with a warning.
    """
    records, used, asked_warnings = with_asked(records, asked, used, place)

    def read(taken: Choices) -> SiteList:
        own = settle(_with_roles(records, taken, used))
        # A check may remember the sites that it has seen, so each attempt gets a fresh one.
        return read_sites(own, place=place, check=deepcopy(check), max_sites=max_sites)

    titles = titles_in(records)
    filled = {role_of(title) for title in titles}
    spare = {
        title: role
        for title in titles
        if (role := plan_role(title)) and role not in filled
        if any(record.fields.get(title) for record in records)
    }
    roles = {title: found[0] for title in spare if (found := titled_role(title))}
    taken = {role: (t,) for t, role in roles.items() if [*roles.values()].count(role) == 1}
    causes = {}
    try:
        found_sites = read(taken)
    except InputError:
        if not taken:
            raise
        found_sites, offered, taken = read({}), taken, {}
        for role, own in offered.items():
            try:
                found_sites = read(taken | {role: own})
                taken[role] = own
            except InputError as error:
                causes[own[0]] = str(error).partition("\n")[0]
    warnings = [
        f"{place}: {quoted(title)} does not change the plan. {_column_remedy(role, title, causes)}"
        for title, role in spare.items()
        if role not in taken
    ]
    warnings += asked_warnings
    return found_sites._replace(warnings=(*found_sites.warnings, *warnings)), {**used, **taken}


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
                check(site := site_of(rows, line_name, notes))
                sites.append(site)
                places.append(own_place)
        except InputError as error:
            problems.append(f"{own_place}: {error}")
    refuse_all(problems)
    if not sites:
        raise NoSitesError(f"{place}: there are no sites. Give at least one, with lat and lon.")
    refuse_all([f"{places[index]}: {problem}" for index, problem in _order_problems(sites)])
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


def _order_problems(sites: Sequence[Site]) -> list[tuple[int, str]]:
    """What is wrong, each with the index of its site. Names are as the user gave them."""
    if problems := [*_gap_problems(sites), *_name_problems(sites)]:
        return problems
    index_of = {site.name: index for index, site in enumerate(sites)}
    before = {index: index_of[site.after] for index, site in enumerate(sites) if site.after}
    first: dict[int, int] = {}  # the site with which each one's chain begins
    for index in before:
        chain: dict[int, None] = {}
        while index in before and index not in first and index not in chain:
            chain[index] = None
            index = before[index]
        if index in chain:
            circle = [*chain][[*chain].index(index) :]
            names = first_few([quoted(sites[i].name) for i in (*circle, index)], " after ")
            problems.append((index, f"`after` goes in a circle: {names}. Take one of them out."))
        first |= dict.fromkeys(chain, first.get(index, index))
    return problems or list(_vessel_problems(sites, first))


def _gap_problems(sites: Sequence[Site]) -> Iterator[tuple[int, str]]:
    for index, site in enumerate(sites):
        if not site.after and (site.min_gap_h or math.isfinite(site.max_gap_h)):
            key = "min_gap_h" if site.min_gap_h else "max_gap_h"
            problem = (
                f"{key} is given without `after`. Name the site that the gap counts from "
                "(in a file, map that column too), or leave the gap out."
            )
            yield index, problem
        elif site.min_gap_h > site.max_gap_h:
            gaps = f"min_gap_h, {site.min_gap_h:g}, is above max_gap_h, {site.max_gap_h:g}"
            yield index, f"{gaps}. Swap them, or correct one."


def _name_problems(sites: Sequence[Site]) -> Iterator[tuple[int, str]]:
    counts = Counter(site.name for site in sites)
    wrong = {
        i: site.after for i, site in enumerate(sites) if site.after and counts[site.after] != 1
    }
    suggested = set(islice(wrong, _MOST_SUGGESTIONS))
    for index, name in wrong.items():
        if counts[name]:
            problem = f"could be any of {counts[name]} sites. Give each its own name."
        else:
            problem = "names no site."
            if index in suggested and (others := counts.keys() - {"", sites[index].name}):
                problem += f" Did you mean {quoted(nearest(name, others))}?"
            problem += " Give the exact name of the site that comes first."
        yield index, f"after {quoted(name)} {problem}"


def _vessel_problems(sites: Sequence[Site], first: dict[int, int]) -> Iterator[tuple[int, str]]:
    assigned: dict[int, Site] = {}
    for index, site in enumerate(sites):
        if site.assigned_to:
            other = assigned.setdefault(first.get(index, index), site)
            if other.assigned_to != site.assigned_to:
                problem = (
                    f"{quoted(site.name)} is assigned to {quoted(site.assigned_to)} and "
                    f"{quoted(other.name)} to {quoted(other.assigned_to)}, but `after` joins them, "
                    "so one vessel does both. Assign them to the same one."
                )
                yield index, problem


def _column_remedy(role: str, title: str, causes: Mapping[str, str]) -> str:
    if title in causes:
        return f"It cannot be read as {role}: {causes[title]}"
    return f"To plan by it, call it {role!r}, or map it with `{as_yaml({role: (title,)})}`."


def _with_roles(records: Sequence[Record], taken: Choices, used: Choices) -> Sequence[Record]:
    """The records with the `taken` columns called by their roles, and with all units."""
    units: Mapping[str, Unit] = {
        role: unit
        for role, own in {**used, **taken}.items()
        if (unit := unit_in(own[0], role)) and unit != Unit()
    }
    if not taken and not units:
        return records
    roles = {own[0]: role for role, own in taken.items()}
    return [
        record._replace(fields={roles.get(t, t): c for t, c in record.fields.items()}, units=units)
        for record in records
    ]
