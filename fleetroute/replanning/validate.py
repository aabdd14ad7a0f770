"""Whether the old plan, the edited area, the hour and the positions belong together."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from pathlib import Path

from fleetroute import limits
from fleetroute.common.geodesy import METRES_PER_NM
from fleetroute.common.messages import first_few, quoted, refuse_all
from fleetroute.errors import InputError
from fleetroute.job.job import Job
from fleetroute.read.area import Area, Position, Site
from fleetroute.read.area.clock import Clock, shown
from fleetroute.read.values.times import Moment
from fleetroute.replanning.dead_reckoning import apart_m, place
from fleetroute.replanning.old_plan import OldPlan, OldSite, OldStop
from fleetroute.replanning.state import ReplanState, moved_m

SAME_SITE_M = METRES_PER_NM
FEW_MOVED = 2
MOST_JUMP_M = 25.0


def check_same_job(area: Area, old: OldPlan, *, path: Path) -> None:
    """A job is known by its sites. Its name and its fleet may change, or serve other jobs too."""
    now = {site.name: site for site in area.sites}
    gaps_m = [_gap_m(site, now[site.site]) for site in old.sites if site.site in now]
    moved = sum(gap_m > SAME_SITE_M for gap_m in gaps_m)
    stayed = len(gaps_m) - moved
    if not stayed or moved > max(stayed, FEW_MOVED):
        raise InputError(
            f"{path}: this plan, {quoted(old.name)}, is from another job: the area file has "
            f"{stayed or 'none'} of its {len(old.sites):,} sites under the same name in the same "
            "place. Give this job's plan.json, and keep its sites in the list: those that are "
            "done are not visited again."
        )


def _gap_m(old: OldSite, site: Site) -> float:
    """A line in hand begins where its vessel was, so its end counts too."""
    places = [old, old.exit] if isinstance(old, OldStop) else [old]
    return min(moved_m(each.given, site) for each in places)


def replan_hour(at: Moment, clock: Clock, old: OldPlan) -> float:
    if isinstance(at, datetime) and clock.start is None:
        raise InputError(
            f"--at: {shown(at, clock.zone)} is a date, but the plan has none. Give hours."
        )
    at_h = float(clock.hours(at))
    if not 0 <= at_h <= limits.MAX_HOURS:
        raise InputError(
            f"--at: {shown(at, clock.zone)} is not on the plan's clock. "
            f"Give from 0 to {limits.MAX_HOURS:,} hours after its start."
        )
    if old.replanned_at_h is not None and at_h < old.replanned_at_h:
        raise InputError(
            f"--at: {shown(at, clock.zone)} is before the old plan's own replan, "
            f"at {old.replanned_at_h} h. "
            "Hours count from the first plan's start. Give a later hour, or an earlier plan."
        )
    return at_h


def check_positions(area: Area, positions: Mapping[str, Position]) -> None:
    names = [vessel.name for vessel in area.vessels]
    refuse_all(
        [
            f"--position: the area file has no vessel {quoted(name)}. "
            f"Name one of {first_few([quoted(known) for known in names])}."
            for name in positions
            if name not in names
        ]
    )


def stranded(job: Job, now: ReplanState) -> Iterator[str]:
    """A complaint for each vessel that cannot go on from where it is."""
    for vessel, node in zip(job.area.vessels, job.start_nodes, strict=True):
        position, name = job.network.snapped[node], quoted(vessel.name)
        source = "by --position" if vessel.name in now.positions else f"at {now.at_h:g} h"
        where = f"{name} is at {vessel.start.lat:.5f}, {vessel.start.lon:.5f} {source}"
        remedy = (
            f"Give a position in open water, with --position {quoted(vessel.name + '=LAT,LON')}"
        )
        if position.problem:
            yield f"{where}, which {position.problem}. {remedy}."
        elif (
            jump_m := _jump_m(now, vessel.name, Position(position.lat, position.lon))
        ) > MOST_JUMP_M:
            yield (
                f"{where}, but the water that the rest of the job uses is {jump_m:,.0f} m from "
                f"there, with no way to it. {remedy}, or remove the vessel."
            )


def _jump_m(now: ReplanState, vessel: str, position: Position) -> float:
    """A start may be moved over land to the job's water, but a vessel that has sailed may not."""
    voyage = now.voyages.get(vessel)
    if not voyage or vessel in now.positions or now.used[vessel].departed_h is None:
        return 0.0
    reckoned = place(voyage, now.at_h)
    return apart_m(Position(reckoned.lat, reckoned.lon), position)
