"""plan.json: the whole plan, for programs. Pairs of numbers are latitude first."""

import json
import math
import re
from itertools import groupby
from typing import Any

from fleetroute.common.arrays import Floats
from fleetroute.replanning.old_plan import FORMAT
from fleetroute.result.plan import (
    Approach,
    FairwayPart,
    ForecastEffect,
    GivenOrder,
    LanePart,
    Narrows,
    Place,
    PlanData,
    PortCall,
    Stop,
    Unvisited,
    VesselHistory,
    VesselPlan,
)
from fleetroute.write.dates import zone_name
from fleetroute.write.precision import CATCH, DEGREES, HOURS, METRES, MILES

# A line break is never part of a JSON string, so this cannot match within a user's text.
_SPREAD_PAIR = re.compile(r"\[\n +(-?\d[^,\n]*),\n +(-?\d[^,\n]*)\n +\]")


def plan_json(plan: PlanData) -> str:
    greedy_h = plan.greedy_tmax_h
    record = {
        "format": FORMAT,
        "name": plan.name,
        "method": plan.method,
        "depart": plan.depart and plan.depart.isoformat().replace("+00:00", "Z"),
        "timezone": zone_name(plan),
        "tmax_h": round(plan.tmax_h, HOURS),
        "optimal": plan.optimal,
        "lower_bound_h": round(plan.lower_bound_h, HOURS),
        "greedy_tmax_h": None if greedy_h is None else round(greedy_h, HOURS),
        "total_distance_nm": round(plan.total_distance_nm, MILES),
        "checked": plan.checked,
        "vessels": [_voyage(voyage) for voyage in plan.vessels],
        "unvisited": [_unvisited(site) for site in plan.unvisited],
        "narrows": [narrows_record(narrows) for narrows in plan.narrows],
        **({} if plan.replanned_at_h is None else _past(plan)),
        **({"given_order": _given_order(plan.given_order)} if plan.given_order else {}),
        **({"forecast": _forecast(plan.forecast)} if plan.forecast else {}),
        "broken": plan.broken,
        "warnings": plan.warnings,
    }
    text = json.dumps(record, indent=2, ensure_ascii=False, allow_nan=False)
    return _SPREAD_PAIR.sub(r"[\1, \2]", text) + "\n"


def _given_order(given: GivenOrder) -> dict[str, Any]:
    return {"tmax_h": round(given.tmax_h, HOURS), "sites": given.sites, "broken": given.broken}


def _forecast(effect: ForecastEffect) -> dict[str, Any]:
    hours = {"calm_tmax_h": effect.calm_tmax_h, "retimed_tmax_h": effect.retimed_tmax_h}
    known = {key: round(h, HOURS) for key, h in hours.items() if h is not None and h < math.inf}
    return {"files": effect.files, **dict.fromkeys(hours), **known}


def _past(plan: PlanData) -> dict[str, Any]:
    return {
        "replanned_at_h": plan.replanned_at_h,  # unrounded, so that the same hour is never earlier
        "done": [{**_stop(done), "vessel": done.vessel} for done in plan.done],
        "done_calls": [{**_port_call(c), "vessel": c.vessel} for c in plan.done_calls],
        "used": [_used(used) for used in plan.used],
        "changed_vessel": [
            {"site": change.site, "from": change.old_vessel, "to": change.new_vessel}
            for change in plan.changed_vessel
        ],
    }


def _used(used: VesselHistory) -> dict[str, Any]:
    line = used.begun_line
    return {
        "vessel": used.vessel,
        "home": {"lat": round(used.home.lat, DEGREES), "lon": round(used.home.lon, DEGREES)},
        "departed_h": used.departed_h and round(used.departed_h, HOURS),
        "sailed_nm": round(used.sailed_nm, MILES),
        **({"begun_line": {**_place(line), "track": _track(line.lonlat)}} if line else {}),
        **({"held_until_h": used.held_until_h} if used.held_until_h else {}),
    }


