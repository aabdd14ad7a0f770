"""Objects to the shapes of marks. What is broken is kept as far as it goes, and counted."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from enum import Enum
from functools import lru_cache

import numpy as np
import shapely

from fleetroute.chart.geometry import single_parts
from fleetroute.chart.sources.closed_areas import circle
from fleetroute.chart.sources.seamarks import rings
from fleetroute.chart.sources.seamarks.marks import SAFETY_ZONE_M, Marks
from fleetroute.chart.sources.seamarks.tags import DANGERS, MarkType, Meaning, meaning_of
from fleetroute.chart.sources.vector_file import numbered_parts
from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import split_at_antimeridian
from fleetroute.common.messages import quoted
from fleetroute.common.topology import runs
from fleetroute.read.osm.elements import Located, Piece

_LINES = (MarkType.FAIRWAY, MarkType.LANE, MarkType.LINE, MarkType.BOUNDARY)
_OBSTACLES = (*DANGERS, MarkType.NO_ENTRY)  # only these mean something as a point
_AREA_RELATIONS = ("multipolygon", "boundary")
_RING_ROLES = ("outer", "inner", "")
_NOT_THE_WATERWAY = ("tributary", "spring", "mouth", "riverbank")
# Platforms this close in latitude share a circle, which makes it too wide by under half a metre.
BAND_DEG = 0.01
HIGHEST_LAT = 89.9  # a circle round the pole is no ring in degrees


class Flaw(Enum):
    """Each value says what is wrong, and what was done about it."""

    NO_POSITION = "no position, and cannot be put on the chart"
    ONLY_CENTRE = "only a centre, so routes may cross the rest (ask Overpass for `out geom`)"
    JOINED = "missing nodes or ways. The rest is joined across the gap"
    SPLIT = "missing nodes or ways. The rest is kept as far as it goes"
    CLOSED = "an outline that does not close. The nearest ends are joined"
    OPEN = "an outline that does not close, which is kept as a line"


def draw(objects: Iterable[Located], place: str) -> tuple[Marks, list[str]]:
    """The marks in the order of their objects, and warnings."""
    drawing = _Drawing()
    for found in objects:
        if meaning := meaning_of(found.tags):
            drawing.add(found, meaning)
    drawing.close_open_areas()
    shapes = np.array(drawing.shapes, dtype=object)
    parts, number = numbered_parts(shapes, place)
    order = np.argsort(number, kind="stable")
    marks = Marks.of(list(parts[order]), [drawing.meanings[n] for n in number[order].tolist()])
    return marks, [_warning(flaw, own, place) for flaw, own in drawing.flaws.items() if own]


class _Drawing:
    def __init__(self) -> None:
        self.shapes: list[shapely.Geometry] = []
        self.meanings: list[Meaning] = []
        self.flaws: dict[Flaw, dict[str, Meaning]] = {flaw: {} for flaw in Flaw}  # by label
        self._open_areas: dict[MarkType, list[tuple[Floats, str, Meaning]]] = defaultdict(list)

    def add(self, found: Located, meaning: Meaning) -> None:
        if found.kind == "node" and meaning.type not in _OBSTACLES:
            return
        is_area = found.kind == "relation" and meaning.type not in _LINES and _is_area(found)
        pieces = found.pieces if is_area else _own_pieces(found, meaning)
        if found.pieces and not pieces:
            return
        if all(np.isnan(piece.lonlat).all() for piece in pieces):
            self._add_centre(found, meaning)
        elif is_area:
            self._add_multipolygon(found, meaning)
        else:
            add = self._add_line if meaning.type in _LINES else self._add_outline
            for piece in pieces:
                add(piece, found.label, meaning)

    def close_open_areas(self) -> None:
        """The limit of a no-entry area or of a scheme's zone is often drawn as several ways."""
        for type, open_ways in self._open_areas.items():
            for chain in rings.chained([lonlat for lonlat, _, _ in open_ways]):
                ways = [open_ways[number] for number in chain.lines]
                _, label, meaning = next((way for way in ways if way[2].name), ways[0])
                if type is MarkType.NO_ENTRY or rings.is_ring(chain.lonlat):
                    self._add_area(chain.lonlat, label, meaning)
                else:
                    self._add_line(Piece(chain.lonlat), label, meaning)

    def _keep(self, shape: shapely.Geometry, meaning: Meaning) -> None:
        self.shapes.append(_safety_zone(shape) if meaning.type is MarkType.PLATFORM else shape)
        self.meanings.append(meaning)

    def _add_centre(self, found: Located, meaning: Meaning) -> None:
        is_kept = meaning.type in _OBSTACLES and not math.isnan(found.centre[0])
        self.flaws[Flaw.ONLY_CENTRE if is_kept else Flaw.NO_POSITION][found.label] = meaning
        if is_kept:
            self._keep(shapely.Point(found.centre), meaning)

    def _add_line(self, piece: Piece, label: str, meaning: Meaning) -> None:
        is_known = ~np.isnan(piece.lonlat[:, 0])
        if not is_known.all():
            self.flaws[Flaw.SPLIT][label] = meaning
        for start, stop in runs(is_known):
            line = piece.lonlat[start:stop]
            crosses = np.ptp(line[:, 0]) > 180.0 or np.abs(line[:, 0]).max() > 180.0
            for part in split_at_antimeridian(line) if crosses else [line]:
                if (part != part[0]).any():
                    self._keep(shapely.LineString(part), meaning)

    def _add_outline(self, piece: Piece, label: str, meaning: Meaning) -> None:
        lonlat = self._known(piece, label, meaning)
        if len(lonlat) < 2:
            if len(lonlat) and meaning.type in _OBSTACLES:
                self._keep(shapely.points(lonlat[0]), meaning)
        elif piece.is_closed:
            self._keep(rings.filled(rings.unwrapped(lonlat, lonlat[0, 0])), meaning)
        elif meaning.type not in DANGERS:
            self._open_areas[meaning.type].append((lonlat, label, meaning))
        elif meaning.type is MarkType.MARINE_FARM:
            self._add_area(lonlat, label, meaning)
        else:
            self.flaws[Flaw.OPEN][label] = meaning
            self._keep(shapely.LineString(rings.unwrapped(lonlat, lonlat[0, 0])), meaning)

    def _add_area(self, lonlat: Floats, label: str, meaning: Meaning) -> None:
        shape = rings.filled(rings.unwrapped(lonlat, lonlat[0, 0]))
        if not rings.is_ring(lonlat):
            self.flaws[Flaw.CLOSED if shape.area else Flaw.OPEN][label] = meaning
        self._keep(shape, meaning)

    def _add_multipolygon(self, found: Located, meaning: Meaning) -> None:
        ways = [p for p in found.pieces if len(p.lonlat) > 1 or p.role in _RING_ROLES]
        lines, roles = [], []
        for piece in ways or found.pieces:
            if len(lonlat := self._known(piece, found.label, meaning)):
                needs_closing = piece.is_closed and not rings.is_ring(lonlat)
                lines.append(np.vstack([lonlat, lonlat[:1]]) if needs_closing else lonlat)
                roles.append(piece.role if piece.role in _RING_ROLES else "")
        if not lines:
            self._add_centre(found, meaning)
            return
        outlines, is_whole = rings.outlines(lines, roles)
        if not is_whole:
            self.flaws[Flaw.CLOSED][found.label] = meaning
        self._keep(rings.area_of(*zip(*outlines, strict=True)), meaning)

    def _known(self, piece: Piece, label: str, meaning: Meaning) -> Floats:
        lonlat = piece.lonlat[~np.isnan(piece.lonlat[:, 0])]
        if len(lonlat) < len(piece.lonlat):
            self.flaws[Flaw.JOINED][label] = meaning
        return lonlat


