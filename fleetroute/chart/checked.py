"""The one line that says what routes were checked against. It claims only what the chart holds."""

import re
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from pathlib import Path

import numpy as np
import shapely

from fleetroute.chart import tiles
from fleetroute.chart.chart import Chart
from fleetroute.chart.coverage import NEAR_M
from fleetroute.chart.sources.enc.mosaic import ChartedLayer
from fleetroute.chart.sources.enc.updates import find_cells
from fleetroute.chart.sources.layer import Kind, Layer
from fleetroute.chart.sources.seamarks.marks import SeamarkFile
from fleetroute.chart.sources.seamarks.tags import DANGERS, SUBMERGED, MarkType
from fleetroute.chart.traffic.parts import Parts
from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.geodesy import unwrap
from fleetroute.read.area import ChartSettings

_ROCKS = "rocks and wrecks"
_ADD_TO_JOB = f"To add {_ROCKS}, run: fleetroute download AREA.yaml"
_ADD_TO_ROUTE = (
    f"To add {_ROCKS}, give --seamarks an OpenStreetMap extract, "
    "or the file from: fleetroute download AREA.yaml"
)
# An S-57 file begins with its day of issue, and right after that the edition of the standard.
_ISSUED = re.compile(rb"(\d{8})03\.\d")
_CELL_HEAD_BYTES = 16_384
_MOST_DEPTHS = 4  # that are named one by one


def checked_line(
    chart: Chart,
    settings: ChartSettings,
    lines: Sequence[Floats],
    *,
    is_job: bool,
    depths_m: Collection[float] = (),
) -> str:
    """As in "Checked: the coast and a depth of 5 m (gebco.nc)."

    `lines` are the tracks, or single positions. A source far from all of them checked nothing.
    `is_job` says that there is an area file to download seamarks for.
    `depths_m` are those that the vessels need, where they have draughts.
    """
    near = _tiles_near(lines)
    layers = [layer for layer in chart.layers if _reaches(layer, near, lines)]
    depth = _depth(depths_m or [m for m in [settings.min_depth_m] if m is not None])
    mapped = _mapped_dangers(chart.seamarks.files, near, f" for {depth}" if depths_m else "")
    dangers = [*mapped, *_cells(layers, settings, depth)]
    coast = ["the coast"] if chart.layers_of(Kind.LAND) else []
    closed = ["closed areas"] if any(layer.kind is Kind.CLOSURE for layer in layers) else []
    schemes = "; ".join(_scheme_sources(chart, settings, near))
    lanes = [f"traffic lanes ({schemes})"] if schemes and settings.lanes else []
    things = [*coast, *dangers, *_grids(layers, depth), *closed, *lanes]
    line = f"Checked: {_listed(things)}{' only' if things == ['the coast'] else ''}."
    if not coast:
        line += " The chart has no land."
    if schemes and not settings.lanes:
        line += " Traffic lanes were ignored (lanes: false)."
    if any(_ROCKS in each for each in dangers):
        return line
    if chart.seamarks.files:
        source = _mapped_source(chart.seamarks.files)
        return f"{line} The seamarks {source} list no rocks or wrecks near the routes."
    return f"{line} {_ADD_TO_JOB if is_job else _ADD_TO_ROUTE}" if coast else line


def _tiles_near(lines: Sequence[Floats]) -> Ints:
    boxes = [np.empty((0, 4))]
    for line in (unwrap(line) for line in lines if len(line)):
        before = np.vstack([line[:1], line[:-1]])
        boxes.append(np.hstack([np.minimum(before, line), np.maximum(before, line)]))
    # To a tenth of a degree, most legs of a track share their box.
    return np.unique(tiles.tiles_near(np.unique(np.vstack(boxes).round(1), axis=0), NEAR_M)[1])


def _reaches(layer: Layer, near: Ints, lines: Sequence[Floats]) -> bool:
    if layer.occupied[near].any():
        return True
    # Cells may cover the routes and yet hold no obstacle.
    return isinstance(layer, ChartedLayer) and any(not layer.unchecked(x).all() for x in lines)


