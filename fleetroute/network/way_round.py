"""How far it would be without a narrows."""

from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.common.arrays import Floats, Ints
from fleetroute.network.charting import Charting
from fleetroute.network.graph import SeaGraph, Way
from fleetroute.network.inshore.lines import NARROWS, ONLY_WAY

# The figure only informs, so little more is charted for it: Suez would need all of Africa.
MOST_ROUNDS = 3
MOST_NEW_TILES = 12
ON_LINE_M = 2.0


class WayRound(NamedTuple):
    length_m: float  # inf if there is none
    may_be_longer: bool  # it runs through tiles that are not charted


def find_ways_round(
    charting: Charting, sea: SeaGraph, closings: list[tuple[list[int], Floats]]
) -> list[WayRound]:
    """Each closing is two positions, and a line in degrees whose narrows are closed."""
    found: dict[int, WayRound] = {}
    plane, doubtful = charting.area.plane, list(range(len(closings)))
    for rounds_left in reversed(range(1 if charting.is_large else 1 + MOST_ROUNDS)):
        narrows = np.flatnonzero(np.isin(sea.kind, (NARROWS, ONLY_WAY)))
        middles = (sea.xy[sea.graph.tail[narrows]] + sea.xy[sea.graph.head[narrows]]) / 2
        index = shapely.STRtree(shapely.points(middles))
        missing: set[int] = set()
        for number in doubtful:
            pair, line = closings[number]
            near = index.query(shapely.LineString(plane.project(line)), "dwithin", ON_LINE_M)
            if not (way := _route_without(sea, pair, narrows[near])):
                found[number] = WayRound(np.inf, False)
                continue
            segments = np.arange(len(way.xy) - 1)[:, None] + (0, 1)
            own = charting.area.uncharted_along(way.xy, segments).tolist()
            found[number] = WayRound(way.length_m, bool(own))
            missing.update(own)
        doubtful = [number for number in doubtful if found[number].may_be_longer]
        if not rounds_left or not 0 < len(missing) <= MOST_NEW_TILES:
            break
        charting.widen(np.array(sorted(missing)))
        sea = charting.build().sea
    return [found[number] for number in range(len(closings))]


def _route_without(sea: SeaGraph, pair: list[int], arcs: Ints) -> Way | None:
    # The weights are changed in place and put back, since a copy of them costs more than a search.
    weights = sea.graph.weight[arcs]
    sea.graph.weight[arcs] = np.inf
    try:
        return sea.route(*pair)
    finally:
        sea.graph.weight[arcs] = weights
