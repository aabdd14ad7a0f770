"""One latitude or longitude, in any of the ways that people write it."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.read.values.numbers import narrowed, parse_number

Axis = Literal["latitude", "longitude"]
SIDES: dict[Axis, str] = {"latitude": "NS", "longitude": "EW"}
EAST_OR_WEST = "O"  # Ost and Oost, but Oeste and Ouest

_SIDE_WORDS = {
    "N": "n north nord norte norður с сш 北 北緯 北纬 북위",
    "S": "s south sør syd süd sud sur sul suður ю юш 南 南緯 南纬 남위",
    "E": "e east ø ö øst öst ost est este leste l a austur в вд е 東 东 東経 东经 東經 동경",
    "W": "w west v vest väst vestur oeste ouest з зд 西 西経 西经 西經 서경",
    EAST_OR_WEST: "o",
}
SIDE_OF = {word: side for side, words in _SIDE_WORDS.items() for word in words.split()}

_MARKS = str.maketrans(
    dict.fromkeys("º˚⁰ᵒ∘◦*^度도", "°")
    | dict.fromkeys("′’‘´`ʹʼ‛分분", "'")
    | dict.fromkeys("″”“„ʺ˝¨秒초", '"')
    | dict.fromkeys("−–—‐‑‒﹣", "-")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff")
    | dict.fromkeys(",", ".")
)
_RESPELLINGS = [
    (re.compile(pattern), plain)
    for pattern, plain in [
        (r"([сювз])\.? ?([шд])\.?", r"\1\2"),
        (r"''", '"'),
        (r"。(?= ?[\d.]+ ?')", "°"),  # without minutes after it, it may be a decimal point
        (r"(?<=\d) ?(?:degrees?|deg|d|gr)\b\.?|(?<=\d)(?:deg|d|o)(?= ?\d)", "°"),
        # After "13m", a small s is for seconds. It is south everywhere else.
        (r"(?<=\d)m ?([\d.]+)s", r"'\1" + '"'),
        (r"(?<=\d) ?(?:minutes?|min|m)(?![a-z])", "'"),
        (r"(?<=\d) ?(?:seconds?|sec)", '"'),
        (r"""(?<=\d)([°'"])(\.\d+)""", r"\2\1"),  # 13'.9, as on charts
        (r"^(\d{1,3})([nsw]|e(?=\d\d))(\d[\d.' \"]*)$", r"\1 \3\2"),  # 68N13.9
    ]
]
_NUMBER = r"[0-9]+(?:\.[0-9]+)?"
_ANGLE = re.compile(
    rf"(?P<before>[^\W\d_]*)[ .:]?(?<!\.)(?P<sign>[-+]?) ?(?P<degrees>{_NUMBER})"
    rf"(?:(?: ?[°:] ?|[ -])(?P<minutes>{_NUMBER})"
    rf"""(?:(?: ?[':] ?|[ -])(?P<seconds>{_NUMBER}) ?"?| ?')?| ?°)?"""
    r" ?(?P<after>[^\W\d_]*)\.?"
)
_PLAIN = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+][0-9]+)?")
# 51.46.35.11. With three groups, the last could be seconds or a fraction of a minute.
_DOTTED = re.compile(r"(?<![\d.])(\d{1,3})\.(\d\d)\.(\d\d[.,]\d+)(?![\d.])")
_ZEROED = bytes.maketrans(b"123456789", b"000000000")
_LONGEST = 60


class Angle(NamedTuple):
    """An angle as it was written, before any check of its ranges."""

    parts: tuple[str, ...]  # degrees, then any minutes and seconds
    is_negative: bool
    side: str  # N, S, E, W, O or nothing


def scan_angle(text: str) -> Angle | None:
    """The pieces of the text, if it has the shape of an angle."""
    if len(text) > _LONGEST:
        return None
    if not (notation := _notation(text.encode(errors="replace").translate(_ZEROED))):
        return _scanned(text)
    places, is_negative, side = notation
    text = text.replace(",", ".")
    return Angle(tuple([text[place] for place in places]), is_negative, side)


@lru_cache(maxsize=1024)
def _notation(shape: bytes) -> tuple[list[slice], bool, str] | None:
    """Where the parts stand in every text of this shape, such as 00°00.0'N, and its sign and side.

    A column has few shapes, so each is worked out once.
    """
    angle = _scanned(text := shape.decode())
    numbers = list(re.finditer(_NUMBER, text.replace(",", ".")))
    if not angle or angle.parts != tuple(number[0] for number in numbers):
        return None
    return [slice(*number.span()) for number in numbers], angle.is_negative, angle.side


