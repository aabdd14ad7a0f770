"""Which closed areas or dangers are to blame where there is no way by sea."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fleetroute.chart.chart import Chart
from fleetroute.chart.describe import Surroundings
from fleetroute.chart.sources.layer import Kind
from fleetroute.network.build import build_network
from fleetroute.water.inshore import standoff_m
from fleetroute.water.snap import SnappedPosition


def find_barriers(
    chart: Chart, starts: Sequence[SnappedPosition], goals: Sequence[SnappedPosition]
) -> list[str]:
    """For each goal, what lies on the way that there would be without it. Empty if no way."""
    found, layers, surroundings = [""] * len(goals), chart.layers, Surroundings(chart)
    for kind, names_near in (
        (Kind.CLOSURE, surroundings.closures_near),
        (Kind.DANGER, surroundings.dangers_near),
    ):
        layers = tuple(layer for layer in layers if layer.kind is not kind)
        if all(found) or not chart.layers_of(kind):
            continue
        lonlat = np.array([(position.lon, position.lat) for position in (*starts, *goals)])
        opened = replace(chart, layers=layers, max_snap_m=0.0)
        network = build_network(opened, lonlat, is_start=np.arange(len(lonlat)) < len(starts))
        away_m = network.distance_m[: len(starts), len(starts) :]
        reached = [n for n in range(len(goals)) if not found[n] and np.isfinite(away_m[:, n].min())]
        legs = network.legs([(int(away_m[:, n].argmin()), len(starts) + n) for n in reached])
        for goal, leg in zip(reached, legs, strict=True):
            found[goal] = names_near(leg.line, standoff_m(chart))
    return found
