"""Fairways: lines that the user knows to be navigable, whatever the coastline says."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart import tiles
from fleetroute.chart.coverage import Source
from fleetroute.chart.leg_curves import densified, rhumb
from fleetroute.chart.sources.vector_file import feature_name, layer_shapes_in_degrees
from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import METRES_PER_NM, distance_m, length_m
from fleetroute.common.mercator import turning_points
from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.limits import MAX_FAIRWAY_NM, MAX_FAIRWAY_POINTS, MAX_TABLE_BYTES
from fleetroute.read.area import FairwayEntry
from fleetroute.read.files.vector import read_layers
from fleetroute.read.files.vector.feature import FeatureLayer, Scope, link_refused

FAIRWAY_STEP_M = 200.0
FAIRWAY_JOIN_M = 50.0  # an end as near as this to another fairway joins it
FAIRWAY_TOLERANCE_M = 2.0  # how far thinning may move a fairway
# A step of a recorded track that is this long, and this many times the usual one, was not recorded.
GAP_M, GAP_STEPS = METRES_PER_NM, 20


class Fairway(NamedTuple):
    """`line` is in degrees within ±180, with points at most FAIRWAY_STEP_M apart."""

    name: str
    line: Floats
    is_mapped: bool = False  # from seamarks, and so not the user's own word


class _GivenLine(NamedTuple):
    name: str
    lonlat: Floats
    is_recorded: bool = False


def open_fairways(entries: Sequence[FairwayEntry]) -> tuple[list[Fairway], list[Source], list[str]]:
    """A fairway for each line, each entry as a source, and warnings."""
    fairways, sources = [], []
    warnings: list[str] = []
    point_count, total_m = 0, 0.0
    for number, entry in enumerate(entries, start=1):
        if entry.file:
            place, given = entry.file.name, _from_file(entry.file, entry.name, warnings)
        else:
            name = entry.name or f"chart.fairways {number}"
            lonlat = np.array([(point.lon, point.lat) for point in entry.line or ()])
            place, given = f"The fairway {quoted(name)}", [_GivenLine(name, lonlat)]
        point_count += sum(len(line.lonlat) for line in given)
        _check_limit(point_count, MAX_FAIRWAY_POINTS, "points", place)
        thinned = [line.lonlat[turning_points(line.lonlat, FAIRWAY_TOLERANCE_M)] for line in given]
        total_m += sum(map(length_m, thinned))
        _check_limit(total_m / METRES_PER_NM, MAX_FAIRWAY_NM, "nm", place)
        own = [
            Fairway(line.name, densified(rhumb, turns, FAIRWAY_STEP_M)[0])
            for line, turns in zip(given, thinned, strict=True)
            if length_m(turns)
        ]
        if not own:
            raise _no_line(entry.file or place)
        fairways += own
        sources.append(Source(place, tiles.tiles_around(np.vstack([f.line for f in own]), 0.0)))
        warnings += _gap_warnings(given, place)
    return fairways, sources, warnings


def _check_limit(amount: float, most: int, unit: str, place: str) -> None:
    if amount > most:
        raise InputError(
            f"{place}: with this, chart.fairways has {amount:,.0f} {unit}, and the limit is "
            f"{most:,}. Keep only what the coastline lacks, and check for stray points."
        )


def _no_line(place: Path | str) -> InputError:
    return InputError(
        f"{place}: there is no line in it, so it gives no fairway. "
        "Give a line, route or track along the middle of the channel."
    )


def _from_file(path: Path, name: str | None, warnings: list[str]) -> list[_GivenLine]:
    lines: list[_GivenLine] = []
    shape_count = 0
    for layer in read_layers(path, Scope(max_bytes=MAX_TABLE_BYTES)):
        if layer.links:
            raise link_refused(layer.links[0])
        warnings += layer.warnings
        shape_count += sum(len(feature.parts()) or 1 for feature in layer.features)
        lines += [line._replace(name=name or line.name or path.name) for line in _lines(layer)]
    if not lines:
        raise _no_line(path)
    if others := shape_count - len(lines):
        warnings.append(
            f"{path}: only lines are fairways. Points, areas and empty shapes are left out: "
            f"{others:,}."
        )
    return lines


def _lines(layer: FeatureLayer) -> Iterator[_GivenLine]:
    """Each segment of a track is a line of its own, since the way between them is not known."""
    found = [
        (feature, feature._replace(geometry=[part]).shape())
        for feature in layer.features
        for part in feature.parts()
        if part.kind == "LineString" and len(part.rings[0]) > 1
    ]
    shapes = layer_shapes_in_degrees([shape for _, shape in found], layer)
    for (feature, _), shape in zip(found, shapes, strict=True):
        if shape.length:
            lonlat = shapely.get_coordinates(shape)
            yield _GivenLine(feature_name(feature), lonlat, feature.role == "Track")


def _gap_warnings(lines: Sequence[_GivenLine], place: str) -> list[str]:
    """A plotter that was off for a while draws a straight line, over whatever lies between."""
    gaps = []
    for line in (line for line in lines if line.is_recorded):
        steps_m = distance_m(line.lonlat[:-1], line.lonlat[1:])
        if steps_m.max() > max(GAP_M, GAP_STEPS * float(np.median(steps_m))):
            gaps.append((steps_m.max(), *line.lonlat[steps_m.argmax()]))
    if not gaps:
        return []
    gap_m, lon, lat = max(gaps)
    return [
        f"{place}: a track jumps {gap_m / METRES_PER_NM:.1f} nm from {lat:.5f}, {lon:.5f}, and "
        "that straight line counts as navigable. If it was not sailed, split the track there."
    ]
