"""The chart of a job: its layers of obstacles and its clearance."""

import hashlib
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import shapely

from fleetroute.chart import tiles
from fleetroute.chart.buffer import LEAST_CLEARANCE_M, MOST_GROWTH, grow
from fleetroute.chart.cache import Cache
from fleetroute.chart.coverage import Source, blind_spot_warnings
from fleetroute.chart.geometry import clipped, joined, pack, polygons_in, unpack
from fleetroute.chart.sources import coastline
from fleetroute.chart.sources.closed_areas import open_closures
from fleetroute.chart.sources.enc.mosaic import ChartedLayer, open_enc
from fleetroute.chart.sources.enc.schemes import laid_over
from fleetroute.chart.sources.enc.updates import is_enc
from fleetroute.chart.sources.fairways import Fairway, open_fairways
from fleetroute.chart.sources.layer import Kind, Layer, ShapeLayer
from fleetroute.chart.sources.seamarks.layers import Seamarks, mapped_fairways
from fleetroute.chart.sources.seamarks.reduce import read_seamarks
from fleetroute.chart.sources.vector_file import read_shapes
from fleetroute.chart.traffic.parts import Parts
from fleetroute.chart.traffic.traffic import Traffic
from fleetroute.common.arrays import Flags, Floats, Geometries, Ints
from fleetroute.common.compiled import in_threads
from fleetroute.common.geodesy import METRES_PER_DEGREE
from fleetroute.errors import InputError
from fleetroute.read.area import ChartSettings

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
    sources: tuple[Source, ...] = field(default=(), repr=False)  # those that the user gave
    min_clearance_m: float = math.inf  # in a narrows; from `clearance_m` up, none is a short cut
    fairways: tuple[Fairway, ...] = field(default=(), repr=False)
    seamarks: Seamarks = field(default_factory=Seamarks, repr=False)
    traffic: Traffic = field(default_factory=Traffic, repr=False)
    depth_m: float | None = None  # with less, water is a shallow and a wreck is a danger
    digests: dict[int, bytes] = field(default_factory=dict, init=False, repr=False)  # of used tiles
    # A plan's chart is that of its deepest vessel. These are for the vessels that need less.
    shallower: dict[str, "Chart"] = field(default_factory=dict, init=False, repr=False)

    @property
    def kept_m(self) -> float:
        """The clearance that open water really keeps, which is never quite nothing."""
        return max(self.clearance_m, LEAST_CLEARANCE_M)

    @property
    def least_m(self) -> float:
        """The clearance that a narrows really keeps."""
        return min(max(self.min_clearance_m, LEAST_CLEARANCE_M), self.kept_m)

    @property
    def reach_m(self) -> float:
        """How far the grown land can reach from an obstacle."""
        return MOST_GROWTH * self.kept_m

    @cached_property
    def occupied(self) -> Flags:
        """For each tile, whether any layer or scheme may have something in it."""
        occupied = self.traffic.occupied.copy()
        for layer in self.layers:
            occupied |= layer.occupied
        return occupied

    def at_depth(self, depth_m: float | None) -> "Chart":
        """The chart of a vessel that needs another depth. No file is opened again."""
        if depth_m == self.depth_m:
            return self
        seamarks = Seamarks(self.seamarks.files, depth_m)
        layers = tuple(
            seamarks.dangers if layer is self.seamarks.dangers else layer.at_depth(depth_m)
            for layer in self.layers
        )
        return replace(self, layers=layers, seamarks=seamarks, depth_m=depth_m)

    def by_draught(self, vessels: Iterable[str]) -> list[tuple["Chart", list[int]]]:
        """Each chart that the named vessels sail on, with their places among the names."""
        found: dict[float | None, tuple[Chart, list[int]]] = {}
        for place, name in enumerate(vessels):
            chart = self.shallower.get(name, self)
            found.setdefault(chart.depth_m, (chart, []))[1].append(place)
        return list(found.values())

    def layers_of(self, *kinds: Kind) -> tuple[Layer, ...]:
        return tuple(layer for layer in self.layers if layer.kind in kinds)

    def unchecked_warnings(
        self, lines: Sequence[Floats], *, positions: Floats | None = None
    ) -> list[str]:
        """For each source, how many miles of the lines it lacks, and whether it is far from all."""
        positions = np.empty((0, 2)) if positions is None else positions
        return blind_spot_warnings(self.sources, lines, positions)

    def grown_tiles(self, numbers: Ints) -> list[Geometries]:
        """The obstacles of these tiles grown by the clearance, each in its tile's plane."""
        grown = in_threads(self.grown_tile, numbers.tolist(), "Preparing the chart")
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

    def pieces(self, tile: int) -> Geometries:
        """All the obstacles in a tile, in degrees."""
        return joined([layer.pieces(tile) for layer in self.layers if layer.occupied[tile]])

    def digest(self, tile: int) -> bytes:
        """Changes whenever the tile's obstacles do."""
        if tile not in self.digests:
            prints = (layer.fingerprint(tile) for layer in self.layers if layer.occupied[tile])
            self.digests[tile] = hashlib.sha256(b" ".join([b"%d" % tile, *prints])).digest()
        return self.digests[tile]

    def grown_tile(self, tile: int) -> Geometries:
        key = f"grown {self.kept_m} ".encode() + self.digest(tile)
        if (stored := self.cache.read_tile(key)) is not None:
            return unpack(stored)
        grown = grow(tiles.plane_of(tile).project_shapes(self.pieces(tile)), self.kept_m)
        self.cache.write_tile(key, pack(grown))
        return grown


