"""From the plan for what was left to the replan: with the past, and the work in hand."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fleetroute.job.job import Job
from fleetroute.replanning.state import ReplanState, VesselState
from fleetroute.replanning.warnings import replan_warnings
from fleetroute.result.build import leg_approaches, leg_fairways
from fleetroute.result.plan import Handover, PlanData, VesselPlan
from fleetroute.solver.solve import Outcome


def old_tours(now: ReplanState, job: Job) -> list[list[int]]:
    """For each vessel, the nodes of the sites that the old plan still had for it."""
    nodes = {site.name: node for site, node in zip(job.area.sites, job.site_nodes, strict=True)}
    voyages = (now.voyages.get(vessel.name) for vessel in job.area.vessels)
    return [[nodes[s.site] for s in v.stops if s.site in nodes] if v else [] for v in voyages]


def merge_with_past(
    rest: PlanData, now: ReplanState, fleet: Sequence[VesselState], job: Job, outcome: Outcome
) -> PlanData:
    voyages = tuple(
        _resumed(voyage, state, job, start)
        for voyage, state, start in zip(rest.vessels, fleet, job.start_nodes, strict=True)
    )
    tmax_h = max([voyage.finish_h for voyage in voyages] + [done.leave_h for done in now.done])
    greedy_h = outcome.greedy_tmax
    if greedy_h is not None:
        greedy_h = max(greedy_h, tmax_h) if greedy_h > outcome.solution.tmax else tmax_h
    used = {**now.used, **{state.used.vessel: state.used for state in fleet}}
    return replace(
        rest,
        tmax_h=tmax_h,
        lower_bound_h=tmax_h if rest.optimal else min(rest.lower_bound_h, tmax_h),
        greedy_tmax_h=greedy_h,
        vessels=voyages,
        warnings=(*replan_warnings(now, fleet), *rest.warnings),
        replanned_at_h=now.at_h,
        done=now.done,
        _area=now.area,
        used=tuple(used.values()),
        changed_vessel=tuple(_handovers(now, rest)),
    )


def _resumed(voyage: VesselPlan, state: VesselState, job: Job, start: int) -> VesselPlan:
    """Work in hand is the first stop, after a leg of no length, with the hour that it began."""
    if not voyage.sails:
        voyage = replace(voyage, finish_h=state.rest_h)
    if not state.in_hand:
        return voyage
    [stay] = job.network.legs([(start, start)])
    return replace(
        voyage,
        depart_h=state.in_hand.arrive_h,
        activities=(
            replace(state.in_hand, **vars(voyage.start), _rows=(1, 1)),
            *(
                replace(each, _rows=(each._rows[0] + 1, each._rows[1] + 1))
                for each in voyage.activities
            ),
        ),
        approaches=voyage.approaches if voyage.sails else leg_approaches([stay]),
        fairways=(*leg_fairways([stay]), *voyage.fairways),
        lonlat=np.vstack([stay.line, voyage.lonlat[1:]]),
    )


def _handovers(now: ReplanState, rest: PlanData) -> Iterator[Handover]:
    before: dict[str, str | None] = {site.site: None for site in now.old.unvisited}
    before |= {stop.site: voyage.name for voyage in now.old.vessels for stop in voyage.stops}
    after = [(stop.site, voyage.name) for voyage in rest.vessels for stop in voyage.stops]
    for site, vessel in [*after, *((site.site, None) for site in rest.unvisited)]:
        if site in before and before[site] != vessel:
            yield Handover(site, before[site], vessel)
