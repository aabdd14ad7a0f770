"""Whether each vessel can go on from where it is, and what a true position puts in doubt."""

from collections.abc import Iterator

import numpy as np
import shapely

from fleetroute.common.geodesy import METRES_PER_NM, WGS84, distance_m, unwrap
from fleetroute.common.messages import first_few, quoted
from fleetroute.job.job import Job
from fleetroute.read.area import Position
from fleetroute.replanning.arguments import MOST_JUMP_M
from fleetroute.replanning.dead_reckoning import SAME_PLACE_M, apart_m, place
from fleetroute.replanning.old_plan import OldStop, OldVesselPlan
from fleetroute.replanning.state import ReplanState

OFF_PLAN_NM = 2.0
QUAY_M = 100.0  # how far ashore the chart may put a vessel that lies alongside
HARBOUR_M = 500.0  # a vessel that is said to be this near a port is in it


def stranded(job: Job, now: ReplanState) -> Iterator[str]:
    """A complaint for each vessel that cannot go on from where it is."""
    for number, (vessel, node) in enumerate(zip(job.area.vessels, job.start_nodes, strict=True)):
        own = job.for_vessel(number)
        snapped, is_given = own.network.snapped[node], vessel.name in now.positions
        source = "as given" if is_given else f"at {now.at_h:g} h"
        name = job.with_depths([number]) if job.has_draughts else quoted(vessel.name)
        where = f"{name} is at {vessel.start.lat:.5f}, {vessel.start.lon:.5f}"
        flag = f"--position {quoted(vessel.name + '=LAT,LON')}"
        remedy = f"Give a position in open water, with {flag} or `positions`"
        if fault := snapped.problem or (is_given and _why_cut_off(own, now, vessel.name, node)):
            yield f"{where} {source}, which {fault}. {remedy}."
        elif (
            jump_m := _jump_m(now, vessel.name, Position(snapped.lat, snapped.lon))
        ) > MOST_JUMP_M:
            yield (
                f"{where} {source}, but the water that the rest of the job uses is {jump_m:,.0f} m "
                f"from there, with no way to it. {remedy}, or remove the vessel."
            )


def is_at_sea(job: Job, now: ReplanState, number: int) -> bool:
    """Whether the vessel is away from every port, and from its own start and end."""
    vessel, onward = now.area.vessels[number], job.area.vessels[number]
    if work := now.in_hand.get(vessel.name):
        return isinstance(work, OldStop)
    ports = [*job.port_nodes, *([job.end_nodes[number]] if vessel.end else [])]
    harbours = [vessel.start, now.history(vessel).home]
    harbours += [Position(*job.given[node, ::-1]) for node in ports]
    snapped = job.for_vessel(number).network.snapped
    harbours += [Position(snapped[node].lat, snapped[node].lon) for node in ports]
    voyage = None if vessel.name in now.positions else now.voyages.get(vessel.name)
    is_under_way = voyage and voyage.depart_h < now.at_h < voyage.finish_h
    reach_m = SAME_PLACE_M if is_under_way else HARBOUR_M
    return all(apart_m(onward.start, harbour) > reach_m for harbour in harbours)


def _jump_m(now: ReplanState, vessel: str, position: Position) -> float:
    """A start may be moved over land to the job's water, but a vessel that has sailed may not."""
    voyage = now.voyages.get(vessel)
    if not voyage or vessel in now.positions or now.used[vessel].departed_h is None:
        return 0.0
    reckoned = place(voyage, now.at_h)
    return apart_m(Position(reckoned.lat, reckoned.lon), position)


