"""Which closed areas are to blame where there is no way by sea."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fleetroute.chart.inshore import standoff_m
from fleetroute.chart.layer import Kind
from fleetroute.chart.layers import Chart
from fleetroute.chart.lookout import Lookout
from fleetroute.network.berths import Berth
from fleetroute.network.build import build_network


def barring_closures(chart: Chart, starts: Sequence[Berth], goals: Sequence[Berth]) -> list[str]:
    """For each goal, the closures on the way that there would be without any. Empty if no way."""
    if not goals or not chart.layers_of(Kind.CLOSURE):
        return [""] * len(goals)
    lonlat = np.array([(berth.lon, berth.lat) for berth in (*starts, *goals)])
    opened = replace(chart, layers=chart.layers_of(Kind.LAND, Kind.SHALLOW), max_snap_m=0.0)
    network = build_network(opened, lonlat, is_start=np.arange(len(lonlat)) < len(starts))
    away_m = network.distance_m[: len(starts), len(starts) :]
    reached = np.flatnonzero(np.isfinite(away_m.min(axis=0))).tolist()
    legs = network.legs([(int(away_m[:, goal].argmin()), len(starts) + goal) for goal in reached])
    lookout, found = Lookout(chart), [""] * len(goals)
    for goal, leg in zip(reached, legs, strict=True):
        found[goal] = lookout.closures_near(leg.line, standoff_m(chart))
    return found
