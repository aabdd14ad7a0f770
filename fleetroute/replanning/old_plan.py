"""An earlier plan.json, as far as a replan needs it. One that does not add up is refused."""

import json
from collections import Counter
from collections.abc import Iterator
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
_REMEDY = "Give the plan.json that `fleetroute plan` or `replan` wrote, unedited."

Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]
Amount = Annotated[float, Field(ge=0, le=1e15)]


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


class OldStop(OldSite):
    arrive_h: Amount
    wait_h: Amount
    leave_h: Amount
    sailed_nm: Amount
    catch: Amount


class OldDone(OldStop):
    vessel: str


class OldUse(_Record):
    vessel: str
    home: OldPlace
    departed_h: Amount | None
    sailed_nm: Amount


class OldVesselPlan(_Record):
    name: str
    start: OldPlace
    end: OldPlace | None
    depart_h: Amount
    finish_h: Amount
    distance_nm: Amount
    stops: tuple[OldStop, ...]
    track: tuple[tuple[Latitude, Longitude], ...]

    @property
    def lonlat(self) -> Floats:
        return np.array(self.track, dtype=np.float64).reshape(-1, 2)[:, ::-1]

    @property
    def log(self) -> Floats:
        """Rows of hour and miles sailed, between which a vessel that sails keeps a steady pace."""
        calls = [(h, stop.sailed_nm) for stop in self.stops for h in (stop.arrive_h, stop.leave_h)]
        return np.array([(self.depart_h, 0.0), *calls, (self.finish_h, self.distance_nm)])


class OldPlan(_Record):
    name: str
    depart: AwareDatetime | None
    vessels: tuple[OldVesselPlan, ...] = Field(min_length=1)
    unvisited: tuple[OldSite, ...]
    replanned_at_h: Amount | None = None
    done: tuple[OldDone, ...] = ()
    used: tuple[OldUse, ...] = ()

    @property
    def sites(self) -> list[OldSite]:
        stops = (stop for voyage in self.vessels for stop in voyage.stops)
        return [*self.done, *stops, *self.unvisited]


def read_plan(path: Path) -> OldPlan:
    """Read a plan.json, or the one in a folder."""
    path = path / "plan.json" if path.is_dir() else path
    text = read_text(path, max_bytes=MAX_PLAN_BYTES)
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


def _check_format(text: str, path: Path) -> None:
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
        if plan.done or plan.used:
            yield "replanned_at_h is missing"
    elif "done" not in plan.model_fields_set or set(vessels) - {use.vessel for use in plan.used}:
        yield "it does not say what each vessel had done and used"
    for voyage in plan.vessels:
        if fault := _voyage_fault(voyage):
            yield f"{quoted(voyage.name)}: {fault}"


def _voyage_fault(voyage: OldVesselPlan) -> str | None:
    track = voyage.lonlat
    if len(track) < 2:
        return "its track is missing" if voyage.stops or voyage.distance_nm or len(track) else None
    if (np.diff(voyage.log, axis=0) < -1e-4).any():
        return "its hours or miles run backwards"
    if abs(length_m(track) / METRES_PER_NM - voyage.distance_nm) > 0.01 + voyage.distance_nm / 1e3:
        return "its track is not as long as its distance_nm"
    points = set(voyage.track)
    for place in (voyage.start, *voyage.stops):
        is_listed = (place.lat, place.lon) in points
        if not is_listed and distance_m(track, np.array([place.lon, place.lat])).min() > 1:
            return f"its track does not pass {place.lat}, {place.lon}"
    return None
