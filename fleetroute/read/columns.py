"""Which column of a site list holds what."""

from functools import lru_cache
from typing import NamedTuple

from fleetroute.errors import InputError
from fleetroute.read.text import first_few, quoted

_ROLES = {
    "name": "name",
    "lat": "lat",
    "latitude": "lat",
    "lon": "lon",
    "long": "lon",
    "lng": "lon",
    "longitude": "lon",
}
_NOT_BUILT = ("hours", "catch", "earliest", "latest", "assigned_to")


class Columns(NamedTuple):
    """The titles of the columns that the plan uses."""

    name: str | None
    lat: str
    lon: str


def role_of(title: str) -> str | None:
    """`name`, `lat` or `lon`, if the title means one of them."""
    return _ROLES.get(title.casefold())


@lru_cache(maxsize=16)
def find_columns(titles: tuple[str, ...]) -> Columns:
    """Pick the columns by their titles, in any order and any case."""
    for title in titles:
        if title.casefold() in _NOT_BUILT:
            raise InputError(
                f"{quoted(title)} is not supported in this version yet, and the plan would not "
                "honour it. Remove it, or rename it to carry it along as a note."
            )
    name, lat, lon = (_only(role, titles) for role in Columns._fields)
    if lat is None or lon is None:
        found = first_few([quoted(title) for title in titles]) or "nothing"
        raise InputError(
            f"there is no {'lat' if lat is None else 'lon'!r}, only {found}. Give each site "
            "name, lat and lon; in a table, these titles go in the first row."
        )
    return Columns(name, lat, lon)


def _only(role: str, titles: tuple[str, ...]) -> str | None:
    matches = [title for title in titles if role_of(title) == role]
    if len(matches) > 1:
        raise InputError(
            f"{' and '.join(map(quoted, matches))} could each be {role!r}. Rename all but one."
        )
    return matches[0] if matches else None
