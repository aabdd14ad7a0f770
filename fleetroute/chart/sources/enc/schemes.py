"""The traffic schemes of cells, as the parts that chart/traffic/ takes."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime

import numpy as np
import shapely

from fleetroute.chart.geometry import polygons_in
from fleetroute.chart.sources.enc.cell import Cell
from fleetroute.chart.sources.seamarks.tags import MarkType
from fleetroute.chart.sources.vector_file import numbered_parts
from fleetroute.chart.traffic.parts import SAME_SCHEME_DEG, Parts

TYPES = {
    "TSSLPT": MarkType.LANE,
    "TSEZNE": MarkType.ZONE,
    "TSELNE": MarkType.LINE,
    "TSSBND": MarkType.BOUNDARY,
    "TSSCRS": MarkType.CROSSING,
    "TSSRON": MarkType.ROUNDABOUT,
}
SCHEME_CLASSES = frozenset({"C_AGGR", *TYPES})
SEAM_DEG = 1e-5  # about a metre
LEAST_ROUNDNESS = 0.6  # of the circle round it, a square fills 0.64 and half a disc 0.5
HUB_SHARE = 0.1  # of a roundabout's radius, where it goes round a mere point


def cell_parts(cell: Cell) -> Parts:
    """Those in force today. A cell holds both the old and the new parts of an amended scheme."""
    today, names, tables = _today(), _names(cell), []
    for object_class, type in TYPES.items():
        own = cell[object_class]
        dates = zip(own.texts("DATSTA"), own.texts("DATEND"), strict=True)
        in_force = np.array([start <= today <= (end or today) for start, end in dates], dtype=bool)
        shapes, row = numbered_parts(own.shapes, str(cell.path))
        name = np.array([names.get(key, "") for key in own.texts("LNAM")], dtype=object)[row]
        types = np.full(len(row), type.value, dtype=object)
        tables.append(Parts(shapes, types, name, own.numbers("ORIENT")[row]).rows(in_force[row]))
    return Parts.joined(tables)


def change_warnings(cell: Cell) -> Iterator[str]:
    days = {day for name in TYPES for key in ("DATSTA", "DATEND") for day in cell[name].texts(key)}
    if day := min((day for day in days if day >= _today()), default=""):
        yield (
            f"{cell.path.stem}: a traffic scheme changes on {day[:4]}-{day[4:6]}-{day[6:8]}. "
            "It counts as it is today, so for a later voyage check the official chart."
        )


def parts_outside(parts: Parts, area: shapely.Geometry) -> Parts:
    """A centre line keeps its direction."""
    shapes = parts.shapes.copy()
    meeting = shapely.intersects(area, shapes)
    shapes[meeting] = shapely.difference(shapes[meeting], area)
    shapes, row = shapely.get_parts(shapes, return_index=True)
    return parts.rows(row)._replace(shapes=shapes).rows(~shapely.is_empty(shapes))


def assembled(tables: Sequence[Parts]) -> Parts:
    """The parts of all cells, with areas whole again where the edge of a cell cut them."""
    parts = Parts.joined(tables)
    is_area = shapely.get_dimensions(parts.shapes) == 2
    is_merged = is_area & parts.is_type(MarkType.LANE, MarkType.ROUNDABOUT)
    keys = np.array([f"{t} {deg}" for t, deg in zip(parts.type, parts.flow_deg, strict=True)])
    merged = [_merged(parts.rows(is_merged & (keys == key))) for key in np.unique(keys[is_merged])]
    parts = Parts.joined([parts.rows(~is_merged), *merged])
    for row in np.flatnonzero(parts.is_type(MarkType.ROUNDABOUT)):
        if ring := _ring(parts.shapes[row]):
            parts.shapes[row] = ring
        else:
            parts.type[row] = MarkType.LANE.value  # whose flow is not known
    # A lane part lacks ORIENT by design where lanes meet, and is then open on any heading.
    is_lane, has_flow = parts.is_type(MarkType.LANE), np.isfinite(parts.flow_deg)
    lanes = shapely.STRtree(parts.shapes[is_lane & has_flow])
    for row in np.flatnonzero(is_lane & ~has_flow):
        if len(lanes.query(parts.shapes[row], "dwithin", SEAM_DEG)) > 1:
            parts.type[row] = MarkType.CROSSING.value
    return parts


def laid_over(parts: Parts, official: Parts, coverage: shapely.Geometry) -> Parts:
    """Both together. A scheme that the cells have too counts only outside their coverage."""
    if not len(official.shapes):
        return parts
    tree = shapely.STRtree(official.shapes)
    tables = [
        parts_outside(own, coverage)
        if tree.query(own.shapes, "dwithin", SAME_SCHEME_DEG).size
        else own
        for own in parts.by_scheme()
    ]
    return Parts.joined([*tables, official])


def _today() -> str:
    return datetime.now(UTC).strftime("%Y%m%d")


def _names(cell: Cell) -> dict[str, str]:
    """By object. No part has a name, but an aggregation that it belongs to may."""
    groups = cell["C_AGGR"]
    members = groups.columns.get("LNAM_REFS", [])
    return {
        str(member): name
        for name, own in zip(groups.texts("OBJNAM"), members, strict=False)
        if name and own is not None
        for member in own
    }


def _merged(parts: Parts) -> Parts:
    grown = shapely.union_all(shapely.buffer(parts.shapes, SEAM_DEG / 2, join_style="mitre"))
    shapes = polygons_in(grown.buffer(-SEAM_DEG / 2, join_style="mitre"))
    rows = shapely.STRtree(parts.shapes).nearest(shapely.point_on_surface(shapes))
    return parts.rows(rows)._replace(shapes=shapes)


def _ring(area: shapely.Polygon) -> shapely.Polygon | None:
    """The water that traffic sails in, round a hole. None for a mere piece of a roundabout."""
    if area.interiors:
        return area
    flat = shapely.transform(area, lambda xy: xy * (np.cos(np.radians(area.centroid.y)), 1))
    if flat.area < LEAST_ROUNDNESS * np.pi * shapely.minimum_bounding_radius(flat) ** 2:
        return None
    centre = shapely.get_coordinates(area.centroid)
    hub = centre + HUB_SHARE * (shapely.get_coordinates(area) - centre)
    return shapely.Polygon(area.exterior, [hub])
