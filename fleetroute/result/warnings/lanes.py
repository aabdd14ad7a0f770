"""Where traffic schemes bear on a plan: work inside one, a rule not kept, or a long way round."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from fleetroute.chart.traffic.rule import BREACH_WORDS
from fleetroute.chart.traffic.traffic import Stretch, Traffic
from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import METRES_PER_NM, length_m
from fleetroute.common.messages import first_few, quoted
from fleetroute.job.job import Job
from fleetroute.result.narrows import SailedLeg, legs_of_class
from fleetroute.result.plan import Stop, VesselPlan

DETOUR_SHARE, DETOUR_M = 0.25, 5 * METRES_PER_NM


def lane_warnings(
    job: Job, voyages: Sequence[VesselPlan], legs: Sequence[SailedLeg]
) -> Iterator[str]:
    if traffic := job.chart.traffic:
        yield from _work_in_schemes(traffic, voyages)
        yield from _breaches(traffic, voyages)
        yield from _unclear_schemes(traffic, voyages)
        yield from _detours(job, legs)


def _work_in_schemes(traffic: Traffic, voyages: Sequence[VesselPlan]) -> Iterator[str]:
    names, segments = [], [np.empty((0, 2, 2))]
    for voyage in voyages:
        for stop in voyage.stops:
            line = _work_line(voyage, stop)
            names += [quoted(stop.site)] * (len(line) - 1)
            segments.append(np.stack([line[:-1], line[1:]], axis=1))
    is_inside = traffic.distances_m(np.vstack(segments)) == 0
    if inside := list(dict.fromkeys(np.array(names, dtype=object)[is_inside])):
        count = f"{len(inside):,} sites lie" if inside[1:] else "A site lies"
        yield (
            f"{count} in a traffic lane or a separation zone, where work must not impede the "
            f"traffic: {first_few(inside)}."
        )


def _work_line(voyage: VesselPlan, stop: Stop) -> Floats:
    first, last = stop._rows
    return voyage.lonlat[first : last + 1] if last > first else voyage.lonlat[[first, last]]


def _breaches(traffic: Traffic, voyages: Sequence[VesselPlan]) -> Iterator[str]:
    found: dict[tuple[str, str], list[Stretch]] = defaultdict(list)
    for voyage in voyages:
        for stretch in traffic.stretches(voyage.lonlat):
            if stretch.is_breach:
                found[voyage.name, stretch.name].append(stretch)
    told = []
    for (vessel, scheme), own in found.items():
        worst = max(own, key=lambda stretch: stretch.length_m)
        lon, lat = worst.lonlat[0]
        more = f", and breaks the rule in {len(own) - 1} more places there" if own[1:] else ""
        told.append(
            f"{quoted(vessel)} sails {worst.length_m / METRES_PER_NM:,.1f} nm "
            f"{BREACH_WORDS[worst.conduct]} of {quoted(scheme)} at {lat:.4f}, {lon:.4f}{more}"
        )
    if told:
        yield (
            f"Rule 10 is not kept: {first_few(told, '; ')}. A line of work is sailed as given. "
            "Elsewhere no lawful way was found but a far longer one. Check the official chart."
        )


def _unclear_schemes(traffic: Traffic, voyages: Sequence[VesselPlan]) -> Iterator[str]:
    places = {
        (name, round(lat, 1), round(lon, 1)): f"{quoted(name)} at {lat:.4f}, {lon:.4f}"
        for voyage in voyages
        for name, (lon, lat) in traffic.unclear_near(voyage.lonlat)
    }
    if places:
        yield (
            "The routes pass a traffic scheme whose lanes are not fully mapped, so they may not "
            f"keep to it: {first_few(list(places.values()), '; ')}. Check the official chart."
        )


def _detours(job: Job, legs: Sequence[SailedLeg]) -> Iterator[str]:
    def is_detour(sailed: SailedLeg, shorter_m: float) -> bool:
        return sailed.leg.length_m - shorter_m > max(DETOUR_SHARE * shorter_m, DETOUR_M)

    extras = [
        (sailed.leg.length_m - free_m, sailed)
        for own in job.by_class
        for sailed in legs_of_class(own, legs)
        if own.network.has_lanes and is_detour(sailed, length_m(sailed.leg.line[[0, -1]]))
        if is_detour(sailed, free_m := own.network.length_without_lanes_m(sailed.nodes))
    ]
    if extras:
        extra_m, worst = max(extras, key=lambda each: each[0])
        (from_lon, from_lat), (to_lon, to_lat) = worst.leg.line[[0, -1]]
        among = f" It is the worst of {len(extras):,} such legs." if extras[1:] else ""
        yield (
            f"Traffic lanes add {extra_m / METRES_PER_NM:,.1f} nm to the leg of "
            f"{quoted(worst.vessel)} from {from_lat:.4f}, {from_lon:.4f} to {to_lat:.4f}, "
            f"{to_lon:.4f}.{among} If they are wrongly mapped, set `lanes: false` under chart."
        )
