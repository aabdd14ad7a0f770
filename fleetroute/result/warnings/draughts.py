"""Where a vessel's draught keeps it out, is rounded up, or is overruled by a fairway."""

from collections.abc import Iterator, Sequence

from fleetroute.chart.describe import Surroundings
from fleetroute.common.messages import first_few, quoted
from fleetroute.explain.barriers import why_too_shallow
from fleetroute.job.job import Job
from fleetroute.result.plan import VesselPlan
from fleetroute.result.warnings.positions import MOST_TOLD_SINGLY


def rounding_warnings(job: Job) -> Iterator[str]:
    rounded = [
        f"{quoted(job.area.vessels[vessel].name)} to {own.chart.depth_m:g} m"
        for own in job.classes
        for vessel in own.rounded_up
    ]
    if rounded:
        count = f"{len(job.classes)} depth{'s' * (len(job.classes) > 1)}"
        yield (
            f"A job of this size is planned for at most {count}, so some vessels keep to deeper "
            f"water than they need: {first_few(rounded)}. To choose for yourself, give more "
            "vessels the same draught_m, or split the job."
        )


def shallow_port_warnings(job: Job) -> Iterator[str]:
    """Of the ports that other vessels can use."""
    shallow = {
        quoted(port.name): why
        for node in job.usable_ports
        if (port := job.port(node))
        if (why := why_too_shallow(job, _callers(job, node), node))
    }
    for name in list(shallow)[:MOST_TOLD_SINGLY]:
        yield f"The port {name} is not used by every vessel: it {shallow[name]}."
    if rest := list(shallow)[MOST_TOLD_SINGLY:]:
        yield f"More ports are too shallow for some vessels: {first_few(rest)}."


def _callers(job: Job, port: int) -> list[int]:
    return [vessel for vessel in range(len(job.start_nodes)) if job.may_call(vessel, port)]


def shallow_fairway_warnings(job: Job, voyages: Sequence[VesselPlan]) -> Iterator[str]:
    """A fairway is open whatever the depth, though it may have been drawn for a smaller boat."""
    for own in job.by_class if job.has_draughts else ():
        surroundings = Surroundings(own.chart)
        for vessel in own.own_class.vessels:
            names = {
                quoted(part.name): None
                for part in voyages[vessel].fairways
                if surroundings.shallows_near(part.lonlat, 0.0)
            }
            if names:
                yield (
                    f"{job.with_depths([vessel])} follows the fairway {first_few(list(names))} "
                    "where the chart has less water than that. A fairway is open to every vessel, "
                    "so check its depth, or close it with a circle in chart.avoid."
                )


def matrix_warnings(job: Job) -> Iterator[str]:
    yield from rounding_warnings(job)
    if deeper := [vessel for own in job.classes[1:] for vessel in own.vessels]:
        yield (
            f"The distances are those of the shallowest draught: "
            f"{job.with_depths(job.classes[0].vessels)}. The ways may be longer, or closed, for "
            f"{job.with_depths(deeper)}. For their distances, leave the other vessels out."
        )
