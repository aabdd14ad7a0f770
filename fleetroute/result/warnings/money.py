"""Where a plan's cost or profit could mislead."""

from collections.abc import Iterator, Sequence

from fleetroute.common.messages import first_few, quoted
from fleetroute.job.job import Job
from fleetroute.result.plan import Stop, VesselPlan

LONG_WAIT_H = 5 * 24.0


def money_warnings(job: Job, voyages: Sequence[VesselPlan]) -> Iterator[str]:
    objective, sites = job.area.objective, job.area.sites
    if objective == "tmax":
        return
    yield from _long_waits(voyages)
    visited = {stop.site for voyage in voyages for stop in voyage.stops}
    required = [site.name for site in sites if objective == "cost" or site.value is None]
    if missed := [quoted(name) for name in required if name not in visited]:
        count = f"{len(missed):,} sites that are" if missed[1:] else "1 site that is"
        yield (
            f"The {objective} is not that of the whole job. It leaves out {count} required but "
            f"not visited: {first_few(missed)}. The plan gives the reason for each."
        )
    elif objective == "profit" and not visited and not any(used.sites for used in job.spent):
        yield (
            "No site is visited, so nothing is earned. The plan gives the reason for each. If "
            "none pays, check that the values are for whole visits, in the currency of the costs."
        )


def _long_waits(voyages: Sequence[VesselPlan]) -> Iterator[str]:
    """Time that costs nothing is not saved, so a vessel may wait months for one site."""
    waits = [
        (each.wait_h if isinstance(each, Stop) else each.leave_h - each.arrive_h, voyage.name)
        for voyage in voyages
        for each in voyage.activities
    ]
    wait_h, vessel = max(waits, default=(0.0, ""))
    if wait_h > LONG_WAIT_H:
        yield (
            f"{quoted(vessel)} lies idle for {wait_h / 24:,.0f} days on end. A plan for money does "
            "not hurry: to bound it, give the vessel a max_hours, or the sites a `latest`."
        )
