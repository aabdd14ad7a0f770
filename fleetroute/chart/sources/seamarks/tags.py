"""Which OpenStreetMap tags count, and as what. The reader and the download both ask here."""

import math
import re
from collections.abc import Mapping
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from fleetroute.read.values.numbers import narrowed

Tags = Mapping[str, str]


class MarkType(StrEnum):
    """Each value is the word that messages use."""

    ROCK = "rock"
    WRECK = "wreck"
    OBSTRUCTION = "obstruction"
    REEF = "reef"
    SHOAL = "shoal"
    MARINE_FARM = "marine farm"
    ISOLATED_DANGER = "isolated danger mark"
    TURBINE = "wind turbine"
    PLATFORM = "platform"
    NO_ENTRY = "no-entry area"
    FAIRWAY = "fairway"
    LANE = "traffic lane"
    ZONE = "separation zone"
    LINE = "separation line"
    BOUNDARY = "scheme boundary"
    CROSSING = "scheme crossing"
    ROUNDABOUT = "roundabout"


# A vessel can pass over these, if they lie deep enough.
SUBMERGED = (MarkType.ROCK, MarkType.WRECK, MarkType.OBSTRUCTION, MarkType.REEF, MarkType.SHOAL)
DANGERS = (
    *SUBMERGED,
    MarkType.MARINE_FARM,
    MarkType.ISOLATED_DANGER,
    MarkType.TURBINE,
    MarkType.PLATFORM,
)
SCHEME_PARTS = (
    MarkType.LANE,
    MarkType.ZONE,
    MarkType.LINE,
    MarkType.BOUNDARY,
    MarkType.CROSSING,
    MarkType.ROUNDABOUT,
)


class Selector(NamedTuple):
    """Takes an object that has one of these values under each key. Values are parted by `;`."""

    type: MarkType
    values: Mapping[str, tuple[str, ...]]


def _seamark(type: MarkType, *names: str) -> Selector:
    return Selector(type, {"seamark:type": names})


_WATERWAYS = {"waterway": ("river", "canal", "fairway")}
_ALLOWED = ("yes", "designated", "permissive")
_CEMT_CLASSES = ("0", "I", "II", "III", "IV", "V", "Va", "Vb", "VI", "VIa", "VIb", "VIc", "VII")

# The first that fits decides, so what keeps a vessel farthest off comes first.
SELECTORS = (
    _seamark(MarkType.PLATFORM, "platform"),
    Selector(MarkType.PLATFORM, {"man_made": ("offshore_platform",)}),
    Selector(
        MarkType.NO_ENTRY,
        {
            "seamark:type": ("restricted_area",),
            "seamark:restricted_area:restriction": ("no_entry",),
        },
    ),
    Selector(MarkType.TURBINE, {"generator:source": ("wind",)}),
    Selector(MarkType.TURBINE, {"generator:method": ("wind_turbine",)}),
    Selector(MarkType.TURBINE, {"seamark:landmark:category": ("windmotor",)}),
    _seamark(MarkType.MARINE_FARM, "marine_farm"),
    _seamark(MarkType.ISOLATED_DANGER, "beacon_isolated_danger", "buoy_isolated_danger"),
    _seamark(MarkType.ROCK, "rock"),
    _seamark(MarkType.WRECK, "wreck"),
    _seamark(MarkType.OBSTRUCTION, "obstruction"),
    Selector(MarkType.WRECK, {"historic": ("wreck",)}),
    Selector(MarkType.REEF, {"natural": ("reef",)}),
    Selector(MarkType.SHOAL, {"natural": ("shoal",)}),
    _seamark(MarkType.LANE, "separation_lane"),
    _seamark(MarkType.ZONE, "separation_zone"),
    _seamark(MarkType.LINE, "separation_line"),
    _seamark(MarkType.BOUNDARY, "separation_boundary"),
    _seamark(MarkType.CROSSING, "separation_crossing"),
    _seamark(MarkType.ROUNDABOUT, "separation_roundabout"),
    Selector(MarkType.FAIRWAY, {"ship": _ALLOWED, **_WATERWAYS}),
    Selector(MarkType.FAIRWAY, {"motorboat": _ALLOWED, **_WATERWAYS}),
    Selector(MarkType.FAIRWAY, {"CEMT": _CEMT_CLASSES, **_WATERWAYS}),
)
# Millions of trees, lakes and masts have these keys, so a search is for their exact values.
CROWDED_KEYS = ("natural", "man_made", "historic")
_SELECTOR_KEYS = tuple(dict.fromkeys(key for selector in SELECTORS for key in selector.values))
_FIRST_KEYS = frozenset(next(iter(selector.values)) for selector in SELECTORS)

