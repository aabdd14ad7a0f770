"""Which objects of a cell are obstacles. Names and codes are those of the S-57 catalogue."""

import numpy as np
import shapely

from fleetroute.chart.geometry import joined, polygons_in, single_parts
from fleetroute.chart.sources.enc.cell import Cell, CellFeatures
from fleetroute.chart.sources.enc.restrictions import REGULATED
from fleetroute.common.arrays import Flags, Geometries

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
