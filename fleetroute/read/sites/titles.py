"""What the title of a column says, in the languages of the fishing nations.

It may speak of a position, a name, or a column of the plan: `Catch (kg)`, `Latest (UTC+1)`.
"""

import difflib
import re
import tomllib
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime, tzinfo
from functools import lru_cache
from importlib.resources import files
from itertools import pairwise
from typing import Any, NamedTuple

from fleetroute.errors import InputError
from fleetroute.read.values.angles import SIDE_OF
from fleetroute.read.values.numbers import narrowed
from fleetroute.read.values.times import parse_zone

_TEXT = files(__package__).joinpath("title_words.toml").read_text(encoding="utf-8")
_TABLE = tomllib.loads(_TEXT)
_COMPASSES = _TABLE.pop("compasses")


def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(c for c in letters if not unicodedata.category(c).startswith("M"))


def _phrases() -> re.Pattern[str]:
    """Finds the entries of several words, and those in scripts that put no spaces between words."""
    groups = (group.values() if isinstance(group, dict) else [group] for group in _TABLE.values())
    entries = {*_folded(" ".join([*SIDE_OF, *(text for g in groups for text in g)])).split()}
    patterns = [
        rf"(?<![a-z]){entry.replace('_', '[ _]?')}(?![a-z])" if "_" in entry else entry
        for entry in sorted(entries, key=lambda entry: (-len(entry), entry))
        if "_" in entry or (entry[0] >= "\u0e00" and entry not in "北南東东西")  # from Thai on
    ]
    return re.compile("|".join(patterns))


_PHRASES = _phrases()


