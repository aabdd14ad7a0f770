"""schedule.csv: a row for each start, site, night, port call and end.

A row's leg is the one that ends there.
"""

from collections.abc import Iterator, Sequence
from datetime import UTC
from typing import Any

from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import WGS84
from fleetroute.result.plan import (
    Activity,
    Done,
    DoneCall,
    Place,
    PlanData,
    PortCall,
    Stop,
    VesselPlan,
)
from fleetroute.write.csv import as_text_however_split, csv_bytes
from fleetroute.write.dates import date_at, zone_name
from fleetroute.write.days import days_of, local_date
from fleetroute.write.precision import CATCH, decimals_of
from fleetroute.write.voyage import LaneEvent, lane_events, night_place, nights_at

COLUMNS = (
    *("vessel", "kind", "order", "site", "label", "lat", "lon", "lat_dm", "lon_dm"),
    *("leg_nm", "sailed_nm", "course_deg", "arrive_h", "wait_h", "leave_h"),
    *("arrive_utc", "leave_utc", "catch", "moved_m"),
)
# Only a job that needs these has them, so that they push aside no other job's own columns.
LINE_COLUMNS = ("end_lat", "end_lon", "end_lat_dm", "end_lon_dm", "line_nm")
PORT_COLUMNS = ("trip", "hold", "landed")
DAY_COLUMNS = ("begin_utc", "arrive_local", "begin_local", "leave_local")
DAY_BOAT_COLUMNS = ("day",)
PROFIT_COLUMNS = ("value",)
FORECAST_COLUMNS = ("speed_over_ground_kn", "highest_wave_m")
LANE_COLUMNS = ("lanes",)
SHORTEST_STRETCH_M = 0.5  # a shorter one is rounding, and points anywhere
_OWN_DECIMALS = {"course_deg": 1, "hold": CATCH, **dict.fromkeys(FORECAST_COLUMNS, 2)}

Row = dict[str, Any]  # values by column, and the user's own under "extra". None is an empty cell


def schedule_csv(plan: PlanData) -> bytes:
    columns, titles, table = schedule_table(plan)
    header, *rows = (list(map(as_text_however_split, row)) for row in [columns + titles, *table])
    return csv_bytes(header, rows)


def schedule_table(plan: PlanData) -> tuple[list[str], list[str], list[list[str]]]:
    """The schedule's columns, the titles of the user's own, and the rows of both."""
    rows = list(_rows(plan))
    columns = _columns(plan, rows)
    titles = list(dict.fromkeys(title for row in rows for title in row["extra"]))
    table = []
    for row in rows:
        own = (_text(row["extra"].get(title)) for title in titles)
        table.append([*(_cell(plan, row, column) for column in columns), *own])
    return columns, list(free_titles(titles, columns)), table


def degrees_and_minutes(angle: float, *, sides: str) -> str:
    """As a chart writes it, to about 2 m. `sides` is "NS" or "EW"."""
    thousandths = round(abs(angle) * 60_000)  # rounded first, so that 59.9999′ carries
    degrees, rest = divmod(thousandths, 60_000)
    side = sides[1] if angle < 0 and thousandths else sides[0]
    return f"{degrees:0{2 if sides == 'NS' else 3}d}°{rest / 1000:06.3f}'{side}"


def _columns(plan: PlanData, rows: Sequence[Row]) -> list[str]:
    area = plan._area
    has_days = area and (
        area.sites_per_day
        or any(any(area.roster(vessel)) for vessel in area.vessels)
        or (plan.depart and (area.no_work or any(site.windows for site in area.sites)))
    )
    groups = {
        COLUMNS: True,
        LINE_COLUMNS: any("line_nm" in row for row in rows),
        PORT_COLUMNS: (area and area.ports) or plan.done_calls,
        DAY_COLUMNS: has_days or zone_name(plan) != "UTC",
        DAY_BOAT_COLUMNS: any(voyage.is_day_boat for voyage in plan.vessels),
        PROFIT_COLUMNS: plan.objective == "profit",
        FORECAST_COLUMNS: plan.forecast,
        LANE_COLUMNS: any(voyage.lanes for voyage in plan.vessels),
    }
    return [column for group, is_needed in groups.items() if is_needed for column in group]


def _rows(plan: PlanData) -> Iterator[Row]:
    """Vessel by vessel. One that a replan took out of the fleet comes last, with what it did."""
    voyages = {voyage.name: voyage for voyage in plan.vessels}
    past: list[Done | DoneCall] = [*plan.done, *plan.done_calls]
    for name in dict.fromkeys([*voyages, *(each.vessel for each in past)]):
        own, trip = (each for each in past if each.vessel == name), 1
        for each in sorted(own, key=lambda each: (each.arrive_h, each.leave_h)):
            kind = "done_call" if isinstance(each, DoneCall) else "done"
            is_dated = name in voyages and voyages[name].is_day_boat
            day = local_date(plan, each.arrive_h) if is_dated else None
            yield _activity_row(name, kind, each, trip) | {"day": day}
            trip += isinstance(each, DoneCall)
        if name in voyages:
            yield from _voyage_rows(plan, voyages[name], trip)


