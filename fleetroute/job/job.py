"""An area laid on its chart: each start, site and end as a node of the network."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fleetroute.chart.chart import Chart, open_chart
from fleetroute.common import progress
from fleetroute.common.arrays import Floats
from fleetroute.common.messages import quoted, refuse_all
from fleetroute.errors import InputError
from fleetroute.forecast import Forecast, open_forecast
from fleetroute.job.no_work import NoWorkArea, no_work_areas
from fleetroute.limits import MAX_FORECAST_H, MAX_FORECAST_POSITIONS
from fleetroute.network.build import Network, build_network
from fleetroute.read.area import Area, Call, Port, Position, Site
from fleetroute.solver.problem import NO_END


class UsedLimits(NamedTuple):
    """How much of its limits a vessel has used up before it departs, as in a replan."""

    hours: float = 0.0
    sailed_nm: float = 0.0
    caught: float = 0.0
    catch: float = 0.0  # in the hold
    sites: int = 0
    trip_h: float = 0.0
    trip_nm: float = 0.0
    sites_today: int = 0
    has_sailed: bool = False
    back_by_h: float = math.inf  # for a day boat that is at sea


class Follower(NamedTuple):
    """A site that comes after one which is done already, as in a replan."""

    vessel: str
    from_h: float  # for its work to begin
    until_h: float


class WorkInHand(NamedTuple):
    """The work or port call that a vessel finishes before it is free, as in a replan."""

    site: str  # empty for a port call
    points: tuple[int, ...]  # the nodes from its start to where it is free; two at least


@dataclass(frozen=True, eq=False)
class Job:
    """A site's node is its first point. A line that is sailed backwards has its last point's."""

    area: Area
    chart: Chart
    network: Network
    given: Floats  # by node: lon and lat as the user gave them
    distance_nm: Floats  # by node and node
    start_nodes: tuple[int, ...]  # by vessel; those that start together share a node
    site_nodes: range  # by site
    end_nodes: tuple[int, ...]  # by vessel, or NO_END; an end at a start shares its node
    line_nodes: Mapping[int, tuple[int, ...]]  # by the node at either end: all, in order from there
    port_nodes: range  # by port
    call_nodes: Mapping[int, tuple[int, Call]]  # by node: the vessel, and its dated call
    spent: tuple[UsedLimits, ...]  # by vessel
    followers: Mapping[str, Follower] = field(default_factory=dict)  # by site
    in_hand: Mapping[int, WorkInHand] = field(default_factory=dict)  # by vessel
    forecast: Forecast | None = None

    @cached_property
    def free_nodes(self) -> list[int]:
        """By vessel: where its tour sets out from."""
        return [
            self.in_hand[vessel].points[-1] if vessel in self.in_hand else start
            for vessel, start in enumerate(self.start_nodes)
        ]

    @cached_property
    def open_sites(self) -> list[int]:
        """The nodes of the sites that are to be shared out."""
        begun = {work.site for work in self.in_hand.values()}
        return [node for node in self.site_nodes if self.site(node).name not in begun]

    @cached_property
    def no_work(self) -> list[NoWorkArea]:
        return no_work_areas(self.area)

    @cached_property
    def usable_ports(self) -> list[int]:
        starts = list(self.start_nodes)
        return [
            port for port in self.port_nodes if np.isfinite(self.distance_nm[starts, port]).any()
        ]

    def may_call(self, vessel: int, port: int) -> bool:
        allowed = self.area.vessels[vessel].ports
        return allowed is None or self.area.ports[self.port_nodes.index(port)].name in allowed

    def site(self, node: int) -> Site:
        first = node if node in self.site_nodes else self.line_nodes[node][-1]
        return self.area.sites[self.site_nodes.index(first)]

    def port(self, node: int) -> Port | None:
        """The port at a port's or a call's node."""
        if node in self.call_nodes:
            return next(p for p in self.area.ports if p.name == self.call_nodes[node][1].port)
        return self.area.ports[self.port_nodes.index(node)] if node in self.port_nodes else None

    def points(self, node: int) -> tuple[int, ...]:
        """The nodes that an activity passes, from where it is entered to where it is left."""
        return self.line_nodes.get(node, (node,))

    def line_nm(self, node: int) -> float:
        return float(sum(self.distance_nm[leg] for leg in pairwise(self.points(node))))

    def why_unusable(self, node: int) -> str | None:
        """Why no vessel can do the work at a site, wherever it starts, as a clause."""
        points = self.points(node)
        for number, point in enumerate(points, start=1):
            if problem := self.network.snapped[point].problem:
                return f"has a point, number {number}, that {problem}" if points[1:] else problem
        if np.isinf(self.line_nm(node)):
            return "has points with no way by sea between them"
        return self._why_orphaned(self.site(node))

    def _why_orphaned(self, site: Site) -> str | None:
        if not (follower := self.followers.get(site.name)):
            return None
        bound = f"comes after {quoted(site.after)}, done by {quoted(follower.vessel)},"
        if all(vessel.name != follower.vessel for vessel in self.area.vessels):
            fault = "which is no longer in the fleet"
        elif site.assigned_to not in (None, follower.vessel):
            fault = f"but is assigned to {quoted(site.assigned_to)}"
        else:
            return None
        return f"{bound} {fault}; remove its `after`, so that another vessel may do it"

    def vessel_positions(self) -> Iterator[tuple[str, int]]:
        """How a message names each start, and each end that lies elsewhere, with its node."""
        for vessel, start, end in zip(
            self.area.vessels, self.start_nodes, self.end_nodes, strict=True
        ):
            yield f"The start of {quoted(vessel.name)}", start
            if end not in (NO_END, start):
                yield f"The end of {quoted(vessel.name)}", end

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
    job = place_on_chart(area)
    refuse_all(list(unusable_harbours(job)))
    return job


def place_on_chart(area: Area, begun_legs: Sequence[tuple[int, int]] = ()) -> Job:
    """`begun_legs` lead from a start to the next point of the line that the vessel is on."""
    harbours = list(dict.fromkeys(vessel.start for vessel in area.vessels))
    ends = [vessel.end_position for vessel in area.vessels]
    landings = list(dict.fromkeys(end for end in ends if end and end not in harbours))
    places: list[Position | Site | Port] = [*harbours, *area.sites, *landings]
    nodes = {place: node for node, place in enumerate(places) if isinstance(place, Position)}
    line_nodes: dict[int, tuple[int, ...]] = {}
    for node, site in enumerate(area.sites, start=len(harbours)):
        if rest := site.line[1:]:
            line_nodes[node] = (node, *range(len(places), len(places) + len(rest)))
            line_nodes[line_nodes[node][-1]] = line_nodes[node][::-1]
            places += rest
    first_port, ports = len(places), {port.name: port for port in area.ports}
    calls = [(number, call) for number, vessel in enumerate(area.vessels) for call in vessel.calls]
    places += [*area.ports, *(ports[call.port] for _, call in calls)]
    given = np.array([(place.lon, place.lat) for place in places], dtype=np.float64)
    forecast = _forecast(area, given)  # before the chart, so that a bad file is refused at once
    chart = open_chart(area.chart)
    is_start = np.arange(len(given)) < len(harbours)
    work_legs = (leg for points in line_nodes.values() for leg in pairwise(points))
    network = build_network(chart, given, is_start=is_start, work_legs=[*work_legs, *begun_legs])
    return Job(
        area,
        chart,
        network,
        given,
        distance_nm=network.distance_nm,
        start_nodes=tuple(nodes[vessel.start] for vessel in area.vessels),
        site_nodes=range(len(harbours), len(harbours) + len(area.sites)),
        end_nodes=tuple(nodes[end] if end else NO_END for end in ends),
        line_nodes=line_nodes,
        port_nodes=range(first_port, first_port + len(ports)),
        call_nodes=dict(enumerate(calls, start=first_port + len(ports))),
        spent=(UsedLimits(),) * len(area.vessels),
        forecast=forecast,
    )


def _forecast(area: Area, lonlat: Floats) -> Forecast | None:
    if not area.forecast:
        return None
    if (start := area.clock.start) is None:
        raise InputError(
            "The plan has no date, so it is not known which hours of the forecast count. Add one "
            "to the area file, like `depart: 2027-05-21T06:00`."
        )
    if len(lonlat) > MAX_FORECAST_POSITIONS:
        raise InputError(
            f"The job has {len(lonlat):,} positions, and with a forecast the limit is "
            f"{MAX_FORECAST_POSITIONS:,}. Split the job, or take out the forecast."
        )
    last_h = max(area.clock.hours(vessel.depart or 0.0) for vessel in area.vessels)
    with progress.stage("Reading the forecast"):
        return open_forecast(
            area.forecast, lonlat=lonlat, start=start, hours=last_h + MAX_FORECAST_H
        )


def unusable_harbours(job: Job) -> Iterator[str]:
    for subject, node in job.vessel_positions():
        snapped = job.network.snapped[node]
        if problem := snapped.problem:
            lon, lat = job.given[node].tolist()
            where = "in open water" if snapped.is_closed_off else "on the water"
            yield f"{subject} at {lat}, {lon} {problem}. Give a position {where}, latitude first."
