"""What a plan says in words: its warnings."""

from collections.abc import Sequence
from dataclasses import replace

from fleetroute.chart.describe import Surroundings
from fleetroute.common.messages import quoted
from fleetroute.job.job import Job
from fleetroute.result.dam_warnings import dam_warnings
from fleetroute.result.detour_warnings import detour_warnings
from fleetroute.result.plan import VesselPlan

MOST_TOLD_SINGLY = 5
_INTERRUPTED = "The search was interrupted. This is the best plan that it had found by then."


def plan_warnings(job: Job, voyages: Sequence[VesselPlan], *, interrupted: bool) -> tuple[str, ...]:
    search = [_INTERRUPTED] if interrupted else []
    tracks = [voyage.lonlat for voyage in voyages]
    unchecked = job.chart.unchecked_warnings(tracks, positions=job.given)
    unchecked += [*dam_warnings(job.chart, voyages), *detour_warnings(job.chart, voyages)]
    return (*search, *unchecked, *_job_warnings(job), *_approach_warnings(job, voyages))


def matrix_warnings(job: Job) -> tuple[str, ...]:
    unusable = [
        f"Site {quoted(site.name)} has no distances: it {problem}."
        for node, site in zip(job.site_nodes, job.area.sites, strict=True)
        if (problem := job.network.snapped[node].problem)
    ]
    if len(unusable) > MOST_TOLD_SINGLY:
        more = len(unusable) - MOST_TOLD_SINGLY
        unusable[MOST_TOLD_SINGLY:] = [f"{more} more sites have no distances."]
    return (*job.chart.unchecked_warnings([], positions=job.given), *_job_warnings(job), *unusable)


def _job_warnings(job: Job) -> list[str]:
    return [*job.area.warnings, *job.chart.warnings, *_move_warnings(job)]


def _move_warnings(job: Job) -> list[str]:
    subjects = list(job.vessel_positions())
    subjects += [(f"Site {quoted(job.site(node).name)}", node) for node in job.site_nodes]
    moves = [
        (moved_m, subject)
        for subject, node in subjects
        if (moved_m := job.network.snapped[node].moved_m)
    ]
    if len(moves) <= MOST_TOLD_SINGLY:
        return [f"{subject} was moved {_metres(moved_m)} to water." for moved_m, subject in moves]
    moved_m, subject = max(moves)
    return [
        f"{len(moves)} positions were moved to water. {subject} went farthest, {_metres(moved_m)}."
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
