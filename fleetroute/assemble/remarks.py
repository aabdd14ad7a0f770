"""What a plan says in words: its warnings, and why a site is not visited."""

from collections.abc import Sequence

import numpy as np

from fleetroute.assemble.job import Job
from fleetroute.fleet.solution import Solution
from fleetroute.read.text import quoted
from fleetroute.result import Voyage

MOST_TOLD_SINGLY = 5


def unvisited_reason(job: Job, solution: Solution, node: int) -> str:
    """A clause that follows the site's name."""
    if problem := job.network.berths[node].problem:
        return problem
    can_reach = np.flatnonzero(np.isfinite(job.distance_nm[job.start_nodes, node]))
    if not len(can_reach):
        return "lies in water that is cut off from every start"
    share = max(len(solution.tours[vessel]) for vessel in can_reach)
    full = f"is left over: each vessel that can reach it has its {share} site{'s' * (share != 1)}"
    if job.area.sites_per_vessel:
        return f"{full}; raise sites_per_vessel or add a vessel"
    return f"{full}, an even share; set sites_per_vessel or use method: auto"


def plan_warnings(job: Job, voyages: Sequence[Voyage]) -> tuple[str, ...]:
    return (*_job_warnings(job), *_approach_warnings(job, voyages))


def matrix_warnings(job: Job) -> tuple[str, ...]:
    unusable = [
        f"Site {quoted(site.name)} has no distances: it {problem}."
        for node, site in zip(job.site_nodes, job.area.sites, strict=True)
        if (problem := job.network.berths[node].problem)
    ]
    if len(unusable) > MOST_TOLD_SINGLY:
        more = len(unusable) - MOST_TOLD_SINGLY
        unusable[MOST_TOLD_SINGLY:] = [f"So it is with {more} more, whose rows are empty."]
    return (*_job_warnings(job), *unusable)


def _job_warnings(job: Job) -> list[str]:
    return [*job.area.warnings, *job.chart.warnings, *job.network.warnings, *_move_warnings(job)]


def _move_warnings(job: Job) -> list[str]:
    subjects = [f"The start of {quoted(vessel.name)}" for vessel in job.area.vessels]
    subjects += [f"Site {quoted(site.name)}" for site in job.area.sites]
    moves = [
        (moved_m, subject)
        for subject, node in zip(subjects, (*job.start_nodes, *job.site_nodes), strict=True)
        if (moved_m := job.place(node).moved_m)
    ]
    if len(moves) <= MOST_TOLD_SINGLY:
        return [f"{subject} was moved {_metres(moved_m)} to water." for moved_m, subject in moves]
    moved_m, subject = max(moves)
    return [
        f"{len(moves)} positions were moved to water. {subject} went farthest, {_metres(moved_m)}."
    ]


def _approach_warnings(job: Job, voyages: Sequence[Voyage]) -> list[str]:
    inside = f"inside the clearance of {job.chart.clearance_m:g} m"
    close = [voyage for voyage in voyages if voyage.approaches]
    if len(close) <= MOST_TOLD_SINGLY:
        return [
            f"{quoted(voyage.name)} sails {_metres(sum(a.length_m for a in voyage.approaches))} "
            f"{inside}, and comes within {_metres(_least_clearance_m(voyage))} of land."
            for voyage in close
        ]
    closest = min(close, key=_least_clearance_m)
    return [
        f"{len(close)} vessels sail {inside}. {quoted(closest.name)} comes closest, "
        f"within {_metres(_least_clearance_m(closest))} of land."
    ]


def _least_clearance_m(voyage: Voyage) -> float:
    return min(approach.least_clearance_m for approach in voyage.approaches)


def _metres(metres: float) -> str:
    return f"{metres:.1f} m" if metres < 10 else f"{metres:,.0f} m"
