"""The chart of a job: its layers of obstacles and its clearance."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from fleetroute.arrays import Flags, Geometries, Ints
from fleetroute.chart import tiles, world
from fleetroute.chart.cache import Cache
from fleetroute.chart.growth import LEAST_CLEARANCE_M, MOST_GROWTH, grow
from fleetroute.chart.layer import Kind, Layer, ShapeLayer
from fleetroute.chart.shape_files import read_shapes
from fleetroute.chart.shapes import clipped, joined, pack, polygons_in, unpack
from fleetroute.compiled import in_threads
from fleetroute.config import ChartSettings
from fleetroute.geodesy import METRES_PER_DEGREE

ROCK_RADIUS_DEG = 20.0 / METRES_PER_DEGREE  # how large a rock given as a point or line is drawn


@dataclass
class Chart:
    """What a vessel must keep clear of, and by how much."""

    layers: tuple[Layer, ...]
    clearance_m: float
    max_snap_m: float
    credit: str = ""
    warnings: tuple[str, ...] = ()
    cache: Cache = field(default_factory=Cache, repr=False)

    @property
    def kept_m(self) -> float:
        """The clearance that open water really keeps, which is never quite nothing."""
        return max(self.clearance_m, LEAST_CLEARANCE_M)

    @property
    def reach_m(self) -> float:
        """How far the grown land can reach from an obstacle."""
        return MOST_GROWTH * self.kept_m

    @cached_property
    def occupied(self) -> Flags:
        """For each tile, whether any layer may have something in it."""
        occupied = np.zeros(tiles.TILE_COUNT, dtype=bool)
        for layer in self.layers:
            occupied |= layer.occupied
        return occupied

    def layers_of(self, *kinds: Kind) -> tuple[Layer, ...]:
        return tuple(layer for layer in self.layers if layer.kind in kinds)

    def grown_tiles(self, numbers: Ints) -> list[Geometries]:
        """The obstacles of these tiles grown by the clearance, each in its tile's plane."""
        grown = in_threads(self._grown_tile, numbers.tolist(), "Preparing the chart")
        self.cache.trim()
        return grown

    def land_within(
        self, west: float, south: float, east: float, north: float, *, kind: Kind = Kind.LAND
    ) -> Geometries:
        """Polygons to draw, cut at whole degrees. Longitudes follow the box past ±180."""
        found = []
        numbers = tiles.tiles_near(np.array([west, south, east, north]), 0.0)[1]
        for tile in numbers[self.occupied[numbers]].tolist():
            pieces = joined([layer.pieces(tile) for layer in self.layers_of(kind)])
            thin = shapely.get_dimensions(pieces) < 2
            pieces[thin] = shapely.buffer(pieces[thin], ROCK_RADIUS_DEG, quad_segs=2)
            shift = 360.0 * np.ceil((west - 1 - tiles.south_west(tile)[0] + 1e-9) / 360.0)
            if shift:
                pieces = shapely.transform(pieces, lambda xy, by=shift: np.add(xy, (by, 0.0)))
            found.append(clipped(pieces, (west, south, east, north)))
        return polygons_in(joined(found))

    def _grown_tile(self, tile: int) -> Geometries:
        layers = [layer for layer in self.layers if layer.occupied[tile]]
        key = b" ".join([f"{tile} {self.kept_m}".encode(), *(x.fingerprint(tile) for x in layers)])
        if (stored := self.cache.read_tile(key)) is not None:
            return unpack(stored)
        pieces = joined([layer.pieces(tile) for layer in layers])
        grown = grow(tiles.plane_of(tile).project_shapes(pieces), self.kept_m)
        self.cache.write_tile(key, pack(grown))
        return grown


def open_chart(settings: ChartSettings) -> Chart:
    """Open the sources that the settings name. Their tiles are read when a job needs them."""
    cache = Cache()
    layers: list[Layer] = []
    credit, warnings = "", []
    if settings.land in ("osm", "gshhg"):
        coastline = world.OSM if settings.land == "osm" else world.GSHHG
        if coastline is world.OSM and not world.osm_is_installed():
            coastline = world.GSHHG
            warnings.append(
                "The OSM coastline (roaring-landmask) is not installed, so GSHHG is used. "
                "It is coarser and misses small skerries."
            )
        layers, credit = [world.WorldLayer(coastline, cache)], coastline.credit
    elif not isinstance(settings.land, str):
        shapes, warnings = read_shapes(settings.land)
        layers, credit = [ShapeLayer(settings.land.name, Kind.LAND, shapes)], settings.land.name
    return Chart(
        tuple(layers), settings.clearance_m, settings.max_snap_m, credit, tuple(warnings), cache
    )