# `wreck:depth` is left out: it is the depth of the seabed, not of the water over the wreck.
_DEPTH_KEYS = ("depth", "depth:clearance", "wreck:clearance")
# Every key that is read. Of those that begin alike, the one that matters most comes first.
KEYS = (
    *_SELECTOR_KEYS,
    *("name", "name:en", "seamark:name", "power", "boat", "type", *_DEPTH_KEYS, "seamark:depth"),
    *("seamark:wreck:category", "wreck:visible_at_low_tide", "wreck:visible_at_high_tide"),
    *(f"seamark:{type}:{key}" for type in SUBMERGED for key in ("water_level", "depth")),
)
_SEAMARK_DEPTH_KEY = re.compile(r"seamark:(?:\w+:)?depth")
_SUBMERGED_LEVELS = ("submerged", "always_submerged")
_SHOWING_WRECKS = ("hull_showing", "hull_visible", "mast_showing")
_NUMBER = r"-?(?:\d+(?:[.,]\d*)?|[.,]\d+)"
_DEPTH = re.compile(
    rf"(?:[~≈>≥]|ca\.?|approx\.?)?\s*(?P<least>{_NUMBER})"
    rf"(?:\s*(?:-|\.\.|to)\s*(?P<other>{_NUMBER}))?\s*(?P<unit>[a-z']*)\.?"
    r'(?:(?<=\')\s*(?P<inches>\d+)")?'
)
_UNITS_M = {
    **dict.fromkeys(("", "m", "meter", "meters", "metre", "metres"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet", "'"), 0.3048),
    **dict.fromkeys(("fm", "fms", "ftm", "fathom", "fathoms"), 1.8288),
}


class Meaning(NamedTuple):
    """What an object's tags say."""

    type: MarkType
    name: str
    depth_m: float  # the least over it; NaN where that is unknown, or it breaks the surface
    is_harmless: bool  # a wreck that is tagged as no danger


def meaning_of(tags: Tags) -> Meaning | None:
    """None for an object that does not count."""
    if _FIRST_KEYS.isdisjoint(tags):
        return None
    fitting = _fitting(tuple(map(tags.get, _SELECTOR_KEYS)))
    if (type := next((type for type in fitting if not _is_void(type, tags)), None)) is None:
        return None
    name = tags.get("seamark:name") or tags.get("name") or tags.get("name:en") or ""
    is_submerged = type in SUBMERGED and not _shows(tags)
    categories = _values(tags, "seamark:wreck:category")
    return Meaning(
        type,
        name.strip().encode(errors="replace").decode(),  # JSON can hold half a character
        _least_depth_m(tags) if is_submerged else math.nan,
        type is MarkType.WRECK and is_submerged and categories == ["non_dangerous"],
    )


def parse_depth_m(text: str) -> float:
    """A depth as people type it, such as `3,5`, `4 m` or `30 ft`. NaN if it cannot be read."""
    found = _DEPTH.fullmatch(narrowed(text).strip().casefold().replace("′", "'"))
    if not found or found["unit"] not in _UNITS_M:
        return math.nan
    least = min(float(n.replace(",", ".")) for n in (found["least"], found["other"]) if n)
    return (least + float(found["inches"] or 0) / 12) * _UNITS_M[found["unit"]]


def _values(tags: Tags, key: str) -> list[str]:
    parts = re.split("[;,]", tags.get(key, "").casefold())
    return [re.sub("[ -]", "_", part.strip()) for part in parts if part.strip()]


@lru_cache(maxsize=10_000)
def _fitting(texts: tuple[str | None, ...]) -> list[MarkType]:
    """The types whose selectors take an object with these texts under `_SELECTOR_KEYS`."""
    tags = {key: text for key, text in zip(_SELECTOR_KEYS, texts, strict=True) if text}
    return [
        type
        for type, wanted in SELECTORS
        if all(any(v.casefold() in _values(tags, key) for v in wanted[key]) for key in wanted)
    ]


def _is_void(type: MarkType, tags: Tags) -> bool:
    """Whether another tag takes back what a selector found."""
    if type is MarkType.TURBINE:  # the outline of a whole wind farm
        return tags.get("power") == "plant"
    if type is MarkType.FAIRWAY:  # a CEMT class that no powered vessel may use
        access = [tags[key] for key in ("ship", "motorboat") if key in tags]
        is_barred = "no" in (*access, tags.get("boat"))
        return is_barred and not any(value in _ALLOWED for value in access)
    return False


def _shows(tags: Tags) -> bool:
    """Whether the tags say that it reaches the surface, whatever depth they give."""
    levels = [v for key in tags if key.endswith(":water_level") for v in _values(tags, key)]
    return (
        any(level not in _SUBMERGED_LEVELS for level in levels)
        or any(value in _SHOWING_WRECKS for value in _values(tags, "seamark:wreck:category"))
        or "yes" in (tags.get(f"wreck:visible_at_{tide}_tide") for tide in ("low", "high"))
    )


def _least_depth_m(tags: Tags) -> float:
    """One depth that cannot be read may be the least, so it leaves the whole unknown."""
    texts = [tags[k] for k in tags if k in _DEPTH_KEYS or _SEAMARK_DEPTH_KEY.fullmatch(k)]
    depths_m = [parse_depth_m(part) for text in texts for part in text.split(";")]
    return math.nan if any(map(math.isnan, depths_m)) else min(depths_m, default=math.nan)
