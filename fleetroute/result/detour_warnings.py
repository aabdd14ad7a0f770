"""Legs so much longer than the straight line that the chart may lack a canal."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fleetroute.chart.chart import Chart
from fleetroute.chart.sources.layer import Kind
from fleetroute.common.geodesy import METRES_PER_NM, length_m
from fleetroute.common.messages import quoted
from fleetroute.result.plan import Place, VesselPlan

DETOUR_FACTOR = 3
DETOUR_NM = 50


class _Detour(NamedTuple):
    sailed_nm: float
    straight_nm: float
    leg: str


def detour_warnings(chart: Chart, voyages: Sequence[VesselPlan]) -> list[str]:
    detours = [detour for voyage in voyages for detour in _detours(voyage)]
    if not detours or not chart.layers_of(Kind.LAND):
        return []
    worst = max(detours, key=lambda detour: detour.sailed_nm - detour.straight_nm)
    among = f" It is the worst of {len(detours):,} such legs." if len(detours) > 1 else ""
    return [
        f"The leg of {worst.leg} is {worst.sailed_nm:,.0f} nm, where the straight line is "
        f"{worst.straight_nm:,.1f} nm.{among} The coastline lacks most canals: if there is one, "
        "add its line to chart.fairways."
    ]


def _detours(voyage: VesselPlan) -> Iterator[_Detour]:
    calls: list[tuple[str, Place, float]] = [("its start", voyage.start, 0.0)]
    calls += [(quoted(stop.site), stop, stop.sailed_nm) for stop in voyage.stops]
    if voyage.end:
        calls.append(("its end", voyage.end, voyage.distance_nm))
    for (origin, a, from_nm), (goal, b, to_nm) in pairwise(calls):
        straight_nm = length_m(np.array([(a.lon, a.lat), (b.lon, b.lat)])) / METRES_PER_NM
        if to_nm - from_nm > max(DETOUR_FACTOR * straight_nm, straight_nm + DETOUR_NM):
            leg = f"{quoted(voyage.name)} from {origin} to {goal}"
            yield _Detour(to_nm - from_nm, straight_nm, leg)
