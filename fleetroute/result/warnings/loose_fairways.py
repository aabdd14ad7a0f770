"""Warnings on fairways that stop short of the water."""

from collections.abc import Iterator

import numpy as np
import shapely

from fleetroute.common.messages import quoted
from fleetroute.common.topology import components
from fleetroute.job.job import Job

SAME_NODE_M = 1.0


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