def _is_area(relation: Located) -> bool:
    has_rings = any(piece.role in ("outer", "inner") for piece in relation.pieces)
    return has_rings or relation.tags.get("type") in _AREA_RELATIONS


def _own_pieces(found: Located, meaning: Meaning) -> Sequence[Piece]:
    """Leaves out the members that count by themselves, or whose own tags bar them."""
    if found.kind != "relation":
        return found.pieces

    def counts(piece: Piece) -> bool:
        own = meaning_of(piece.tags)
        if own and own.type is meaning.type:
            return False
        if meaning.type is not MarkType.FAIRWAY:
            return True
        tags = {**found.tags, **piece.tags}
        return piece.role not in _NOT_THE_WATERWAY and bool(meaning_of(tags))

    return list(filter(counts, found.pieces))


def _warning(flaw: Flaw, objects: dict[str, Meaning], place: str) -> str:
    label, meaning = next(iter(objects.items()))
    name = f" {quoted(meaning.name)}" if meaning.name else ""
    count, which = "1 object has", "See"
    if len(objects) > 1:
        count, which = f"{len(objects):,} objects have", "See, for one,"
    return f"{place}: {count} {flaw.value}. {which} the {meaning.type}{name} ({label})."


def _safety_zone(platform: shapely.Geometry) -> shapely.Geometry:
    """The water within 500 m of a shape with no jump at the antimeridian. It may pass ±180."""
    lonlat = shapely.get_coordinates(platform)
    lat = lonlat[np.abs(lonlat[:, 1]).argmax(), 1]  # where a metre is the most degrees
    offsets = _circle_offsets(int(min(abs(lat), HIGHEST_LAT) / BAND_DEG) + 1)
    offsets = offsets * (1.0, np.copysign(1.0, lat))

    def swept(points: Floats) -> shapely.Geometry:
        corners = (points[:, None] + offsets).reshape(-1, 2)
        return shapely.linestrings(corners.clip((-540, -90), (540, 90))).convex_hull

    if len(lonlat) == 1:
        return swept(lonlat)
    zones = []
    for part in single_parts(platform):
        points = shapely.get_coordinates(getattr(part, "exterior", part))
        zones += [part, *(swept(points[k : k + 2]) for k in range(max(len(points) - 1, 1)))]
    return shapely.union_all(zones)


@lru_cache(maxsize=10_000)
def _circle_offsets(band: int) -> Floats:
    centre = np.array([0.0, band * BAND_DEG])
    return rings.unwrapped(circle(centre, SAFETY_ZONE_M), 0.0) - centre