def _scanned(text: str) -> Angle | None:
    if text.count(".") > 1:
        text = _DOTTED.sub(r"\1 \2 \3", text)
    text = " ".join(narrowed(text).translate(_MARKS).split())
    if _PLAIN.fullmatch(text):
        return Angle((text.lstrip("+-"),), text[0] == "-", "")
    if re.search(r"\dm ?[\d.]+S$", text):  # a capital is the hemisphere
        text = text[:-1] + '"S'
    text = text.lower()
    if not (found := _ANGLE.fullmatch(text)) or found["after"] not in ("", *"nsew"):
        for pattern, plain in _RESPELLINGS:
            text = pattern.sub(plain, text)
        found = _ANGLE.fullmatch(text)
    if not found or (found["before"] and found["after"]):
        return None
    word = found["before"] or found["after"]
    if word and word not in SIDE_OF:
        return None
    parts = tuple(filter(None, found.group("degrees", "minutes", "seconds")))
    return Angle(parts, found["sign"] == "-", SIDE_OF.get(word, ""))


def parse_angle(value: object, axis: Axis) -> float:
    """Signed degrees. The caller checks their range."""
    if value is None or (isinstance(value, str) and not value.strip()):
        raise InputError(f"{axis} is empty. Give it in degrees, or empty the whole position.")
    if not isinstance(value, str):
        try:
            return parse_number(value)
        except InputError:
            raise _not_an_angle(value, axis) from None
    if _PLAIN.fullmatch(value):
        return float(value)
    if (angle := scan_angle(value)) is None:
        raise _not_an_angle(value, axis)
    try:
        return to_degrees(angle, axis)
    except InputError as error:
        raise InputError(f"{axis} {quoted(value)} {error}") from None


def to_degrees(angle: Angle, axis: Axis, *, is_packed: bool = False) -> float:
    """Signed degrees. `is_packed` says that 530.5 is 5°30.5′, as a letter does for 0530.5E."""
    parts = angle.parts
    if len(parts) == 1 and (is_packed or (angle.side and re.match("[0-9]{4}", parts[0]))):
        parts = _unpacked(parts[0])
    if len(parts) == 1:
        return _sign(angle, axis) * float(parts[0]) + 0.0
    if "." in parts[0] or "." in parts[-2]:
        raise InputError(
            "has a fraction before its last part. Write whole degrees before minutes, "
            "and whole minutes before seconds."
        )
    minutes, seconds = float(parts[1]), float(parts[2]) if parts[2:] else 0.0
    # Exactly 60 is what rounding makes of 59.9996.
    has_many_minutes = minutes > 60 or (minutes == 60 and seconds > 0)
    if has_many_minutes or seconds > 60:
        amount = f"{minutes:g} minutes" if has_many_minutes else f"{seconds:g} seconds"
        raise InputError(f"has {amount}. Give fewer than 60, or decimal degrees.")
    return _sign(angle, axis) * (float(parts[0]) + minutes / 60 + seconds / 3600) + 0.0


def _unpacked(number: str) -> tuple[str, ...]:
    """DDMM.mm or DDMMSS.ss as its parts."""
    whole, point, fraction = number.partition(".")
    whole = whole.zfill(3)
    head = (whole[:-2],) if len(whole) <= 5 else (whole[:-4], whole[-4:-2])
    return (*head, whole[-2:] + point + fraction)


def _sign(angle: Angle, axis: Axis) -> int:
    plus, minus = SIDES[axis][0], SIDES[axis][1]
    if angle.side == EAST_OR_WEST and axis == "longitude":
        raise InputError("could be degrees east (Ost) or west (Oeste, Ouest). Write E or W for O.")
    if angle.side not in ("", plus, minus):
        raise InputError(
            f"is marked {angle.side}. Mark its degrees {plus} or {minus}, and check that "
            "latitude and longitude are not swapped."
        )
    if angle.is_negative and angle.side == plus:
        raise InputError(f"is both negative and {plus}. Give its degrees one or the other.")
    return -1 if angle.is_negative or angle.side == minus else 1


def _not_an_angle(value: object, axis: Axis) -> InputError:
    return InputError(
        f"{axis} {quoted(value)} is not understood. Write decimal degrees, like 14.568, "
        f"or degrees and minutes, like 14°34.1'{SIDES[axis][0]}."
    )
