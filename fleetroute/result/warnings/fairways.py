"""Fairways that a route follows, and fairways that stop short of the water."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from fleetroute.chart.chart import Chart
from fleetroute.chart.describe import Surroundings
from fleetroute.common.geodesy import METRES_PER_NM
from fleetroute.common.messages import first_few, quoted
from fleetroute.common.topology import components
from fleetroute.job.job import Job
from fleetroute.result.plan import VesselPlan

SAME_NODE_M = 1.0


def waterway_warnings(chart: Chart, voyages: Sequence[VesselPlan]) -> Iterator[str]:
    """What a skipper should know where a route follows a fairway, and the chart has seamarks."""
    parts = [part for voyage in voyages for part in voyage.fairways if part.length_m]
    mapped = {fairway.name for fairway in chart.fairways if fairway.is_mapped}
    sailed_m: Counter[str] = Counter()
    for part in parts:
        sailed_m[part.name] += round(part.length_m)
    if names := [name for name, _ in sailed_m.most_common() if name in mapped]:
        longest = max((p for p in parts if p.name in mapped), key=lambda part: part.length_m)
        lon, lat = longest.lonlat[len(longest.lonlat) // 2]
        yield (
            f"The routes follow {sum(sailed_m[name] for name in names) / METRES_PER_NM:,.1f} nm "
            f"of mapped waterways: {first_few([quoted(name) for name in names])}. Their depths, "
            "locks, bridges and speed limits are not known, so check the official chart. To close "
            f"one, add a circle to chart.avoid, like `{{centre: [{lat:.4f}, {lon:.4f}], "
            "radius_nm: 0.2}`."
        )
    surroundings = Surroundings(chart)
    passed = {
        f"{quoted(part.name)} passes {dangers}": None
        for part in parts
        if (dangers := surroundings.dangers_near(part.lonlat, chart.clearance_m))
    }
    if passed:
        yield (
            f"A fairway is followed inside the clearance of {chart.clearance_m:g} m from dangers: "
            f"{first_few(list(passed), '. ')}."
        )


def loose_fairway_warnings(job: Job) -> Iterator[str]:
    """An end may lie ashore if it leads to a position. A fairway must reach water somewhere."""
    graph, plane = job.network.charting.fairways, job.network.charting.area.plane
    group = components(len(graph.xy), graph.edges)
    is_loose = np.bincount(graph.edges.ravel(), minlength=len(graph.xy)) == 1
    is_loose[graph.joins] = False
    with_positions = group[[foot.node for foot in graph.feet.values()]]
    for number in np.unique(graph.fairway[~graph.is_mapped]).tolist():
        name, line, _ = job.chart.fairways[number]
        nodes = np.unique(graph.edges[graph.fairway == number])
        if not np.isin(group[nodes], group[graph.joins]).any():
            yield (
                f"The fairway {quoted(name)} reaches no water at either end, nor a fairway that "
                "does. Extend it into the sea."
            )
            continue
        loose = nodes[is_loose[nodes] & ~np.isin(group[nodes], with_positions)]
        loose_points = shapely.multipoints(graph.xy[loose])
        for lon, lat in line[[0, -1]].tolist():
            end = shapely.Point(plane.project(np.array([lon, lat])))
            if shapely.dwithin(loose_points, end, SAME_NODE_M):
                yield (
                    f"The fairway {quoted(name)} ends ashore at {lat:.4f}, {lon:.4f}, where it "
                    "reaches no water, fairway or position. If it should lead on, extend it."
                )
