"""The state of the job at the hour of a replan: what is done, and where each vessel is."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import Any

from fleetroute.common.geodesy import METRES_PER_NM, length_m
from fleetroute.read.area import Area, Call, Port, Position, Site, Vessel
from fleetroute.read.area.clock import Clock
from fleetroute.replanning import dead_reckoning
from fleetroute.replanning.dated_calls import matching_call
from fleetroute.replanning.dead_reckoning import SAME_PLACE_M, activity_at, apart_m, hours_at_sea
from fleetroute.replanning.old_plan import (
    SPARE_H,
    OldCall,
    OldLine,
    OldPlace,
    OldPlan,
    OldStop,
    OldUse,
    OldVesselPlan,
)
from fleetroute.result.plan import Done, DoneCall, PortCall, VesselHistory


@dataclass(frozen=True, eq=False)
class ReplanState:
    """An old plan at `at_h`, seen with the edited area and what the user says has happened."""

    area: Area
    old: OldPlan
    clock: Clock
    at_h: float
    positions: Mapping[str, Position]
    said_done: frozenset[str] | None  # None: the old plan is trusted
    held_until_h: Mapping[str, float]

    @cached_property
    def sites(self) -> dict[str, Site]:
        return {site.name: site for site in self.area.sites}

    @cached_property
    def ports(self) -> dict[str, Port]:
        return {port.name: port for port in self.area.ports}

    @cached_property
    def voyages(self) -> dict[str, OldVesselPlan]:
        return {voyage.name: voyage for voyage in self.old.vessels}

    @cached_property
    def used(self) -> dict[str, VesselHistory]:
        """For every vessel that any earlier plan had."""
        sailed = {name: self._used_by(voyage) for name, voyage in self.voyages.items()}
        return self._before | sailed

    @cached_property
    def done(self) -> tuple[Done, ...]:
        if self.said_done is None:
            return self.reckoned_done
        found = {stop.site: stop for stop in self.reckoned_done if stop.site in self.said_done}
        planned = {s.site: (name, s) for name, v in self.voyages.items() for s in v.stops}
        for name in sorted(self.said_done - found.keys()):
            # From the first of a chain on, as each site stays with the vessel of the one before.
            chain: list[str] = []
            link: str | None = name
            while link and link not in found:
                chain.append(link)
                link = self.sites[link].after if link in self.sites else None
            for each in reversed(chain):
                if stop := self._done_early(each, planned.get(each), found.get(link or "")):
                    found[each] = stop
                link = each
        return tuple(sorted(found.values(), key=lambda stop: stop.leave_h))

    @cached_property
    def reckoned_done(self) -> tuple[Done, ...]:
        """What the old plan has done by the hour."""
        found = [self._as_done(stop, stop.vessel) for stop in self.old.done]
        for name, voyage in self.voyages.items():
            over = (stop for stop in voyage.stops if stop.leave_h <= self.at_h)
            found += [self._as_done(self._from_home(stop, name), name) for stop in over]
        return tuple(sorted(found, key=lambda stop: stop.leave_h))

    @cached_property
    def done_calls(self) -> tuple[DoneCall, ...]:
        """A call that has begun and cannot go on ends at the hour."""
        found = [DoneCall(**call_fields(call), vessel=call.vessel) for call in self.old.done_calls]
        for name, voyage in self.voyages.items():
            for call in voyage.port_calls:
                if self.is_made(call, name) and call is not self.in_hand.get(name):
                    fields = call_fields(call)
                    fields["leave_h"] = min(call.leave_h, self.at_h)
                    fields["sailed_nm"] += self._before[name].sailed_nm
                    found.append(DoneCall(**fields, vessel=name))
        return tuple(sorted(found, key=lambda call: call.leave_h))

    @cached_property
    def begun(self) -> dict[str, OldStop | OldCall]:
        """By vessel: the work that the old plan has it in the middle of, or the port it lies in."""
        found = {name: activity_at(voyage, self.at_h) for name, voyage in self.voyages.items()}
        return {
            name: each
            for name, each in found.items()
            if isinstance(each, OldCall)
            or (each and each.begin_h < self.at_h and each.site not in (self.said_done or ()))
        }

    @cached_property
    def in_hand(self) -> dict[str, OldStop | OldCall]:
        """What is begun goes on, unless it or its vessel is put elsewhere. A hold stops work."""
        staying = {vessel.name for vessel in self.area.vessels} - self.positions.keys()
        return {n: each for n, each in self.begun.items() if n in staying and self._stays(each, n)}

    def is_made(self, call: OldCall, vessel: str) -> bool:
        has_begun = call.begin_h < self.at_h or call.leave_h <= self.at_h
        return has_begun and not self.is_short_of(call, vessel)

    def is_short_of(self, call: OldCall, vessel: str) -> bool:
        """Whether the vessel is elsewhere, and has done neither the site before nor any since."""
        if self.said_done is None or vessel not in self.positions:
            return False
        stops = [stop for stop in self.voyages[vessel].stops if stop.site in self.sites]
        before = sum(stop.leave_h <= call.arrive_h + SPARE_H for stop in stops)
        if not before or any(stop.site in self.said_done for stop in stops[before - 1 :]):
            return False
        # A vessel leaves sites undone to keep a date.
        due = next(each.calls for each in self.area.vessels if each.name == vessel)
        number = matching_call(PortCall(**call_fields(call)), due, self.area, self.clock)
        latest = None if number is None else due[number].latest
        return (inf if latest is None else self.clock.hours(latest)) > self.at_h

    def history(self, vessel: Vessel) -> VesselHistory:
        """Until a vessel has sailed, its start may still be edited."""
        used = self.used.get(vessel.name)
        if used and used.departed_h is not None:
            return used
        return VesselHistory(vessel.name, vessel.start, departed_h=None, sailed_nm=0.0)

    def begun_line(self, stop: OldStop, vessel: str) -> OldLine | None:
        """The part of a stop's line that was sailed before the old plan."""
        line = next((use.begun_line for use in self.old.used if use.vessel == vessel), None)
        return line if stop is self.voyages[vessel].stops[0] else None

    def calls_left(self, vessel: Vessel, *in_hand: PortCall) -> list[Call]:
        left = list(vessel.calls)
        for made in (*(call for call in self.done_calls if call.vessel == vessel.name), *in_hand):
            if (number := matching_call(made, left, self.area, self.clock)) is not None:
                del left[number]
        return left

    def rest_of_area(self) -> Area:
        """What is not done, on the old plan's clock, with each vessel starting where it is."""
        done, reached = {stop.site for stop in self.done}, set(self._reached_in_time())
        sites = (
            site.model_copy(update={"latest": self.at_h + SPARE_H}) if name in reached else site
            for name, site in self.sites.items()
            if name not in done
        )
        vessels = tuple(self._onward(vessel) for vessel in self.area.vessels)
        rest = {"sites": tuple(sites), "vessels": vessels, "depart": self.clock.start}
        return self.area.model_copy(update=rest)

    @cached_property
    def _before(self) -> dict[str, VesselHistory]:
        """What each vessel had used when the old plan was made."""
        fresh = {n: VesselHistory(n, v.start.given, None, 0.0) for n, v in self.voyages.items()}
        return fresh | {use.vessel: self._stored(use) for use in self.old.used}

    def _stored(self, use: OldUse) -> VesselHistory:
        """A plan with no money does not store the hours at sea."""
        at_sea_h = use.at_sea_h or 0.0
        if use.at_sea_h is None and use.departed_h is not None:
            calls: list[OldCall] = [
                call for call in self.old.done_calls if call.vessel == use.vessel
            ]
            until_h = self.old.replanned_at_h or 0.0
            if voyage := self.voyages.get(use.vessel):
                calls, until_h = [*calls, *voyage.port_calls], min(until_h, voyage.finish_h)
            at_sea_h = hours_at_sea(use.departed_h, until_h, calls)
        voyage_so_far = use.vessel, use.home.given, use.departed_h, use.sailed_nm
        return VesselHistory(*voyage_so_far, at_sea_h=at_sea_h, cost=use.cost, is_at_sea=use.at_sea)

    def _used_by(self, voyage: OldVesselPlan) -> VesselHistory:
        before, at_h = self._before[voyage.name], self.at_h
        if not voyage.track:
            return before
        since_h = max(self.old.replanned_at_h or 0.0, 0.0 if before.is_at_sea else voyage.depart_h)
        at_sea_h = hours_at_sea(since_h, min(at_h, voyage.finish_h), voyage.port_calls)
        before = replace(before, at_sea_h=before.at_sea_h + at_sea_h)
        if voyage.depart_h >= at_h and all(each.leave_h > at_h for each in voyage.activities):
            return before
        return replace(
            before,
            departed_h=voyage.depart_h if before.departed_h is None else before.departed_h,
            sailed_nm=before.sailed_nm + dead_reckoning.sailed_nm(voyage, at_h),
        )

    def _as_done(self, stop: OldStop, vessel: str) -> Done:
        return Done(**stop_fields(stop, self.sites.get(stop.site)), vessel=vessel)

    def _done_early(
        self, name: str, planned: tuple[str, OldStop] | None, leader: Done | None
    ) -> Done | None:
        """A site that the old plan had not finished: it ends as late as it can have."""
        site = self.sites.get(name)
        if planned:
            stop = self._from_home(planned[1], planned[0])
        elif site:
            first, last = ends_of(site)[0], ends_of(site)[-1]
            line_nm = sum(apart_m(*leg) for leg in pairwise(site.line)) / METRES_PER_NM
            line = {"end_lat": last.lat, "end_lon": last.lon, "line_nm": line_nm}
            unknown = {"arrive_h": inf, "wait_h": 0.0, "leave_h": inf, "sailed_nm": inf}
            fields: dict[str, Any] = first._asdict() | unknown | (line if site.line else {})
            stop = OldStop.model_construct(site=name, catch=site.catch, **fields)
        else:
            return None  # never planned, and no longer in the area file
        bound = (site and site.assigned_to) or (leader and leader.vessel)
        vessel = bound or self._likely_vessel(stop.given, planned[0] if planned else None)
        work = self.in_hand.get(vessel)
        leave_h = max(work.arrive_h if work else self.at_h, leader.leave_h if leader else 0.0)
        has_begun = stop.begin_h < leave_h
        return replace(
            self._as_done(stop, vessel),
            arrive_h=min(stop.arrive_h, leave_h),
            wait_h=stop.wait_h if has_begun else 0.0,
            leave_h=leave_h,
            sailed_nm=min(
                stop.sailed_nm, self.used[vessel].sailed_nm if vessel in self.used else 0.0
            ),
            pauses=tuple(pause for pause in stop.pauses if pause[1] <= leave_h),
        )

    def _likely_vessel(self, site: Position, planned: str | None) -> str:
        """The one that it was planned for, if that has sailed, or else the nearest that has."""
        sailed = {name for name, used in self.used.items() if used.departed_h is not None}
        sailed |= self.positions.keys()
        if planned and (planned in sailed or not sailed):
            return planned
        return min(
            self.area.vessels,
            key=lambda v: (v.name not in sailed, apart_m(site, self._position(v, self.history(v)))),
        ).name

    def _from_home(self, stop: OldStop, vessel: str) -> OldStop:
        """With its miles from the vessel's first start, and its line whole."""
        update: dict[str, Any] = {"sailed_nm": self._before[vessel].sailed_nm + stop.sailed_nm}
        if line := self.begun_line(stop, vessel):
            behind_nm = length_m(line.lonlat) / METRES_PER_NM
            update |= line.model_dump(exclude={"track"}) | {"line_nm": stop.line_nm + behind_nm}
            update["sailed_nm"] = max(update["sailed_nm"] - behind_nm, 0.0)
        return stop.model_copy(update=update)

    def _stays(self, activity: OldStop | OldCall, vessel: str) -> bool:
        if isinstance(activity, OldCall):
            port = self.ports.get(activity.port)
            return port is not None and not is_moved(activity.given, port)
        site = self.sites.get(activity.site)
        if not site or site.assigned_to not in (None, vessel) or vessel in self.held_until_h:
            return False
        if any(each.lacks(site) for each in self.area.vessels if each.name == vessel):
            return False
        if site.after and self.said_done is not None and site.after not in self.said_done:
            return False
        is_alike = bool(site.line) == (activity.end_lat is not None)
        return is_alike and not is_moved(
            (self.begun_line(activity, vessel) or activity).given, site
        )

    def _reached_in_time(self) -> Iterator[str]:
        """Sites whose `latest` has passed while a vessel waits there to begin."""
        for name, voyage in self.voyages.items():
            stop = activity_at(voyage, self.at_h)
            site = self.sites.get(stop.site) if isinstance(stop, OldStop) else None
            if stop and site and site.latest is not None and name not in self.begun:
                latest_h = self.clock.hours(site.latest)
                in_time_h = max(latest_h, self.old.replanned_at_h or 0.0) + 2 * SPARE_H
                if latest_h < self.at_h and stop.arrive_h <= in_time_h:
                    yield site.name

    def _onward(self, vessel: Vessel) -> Vessel:
        used, call = self.history(vessel), self.in_hand.get(vessel.name)
        end = _exact(used.home, [vessel.start]) if vessel.end == "start" else vessel.end_position
        start = _exact(self._position(vessel, used), [end] if end else [])
        in_port = [PortCall(**call_fields(call))] if isinstance(call, OldCall) else []
        calls = tuple(self.calls_left(vessel, *in_port))
        return vessel.model_copy(update={"start": start, "end": end, "calls": calls})

    def _position(self, vessel: Vessel, used: VesselHistory) -> Position:
        if vessel.name in self.positions:
            return self.positions[vessel.name]
        voyage = self.voyages.get(vessel.name)
        if not voyage or apart_m(self.used[vessel.name].home, used.home) > SAME_PLACE_M:
            return vessel.start
        # As given, so that a place which was moved to water gets the same position again.
        here = dead_reckoning.place(voyage, self.at_h).given
        known: list[Site | Port] = [*self.area.ports]
        known += [self.sites[stop.site] for stop in voyage.stops if stop.site in self.sites]
        return _exact(here, [vessel.start, *(end for each in known for end in ends_of(each))])


