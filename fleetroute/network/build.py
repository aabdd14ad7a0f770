"""The network of a job: sea distances between all its positions, and the legs behind them."""

from dataclasses import dataclass, replace

import numpy as np

from fleetroute.chart import tiles
from fleetroute.chart.chart import Chart
from fleetroute.chart.distance import ObstacleDistance
from fleetroute.chart.plane import Plane
from fleetroute.common import progress
from fleetroute.common.arrays import Flags, Floats, Ints
from fleetroute.common.compiled import in_threads
from fleetroute.common.geodesy import distance_m
from fleetroute.errors import NoAnswerError
from fleetroute.network.approaches import find_approach_graph
from fleetroute.network.graph import SeaGraph, build_sea_graph, without_penalties
from fleetroute.network.legs import Leg, draw_legs, find_approaches
from fleetroute.network.shortest_paths import distance_table
from fleetroute.water.centre import RADIUS, find_centre, typing_hint
from fleetroute.water.charted_area import ChartedArea
from fleetroute.water.connectivity import SnapCandidate, find_water_bodies
from fleetroute.water.snap import SnappedPosition, choose_candidates, unusable_position

FIRST_MARGIN_M = 10_000.0
LARGE_JOB_MARGIN_M = 50_000.0  # a second round would cost such a job more than spare tiles do
WIDEST_MARGIN_M = 160_000.0
PROBE_COUNT = 24


@dataclass(frozen=True)
class Network:
    """`distance_m` is symmetric, with `inf` where there is no way by sea."""

    snapped: tuple[SnappedPosition, ...]
    distance_m: Floats
    obstacle_distance: ObstacleDistance
    _charted: ChartedArea
    _sea: SeaGraph
    _index: Ints  # of each position among the positions of `_sea`

    def legs(self, pairs: list[tuple[int, int]]) -> list[Leg]:
        """The leg between each pair of positions."""
        if not all(np.isfinite(self.distance_m[pair]) for pair in pairs):
            raise NoAnswerError("A leg was asked for where there is no way by sea.")
        # Always from the lower index, as the distances are, so that both agree when ways tie.
        wanted = sorted({(min(pair), max(pair)) for pair in pairs if self.distance_m[pair] > 0})
        ways = in_threads(
            lambda pair: self._sea.route(*self._index[list(pair)]), wanted, "Tracing the routes"
        )
        with progress.stage("Drawing the routes"):
            legs = draw_legs(ways, self._charted.plane, self._charted.chart, self.obstacle_distance)
        drawn = dict(zip(wanted, legs, strict=True))

        def leg(a: int, b: int) -> Leg:
            ends = np.array([[self.snapped[i].lon, self.snapped[i].lat] for i in (a, b)])
            if self.distance_m[a, b] == 0:
                return Leg(
                    ends,
                    0.0,
                    find_approaches(ends, self._charted.chart.clearance_m, self.obstacle_distance),
                )
            found = drawn[a, b] if a < b else drawn[b, a].reversed()
            return replace(found, line=np.vstack([ends[0], found.line[1:-1], ends[1]]))

        return [leg(a, b) for a, b in pairs]


def build_network(chart: Chart, lonlat: Floats, *, is_start: Flags) -> Network:
    """Snap every position to water, and find the sea distances between them."""
    centre, within = find_centre(lonlat, is_start)
    charted, obstacle_distance = ChartedArea(chart, Plane(*centre)), ObstacleDistance(chart.layers)
    candidates, sea, lengths_m = _chart_until_settled(
        charted, obstacle_distance, lonlat[within], is_start[within]
    )

    index = np.cumsum(within) - 1
    found = [candidates[index[i]] if within[i] else None for i in range(len(lonlat))]
    usable = lonlat[[candidate is not None for candidate in found]]
    snapped = []
    for given, candidate, is_within in zip(lonlat, found, within, strict=True):
        if candidate:
            lon, lat = charted.plane.unproject(candidate.xy) if candidate.moved_m else given
            snapped.append(SnappedPosition(float(lon), float(lat), candidate.moved_m))
            continue
        if is_within:
            position = unusable_position(given, chart, obstacle_distance)
        else:
            away_km = distance_m(centre, given) / 1000
            problem = f"lies {away_km:,.0f} km from the job's centre, and the limit is {RADIUS}"
            position = SnappedPosition(float(given[0]), float(given[1]), problem=problem)
        if hint := typing_hint(given, usable):
            position = replace(position, problem=f"{position.problem}. {hint.removesuffix('.')}")
        snapped.append(position)

    if not within.all():
        inner_m, lengths_m = lengths_m, np.full((len(lonlat), len(lonlat)), np.inf)
        lengths_m[np.ix_(within, within)] = inner_m
    for row in range(len(lengths_m)):
        lengths_m[row, row] = 0.0
        lengths_m[row + 1 :, row] = lengths_m[row, row + 1 :]
    return Network(tuple(snapped), lengths_m, obstacle_distance, charted, sea, index)


def _chart_until_settled(
    charted: ChartedArea, obstacle_distance: ObstacleDistance, lonlat: Floats, is_start: Flags
) -> tuple[list[SnapCandidate | None], SeaGraph, Floats]:
    """Widen the charted area until every shortest route stays within it."""
    chart, xy = charted.chart, charted.plane.project(lonlat)
    is_large = len(xy) > 2 * PROBE_COUNT
    first_m = LARGE_JOB_MARGIN_M if is_large else FIRST_MARGIN_M
    charted.widen(tiles.tiles_around(lonlat, chart.max_snap_m + chart.reach_m + first_m))
    margin_m = 0.0
    while True:
        with progress.stage("Building the graph"):
            water = charted.water(with_inland=margin_m > 0)
            bodies = find_water_bodies(xy, water, chart, obstacle_distance)
            candidates = choose_candidates(bodies, lonlat, is_start, charted.plane, chart)
            sea = build_sea_graph(
                water, candidates, find_approach_graph(bodies, candidates, water, chart)
            )
        # A few far-flung positions show most of what is missing, at a fraction of the cost.
        everyone = sea.departure.tolist()
        trials = [sea.departure[_far_flung(xy)].tolist()] if is_large else []
        for sources in [*trials, everyone]:
            weights, used = distance_table(
                sea.graph, sources, sea.arrival, title="Finding shortest routes"
            )
            if len(missing := charted.uncharted_along(sea.xy, used)):
                break
        else:
            return candidates, sea, without_penalties(weights)
        margin_m = min(max(2 * margin_m, FIRST_MARGIN_M), WIDEST_MARGIN_M)
        charted.widen(tiles.tiles_around(tiles.centres(missing), margin_m))


def _far_flung(xy: Floats) -> list[int]:
    """Some points, each the farthest from those before it."""
    chosen, gap = [0], np.full(len(xy), np.inf)
    while len(chosen) < PROBE_COUNT:
        gap = np.minimum(gap, np.linalg.norm(xy - xy[chosen[-1]], axis=1))
        chosen.append(int(np.argmax(gap)))
    return chosen
