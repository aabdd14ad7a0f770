"""What lies near a position or a line, in the words of a message."""

import numpy as np
import shapely

from fleetroute.chart.chart import Chart
from fleetroute.chart.distance import ObstacleDistance
from fleetroute.chart.leg_curves import geodesic, in_pieces
from fleetroute.chart.sources.layer import Kind, ShapeLayer
from fleetroute.common.arrays import Floats, Geometries
from fleetroute.common.messages import first_few, quoted


class Surroundings:
    """Takes lines of one position or more, whose legs are geodesics."""

    def __init__(self, chart: Chart) -> None:
        self._chart = chart
        self._distances = {
            kind: ObstacleDistance(layers) for kind in Kind if len(layers := chart.layers_of(kind))
        }

    def closures_near(self, line: Floats, reach_m: float) -> str:
        """As in "the closed area 'Bank'". Empty if there is none within reach."""
        names = [quoted(name) for name in self._names_near(Kind.CLOSURE, line, reach_m)]
        return f"the closed area{'s' * (len(names) > 1)} {first_few(names)}" if names else ""

    def dangers_near(self, line: Floats, reach_m: float) -> str:
        """As in "the rock at 58.1234, 7.1234". Empty if there is none within reach."""
        return first_few(self._names_near(Kind.DANGER, line, reach_m), "; ")

    def shallows_near(self, line: Floats, reach_m: float) -> str:
        """As in "shallows of less than 5 m". Empty if there are none within reach."""
        shallows = self._distances.get(Kind.SHALLOW)
        if not shallows or not shallows.is_near(_pieces(line), reach_m).any():
            return ""
        depth_m = self._chart.depth_m
        return "shallows" if depth_m is None else f"shallows of less than {depth_m:g} m"

    def nearest_obstacle(self, line: Floats) -> str:
        """What a line within the clearance comes nearest to."""
        if self._distances.keys() <= {Kind.LAND}:
            return "land"
        pieces = _pieces(line)
        away_m = {
            kind: obstacle_distance.distances_m(pieces, self._chart.reach_m).min()
            for kind, obstacle_distance in self._distances.items()
        }
        kind = min(away_m, key=lambda kind: away_m[kind])
        reach_m = min(away_m[kind] + 0.1, self._chart.reach_m)
        if kind is Kind.CLOSURE:
            return self.closures_near(line, reach_m) or "a closed area"
        if kind is Kind.DANGER:
            return self.dangers_near(line, reach_m) or "a danger"
        return "land" if kind is Kind.LAND else "a shallow"

    def _names_near(self, kind: Kind, line: Floats, reach_m: float) -> list[str]:
        if kind not in self._distances:
            return []
        pieces = _pieces(line)
        names = (
            layer.name_of(number)
            for piece in pieces[self._distances[kind].is_near(pieces, reach_m)]
            for layer in self._chart.layers_of(kind)
            if isinstance(layer, ShapeLayer)
            for number in layer.shapes_near(piece, reach_m)
            if ObstacleDistance([layer.only([number])]).is_near(np.array([piece]), reach_m)[0]
        )
        return list(dict.fromkeys(names))


def _pieces(line: Floats) -> Geometries:
    return in_pieces(geodesic, line[:-1], line[1:])[0] if len(line) > 1 else shapely.points(line)
