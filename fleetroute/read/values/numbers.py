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
# Groups of three, or of two and then three as in India, and decimals after another mark.
_GROUPED = re.compile(
    r"(?P<whole>[1-9][0-9]{0,2}(?P<mark>[.,'’ ])(?:[0-9]{3}(?P=mark)|[0-9]{2},)*[0-9]{3})"
    r"(?:(?!(?P=mark))(?P<point>[.,])(?P<decimals>[0-9]+))?"
)
_NARROW = str.maketrans(
    dict.fromkeys("−–‐‑ーｰ", "-")
    | dict.fromkeys("゜ﾟ\u309a", "°")  # what East Asian keyboards have for degrees and seconds
    | dict.fromkeys("〃〝〞〟゛ﾞ", '"')
    | dict.fromkeys("\xa0\u2009\u202f\u3000", " ")
    | {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}
)


class StoredNumber(str):
    """The text of what a file holds as a number, so that its point cannot mark thousands."""


def number_text(value: float) -> str:
    """A stored number as a person would type it."""
    text = str(value).removesuffix(".0")
    return StoredNumber(text) if text[-4:-3] == "." else text


def narrowed(text: str) -> str:
    """The text with full-width characters, look-alike signs and odd spaces in plain forms."""
    return text if text.isascii() else text.translate(_NARROW)


def parse_number(value: object, *, decimal_comma: bool = False) -> float:
    """A finite number. `decimal_comma` is for where a comma cannot be a thousands mark."""
    if isinstance(value, str | Real | Decimal):
        text = narrowed(str(value).strip())
        if decimal_comma:
            text = text.replace(",", ".")
        if _DECIMAL.fullmatch(text) and math.isfinite(number := float(text)):
            return number
    raise InputError(f"{quoted(value)} is not a number. Write one like 12 or 7.5, with no unit.")


def parse_amount(value: object) -> float:
    """Zero or more, with a decimal comma or thousands marks where those have one reading."""
    if _THOUSANDS.fullmatch(text := narrowed(str(value).strip())):
        raise InputError(
            f"{quoted(text)} could be {text.replace(',', '')} or {text.replace(',', '.')}. "
            "Write the one that you mean."
        )
    if len(text) > 4 and not is_number(text) and (parts := _GROUPED.fullmatch(text)):
        value = f"{re.sub('[^0-9]', '', parts['whole'])}.{parts['decimals'] or 0}"
    if not 0 <= (amount := parse_number(value, decimal_comma=True)) <= MAX_AMOUNT:
        raise InputError(f"{amount:g} is out of range. Give a number from 0 to {MAX_AMOUNT:g}.")
    return amount


def is_number(text: str) -> bool:
    """Whether the text is a number, with a decimal point or a decimal comma."""
    return bool(_DECIMAL.fullmatch(narrowed(text).replace(",", ".")))


def decimal_mark(text: str) -> str:
    """The point or comma that this number shows to be its writer's decimal mark, if it does."""
    parts = _GROUPED.fullmatch(text := narrowed(text))
    if is_number(text):
        return "" if parts else "." if "." in text else "," if "," in text else ""
    return parts["point"] or {".": ",", ",": "."}.get(parts["mark"], "") if parts else ""