def words_of(title: str) -> list[str]:
    """The words in small letters and without accents. `startLat_DD` has three."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title.replace("º", "°"))
    spaced = re.sub(r"(?i)([сювз])\. ?([шд])", r"\1\2", spaced)
    spaced = _PHRASES.sub(lambda found: f" {re.sub('[ _]', '', found[0])} ", _folded(spaced))
    return re.findall(r"[^\W\d_]+|\d+", spaced)


def word_set(key: str) -> set[str]:
    """The words under a key of title_words.toml."""
    return set(_entries(_TABLE[key]))


def word_meanings(section: str) -> Mapping[str, str]:
    """For each word in a section of title_words.toml, its key."""
    return {word: key for key, text in _TABLE[section].items() for word in _entries(text)}


def _entries(text: str) -> list[str]:
    return _folded(text).replace("_", "").split()


_AXES, _WEAK_AXES, _PARTS = map(word_meanings, ("axes", "weak_axes", "parts"))
_UNITS, _PAIRS, _FILLERS = map(word_set, ("units", "pairs", "fillers"))
_NAMES, _PLACES, _NUMBERS = map(word_set, ("names", "places", "numbers"))
_PORTS, _VERSIONS, _MEASURES = map(word_set, ("ports", "versions", "measures"))
_GLUED_NAME = re.compile(r"(.{3,})(name|navn|namn|naam)")
_SIDES = {_folded(word): side for word, side in SIDE_OF.items() if word not in "alöе"}
_SIDES |= word_meanings("sides")
_LETTER_AXES = {"N": "n", "S": "n", "E": "e", "W": "e"}
_QUADRANTS = {"NE", "NW", "SE", "SW"}
_DEGREE_WORDS = {word for word, part in _PARTS.items() if part == "degrees"} - {"d"} | _UNITS
_GLUED = re.compile(
    r"(start|end|beg|begin|mid|shoot|haul|set|stop|dec|dd|gps|site|stn|decimal|)"
    r"(latitude|longitude|lat|long|lon|ns|ew)(dd|dm|ddm|dms|deg|min|sec|dec|start|end|ns|ew|[nsew]|)"
)
_PATTERN = re.compile(r"(?=..)d*m*s*")  # a piece of DD MM.mmm
# A version, a possessive and the short form of "with" hold no hemisphere.
_FALSE_SIDES = re.compile(r"(?i)(?<![a-z])v\.? ?(?=\d)|(?<=[a-z])['’]s\b|\bw/(?! ?[eo]\b)")
_LONGEST = 100
_ROLE_OF, _UNIT_OF = word_meanings("plan"), word_meanings("plan_units")
_PER_HOUR = {"hours": 1.0, "minutes": 60.0, "days": 1 / 24}
_ZONE = re.compile(r"(?i)(?:utc|gmt) *[-+−] *\d[\d:]*|(?<=[(\[ ])[a-z]+/[a-z_/-]+")
_MOMENTS = ("earliest", "latest", "windows")


class Title(NamedTuple):
    """What a title says about a position."""

    axis: str = ""  # lat, lon, x, y, pair, n or e for a hemisphere alone, or nothing
    part: str = ""  # degrees, minutes, seconds, side, direction or nothing
    side: str = ""  # the hemisphere of the whole column
    others: tuple[str, ...] = ()  # such as "start"
    is_weak: bool = False


@lru_cache(maxsize=4096)
def read_title(title: str) -> Title:
    if len(title) > _LONGEST:
        return Title()
    title = re.sub(r"(?i)\bö\b", "E", narrowed(title))  # unlike O, it is always east
    words = [piece for word in words_of(_FALSE_SIDES.sub(" ", title)) for piece in _unglued(word)]
    axes = {word: axis for word in words if (axis := _axis(word)) in ("lat", "lon")}
    weak = {word: _WEAK_AXES[word] for word in words if word in _WEAK_AXES and not axes}
    weak = {} if _MEASURES & set(words) else weak
    axes = axes or weak or {word: _AXES[word] for word in words if word in _AXES}
    rest = [word for word in words if word not in axes]
    kinds = set(axes.values())
    if len(kinds) > 1 or (not kinds and _PAIRS & set(words)):
        return Title("pair", others=("lon",) if [*axes.values()][:1] in (["lon"], ["x"]) else ())
    sides = {_SIDES[word] for word in words if word in _SIDES}
    parts = {_PARTS[word] for word in rest if word in _PARTS} or _marked_parts(title)
    if (kinds and parts == {"direction"}) or (not kinds and _is_choice_of_sides(sides)):
        parts = {"side"}
    others = tuple(word for word in rest if not _is_unit_word(word))
    # "West negative" and "(-W)" tell how signs are used, not where the sites are.
    is_convention = re.search(r"(?i)neg|minus|[(\[=,/]\s*-|-\s*[)\]=]", title)
    side = "".join(sides) if len(sides) == 1 and not is_convention else ""
    if not kinds and not others and parts <= {"degrees"}:
        kinds = {_LETTER_AXES.get(side, "")}
    return Title(
        axis="".join(kinds),
        part="".join(parts) if len(parts) == 1 else "",
        side=side if kinds or not others else "",  # a stray letter among unknown words is none
        others=others,
        is_weak=bool(weak),
    )


def is_unit(text: str) -> bool:
    """Whether the text is only a unit, as in a second row of titles: `degrees_north`, `min`."""
    return all(map(_is_unit_word, words_of(text)))


def has_doubtful_side(title: str) -> bool:
    """Whether its south or west may belong to the next word, as in `Lon west end`."""
    words, others = words_of(re.sub(r"[(\[].*?[)\]]", " ", title)), read_title(title).others
    return any(
        _SIDES.get(word) in ("S", "W") and len(word) > 2 and after in others and after != "wgs"
        for word, after in pairwise(words)
    )


def says_packed(title: str) -> bool:
    """Whether the title says that 5718.2 is 57°18.2′."""
    return any(re.fullmatch(r"(lat|long?)?(d+m+s*|nmea|gm)", word) for word in words_of(title))


def parts_after_point(title: str) -> int:
    """1 if the title says that 57.1820 is 57°18.20′, 2 if it says 57°18′20″, or else 0."""
    pattern = (
        r"(?i)(?<![a-z])(?:d+|g+|deg|grad)[.,](?:min|m+)(?:[.,]?m+)?([.,]?s+(?:ec)?)?(?![a-z])"
    )
    return (2 if found[1] else 1) if (found := re.search(pattern, title)) else 0


def meaning_of_o(title: str) -> str:
    """E or W, where the language of a longitude's title tells what O stands for."""
    words = set(words_of(title))
    if words & {"lange", "laenge", "langengrad", "laengengrad", "lengtegraad", "lengte"}:
        return "E"
    return "W" if "longitud" in words else ""


