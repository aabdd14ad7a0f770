"""The network of a job: sea distances between all its positions, and the legs behind them."""

from dataclasses import dataclass, replace

import numpy as np

from fleetroute import progress
from fleetroute.arrays import Flags, Floats, Ints
from fleetroute.chart import tiles
from fleetroute.chart.bodies import Mooring, find_bodies
from fleetroute.chart.frame import Frame
from fleetroute.chart.gauge import Gauge
from fleetroute.chart.layers import Chart
from fleetroute.chart.plane import Plane
from fleetroute.compiled import in_threads
from fleetroute.errors import NoAnswerError
from fleetroute.geodesy import distance_m
from fleetroute.network.berths import Berth, choose_moorings, why_stranded
from fleetroute.network.extent import RADIUS, find_centre, typing_hint
from fleetroute.network.legs import Leg, draw_legs, find_approaches
from fleetroute.network.links import find_links
from fleetroute.network.routes import survey
from fleetroute.network.sea_graph import SeaGraph, build_sea_graph, without_tolls

FIRST_MARGIN_M = 10_000.0
LARGE_JOB_MARGIN_M = 50_000.0  # a second round would cost such a job more than spare tiles do
WIDEST_MARGIN_M = 160_000.0
PROBE_COUNT = 24


@dataclass(frozen=True)
class Network:
    """`distance_m` is symmetric, with `inf` where there is no way by sea."""

    berths: tuple[Berth, ...]
    distance_m: Floats
    gauge: Gauge
    _frame: Frame
    _sea: SeaGraph
    _index: Ints  # of each berth among the positions of `_sea`

    def legs(self, pairs: list[tuple[int, int]]) -> list[Leg]:
        """The leg between each pair of berths."""
        if not all(np.isfinite(self.distance_m[pair]) for pair in pairs):
            raise NoAnswerError("A leg was asked for where there is no way by sea.")
        # Always from the lower index, as the distances are, so that both agree when ways tie.
        wanted = sorted({(min(pair), max(pair)) for pair in pairs if self.distance_m[pair] > 0})
        ways = in_threads(
            lambda pair: self._sea.route(*self._index[list(pair)]), wanted, "Tracing the routes"
        )
        with progress.stage("Drawing the routes"):
            legs = draw_legs(ways, self._frame.plane, self._frame.chart, self.gauge)
        drawn = dict(zip(wanted, legs, strict=True))

        def leg(a: int, b: int) -> Leg:
            ends = np.array([[self.berths[i].lon, self.berths[i].lat] for i in (a, b)])
            if self.distance_m[a, b] == 0:
                return Leg(
                    ends, 0.0, find_approaches(ends, self._frame.chart.clearance_m, self.gauge)
                )
            found = drawn[a, b] if a < b else drawn[b, a].reversed()
            return replace(found, line=np.vstack([ends[0], found.line[1:-1], ends[1]]))

        return [leg(a, b) for a, b in pairs]


def build_network(chart: Chart, lonlat: Floats, *, is_start: Flags) -> Network:
    """Find every position's berth and the sea distances between them."""
    centre, within = find_centre(lonlat, is_start)
    frame, gauge = Frame(chart, Plane(*centre)), Gauge(chart.layers)
    moorings, sea, lengths_m = _chart_until_settled(frame, gauge, lonlat[within], is_start[within])

    index = np.cumsum(within) - 1
    found = [moorings[index[i]] if within[i] else None for i in range(len(lonlat))]
    usable = lonlat[[mooring is not None for mooring in found]]
    berths = []
    for given, mooring, is_within in zip(lonlat, found, within, strict=True):
        if mooring:
            lon, lat = frame.plane.unproject(mooring.xy) if mooring.moved_m else given
            berths.append(Berth(float(lon), float(lat), mooring.moved_m))
            continue
        if is_within:
            problem = why_stranded(given, chart, gauge)
        else:
            away_km = distance_m(centre, given) / 1000
            problem = f"lies {away_km:,.0f} km from the job's centre, and the limit is {RADIUS}"
        if hint := typing_hint(given, usable):
            problem += f". {hint.removesuffix('.')}"
        berths.append(Berth(float(given[0]), float(given[1]), problem=problem))

    if not within.all():
        inner_m, lengths_m = lengths_m, np.full((len(lonlat), len(lonlat)), np.inf)
        lengths_m[np.ix_(within, within)] = inner_m
    for row in range(len(lengths_m)):
        lengths_m[row, row] = 0.0
        lengths_m[row + 1 :, row] = lengths_m[row, row + 1 :]
    return Network(tuple(berths), lengths_m, gauge, frame, sea, index)


def _chart_until_settled(
    frame: Frame, gauge: Gauge, lonlat: Floats, is_start: Flags
) -> tuple[list[Mooring | None], SeaGraph, Floats]:
    """Widen the frame until every shortest route stays within it."""
    chart, xy = frame.chart, frame.plane.project(lonlat)
    is_large = len(xy) > 2 * PROBE_COUNT
    first_m = LARGE_JOB_MARGIN_M if is_large else FIRST_MARGIN_M
    frame.widen(tiles.tiles_around(lonlat, chart.max_snap_m + chart.reach_m + first_m))
    margin_m = 0.0
    while True:
        with progress.stage("Building the graph"):
            water = frame.water(with_inland=margin_m > 0)
            bodies = find_bodies(xy, water, chart, gauge)
            moorings = choose_moorings(bodies, lonlat, is_start, frame.plane, chart)
            sea = build_sea_graph(water, moorings, find_links(bodies, moorings, water, chart))
        # A few far-flung positions show most of what is missing, at a fraction of the cost.
        everyone = sea.departure.tolist()
        trials = [sea.departure[_far_flung(xy)].tolist()] if is_large else []
        for sources in [*trials, everyone]:
            weights, used = survey(sea.graph, sources, sea.arrival, title="Finding shortest routes")
            if len(missing := frame.uncharted_along(sea.xy, used)):
                break
        else:
            return moorings, sea, without_tolls(weights)
        margin_m = min(max(2 * margin_m, FIRST_MARGIN_M), WIDEST_MARGIN_M)
        frame.widen(tiles.tiles_around(tiles.centres(missing), margin_m))


def _far_flung(xy: Floats) -> list[int]:
    """Some points, each the farthest from those before it."""
    chosen, gap = [0], np.full(len(xy), np.inf)
    while len(chosen) < PROBE_COUNT:
        gap = np.minimum(gap, np.linalg.norm(xy - xy[chosen[-1]], axis=1))
        chosen.append(int(np.argmax(gap)))
    return chosen