def ends_of(place: Site | Port) -> list[Position]:
    """Where a vessel may come to it."""
    if isinstance(place, Site) and place.line:
        return [place.line[0], place.line[-1]]
    return [Position(place.lat, place.lon)]


def moved_m(given: Position, place: Site | Port) -> float:
    return min(apart_m(given, end) for end in ends_of(place))


def is_moved(given: Position, place: Site | Port) -> bool:
    return moved_m(given, place) > SAME_PLACE_M


def stop_fields(stop: OldStop, site: Site | None) -> dict[str, Any]:
    """The site's row has the last word on catch and value, so that an estimate can be put right."""
    return _fields(stop, ends_of(site) if site else []) | {
        "catch": site.catch if site else stop.catch,
        "value": (site.value or 0.0) if site else stop.value,
        "extra": site.extra if site else {},
    }


def call_fields(call: OldCall) -> dict[str, Any]:
    return _fields(call, []) | {"is_dated": call.dated, "is_night": call.night}


def _fields(place: OldPlace, known: list[Position]) -> dict[str, Any]:
    given = _exact(place.given, known)
    fields = place.model_dump(exclude={"vessel", "dated", "night"})
    return fields | {"given_lat": given.lat, "given_lon": given.lon}


def _exact(rounded: Position, known: Iterable[Position]) -> Position:
    """A known position if the two are one place, so that no leg is drawn between them."""
    return next((each for each in known if apart_m(rounded, each) <= SAME_PLACE_M), rounded)
