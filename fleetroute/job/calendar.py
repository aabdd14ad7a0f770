"""Work hours and days, as the hours of the plan at which they begin and end."""

from typing import NamedTuple

from fleetroute.common.arrays import Floats, Ints
from fleetroute.read.area import Area


class Calendar(NamedTuple):
    """As `Problem` takes them."""

    of_site: Ints
    shifts: Floats
    midnights: Floats


def work_calendar(area: Area, horizon_h: float) -> Calendar:
    """The calendar of the area's sites, up to `horizon_h` at least."""
    raise NotImplementedError
