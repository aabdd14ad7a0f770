"""Where each position really lies: as given, or moved to the water that the job uses."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from fleetroute.chart.chart import Chart
from fleetroute.chart.describe import Surroundings
from fleetroute.chart.distance import ObstacleDistance
from fleetroute.chart.plane import Plane
from fleetroute.chart.sources.layer import Kind, Layer
from fleetroute.chart.sources.seamarks.layers import DangerLayer
from fleetroute.common.arrays import Flags, Floats
from fleetroute.common.geodesy import distance_m, unwrap
from fleetroute.common.messages import quoted
from fleetroute.limits import MAX_SNAP_M
from fleetroute.water.connectivity import ON_FAIRWAY, SnapCandidate, WaterBodies
from fleetroute.water.inshore import standoff_m


@dataclass(frozen=True)
class SnappedPosition:
    """A position after any move to water. `problem` says why it cannot be used, if it cannot."""

    lon: float
    lat: float
    moved_m: float = 0.0
    fairway: str = ""  # the name of the one that it was put on
    problem: str | None = None
    is_closed_off: bool = False  # a closed area has a part in the problem
    is_shallow: bool = False  # it would be afloat in a vessel that needs less water


def choose_candidates(
    bodies: WaterBodies, lonlat: Floats, is_start: Flags, plane: Plane, chart: Chart
) -> list[SnapCandidate | None]:
    """One candidate for each position that has any within its reach."""
    closures = ObstacleDistance(chart.layers_of(Kind.CLOSURE))
    # A position in water but right on the shore may always step off it.
    reach_m = max(chart.max_snap_m, 3 * standoff_m(chart))

    def is_allowed(given: Floats, candidate: SnapCandidate) -> bool:
        if candidate.moved_m == 0:
            return True
        move = shapely.linestrings([unwrap(np.array([given, plane.unproject(candidate.xy)]))])
        return candidate.moved_m <= reach_m and not closures.is_near(move, 0.0)[0]

    def is_shut_in(found: list[SnapCandidate]) -> bool:
        """Afloat in a harbour that a closure shuts. That is no pond, to be left over the land."""
        if len(found) < 2 or found[0].moved_m or not chart.layers_of(Kind.CLOSURE):
            return False
        if found[0].patch == ON_FAIRWAY:
            return False
        patch = bodies.patches[found[0].patch]
        here = shapely.Point(patch.plane.adopt(found[0].xy, plane))
        shores = shapely.get_exterior_ring(patch.channels[shapely.covers(patch.channels, here)])
        lines = [unwrap(patch.plane.unproject(shapely.get_coordinates(s))) for s in shores]
        shapes = np.array([shapely.LineString(line) for line in lines], dtype=object)
        return bool(closures.is_near(shapes, 2 * standoff_m(chart)).any())

    choices = [
        found[:1] if is_shut_in(found) else [m for m in found if is_allowed(given, m)]
        for given, found in zip(lonlat, bodies.candidates, strict=False)
    ]
    chosen = _choose_for_starts(choices, is_start, bodies.open_area)
    sailed = {candidate.body for candidate in chosen.values()}
    for position, found in enumerate(choices):
        if found and position not in chosen:
            chosen[position] = next((m for m in found if m.body in sailed), found[0])
    return [chosen.get(position) for position in range(len(choices))]


def _choose_for_starts(
    choices: list[list[SnapCandidate]], is_start: Flags, open_area: dict[int, float]
) -> dict[int, SnapCandidate]:
    """A start takes the body that serves most sites, not a pond or the far side of an isthmus."""
    sites = [found for found, start in zip(choices, is_start, strict=True) if not start]
    served = Counter(candidate.body for found in sites for candidate in found)
    needed = {found[0].body for found in sites if len(found) == 1}
    afloat = Counter(found[0].body for found in sites if found and found[0].moved_m == 0)
    rank = {body: (served[body], afloat[body], area) for body, area in open_area.items()}
    best = {
        position: max(choices[position], key=lambda candidate: rank[candidate.body])
        for position in np.flatnonzero(is_start).tolist()
        if choices[position]
    }
    chosen: dict[int, SnapCandidate] = {}
    for position in sorted(best, key=lambda position: best[position].moved_m):
        sailed = {candidate.body for candidate in chosen.values()}
        nearest = choices[position][0]
        # In a job on two seas, a vessel stays on its own side if the other side has one already.
        stays = best[position].body in sailed and nearest.body in needed
        chosen[position] = nearest if stays else best[position]
    return chosen


def unusable_position(
    lonlat: Floats, chart: Chart, obstacle_distance: ObstacleDistance
) -> SnappedPosition:
    """A position with no water in reach. Its `problem` is a clause that follows its name."""
    surroundings = Surroundings(chart)

    def unusable(problem: str, closures: str = "") -> SnappedPosition:
        lon, lat = lonlat.tolist()
        return SnappedPosition(
            lon, lat, problem=problem, is_closed_off=bool(closures), is_shallow=is_shallow
        )

    is_shallow = False
    if closures := surroundings.closures_near(lonlat[None], 0.0):
        return unusable(f"lies inside {closures}", closures)
    point = shapely.points([lonlat])
    under = [layer for layer in chart.layers if ObstacleDistance([layer]).is_near(point, 0.0)[0]]
    is_shallow = bool(under) and all(_is_shallow(layer, point[0]) for layer in under)
    away_m, water = obstacle_distance.nearest_water(lonlat)
    away = _how_far(away_m)
    ashore = not under or any(layer.kind is Kind.LAND for layer in under)
    where = f"on land, {away} from water" if ashore else f"in a shallow, {away} from deep water"
    if not ashore and (dangers := surroundings.dangers_near(lonlat[None], 0.0)):
        where = f"on {dangers}, {away} from clear water"
    if away_m <= chart.max_snap_m:
        if closures := surroundings.closures_near(lonlat[None], away_m + 2 * standoff_m(chart)):
            return unusable(f"lies {where}, but the way there is barred by {closures}", closures)
        return unusable(f"lies {where}, but that water is closed or too narrow to use")
    clause = f"lies {where}, and chart.max_snap_m is {chart.max_snap_m:g}"
    if closures := surroundings.closures_near(lonlat[None], chart.max_snap_m):
        clause += f" (water in {closures} does not count)"
    sentences = [clause, *_remedies(lonlat, away_m, water, chart)]
    if any(layer.name == "osm" for layer in under):
        sentences.append(
            "For a job wholly in a lake, set chart.land to gshhg: it has lakes, but lacks dams"
        )
    return unusable(". ".join(sentences), closures)


def _is_shallow(layer: Layer, point: shapely.Point) -> bool:
    """A shoal or a wreck counts as a shallow where its depth is known."""
    if isinstance(layer, DangerLayer):
        return bool(np.isfinite(layer.marks.depth_m[layer.shapes_near(point, 0.0)]).all())
    return layer.kind is Kind.SHALLOW


def _remedies(lonlat: Floats, water_m: float, water: Floats, chart: Chart) -> Iterator[str]:
    if np.isfinite(water_m):
        yield f"The nearest water is at {water[1]:.5f}, {water[0]:.5f}"
    fairways = [(distance_m(lonlat, each.line).min(), each.name) for each in chart.fairways]
    fairway_m, name = min(fairways, default=(np.inf, ""))
    if fairway_m < water_m:
        yield f"The fairway {quoted(name)} is about {_how_far(fairway_m)} away"
    by_fairway = "a river, canal or dock leads there, add its line to chart.fairways"
    if not chart.seamarks.files:
        by_fairway += ", or fetch the mapped ones with `fleetroute download`"
    if min(water_m, fairway_m) <= MAX_SNAP_M:
        yield f"Raise max_snap_m to have it moved, or, if {by_fairway}"
    else:
        yield f"If {by_fairway}"


def _how_far(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 10_000 else f"{metres / 1000:.0f} km"
