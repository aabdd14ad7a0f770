"""What both maps are given of the chart."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from fleetroute.chart.chart import Chart
from fleetroute.chart.sources.fairways import FAIRWAY_TOLERANCE_M, Fairway
from fleetroute.chart.sources.layer import Kind
from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import METRES_PER_NM, unwrap
from fleetroute.common.mercator import turning_points
from fleetroute.write.map.coast import coast_rings, named_closures
from fleetroute.write.map.dangers import danger_rows
from fleetroute.write.map.nearby import Box, nearest_first
from fleetroute.write.map.schemes import scheme_rows
from fleetroute.write.precision import DEGREES

FAIRWAY_REACH_M = 10 * METRES_PER_NM
MOST_FAIRWAYS = 500


def chart_data(
    chart: Chart,
    boxes: Sequence[Box],
    tracks: Sequence[Floats],
    *,
    detailed: Sequence[Floats],
    warnings: Sequence[str],
) -> dict[str, Any]:
    """What page/chart.js draws in the boxes. A track may be a single point.

    The coast is in full detail only near the lines of `detailed`. The map adds its own warnings.
    """
    corners = np.reshape(boxes, (-1, 2))
    span = float(np.ptp(corners, axis=0).max()) if boxes else 0.0

    def rings(own: Chart, kind: Kind) -> list[str]:
        return [r for box in boxes for r in coast_rings(own, box, detailed, kind=kind, span=span)]

    by_depth = {own.depth_m or 0.0: own for own in (*chart.shallower.values(), chart)}
    dangers, left_out = danger_rows(chart.seamarks.dangers.marks, boxes, tracks)
    return {
        "credit": _credit(chart),
        "charted": corners[:, ::-1].reshape(-1, 2, 2).tolist(),
        "coast": rings(chart, Kind.LAND),
        "shallows": [
            {"depth_m": depth_m, "rings": rings(by_depth[depth_m], Kind.SHALLOW)}
            for depth_m in sorted(by_depth)
        ],
        "closures": [closure for box in boxes for closure in named_closures(chart, box)],
        "fairways": list(_fairways(chart.fairways, boxes, tracks)),
        "dangers": dangers,
        "schemes": scheme_rows(chart.traffic, boxes, tracks),
        "warnings": [*warnings, *left_out],
    }


def _fairways(
    fairways: Sequence[Fairway], boxes: Sequence[Box], tracks: Sequence[Floats]
) -> Iterator[dict[str, Any]]:
    """All the user's own, used or not, but of a country's thousands only the nearest."""
    lines = np.array([shapely.LineString(unwrap(each.line)) for each in fairways], dtype=object)
    nearby = nearest_first(lines, boxes, tracks)
    for rank, (number, shape, away_m) in enumerate(zip(*nearby, strict=True)):
        if not fairways[number].is_mapped or (away_m <= FAIRWAY_REACH_M and rank < MOST_FAIRWAYS):
            line = shapely.get_coordinates(shape)
            turns = line[turning_points(line, FAIRWAY_TOLERANCE_M)]
            yield {"name": fairways[number].name, "track": turns[:, ::-1].round(DEGREES).tolist()}


def _credit(chart: Chart) -> str:
    """The licence of the seamarks must be named, whichever coastline they are used with."""
    lacks_licence = chart.seamarks.files and "ODbL" not in chart.credit
    return f"{chart.credit}. OpenStreetMap data: ODbL" if lacks_licence else chart.credit
