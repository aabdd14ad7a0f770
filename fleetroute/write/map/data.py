"""What the map's script is given.

Points are [lat, lon], as Leaflet takes them. Longitudes run past ±180 where that keeps the job
in one piece.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from fleetroute.chart.chart import Chart
from fleetroute.chart.describe import Surroundings
from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import METRES_PER_NM, from_vectors, to_vectors, unwrap, wrap_degrees
from fleetroute.result.narrows_text import UNKNOWNS, named, saving_text, width_text
from fleetroute.result.plan import Narrows, Place, PlanData, PortCall, Stop, Unvisited, VesselPlan
from fleetroute.write.dates import is_long, utc_offsets, zone_name
from fleetroute.write.days import days_of, days_off
from fleetroute.write.map.chart_data import chart_data
from fleetroute.write.map.forecast import forecast_data
from fleetroute.write.map.nearby import Box
from fleetroute.write.map.no_work import no_work_rows
from fleetroute.write.precision import CATCH, DEGREES, HOURS, MILES, MONEY_FIELDS, rounded
from fleetroute.write.voyage import (
    given_lines,
    night_place,
    nights_at,
    sailed_line,
    spells,
    track_miles,
)

MERCATOR_LIMIT = 89.9  # the pole itself is infinitely far up the page
LEAST_SPAN_DEGREES = 0.05
MOST_MARGIN_DEGREES = 12.0


def map_data(plan: PlanData, chart: Chart) -> dict[str, Any]:
    starts = _lonlat([voyage.start for voyage in plan.vessels])
    sailed = np.vstack([starts, *(voyage.lonlat for voyage in plan.vessels)])
    meridian = float(from_vectors(to_vectors(sailed).mean(axis=0))[0])
    tracks = [_unbroken(voyage.lonlat, meridian) for voyage in plan.vessels if voyage.sails]
    places = _around(np.vstack([starts, _lonlat(list(plan.done))]), meridian)
    unvisited = _around(_lonlat(list(plan.unvisited)), meridian)
    view = _view(np.vstack([places, *tracks]), unvisited)
    detailed = [*tracks, *np.vstack([places, unvisited])[:, np.newaxis]]
    charted, names = _with_margin(view), [voyage.name for voyage in plan.vessels]
    surroundings: dict[int, Surroundings] = {}
    for own, rows in chart.by_draught(names):
        surroundings |= dict.fromkeys(rows, Surroundings(own))
    lines = {name: _points(_unbroken(line, meridian)) for name, line in given_lines(plan).items()}
    return {
        "name": plan.name,
        "method": plan.method,
        "objective": plan.objective,
        "has_money": plan.has_money,
        **rounded(plan, *MONEY_FIELDS),
        "depart_ms": plan.depart and 1000 * plan.depart.timestamp(),
        "timezone": zone_name(plan),
        "utc_offsets": utc_offsets(plan),
        "is_long": is_long(plan),
        "replanned_at_h": plan.replanned_at_h,
        "tmax_h": plan.tmax_h,
        "optimal": bool(plan.optimal),
        "lower_bound_h": plan.lower_bound_h if math.isfinite(plan.lower_bound_h) else 0.0,
        "greedy_tmax_h": plan.greedy_tmax_h,
        "total_distance_nm": plan.total_distance_nm,
        "vessels": [
            _voyage(voyage, meridian, surroundings[row])
            | _times(voyage, plan)
            | {"depth_m": chart.shallower.get(voyage.name, chart).depth_m}
            for row, voyage in enumerate(plan.vessels)
        ],
        "done": [
            _stop(stop, meridian) | {"vessel": stop.vessel, "line": lines.get(stop.site, [])}
            for stop in plan.done
        ],
        "done_calls": [_call(call, meridian) | {"vessel": call.vessel} for call in plan.done_calls],
        "unvisited": [
            _site(site, meridian)
            | {"reason": site.reason, "kind": site.kind, "line": lines.get(site.site, [])}
            for site in plan.unvisited
        ],
        "ports": list(_ports(plan, meridian)),
        "narrows": [_narrows(name, narrows, meridian) for name, narrows in named(plan.narrows)],
        "forecast": forecast_data(plan, charted),
        "no_work": list(no_work_rows(plan, charted)),
        "checked": plan.checked,
        "broken": plan.broken,
        "view": _points(np.reshape(view, (2, 2))),
        **chart_data(chart, [charted], detailed, detailed=detailed, warnings=plan.warnings),
    }


def _voyage(voyage: VesselPlan, meridian: float, surroundings: Surroundings) -> dict[str, Any]:
    return {
        "name": voyage.name,
        "distance_nm": voyage.distance_nm,
        "finish_h": voyage.finish_h,
        **rounded(voyage, *MONEY_FIELDS),
        "start": _place(voyage.start, meridian),
        "end": voyage.end and _place(voyage.end, meridian),
        "track": _points(_unbroken(voyage.lonlat, meridian)),
        "activities": [_activity(voyage, each, meridian) for each in voyage.activities],
        "approaches": [
            {
                "track": _points(_unbroken(approach.lonlat, meridian)),
                "least_clearance_m": approach.least_clearance_m,
                "obstacle": surroundings.nearest_obstacle(approach.lonlat),
            }
            for approach in voyage.approaches
        ],
        "fairways": [
            {
                "name": part.name,
                "length_nm": part.length_m / METRES_PER_NM,
                "track": _points(_unbroken(part.lonlat, meridian)),
            }
            for part in voyage.fairways
        ],
    }


def _narrows(name: str, narrows: Narrows, meridian: float) -> dict[str, Any]:
    return {
        "name": name,
        "at": _points(_around(np.array([[narrows.lon, narrows.lat]]), meridian))[0],
        "width": width_text(narrows),
        "saving": saving_text(narrows),
        "caution": UNKNOWNS,
        "vessels": narrows.vessels,
    }


def _times(voyage: VesselPlan, plan: PlanData) -> dict[str, Any]:
    found = spells(plan, voyage)
    return {
        "spells": [
            (kind, round(since, HOURS), round(until, HOURS)) for kind, since, until in found
        ],
        "nights": np.round(voyage._nights, HOURS).tolist(),
        "days_off": np.round(days_off(plan, voyage), HOURS).tolist(),
        "days": [
            rounded(day, "leave_h", "back_h", "sailed_nm", "rows")
            | {"date": str(day.date), "activities": (day.activities.start, day.activities.stop)}
            for day in days_of(plan, voyage)
        ],
        "progress": voyage.progress.round(HOURS).tolist() if voyage.sails else [],
        "track_nm": track_miles(voyage).round(MILES).tolist(),
    }


def _activity(voyage: VesselPlan, activity: Stop | PortCall, meridian: float) -> dict[str, Any]:
    if isinstance(activity, PortCall):
        return _call(activity, meridian)
    nights = [
        {
            "at": _place(night_place(voyage, activity, night), meridian)["at"],
            "since_h": night.since_h,
            "until_h": night.until_h,
        }
        for night in nights_at(voyage, activity)
    ]
    line = _points(_unbroken(sailed_line(voyage, activity), meridian))
    return _stop(activity, meridian) | {"line": line, "nights": nights}


def _call(call: PortCall, meridian: float) -> dict[str, Any]:
    facts = {"is_call": True, "name": call.port, "landed": round(call.landed, CATCH)}
    return facts | {"is_night": call.is_night} | _place(call, meridian) | _hours(call)


def _ports(plan: PlanData, meridian: float) -> Iterator[dict[str, Any]]:
    """Every port of the job: where a vessel calls at it, or else where it was given."""
    calls = {call.port: call for voyage in plan.vessels for call in voyage.port_calls}
    for port in plan._area.ports if plan._area else ():
        given = Place(port.lat, port.lon, 0.0, port.lat, port.lon)
        yield {"name": port.name, **_place(calls.get(port.name, given), meridian)}


def _hours(activity: Stop | PortCall) -> dict[str, float]:
    return {"arrive_h": activity.arrive_h, "wait_h": activity.wait_h, "leave_h": activity.leave_h}


def _stop(stop: Stop, meridian: float) -> dict[str, Any]:
    return {**_site(stop, meridian), **_hours(stop), "catch": stop.catch, "line_nm": stop.line_nm}


def _site(site: Stop | Unvisited, meridian: float) -> dict[str, Any]:
    # Pairs, since a script would put the columns whose titles are numbers first.
    columns = [(str(title), str(cell)) for title, cell in site.extra.items() if _is_filled(cell)]
    return {"name": site.site, "value": site.value, "columns": columns, **_place(site, meridian)}


def _is_filled(cell: object) -> bool:
    is_nan = isinstance(cell, float) and math.isnan(cell)
    return cell is not None and not is_nan and bool(str(cell).strip())


def _place(place: Place, meridian: float) -> dict[str, Any]:
    both = np.array([[place.lon, place.lat], [place.given_lon, place.given_lat]])
    at, given = _points(_around(both, meridian))
    return {"at": at, "given": given, "moved_m": place.moved_m}


def _view(sailed: Floats, unvisited: Floats) -> Box:
    """The box round the job. A stray site far away does not shrink the rest to a dot."""
    low, high = sailed.min(axis=0), sailed.max(axis=0)
    reach = max(*(high - low), 1.0)
    nearby = ((unvisited > low - reach) & (unvisited < high + reach)).all(axis=1)
    shown = np.vstack([sailed, unvisited[nearby]])
    low, high = shown.min(axis=0), shown.max(axis=0)
    pad = np.maximum(LEAST_SPAN_DEGREES - (high - low), 0) / 2
    return _box(low - pad, high + pad)


def _with_margin(view: Box) -> Box:
    """The view, with enough around it to fill a wide or a tall screen."""
    west, south, east, north = view
    stretch = 1 / math.cos(math.radians((south + north) / 2))
    margin = min(max(north - south, (east - west) / stretch), MOST_MARGIN_DEGREES)
    pad = np.array([min(margin * stretch, max(360 - (east - west), 0) / 2), margin * 0.75])
    return _box(np.array([west, south]) - pad, np.array([east, north]) + pad)


def _box(low: Floats, high: Floats) -> Box:
    south = min(max(low[1], -MERCATOR_LIMIT), MERCATOR_LIMIT - LEAST_SPAN_DEGREES)
    north = max(min(high[1], MERCATOR_LIMIT), LEAST_SPAN_DEGREES - MERCATOR_LIMIT)
    return float(low[0]), float(south), float(high[0]), float(north)


def _lonlat(places: list[Place]) -> Floats:
    return np.reshape([(place.lon, place.lat) for place in places], (-1, 2))


def _around(lonlat: Floats, meridian: float) -> Floats:
    """The same positions, with longitudes within 180° of `meridian`."""
    return np.column_stack([meridian + wrap_degrees(lonlat[:, 0] - meridian), lonlat[:, 1]])


def _unbroken(line: Floats, meridian: float) -> Floats:
    return unwrap(_around(line, meridian))


def _points(lonlat: Floats) -> list[list[float]]:
    return lonlat[:, ::-1].round(DEGREES).tolist()
