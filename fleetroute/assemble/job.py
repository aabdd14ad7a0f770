"""An area laid on its chart: each start, site and end as a node of the network."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fleetroute.arrays import Floats
from fleetroute.assemble.barriers import barring_closures
from fleetroute.chart.layers import Chart, open_chart
from fleetroute.config import Area, Position, Site, Vessel
from fleetroute.fleet.problem import ANY_VESSEL, NO_END, Problem, make_problem
from fleetroute.fleet.timetable import SLACK
from fleetroute.geodesy import METRES_PER_NM
from fleetroute.network.build import Network, build_network
from fleetroute.read.text import quoted, refuse_all
from fleetroute.result import Place


class Spent(NamedTuple):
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
    spent: tuple[Spent, ...]  # by vessel

    def site(self, node: int) -> Site:
        return self.area.sites[self.site_nodes.index(node)]

    def place(self, node: int) -> Place:
        lon, lat = self.given[node].tolist()
        berth = self.network.berths[node]
        if berth.problem or not berth.moved_m:
            return Place(lat, lon, 0.0, lat, lon)
        return Place(float(berth.lat), float(berth.lon), float(berth.moved_m), lat, lon)

    def vessel_positions(self) -> Iterator[tuple[str, int]]:
        """How a message names each start, and each end that lies elsewhere, with its node."""
        for vessel, start, end in zip(
            self.area.vessels, self.start_nodes, self.end_nodes, strict=True
        ):
            yield f"The start of {quoted(vessel.name)}", start
            if end not in (NO_END, start):
                yield f"The end of {quoted(vessel.name)}", end

    def barriers(self, starts: Sequence[int], goals: Sequence[int]) -> list[str]:
        """For each goal that the starts cannot reach: " by the closed area ...", or nothing."""
        berths = self.network.berths
        found = barring_closures(self.chart, *([berths[n] for n in own] for own in (starts, goals)))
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


def survey(area: Area) -> Job:
    """Find the sea distances between all positions. Refuses a start or end that is not afloat."""
    job = lay_on_chart(area, [Spent()] * len(area.vessels))
    refuse_all(list(aground(job)))
    return job


def lay_on_chart(area: Area, spent: Sequence[Spent]) -> Job:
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


def aground(job: Job) -> Iterator[str]:
    for subject, node in job.vessel_positions():
        if problem := job.network.berths[node].problem:
            lon, lat = job.given[node].tolist()
            where = "in open water" if "closed area" in problem else "on the water"
            yield f"{subject} at {lat}, {lon} {problem}. Give a position {where}, latitude first."


def fleet_problem(job: Job) -> Problem:
    """The job in nautical miles, knots and hours. Refuses an end that is out of reach."""
    refuse_all(
        [
            problem
            for number, end in enumerate(job.end_nodes)
            if end != NO_END and (problem := _why_end_is_missed(job, number))
        ]
    )
    area, clock = job.area, job.area.clock
    vessels, sites = area.vessels, area.sites
    numbers = {vessel.name: number for number, vessel in enumerate(vessels)}
    hours, range_nm, capacity, site_count = np.transpose(
        [_limits_left(area, *own) for own in zip(vessels, job.spent, strict=True)]
    )

    def by_node(values: list[float], default: float = 0.0) -> Floats:
        filled = np.full(len(job.given), default, dtype=np.float64)
        filled[job.site_nodes] = values
        return filled

    return make_problem(
        job.distance_nm,
        sites=[node for node in job.site_nodes if not job.network.berths[node].problem],
        start=job.start_nodes,
        end=job.end_nodes,
        speed=[vessel.speed_kn for vessel in vessels],
        depart=[clock.hours(vessel.depart or 0.0) for vessel in vessels],
        max_duration=hours,
        max_range=range_nm,
        capacity=capacity,
        max_sites=site_count,
        service=by_node([area.hours_per_site if s.hours is None else s.hours for s in sites]),
        catch=by_node([site.catch for site in sites]),
        earliest=by_node([max(clock.hours(site.earliest or 0.0), 0.0) for site in sites]),
        latest=by_node(
            [np.inf if s.latest is None else clock.hours(s.latest) for s in sites], np.inf
        ),
        only_vessel=by_node(
            [numbers.get(s.assigned_to or "", ANY_VESSEL) for s in sites], ANY_VESSEL
        ),
    )


def _limits_left(area: Area, vessel: Vessel, spent: Spent) -> list[float]:
    limits = vessel.max_hours, vessel.max_range_nm, vessel.capacity, area.sites_per_vessel
    return [
        math.inf if limit is None else max(float(limit) - used, 0.0)
        for limit, used in zip(limits, spent, strict=True)
    ]


def _why_end_is_missed(job: Job, number: int) -> str | None:
    vessel, spent = job.area.vessels[number], job.spent[number]
    start, end = job.start_nodes[number], job.end_nodes[number]
    range_nm, hours = vessel.max_range_nm - spent.sailed_nm, vessel.max_hours - spent.hours
    so_far = " with what it has used" if any(spent) else ""
    direct_nm = job.distance_nm[start, end]
    cannot = f"Vessel {quoted(vessel.name)} cannot reach its end"
    if math.isinf(direct_nm):
        if barrier := job.barriers([start], [end])[0]:
            return f"{cannot}: it is cut off from its start{barrier}. Give another end."
        return f"{cannot}: there is no way by sea from its start. Check both positions."
    if direct_nm > max(range_nm, 0.0) + SLACK:
        return (
            f"{cannot}: that is {rounded_up(direct_nm + spent.sailed_nm)} nm by sea{so_far}, "
            f"and its max_range_nm is {vessel.max_range_nm:g}. Raise that, or give a nearer end."
        )
    if (direct_h := direct_nm / vessel.speed_kn) > max(hours, 0.0) + SLACK:
        return (
            f"{cannot}: that takes {rounded_up(direct_h + spent.hours)} h at "
            f"{vessel.speed_kn:g} kn{so_far}, and its max_hours is {vessel.max_hours:g}. "
            "Raise that, or give a nearer end."
        )
    return None


def rounded_up(needed: float) -> str:
    """A figure such that a limit which is raised to it is enough."""
    return f"{math.ceil((needed - SLACK) * 100) / 100:.10g}"
