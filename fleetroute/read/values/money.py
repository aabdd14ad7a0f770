"""Money as people type it. The amounts of one column share a decimal mark and a currency."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from numbers import Real
from typing import NamedTuple

from fleetroute.common.messages import quoted, refuse_all
from fleetroute.errors import InputError
from fleetroute.read.values.numbers import StoredNumber, decimal_mark, narrowed, parse_amount

# A sign or word, and the currencies that it may stand for.
_SIGNS = {
    "€ euro euros": "eur",
    "$ dollar dollars": "usd cad aud nzd sgd hkd twd fjd nad mxn clp ars cop uyu brl",
    "us$": "usd",
    "c$ ca$": "cad",
    "a$ au$": "aud",
    "nz$": "nzd",
    "n$": "nad",
    "r$": "brl",
    "£": "gbp fkp egp",
    "¥ ￥ 円 元": "jpy cny",
    "kr nkr skr dkr kroner kronor krónur": "nok sek dkk isk",
    "₩ ￦ 원": "krw",
    "₽ руб": "rub",
    "₹ rs": "inr lkr pkr mur scr",
    "zł": "pln",
    "₺ tl": "try",
    "₱": "php",
    "₫": "vnd",
    "฿": "thb",
    "₴": "uah",
    "₦": "ngn",
    "r": "zar",
    "rp": "idr",
    "rm": "myr",
    "s/": "pen",
}
_OTHER_CODES = "aed bdt bgn chf czk dzd ghs ils kes mad mru mvr omr pgk ron sar tnd tzs xof xpf"
_CURRENCIES = {
    code: frozenset([code]) for code in " ".join([*_SIGNS.values(), _OTHER_CODES]).split()
} | {sign: frozenset(codes.split()) for signs, codes in _SIGNS.items() for sign in signs.split()}
_MONEY = re.compile(
    r"(?P<minus>[-(] ?)?\+?(?:(?P<before>[^-+0-9 .,]{1,8})\.? ?)?(?P<late_minus>-)?"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,'’ ]*[0-9])?(?:[eE][-+]?[0-9]+)?)"
    r"(?P<no_cents>[.,:]--?)? ?(?:(?P<after>[^-0-9 .,)]{1,8})\.?)?\)?"
)
_OPEN = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_YAML_NUMBER = re.compile(r"[0-9]+\.[0-9]{2}[1-9]")
_LONGEST = 60

Typed = tuple[str, object]
"""How a message points to an amount, and the amount as it was given."""


class _Money(NamedTuple):
    digits: str
    mark: str  # the decimal mark, where the amount shows it
    is_open: bool  # as in 1.200, whose mark may part thousands or decimals


def parse_money(value: object) -> float:
    """An amount that stands alone."""
    return _amount(_scan(value), value, "")


def parse_money_column(column: Sequence[Typed]) -> list[float]:
    """The amounts. One that has two readings takes the decimal mark that the others show."""
    scanned, amounts, problems = [], [], []
    for place, value in column:
        try:
            scanned.append(_scan(value))
        except InputError as error:
            problems.append(f"{place} {error}")
    refuse_all(problems)
    marks = {money.mark for money in scanned} - {""}
    mark = marks.pop() if len(marks) == 1 else ""
    for (place, value), money in zip(column, scanned, strict=True):
        try:
            amounts.append(_amount(money, value, mark))
        except InputError as error:
            raise InputError(f"{place} {error}") from None
    return amounts


def check_one_currency(amounts: Iterable[Typed]) -> None:
    """Amounts that name a currency name the same one. A title may stand in for an amount."""
    possible, witness = frozenset[str](), ""
    for place, value in amounts:
        if own := _CURRENCIES.get(currency_in(str(value))):
            if possible and not possible & own:
                raise InputError(
                    f"{place} {quoted(value)} is in another currency than {witness}. "
                    "Give all costs and values in one."
                )
            if not possible or not possible <= own:
                possible, witness = possible & own or own, f"{quoted(value)} ({place.rstrip(':')})"


def currency_in(text: str) -> str:
    """The first sign or word of the text that is a currency, if any."""
    words = re.findall(r"[a-z]*\$|s/|[^\W\d_]+|[^\w\s]", narrowed(text).casefold())
    return next((word for word in words if word in _CURRENCIES), "")


def as_yaml_reads(text: str) -> str:
    """In an area file 1.125 is a plain number. 1.200 is not how a plain number is written."""
    return StoredNumber(text) if _YAML_NUMBER.fullmatch(text) else text


def _scan(value: object) -> _Money:
    text = narrowed(str(value).strip()) if isinstance(value, str | Real | Decimal) else ""
    parts = _MONEY.fullmatch(text) if len(text) <= _LONGEST else None
    signs = [sign.casefold() for sign in parts.group("before", "after") if sign] if parts else []
    if not parts or not _CURRENCIES.keys() >= {*signs} or text.count("(") != text.count(")"):
        raise _not_money(value)
    digits = parts["digits"]
    if (parts["minus"] or parts["late_minus"]) and re.search("[1-9]", digits):
        raise InputError(f"{quoted(value)} is negative. Give an amount of 0 or more.")
    if isinstance(value, StoredNumber) or not isinstance(value, str):
        return _Money(digits, "", is_open=False)
    is_open = bool(_OPEN.fullmatch(digits))
    if is_open and parts["no_cents"]:  # 1.200,-
        return _Money(digits.replace(digits[-4], ""), ".,".replace(digits[-4], ""), False)
    return _Money(digits, decimal_mark(digits), is_open)


def _amount(money: _Money, value: object, mark: str) -> float:
    digits = money.digits
    if money.is_open:
        whole, part = digits.replace(digits[-4], ""), digits.replace(",", ".")
        if not mark:
            other = ".,".replace(digits[-4], "")
            raise InputError(
                f"{quoted(value)} could be {whole} or {float(part):g}, and no other amount settles "
                f"it. Write {digits}{other}00 for the first, or {digits}0 for the second."
            )
        digits = part if mark in digits else whole
    try:
        return parse_amount(digits)
    except InputError as error:
        if "out of range" in str(error):
            raise
        raise _not_money(value) from None


def _not_money(value: object) -> InputError:
    return InputError(
        f"{quoted(value)} is not an amount of money. Write one like 1200.50, 1 200,50 kr or "
        "€1,200.50."
    )