def _why_cut_off(job: Job, now: ReplanState, vessel: str, node: int) -> str | None:
    """For a given position that was put on some water, as a clause."""
    given, snapped, here = now.positions[vessel], job.network.snapped[node], job.given[node]
    obstacles = job.network.charting.obstacle_distance

    def is_barred(lon: float, lat: float) -> bool:
        way = shapely.linestrings([unwrap(np.array([here, (lon, lat)]))])
        return bool(obstacles.is_near(way, 0.0)[0])

    harbours = [each.start for each in now.area.vessels]
    harbours += [Position(port.lat, port.lon) for port in now.area.ports]
    if any(apart_m(given, harbour) <= SAME_PLACE_M for harbour in harbours):
        return None
    if snapped.moved_m and is_barred(snapped.lon, snapped.lat):
        is_ashore = obstacles.is_near(shapely.points([here]), 0.0)[0]
        most_m = min(obstacles.nearest_water(here)[0] + MOST_JUMP_M, QUAY_M) if is_ashore else 0.0
        if snapped.moved_m > most_m:
            return (
                f"lies {'on land' if is_ashore else 'in a pond or other water that is cut off'}, "
                f"and would be moved {snapped.moved_m:,.0f} m across land, to "
                f"{snapped.lat:.5f}, {snapped.lon:.5f}"
            )
    goals = [*job.site_nodes, *job.port_nodes]
    if not goals or np.isfinite(job.network.distance_nm[node, goals]).any():
        return None
    # In a job on two seas, or behind a closed area, nothing may be left in the vessel's own water.
    if (voyage := now.voyages.get(vessel)) and voyage.track:
        reckoned = place(voyage, now.at_h)
        known = np.vstack([voyage.lonlat, (reckoned.lon, reckoned.lat)])
        if not is_barred(*known[distance_m(known, here).argmin()]):
            return None
    return "lies in a pond or other water that is cut off from every site that is left"


def position_warnings(now: ReplanState) -> Iterator[str]:
    """A vessel that is not where the old plan has it may not have done what that plan says."""
    for name, position in now.positions.items():
        if now.said_done is not None or not (voyage := now.voyages.get(name)):
            continue
        reckoned = place(voyage, now.at_h)
        off_nm = apart_m(position, Position(reckoned.lat, reckoned.lon)) / METRES_PER_NM
        if off_nm > OFF_PLAN_NM:
            yield (
                f"{quoted(name)} is {off_nm:,.1f} nm from where the old plan has it. "
                f"{''.join(_doubts(voyage, position, now.at_h))}"
                "Say which sites are done with --done, or `done` in Python."
            )


def _doubts(voyage: OldVesselPlan, position: Position, at_h: float) -> Iterator[str]:
    """The sites between the vessel and its reckoned place, or else all that count as done."""
    if not voyage.stops:
        return
    first_nm, last_nm = _abeam_nm(voyage, position)
    over = [stop for stop in voyage.stops if stop.leave_h <= at_h]
    missed = [quoted(stop.site) for stop in over if stop.left_nm >= first_nm]
    passed = [quoted(stop.site) for stop in voyage.stops[len(over) :] if stop.left_nm <= last_nm]
    if missed or (over and not passed):
        names = ", ".join(missed) or first_few([quoted(stop.site) for stop in reversed(over)])
        yield f"Counted as done, but in doubt: {names}. "
    if passed:
        yield f"Planned again, but perhaps done: {first_few(passed)}. "


def _abeam_nm(voyage: OldVesselPlan, position: Position) -> tuple[float, float]:
    """The miles sailed when the track first and last comes about as near as it ever does."""
    track = voyage.lonlat
    origin = np.full_like(track, (position.lon, position.lat))
    azimuth_deg, _, away_m = WGS84.inv(*origin.T, *track.T)
    angle = np.radians(azimuth_deg)
    xy_nm = np.column_stack([np.sin(angle), np.cos(angle)]) * away_m[:, None] / METRES_PER_NM
    steps = np.diff(xy_nm, axis=0)
    shares = (-(xy_nm[:-1] * steps).sum(axis=1) / (steps**2).sum(axis=1).clip(1e-12)).clip(0, 1)
    off_nm = np.hypot(*(xy_nm[:-1] + shares[:, None] * steps).T)
    legs_nm = distance_m(track[:-1], track[1:]) / METRES_PER_NM
    miles = (np.cumsum(legs_nm) - (1 - shares) * legs_nm)[off_nm <= off_nm.min() + OFF_PLAN_NM]
    return float(miles.min()) - OFF_PLAN_NM, float(miles.max()) + 1e-3
