"""Which closed areas are to blame where there is no way by sea."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fleetroute.chart.chart import Chart
from fleetroute.chart.describe import Surroundings
from fleetroute.chart.sources.layer import Kind
from fleetroute.network.build import build_network
from fleetroute.water.inshore import standoff_m
from fleetroute.water.snap import SnappedPosition


def blocking_closures(
    chart: Chart, starts: Sequence[SnappedPosition], goals: Sequence[SnappedPosition]
) -> list[str]:
    """For each goal, the closures on the way that there would be without any. Empty if no way."""
    if not goals or not chart.layers_of(Kind.CLOSURE):
        return [""] * len(goals)
    lonlat = np.array([(position.lon, position.lat) for position in (*starts, *goals)])
    opened = replace(chart, layers=chart.layers_of(Kind.LAND, Kind.SHALLOW), max_snap_m=0.0)
    network = build_network(opened, lonlat, is_start=np.arange(len(lonlat)) < len(starts))
    away_m = network.distance_m[: len(starts), len(starts) :]
    reached = np.flatnonzero(np.isfinite(away_m.min(axis=0))).tolist()
    legs = network.legs([(int(away_m[:, goal].argmin()), len(starts) + goal) for goal in reached])
    surroundings, found = Surroundings(chart), [""] * len(goals)
    for goal, leg in zip(reached, legs, strict=True):
        found[goal] = surroundings.closures_near(leg.line, standoff_m(chart))
    return found
