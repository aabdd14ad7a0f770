"""plan.json: the whole plan, for programs. Pairs of numbers are latitude first."""

import json
import math
import re
from itertools import groupby
from typing import Any

from fleetroute.common.arrays import Floats
from fleetroute.read.area import Vessel
from fleetroute.replanning.old_plan import FORMAT
from fleetroute.result.plan import (
    Approach,
    FairwayPart,
    ForecastEffect,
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
from fleetroute.write.precision import CATCH, DEGREES, HOURS, MILES, MONEY_FIELDS, rounded

_ACTIVITY = ("arrive_h", "wait_h", "leave_h", "sailed_nm")
_RATES = ("cost_per_nm", "cost_per_h", "cost_if_used")
# A line break is never part of a JSON string, so this cannot match within a user's text.
_SPREAD_PAIR = re.compile(r"\[\n +(-?\d[^,\n]*),\n +(-?\d[^,\n]*)\n +\]")


def plan_json(plan: PlanData) -> str:
    rates = {vessel.name: vessel for vessel in plan._area.vessels} if plan._area else {}
    record = {
        "format": FORMAT,
        "name": plan.name,
        "method": plan.method,
        "objective": plan.objective,
        "depart": plan.depart and plan.depart.isoformat().replace("+00:00", "Z"),
        "timezone": zone_name(plan),
        **rounded(plan, "tmax_h", "optimal", "lower_bound_h", "greedy_tmax_h", "total_distance_nm"),
        **rounded(plan, *MONEY_FIELDS),
        "checked": plan.checked,
        "vessels": [_voyage(voyage, rates.get(voyage.name)) for voyage in plan.vessels],
        "unvisited": [_unvisited(site) for site in plan.unvisited],
        "narrows": [narrows_record(narrows) for narrows in plan.narrows],
    }
    if plan.replanned_at_h is not None:
        record |= _past(plan)
    if plan.given_order:
        money = MONEY_FIELDS if plan.has_money or plan.given_order.cost else ()
        record["given_order"] = rounded(plan.given_order, "tmax_h", "sites", "broken", *money)
    if plan.forecast:
        record["forecast"] = _forecast(plan.forecast)
    record |= {"broken": plan.broken, "warnings": plan.warnings}
    text = json.dumps(record, indent=2, ensure_ascii=False, allow_nan=False)
    return _SPREAD_PAIR.sub(r"[\1, \2]", text) + "\n"


def _forecast(effect: ForecastEffect) -> dict[str, Any]:
    hours = rounded(effect, "calm_tmax_h", "retimed_tmax_h")
    finite = {key: h for key, h in hours.items() if h is not None and math.isfinite(h)}
    return {"files": effect.files, **dict.fromkeys(hours), **finite}


def _past(plan: PlanData) -> dict[str, Any]:
    return {
        "replanned_at_h": plan.replanned_at_h,  # unrounded, so that the same hour is never earlier
        "done": [{**_stop(done), "vessel": done.vessel} for done in plan.done],
        "done_calls": [{**_port_call(c), "vessel": c.vessel} for c in plan.done_calls],
        "used": [_used(used) | (_spent(used) if plan.has_money else {}) for used in plan.used],
        "changed_vessel": [
            {"site": change.site, "from": change.old_vessel, "to": change.new_vessel}
            for change in plan.changed_vessel
        ],
    }


def _used(used: VesselHistory) -> dict[str, Any]:
    line = used.begun_line
    return {
        "vessel": used.vessel,
        "home": rounded(used.home, "lat", "lon"),
        **rounded(used, "departed_h", "sailed_nm"),
        **({"begun_line": {**_place(line), "track": _track(line.lonlat)}} if line else {}),
        **({"held_until_h": used.held_until_h} if used.held_until_h else {}),
    }


def _spent(used: VesselHistory) -> dict[str, Any]:
    return {**rounded(used, "at_sea_h", "cost"), "at_sea": used.is_at_sea}


def _voyage(voyage: VesselPlan, vessel: Vessel | None) -> dict[str, Any]:
    """The rates let a replan cost the past of a vessel that is no longer in the area file."""
    rates = {key: rate for key in _RATES if (rate := getattr(vessel, key, 0.0))}
    lanes = [_part(part, "kind", "name") for part in voyage.lanes]
    return {
        **rounded(voyage, "name", "distance_nm", "finish_h", "depart_h", "speed_kn"),
        "catch": round(voyage.catch, CATCH),
        **rounded(voyage, *MONEY_FIELDS),
        **rates,
        "start": _place(voyage.start),
        "end": voyage.end and _place(voyage.end),
        "stops": [_stop(stop) for stop in voyage.stops],
        "port_calls": [_port_call(call) for call in voyage.port_calls],
        "progress": _progress(voyage),
        "approaches": [_part(part, "least_clearance_m") for part in voyage.approaches],
        "fairways": [_part(part, "name") for part in voyage.fairways],
        **({"lanes": lanes} if lanes else {}),
        "track": _track(voyage.lonlat),
    }


def _stop(stop: Stop) -> dict[str, Any]:
    record = {"site": stop.site, **_place(stop), **rounded(stop, *_ACTIVITY), "catch": stop.catch}
    record |= rounded(stop, "value")
    if stop.end_lat is not None:
        record |= rounded(stop, "end_lat", "end_lon", "line_nm")
    if stop.pauses:
        record["pauses"] = [[round(hour, HOURS) for hour in pause] for pause in stop.pauses]
    return record


def _unvisited(site: Unvisited) -> dict[str, Any]:
    worth = () if site.value is None else ("value", "kind")
    return rounded(site, "site", "reason", *worth) | _place(site)


def _port_call(call: PortCall) -> dict[str, Any]:
    figures = rounded(call, *_ACTIVITY, "landed")
    kinds = {"dated": call.is_dated, "night": call.is_night}
    return {"port": call.port, **_place(call), **figures, **kinds}


def _progress(voyage: VesselPlan) -> list[list[float]]:
    knots = voyage.progress.tolist() if voyage.sails else []
    written = ([round(hour, HOURS), round(nm, MILES)] for hour, nm in knots)
    return [knot for knot, _ in groupby(written)]


def _place(place: Place) -> dict[str, float]:
    move = rounded(place, "moved_m", "given_lat", "given_lon") if place.moved_m else {}
    return rounded(place, "lat", "lon") | move


def _part(part: Approach | FairwayPart | LanePart, *names: str) -> dict[str, Any]:
    return {**rounded(part, *names, "length_m"), "track": _track(part.lonlat)}


def narrows_record(narrows: Narrows) -> dict[str, Any]:
    figures = rounded(narrows, "lat", "lon", "width_m", "saves_nm")
    return {**figures, "may_save_more": bool(narrows.may_save_more), "vessels": narrows.vessels}


def _track(lonlat: Floats) -> list[list[float]]:
    return [[round(lat, DEGREES), round(lon, DEGREES)] for lon, lat in lonlat.tolist()]
