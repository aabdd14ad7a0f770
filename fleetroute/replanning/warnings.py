"""What a replan warns of: edits that it could not follow, and guesses that it had to make."""

from collections.abc import Iterator, Sequence

from fleetroute.common.messages import first_few, quoted
from fleetroute.read.area import Position
from fleetroute.read.area.clock import shown
from fleetroute.replanning.dead_reckoning import SAME_PLACE_M, apart_m
from fleetroute.replanning.fleet import VesselState
from fleetroute.replanning.old_plan import SPARE_H, OldCall
from fleetroute.replanning.positions import position_warnings
from fleetroute.replanning.state import ReplanState, is_moved

_POSITION = "its position (--position)"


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
    yield from position_warnings(now)
    yield from _done_warnings(now)
    yield from _vessel_warnings(now)
    yield from _abandoned_work(now, fleet)
    yield from _late_boats(now, fleet)


def _done_warnings(now: ReplanState) -> Iterator[str]:
    if now.said_done is None:
        return
    reckoned = {stop.site for stop in now.reckoned_done}
    undone = (reckoned - now.said_done) & now.sites.keys()
    if again := [quoted(stop.site) for stop in now.old.done if stop.site in undone]:
        yield (
            f"Done in an earlier replan, but not listed now, and so planned again: "
            f"{first_few(again)}. List all that is done since the first plan."
        )
    for name in (vessel.name for vessel in now.area.vessels):
        early = [quoted(s.site) for s in now.done if s.vessel == name and s.site not in reckoned]
        if early:
            yield (
                f"Done sooner than the old plan had it, and taken to be just done by "
                f"{quoted(name)}, with the catch on board: {first_few(early)}. "
                "If another vessel did a site, assign it to that vessel in the site list."
            )
        if not (voyage := now.voyages.get(name)):
            continue
        is_off_plan = early or any(stop.site in undone for stop in voyage.stops)
        if is_off_plan and name not in now.positions:
            yield (
                f"{quoted(name)} has not done what the old plan had, but goes on from where that "
                f"plan has it. If it is elsewhere, give {_POSITION}."
            )
        for call in voyage.port_calls:
            if call.begin_h < now.at_h and now.is_short_of(call, name):
                yield (
                    f"{quoted(name)} has not done the site before its call at {quoted(call.port)} "
                    f"at {call.arrive_h:g} h, so that call does not count as made."
                )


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
                f"If it is elsewhere, give {_POSITION}."
            )
        elif apart_m(used.home, vessel.start) > SAME_PLACE_M:
            yield (
                f"{quoted(vessel.name)} has sailed, so its edited start is not used. "
                f"Give {_POSITION}, and say where it is bound with `end`."
            )
        late_h = now.clock.hours(vessel.depart or 0.0) - used.departed_h
        # A day boat, or any after a replan, may have left later than its `depart` with no edit.
        may_wait = now.old.replanned_at_h is not None or now.area.roster(vessel).in_port
        if late_h > SPARE_H or (late_h < -SPARE_H and not may_wait):
            yield (
                f"{quoted(vessel.name)} sailed at {used.departed_h:g} h in the old plan, so its "
                "edited `depart` is not used. To keep it where it is, give it a hold (--hold); "
                f"if it has not left, give {_POSITION} too."
            )


def _late_boats(now: ReplanState, fleet: Sequence[VesselState]) -> Iterator[str]:
    for state in fleet:
        if state.is_late:
            yield (
                f"{quoted(state.used.vessel)} is at sea at {now.at_h:g} h, and cannot reach a port "
                f"within its day. It makes for the nearest, and is in at "
                f"{state.spent.back_by_h:.2f} h. If it is in port, give {_POSITION}."
            )


def _abandoned_work(now: ReplanState, fleet: Sequence[VesselState]) -> Iterator[str]:
    continuing = {state.used.vessel for state in fleet if state.in_hand}
    in_port = {state.used.vessel for state in fleet if not state.used.is_at_sea}
    for name, activity in now.begun.items():
        if name in continuing:
            continue
        if not isinstance(activity, OldCall):
            if activity.site in now.sites:
                yield (
                    f"{quoted(name)} does not finish its work at {quoted(activity.site)}, "
                    "so that site is planned again with all its hours."
                )
        elif activity.night and name in in_port:
            continue
        elif now.is_made(activity, name) and any(state.used.vessel == name for state in fleet):
            why = "it is given a position" if name in now.positions else "the port is moved or gone"
            yield (
                f"{quoted(name)} ends its call at {quoted(activity.port)} at {now.at_h:g} h "
                f"instead of {activity.leave_h:g} h, as {why}. The call counts as made."
            )
