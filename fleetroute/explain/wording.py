"""A broken limit in words: what a vessel would do, and what would help."""

import math

from fleetroute.common.messages import quoted
from fleetroute.job.job import Job
from fleetroute.read.area import Site, Vessel
from fleetroute.solver.limits import OF_A_TRIP, SLACK, Limit
from fleetroute.solver.problem import ALLOWANCES

# The remedy "raise KEY" ties a limit to that key of the vessel.
_WORDING = {
    Limit.ASSIGNED: ("may not go there", "change assigned_to"),
    Limit.NO_WAY: ("has no way there by sea", "check the position"),
    Limit.ORDER: ("would not first do the site that it comes after", "change the order"),
    Limit.SITES: ("has its {sites}", "raise sites_per_vessel"),
    Limit.QUOTA: ("would catch {needed} with a quota of {allowed}", "raise quota"),
    Limit.CAPACITY: ("would carry {needed} with a capacity of {allowed}", "raise capacity"),
    Limit.TRIP_RANGE: (
        "would sail {needed} nm in one trip with a limit of {allowed} nm",
        "raise max_trip_nm",
    ),
    Limit.NO_SHIFT: (
        "would come to work at {needed} h, in polar night",
        "change depart or work_hours",
    ),
    Limit.IN_PORT: (
        "would be out {needed} h in a day of {allowed} h",
        "shorten in_port",
    ),
    Limit.TRIP_HOURS: (
        "would make a trip of {needed} h with a limit of {allowed} h",
        "raise max_trip_h",
    ),
    Limit.RANGE: ("would sail {needed} nm with a range of {allowed} nm", "raise max_range_nm"),
    Limit.GAP: ("would leave a gap of {needed} h with a limit of {allowed} h", "raise max_gap_h"),
    Limit.LAST_BEGIN: (
        "would begin at {needed} h, and the gap after the site before it ends at {allowed} h",
        "raise max_gap_h",
    ),
    Limit.CLOSED: (
        "would work until {needed} h in a no_work area that closes at {allowed} h",
        "give that an `until`",
    ),
    Limit.WINDOWS: (
        "would begin at {needed} h, after its last window ends at {allowed} h",
        "add a later window",
    ),
    Limit.LATEST: (
        "would arrive at {needed} h, after the {activity}'s latest of {allowed} h",
        "widen its time window",
    ),
    Limit.OTHER_WINDOWS: (
        "would be {needed} h late for another site{or_call}",
        "widen the other time windows",
    ),
    Limit.HOURS: ("would be out {needed} h with a limit of {allowed} h", "raise max_hours"),
}
_SPENT = {f"raise {own.rule}": own for own in ALLOWANCES.values() if own.spent}


def cause(
    job: Job, number: int, limit: Limit, needed: float, allowed: float, activity: str = "site"
) -> str:
    """As in "'Anna' would sail 80 nm with a range of 70 nm", counted over the whole voyage."""
    vessel, (what, remedy) = job.area.vessels[number], _WORDING[limit]
    if own := _SPENT.get(remedy):
        needed, allowed = needed + getattr(job.spent[number], own.spent), getattr(vessel, own.rule)
    elif limit in (Limit.IN_PORT, Limit.LAST_BEGIN, Limit.CLOSED, Limit.WINDOWS):
        allowed = round(allowed, 2)
    return f"{quoted(vessel.name)} " + what.format(
        needed=rounded_up(needed),
        allowed=f"{allowed:g}",
        sites=share_of_sites(job),
        activity=activity,
        or_call=" or a call" if vessel.calls else "",
    )


def remedies(job: Job, number: int, limit: Limit) -> list[str]:
    found = [_WORDING[limit][1]]
    if limit not in OF_A_TRIP:
        return found
    if not job.usable_ports:
        return [*found, "add ports to unload at" if limit == Limit.CAPACITY else "add ports"]
    if not any(job.may_call(number, p) and job.has_way(number, p) for p in job.usable_ports):
        return [*found, f"give {quoted(job.area.vessels[number].name)} a port to call at"]
    return found if limit == Limit.CAPACITY else [*found, "add a nearer port"]


def lacking(vessel: Vessel, site: Site) -> str:
    return " and ".join(map(quoted, vessel.lacks(site)))


def share_of_sites(job: Job) -> str:
    count = job.area.sites_per_vessel
    return f"{count} site{'s' * (count != 1)}"


def rounded_up(needed: float) -> str:
    """A figure such that a limit which is raised to it is enough."""
    return f"{math.ceil((needed - SLACK) * 100) / 100:.10g}"