def _voyage(voyage: VesselPlan) -> dict[str, Any]:
    lanes = [{"kind": part.kind, **_named_part(part)} for part in voyage.lanes]
    return {
        "name": voyage.name,
        "distance_nm": round(voyage.distance_nm, MILES),
        "finish_h": round(voyage.finish_h, HOURS),
        "depart_h": round(voyage.depart_h, HOURS),
        "speed_kn": voyage.speed_kn,
        "catch": round(voyage.catch, CATCH),
        "start": _place(voyage.start),
        "end": voyage.end and _place(voyage.end),
        "stops": [_stop(stop) for stop in voyage.stops],
        "port_calls": [_port_call(call) for call in voyage.port_calls],
        "progress": _progress(voyage),
        "approaches": [_approach(approach) for approach in voyage.approaches],
        "fairways": [_named_part(part) for part in voyage.fairways],
        **({"lanes": lanes} if lanes else {}),
        "track": _track(voyage.lonlat),
    }


def _stop(stop: Stop) -> dict[str, Any]:
    record = {"site": stop.site, **_activity(stop), "catch": stop.catch}
    if stop.end_lat is not None and stop.end_lon is not None:
        record["end_lat"] = round(stop.end_lat, DEGREES)
        record["end_lon"] = round(stop.end_lon, DEGREES)
        record["line_nm"] = round(stop.line_nm, MILES)
    if stop.pauses:
        record["pauses"] = [[round(hour, HOURS) for hour in pause] for pause in stop.pauses]
    return record


def _port_call(call: PortCall) -> dict[str, Any]:
    landed = round(call.landed, CATCH)
    return {"port": call.port, **_activity(call), "landed": landed, "dated": call.is_dated}


def _activity(activity: Stop | PortCall) -> dict[str, float]:
    return {
        **_place(activity),
        "arrive_h": round(activity.arrive_h, HOURS),
        "wait_h": round(activity.wait_h, HOURS),
        "leave_h": round(activity.leave_h, HOURS),
        "sailed_nm": round(activity.sailed_nm, MILES),
    }


def _progress(voyage: VesselPlan) -> list[list[float]]:
    knots = voyage.progress.tolist() if voyage.sails else []
    rounded = ([round(hour, HOURS), round(nm, MILES)] for hour, nm in knots)
    return [knot for knot, _ in groupby(rounded)]


def _unvisited(site: Unvisited) -> dict[str, Any]:
    return {"site": site.site, "reason": site.reason, **_place(site)}


def _place(place: Place) -> dict[str, float]:
    record = {"lat": round(place.lat, DEGREES), "lon": round(place.lon, DEGREES)}
    if place.moved_m:
        record["moved_m"] = round(place.moved_m, METRES)
        record["given_lat"] = round(place.given_lat, DEGREES)
        record["given_lon"] = round(place.given_lon, DEGREES)
    return record


def _approach(approach: Approach) -> dict[str, Any]:
    return {
        "least_clearance_m": round(approach.least_clearance_m, METRES),
        "length_m": round(approach.length_m, METRES),
        "track": _track(approach.lonlat),
    }


def _named_part(part: FairwayPart | LanePart) -> dict[str, Any]:
    return {
        "name": part.name,
        "length_m": round(part.length_m, METRES),
        "track": _track(part.lonlat),
    }


def narrows_record(narrows: Narrows) -> dict[str, Any]:
    return {
        "lat": round(narrows.lat, DEGREES),
        "lon": round(narrows.lon, DEGREES),
        "width_m": round(narrows.width_m, METRES),
        "saves_nm": narrows.saves_nm and round(narrows.saves_nm, MILES),
        "may_save_more": bool(narrows.may_save_more),
        "vessels": narrows.vessels,
    }


def _track(lonlat: Floats) -> list[list[float]]:
    return [[round(lat, DEGREES), round(lon, DEGREES)] for lon, lat in lonlat.tolist()]
