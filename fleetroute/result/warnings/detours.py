"""Legs so much longer than the straight line that the chart may lack a canal."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fleetroute.chart.chart import Chart
from fleetroute.chart.sources.layer import Kind
from fleetroute.common.geodesy import METRES_PER_NM, length_m
from fleetroute.common.messages import quoted
from fleetroute.result.plan import Stop, VesselPlan

DETOUR_FACTOR = 3
DETOUR_NM = 50


class _Mark(NamedTuple):
    name: str
    lon: float
    lat: float
    sailed_nm: float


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
    fetch = "" if chart.seamarks.files else ", or fetch the mapped ones with `fleetroute download`"
    return [
        f"The leg of {worst.leg} is {worst.sailed_nm:,.0f} nm, where the straight line is "
        f"{worst.straight_nm:,.1f} nm.{among} The coastline lacks most canals: if there is one, "
        f"add its line to chart.fairways{fetch}."
    ]


def _detours(voyage: VesselPlan) -> Iterator[_Detour]:
    """The legs between activities. One within a line has a warning of its own if it bends."""
    left = _Mark("its start", voyage.start.lon, voyage.start.lat, 0.0)
    legs = []
    for each in voyage.activities:
        name = quoted(each.site if isinstance(each, Stop) else each.port)
        legs.append((left, left := _Mark(name, each.lon, each.lat, each.sailed_nm)))
        if isinstance(each, Stop) and each.end_lon is not None and each.end_lat is not None:
            left = _Mark(name, each.end_lon, each.end_lat, each.sailed_nm + each.line_nm)
    if voyage.end:
        legs.append((left, _Mark("its end", voyage.end.lon, voyage.end.lat, voyage.distance_nm)))
    for a, b in legs:
        straight_nm = length_m(np.array([(a.lon, a.lat), (b.lon, b.lat)])) / METRES_PER_NM
        leg_nm = b.sailed_nm - a.sailed_nm
        if leg_nm > max(DETOUR_FACTOR * straight_nm, straight_nm + DETOUR_NM):
            yield _Detour(leg_nm, straight_nm, f"{quoted(voyage.name)} from {a.name} to {b.name}")
