"""Where a vessel joins, leaves or crosses a lane, the same in the schedule and on a plotter."""

from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats
from fleetroute.result.plan import VesselPlan
from fleetroute.write.timeline import track_miles

_ACTIONS = {"lane": ("join lane", "leave lane"), "crossing": ("begin crossing", "end crossing")}
LONGEST_SCHEME_NAME = 80
SHORTEST_GAP_NM = 0.5


class LaneEvent(NamedTuple):
    row: float  # of the track, as 2.5 is midway from row 2 to row 3
    lonlat: Floats
    action: str
    scheme: str
    is_beginning: bool

    @property
    def text(self) -> str:
        return f"{self.action.capitalize()} ({self.scheme[:LONGEST_SCHEME_NAME]})"


def lane_events(voyage: VesselPlan) -> list[LaneEvent]:
    """In the order of sailing. A lane that goes on after a short gap is not left."""
    events: list[LaneEvent] = []
    miles = track_miles(voyage) if voyage.lanes else np.empty(0)
    for part in voyage.lanes:
        first, last = (
            LaneEvent(round(part._rows[end], 6), part.lonlat[end], action, part.name, end == 0)
            for end, action in zip((0, -1), _ACTIONS[part.kind], strict=True)
        )
        if events and events[-1].action == last.action:
            left_nm, back_nm = np.interp([events[-1].row, first.row], np.arange(len(miles)), miles)
            if back_nm - left_nm < SHORTEST_GAP_NM:
                events[-1] = last
                continue
        events += [first, last]
    return sorted(events, key=lambda event: event.row)
