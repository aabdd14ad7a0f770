"""The narrows of the charted area, joined across the tiles in the job's plane."""

import numpy as np
import shapely

from fleetroute.chart import tiles
from fleetroute.common.arrays import Floats
from fleetroute.common.compiled import in_threads
from fleetroute.network.inshore.centre_lines import CUT_OFFSET_M, spacing_m
from fleetroute.network.inshore.lines import NARROWS, NO_LINES, Lines, merged
from fleetroute.network.inshore.prices import Margins
from fleetroute.network.inshore.tile_narrows import NarrowsFinder, TileNarrows
from fleetroute.water.charted_area import ChartedArea
from fleetroute.water.open_water import NO_BASIN, OpenWater

COMPASS = np.column_stack([np.cos(angles := np.arange(16) * np.pi / 8), np.sin(angles)])


class ChartedNarrows:
    """Keeps up with a charted area as it widens."""

    def __init__(self, charted: ChartedArea) -> None:
        self._charted = charted
        self._finder = NarrowsFinder(charted.chart)
        self._tiles: dict[int, TileNarrows] = {}

    def lines(self, water: OpenWater) -> Lines:
        chart = self._charted.chart
        margins = Margins.of(chart)
        if margins.least_m >= margins.clearance_m or not len(water.charted):
            return NO_LINES
        # A tile with no land of its own may hold a gap between its neighbours.
        bounds = shapely.bounds(tiles.boxes(water.charted))
        beside = tiles.tiles_near(bounds, chart.reach_m + CUT_OFFSET_M)[1]
        wanted = np.union1d(water.charted, beside[~chart.occupied[beside]]).tolist()
        if new := [tile for tile in wanted if tile not in self._tiles]:
            found = in_threads(self._in_plane, new, "Finding the narrows")
            self._tiles |= zip(new, found, strict=True)

        cuts = np.vstack([self._tiles[tile].cuts for tile in wanted])
        points = shapely.points(cuts)
        one, other = shapely.STRtree(points).query(points, "dwithin", spacing_m(margins) / 4)
        one, other = one[one < other], other[one < other]
        return merged(
            [
                *(self._tiles[tile].lines for tile in wanted),
                Lines.of_segments(cuts[one], cuts[other], NARROWS),
                self._into_the_unknown(np.delete(cuts, np.r_[one, other], axis=0), water),
            ]
        )

    def _in_plane(self, tile: int) -> TileNarrows:
        (lines, cuts), own = self._finder.in_tile(tile), tiles.plane_of(tile)
        xy = self._charted.plane.adopt(lines.xy, own)
        return TileNarrows(lines._replace(xy=xy), xy[lines.nodes_at(cuts)])

    def _into_the_unknown(self, cuts: Floats, water: OpenWater) -> Lines:
        """Lead each loose end into an uncharted tile, so that a route through it charts that."""
        stretch = 1 / water.plane.cosine_to(water.plane.unproject(cuts)) ** 2
        reach_m = 2 * (self._charted.chart.reach_m + CUT_OFFSET_M) * stretch
        places = cuts[:, None] + reach_m[:, None, None] * COMPASS
        will_do = self._charted.is_uncharted(places.reshape(-1, 2))
        will_do[will_do] = water.basin_at(places.reshape(-1, 2)[will_do]) != NO_BASIN
        will_do = will_do.reshape(-1, len(COMPASS))
        led = np.flatnonzero(will_do.any(axis=1))
        return Lines.of_segments(cuts[led], places[led, will_do[led].argmax(axis=1)], NARROWS)
