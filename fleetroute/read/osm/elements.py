"""What every format of OpenStreetMap data is read into, and the errors that they share."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from types import MappingProxyType
from typing import NamedTuple, Protocol

from fleetroute.common.arrays import Floats
from fleetroute.common.progress import Update
from fleetroute.errors import InputError

Tags = Mapping[str, str]
LonLat = tuple[float, float]
Box = tuple[float, float, float, float]  # west, south, east, north

KINDS = ("node", "way", "relation")  # in the order of a sorted file
NOWHERE: LonLat = (math.nan, math.nan)

GIVE_OSM = "Give an .osm.pbf or .osm file, or make one with `fleetroute download`."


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


def day(timestamp: object) -> date | None:
    """None for what is no date, and for the 1970 that stands for none."""
    with suppress(ValueError):
        found = date.fromisoformat(str(timestamp)[:10].replace("/", "-"))
        return found if found.year > 1970 else None
    return None


def damaged(place: str, cause: object) -> InputError:
    return InputError(f"{place}: is cut short or damaged ({cause}). Download or export it again.")


def not_osm(place: str, what: str) -> InputError:
    return InputError(f"{place}: is {what}, not OpenStreetMap data. {GIVE_OSM}")


def change_file(place: str) -> InputError:
    return InputError(
        f"{place}: holds changes to OpenStreetMap, not the map itself. "
        "Give an extract, to which `osmium apply-changes` can add them."
    )


def history_file(place: str) -> InputError:
    return InputError(
        f"{place}: is a history file, with old versions of its objects. "
        "Give a current extract, or make one with `osmium time-filter`."
    )
