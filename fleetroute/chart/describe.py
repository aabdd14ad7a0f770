"""What lies near a position or a line, in the words of a message."""

import numpy as np
import shapely

from fleetroute.chart.chart import Chart
from fleetroute.chart.distance import ObstacleDistance
from fleetroute.chart.leg_curves import geodesic, in_pieces
from fleetroute.chart.sources.layer import Kind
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
        if Kind.CLOSURE not in self._distances:
            return ""
        pieces = _pieces(line)
        names = {
            quoted(name): None
            for piece in pieces[self._distances[Kind.CLOSURE].is_near(pieces, reach_m)]
            for layer in self._chart.layers_of(Kind.CLOSURE)
            for name in layer.names_near(piece, reach_m)
        }
        if not names:
            return ""
        return f"the closed area{'s' * (len(names) > 1)} {first_few(list(names))}"

    def nearest_obstacle(self, line: Floats) -> str:
        """What a line within the clearance comes nearest to: land, a shallow or a closed area."""
        if self._distances.keys() <= {Kind.LAND}:
            return "land"
        pieces = _pieces(line)
        away_m = {
            kind: obstacle_distance.distances_m(pieces, self._chart.reach_m).min()
            for kind, obstacle_distance in self._distances.items()
        }
        kind = min(away_m, key=lambda kind: away_m[kind])
        if kind is Kind.CLOSURE and np.isfinite(away_m[kind]):
            return self.closures_near(line, away_m[kind] + 0.1) or "a closed area"
        return {Kind.LAND: "land", Kind.SHALLOW: "a shallow"}.get(kind, "a closed area")


def _pieces(line: Floats) -> Geometries:
    return in_pieces(geodesic, line[:-1], line[1:])[0] if len(line) > 1 else shapely.points(line)
