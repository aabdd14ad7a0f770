"""The areas in which no work is done for a time, and the sites that lie in them."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart.distance import ObstacleDistance
from fleetroute.chart.leg_curves import densified, geodesic
from fleetroute.chart.sources.closed_areas import open_closures
from fleetroute.chart.sources.layer import ShapeLayer
from fleetroute.common.geodesy import wrap_degrees
from fleetroute.common.messages import quoted
from fleetroute.read.area import Area, Site

STEP_M = 1000.0


class NoWorkArea(NamedTuple):
    name: str
    from_h: float  # -inf, and inf, where none is given
    until_h: float
    layers: list[ShapeLayer]
    sites: frozenset[str]  # any part of which lies in it
    warnings: list[str]


def no_work_areas(area: Area) -> list[NoWorkArea]:
    if not area.no_work:
        return []
    found, clock = [], area.clock
    pieces = [(site.name, piece) for site in area.sites for piece in _pieces(site)]
    names, shapes = (np.array(column, dtype=object) for column in zip(*pieces, strict=True))
    for number, entry in enumerate(area.no_work, start=1):
        name = entry.name or (entry.file.name if entry.file else f"no_work {number}")
        layers, _, warnings = open_closures([entry.model_copy(update={"name": name})])
        sites = frozenset(names[ObstacleDistance(layers).is_near(shapes, 0.0)])
        if not sites:
            warnings.append(
                f"No site lies in the no_work area {quoted(name)}, so it has no effect. "
                "Check its position; latitude comes first."
            )
        from_h = -math.inf if entry.since is None else clock.hours(entry.since)
        until_h = math.inf if entry.until is None else clock.hours(entry.until)
        found.append(NoWorkArea(name, from_h, until_h, layers, sites, warnings))
    return found


def _pieces(site: Site) -> list[shapely.Geometry]:
    """A line that crosses the antimeridian is parted there."""
    if not site.line:
        return [shapely.Point(site.lon, site.lat)]
    line, _ = densified(geodesic, np.array(site.line)[:, ::-1], STEP_M)
    line[:, 0] = wrap_degrees(line[:, 0])
    runs = np.split(line, 1 + np.flatnonzero(np.abs(np.diff(line[:, 0])) > 180))
    return [shapely.LineString(run) if len(run) > 1 else shapely.Point(run[0]) for run in runs]
