"""Positions that were moved to water, or that cannot be used."""

from collections.abc import Iterator, Sequence

from fleetroute.chart.describe import Surroundings
from fleetroute.common.messages import first_few, quoted
from fleetroute.explain.barriers import why_cut_off
from fleetroute.job.job import Job
from fleetroute.water.inshore import standoff_m

Subject = tuple[str, int]  # how a message names a position, and its node
MOST_TOLD_SINGLY = 5


def position_warnings(job: Job) -> list[str]:
    moves = _move_warnings(job, [*_site_points(job), *_ports(job, job.usable_ports)])
    return [*moves, *_unusable_port_warnings(job)]


def matrix_position_warnings(job: Job) -> list[str]:
    """A matrix has no ports, and only the first point of a line."""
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
    return [*_move_warnings(job, places), *unusable]


def _site_points(job: Job) -> Iterator[Subject]:
    for node in job.site_nodes:
        name, points = quoted(job.site(node).name), job.points(node)
        for number, point in enumerate(points, start=1):
            yield f"Point {number} of the line {name}" if points[1:] else f"Site {name}", point


def _ports(job: Job, nodes: Sequence[int]) -> list[Subject]:
    return [(f"The port {quoted(port.name)}", node) for node in nodes if (port := job.port(node))]


def _unusable_port_warnings(job: Job) -> list[str]:
    nodes, snapped = sorted({*job.port_nodes} - {*job.usable_ports}), job.network.snapped
    cut_off = why_cut_off(job, [node for node in nodes if not snapped[node].problem])
    found = [
        f"{subject} is not used: it {snapped[node].problem or cut_off[node]}. "
        "Give it a position in the fleet's water."
        for subject, node in _ports(job, nodes)
    ]
    if rest := [quoted(port.name) for node in nodes[MOST_TOLD_SINGLY:] if (port := job.port(node))]:
        found[MOST_TOLD_SINGLY:] = [f"More ports cannot be used: {first_few(rest)}."]
    return found


def _move_warnings(job: Job, places: Sequence[Subject]) -> list[str]:
    """For the places, and for the starts and ends."""
    moves = [
        (moved_m, subject, node)
        for subject, node in (*job.vessel_positions(), *places)
        if (moved_m := job.network.snapped[node].moved_m)
    ]
    surroundings = Surroundings(job.chart)

    def off(node: int) -> str:
        dangers = surroundings.dangers_near(job.given[[node]], 2 * standoff_m(job.chart))
        return dangers and f", off {dangers}"

    if len(moves) <= MOST_TOLD_SINGLY:
        return [
            f"{subject} was moved {metres(moved_m)} to water{off(node)}."
            for moved_m, subject, node in moves
        ]
    moved_m, subject, node = max(moves)
    return [
        f"{len(moves)} positions were moved to water. {subject} went farthest, "
        f"{metres(moved_m)}{off(node)}."
    ]


def metres(length_m: float) -> str:
    return f"{length_m:.1f} m" if length_m < 10 else f"{length_m:,.0f} m"
