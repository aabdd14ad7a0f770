"""Where inshore water meets the rest of the graph, and the roadmap of a patch up to there.

An *outlet* is a node in open water or on a narrows. A *sea* is a set of basins that narrows join.
"""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import shapely

from fleetroute.chart.geometry import edges_of, joined
from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.topology import components
from fleetroute.network.inshore.lines import Lines
from fleetroute.network.inshore.prices import Margins
from fleetroute.network.inshore.roadmap import build_roadmap
from fleetroute.network.inshore.shore import index_shore
from fleetroute.network.inshore.smoothing import eased
from fleetroute.water.inshore import InshorePatch
from fleetroute.water.open_water import NO_BASIN, OpenWater

NO_SEA = -1
UNKNOWN_BEYOND_M = 5.0  # a patch's obstacles are known a little farther out than its channels


class Seas:
    """The seas of the charted water, with their narrows."""

    def __init__(self, water: OpenWater, narrows: Lines) -> None:
        self.water = water
        self.narrows = narrows
        basin, count = water.basin_at(narrows.xy), len(water.basins)
        gates = np.flatnonzero(basin != NO_BASIN)
        edges = np.vstack([count + narrows.edges, np.column_stack([count + gates, basin[gates]])])
        sea = components(count + len(narrows.xy), edges)
        self.of_basin = np.append(sea[:count], NO_SEA)  # NO_BASIN is the last index
        self.of_narrows = np.where(sea[count:] < count, sea[count:], NO_SEA)
        self.area = np.bincount(sea[:count], water.basin_areas, minlength=count)
        self.narrows_index = shapely.STRtree(shapely.points(narrows.xy))


class PatchWays:
    """The roadmap of some channels of a patch, with positions and outlets on it."""

    def __init__(
        self, patch: InshorePatch, channels: Ints, positions: Floats, seas: Seas, margins: Margins
    ) -> None:
        """`positions` are in the job's plane."""
        self._patch, self._plane = patch, seas.water.plane
        known = shapely.get_exterior_ring(
            patch.outline.buffer(UNKNOWN_BEYOND_M, join_style="mitre")
        )
        self.shore = index_shore(joined([patch.obstacles, np.array([known])]), margins)

        near = seas.narrows_index.query(self._plane.adopt_shapes(patch.outline, patch.plane))
        near = np.sort(near[seas.of_narrows[near] != NO_SEA])
        narrows = near[self._within(channels, self._local(seas.narrows.xy[near]))]
        given = np.vstack([positions, seas.narrows.xy[narrows]])
        feet = self._feet_on_rim(self._local(positions))
        points = np.vstack([self._local(given), feet[self._within(channels, feet)]])
        self.roadmap = roadmap = build_roadmap(patch.channels[channels], points, self.shore)
        self.positions, on_narrows, self.feet = np.split(
            roadmap.node_of_point, [len(positions), len(given)]
        )

        # Lines meet where their ends are exactly equal, so what was given is kept as given.
        self._job_xy = self._plane.adopt(roadmap.xy, patch.plane)
        self._job_xy[roadmap.node_of_point[: len(given)][::-1]] = given[::-1]
        self.sea = np.full(len(roadmap.xy), NO_SEA)
        """For each node that is an outlet, its sea."""
        rim = np.r_[roadmap.rim, self.feet]
        self.sea[rim] = seas.of_basin[seas.water.basin_at(self._job_xy[rim])]
        self.sea[on_narrows] = seas.of_narrows[narrows]
        self.sea[self.positions] = NO_SEA

        own = seas.narrows.edges[np.isin(seas.narrows.edges, narrows).all(axis=1)]
        self.narrows_edges = on_narrows[np.searchsorted(narrows, own)]

    @cached_property
    def outlets(self) -> Ints:
        return np.flatnonzero(self.sea != NO_SEA)

    def lines(self, paths: Iterable[list[int]], kind: int) -> Lines:
        """Paths of nodes, eased and priced, in the job's plane."""
        paths = [path for path in paths if len(path) > 1]
        drawn = [eased(self.roadmap.xy[path], self.shore) for path in paths]
        lines = Lines.of_paths(drawn, self.shore, kind)
        xy = self._plane.adopt(lines.xy, self._patch.plane)
        xy[lines.is_shared] = self._job_xy[[path[end] for path in paths for end in (0, -1)]]
        return lines._replace(xy=xy)

    def _local(self, xy: Floats) -> Floats:
        return self._patch.plane.adopt(xy, self._plane)

    def _within(self, channels: Ints, xy: Floats) -> Ints:
        index = shapely.STRtree(shapely.points(xy))
        return np.unique(index.query(self._patch.channels[channels], "contains_properly")[1])

    def _feet_on_rim(self, xy: Floats) -> Floats:
        """The nearest open water to each point."""
        if not len(rim := edges_of(self._patch.rim)):
            return np.empty((0, 2))
        points = shapely.points(xy)
        ways = shapely.shortest_line(rim[shapely.STRtree(rim).nearest(points)], points)
        return shapely.get_coordinates(ways)[::2]