def compass_readings(north: str, east: str) -> set[str]:
    """The hemispheres, such as NW, that two titles may be as bare points of the compass."""
    words = [[w for w in words_of(title) if w not in _DEGREE_WORDS] for title in (north, east)]
    if any(len(own) != 1 for own in words):
        return set()
    (first,), (second,) = words
    readings = set()
    for compass in _COMPASSES:
        sides = dict(zip(_entries(compass), "NSEW", strict=True))
        readings.add(sides.get(first, "") + sides.get(second, ""))
    if read_title(east).side == "E" or not readings & _QUADRANTS:
        readings = {read_title(north).side + read_title(east).side}
    return readings & _QUADRANTS


def is_bare_pair(title: str) -> bool:
    """Whether the title is like `Location`, and not like `Location of port`."""
    known = _PAIRS | _PLACES | _AXES.keys() | {"the", "geo", "wgs", "84"}
    return all(word in known or _is_unit_word(word) for word in words_of(title))


def name_rank(title: str) -> int | None:
    """How well a column with a plain title would do for the sites' names, 0 being best."""
    words = set(words_of(title)) - _FILLERS
    if not words or not words <= _NAMES | _PLACES | _NUMBERS:
        return None
    if words & _NAMES:
        return 0 if words <= _NAMES else 1
    return 4 if words <= _NUMBERS else 3 if words & _NUMBERS else 2


def loose_name_rank(title: str) -> int | None:
    """The same for a title such as `Main port name` or `Harbour`."""
    words = _name_words(title)
    if words & _NAMES and (words & (_PLACES | _PORTS) or words <= _NAMES | _VERSIONS):
        return 0
    return 1 if words & _PORTS and words <= _PORTS | _PLACES else None


def faint_name_rank(title: str) -> int | None:
    """The same for a name or number of anything, such as `Tow ID`."""
    words = _name_words(title)
    return 0 if words & _NAMES else 1 if words & _NUMBERS else None


def _name_words(title: str) -> set[str]:
    words: set[str] = set()
    for word in words_of(title):
        glued = word not in _PLACES and _GLUED_NAME.fullmatch(word)
        words |= set(glued.groups()) if glued else {word}
    return words - _FILLERS


def _is_unit_word(word: str) -> bool:
    return word in _PARTS or word in _SIDES or word in _UNITS or bool(_PATTERN.fullmatch(word))


def _is_choice_of_sides(sides: set[str]) -> bool:
    return sides == {"N", "S"} or (len(sides) == 2 and sides <= {"E", "W", "O"})


def _unglued(word: str) -> list[str]:
    glued = _GLUED.fullmatch(word)
    if not glued or word in ("lone", "ewe"):
        return [word]
    return [piece for piece in glued.groups() if piece]


def _axis(word: str) -> str | None:
    if word not in _AXES and word.startswith("l") and 7 <= len(word) <= 10:
        word = "".join(difflib.get_close_matches(word, ("latitude", "longitude"), 1, 0.85))
    return _AXES.get(word)


def _marked_parts(title: str) -> set[str]:
    marks = {"degrees": "°º", "minutes": "'′’", "seconds": '"″”'}
    return {part for part, signs in marks.items() if set(signs) & set(title)}


class Unit(NamedTuple):
    """How a column's values differ from the plan's own hours and time zone."""

    per_hour: float = 1.0
    zone: tzinfo | None = None

    def applied(self, value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(map(self.applied, value))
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
