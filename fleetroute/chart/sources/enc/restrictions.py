"""The areas of a cell that are closed, and those that may be closed to some vessels."""

from collections.abc import Iterator
from typing import NamedTuple

import shapely

from fleetroute.chart.sources.enc.cell import Cell

# Every class that can carry a restriction, and what to call one.
REGULATED = {
    "ACHARE": "anchorage",
    "CBLARE": "cable area",
    "DMPGRD": "dumping ground",
    "DRGARE": "dredged area",
    "DWRTPT": "deep water route",
    "FAIRWY": "fairway",
    "ICNARE": "incineration area",
    "ISTZNE": "inshore traffic zone",
    "MARCUL": "marine farm",
    "MIPARE": "military practice area",
    "NEWOBJ": "charted area",
    "OSPARE": "offshore production area",
    "PIPARE": "pipeline area",
    "PRCARE": "precautionary area",
    "RESARE": "restricted area",
    "SPLARE": "seaplane landing area",
    "SUBTLN": "submarine transit lane",
    "TESARE": "territorial sea",
    "TSSCRS": "traffic crossing",
    "TSSLPT": "traffic lane",
    "TSSRON": "traffic roundabout",
}
ENTRY_PROHIBITED = 7  # RESTRN
ENTRY_CONDITIONAL = {8, 14}  # RESTRN: entry restricted, area to be avoided
# These are a danger to a passing vessel whatever their restrictions say.
DANGEROUS_CLASSES = {"MARCUL", "MIPARE", "OSPARE"}
DANGEROUS_CATEGORIES = {  # CATREA
    14: "minefield",
    1: "safety zone",
    9: "military area",
    8: "degaussing range",
    12: "safety zone of a navigational aid",
    18: "swimming area",
    21: "dredging area",
}
CATEGORIES = DANGEROUS_CATEGORIES | {
    4: "nature reserve",
    5: "bird sanctuary",
    6: "game reserve",
    7: "seal sanctuary",
    10: "historic wreck area",
    19: "waiting area",
    20: "research area",
    22: "fish sanctuary",
    23: "ecological reserve",
    24: "no wake area",
    25: "swinging area",
    26: "water skiing area",
    27: "environmentally sensitive sea area",
    28: "particularly sensitive sea area",
}


class RestrictedArea(NamedTuple):
    noun: str
    name: str  # may be empty
    shape: shapely.Geometry
    is_closed: bool


def restricted_areas(cell: Cell) -> Iterator[RestrictedArea]:
    """Each area where entry is prohibited, or is something for the user to decide."""
    for object_class, class_noun in REGULATED.items():
        areas = cell[object_class]
        columns = areas.texts("OBJNAM"), areas.codes("RESTRN"), areas.codes("CATREA")
        for shape, name, restrictions, categories in zip(areas.shapes, *columns, strict=True):
            if ENTRY_PROHIBITED in restrictions:
                yield RestrictedArea(class_noun, name, shape, is_closed=True)
            elif (
                restrictions & ENTRY_CONDITIONAL
                or object_class in DANGEROUS_CLASSES
                or categories & DANGEROUS_CATEGORIES.keys()
                or (object_class == "RESARE" and not restrictions)
            ):
                nouns = [noun for code, noun in CATEGORIES.items() if code in categories]
                yield RestrictedArea(
                    " and ".join(nouns) or class_noun, name, shape, is_closed=False
                )
