"""An earlier plan.json, as far as a replan needs it. One that does not add up is refused."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from heapq import merge
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, ValidationError

from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import METRES_PER_NM, distance_m, length_m
from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.read.files.text import read_text
from fleetroute.read.values.positions import Position

FORMAT = 1
MAX_PLAN_BYTES = 200_000_000
# plan.json rounds its figures, which must not break a limit that the old plan met exactly.
SPARE_H = 5e-5
SPARE_NM = 2e-4
_REMEDY = "Give the plan.json that `fleetroute plan` or `replan` wrote, unedited."

Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]
Amount = Annotated[float, Field(ge=0, le=1e15)]
Money = Annotated[float, Field(ge=0, le=1e30)]


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, strict=True, allow_inf_nan=False)


class OldPlace(_Record):
    lat: Latitude
    lon: Longitude
    moved_m: Amount = 0.0
    given_lat: Latitude | None = None
    given_lon: Longitude | None = None

    @property
    def given(self) -> Position:
        """The position before any move to water."""
        if self.given_lat is None or self.given_lon is None:
            return Position(self.lat, self.lon)
        return Position(self.given_lat, self.given_lon)


class OldSite(OldPlace):
    site: str


class OldActivity(OldPlace):
    arrive_h: Amount
    wait_h: Amount
    leave_h: Amount
    sailed_nm: Amount

    @property
    def begin_h(self) -> float:
        return self.arrive_h + self.wait_h

    @property
    def exit(self) -> OldPlace:
        return self

    @property
    def left_nm(self) -> float:
        """The miles sailed as it is left."""
        return self.sailed_nm


class OldStop(OldSite, OldActivity):
    catch: Amount
    value: Money = 0.0
    end_lat: Latitude | None = None
    end_lon: Longitude | None = None
    line_nm: Amount = 0.0
    pauses: tuple[tuple[Amount, Amount], ...] = ()

    @property
    def exit(self) -> OldPlace:
        if self.end_lat is None or self.end_lon is None:
            return self
        return OldPlace(lat=self.end_lat, lon=self.end_lon)

    @property
    def left_nm(self) -> float:
        return self.sailed_nm + self.line_nm


class OldCall(OldActivity):
    port: str
    landed: Amount
    dated: bool
    night: bool = False


class OldDone(OldStop):
    vessel: str


class OldDoneCall(OldCall):
    vessel: str


class _Tracked(_Record):
    track: tuple[tuple[Latitude, Longitude], ...]

    @property
    def lonlat(self) -> Floats:
        return np.array(self.track, dtype=np.float64).reshape(-1, 2)[:, ::-1]


class OldLine(OldPlace, _Tracked):
    """Where a line in hand was entered, and the track from there."""


class OldUse(_Record):
    vessel: str
    home: OldPlace
    departed_h: Amount | None
    sailed_nm: Amount
    begun_line: OldLine | None = None
    held_until_h: Amount | None = None
    at_sea_h: Amount | None = None
    cost: Money = 0.0
    at_sea: bool = False


class OldVesselPlan(_Tracked):
    name: str
    start: OldPlace
    end: OldPlace | None
    depart_h: Amount
    finish_h: Amount
    distance_nm: Amount
    stops: tuple[OldStop, ...]
    port_calls: tuple[OldCall, ...] = ()
    progress: tuple[tuple[Amount, Amount], ...] = ()
    cost_per_nm: Money = 0.0
    cost_per_h: Money = 0.0
    cost_if_used: Money = 0.0

    @property
    def activities(self) -> list[OldStop | OldCall]:
        both: tuple[Iterable[OldStop | OldCall], ...] = self.stops, self.port_calls
        return list(merge(*both, key=lambda each: (each.arrive_h, each.leave_h)))

    @property
    def marks(self) -> Floats:
        """Rows of hour and miles sailed: as it departs, arrives, leaves and finishes."""
        rows = [(self.depart_h, 0.0)]
        for each in self.activities:
            rows += [(each.arrive_h, each.sailed_nm), (each.leave_h, each.left_nm)]
        return np.array([*rows, (self.finish_h, self.distance_nm)])

    @property
    def log(self) -> Floats:
        """The rows between which it keeps a steady pace. A plan with no `progress` has no lines."""
        return np.array(self.progress) if self.progress else self.marks


class OldPlan(_Record):
    name: str
    depart: AwareDatetime | None
    vessels: tuple[OldVesselPlan, ...] = Field(min_length=1)
    unvisited: tuple[OldSite, ...]
    replanned_at_h: Amount | None = None
    done: tuple[OldDone, ...] = ()
    done_calls: tuple[OldDoneCall, ...] = ()
    used: tuple[OldUse, ...] = ()

    @property
    def sites(self) -> list[OldSite]:
        stops = (stop for voyage in self.vessels for stop in voyage.stops)
        return [*self.done, *stops, *self.unvisited]


def read_plan(path: Path) -> OldPlan:
    """Read a plan.json, or the one in a folder."""
    path = path / "plan.json" if path.is_dir() else path
    return parse_plan(read_text(path, max_bytes=MAX_PLAN_BYTES), str(path))


def parse_plan(text: str, path: str) -> OldPlan:
    _check_format(text, path)
    try:
        plan = OldPlan.model_validate_json(text)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"])) or "the text"
        fault: str | None = f"{place}: {first['msg']}"
    else:
        if not (fault := next(_contradictions(plan), None)):
            return plan
    raise InputError(f"{path}: the plan is damaged ({fault}). {_REMEDY}")


def _check_format(text: str, path: str) -> None:
    try:
        record = json.loads(text)
    except (ValueError, RecursionError) as error:
        line = f", line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(f"{path}{line}: this is damaged, or is not JSON. {_REMEDY}") from None
    number = record.get("format") if isinstance(record, dict) else None
    if type(number) is not int or number < FORMAT:
        raise InputError(f"{path}: this is not a plan. {_REMEDY}")
    if number > FORMAT:
        raise InputError(
            f"{path}: the plan is of format {quoted(number)}, and this version reads format "
            f"{FORMAT}. Upgrade fleetroute."
        )


def _contradictions(plan: OldPlan) -> Iterator[str]:
    vessels = [voyage.name for voyage in plan.vessels]
    for names in (vessels, [site.site for site in plan.sites]):
        yield from (f"{quoted(n)} is listed twice" for n, k in Counter(names).items() if k > 1)
    if plan.replanned_at_h is None:
        if plan.done or plan.done_calls or plan.used:
            yield "replanned_at_h is missing"
    elif "done" not in plan.model_fields_set or set(vessels) - {use.vessel for use in plan.used}:
        yield "it does not say what each vessel had done and used"
    for voyage in plan.vessels:
        if fault := _voyage_fault(voyage):
            yield f"{quoted(voyage.name)}: {fault}"


def _voyage_fault(voyage: OldVesselPlan) -> str | None:
    track = voyage.lonlat
    if len(track) < 2:
        is_needed = voyage.activities or voyage.distance_nm or len(track)
        return "its track is missing" if is_needed else None
    marks, log = voyage.marks, voyage.log
    if any((np.diff(rows, axis=0) < -2e-4).any() for rows in (marks, log)):
        return "its hours or miles run backwards"
    if not voyage.progress and any(stop.line_nm for stop in voyage.stops):
        return "its progress is missing"
    if np.abs(np.interp(marks[:, 0], *log.T) - marks[:, 1]).max() > 0.01:
        return "its progress does not agree with its stops"
    if abs(length_m(track) / METRES_PER_NM - voyage.distance_nm) > 0.01 + voyage.distance_nm / 1e3:
        return "its track is not as long as its distance_nm"
    points = set(voyage.track)
    for place in (voyage.start, *voyage.activities, *(stop.exit for stop in voyage.stops)):
        is_listed = (place.lat, place.lon) in points
        if not is_listed and distance_m(track, np.array([place.lon, place.lat])).min() > 1:
            return f"its track does not pass {place.lat}, {place.lon}"
    return None
