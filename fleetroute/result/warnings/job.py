"""What a plan says in words: its warnings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from fleetroute.chart.describe import Surroundings
from fleetroute.common.messages import first_few, quoted
from fleetroute.job.job import Job
from fleetroute.result.plan import VesselPlan
from fleetroute.result.warnings.dams import dam_warnings
from fleetroute.result.warnings.detours import detour_warnings
from fleetroute.result.warnings.waterways import waterway_warnings
from fleetroute.water.inshore import standoff_m

Subject = tuple[str, int]  # how a message names a position, and its node
MOST_TOLD_SINGLY = 5
_INTERRUPTED = "The search was interrupted. This is the best plan that it had found by then."


def plan_warnings(job: Job, voyages: Sequence[VesselPlan], *, interrupted: bool) -> tuple[str, ...]:
    search = [_INTERRUPTED] if interrupted else []
    tracks = [voyage.lonlat for voyage in voyages]
    unchecked = job.chart.unchecked_warnings(tracks, positions=job.given)
    unchecked += [*dam_warnings(job.chart, voyages), *detour_warnings(job.chart, voyages)]
    unchecked += waterway_warnings(job.chart, voyages)
    places = [*_site_points(job), *_ports(job, job.usable_ports)]
    of_job = [*_job_warnings(job, places), *_unusable_port_warnings(job)]
    return (*search, *unchecked, *of_job, *_approach_warnings(job, voyages))


def matrix_warnings(job: Job) -> tuple[str, ...]:
    unusable = [
        f"Site {quoted(site.name)} has no distances: it {problem}."
        for node, site in zip(job.site_nodes, job.area.sites, strict=True)
        if (problem := job.network.snapped[node].problem)
    ]
    if len(unusable) > MOST_TOLD_SINGLY:
        more = len(unusable) - MOST_TOLD_SINGLY
        unusable[MOST_TOLD_SINGLY:] = [f"{more} more sites have no distances."]
    if lines := [quoted(site.name) for site in job.area.sites if site.line]:
        unusable.append(f"The distances of a line are from its first point: {first_few(lines)}.")
    places = [(subject, node) for subject, node in _site_points(job) if node in job.site_nodes]
    unchecked = job.chart.unchecked_warnings([], positions=job.given)
    return (*unchecked, *_job_warnings(job, places), *unusable)


def _job_warnings(job: Job, places: Sequence[Subject]) -> list[str]:
    moves = _move_warnings(job, [*job.vessel_positions(), *places])
    return [*job.area.warnings, *job.chart.warnings, *moves]


def _site_points(job: Job) -> Iterator[Subject]:
    for node in job.site_nodes:
        name, points = quoted(job.site(node).name), job.points(node)
        for number, point in enumerate(points, start=1):
            yield f"Point {number} of the line {name}" if points[1:] else f"Site {name}", point


def _ports(job: Job, nodes: Sequence[int]) -> list[Subject]:
    return [(f"The port {quoted(port.name)}", node) for node in nodes if (port := job.port(node))]


def _unusable_port_warnings(job: Job) -> list[str]:
    nodes, snapped = sorted({*job.port_nodes} - {*job.usable_ports}), job.network.snapped
    cut_off = job.why_cut_off([node for node in nodes if not snapped[node].problem])
    found = [
        f"{subject} is not used: it {snapped[node].problem or cut_off[node]}. "
        "Give it a position in the fleet's water."
        for subject, node in _ports(job, nodes)
    ]
    if rest := [quoted(port.name) for node in nodes[MOST_TOLD_SINGLY:] if (port := job.port(node))]:
        found[MOST_TOLD_SINGLY:] = [f"More ports cannot be used: {first_few(rest)}."]
    return found


def _move_warnings(job: Job, subjects: Sequence[Subject]) -> list[str]:
    moves = [
        (moved_m, subject, node)
        for subject, node in subjects
        if (moved_m := job.network.snapped[node].moved_m)
    ]
    surroundings = Surroundings(job.chart)

    def off(node: int) -> str:
        dangers = surroundings.dangers_near(job.given[[node]], 2 * standoff_m(job.chart))
        return dangers and f", off {dangers}"

    if len(moves) <= MOST_TOLD_SINGLY:
        return [
            f"{subject} was moved {_metres(moved_m)} to water{off(node)}."
            for moved_m, subject, node in moves
        ]
    moved_m, subject, node = max(moves)
    return [
        f"{len(moves)} positions were moved to water. {subject} went farthest, "
        f"{_metres(moved_m)}{off(node)}."
    ]


def _approach_warnings(job: Job, voyages: Sequence[VesselPlan]) -> list[str]:
    inside = f"inside the clearance of {job.chart.clearance_m:g} m"
    close = [
        replace(voyage, approaches=within)
        for voyage in voyages
        if (
            within := tuple(
                a for a in voyage.approaches if a.least_clearance_m < job.chart.clearance_m
            )
        )
    ]
    surroundings = Surroundings(job.chart)
    if len(close) <= MOST_TOLD_SINGLY:
        return [
            f"{quoted(voyage.name)} sails {_metres(sum(a.length_m for a in voyage.approaches))} "
            f"{inside}, and comes {_closest_pass(voyage, surroundings)}."
            for voyage in close
        ]
    closest = min(close, key=_least_clearance_m)
    return [
        f"{len(close)} vessels sail {inside}. {quoted(closest.name)} comes closest, "
        f"{_closest_pass(closest, surroundings)}."
    ]


def _closest_pass(voyage: VesselPlan, surroundings: Surroundings) -> str:
    closest = min(voyage.approaches, key=lambda approach: approach.least_clearance_m)
    obstacle = surroundings.nearest_obstacle(closest.lonlat)
    return f"within {_metres(closest.least_clearance_m)} of {obstacle}"


def _least_clearance_m(voyage: VesselPlan) -> float:
    return min(approach.least_clearance_m for approach in voyage.approaches)


def _metres(metres: float) -> str:
    return f"{metres:.1f} m" if metres < 10 else f"{metres:,.0f} m"
