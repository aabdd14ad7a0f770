"""schedule.csv: a row for each start, site, night, port call and end.

A row's leg is the one that ends there.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, tzinfo
from typing import Any

from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import WGS84
from fleetroute.result.plan import Done, DoneCall, Place, PlanData, PortCall, Stop, VesselPlan
from fleetroute.write.csv import as_text_however_split, csv_bytes
from fleetroute.write.dates import date_at, zone_name
from fleetroute.write.lane_events import LaneEvent, lane_events
from fleetroute.write.precision import CATCH, DEGREES, HOURS, METRES, MILES
from fleetroute.write.timeline import night_place, nights_at

COLUMNS = (
    *("vessel", "kind", "order", "site", "label", "lat", "lon", "lat_dm", "lon_dm"),
    *("leg_nm", "sailed_nm", "course_deg", "arrive_h", "wait_h", "leave_h"),
    *("arrive_utc", "leave_utc", "catch", "moved_m"),
)
# Only a job that needs these has them, so that they push aside no other job's own columns.
LINE_COLUMNS = ("end_lat", "end_lon", "end_lat_dm", "end_lon_dm", "line_nm")
PORT_COLUMNS = ("trip", "hold", "landed")
DAY_COLUMNS = ("begin_utc", "arrive_local", "begin_local", "leave_local")
FORECAST_COLUMNS = ("speed_over_ground_kn", "highest_wave_m")
LANE_COLUMNS = ("lanes",)
SHORTEST_STRETCH_M = 0.5  # a shorter one is rounding, and points anywhere


@dataclass(frozen=True)
class _Row:
    """None is an empty cell."""

    vessel: str
    kind: str
    place: Place
    order: int | None = None
    arrive_h: float | None = None
    leave_h: float | None = None
    leg: Mapping[str, str] = field(default_factory=dict)
    trip: int | None = None

    @property
    def extra(self) -> Mapping[str, Any]:
        return self.place.extra if isinstance(self.place, Stop) else {}


def schedule_csv(plan: PlanData) -> bytes:
    columns, titles, table = schedule_table(plan)
    header, *rows = (list(map(as_text_however_split, row)) for row in [columns + titles, *table])
    return csv_bytes(header, rows)


def schedule_table(plan: PlanData) -> tuple[list[str], list[str], list[list[str]]]:
    """The schedule's columns, the titles of the user's own, and the rows of both."""
    rows = list(_rows(plan))
    columns = _columns(plan, rows)
    titles = list(dict.fromkeys(title for row in rows for title in row.extra))
    table = []
    for row in rows:
        cells = _cells(row, plan)
        own = (_text(row.extra.get(title)) for title in titles)
        table.append([*(cells.get(column, "") for column in columns), *own])
    return columns, list(free_titles(titles, columns)), table


def degrees_and_minutes(angle: float, *, sides: str) -> str:
    """As a chart writes it, to about 2 m. `sides` is "NS" or "EW"."""
    thousandths = round(abs(angle) * 60_000)  # rounded first, so that 59.9999′ carries
    degrees, rest = divmod(thousandths, 60_000)
    side = sides[1] if angle < 0 and thousandths else sides[0]
    return f"{degrees:0{2 if sides == 'NS' else 3}d}°{rest / 1000:06.3f}'{side}"


def _columns(plan: PlanData, rows: Sequence[_Row]) -> list[str]:
    area = plan._area
    has_days = area and (area.work_hours or area.sites_per_day)
    groups = {
        COLUMNS: True,
        LINE_COLUMNS: any(isinstance(r.place, Stop) and r.place.end_lat is not None for r in rows),
        PORT_COLUMNS: (area and area.ports) or plan.done_calls,
        DAY_COLUMNS: has_days or zone_name(plan) != "UTC",
        FORECAST_COLUMNS: plan.forecast,
        LANE_COLUMNS: any(voyage.lanes for voyage in plan.vessels),
    }
    return [column for group, is_needed in groups.items() if is_needed for column in group]


def _rows(plan: PlanData) -> Iterator[_Row]:
    """Vessel by vessel. One that a replan took out of the fleet comes last, with what it did."""
    voyages = {voyage.name: voyage for voyage in plan.vessels}
    past: list[Done | DoneCall] = [*plan.done, *plan.done_calls]
    for name in dict.fromkeys([*voyages, *(each.vessel for each in past)]):
        own, trip = (each for each in past if each.vessel == name), 1
        for each in sorted(own, key=lambda each: (each.arrive_h, each.leave_h)):
            kind = "done_call" if isinstance(each, DoneCall) else "done"
            yield _Row(name, kind, each, None, each.arrive_h, each.leave_h, trip=trip)
            trip += isinstance(each, DoneCall)
        if name in voyages:
            yield from _voyage_rows(voyages[name], now_h=plan.replanned_at_h or 0.0, trip=trip)


def _voyage_rows(voyage: VesselPlan, *, now_h: float, trip: int) -> Iterator[_Row]:
    name, legs, order = voyage.name, _legs(voyage), 0
    at_work = voyage.depart_h < now_h  # a replan found it at a site, whose row says when it leaves
    leave_h = voyage.depart_h if voyage.sails and not at_work else None
    yield _Row(name, "start", voyage.start, leave_h=leave_h, leg={"sailed_nm": "0"}, trip=trip)
    for each in voyage.activities:
        if isinstance(each, PortCall):
            yield _Row(name, "port", each, None, each.arrive_h, each.leave_h, next(legs), trip)
            trip += 1
            continue
        order += 1
        yield _Row(name, "site", each, order, each.arrive_h, each.leave_h, next(legs), trip)
        for night in nights_at(voyage, each):
            place = night_place(voyage, each, night)
            yield _Row(name, "night", place, None, night.since_h, night.until_h, trip=trip)
    if voyage.end:
        arrive_h = voyage.finish_h if voyage.sails else None
        yield _Row(name, "end", voyage.end, arrive_h=arrive_h, leg=next(legs), trip=trip)


def _legs(voyage: VesselPlan) -> Iterator[dict[str, str]]:
    """The cells of the leg to each activity, and then of the one to the end."""

    passages, events = iter(voyage._passages), lane_events(voyage)

    def cells(leg: Floats, from_nm: float, to_nm: float, last_row: int) -> dict[str, str]:
        passage, passed = next(passages, None), []
        while events and _is_passed(events[0], last_row):
            passed.append(_event_text(events.pop(0)))
        return {
            **{name: _number(getattr(passage, name), 2) for name in FORECAST_COLUMNS if passage},
            "leg_nm": _number(to_nm - from_nm, MILES),
            "sailed_nm": _number(to_nm, MILES),
            "course_deg": _number(_initial_course_deg(leg), 1),
            "lanes": "; ".join(passed),
        }

    left_row, left_nm = 0, 0.0
    for each in voyage.activities:
        leg = voyage.lonlat[left_row : each._rows[0] + 1]
        yield cells(leg, left_nm, each.sailed_nm, each._rows[1])
        left_row = each._rows[1]
        left_nm = each.sailed_nm + (each.line_nm if isinstance(each, Stop) else 0.0)
    yield cells(voyage.lonlat[left_row:], left_nm, voyage.distance_nm, len(voyage.lonlat))


def _is_passed(event: LaneEvent, row: int) -> bool:
    """A lane that is joined on leaving a site belongs to the leg from there."""
    return event.row < row if event.is_beginning else event.row <= row


def _event_text(event: LaneEvent) -> str:
    lon, lat = event.lonlat.tolist()
    lat_dm, lon_dm = degrees_and_minutes(lat, sides="NS"), degrees_and_minutes(lon, sides="EW")
    return f"{event.text} at {lat_dm} {lon_dm}"


def _initial_course_deg(leg: Floats) -> float | None:
    """The true course on which the leg sets out, or None if it goes nowhere."""
    for point in leg[1:]:
        azimuth_deg, _, length_m = WGS84.inv(*leg[0].tolist(), *point.tolist())
        if length_m >= SHORTEST_STRETCH_M:
            return round(azimuth_deg, 1) % 360
    return None


def _cells(row: _Row, plan: PlanData) -> dict[str, str]:
    place = row.place
    hours = {"arrive": row.arrive_h, "leave": row.leave_h}
    cells = {
        "vessel": _text(row.vessel),
        "kind": row.kind,
        "order": _text(row.order),
        "label": row.kind.capitalize().replace("_", " "),
        **_position_cells(place.lat, place.lon),
        "arrive_h": _number(row.arrive_h, HOURS),
        "leave_h": _number(row.leave_h, HOURS),
        "moved_m": _number(place.moved_m, METRES),
        "trip": _text(row.trip),
        **row.leg,
    }
    if isinstance(place, Stop | PortCall):
        # CSV cannot mark 007 or 12-49 as text, and a script needs `site` as typed. Behind a
        # prefix, no spreadsheet takes the name for a number or a date.
        name = place.site if isinstance(place, Stop) else place.port
        prefix = f"#{row.order}" if row.order else cells["label"]
        cells |= {"label": _text(f"{prefix} {name}"), "site": _text(name), **_work_cells(place)}
        hours["begin"] = place.arrive_h + place.wait_h
    for event, hour in hours.items():
        cells[f"{event}_utc"] = _clock_time(plan, hour, UTC)
        cells[f"{event}_local"] = _clock_time(plan, hour, plan.timezone)
    return cells


def _work_cells(activity: Stop | PortCall) -> dict[str, str]:
    cells = {"wait_h": _number(activity.wait_h, HOURS)}
    if isinstance(activity, PortCall):
        return cells | {"hold": "0", "landed": _number(activity.landed, CATCH)}
    if activity.end_lat is not None and activity.end_lon is not None:
        cells |= _position_cells(activity.end_lat, activity.end_lon, prefix="end_")
        cells["line_nm"] = _number(activity.line_nm, MILES)
    return cells | {"catch": f"{activity.catch:.15g}", "hold": _number(activity._load, CATCH)}


def _position_cells(lat: float, lon: float, prefix: str = "") -> dict[str, str]:
    return {
        f"{prefix}lat": _number(lat, DEGREES),
        f"{prefix}lon": _number(lon, DEGREES),
        f"{prefix}lat_dm": degrees_and_minutes(lat, sides="NS"),
        f"{prefix}lon_dm": degrees_and_minutes(lon, sides="EW"),
    }


def free_titles(titles: Sequence[str], columns: Sequence[str]) -> Iterator[str]:
    """The user's titles. Their `vessel` must not pass for the plan's, so it gets a prefix."""
    taken = {*columns, *map(str.casefold, titles)}
    for title in titles:
        if title.casefold() in columns:
            while title.casefold() in taken:
                title = f"site_{title}"
            taken.add(title.casefold())
        yield title


def _clock_time(plan: PlanData, hour: float | None, zone: tzinfo) -> str:
    """With a space and no zone, which is the ISO form that Excel takes for a time."""
    date = date_at(plan, hour, zone)
    return date.replace(tzinfo=None).isoformat(" ") if date else ""


def _number(value: float | None, decimals: int) -> str:
    return "" if value is None else f"{value:z.{decimals}f}".rstrip("0").rstrip(".")


def _text(value: object) -> str:
    return "" if value is None else str(value)
