"""Why a site is not visited, with the figures and the remedy. Each is a clause after its name."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from fleetroute.common.arrays import Ints
from fleetroute.common.messages import quoted
from fleetroute.job.job import Job
from fleetroute.job.problem import rounded_up
from fleetroute.read.area import Site
from fleetroute.read.area.clock import shown
from fleetroute.result.blocking_limit import BrokenLimits, Limit, find_broken_limits
from fleetroute.solver.problem import Problem
from fleetroute.solver.solution import Solution

# What stops a vessel, and what would help.
_WORDING = {
    Limit.SITES: ("{vessel} has its {sites}", "raise sites_per_vessel"),
    Limit.CAPACITY: (
        "{vessel} would carry {needed} with a capacity of {allowed}",
        "raise capacity",
    ),
    Limit.RANGE: (
        "{vessel} would sail {needed} nm with a range of {allowed} nm",
        "raise max_range_nm",
    ),
    Limit.LATEST: (
        "{vessel} would arrive at {needed} h, after the site's latest of {allowed} h",
        "widen its time window",
    ),
    Limit.OTHER_WINDOWS: (
        "{vessel} would be {needed} h late for another site",
        "widen the other time windows",
    ),
    Limit.HOURS: (
        "{vessel} would be out {needed} h with a limit of {allowed} h",
        "raise max_hours",
    ),
}


def unvisited_reasons(job: Job, problem: Problem, solution: Solution) -> dict[int, str]:
    """The reason for each site that is in no tour, by node."""
    visited = set(solution.visited.tolist())
    nodes = np.array([node for node in job.site_nodes if node not in visited], dtype=np.int32)
    if not len(nodes):
        return {}
    alone = _by_site(problem, [tour[:0] for tour in solution.tours], nodes)
    added = _by_site(problem, solution.tours, nodes)
    known = _cut_off(job, nodes.tolist())
    return {
        node: job.network.snapped[node].problem
        or known.get(node)
        or _reason(job, node, alone[row], added[row])
        for row, node in enumerate(nodes.tolist())
    }


def _cut_off(job: Job, nodes: list[int]) -> dict[int, str]:
    starts = sorted(set(job.start_nodes))
    afloat = [node for node in nodes if not job.network.snapped[node].problem]
    goals = [node for node in afloat if np.isinf(job.distance_nm[starts, node]).all()]
    return {
        node: f"lies in water that is cut off from every start{barrier}"
        for node, barrier in zip(goals, job.closures_between(starts, goals), strict=True)
    }


def _by_site(problem: Problem, tours: Sequence[Ints], nodes: Ints) -> list[BrokenLimits]:
    """For each site, the limit that it breaks, by vessel."""
    found = [find_broken_limits(problem, vessel, tour, nodes) for vessel, tour in enumerate(tours)]
    fields = (np.transpose(field) for field in zip(*found, strict=True))
    return [BrokenLimits(*row) for row in zip(*fields, strict=True)]


def _reason(job: Job, node: int, alone: BrokenLimits, added: BrokenLimits) -> str:
    site = job.site(node)
    if (alone.limit <= Limit.NO_WAY).all():
        return (
            f"is assigned to {quoted(site.assigned_to)}, which has no way to it by sea; "
            "assign it to another vessel"
        )
    if isinstance(site.latest, datetime) and job.area.clock.hours(site.latest) < 0:
        closed = shown(site.latest, job.area.clock.zone)
        return f"closed at {closed}, before the plan starts; change latest or depart"
    is_able = alone.limit == Limit.NONE
    lead = f"is assigned to {quoted(site.assigned_to)} and " if site.assigned_to else ""
    if not is_able.any():
        return lead + _out_of_reach(job, node, alone)
    return lead + _left_over(
        job, site, BrokenLimits(np.where(is_able, added.limit, -1), *added[1:])
    )


def _out_of_reach(job: Job, node: int, alone: BrokenLimits) -> str:
    """No vessel could serve the site even if it had no other."""
    site = job.site(node)
    causes, remedies = _causes_and_remedies(job, alone)
    facts = []
    if np.isin(alone.limit, [Limit.RANGE, Limit.LATEST, Limit.HOURS]).any():
        away_nm = job.distance_nm[job.start_nodes, node][alone.limit > Limit.NO_WAY].min()
        facts.append(f"{away_nm:.1f} nm from {'its' if site.assigned_to else 'the nearest'} start")
    if Limit.HOURS in alone.limit and site.earliest:
        facts.append(f"opens at {shown(site.earliest, job.area.clock.zone)}")
    if site.assigned_to and len(job.area.vessels) > 1:
        remedies.append("assign it to another vessel")
    about = f" ({', '.join(facts)})" if facts else ""
    return f"cannot be served even alone{about}: {'; '.join(causes)}; {' or '.join(remedies)}"


def _left_over(job: Job, site: Site, added: BrokenLimits) -> str:
    """Some vessels could serve the site, but not on top of what they have."""
    if Limit.NONE in added.limit:
        vessel = quoted(job.area.vessels[int(np.argmax(added.limit))].name)
        if job.area.solver.method == "auto":
            return f"is left over, though {vessel} has room for it; let the search run longer"
        rule = "an even share" if job.area.sites_per_vessel is None else "its share"
        return (
            f"is left over by the greedy rule, which gives each vessel at most {rule}, "
            f"nearest first; {vessel} has room for it, so use method: auto"
        )
    causes, remedies = _causes_and_remedies(job, added)
    if added.limit.max() == Limit.SITES and not site.assigned_to:
        causes = [f"each vessel that can serve it has its {_sites(job)}"]
    remedies.append("assign it to another vessel" if site.assigned_to else "add a vessel")
    return f"is left over: {'; '.join(causes)}; {' or '.join(remedies)}"


def _causes_and_remedies(job: Job, broken: BrokenLimits) -> tuple[list[str], list[str]]:
    """For each limit that stops a vessel, the vessel that it stops most narrowly."""
    causes, remedies = [], []
    for limit, (cause, remedy) in _WORDING.items():
        if not len(stopped := np.flatnonzero(broken.limit == limit.value)):
            continue
        closest = stopped[np.argmin(broken.needed[stopped] - broken.allowed[stopped])]
        vessel, spent = job.area.vessels[closest], job.spent[closest]
        used, allowed = {
            Limit.CAPACITY: (0.0, vessel.capacity),
            Limit.RANGE: (spent.sailed_nm, vessel.max_range_nm),
            Limit.HOURS: (spent.hours, vessel.max_hours),
        }.get(limit, (0.0, broken.allowed[closest]))
        cause = cause.format(
            vessel=quoted(vessel.name),
            needed=rounded_up(used + broken.needed[closest]),
            allowed=f"{allowed:g}",
            sites=_sites(job),
        )
        others = len(stopped) - 1
        causes.append(
            cause + (f" (as would {others} more)" if others and limit != Limit.SITES else "")
        )
        remedies.append(remedy)
    return causes, remedies


def _sites(job: Job) -> str:
    count = job.area.sites_per_vessel
    return f"{count} site{'s' * (count != 1)}"