def open_chart(settings: ChartSettings) -> Chart:
    """Open the sources that the settings name. Their tiles are read when a job needs them."""
    cache = Cache()
    layers: list[Layer] = []
    sources, warnings = [], []
    if settings.land in ("osm", "gshhg"):
        source = coastline.OSM if settings.land == "osm" else coastline.GSHHG
        if source is coastline.OSM and not coastline.osm_is_installed():
            source = coastline.GSHHG
            warnings.append(
                "The OSM coastline (roaring-landmask) is not installed, so GSHHG is used. "
                "It is coarser and misses small skerries."
            )
        layers.append(coastline.WorldLayer(source, cache))
    for path, as_land, min_depth_m in _files(settings):
        opened, own_warnings = _open_file(path, as_land, min_depth_m, settings.depth_positive)
        layers += opened
        sources.append(Source.of_layers(path.name, opened))
        warnings += own_warnings
    seamark_files = [read_seamarks(path, cache) for path in settings.seamarks]
    seamarks = Seamarks(seamark_files, settings.min_depth_m)
    layers += seamarks.layers
    closures, closure_sources, closure_warnings = open_closures(settings.avoid)
    fairways, fairway_sources, fairway_warnings = open_fairways(settings.fairways)
    credits = [layer.credit for layer in layers if layer.credit]
    credits += [path.name for path, _, _ in _files(settings)]
    return Chart(
        (*layers, *closures),
        settings.clearance_m,
        settings.max_snap_m,
        credit=", ".join(credits),
        warnings=(*warnings, *seamarks.warnings, *closure_warnings, *fairway_warnings),
        cache=cache,
        sources=(*sources, *seamarks.sources, *closure_sources, *fairway_sources),
        min_clearance_m=settings.narrows_clearance_m,
        fairways=(*fairways, *mapped_fairways(seamarks.marks)),
        seamarks=seamarks,
        traffic=Traffic(_scheme_parts(seamarks, layers) if settings.lanes else None),
        depth_m=settings.min_depth_m,
    )


def _scheme_parts(seamarks: Seamarks, layers: Sequence[Layer]) -> Parts:
    parts = Parts.of_marks(seamarks.marks)
    for layer in layers:
        if isinstance(layer, ChartedLayer):
            parts = laid_over(parts, layer.schemes, layer.coverage)
    return parts


def _files(settings: ChartSettings) -> Iterator[tuple[Path, bool, float | None]]:
    """Each file of land or depth, once: whether it gives the land, and the depth asked of it."""
    land, depth = settings.land, settings.depth
    is_both = isinstance(land, Path) and depth is not None and land.resolve() == depth.resolve()
    if isinstance(land, Path) and not is_both:
        yield land, True, None
    if depth is not None:
        yield depth, is_both, settings.min_depth_m


def _open_file(
    path: Path, as_land: bool, min_depth_m: float | None, positive: str | None
) -> tuple[list[Layer], list[str]]:
    if is_enc(path):
        return open_enc(path, as_land=as_land, min_depth_m=min_depth_m)
    if min_depth_m is None:
        shapes, warnings = read_shapes(path)
        return [ShapeLayer(path.name, Kind.LAND, shapes)], warnings
    if as_land:
        raise InputError(
            f"{path}: is given as both land and depth, which only an S-57 chart can be. "
            "For a depth grid, leave out `land` or set it to none."
        )
    from fleetroute.chart.sources.depth.layer import open_depth_grid

    layer, warnings = open_depth_grid(path, min_depth_m=min_depth_m, positive=positive)
    return [layer], warnings
