"""What was wrong with the objects of a file, counted for warnings."""

from collections import defaultdict
from enum import Enum

from fleetroute.chart.sources.seamarks.tags import Meaning
from fleetroute.common.messages import quoted


class Flaw(Enum):
    """Each value says what is wrong, and what was done about it."""

    NO_POSITION = "no position, and cannot be put on the chart"
    ONLY_CENTRE = "only a centre, so routes may cross the rest (ask Overpass for `out geom`)"
    JOINED = "missing nodes or ways. The rest is joined across the gap"
    SPLIT = "missing nodes or ways. The rest is kept as far as it goes"
    CLOSED = "an outline that does not close. The nearest ends are joined"
    OPEN = "an outline that does not close, which is kept as a line"


class Flaws:
    def __init__(self) -> None:
        self._objects: dict[Flaw, dict[str, Meaning]] = defaultdict(dict)

    def add(self, flaw: Flaw, label: str, meaning: Meaning) -> None:
        self._objects[flaw][label] = meaning

    def warnings(self, place: str) -> list[str]:
        return [_warning(flaw, self._objects[flaw], place) for flaw in Flaw if self._objects[flaw]]


def _warning(flaw: Flaw, objects: dict[str, Meaning], place: str) -> str:
    label, meaning = next(iter(objects.items()))
    name = f" {quoted(meaning.name)}" if meaning.name else ""
    count, which = "1 object has", "See"
    if len(objects) > 1:
        count, which = f"{len(objects):,} objects have", "See, for one,"
    return f"{place}: {count} {flaw.value}. {which} the {meaning.type}{name} ({label})."
