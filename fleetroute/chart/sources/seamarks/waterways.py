"""Navigable rivers and canals, as fairways."""

import numpy as np
import shapely

from fleetroute.chart.geometry import single_parts
from fleetroute.chart.sources.fairways import FAIRWAY_STEP_M, Fairway
from fleetroute.chart.sources.seamarks.marks import Marks
from fleetroute.chart.sources.seamarks.tags import MarkType

UNNAMED = "unnamed waterway"
LONGEST_DEGREE_M = 111_700.0


def mapped_fairways(marks: Marks) -> list[Fairway]:
    """Ways of one name that meet end to end are one fairway."""
    ways = marks.of_type(MarkType.FAIRWAY)
    ways = ways.rows(shapely.get_dimensions(ways.shapes) == 1)
    rows_by_name: dict[str, list[int]] = {}
    for row, name in enumerate(ways.name.tolist()):
        rows_by_name.setdefault(name or UNNAMED, []).append(row)
    fairways = []
    for name, rows in rows_by_name.items():
        lines = single_parts(shapely.line_merge(shapely.multilinestrings(ways.shapes[rows])))
        lines = shapely.segmentize(lines, FAIRWAY_STEP_M / LONGEST_DEGREE_M)
        lonlat, line = shapely.get_coordinates(lines, return_index=True)
        parts = np.split(lonlat, np.flatnonzero(np.diff(line)) + 1)
        fairways += [Fairway(name, part, is_mapped=True) for part in parts if len(part)]
    return fairways
