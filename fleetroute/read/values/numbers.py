"""Numbers as people type them. Python's `float` is too forgiving: it takes `nan` and `1_0`."""

import math
import re
from decimal import Decimal
from numbers import Real

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.limits import MAX_AMOUNT

_DECIMAL = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_MINUS_SIGNS = str.maketrans(dict.fromkeys("−–‐‑", "-"))


def parse_number(value: object, *, decimal_comma: bool = False) -> float:
    """A finite number. `decimal_comma` is for where a comma cannot be a thousands mark."""
    if isinstance(value, str | Real | Decimal):
        text = str(value).strip().translate(_MINUS_SIGNS)
        if decimal_comma:
            text = text.replace(",", ".")
        if _DECIMAL.fullmatch(text) and math.isfinite(number := float(text)):
            return number
    raise InputError(f"{quoted(value)} is not a number. Write one like 12 or 7.5, with no unit.")


def parse_amount(value: object) -> float:
    """Zero or more, with a decimal comma only where that cannot be a thousands mark."""
    if _THOUSANDS.fullmatch(text := str(value).strip()):
        raise InputError(
            f"{quoted(text)} could be {text.replace(',', '')} or {text.replace(',', '.')}. "
            "Write the one that you mean."
        )
    if not 0 <= (amount := parse_number(value, decimal_comma=True)) <= MAX_AMOUNT:
        raise InputError(f"{amount:g} is out of range. Give a number from 0 to {MAX_AMOUNT:g}.")
    return amount


def is_number(text: str) -> bool:
    """Whether the text is a number, with a decimal point or a decimal comma."""
    return bool(_DECIMAL.fullmatch(text.translate(_MINUS_SIGNS).replace(",", ".")))
