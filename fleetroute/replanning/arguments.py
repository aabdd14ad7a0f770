"""From the arguments of a replan to its state, if they belong together."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from os import PathLike

from fleetroute import limits
from fleetroute.common.geodesy import METRES_PER_NM
from fleetroute.common.messages import parsed, quoted
from fleetroute.errors import InputError
from fleetroute.read.area import Area, Site
from fleetroute.read.area.clock import Clock, in_utc, shown
from fleetroute.read.values.positions import parse_position
from fleetroute.read.values.times import Moment, parse_moment
from fleetroute.replanning.old_plan import OldPlan, OldSite, OldStop
from fleetroute.replanning.reports import by_vessel, done_sites
from fleetroute.replanning.state import ReplanState, moved_m

SAME_SITE_M = METRES_PER_NM
FEW_MOVED = 2
MOST_JUMP_M = 25.0


def state_at(
    area: Area,
    old: OldPlan,
    source: str,
    at: float | str | datetime,
    positions: Mapping[str, object] | None,
    done: Iterable[str] | str | PathLike[str] | None,
    hold: Mapping[str, object] | None,
) -> ReplanState:
    check_same_job(area, old, source=source)
    clock = replace(area.clock, start=in_utc(old.depart)) if old.depart else area.clock
    at_h = replan_hour(parsed("The hour of the replan", at, parse_moment), clock, old)
    return ReplanState(
        area,
        old,
        clock,
        at_h,
        positions=by_vessel(area, "position", positions, parse_position),
        said_done=None if done is None else done_sites(done, area, old),
        held_until_h=hold_hours(by_vessel(area, "hold", hold, parse_moment), clock, old, at_h),
    )


def check_same_job(area: Area, old: OldPlan, *, source: str) -> None:
    """A job is known by its sites. Its name and its fleet may change, or serve other jobs too."""
    now = {site.name: site for site in area.sites}
    gaps_m = [_gap_m(site, now[site.site]) for site in old.sites if site.site in now]
    moved = sum(gap_m > SAME_SITE_M for gap_m in gaps_m)
    stayed = len(gaps_m) - moved
    if not stayed or moved > max(stayed, FEW_MOVED):
        raise InputError(
            f"{source}: this plan, {quoted(old.name)}, is from another job: the area file has "
            f"{stayed or 'none'} of its {len(old.sites):,} sites under the same name in the same "
            "place. Give this job's plan.json, and keep its sites in the list: those that are "
            "done are not visited again."
        )


def _gap_m(old: OldSite, site: Site) -> float:
    """A line in hand begins where its vessel was, so its end counts too."""
    places = [old, old.exit] if isinstance(old, OldStop) else [old]
    return min(moved_m(each.given, site) for each in places)


def _hours(moment: Moment, clock: Clock, subject: str) -> float:
    if isinstance(moment, datetime) and clock.start is None:
        raise InputError(
            f"{subject}, {shown(moment, clock.zone)}, is a date, but the plan has none. Give hours."
        )
    hours = float(clock.hours(moment))
    if not 0 <= hours <= limits.MAX_HOURS:
        raise InputError(
            f"{subject}, {shown(moment, clock.zone)}, is not on the plan's clock. "
            f"Give from 0 to {limits.MAX_HOURS:,} hours after its start."
        )
    return hours


def replan_hour(at: Moment, clock: Clock, old: OldPlan) -> float:
    at_h = _hours(at, clock, "The hour of the replan")
    if old.replanned_at_h is not None and at_h < old.replanned_at_h:
        raise InputError(
            f"The hour, {shown(at, clock.zone)}, is before the old plan's own replan, "
            f"at {old.replanned_at_h} h. "
            "Hours count from the first plan's start. Give a later hour, or an earlier plan."
        )
    return at_h


def hold_hours(
    holds: Mapping[str, Moment], clock: Clock, old: OldPlan, at_h: float
) -> dict[str, float]:
    """Until when each held vessel stays. An old hold runs on, unless a new one replaces it."""
    until_h = {use.vessel: use.held_until_h for use in old.used if use.held_until_h}
    for name, moment in holds.items():
        until_h[name] = _hours(moment, clock, subject := f"The hold of {quoted(name)}")
        if until_h[name] < at_h:
            raise InputError(
                f"{subject} ends at {shown(moment, clock.zone)}, before the replan at {at_h:g} h. "
                "Give the hour at which it ends, counted from the first plan's start."
            )
    return {name: hour for name, hour in until_h.items() if hour > at_h}
