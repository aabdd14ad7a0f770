"""The columns for lines, order, priority and windows. In a file they count only where mapped.

Lists often have a `line` or a `priority` of their own, which must not change their plans.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.read.sites.titles import words_of
from fleetroute.read.values.angles import scan_angle
from fleetroute.read.values.gear import parse_gear
from fleetroute.read.values.money import currency_in, parse_money
from fleetroute.read.values.numbers import is_number, parse_amount
from fleetroute.read.values.times import parse_hours
from fleetroute.read.values.windows import parse_windows

END_ROLES: tuple[str, ...] = ("end_lat", "end_lon", "end_position")
FLEET_ROLES = frozenset({"value", "needs"})  # these count where the job asks, mapped or not
_YES = ("true", "yes", "y", "t", "1", "x", "on", "ja", "já", "si", "sí", "sim", "oui", "да")
_NO = ("false", "no", "n", "f", "0", "off", "nei", "nein", "não", "non", "нет")


def parse_flag(value: object) -> bool:
    """Yes or no, as people and spreadsheets write them."""
    if (word := str(value).strip().casefold()) not in _YES + _NO:
        raise InputError(f"{quoted(value)} is neither yes nor no. Write true or false.")
    return word in _YES


def _parse_priority(text: str) -> float:
    size = re.sub("^[-−–]", "", text) if is_number(text) else text
    return parse_amount(size) if size == text else -parse_amount(size)


JOB_PARSERS: dict[str, Callable[[str], object]] = {
    "one_way": parse_flag,
    "after": str,
    "min_gap_h": parse_hours,
    "max_gap_h": parse_hours,
    "priority": _parse_priority,
    "windows": parse_windows,
    "value": parse_money,
    "needs": parse_gear,
}
JOB_ROLES = (*END_ROLES, "line", *JOB_PARSERS)
_BY_CONTENT = {"windows", *FLEET_ROLES}  # a title alone is no sign of these
_SPELLINGS = {role.replace("_", ""): role for role in JOB_ROLES if role not in _BY_CONTENT} | {
    **dict.fromkeys(["transect", "transectid", "lineid", "linename"], "line"),
    **dict.fromkeys(["endlatitude", "latend", "latitudeend"], "end_lat"),
    **dict.fromkeys(["endlongitude", "endlong", "lonend", "longitudeend"], "end_lon"),
    **dict.fromkeys(["mingap", "mingaphours"], "min_gap_h"),
    **dict.fromkeys(["maxgap", "maxgaphours"], "max_gap_h"),
    **dict.fromkeys(["prio", "prioritet", "prioridad", "priorite", "prioritat"], "priority"),
}


def job_role(title: str) -> str | None:
    """The role that a title looks like."""
    return _SPELLINGS.get("".join(words_of(title)))


@lru_cache(maxsize=4096)
def fleet_role(title: str) -> str | None:
    """`needs` or `value`, if that is the title. A value may have its currency: `Value (NOK)`."""
    role, *rest = words_of(title) or [""]
    is_plain = all(word == "in" or currency_in(word) for word in rest)
    return role if role in FLEET_ROLES and is_plain else None


def missing_kind(role: str, value: object, text: str) -> str:
    """What an inline value would have to be to count, or nothing if it is that."""
    if role == "line":
        is_list = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
        return "" if is_list and re.search(r"\d", text) else "a list of positions"
    if role == "after":
        return "one site's name" if isinstance(value, list | tuple | Mapping) else ""
    if role == "one_way":
        return "" if text.casefold() in _YES + _NO else "true or false"
    if role in END_ROLES:
        return "" if scan_angle(text) else "an angle"
    return "" if is_number(text) else "a number"
