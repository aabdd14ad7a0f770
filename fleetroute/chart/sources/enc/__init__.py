"""Obstacles from electronic navigational charts: S-57 cells with their updates."""

from pathlib import Path
from typing import TYPE_CHECKING

from fleetroute.chart.sources.enc.updates import find_cells, is_enc

if TYPE_CHECKING:
    from fleetroute.chart.sources.layer import Layer

__all__ = ["is_enc", "open_enc"]


def open_enc(
    path: Path, *, as_land: bool, min_depth_m: float | None
) -> tuple[list["Layer"], list[str]]:
    """The layers of a cell or a folder of cells, and warnings.

    Land and prohibited areas always count; shallows do if there is a `min_depth_m`.
    `as_land` says that the chart has no other land, so a built-in coastline surrounds the cells.
    """
    from fleetroute.chart.sources.enc import rules
    from fleetroute.chart.sources.enc.cell import read_cell
    from fleetroute.chart.sources.enc.mosaic import Mosaic
    from fleetroute.chart.sources.enc.outside import land_around
    from fleetroute.chart.sources.enc.schemes import SCHEME_CLASSES

    wanted = rules.LAND_CLASSES | (frozenset() if min_depth_m is None else rules.DEPTH_CLASSES)
    mosaic = Mosaic([read_cell(files, wanted | SCHEME_CLASSES) for files in find_cells(path)])
    layers = mosaic.layers(path.name, min_depth_m)
    if as_land:
        layers.append(land_around(mosaic.coverage))
    return layers, mosaic.warnings
