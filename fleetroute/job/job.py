"""An area laid on its chart: each start, site and end as a node of the network."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetroute.chart.chart import Chart, open_chart
from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import METRES_PER_NM
from fleetroute.common.messages import quoted, refuse_all
from fleetroute.job.blocking_closures import blocking_closures
from fleetroute.network.build import Network, build_network
from fleetroute.read.area import Area, Position, Site
from fleetroute.solver.problem import NO_END


class UsedLimits(NamedTuple):
    """How much of its limits a vessel has used up before it departs, as in a replan."""

    hours: float = 0.0
    sailed_nm: float = 0.0
    catch: float = 0.0
    sites: int = 0


@dataclass(frozen=True, eq=False)
class Job:
    area: Area
    chart: Chart
    network: Network
    given: Floats  # by node: lon and lat as the user gave them
    distance_nm: Floats  # by node and node
    start_nodes: tuple[int, ...]  # by vessel; those that start together share a node
    site_nodes: range  # by site
    end_nodes: tuple[int, ...]  # by vessel, or NO_END; an end at a start shares its node
    spent: tuple[UsedLimits, ...]  # by vessel

    def site(self, node: int) -> Site:
        return self.area.sites[self.site_nodes.index(node)]

    def vessel_positions(self) -> Iterator[tuple[str, int]]:
        """How a message names each start, and each end that lies elsewhere, with its node."""
        for vessel, start, end in zip(
            self.area.vessels, self.start_nodes, self.end_nodes, strict=True
        ):
            yield f"The start of {quoted(vessel.name)}", start
            if end not in (NO_END, start):
                yield f"The end of {quoted(vessel.name)}", end

    def closures_between(self, starts: Sequence[int], goals: Sequence[int]) -> list[str]:
        """For each goal that the starts cannot reach: " by the closed area ...", or nothing."""
        snapped = self.network.snapped
        found = blocking_closures(
            self.chart, *([snapped[n] for n in own] for own in (starts, goals))
        )
        return [closures and f" by {closures}" for closures in found]

    def labels(self) -> list[str]:
        """Distinct names for the starts, and then the sites."""
        sites = [site.name for site in self.area.sites]
        starts: list[str] = []
        taken = set(sites)
        for vessel in self.area.vessels:
            label = vessel.name
            while label in taken:
                label += " (start)"
            taken.add(label)
            starts.append(label)
        return starts + sites


def build_job(area: Area) -> Job:
    """Find the sea distances between all positions. Refuses a start or end that is not afloat."""
    job = place_on_chart(area, [UsedLimits()] * len(area.vessels))
    refuse_all(list(unusable_harbours(job)))
    return job


def place_on_chart(area: Area, spent: Sequence[UsedLimits]) -> Job:
    harbours = list(dict.fromkeys(vessel.start for vessel in area.vessels))
    ends = [vessel.end_position for vessel in area.vessels]
    landings = list(dict.fromkeys(end for end in ends if end and end not in harbours))
    places: list[Position | Site] = [*harbours, *area.sites, *landings]
    given = np.array([(place.lon, place.lat) for place in places], dtype=np.float64)
    chart = open_chart(area.chart)
    network = build_network(chart, given, is_start=np.arange(len(given)) < len(harbours))
    nodes = {place: node for node, place in enumerate(places) if isinstance(place, Position)}
    return Job(
        area,
        chart,
        network,
        given,
        distance_nm=network.distance_m / METRES_PER_NM,
        start_nodes=tuple(nodes[vessel.start] for vessel in area.vessels),
        site_nodes=range(len(harbours), len(harbours) + len(area.sites)),
        end_nodes=tuple(nodes[end] if end else NO_END for end in ends),
        spent=tuple(spent),
    )


def unusable_harbours(job: Job) -> Iterator[str]:
    for subject, node in job.vessel_positions():
        snapped = job.network.snapped[node]
        if problem := snapped.problem:
            lon, lat = job.given[node].tolist()
            where = "in open water" if snapped.is_closed_off else "on the water"
            yield f"{subject} at {lat}, {lon} {problem}. Give a position {where}, latitude first."
