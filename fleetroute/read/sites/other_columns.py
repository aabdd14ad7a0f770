"""Which column of a site list holds what."""

import difflib
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from fleetroute.common.messages import first_few, quoted
from fleetroute.errors import InputError
from fleetroute.read.sites.job_columns import job_role
from fleetroute.read.sites.titles import (
    faint_name_rank,
    loose_name_rank,
    name_rank,
    plan_role,
    read_title,
    word_set,
    words_of,
)
from fleetroute.read.values.angles import SIDE_OF
from fleetroute.read.values.numbers import parse_amount
from fleetroute.read.values.times import parse_earliest, parse_hours, parse_latest

_ROLES = {
    "name": "name",
    "lat": "lat",
    "latitude": "lat",
    "lon": "lon",
    "long": "lon",
    "lng": "lon",
    "longitude": "lon",
}
OPTIONAL_PARSERS: dict[str, Callable[[str], object]] = {
    "hours": parse_hours,
    "catch": parse_amount,
    "earliest": parse_earliest,
    "latest": parse_latest,
    "assigned_to": str,
}
OPTIONAL_ROLES = tuple(OPTIONAL_PARSERS)
_ROLES |= {role: role for role in OPTIONAL_ROLES}
_REMARKS, _MARKS = word_set("remarks"), word_set("vessel_marks")
# A name has a letter, and is no date.
_NAME = re.compile(r"(?!\d+[-/.: ]\w+[-/.: ]\d)(?=.*[^\W\d_]).{1,40}")
_LEAST_DISTINCT = 0.9  # in a long list, some places share a name


def role_of(title: str) -> str | None:
    """The role that the title means, if any."""
    return _ROLES.get("_".join(title.casefold().split()))


def find_columns(titles: tuple[str, ...]) -> dict[str, str]:
    """By role, the titles that the plan uses, in any order and any case."""
    roles = ("name", "lat", "lon", *OPTIONAL_ROLES)
    columns = {role: title for role in roles if (title := _only(role, titles))}
    for role in ("lat", "lon"):
        if role not in columns:
            found = first_few([quoted(title) for title in titles]) or "nothing"
            raise InputError(
                f"there is no {role!r}, only {found}. Give each site name, lat and lon."
            )
    return columns


def field_titles(
    titles: Mapping[int, str], chosen: Mapping[str, int], cells: Callable[[int], Sequence[str]]
) -> dict[int, str]:
    """A distinct title for each column beside the position. One that has a role is called by it."""
    roles = dict(chosen)
    for role in OPTIONAL_ROLES:
        if role not in roles and (title := _only(role, tuple(titles.values()))):
            roles[role] = next(column for column in titles if titles[column] == title)
    free = {column: title for column, title in titles.items() if column not in roles.values()}
    name_column = None if "name" in roles else _name_column(free, cells, has_lines="line" in roles)
    if name_column is not None:
        roles["name"] = name_column
    # A line is named by its `line`, so that role wins a column that is also the name.
    fields = {roles[role]: role for role in sorted(roles, key=lambda role: role == "line")}
    taken = set(roles)
    for column, title in titles.items():
        if column not in fields:
            name = stem = title or f"column {column + 1}"
            number = 1
            while name in taken or role_of(name):
                number += 1
                name = f"{stem} ({number})"
            fields[column] = name
            taken.add(name)
    return fields


def lookalike(title: str) -> str | None:
    """The optional column of which this title may be a misspelling."""
    if plan_role(title):  # spelt rightly, and has a warning of its own
        return None
    matches = difflib.get_close_matches(title.casefold(), OPTIONAL_ROLES, cutoff=0.82)
    return matches[0] if matches else None


def used_titles(titles: Mapping[int, str], fields: Mapping[int, str]) -> dict[str, tuple[str, ...]]:
    """By role, the title that the file has for it, or else the column's number."""
    return {
        field: (titles[column] or str(column + 1),)
        for column, field in fields.items()
        if role_of(field)
    }


def is_category(cells: Sequence[str]) -> bool:
    """Whether the texts mostly repeat, and so do not tell the rows apart."""
    counts = Counter(filter(None, cells))
    most = max(counts.values(), default=0)
    return 2 * len(counts) <= counts.total() or (most > 1 and 2 * most > counts.total())


def _name_column(
    titles: Mapping[int, str], cells: Callable[[int], Sequence[str]], *, has_lines: bool
) -> int | None:
    """The column with the best title, unless it is a category and another tells the rows apart.

    Stored jobs and plans know their sites by name. So a new way to find names must come after
    the plain titles, and after the only column in which all texts differ.
    """
    free = {column: title for column, title in titles.items() if not _has_meaning(title)}
    if not (titled := _ranked(titles, name_rank)):
        distinct = [column for column in free if _holds_names(cells(column), 1.0)]
        if len(distinct) == 1 and (distinct == [0] or cells(distinct[0])[1:]):
            return distinct[0]
    titled += [column for column in _ranked(titles, loose_name_rank) if column not in titled]
    if titled and (has_lines or not is_category(cells(titled[0]))):
        return titled[0]
    free = {column: title for column, title in free.items() if not _MARKS & {*words_of(title)}}
    texts = [column for column in free if _holds_names(cells(column), _LEAST_DISTINCT)]
    if not titled and texts == [0]:
        return 0
    only_text = texts if len(texts) == 1 else []
    first_text = [0] if 0 in texts and cells(0)[2:] else []
    for column in (*titled, *only_text, *_ranked(free, faint_name_rank), *first_text):
        own = cells(column)
        if not is_category(own) and len(set(own) - {""}) > max(1, len(own) / 2):
            return column
    return titled[0] if titled else None


def _ranked(titles: Mapping[int, str], rank_of: Callable[[str], int | None]) -> list[int]:
    ranks = {i: rank for i, title in titles.items() if (rank := rank_of(title)) is not None}
    return sorted(ranks, key=ranks.__getitem__)


def _has_meaning(title: str) -> bool:
    words = {*words_of(title)}
    is_position = read_title(title).axis in ("lat", "lon", "pair") and not words & {"lt", "lg"}
    return bool(plan_role(title) or job_role(title) or is_position or _REMARKS & words)


def _holds_names(cells: Sequence[str], share: float) -> bool:
    """Whether most rows have a text, and this share of those is short and its row's own."""
    texts = [cell for cell in cells if cell]
    names = set(filter(_NAME.fullmatch, texts))
    return (
        len(names) >= share * len(texts)
        and len(texts) > len(cells) / 2
        and not all(text.lower() in SIDE_OF for text in texts)
    )


def _only(role: str, titles: tuple[str, ...]) -> str | None:
    matches = [title for title in titles if role_of(title) == role]
    if len(matches) > 1:
        raise InputError(
            f"{' and '.join(map(quoted, matches))} could each be {role!r}. Rename all but one."
        )
    return matches[0] if matches else None