def _mapped_dangers(files: Sequence[SeamarkFile], near: Ints, for_depth: str) -> Iterator[str]:
    """A danger that lies deep enough to pass over was checked too."""
    types: set[str] = set()
    used = []
    for file in files:
        row, tile = tiles.tiles_near(shapely.bounds(file.marks.shapes), 0.0)
        if own := set(file.marks.type[row[np.isin(tile, near)]].tolist()) & set(DANGERS):
            types |= own
            used.append(file)
    if types:
        nouns = _listed([f"{t}s" for t in sorted(types)])
        nouns = _ROCKS + for_depth if types & set(SUBMERGED) else nouns
        yield f"{nouns} {_mapped_source(used)}"


def _mapped_source(files: Sequence[SeamarkFile]) -> str:
    return f"(OpenStreetMap, {_span([file.dated for file in files])}, incomplete)"


def _cells(layers: Sequence[Layer], settings: ChartSettings, depth: str) -> Iterator[str]:
    """Without a depth to keep, cells give only what shows."""
    for layer in layers:
        if not isinstance(layer, ChartedLayer):
            continue
        has_depth = layer.kind is Kind.SHALLOW
        what = f"{depth} with {_ROCKS}" if has_depth else "dangers above the surface"
        yield f"{what} (S-57 cells, {_span(_issue_dates(layer, settings))})"


def _issue_dates(layer: ChartedLayer, settings: ChartSettings) -> list[date | None]:
    path = settings.depth if layer.kind is Kind.SHALLOW else settings.land
    cells = find_cells(path) if isinstance(path, Path) else []
    return [_issued([cell.base, *cell.updates][-1]) for cell in cells]


def _scheme_sources(chart: Chart, settings: ChartSettings, near: Ints) -> Iterator[str]:
    def is_near(parts: Parts) -> bool:
        ruling = parts.shapes[~parts.is_type(MarkType.BOUNDARY, MarkType.CROSSING)]
        return bool(np.isin(tiles.tiles_near(shapely.bounds(ruling), 0.0)[1], near).any())

    cells = [each for each in chart.layers if isinstance(each, ChartedLayer)]
    if cells := [each for each in cells if is_near(each.schemes)]:
        yield f"S-57 cells, {_span([d for each in cells for d in _issue_dates(each, settings)])}"
    if files := [each for each in chart.seamarks.files if is_near(Parts.of_marks(each.marks))]:
        yield f"OpenStreetMap, {_span([file.dated for file in files])}"


def _grids(layers: Sequence[Layer], depth: str) -> Iterator[str]:
    for layer in layers:
        if layer.kind is Kind.SHALLOW and not isinstance(layer, ChartedLayer):
            yield f"{depth} (grid {layer.name})"


def _depth(depths_m: Collection[float]) -> str:
    figures = [f"{depth_m:g} m" for depth_m in sorted(set(depths_m))]
    if len(figures) > _MOST_DEPTHS:
        return f"each vessel's depth, from {figures[0]} to {figures[-1]}"
    if figures[1:]:
        return f"depths of {', '.join(figures[:-1])} or {figures[-1]} by vessel"
    return f"a depth of {figures[0]}" if figures else "depth"


def _issued(path: Path) -> date | None:
    try:
        with path.open("rb") as file:
            found = _ISSUED.search(file.read(_CELL_HEAD_BYTES))
        return date.fromisoformat(found[1].decode()) if found else None
    except (OSError, ValueError):
        return None


def _span(dates: Sequence[date | None]) -> str:
    known = sorted({each for each in dates if each})
    if not known:
        return "undated"
    span = f"{known[0]} to {known[-1]}" if known[1:] else str(known[0])
    return f"{span} and undated" if None in dates else span


def _listed(things: Sequence[str]) -> str:
    if len(things) < 2:
        return things[0] if things else "nothing"
    *first, last = things
    return f"{', '.join(first)}{',' if first[1:] or ' and ' in last else ''} and {last}"