def _voyage_rows(plan: PlanData, voyage: VesselPlan, trip: int) -> Iterator[Row]:
    name, legs, order = voyage.name, _legs(voyage), 0
    days = days_of(plan, voyage)
    dates = {number: day.date for day in days for number in day.activities}
    last_day = days[-1].date if days else None
    # Where a replan found it at a site or in port, that row says when it leaves.
    at_work = voyage.depart_h < (plan.replanned_at_h or 0.0)
    leave_h = voyage.depart_h if voyage.sails and not at_work else None
    yield _row(name, "start", voyage.start, trip, leave_h=leave_h, sailed_nm=0.0) | {
        "day": dates.get(0)
    }
    for number, each in enumerate(voyage.activities):
        day = {"day": dates.get(number)}
        if isinstance(each, PortCall):
            yield _activity_row(name, "port", each, trip) | next(legs) | day
            trip += 1
            continue
        order += 1
        yield _activity_row(name, "site", each, trip, order) | next(legs) | day
        for night in nights_at(voyage, each):
            place = night_place(voyage, each, night)
            hours = {"arrive_h": night.since_h, "leave_h": night.until_h}
            yield _row(name, "night", place, trip, **hours) | day
    if voyage.end:
        arrive_h = voyage.finish_h if voyage.sails else None
        yield (
            _row(name, "end", voyage.end, trip, arrive_h=arrive_h) | next(legs) | {"day": last_day}
        )


def _row(vessel: str, kind: str, place: Place, trip: int, **figures: float | None) -> Row:
    label = kind.capitalize().replace("_", " ")
    where = {"lat": place.lat, "lon": place.lon, "moved_m": place.moved_m}
    return dict(vessel=vessel, kind=kind, label=label, trip=trip, extra={}, **where, **figures)


def _activity_row(
    vessel: str, kind: str, activity: Activity, trip: int, order: int | None = None
) -> Row:
    hours = {"arrive_h": activity.arrive_h, "wait_h": activity.wait_h, "leave_h": activity.leave_h}
    row = _row(vessel, kind, activity, trip, **hours, begin_h=activity.arrive_h + activity.wait_h)
    if isinstance(activity, PortCall):
        row.update(site=activity.port, hold=0.0, landed=activity.landed)
        if activity.is_night:
            row.update(label="Night in")
    else:
        row.update(site=activity.site, order=order, extra=activity.extra)
        row.update(catch=f"{activity.catch:.15g}", hold=activity._load, value=activity.value)
        if activity.end_lat is not None:
            row.update(end_lat=activity.end_lat, end_lon=activity.end_lon, line_nm=activity.line_nm)
    # CSV cannot mark 007 or 12-49 as text, and a script needs `site` as typed. Behind a
    # prefix, no spreadsheet takes the name for a number or a date.
    prefix = f"#{order}" if order else row["label"]
    return row | {"label": f"{prefix} {row['site']}"}


def _legs(voyage: VesselPlan) -> Iterator[Row]:
    """The cells of the leg to each activity, and then of the one to the end."""
    passages, events = iter(voyage._passages), lane_events(voyage)

    def cells(leg: Floats, from_nm: float, to_nm: float, last_row: int) -> Row:
        passage, passed = next(passages, None), []
        while events and _is_passed(events[0], last_row):
            passed.append(_event_text(events.pop(0)))
        return {
            **{name: getattr(passage, name) for name in FORECAST_COLUMNS if passage},
            "leg_nm": to_nm - from_nm,
            "sailed_nm": to_nm,
            "course_deg": _initial_course_deg(leg),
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


def free_titles(titles: Sequence[str], columns: Sequence[str]) -> Iterator[str]:
    """The user's titles. Their `vessel` must not pass for the plan's, so it gets a prefix."""
    taken = {*columns, *map(str.casefold, titles)}
    for title in titles:
        if title.casefold() in columns:
            while title.casefold() in taken:
                title = f"site_{title}"
            taken.add(title.casefold())
        yield title


def _cell(plan: PlanData, row: Row, column: str) -> str:
    """The end of a column's name says how it is written: `lat_dm` is `lat` in minutes."""
    stem, _, unit = column.rpartition("_")
    if unit in ("utc", "local"):
        date = date_at(plan, row.get(f"{stem}_h"), UTC if unit == "utc" else plan.timezone)
        # With a space and no zone, which is the ISO form that Excel takes for a time.
        return date.replace(tzinfo=None).isoformat(" ") if date else ""
    if unit == "dm" and stem in row:
        return degrees_and_minutes(row[stem], sides="NS" if stem.endswith("lat") else "EW")
    value, decimals = row.get(column), _OWN_DECIMALS.get(column, decimals_of(column))
    if value is None or decimals is None:
        return _text(value)
    return f"{value:z.{decimals}f}".rstrip("0").rstrip(".")


def _text(value: object) -> str:
    return "" if value is None else str(value)
