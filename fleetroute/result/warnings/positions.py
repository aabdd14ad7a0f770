"""Positions that were moved to water, or that cannot be used."""

from collections.abc import Iterator, Sequence

from fleetroute.chart.describe import Surroundings
from fleetroute.common.messages import first_few, quoted
from fleetroute.explain.barriers import why_cut_off, why_too_shallow
from fleetroute.job.job import Job
from fleetroute.result.narrows import SailedLeg, legs_of_class
from fleetroute.water.inshore import standoff_m

Subject = tuple[str, int]  # how a message names a position, and its node
MOST_TOLD_SINGLY = 5


def position_warnings(job: Job, legs: Sequence[SailedLeg]) -> list[str]:
    """Where a deeper vessel uses a position elsewhere than the shallowest would, that is told."""
    places = [*_site_points(job), *_ports(job, job.usable_ports)]
    used = [_vessels_by_node(own, legs) for own in job.by_class]
    deeper, told = [], set()
    for own, vessels in zip(job.by_class[1:], used[1:], strict=True):
        moved = [
            (f"{subject}, for {job.with_depths(vessels[node])},", node)
            for subject, node in (*places, *_ports(job, list(job.call_nodes)))
            if node in vessels and _is_elsewhere(own, job, node)
        ]
        deeper += _move_warnings(own, moved)
        told |= {node for _, node in moved}
    rest = [(subject, node) for subject, node in places if node in used[0] or node not in told]
    return [*_move_warnings(job, rest), *deeper, *_unusable_port_warnings(job)]


def _vessels_by_node(job: Job, legs: Sequence[SailedLeg]) -> dict[int, list[int]]:
    """Those of the job's own class that sail to each."""
    numbers = {vessel.name: number for number, vessel in enumerate(job.area.vessels)}
    found: dict[int, list[int]] = {}
    for node, name in dict.fromkeys((s.nodes[1], s.vessel) for s in legs_of_class(job, legs)):
        found.setdefault(node, []).append(numbers[name])
    return found


def _is_elsewhere(job: Job, other: Job, node: int) -> bool:
    return abs(job.network.snapped[node].moved_m - other.network.snapped[node].moved_m) > 1.0


def matrix_position_warnings(job: Job) -> list[str]:
    """A matrix has no ports, and only the first point of a line."""
    unusable = [
        f"Site {quoted(site.name)} has no distances: it {problem}."
        for node, site in zip(job.site_nodes, job.area.sites, strict=True)
        if (problem := job.why_not_afloat(node))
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
    vessels = range(len(job.start_nodes))

    def why(node: int) -> str | None:
        return job.why_not_afloat(node) or cut_off.get(node) or why_too_shallow(job, vessels, node)

    found = [
        f"{subject} is not used: it {why(node)}. Give it a position in the fleet's water."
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
