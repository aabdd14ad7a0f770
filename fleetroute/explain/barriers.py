"""Which closed areas, dangers or shallows are to blame where there is no way by sea."""

from collections.abc import Iterable, Sequence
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
    goals = [n for n in goals if not any(job.has_way(v, n) for v in range(len(job.start_nodes)))]
    return {
        node: f"lies in water that is cut off from every start{barrier}"
        for node, barrier in zip(goals, barriers_between(job, starts, goals), strict=True)
    }


def why_too_shallow(job: Job, vessels: Iterable[int], node: int) -> str | None:
    """A clause for those of the vessels that their draught keeps from a site or a port."""
    if not (deep := [vessel for vessel in vessels if job.is_too_shallow(vessel, node)]):
        return None
    verb = "lies beyond"
    classes = [job.for_vessel(vessel).own_class for vessel in deep]
    if all(node in own.barred or own.network.snapped[node].problem for own in classes):
        verb = "runs through or close by" if job.points(node)[1:] else "lies in"
    return f"{verb} water too shallow for the draught of {job.with_depths(deep)}"


def barriers_between(job: Job, starts: Sequence[int], goals: Sequence[int]) -> list[str]:
    """For each goal: " by" and what lies on the way that there would be without it, or nothing."""
    chart, snapped = job.chart, job.network.snapped
    found, layers, surroundings = [""] * len(goals), chart.layers, Surroundings(chart)
    for kind, names_near in (
        (Kind.CLOSURE, surroundings.closures_near),
        (Kind.DANGER, surroundings.dangers_near),
        (Kind.SHALLOW, surroundings.shallows_near),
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
