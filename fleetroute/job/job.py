"""An area laid on its chart: each start, site and end as a node of the network."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fleetroute.chart.chart import Chart
from fleetroute.common import progress
from fleetroute.common.arrays import Floats
from fleetroute.common.messages import first_few, quoted, refuse_all
from fleetroute.errors import InputError
from fleetroute.forecast import Forecast, open_forecast
from fleetroute.job.draughts import DraughtClass, draught_classes, home_ports, with_bars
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
    """A site's node is its first point. A line that is sailed backwards has its last point's.

    `chart`, `network` and `distance_nm` are those of one draught class, at first the shallowest.
    Whatever bears on the way of one vessel must come from `for_vessel`.
    """

    area: Area
    classes: tuple[DraughtClass, ...]  # the shallowest first
    own_class: DraughtClass
    given: Floats  # by node: lon and lat as the user gave them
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

    @property
    def chart(self) -> Chart:
        return self.own_class.chart

    @property
    def network(self) -> Network:
        return self.own_class.network

    @property
    def distance_nm(self) -> Floats:
        """By node and node."""
        return self.own_class.distance_nm

    @cached_property
    def draught_class(self) -> list[int]:
        """By vessel: its place in `classes`."""
        rows = {vessel: row for row, own in enumerate(self.classes) for vessel in own.vessels}
        return [rows[vessel] for vessel in range(len(rows))]

    @cached_property
    def by_class(self) -> list["Job"]:
        """The job in the water of each class."""
        return [replace(self, own_class=own) for own in self.classes]

    def for_vessel(self, vessel: int) -> "Job":
        return self.by_class[self.draught_class[vessel]]

    @cached_property
    def has_draughts(self) -> bool:
        """Whether the draught of any vessel counts."""
        is_given = any(vessel.draught_m is not None for vessel in self.area.vessels)
        return is_given and any(own.chart.depth_m is not None for own in self.classes)

    def depth_m(self, vessel: int) -> float | None:
        """The depth that it keeps to."""
        own = self.classes[self.draught_class[vessel]]
        if vessel in own.rounded_up or own.chart.depth_m is None:
            return own.chart.depth_m
        return self.area.depth_needed_m(self.area.vessels[vessel])

    def with_depths(self, vessels: Sequence[int]) -> str:
        """As in "'Anna' (needs 4 m), 'Berit' (needs 6.5 m)"."""
        named = [(quoted(self.area.vessels[v].name), self.depth_m(v)) for v in vessels]
        return first_few([name if m is None else f"{name} (needs {m:g} m)" for name, m in named])

    def has_way(self, vessel: int, node: int) -> bool:
        own = self.classes[self.draught_class[vessel]]
        return bool(np.isfinite(own.distance_nm[self.start_nodes[vessel], node]))

    def is_too_shallow(self, vessel: int, node: int) -> bool:
        """Whether it is its draught that keeps the vessel from where the shallowest could go."""
        shallowest_nm = self.classes[0].distance_nm[self.start_nodes[vessel], node]
        return bool(np.isfinite(shallowest_nm)) and not self.has_way(vessel, node)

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
        vessels = range(len(self.start_nodes))
        return [port for port in self.port_nodes if any(self.has_way(v, port) for v in vessels)]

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
            if problem := self.why_not_afloat(point):
                return f"has a point, number {number}, that {problem}" if points[1:] else problem
        if np.isinf(self.line_nm(node)):
            return "has points with no way by sea between them"
        return self._why_orphaned(self.site(node))

    def why_not_afloat(self, node: int) -> str | None:
        """Why no vessel can use a position, as a clause."""
        snapped = self.classes[0].network.snapped[node]
        if not (snapped.is_shallow and self.has_draughts):
            return snapped.problem
        least = min(self.classes[0].vessels, key=lambda vessel: self.depth_m(vessel) or 0.0)
        whom = "every vessel, even " if self.start_nodes[1:] else ""
        return f"is too shallow for {whom}{self.with_depths([least])}: it {snapped.problem}"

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
        """How a message names the class's starts, and ends that lie elsewhere, with their nodes."""
        for vessel in self.own_class.vessels:
            start, end = self.start_nodes[vessel], self.end_nodes[vessel]
            name = quoted(self.area.vessels[vessel].name)
            name = self.with_depths([vessel]) if self.has_draughts else name
            yield f"The start of {name}", start
            if end not in (NO_END, start):
                yield f"The end of {name}", end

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


def place_on_chart(
    area: Area, begun_legs: Sequence[tuple[int, int]] = (), *, whole: Area | None = None
) -> Job:
    """`begun_legs` lead from a start to the next point of the line that the vessel is on.

    In a replan, `whole` is the area of which this is the rest.
    """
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
    start_nodes = tuple(nodes[vessel.start] for vessel in area.vessels)
    site_nodes = range(len(harbours), len(harbours) + len(area.sites))
    port_nodes = range(first_port, first_port + len(ports))
    work_legs = [*(leg for points in line_nodes.values() for leg in pairwise(points)), *begun_legs]

    def network_of(chart: Chart, vessels: Sequence[int]) -> Network:
        is_start = np.isin(np.arange(len(given)), [start_nodes[vessel] for vessel in vessels])
        return build_network(chart, given, is_start=is_start, work_legs=work_legs)

    shallowest, *deeper = draught_classes(area, given, network_of)
    goals = {node: (node,) for node in (*site_nodes, *port_nodes)} | line_nodes
    for row, own in enumerate(deeper):
        homes = {port_nodes[port] for port in home_ports(whole or area, own.vessels)}
        others = {node: points for node, points in goals.items() if node not in homes}
        deeper[row] = with_bars(own, shallowest.network, others)
    return Job(
        area,
        (shallowest, *deeper),
        shallowest,
        given,
        start_nodes=start_nodes,
        site_nodes=site_nodes,
        end_nodes=tuple(nodes[end] if end else NO_END for end in ends),
        line_nodes=line_nodes,
        port_nodes=port_nodes,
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
    for own in job.by_class:
        for subject, node in own.vessel_positions():
            snapped = own.network.snapped[node]
            if problem := snapped.problem:
                lon, lat = job.given[node].tolist()
                where = "in open water" if snapped.is_closed_off else "on the water"
                where = "in deeper water" if snapped.is_shallow and job.has_draughts else where
                remedy = f"Give a position {where}, latitude first."
                yield f"{subject} at {lat}, {lon} {problem}. {remedy}"
