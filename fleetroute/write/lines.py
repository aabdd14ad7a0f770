"""The sites that are lines: as they are sailed, or else as they were given."""

import numpy as np

from fleetroute.common.arrays import Floats
from fleetroute.result.plan import PlanData, PortCall, Stop, VesselPlan


def point_rows(activity: Stop | PortCall) -> list[int]:
    """The rows of the track that are the activity's own points, in the order of sailing."""
    first, last = activity._rows
    inner = activity._inner_rows if isinstance(activity, Stop) else ()
    return sorted({first, *(min(first + row, last) for row in inner), last})


def sailed_line(voyage: VesselPlan, stop: Stop) -> Floats:
    """The part of the track that is the stop's work. It is empty unless the site is a line."""
    first, last = stop._rows
    return voyage.lonlat[first : last + 1 if last > first else first]


def given_lines(plan: PlanData) -> dict[str, Floats]:
    """The points of each line, by its name."""
    sites = plan._area.sites if plan._area else ()
    return {s.name: np.array([(p.lon, p.lat) for p in s.line]) for s in sites if s.line}
