"""The state of the job at the hour of a replan: what is done, and how each vessel stands."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from fleetroute.job.job import UsedLimits
from fleetroute.read.area import Area, Position, Site, Vessel
from fleetroute.read.area.clock import Clock
from fleetroute.replanning import dead_reckoning
from fleetroute.replanning.dead_reckoning import SAME_PLACE_M, apart_m
from fleetroute.replanning.old_plan import OldPlan, OldStop, OldVesselPlan
from fleetroute.result.plan import Done, Stop, VesselHistory

# plan.json rounds its figures, which must not break a limit that the old plan met exactly.
SPARE_H = 5e-5
SPARE_NM = 2e-4


@dataclass(frozen=True)
class VesselState:
    """One vessel of the edited area, at the hour."""

    vessel: Vessel  # starts where the vessel is, and departs when it is free to
    used: VesselHistory
    in_hand: Stop | None  # the work that it finishes first
    spent: UsedLimits  # by the time that it is free, the work in hand included
    rest_h: float  # when it was done, should it sail no more


@dataclass(frozen=True, eq=False)
class ReplanState:
    """An old plan at `at_h`, seen with the edited area and any positions that the user gave."""

    area: Area
    old: OldPlan
    clock: Clock
    at_h: float
    positions: Mapping[str, Position]
    sites: Mapping[str, Site]  # of the area, by name
    voyages: Mapping[str, OldVesselPlan]  # of the old plan, by name
    done: tuple[Done, ...]
    used: Mapping[str, VesselHistory]  # for every vessel that any earlier plan had

    def state(self, vessel: Vessel) -> VesselState:
        used = self._used(vessel)
        end = _exact(used.home, vessel.start) if vessel.end == "start" else vessel.end_position
        in_hand = self._in_hand(vessel)
        start = self._position(vessel, used)
        if in_hand:
            start = Position(in_hand.given_lat, in_hand.given_lon)
        free_h = in_hand.leave_h if in_hand else self.at_h
        if used.departed_h is None:
            given = vessel.depart if vessel.depart is not None else self.area.depart
            free_h = max(free_h, self.clock.hours(given or 0.0))
        taken = [*(d for d in self.done if d.vessel == vessel.name), *filter(None, [in_hand])]
        spent = UsedLimits(
            hours=0.0 if used.departed_h is None else max(free_h - used.departed_h - SPARE_H, 0.0),
            sailed_nm=max(used.sailed_nm - SPARE_NM, 0.0),
            catch=sum(stop.catch for stop in taken),
            sites=len(taken),
        )
        onward = {"start": _exact(start, end), "end": end, "depart": free_h}
        rest_h = max((stop.leave_h for stop in taken), default=0.0)
        if end and not in_hand:
            rest_h = self._at_end_since_h(used, free_h)
        return VesselState(vessel.model_copy(update=onward), used, in_hand, spent, rest_h)

    def rest_of_area(self, fleet: list[VesselState]) -> Area:
        """What is left to share out, on the old plan's clock."""
        settled = {stop.site for stop in (*self.done, *(s.in_hand for s in fleet)) if stop}
        rest = {
            "sites": tuple(site for site in self.area.sites if site.name not in settled),
            "vessels": tuple(state.vessel for state in fleet),
            "depart": self.clock.start,
        }
        return self.area.model_copy(update=rest)

    def _used(self, vessel: Vessel) -> VesselHistory:
        """Until a vessel has sailed, its start may still be edited."""
        used = self.used.get(vessel.name)
        if used and used.departed_h is not None:
            return used
        return VesselHistory(vessel.name, vessel.start, departed_h=None, sailed_nm=0.0)

    def _position(self, vessel: Vessel, used: VesselHistory) -> Position:
        if vessel.name in self.positions:
            return self.positions[vessel.name]
        voyage = self.voyages.get(vessel.name)
        if not voyage or apart_m(self.used[vessel.name].home, used.home) > SAME_PLACE_M:
            return vessel.start
        # As given, so that a place which was moved to water gets the same position again.
        here = _exact(dead_reckoning.place(voyage, self.at_h).given, vessel.start)
        for stop in voyage.stops:
            if stop.given == here and (site := self.sites.get(stop.site)):
                return _exact(here, Position(site.lat, site.lon))
        return here

    def _in_hand(self, vessel: Vessel) -> Stop | None:
        """Work that is begun goes on, unless the vessel or the site has been put elsewhere."""
        voyage = self.voyages.get(vessel.name)
        stop = dead_reckoning.stop_in_hand(voyage, self.at_h) if voyage else None
        site = self.sites.get(stop.site) if stop else None
        if not stop or not site or vessel.name in self.positions:
            return None
        if is_moved(stop.given, site) or site.assigned_to not in (None, vessel.name):
            return None
        hours = self.area.hours_per_site if site.hours is None else site.hours
        leave_h = max(stop.arrive_h + stop.wait_h + hours, self.at_h)
        return replace(Stop(**_stop_fields(stop, site)), leave_h=leave_h, sailed_nm=0.0)

    def _at_end_since_h(self, used: VesselHistory, free_h: float) -> float:
        if free_h > self.at_h:
            return free_h
        voyage = self.voyages.get(used.vessel)
        if voyage and voyage.finish_h <= self.at_h:
            return voyage.finish_h
        return 0.0 if used.departed_h is None else self.at_h


