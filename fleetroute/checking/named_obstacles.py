"""The obstacles of a layer one by one, so that each finding can name its own."""

from functools import lru_cache

import numpy as np
import shapely

from fleetroute.chart.distance import ObstacleDistance
from fleetroute.chart.geometry import joined
from fleetroute.chart.sources.layer import ShapeLayer
from fleetroute.common.arrays import Geometries
from fleetroute.common.geodesy import METRES_PER_DEGREE

MOST_HELD = 256
SLACK_M = 20.0  # for how differently a short line runs in degrees and in a plane
TURNS = np.array([[-360.0, 0.0], [0.0, 0.0], [360.0, 0.0]])


class NamedObstacles:
    """Only what lies near a line is ever named or measured: a layer may hold a world of rocks."""

    def __init__(self, layer: ShapeLayer) -> None:
        self._layer = layer
        self._tree = shapely.STRtree(layer.shapes)
        self._distance_to = lru_cache(MOST_HELD)(self._new_distance)

    def near(self, line: shapely.Geometry, reach_m: float) -> list[tuple[str, ObstacleDistance]]:
        """All within reach of a short line, and perhaps more. Shapes of one name count as one."""
        by_name: dict[str, list[int]] = {}
        for number in numbers_near(self._tree, np.array([line]), reach_m):
            by_name.setdefault(self._layer.name_of(number), []).append(number)
        return [(name, self._distance_to(tuple(own))) for name, own in by_name.items()]

    def forget(self) -> None:
        """Free the tiles that have been measured in."""
        self._distance_to.cache_clear()

    def _new_distance(self, numbers: tuple[int, ...]) -> ObstacleDistance:
        layer = self._layer
        return ObstacleDistance([ShapeLayer(layer.name, layer.kind, layer.shapes[list(numbers)])])


def numbers_near(tree: shapely.STRtree, lines: Geometries, reach_m: float) -> list[int]:
    """All the shapes within reach of any of these short lines, and perhaps more."""
    lines = np.where(shapely.length(lines) > 0, lines, shapely.centroid(lines))
    reach_deg = (1.02 * reach_m + SLACK_M) / METRES_PER_DEGREE
    highest_deg = np.minimum(np.abs(shapely.bounds(lines)[:, 1::2]).max(axis=1) + reach_deg, 90.0)
    reach_lon = np.minimum(reach_deg / np.cos(np.radians(highest_deg)), 360.0)
    turns = [shapely.transform(lines, lambda xy, by=by: xy + by) for by in TURNS]
    return np.unique(tree.query(joined(turns), "dwithin", np.tile(reach_lon, 3))[1]).tolist()
