"""Which column of a site list holds what."""

import difflib
import re
from collections.abc import Callable, Mapping, Sequence

from fleetroute.common.messages import first_few, quoted
from fleetroute.errors import InputError
from fleetroute.read.sites.job_columns import job_role
from fleetroute.read.sites.titles import name_rank, plan_role, read_title, word_set, words_of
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
_REMARKS = word_set("remarks")
# A name has a letter, and is no date.
_NAME = re.compile(r"(?!\d+[-/.: ]\w+[-/.: ]\d)(?=.*[^\W\d_]).{1,40}")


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
    ranks = {i: rank for i, title in free.items() if (rank := name_rank(title)) is not None}
    if "name" not in roles and ranks:
        roles["name"] = min(ranks, key=ranks.__getitem__)
    if "name" not in roles:
        texts = [column for column, title in free.items() if _may_name(title, cells(column))]
        if len(texts) == 1 and (texts == [0] or cells(texts[0])[1:]):
            roles["name"] = texts[0]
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


def _may_name(title: str, cells: Sequence[str]) -> bool:
    """Whether each row has a short text of its own, under a title that means nothing else."""
    if plan_role(title) or job_role(title) or read_title(title).axis in ("lat", "lon", "pair"):
        return False
    texts = [cell for cell in cells if cell]
    return (
        not _REMARKS & set(words_of(title))
        and len(set(texts)) == len(texts) > len(cells) / 2
        and all(map(_NAME.fullmatch, texts))
        and not all(text.lower() in SIDE_OF for text in texts)
    )


def _only(role: str, titles: tuple[str, ...]) -> str | None:
    matches = [title for title in titles if role_of(title) == role]
    if len(matches) > 1:
        raise InputError(
            f"{' and '.join(map(quoted, matches))} could each be {role!r}. Rename all but one."
        )
    return matches[0] if matches else None
