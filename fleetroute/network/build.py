"""The network of a job: sea distances between all its positions, and the legs behind them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from fleetroute.chart.chart import Chart
from fleetroute.chart.plane import Plane
from fleetroute.chart.sources.fairways import Fairway
from fleetroute.common import progress
from fleetroute.common.arrays import Flags, Floats, Ints
from fleetroute.common.compiled import in_threads
from fleetroute.common.geodesy import METRES_PER_NM, distance_m
from fleetroute.errors import NoAnswerError
from fleetroute.network.charting import Charting, Round, WayRound, find_ways_round
from fleetroute.network.graph import AllWays, Way, all_ways
from fleetroute.network.legs import Leg, draw_legs, measure_approaches
from fleetroute.water.centre import RADIUS, find_centre, typing_hint
from fleetroute.water.connectivity import ON_FAIRWAY
from fleetroute.water.snap import SnappedPosition, unusable_position

Pair = tuple[int, int]


@dataclass(frozen=True)
class Network:
    """`distance_nm` is [from, to], with `inf` where there is no way by sea.

    It is symmetric unless there are traffic lanes.
    """

    snapped: tuple[SnappedPosition, ...]
    distance_nm: Floats
    charting: Charting
    _round: Round
    _index: Ints  # of each position among the positions of `_round`
    _work_legs: frozenset[Pair]  # each from its lower position

    @property
    def distance_m(self) -> Floats:
        return self.distance_nm * METRES_PER_NM

    @property
    def plane(self) -> Plane:
        return self.charting.area.plane

    def all_ways(self) -> AllWays:
        return all_ways(self._round.sea, self._index.clip(0))

    @property
    def has_lanes(self) -> bool:
        return self._round.sea.is_directed

    def length_without_lanes_m(self, pair: Pair) -> float:
        """It may be too short, since no more is charted for it."""
        way = self._round.without_lanes.route(*self._index[list(pair)])
        return way.length_m if way else np.inf

    def _traced_as(self, pair: Pair) -> Pair:
        """From the lower position where that serves, as the distances are, in case ways tie."""
        upward = min(pair), max(pair)
        return pair if self.has_lanes and upward not in self._work_legs else upward

    def _way(self, pair: Pair) -> Way | None:
        is_work = pair in self._work_legs
        sea = self._round.without_lanes if is_work else self._round.sea
        return sea.route(*self._index[list(pair)])

    def legs(self, pairs: list[Pair]) -> list[Leg]:
        """The leg between each pair of positions."""
        if not all(np.isfinite(self.distance_nm[pair]) for pair in pairs):
            raise NoAnswerError("A leg was asked for where there is no way by sea.")
        wanted = sorted({self._traced_as(pair) for pair in pairs if self.distance_nm[pair] > 0})
        ways = in_threads(self._way, wanted, "Tracing the routes")
        area, obstacle_distance = self.charting.area, self.charting.obstacle_distance
        lonlat = np.array([(position.lon, position.lat) for position in self.snapped])
        found = [(way, lonlat[list(pair)]) for way, pair in zip(ways, wanted, strict=True) if way]
        with progress.stage("Drawing the routes"):
            legs = draw_legs(found, area.plane, area.chart, obstacle_distance)
        drawn = dict(zip(wanted, legs, strict=True))

        def leg(a: int, b: int) -> Leg:
            if self.distance_nm[a, b] > 0:
                return drawn[a, b] if (a, b) in drawn else drawn[b, a].reversed()
            ends = lonlat[[a, b]]
            if name := self.snapped[a].fairway:
                return Leg(ends, 0.0, fairways=(Fairway(name, ends),))
            approaches = measure_approaches(ends, area.chart.clearance_m, obstacle_distance)
            return Leg(ends, 0.0, approaches)

        return [leg(a, b) for a, b in pairs]

    def ways_round(self, closings: list[tuple[Pair, Floats]]) -> list[WayRound]:
        """For each pair of positions, the way between them if the narrows on a line were closed."""
        wanted = [(self._index[[*self._traced_as(pair)]].tolist(), line) for pair, line in closings]
        return find_ways_round(self.charting, self._round.sea, wanted)


def build_network(
    chart: Chart, lonlat: Floats, *, is_start: Flags, work_legs: Iterable[Pair] = ()
) -> Network:
    """Snap every position to water, and find the sea distances between them.

    `work_legs` join the points of lines, which are sailed as they are given, whatever the lanes.
    """
    centre, within = find_centre(lonlat, is_start)
    charting = Charting(chart, Plane(*centre), lonlat[within], is_start[within])
    index = np.cumsum(within) - 1
    work = frozenset((min(leg), max(leg)) for leg in work_legs if within[list(leg)].all())
    settled, lengths_m = charting.settle(index[np.array(sorted(work), dtype=int)])

    found = [settled.candidates[index[i]] if within[i] else None for i in range(len(lonlat))]
    usable = lonlat[[candidate is not None for candidate in found]]
    snapped = []
    for given, candidate, is_within in zip(lonlat, found, within, strict=True):
        if candidate:
            lon, lat = charting.area.plane.unproject(candidate.xy) if candidate.moved_m else given
            fairway = ""
            if candidate.patch == ON_FAIRWAY:
                fairway = chart.fairways[charting.fairways.number_at(candidate.xy)].name
            snapped.append(SnappedPosition(float(lon), float(lat), candidate.moved_m, fairway))
            continue
        if is_within:
            position = unusable_position(given, chart, charting.obstacle_distance)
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
    np.fill_diagonal(lengths_m, 0.0)
    if not settled.sea.is_directed:
        for row in range(len(lengths_m)):
            lengths_m[row + 1 :, row] = lengths_m[row, row + 1 :]
    lengths_m /= METRES_PER_NM  # in place, since it may be most of the memory in use
    return Network(tuple(snapped), lengths_m, charting, settled, index, work)
