"""Which closed areas or dangers are to blame where there is no way by sea."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fleetroute.chart.describe import Surroundings
from fleetroute.chart.sources.layer import Kind
from fleetroute.job.job import Job
from fleetroute.network.build import build_network
from fleetroute.water.inshore import standoff_m


def why_cut_off(job: Job, nodes: Sequence[int]) -> dict[int, str]:
    """A clause for each of the nodes, which are afloat, that no start has a way to."""
    starts = sorted(set(job.start_nodes))
    goals = [node for node in nodes if np.isinf(job.distance_nm[starts, node]).all()]
    return {
        node: f"lies in water that is cut off from every start{barrier}"
        for node, barrier in zip(goals, barriers_between(job, starts, goals), strict=True)
    }


def barriers_between(job: Job, starts: Sequence[int], goals: Sequence[int]) -> list[str]:
    """For each goal: " by" and what lies on the way that there would be without it, or nothing."""
    chart, snapped = job.chart, job.network.snapped
    found, layers, surroundings = [""] * len(goals), chart.layers, Surroundings(chart)
    for kind, names_near in (
        (Kind.CLOSURE, surroundings.closures_near),
        (Kind.DANGER, surroundings.dangers_near),
    ):
        layers = tuple(layer for layer in layers if layer.kind is not kind)
        if all(found) or not chart.layers_of(kind):
            continue
        lonlat = np.array([(snapped[node].lon, snapped[node].lat) for node in (*starts, *goals)])
        opened = replace(chart, layers=layers, max_snap_m=0.0)
        network = build_network(opened, lonlat, is_start=np.arange(len(lonlat)) < len(starts))
        away_m = network.distance_m[: len(starts), len(starts) :]
        reached = [n for n in range(len(goals)) if not found[n] and np.isfinite(away_m[:, n].min())]
        legs = network.legs([(int(away_m[:, n].argmin()), len(starts) + n) for n in reached])
        for goal, leg in zip(reached, legs, strict=True):
            found[goal] = names_near(leg.line, standoff_m(chart))
    return [names and f" by {names}" for names in found]
