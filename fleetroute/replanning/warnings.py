"""What a replan warns of: edits that it could not follow, and guesses that it had to make."""

from collections.abc import Iterator, Sequence

from fleetroute.common.messages import first_few, quoted
from fleetroute.read.area import Position
from fleetroute.read.area.clock import shown
from fleetroute.replanning.dead_reckoning import SAME_PLACE_M, apart_m
from fleetroute.replanning.fleet import VesselState
from fleetroute.replanning.old_plan import OldCall
from fleetroute.replanning.state import ReplanState, is_moved


def replan_warnings(now: ReplanState, fleet: Sequence[VesselState]) -> Iterator[str]:
    edited, kept = now.area.clock.start, now.clock.start
    if edited and kept and edited != kept:
        yield (
            f"The area file starts at {shown(edited, now.clock.zone)}, but hours still count from "
            f"the old plan's start, {shown(kept, now.clock.zone)}."
        )
    moved = [
        quoted(done.site)
        for done in now.done
        if done.site in now.sites
        and is_moved(Position(done.given_lat, done.given_lon), now.sites[done.site])
    ]
    if moved:
        yield (
            f"Done already, but moved in the area file: {first_few(moved)}. "
            "To visit the new position, give it a new name."
        )
    yield from _vessel_warnings(now)
    yield from _abandoned_work(now, fleet)


def _vessel_warnings(now: ReplanState) -> Iterator[str]:
    names = {vessel.name for vessel in now.area.vessels}
    if gone := [quoted(name) for name in now.voyages if name not in names]:
        yield f"No longer in the area file, and so out of the plan: {first_few(gone)}."
    for vessel in now.area.vessels:
        used = now.used.get(vessel.name)
        if not used or used.departed_h is None:
            continue
        if vessel.name not in now.voyages and vessel.name not in now.positions:
            yield (
                f"{quoted(vessel.name)} is back in the fleet, and sets out from its start. "
                "If it is elsewhere, give --position."
            )
        elif apart_m(used.home, vessel.start) > SAME_PLACE_M:
            yield (
                f"{quoted(vessel.name)} has sailed, so its edited start is not used. "
                "Say where it is with --position, and where it is bound with `end`."
            )


def _abandoned_work(now: ReplanState, fleet: Sequence[VesselState]) -> Iterator[str]:
    continuing = {state.used.vessel for state in fleet if state.in_hand}
    for name, activity in now.begun.items():
        if name in continuing:
            continue
        if not isinstance(activity, OldCall):
            if activity.site in now.sites:
                yield (
                    f"{quoted(name)} does not finish its work at {quoted(activity.site)}, "
                    "so that site is planned again with all its hours."
                )
        elif activity.begin_h < now.at_h and any(state.used.vessel == name for state in fleet):
            why = "it has a --position" if name in now.positions else "the port is moved or gone"
            yield (
                f"{quoted(name)} ends its call at {quoted(activity.port)} at {now.at_h:g} h "
                f"instead of {activity.leave_h:g} h, as {why}. The call counts as made."
            )
