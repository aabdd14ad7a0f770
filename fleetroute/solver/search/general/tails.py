"""The rest of a tour summed up, so that a change can be priced without walking it again."""

from typing import Any

from fleetroute.common.compiled import inlined_kernel
from fleetroute.solver.rules import Real, Rules, record

# A vessel that arrives at t ends the rest of its tour at max(min(t, latest) + duration, finish).
# It is late by `late` and by all of t past `latest`.
TAIL = record(latest=Real, duration=Real, finish=Real, late=Real)


@inlined_kernel
def merge(rules: Rules, before: Any, now: Any, following: Any, rest: Any, tail: Any) -> None:
    """The tail from the logged activity `now`, given the `rest` from the one that follows it.

    It is exact for time windows. Other waits are taken to stay as long as they are in the log.
    """
    activity = rules.nodes[now.node]
    due = min(activity.latest, before.back_by) if now.is_in_port else activity.latest
    closes = activity.closed_from - (now.left - now.began)
    latest = min(due, activity.last_begin, activity.last_window, closes)
    opens = latest if now.put_off else min(activity.earliest, latest)  # a night takes up a delay
    step = following.arrived - max(min(now.arrived, due), opens)
    late = max(opens + step - rest.latest, 0.0)
    tail.latest = max(min(latest, rest.latest - step), opens)
    tail.duration = step + rest.duration - late
    tail.finish = max(opens + tail.duration, rest.finish)
    tail.late = rest.late + late