def replan_state(
    area: Area, old: OldPlan, clock: Clock, at_h: float, positions: Mapping[str, Position]
) -> ReplanState:
    sites = {site.name: site for site in area.sites}
    before = {
        voyage.name: VesselHistory(voyage.name, voyage.start.given, None, 0.0)
        for voyage in old.vessels
    } | {
        u.vessel: VesselHistory(u.vessel, u.home.given, u.departed_h, u.sailed_nm) for u in old.used
    }
    used = before | {v.name: _used_by(v, before[v.name], at_h) for v in old.vessels}
    done = sorted(_done(old, at_h, sites, before), key=lambda stop: stop.leave_h)
    voyages = {voyage.name: voyage for voyage in old.vessels}
    return ReplanState(area, old, clock, at_h, positions, sites, voyages, tuple(done), used)


def is_moved(given: Position, site: Site) -> bool:
    return apart_m(given, Position(site.lat, site.lon)) > SAME_PLACE_M


def _used_by(voyage: OldVesselPlan, before: VesselHistory, at_h: float) -> VesselHistory:
    has_begun = voyage.depart_h < at_h or any(stop.leave_h <= at_h for stop in voyage.stops)
    if not (voyage.track and has_begun):
        return before
    return replace(
        before,
        departed_h=voyage.depart_h if before.departed_h is None else before.departed_h,
        sailed_nm=before.sailed_nm + dead_reckoning.sailed_nm(voyage, at_h),
    )


def _done(
    old: OldPlan, at_h: float, sites: Mapping[str, Site], before: Mapping[str, VesselHistory]
) -> Iterator[Done]:
    for earlier in old.done:
        yield Done(**_stop_fields(earlier, sites.get(earlier.site)), vessel=earlier.vessel)
    for voyage in old.vessels:
        for stop in voyage.stops:
            if stop.leave_h <= at_h:
                done = Done(**_stop_fields(stop, sites.get(stop.site)), vessel=voyage.name)
                yield replace(done, sailed_nm=before[voyage.name].sailed_nm + stop.sailed_nm)


def _stop_fields(stop: OldStop, site: Site | None) -> dict[str, Any]:
    """The site's row has the last word on the catch, so that an estimate can be put right."""
    given = _exact(stop.given, Position(site.lat, site.lon) if site else None)
    return stop.model_dump(exclude={"vessel"}) | {
        "given_lat": given.lat,
        "given_lon": given.lon,
        "catch": site.catch if site else stop.catch,
        "extra": site.extra if site else {},
    }


def _exact(rounded: Position, known: Position | None) -> Position:
    """The known position if the two are one place, so that no leg is drawn between them."""
    return known if known and apart_m(rounded, known) <= SAME_PLACE_M else rounded
