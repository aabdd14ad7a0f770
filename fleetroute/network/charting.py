"""The graph of a job, on a chart that widens until it holds every route."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart import tiles
from fleetroute.chart.chart import Chart
from fleetroute.chart.distance import ObstacleDistance
from fleetroute.chart.plane import Plane
from fleetroute.common import progress
from fleetroute.common.arrays import Flags, Floats, Ints
from fleetroute.network.graph import SeaGraph, Way, build_sea_graph, inshore_lines
from fleetroute.network.inshore.lines import NARROWS, ONLY_WAY, Lines
from fleetroute.network.inshore.narrows import ChartedNarrows
from fleetroute.network.lanes import LaidSchemes
from fleetroute.water.charted_area import ChartedArea
from fleetroute.water.connectivity import SnapCandidate, find_water_bodies
from fleetroute.water.fairways import Fairways
from fleetroute.water.open_water import OpenWater
from fleetroute.water.snap import choose_candidates

FIRST_MARGIN_M = 10_000.0
LARGE_JOB_MARGIN_M = 50_000.0  # a second round would cost such a job more than spare tiles do
WIDEST_MARGIN_M = 160_000.0
PROBE_COUNT = 24
MOST_LINES_CHECKED = 2500  # positions; for more, all that lies among them is charted
# A way round only informs, so little more is charted for it: Suez would need all of Africa.
MOST_ROUNDS = 3
MOST_NEW_TILES = 12
ON_LINE_M = 2.0


@dataclass(frozen=True)
class Round:
    """The graph on the chart as it stands."""

    candidates: list[SnapCandidate | None]
    sea: SeaGraph
    _water: OpenWater
    _lines: Lines

    @cached_property
    def without_lanes(self) -> SeaGraph:
        if not self.sea.is_directed:
            return self.sea
        return build_sea_graph(self._water, self.candidates, self._lines)


class Charting:
    """The positions of a job, and as much of the chart as their routes have needed so far."""

    def __init__(self, chart: Chart, plane: Plane, lonlat: Floats, is_start: Flags) -> None:
        self.area = ChartedArea(chart, plane)
        self.obstacle_distance = ObstacleDistance(chart.layers)
        self._fairways = Fairways(self.area, lonlat, self.obstacle_distance)
        self.fairways = self._fairways.users_own
        self.is_large = len(lonlat) > 2 * PROBE_COUNT
        self._lonlat, self._is_start = lonlat, is_start
        self._narrows = ChartedNarrows(self.area)
        self._margin_m = 0.0
        first_m = LARGE_JOB_MARGIN_M if self.is_large else FIRST_MARGIN_M
        self.area.widen(tiles.tiles_around(lonlat, chart.max_snap_m + chart.reach_m + first_m))
        joins = plane.unproject(self.fairways.xy[self.fairways.joins])
        self.area.widen(tiles.tiles_around(joins, chart.reach_m + FIRST_MARGIN_M))

    def settle(self, work_legs: Ints) -> tuple[Round, Floats]:
        """Widen the chart until every route stays within it. Also gives the routes' lengths.

        `work_legs` are the pairs of positions between which lanes do not count.
        """
        xy = self.area.plane.project(self._lonlat)
        while True:
            found = self.build()
            sea = found.sea
            # A few far-flung positions show most of what is missing, at a fraction of the cost.
            trials = [np.array(_far_flung(xy))] if self.is_large else []
            for origins in [*trials, np.arange(len(xy))]:
                lengths_m, used = sea.distances_m(origins, "Finding shortest routes")
                if len(missing := self.area.uncharted_along(sea.xy, used)):
                    break
            else:
                if len(xy) > MOST_LINES_CHECKED:
                    missing = self.area.uncharted_among(sea.xy[sea.arrival[sea.afloat >= 0]])
                else:
                    missing = self.area.uncharted_along(sea.xy, sea.direct_lines())
                if sea.is_directed and len(work_legs):
                    missing = np.r_[missing, self._lay_work(found, work_legs, lengths_m)]
                if not len(missing):
                    return found, lengths_m
            self.widen(missing)

    def _lay_work(self, found: Round, legs: Ints, lengths_m: Floats) -> Ints:
        """Put the legs' lengths in the table. Gives the uncharted tiles that they come near."""
        sea = found.without_lanes
        xy = [np.empty((0, 2, 2))]
        for a, b in legs.tolist():
            if way := sea.route(a, b):
                lengths_m[a, b] = lengths_m[b, a] = way.length_m
                xy.append(np.stack([way.xy[:-1], way.xy[1:]], axis=1))
        ends = np.vstack(xy).reshape(-1, 2)
        return self.area.uncharted_along(ends, np.arange(len(ends)).reshape(-1, 2))

    def widen(self, missing: Ints) -> None:
        """Chart these tiles, and each time more of those round them."""
        self._margin_m = min(max(2 * self._margin_m, FIRST_MARGIN_M), WIDEST_MARGIN_M)
        self.area.widen(tiles.tiles_around(tiles.centres(missing), self._margin_m))

    def build(self) -> Round:
        chart, plane = self.area.chart, self.area.plane
        with progress.stage("Building the graph"):
            water = self.area.water(with_inland=self.is_large or self._margin_m > 0)
            xy = plane.project(self._lonlat)
            self.fairways = self._fairways.laid_on(water)
            bodies = find_water_bodies(xy, self.fairways, water, self.area, self.obstacle_distance)
            candidates = choose_candidates(bodies, self._lonlat, self._is_start, plane, chart)
            narrows = self._narrows.lines(water)
            lines = inshore_lines(water, narrows, self.fairways, bodies, candidates, chart)
            sea = build_sea_graph(water, candidates, lines, LaidSchemes.on(water, chart.traffic))
            return Round(candidates, sea, water, lines)


def _far_flung(xy: Floats) -> list[int]:
    """Some points, each the farthest from those before it."""
    chosen, gap = [0], np.full(len(xy), np.inf)
    while len(chosen) < PROBE_COUNT:
        gap = np.minimum(gap, np.linalg.norm(xy - xy[chosen[-1]], axis=1))
        chosen.append(int(np.argmax(gap)))
    return chosen


class WayRound(NamedTuple):
    """How far it would be without a narrows."""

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
