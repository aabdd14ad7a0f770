"""What a planner should know before using a plan, in words."""

from collections.abc import Sequence

from fleetroute.job.job import Job
from fleetroute.result.narrows import SailedLeg, costly_clearance_warnings, narrows_warnings
from fleetroute.result.plan import Narrows, VesselPlan
from fleetroute.result.warnings import fairways, forecast, lanes, positions, tracks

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
    return (
        *([_INTERRUPTED] if interrupted else []),
        *chart.unchecked_warnings([voyage.lonlat for voyage in voyages], positions=job.given),
        *tracks.dam_warnings(chart, voyages),
        *tracks.detour_warnings(chart, voyages),
        *fairways.waterway_warnings(chart, voyages),
        *job.area.warnings,
        *chart.warnings,
        *positions.position_warnings(job),
        *tracks.approach_warnings(chart, voyages),
        *forecast.forecast_warnings(job, voyages),
        *tracks.bent_line_warnings(chart, legs),
        *fairways.loose_fairway_warnings(job),
        *lanes.lane_warnings(job, voyages, legs),
        *narrows_warnings(narrows),
        *costly_clearance_warnings(job, legs),
    )


def matrix_warnings(job: Job) -> tuple[str, ...]:
    unchecked = job.chart.unchecked_warnings([], positions=job.given)
    of_input = *job.area.warnings, *job.chart.warnings
    return *unchecked, *of_input, *positions.matrix_position_warnings(job)
