"""Which objects of a cell are obstacles. Names and codes are those of the S-57 catalogue."""

from collections.abc import Collection

import numpy as np
import shapely

from fleetroute.chart.geometry import joined, polygons_in, single_parts
from fleetroute.chart.sources.enc.cell import Cell, CellFeatures
from fleetroute.common.arrays import Flags, Geometries

STRUCTURES = (
    *("CAUSWY", "DAMCON", "DRYDOC", "DYKCON", "FLODOC", "HULKES", "MORFAC"),
    *("OFSPLF", "OILBAR", "PILPNT", "PONTON", "PYLONS", "SLCONS"),
)
DANGERS = ("FSHFAC", "MARCUL", "OBSTRN", "UWTROC", "WRECKS")
DEPTH_AREAS = ("DEPARE", "DRGARE")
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
LAND_CLASSES = frozenset({"M_COVR", "LNDARE", *STRUCTURES, *DANGERS, *REGULATED})
DEPTH_CLASSES = frozenset({"UNSARE", "SOUNDG", *DEPTH_AREAS})

COVERAGE_AVAILABLE = 1  # CATCOV
MOORING_BUOY = 7  # CATMOR
SUBMERGED = 3  # WATLEV
AT_THE_SURFACE = (1, 2, 4, 5, 7)  # WATLEV: partly submerged, dry, drying, awash, floating
ENTRY_PROHIBITED = (7,)  # RESTRN
ENTRY_CONDITIONAL = (8, 14)  # RESTRN: entry restricted, area to be avoided


def coverage(cell: Cell) -> Geometries:
    areas = cell["M_COVR"]
    return polygons_in(areas.shapes[areas.numbers("CATCOV") == COVERAGE_AVAILABLE])


def land(cell: Cell) -> Geometries:
    """Whatever stands at or above the surface at some state of the tide, tidal flats aside."""
    found = [cell["LNDARE"].shapes]
    for built in (cell[name] for name in STRUCTURES):
        standing = built.numbers("WATLEV") != SUBMERGED
        found.append(built.shapes[standing & (built.numbers("CATMOR") != MOORING_BUOY)])
    found += [cell[name].shapes[_breaks_surface(cell[name])] for name in DANGERS]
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
    soundings = single_parts(cell["SOUNDG"].shapes)
    found.append(soundings[~(shapely.get_z(soundings) >= min_depth_m)])
    return joined(found)


def restricted(cell: Cell, restrictions: Collection[int]) -> list[tuple[str, shapely.Geometry]]:
    """The name and shape of each area that has one of the restrictions."""
    found = []
    for object_class, noun in REGULATED.items():
        areas = cell[object_class]
        names = areas.texts("OBJNAM")
        for index in np.flatnonzero(areas.lists_any("RESTRN", restrictions)):
            found.append((names[index] or noun, areas.shapes[index]))
    return found


def _breaks_surface(dangers: CellFeatures) -> Flags:
    """A negative depth is a drying height."""
    return np.isin(dangers.numbers("WATLEV"), AT_THE_SURFACE) | (dangers.numbers("VALSOU") < 0)
