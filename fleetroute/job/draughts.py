"""The fleet in draught classes, each with a chart and a network of its own.

A class is planned on the chart of its deepest vessel, so no vessel gets less water than it needs.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise

import numpy as np

from fleetroute.chart import tiles
from fleetroute.chart.chart import Chart, open_chart
from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import METRES_PER_NM, distance_m
from fleetroute.limits import MAX_DRAUGHT_CLASSES, MAX_DRAUGHT_DISTANCES
from fleetroute.network.build import Network
from fleetroute.read.area import Area, Position
from fleetroute.read.area.schema import DEFAULT_DEPTH_M

SAME_LINE_M = 1.0
NEAR_ENOUGH_M = 200.0  # to a site or a port, to count as being there

Depth = float | None  # None: the job does not say
Depths = tuple[Depth, ...]  # rising


@dataclass(frozen=True, eq=False)
class DraughtClass:
    """Vessels that sail the same water."""

    vessels: tuple[int, ...]
    chart: Chart
    network: Network
    distance_nm: Floats  # the network's, with no way to or from what is barred
    rounded_up: tuple[int, ...] = ()  # those of its vessels that could use more water than this
    barred: frozenset[int] = field(default_factory=frozenset)  # nodes


def depths_needed(area: Area) -> list[Depth]:
    """By vessel. A draught counts for nothing on a chart that knows no depth."""
    knows_depth = area.chart.depth or area.chart.seamarks
    return [area.depth_needed_m(vessel) if knows_depth else None for vessel in area.vessels]


def rising(depths: Iterable[Depth]) -> Depths:
    return tuple(
        sorted(set(depths), key=lambda m: (DEFAULT_DEPTH_M if m is None else m, m is None))
    )


def draught_classes(
    area: Area, lonlat: Floats, network_of: Callable[[Chart, Sequence[int]], Network]
) -> list[DraughtClass]:
    """The shallowest first. `network_of` takes a chart, and the vessels that sail on it."""
    needed = depths_needed(area)
    depths = rising(needed)
    chart_at = cache(open_chart(area.chart.model_copy(update={"min_depth_m": depths[-1]})).at_depth)
    most = int(np.clip(MAX_DRAUGHT_DISTANCES // len(lonlat) ** 2, 1, MAX_DRAUGHT_CLASSES))
    used = set(tiles.tiles_around(lonlat, 0.0).tolist())

    def is_same(one: Depth, other: Depth) -> bool:
        if one == other or one is None or other is None:
            return one == other
        return all(chart_at(one).digest(tile) == chart_at(other).digest(tile) for tile in used)

    def vessels_of(group: Depths) -> tuple[int, ...]:
        return tuple(vessel for vessel, depth in enumerate(needed) if depth in group)

    # Which tiles count shows only once the ways are found, and may part depths that seemed alike.
    networks: dict[Depths, Network] = {}
    while (groups := _at_most(_alike(depths, is_same), most)) != list(networks):
        networks = {
            group: networks.get(group) or network_of(chart_at(group[-1]), vessels_of(group))
            for group in groups
        }
        used.update(*(chart_at(group[-1]).digests for group in groups))
    return [
        DraughtClass(
            vessels_of(group),
            chart_at(group[-1]),
            network,
            network.distance_nm,
            vessels_of(tuple(depth for depth in group if not is_same(depth, group[-1]))),
        )
        for group, network in networks.items()
    ]


def _alike(depths: Depths, is_same: Callable[[Depth, Depth], bool]) -> list[Depths]:
    parts = [row for row in range(1, len(depths)) if not is_same(depths[row - 1], depths[row])]
    return [depths[first:last] for first, last in pairwise([0, *parts, len(depths)])]


def _at_most(groups: list[Depths], most: int) -> list[Depths]:
    """Join the neighbours that cost a vessel least water.

    One with no depth joins none: it keeps off more rocks than most, but fewer wrecks than some.
    """
    while len(groups) > most:
        rises = [
            (deepest / (least + 1), row)
            for row, (shallower, deeper) in enumerate(pairwise(groups))
            if (least := shallower[0]) is not None and (deepest := deeper[-1]) is not None
        ]
        if not rises:
            break
        row = min(rises)[1]
        groups[row : row + 2] = [groups[row] + groups[row + 1]]
    return groups


def home_ports(area: Area, vessels: Sequence[int]) -> list[int]:
    """Those at which any of the vessels starts or ends. It uses them as it does its start."""
    fleet = [area.vessels[vessel] for vessel in vessels]
    homes = {home for vessel in fleet for home in (vessel.start, vessel.end_position)}
    return [row for row, port in enumerate(area.ports) if Position(port.lat, port.lon) in homes]


def with_bars(
    own: DraughtClass, shallowest: Network, places: Mapping[int, Sequence[int]]
) -> DraughtClass:
    """Bar the sites and ports that the class cannot serve as the shallowest does.

    `places` has the points of each, by node.
    """
    barred = [
        node for node, points in places.items() if _falls_short(own.network, shallowest, points)
    ]
    if not barred:
        return own
    distance_nm = own.distance_nm.copy()
    distance_nm[barred] = distance_nm[:, barred] = np.inf
    distance_nm[barred, barred] = 0.0
    return replace(own, distance_nm=distance_nm, barred=frozenset(barred))


def _falls_short(own: Network, shallowest: Network, points: Sequence[int]) -> bool:
    pairs = [(own.snapped[point], shallowest.snapped[point]) for point in points]
    if any(theirs.problem for _, theirs in pairs):
        return False
    if any(ours.problem for ours, _ in pairs):
        return True
    if not points[1:]:
        # Where no vessel gets near, as on a coarse grid, each goes as near as it can.
        ((ours, theirs),) = pairs
        return theirs.moved_m <= NEAR_ENOUGH_M < ours.moved_m - theirs.moved_m
    lonlat = np.array([[(each.lon, each.lat) for each in pair] for pair in pairs])
    ours_m, theirs_m = (
        METRES_PER_NM * sum(float(network.distance_nm[leg]) for leg in pairwise(points))
        for network in (own, shallowest)
    )
    return max(abs(ours_m - theirs_m), distance_m(lonlat[:, 0], lonlat[:, 1]).max()) > SAME_LINE_M
