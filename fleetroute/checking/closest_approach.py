"""How near the marked approaches come to an obstacle, whatever the clearance of the check."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fleetroute.chart.chart import Chart
from fleetroute.chart.sources.layer import Kind
from fleetroute.checking.contact import LayerScanner, Marks
from fleetroute.checking.fairway_zone import Leeway
from fleetroute.checking.split_legs import draw
from fleetroute.limits import MAX_CLEARANCE_M
from fleetroute.read.route_file import Route

REACHES_M = (20.0, 200.0, 2000.0, float(MAX_CLEARANCE_M))  # a short reach is quick to search


class ClosestApproach(NamedTuple):
    metres: float
    lat: float
    lon: float
    kind: Kind
    obstacle: str


def closest_approach(
    routes: Sequence[Route], chart: Chart, leeway: Mapping[Kind, Leeway]
) -> ClosestApproach | None:
    """None if nothing is marked, or if no obstacle is within the greatest clearance of it."""
    legs = [leg for route in routes for leg in route.legs if leg.is_approach]
    legs += dict.fromkeys(leg for route in routes for leg in route.approaches)
    for reach_m in REACHES_M:
        scanners = [LayerScanner(layer, reach_m, leeway[layer.kind]) for layer in chart.layers]
        found = [
            ClosestApproach(
                0.0 if contact.crosses else contact.metres,
                float(contact.lonlat[1]),
                float(contact.lonlat[0]),
                scanner.layer.kind,
                contact.obstacle,
            )
            for pieces in draw(legs)
            for scanner in scanners
            for _, contact in scanner.contacts(pieces.lines, Marks(()))
        ]
        if found:
            return min(found, key=lambda each: each.metres)
    return None
