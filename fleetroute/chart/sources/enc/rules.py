"""Which objects of a cell are obstacles, and which areas are closed to all vessels or to some.

Names and codes are those of the S-57 catalogue.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart.geometry import joined, polygons_in, single_parts
from fleetroute.chart.sources.enc.cell import Cell, CellFeatures
from fleetroute.common.arrays import Flags, Geometries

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
NOT_WATER = ("LNDARE", "ICEARE", "LOGPON", "RAPIDS", "VEGATN", "WATFAL")
STRUCTURES = (
    *("BOYINB", "BUISGL", "CAUSWY", "DAMCON", "DRYDOC", "DYKCON", "FLODOC", "FNCLNE"),
    *("FORSTC", "GRIDRN", "HULKES", "LITVES", "LNDMRK", "MORFAC", "OFSPLF", "OILBAR"),
    *("PILPNT", "PONTON", "PYLONS", "SILTNK", "SLCONS"),
)
DANGERS = ("FSHFAC", "MARCUL", "OBSTRN", "UWTROC", "WRECKS")
DEPTH_AREAS = ("DEPARE", "DRGARE")
LAND_CLASSES = frozenset({"M_COVR", *NOT_WATER, *STRUCTURES, *DANGERS, *REGULATED})
DEPTH_CLASSES = frozenset({"UNSARE", "SOUNDG", "GATCON", *DEPTH_AREAS})

COVERAGE_AVAILABLE = 1  # CATCOV
MOORING_BUOY = 7  # CATMOR
SUBMERGED = 3  # WATLEV
AT_THE_SURFACE = (1, 2, 4, 5, 7)  # WATLEV: partly submerged, dry, drying, awash, floating
SHOWING_CATEGORIES = {
    "CATWRK": (4, 5),  # a wreck that shows its masts, or its hull
    "CATOBS": (8, 10),  # an ice boom, or another boom
    "CATFIF": (1, 3),  # fishing stakes, or a weir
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
                noun = " and ".join(nouns) or class_noun
                yield RestrictedArea(noun, name, shape, is_closed=False)


def coverage(cell: Cell) -> Geometries:
    areas = cell["M_COVR"]
    return polygons_in(areas.shapes[areas.numbers("CATCOV") == COVERAGE_AVAILABLE])


def land(cell: Cell) -> Geometries:
    """Whatever stands at or above the surface at some state of the tide, tidal flats aside."""
    found = [cell[name].shapes for name in NOT_WATER]
    for built in (cell[name] for name in STRUCTURES):
        standing = built.numbers("WATLEV") != SUBMERGED
        found.append(built.shapes[standing & (built.numbers("CATMOR") != MOORING_BUOY)])
    found += [cell[name].shapes[_breaks_surface(cell[name])] for name in (*DANGERS, "NEWOBJ")]
    return joined(found)


def shallows(cell: Cell, min_depth_m: float) -> Geometries:
    """Whatever is under water and not known to lie at `min_depth_m` or deeper."""
    found = [cell["UNSARE"].shapes]
    for areas in (cell[name] for name in DEPTH_AREAS):
        found.append(polygons_in(areas.shapes[~(areas.numbers("DRVAL1") >= min_depth_m)]))
    for dangers in (cell[name] for name in DANGERS):
        deep = dangers.numbers("VALSOU") >= min_depth_m
        found.append(dangers.shapes[~deep & ~_breaks_surface(dangers)])
    for built in (cell[name] for name in STRUCTURES):
        found.append(built.shapes[built.numbers("WATLEV") == SUBMERGED])
    gates = cell["GATCON"]
    found.append(gates.shapes[gates.numbers("DRVAL1") < min_depth_m])
    soundings = single_parts(cell["SOUNDG"].shapes)
    found.append(soundings[~(shapely.get_z(soundings) >= min_depth_m)])
    return joined(found)


def _breaks_surface(dangers: CellFeatures) -> Flags:
    """A negative depth is a drying height. Any one sign will do, as cells often give just one."""
    showing = np.isin(dangers.numbers("WATLEV"), AT_THE_SURFACE) | (dangers.numbers("VALSOU") < 0)
    for attribute, categories in SHOWING_CATEGORIES.items():
        showing |= np.isin(dangers.numbers(attribute), categories)
    return showing
