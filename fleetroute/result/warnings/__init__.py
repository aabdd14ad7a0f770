"""What a planner should know before using a plan, in words."""

from collections.abc import Callable, Iterable, Sequence

from fleetroute.job.job import Job
from fleetroute.result.narrows import (
    SailedLeg,
    costly_clearance_warnings,
    legs_of_class,
    narrows_warnings,
)
from fleetroute.result.plan import Narrows, VesselPlan
from fleetroute.result.warnings import draughts, fairways, forecast, lanes, money, positions, tracks

_INTERRUPTED = "The search was interrupted. This is the best plan that it had found by then."


def plan_warnings(
    job: Job,
    voyages: Sequence[VesselPlan],
    legs: Sequence[SailedLeg],
    narrows: Sequence[Narrows],
    *,
    interrupted: bool,
) -> tuple[str, ...]:
    """Every warning of a plan, in the order in which they are shown."""
    chart = job.chart

    def by_class(
        warn: Callable[[Job, list[VesselPlan], list[SailedLeg]], Iterable[str]],
    ) -> Iterable[str]:
        return dict.fromkeys(
            warning
            for own in job.by_class
            for warning in warn(
                own, [voyages[v] for v in own.own_class.vessels], legs_of_class(own, legs)
            )
        )

    return (
        *([_INTERRUPTED] if interrupted else []),
        *chart.unchecked_warnings([voyage.lonlat for voyage in voyages], positions=job.given),
        *tracks.dam_warnings(chart, voyages),
        *tracks.detour_warnings(chart, voyages),
        *by_class(lambda own, voyages, _: fairways.waterway_warnings(own.chart, voyages)),
        *draughts.shallow_fairway_warnings(job, voyages),
        *money.money_warnings(job, voyages),
        *job.area.warnings,
        *(warning for closure in job.no_work for warning in closure.warnings),
        *chart.warnings,
        *draughts.rounding_warnings(job),
        *positions.position_warnings(job, legs),
        *draughts.shallow_port_warnings(job),
        *by_class(lambda own, voyages, _: tracks.approach_warnings(own.chart, voyages)),
        *forecast.forecast_warnings(job, voyages),
        *by_class(lambda own, _, legs: tracks.bent_line_warnings(own.chart, legs)),
        *fairways.loose_fairway_warnings(job),
        *lanes.lane_warnings(job, voyages, legs),
        *narrows_warnings(narrows),
        *by_class(lambda own, _, legs: costly_clearance_warnings(own, legs)),
    )


def matrix_warnings(job: Job) -> tuple[str, ...]:
    unchecked = job.chart.unchecked_warnings([], positions=job.given)
    of_input = *job.area.warnings, *job.chart.warnings, *draughts.matrix_warnings(job)
    return *unchecked, *of_input, *positions.matrix_position_warnings(job)
