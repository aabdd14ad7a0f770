"""The narrows that a plan takes, and those that a binding clearance keeps it out of."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import METRES_PER_NM, distance_m
from fleetroute.common.messages import quoted
from fleetroute.job.job import Job
from fleetroute.network.build import build_network
from fleetroute.network.legs import Leg
from fleetroute.read.area.schema import DEFAULT_MIN_CLEARANCE_M
from fleetroute.result.narrows_text import width_text
from fleetroute.result.plan import Narrows

SAME_NARROWS_M = 300.0
LEAST_SAVING_NM = 0.5  # a harbour's own channel is an approach, unless it saves this much
COSTLY_SHARE, COSTLY_M = 0.1, 2 * METRES_PER_NM
MOST_NAMED = 5


class SailedLeg(NamedTuple):
    vessel: str
    nodes: tuple[int, int]
    leg: Leg
    line: str = ""  # the name of the site, if the leg is part of a line


def legs_of_class(job: Job, legs: Sequence[SailedLeg]) -> list[SailedLeg]:
    names = {job.area.vessels[vessel].name for vessel in job.own_class.vessels}
    return [sailed for sailed in legs if sailed.vessel in names]


def narrows_taken(job: Job, legs: Sequence[SailedLeg]) -> tuple[Narrows, ...]:
    """Each narrows once, in the order in which the vessels come to them."""
    found: list[Narrows] = []
    for own in job.by_class:
        for narrows in _passed(own, legs_of_class(own, legs)):
            _add(found, narrows)
    return tuple(found)


def _passed(job: Job, legs: Sequence[SailedLeg]) -> Iterator[Narrows]:
    measure = job.network.charting.obstacle_distance.narrowest
    passes = [
        (sailed, part, gap)
        for sailed in legs
        for part in sailed.leg.narrows
        if (gap := measure(part.line, job.chart.reach_m))
    ]
    if not passes:
        return
    ways_round = job.network.ways_round([(sailed.nodes, part.line) for sailed, part, _ in passes])
    for (sailed, part, (middle, width_m)), way in zip(passes, ways_round, strict=True):
        saves_nm = max(way.length_m - sailed.leg.length_m, 0.0) / METRES_PER_NM
        if part.leads_to_harbour and not LEAST_SAVING_NM <= saves_nm < math.inf:
            continue
        lon, lat = middle.tolist()
        saving = saves_nm if math.isfinite(saves_nm) else None
        yield Narrows(lat, lon, width_m, saving, way.may_be_longer, (sailed.vessel,))


def _add(found: list[Narrows], new: Narrows) -> None:
    for number, old in enumerate(found):
        if distance_m(np.array([old.lon, old.lat]), np.array([new.lon, new.lat])) < SAME_NARROWS_M:
            best = max(
                old, new, key=lambda each: math.inf if each.saves_nm is None else each.saves_nm
            )
            found[number] = replace(best, vessels=tuple(dict.fromkeys(old.vessels + new.vessels)))
            return
    found.append(new)


def narrows_warnings(narrows: Sequence[Narrows]) -> Iterator[str]:
    if not narrows:
        return
    tightest = min(narrows, key=lambda each: each.width_m)
    count = f"{len(narrows)} narrows. The tightest is" if len(narrows) > 1 else "a narrows,"
    circle = f"{{centre: [{tightest.lat:.4f}, {tightest.lon:.4f}], radius_nm: "
    circle += f"{math.ceil(tightest.width_m / METRES_PER_NM * 10) / 10:g}}}"
    yield (
        f"The plan takes {count} {width_text(tightest)} wide at {tightest.lat:.4f}, "
        f"{tightest.lon:.4f}. Depths and bridges in a narrows are not known, so check the official "
        f"chart. To close one, add a circle to chart.avoid, like `{circle}`, or raise "
        "chart.min_clearance_m."
    )


def costly_clearance_warnings(job: Job, legs: Sequence[SailedLeg]) -> Iterator[str]:
    """Where a leg would be much shorter through a narrows of the usual least clearance."""
    chart = job.chart
    binding_m = min(chart.clearance_m, chart.min_clearance_m)
    long = [s for s in legs if _is_costly(s.leg.length_m, distance_m(*s.leg.line[[0, -1]]))]
    if binding_m <= DEFAULT_MIN_CLEARANCE_M or not long:
        return
    ends = np.vstack([sailed.leg.line[[0, -1]] for sailed in long])
    lonlat, node = np.unique(ends, axis=0, return_inverse=True)
    eased = replace(chart, min_clearance_m=DEFAULT_MIN_CLEARANCE_M)
    network = build_network(eased, lonlat, is_start=np.zeros(len(lonlat), dtype=bool))
    costly = [
        (sailed, (a, b))
        for sailed, (a, b) in zip(long, node.reshape(-1, 2).tolist(), strict=True)
        if _is_costly(sailed.leg.length_m, network.distance_nm[a, b] * METRES_PER_NM)
    ]

    by_narrows: dict[str, tuple[float, str]] = {}
    measure = network.charting.obstacle_distance.narrowest
    for (sailed, _), short in zip(costly, network.legs([pair for _, pair in costly]), strict=True):
        lines = [part.line for part in short.narrows] or [part.line for part in short.approaches]
        if gaps := [gap for line in lines if (gap := measure(line, chart.reach_m))]:
            (lon, lat), width_m = min(gaps, key=lambda gap: gap[1])
            extra_nm = (sailed.leg.length_m - short.length_m) / METRES_PER_NM
            on_line = sailed.line and f" on the line {quoted(sailed.line)}"
            text = (
                f"{quoted(sailed.vessel)} sails {extra_nm:,.1f} nm farther{on_line} to keep "
                f"{binding_m:g} m clear, round the narrows at {lat:.4f}, {lon:.4f}, which is "
                f"{math.floor(width_m):,} m wide. To allow it, set chart.min_clearance_m to "
                f"{DEFAULT_MIN_CLEARANCE_M:g}."
            )
            key = f"{lat:.2f} {lon:.2f}"
            by_narrows[key] = max(by_narrows.get(key, (0.0, "")), (extra_nm, text))
    ranked = sorted(by_narrows.values(), reverse=True)
    yield from (text for _, text in ranked[:MOST_NAMED])
    if rest := ranked[MOST_NAMED:]:
        yield f"{len(rest)} more narrows would save up to {rest[0][0]:,.1f} nm each."


def _is_costly(length_m: float, shorter_m: Floats | float) -> bool:
    return bool(length_m - shorter_m > max(COSTLY_SHARE * float(shorter_m), COSTLY_M))
