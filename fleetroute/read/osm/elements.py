"""What every format of OpenStreetMap data is read into."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from types import MappingProxyType
from typing import Any, NamedTuple, Protocol

from fleetroute.common.arrays import Floats
from fleetroute.common.progress import Update

Tags = Mapping[str, str]
LonLat = tuple[float, float]
Box = tuple[float, float, float, float]  # west, south, east, north

KINDS = ("node", "way", "relation")  # in the order of a sorted file
OTHER_KINDS = ("area", "count", "changeset")  # which have tags, but are not on the map
NOWHERE: LonLat = (math.nan, math.nan)


class Wanted(NamedTuple):
    """`keeps` decides. A quick reader asks it only of objects with one of `keys` or of `tags`."""

    keys: frozenset[str]
    tags: frozenset[tuple[str, str]]
    keeps: Callable[[Tags], bool]


@dataclass(slots=True)
class Element:
    """A node, way or relation as a file gives it. A member is one too, with a role."""

    kind: str
    id: int
    tags: dict[str, str] = field(default_factory=dict)
    positions: list[LonLat] = field(default_factory=list)  # a node's own, or along a way
    refs: list[int] = field(default_factory=list)  # the ids of a way's nodes
    members: list["Element"] = field(default_factory=list)
    role: str = ""
    centre: LonLat = NOWHERE
    dated: date | None = None


@dataclass
class Header:
    """What a file says of itself."""

    boxes: list[Box] = field(default_factory=list)
    dated: date | None = None
    warnings: list[str] = field(default_factory=list)


class Scanner(Protocol):
    """A file that can be read again and again. Either pass may give an element twice."""

    header: Header  # whole once `tagged` has run

    def tagged(self, wanted: Wanted, update: Update) -> Iterator[Element]: ...

    def with_ids(self, kind: str, ids: Collection[int], update: Update) -> Iterator[Element]: ...


class Piece(NamedTuple):
    """A node or a way with its positions, which are NaN where the file lacks them."""

    lonlat: Floats
    is_closed: bool = False
    role: str = ""
    tags: Tags = MappingProxyType({})  # a member's own


class Located(NamedTuple):
    """An object that is wanted. A node or way is one piece, and a relation has one per member."""

    label: str  # as in "way 12"
    kind: str
    tags: Tags
    pieces: Sequence[Piece]
    centre: LonLat = NOWHERE


def position(source: Mapping[str, Any] | None) -> LonLat:
    """From `lat` and `lon`. Nowhere if they are absent or off the Earth."""
    if not source or source.get("lon") is None or source.get("lat") is None:
        return NOWHERE
    lon, lat = float(source["lon"]), float(source["lat"])
    return (lon, lat) if abs(lon) <= 180 and abs(lat) <= 90 else NOWHERE


def box(source: Mapping[str, Any]) -> Box:
    west, south, east, north = (float(source[k]) for k in ("minlon", "minlat", "maxlon", "maxlat"))
    return west, south, east, north


def middle(source: Mapping[str, Any]) -> LonLat:
    """Of an object's own `bounds`."""
    west, south, east, north = box(source)
    lon = west + (east - west) % 360 / 2
    return position({"lon": lon - 360 * (lon > 180), "lat": (south + north) / 2})


def day(timestamp: object) -> date | None:
    """None for what is no date, and for the 1970 that stands for none."""
    with suppress(ValueError):
        found = date.fromisoformat(str(timestamp)[:10].replace("/", "-"))
        return found if found.year > 1970 else None
    return None
