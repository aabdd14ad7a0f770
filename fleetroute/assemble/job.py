"""An area laid on its chart: each start and site as a node of the network."""

from dataclasses import dataclass

import numpy as np

from fleetroute.arrays import Floats
from fleetroute.chart.layers import Chart, open_chart
from fleetroute.config import Area, Position, Site
from fleetroute.fleet.problem import Problem, make_problem
from fleetroute.geodesy import METRES_PER_NM
from fleetroute.network.build import Network, build_network
from fleetroute.read.text import quoted, refuse_all
from fleetroute.result import Place


@dataclass(frozen=True, eq=False)
class Job:
    area: Area
    chart: Chart
    network: Network
    given: Floats  # by node: lon and lat as the user gave them
    distance_nm: Floats  # by node and node
    start_nodes: tuple[int, ...]  # by vessel; those that start together share a node
    site_nodes: range  # by site

    def place(self, node: int) -> Place:
        lon, lat = self.given[node].tolist()
        berth = self.network.berths[node]
        if berth.problem or not berth.moved_m:
            return Place(lat, lon, 0.0, lat, lon)
        return Place(float(berth.lat), float(berth.lon), float(berth.moved_m), lat, lon)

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
    """Find the sea distances between all starts and sites. Refuses a start that is not afloat."""
    harbours = list(dict.fromkeys(vessel.start for vessel in area.vessels))
    places: list[Position | Site] = [*harbours, *area.sites]
    given = np.array([(place.lon, place.lat) for place in places], dtype=np.float64)
    chart = open_chart(area.chart)
    network = build_network(chart, given, is_start=np.arange(len(given)) < len(harbours))
    start_nodes = tuple(harbours.index(vessel.start) for vessel in area.vessels)
    refuse_all(
        [
            f"The start of {quoted(vessel.name)} at {vessel.start.lat}, {vessel.start.lon} "
            f"{network.berths[node].problem}. Give a position on the water, latitude first."
            for vessel, node in zip(area.vessels, start_nodes, strict=True)
            if network.berths[node].problem
        ]
    )
    distance_nm = network.distance_m / METRES_PER_NM
    site_nodes = range(len(harbours), len(given))
    return Job(area, chart, network, given, distance_nm, start_nodes, site_nodes)


def fleet_problem(job: Job) -> Problem:
    """The job in nautical miles, knots and hours."""
    return make_problem(
        job.distance_nm,
        sites=[node for node in job.site_nodes if not job.network.berths[node].problem],
        start=job.start_nodes,
        speed=[vessel.speed_kn for vessel in job.area.vessels],
    )
