"""What a title says about a column of the plan: `Catch (kg)`, `hours_min`, `Latest (UTC+1)`."""

import re
from contextlib import suppress
from datetime import UTC, datetime, tzinfo
from typing import Any, NamedTuple

from fleetroute.errors import InputError
from fleetroute.read.sites.titles.column_titles import word_meanings, words_of
from fleetroute.read.values.zones import parse_zone

_ROLE_OF, _UNIT_OF = word_meanings("plan"), word_meanings("plan_units")
_PER_HOUR = {"hours": 1.0, "minutes": 60.0, "days": 1 / 24}
_ZONE = re.compile(r"(?i)(?:utc|gmt) *[-+−] *\d[\d:]*|(?<=[(\[ ])[a-z]+/[a-z_/-]+")
_MOMENTS = ("earliest", "latest")


class Unit(NamedTuple):
    """How a column's values differ from the plan's own hours and time zone."""

    per_hour: float = 1.0
    zone: tzinfo | None = None

    def applied(self, value: Any) -> Any:
        if isinstance(value, datetime):
            return value if value.tzinfo else value.replace(tzinfo=self.zone)
        return value / self.per_hour


def plan_role(title: str) -> str | None:
    """The column of the plan that some word of the title brings to mind."""
    return next((_ROLE_OF[word] for word in words_of(title) if word in _ROLE_OF), None)


def titled_role(title: str) -> tuple[str, Unit] | None:
    """The role and its unit, if the title is the role's own word and a unit that fits it."""
    role, *rest = words_of(_ZONE.sub("utc", title)) or [""]
    kind = _UNIT_OF.get("".join(word for word in rest if word not in ("in", "time")))
    if role == "catch":
        return (role, Unit()) if kind == "amount" else None
    if role in ("hours", *_MOMENTS) and (kind in _PER_HOUR or kind in ("utc", "local")):
        return (role, unit) if (unit := unit_in(title, role)) else None
    return None


def unit_in(title: str, role: str) -> Unit | None:
    """The unit of time that the title gives a column with this role, if any."""
    if role in _MOMENTS and (zone := _ZONE.search(title)):
        with suppress(InputError):
            return Unit(zone=parse_zone(zone[0].replace(" ", "")))
        return None
    words = words_of(title)
    # A unit comes last. In `min_gap` and `Day start`, the first word is none.
    kind = _UNIT_OF.get(words[-1] if words else "")
    if role in _MOMENTS and kind in ("utc", "local"):
        return Unit(zone=UTC if kind == "utc" else None)
    is_time = role in ("hours", "min_gap_h", "max_gap_h", *_MOMENTS)
    return Unit(_PER_HOUR[kind]) if is_time and kind in _PER_HOUR else None
