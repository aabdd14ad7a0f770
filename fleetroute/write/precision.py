"""How many decimals the files carry. A figure's name ends in its unit, which decides."""

from functools import cache
from typing import Any

DEGREES = 7  # about a centimetre
HOURS = 6
MILES = 4
METRES = 1
CATCH = 9  # only to hide the rounding of sums
MONEY = 6
MONEY_FIELDS = ("cost", "value", "profit")
_BY_UNIT = {"lat": DEGREES, "lon": DEGREES, "h": HOURS, "nm": MILES, "m": METRES, "landed": CATCH}
_BY_UNIT |= dict.fromkeys(MONEY_FIELDS, MONEY)


@cache
def decimals_of(name: str) -> int | None:
    """None for what is written as it is."""
    return _BY_UNIT.get(name.rpartition("_")[2])


def rounded(source: object, *names: str) -> dict[str, Any]:
    """These attributes by name, with each figure rounded as its unit asks."""
    record = {}
    for name in names:
        value, decimals = getattr(source, name), decimals_of(name)
        record[name] = value if value is None or decimals is None else round(value, decimals)
    return record
