"""What both maps are given of the chart."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fleetroute.chart.chart import Chart
from fleetroute.chart.sources.layer import Kind
from fleetroute.common.arrays import Floats
from fleetroute.write.map.coast import coast_rings, named_closures
from fleetroute.write.map.dangers import danger_data
from fleetroute.write.map.nearby import Box


def chart_data(
    chart: Chart, boxes: Sequence[Box], tracks: Sequence[Floats], *, detailed: Sequence[Floats]
) -> dict[str, Any]:
    """What page/chart.js draws in the boxes. A track may be a single point.

    The coast is in full detail only near the lines of `detailed`.
    """
    corners = np.reshape(boxes, (-1, 2))
    span = float(np.ptp(corners, axis=0).max()) if boxes else 0.0

    def rings(kind: Kind) -> list[str]:
        return [r for box in boxes for r in coast_rings(chart, box, detailed, kind=kind, span=span)]

    return {
        "credit": _credit(chart),
        "charted": corners[:, ::-1].reshape(-1, 2, 2).tolist(),
        "coast": rings(Kind.LAND),
        "shallows": rings(Kind.SHALLOW),
        "closures": [closure for box in boxes for closure in named_closures(chart, box)],
        **danger_data(chart.seamarks.dangers.marks, boxes, tracks),
    }


def _credit(chart: Chart) -> str:
    """The licence of the seamarks must be named, whichever coastline they are used with."""
    lacks_licence = chart.seamarks.files and "ODbL" not in chart.credit
    return f"{chart.credit}. OpenStreetMap data: ODbL" if lacks_licence else chart.credit
