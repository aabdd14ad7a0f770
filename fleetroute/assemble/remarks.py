"""What a plan says in words: its warnings."""

from collections.abc import Sequence

from fleetroute.assemble.job import Job
from fleetroute.chart.lookout import Lookout
from fleetroute.read.text import quoted
from fleetroute.result import Voyage

MOST_TOLD_SINGLY = 5
_INTERRUPTED = "The search was interrupted. This is the best plan that it had found by then."


def plan_warnings(job: Job, voyages: Sequence[Voyage], *, interrupted: bool) -> tuple[str, ...]:
    search = [_INTERRUPTED] if interrupted else []
    tracks = [voyage.lonlat for voyage in voyages]
    unchecked = job.chart.unchecked_warnings(tracks, positions=job.given)
    return (*search, *unchecked, *_job_warnings(job), *_approach_warnings(job, voyages))


def matrix_warnings(job: Job) -> tuple[str, ...]:
    unusable = [
        f"Site {quoted(site.name)} has no distances: it {problem}."
        for node, site in zip(job.site_nodes, job.area.sites, strict=True)
        if (problem := job.network.berths[node].problem)
    ]
    if len(unusable) > MOST_TOLD_SINGLY:
        more = len(unusable) - MOST_TOLD_SINGLY
        unusable[MOST_TOLD_SINGLY:] = [f"So it is with {more} more, whose rows are empty."]
    return (*job.chart.unchecked_warnings([], positions=job.given), *_job_warnings(job), *unusable)


def _job_warnings(job: Job) -> list[str]:
    return [*job.area.warnings, *job.chart.warnings, *_move_warnings(job)]


def _move_warnings(job: Job) -> list[str]:
    subjects = list(job.vessel_positions())
    subjects += [(f"Site {quoted(job.site(node).name)}", node) for node in job.site_nodes]
    moves = [
        (moved_m, subject) for subject, node in subjects if (moved_m := job.place(node).moved_m)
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
    lookout = Lookout(job.chart)
    if len(close) <= MOST_TOLD_SINGLY:
        return [
            f"{quoted(voyage.name)} sails {_metres(sum(a.length_m for a in voyage.approaches))} "
            f"{inside}, and comes {_closest_pass(voyage, lookout)}."
            for voyage in close
        ]
    closest = min(close, key=_least_clearance_m)
    return [
        f"{len(close)} vessels sail {inside}. {quoted(closest.name)} comes closest, "
        f"{_closest_pass(closest, lookout)}."
    ]


def _closest_pass(voyage: Voyage, lookout: Lookout) -> str:
    closest = min(voyage.approaches, key=lambda approach: approach.least_clearance_m)
    obstacle = lookout.nearest_obstacle(closest.lonlat)
    return f"within {_metres(closest.least_clearance_m)} of {obstacle}"


def _least_clearance_m(voyage: Voyage) -> float:
    return min(approach.least_clearance_m for approach in voyage.approaches)


def _metres(metres: float) -> str:
    return f"{metres:.1f} m" if metres < 10 else f"{metres:,.0f} m"
