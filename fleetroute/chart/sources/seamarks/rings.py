"""Ways joined into rings, and rings into areas."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart.geometry import repaired
from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import to_vectors


class Chain(NamedTuple):
    lonlat: Floats
    lines: list[int]  # which of the given lines it is made of


def is_ring(lonlat: Floats) -> bool:
    return len(lonlat) > 2 and _end(lonlat[0]) == _end(lonlat[-1])


def chained(lines: Sequence[Floats]) -> list[Chain]:
    """The lines, joined wherever their ends meet, whichever way they were drawn."""
    ending_at = defaultdict(list)
    for number, line in enumerate(lines):
        if not is_ring(line):
            ending_at[_end(line[0])].append(number)
            ending_at[_end(line[-1])].append(number)
    chains, used = [], set()
    for first in range(len(lines)):
        if first in used:
            continue
        used.add(first)
        parts, numbers = [lines[first]], [first]
        for _ in ("onward", "back"):
            while (end := _end(parts[-1][-1])) != _end(parts[0][0]):
                if not (unused := [n for n in ending_at[end] if n not in used]):
                    break
                number = unused[0]
                used.add(number)
                numbers.append(number)
                line = lines[number]
                parts.append(line if _end(line[0]) == end else line[::-1])
            parts = [part[::-1] for part in reversed(parts)]
        chains.append(Chain(np.vstack([parts[0], *(part[1:] for part in parts[1:])]), numbers))
    return chains


def closed_by_nearest_ends(lines: Sequence[Floats]) -> list[Floats]:
    """Rings of open lines. Each end leads on to the nearest free end, or back to the start."""
    if not lines:
        return []
    ends = to_vectors(np.array([line[[0, -1]] for line in lines]))
    is_free = np.ones(len(lines), dtype=bool)
    rings = []
    while is_free.any():
        first = int(is_free.argmax())
        is_free[first], ring = False, lines[first]
        while is_free.any():
            here = to_vectors(ring[-1])
            gaps = np.where(is_free[:, None], np.linalg.norm(ends - here, axis=2), np.inf)
            if len(ring) > 2 and np.linalg.norm(ends[first, 0] - here) <= gaps.min():
                break
            number, is_reversed = divmod(int(gaps.argmin()), 2)
            is_free[number] = False
            ring = np.vstack([ring, lines[number][:: -1 if is_reversed else 1]])
        rings.append(ring)
    return rings


def outlines(
    lines: Sequence[Floats], roles: Sequence[str]
) -> tuple[list[tuple[Floats, str]], bool]:
    """The rings of a multipolygon's ways, each with its role, and whether all of them closed."""
    found, loose = [], defaultdict(list)
    for is_inner in (False, True):  # an inner ring may touch an outer one
        numbers = [n for n, role in enumerate(roles) if (role == "inner") == is_inner]
        for lonlat, used in chained([lines[number] for number in numbers]):
            role = max(roles[numbers[each]] for each in used)  # any role before none
            if is_ring(lonlat):
                found.append((lonlat, role))
            else:
                loose["inner" if is_inner else "outer"].append(lonlat)
    found += [(ring, role) for role in loose for ring in closed_by_nearest_ends(loose[role])]
    return found, not loose


def unwrapped(lonlat: Floats, near_lon: float) -> Floats:
    """With no jump at the antimeridian, and on the same side of it as `near_lon`."""
    lon = lonlat[:, 0]
    turns = np.cumsum(np.round(np.diff(lon, prepend=near_lon) / 360.0))
    return np.column_stack([lon - 360.0 * turns, lonlat[:, 1]])


def filled(ring: Floats) -> shapely.Geometry:
    """All that a ring encloses. One with no width stays a line or a point."""
    if len(ring) < 3:
        return shapely.multipoints(ring).convex_hull
    polygon = shapely.Polygon(np.vstack([ring, ring[:1]]) if len(ring) == 3 else ring)
    return polygon if polygon.is_valid else shapely.union_all(repaired(polygon))


def area_of(rings: Sequence[Floats], roles: Sequence[str]) -> shapely.Geometry:
    """A multipolygon. A ring with no role is a hole if it lies in an odd number of others.

    An inner ring that lies in no outer one is kept as an area, since its role may be a slip.
    """
    shapes = np.array([filled(unwrapped(ring, rings[0][0, 0])) for ring in rings], dtype=object)
    areas, index = shapely.area(shapes), shapely.STRtree(shapes)
    depth = np.bincount(index.query(shapes, "within")[0], minlength=len(shapes)) - 1
    is_inner = (np.array(roles) == "inner") | ((np.array(roles) == "") & (depth % 2 == 1))
    small, large = index.query(shapes, "intersects")
    is_cut = is_inner[small] & ~is_inner[large] & (areas[small] < areas[large])
    holes, outers = small[is_cut], large[is_cut]
    for outer in np.unique(outers):
        shapes[outer] = shapes[outer].difference(shapely.union_all(shapes[holes[outers == outer]]))
    return shapely.GeometryCollection(list(np.delete(shapes, holes)))


def _end(lonlat: Floats) -> tuple[float, float]:
    lon, lat = lonlat.tolist()
    return (180.0 if lon == -180.0 else lon), lat
