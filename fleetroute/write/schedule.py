"""schedule.csv: a row for each start, visit and end. A row's leg is the one that ends there."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import WGS84
from fleetroute.result.plan import Place, PlanData, Stop, VesselPlan
from fleetroute.write.csv import as_text_however_split, csv_bytes
from fleetroute.write.precision import DEGREES, HOURS, METRES, MILES

COLUMNS = (
    *("vessel", "kind", "order", "site", "label", "lat", "lon", "lat_dm", "lon_dm"),
    *("leg_nm", "sailed_nm", "course_deg", "arrive_h", "wait_h", "leave_h"),
    *("arrive_utc", "leave_utc", "catch", "moved_m"),
)
SHORTEST_STRETCH_M = 0.5  # a shorter one is rounding, and points anywhere


@dataclass(frozen=True)
class _Call:
    """One row. None is an empty cell."""

    vessel: str
    kind: str
    place: Place
    order: int | None = None
    arrive_h: float | None = None
    leave_h: float | None = None
    leg: Mapping[str, str] = field(default_factory=dict)

    @property
    def extra(self) -> Mapping[str, Any]:
        return self.place.extra if isinstance(self.place, Stop) else {}


def schedule_csv(plan: PlanData) -> bytes:
    calls = list(_calls(plan))
    titles = list(dict.fromkeys(title for call in calls for title in call.extra))
    rows = []
    for call in calls:
        cells = _cells(call, plan.depart)
        own = (_text(call.extra.get(title)) for title in titles)
        rows.append([*(cells.get(column, "") for column in COLUMNS), *own])
    return csv_bytes([*COLUMNS, *_free_titles(titles)], rows)


def degrees_and_minutes(angle: float, *, sides: str) -> str:
    """As a chart writes it, to about 2 m. `sides` is "NS" or "EW"."""
    thousandths = round(abs(angle) * 60_000)  # rounded first, so that 59.9999′ carries
    degrees, rest = divmod(thousandths, 60_000)
    side = sides[1] if angle < 0 and thousandths else sides[0]
    return f"{degrees:0{2 if sides == 'NS' else 3}d}°{rest / 1000:06.3f}'{side}"


def _calls(plan: PlanData) -> Iterator[_Call]:
    """Vessel by vessel. One that a replan took out of the fleet comes last, with what it did."""
    voyages = {voyage.name: voyage for voyage in plan.vessels}
    for name in dict.fromkeys([*voyages, *(visit.vessel for visit in plan.done)]):
        done = (visit for visit in plan.done if visit.vessel == name)
        for visit in sorted(done, key=lambda visit: visit.arrive_h):
            yield _Call(name, "done", visit, arrive_h=visit.arrive_h, leave_h=visit.leave_h)
        if name in voyages:
            yield from _voyage_calls(voyages[name], now_h=plan.replanned_at_h or 0.0)


def _voyage_calls(voyage: VesselPlan, *, now_h: float) -> Iterator[_Call]:
    name, legs = voyage.name, _legs(voyage)
    at_work = voyage.depart_h < now_h  # a replan found it at a site, whose row says when it leaves
    leave_h = voyage.depart_h if voyage.sails and not at_work else None
    yield _Call(name, "start", voyage.start, leave_h=leave_h, leg={"sailed_nm": "0"})
    for order, stop in enumerate(voyage.stops, start=1):
        yield _Call(name, "site", stop, order, stop.arrive_h, stop.leave_h, next(legs))
    if voyage.end:
        arrive_h = voyage.finish_h if voyage.sails else None
        yield _Call(name, "end", voyage.end, arrive_h=arrive_h, leg=next(legs))


def _legs(voyage: VesselPlan) -> Iterator[dict[str, str]]:
    """The cells of the leg to each stop, and then of the one to the end."""
    points = [0, *voyage._stop_points, len(voyage.lonlat)]
    sailed = [0.0, *(stop.sailed_nm for stop in voyage.stops), voyage.distance_nm]
    for (first, last), (from_nm, to_nm) in zip(pairwise(points), pairwise(sailed), strict=True):
        yield {
            "leg_nm": _number(to_nm - from_nm, MILES),
            "sailed_nm": _number(to_nm, MILES),
            "course_deg": _number(_initial_course_deg(voyage.lonlat[first : last + 1]), 1),
        }


def _initial_course_deg(leg: Floats) -> float | None:
    """The true course on which the leg sets out, or None if it goes nowhere."""
    for point in leg[1:]:
        azimuth_deg, _, length_m = WGS84.inv(*leg[0].tolist(), *point.tolist())
        if length_m >= SHORTEST_STRETCH_M:
            return round(azimuth_deg, 1) % 360
    return None


def _cells(call: _Call, depart: datetime | None) -> dict[str, str]:
    place = call.place
    cells = {
        "vessel": _text(call.vessel),
        "kind": call.kind,
        "order": _text(call.order),
        "label": call.kind.capitalize(),
        "lat": _number(place.lat, DEGREES),
        "lon": _number(place.lon, DEGREES),
        "lat_dm": degrees_and_minutes(place.lat, sides="NS"),
        "lon_dm": degrees_and_minutes(place.lon, sides="EW"),
        "arrive_h": _number(call.arrive_h, HOURS),
        "leave_h": _number(call.leave_h, HOURS),
        "arrive_utc": _clock_time(depart, call.arrive_h),
        "leave_utc": _clock_time(depart, call.leave_h),
        "moved_m": _number(place.moved_m, METRES),
        **call.leg,
    }
    if isinstance(place, Stop):
        # CSV cannot mark 007 or 12-49 as text, and a script needs `site` as typed. Behind a
        # prefix, no spreadsheet takes the name for a number or a date.
        prefix = f"#{call.order}" if call.order else "Done"
        cells["label"] = _text(f"{prefix} {place.site}")
        cells["site"] = _text(place.site)
        cells["wait_h"] = _number(place.wait_h, HOURS)
        cells["catch"] = f"{place.catch:.15g}"
    return cells


def _free_titles(titles: Sequence[str]) -> Iterator[str]:
    """The user's titles. Their `vessel` must not pass for the plan's, so it gets a prefix."""
    taken = {*COLUMNS, *map(str.casefold, titles)}
    for title in titles:
        if title.casefold() in COLUMNS:
            while title.casefold() in taken:
                title = f"site_{title}"
            taken.add(title.casefold())
        yield _text(title)


def _clock_time(depart: datetime | None, hours: float | None) -> str:
    """With a space and no zone, which is the ISO form that Excel takes for a time."""
    if depart is None or hours is None:
        return ""
    try:
        moment = depart + timedelta(hours=hours, seconds=0.5)  # the format cuts; this rounds
    except OverflowError:  # past the year 9999
        return ""
    return moment.replace(tzinfo=None).isoformat(" ", "seconds")


def _number(value: float | None, decimals: int) -> str:
    return "" if value is None else f"{value:z.{decimals}f}".rstrip("0").rstrip(".")


def _text(value: object) -> str:
    return "" if value is None else as_text_however_split(str(value))
