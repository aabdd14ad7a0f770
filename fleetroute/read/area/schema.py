"""The keys of the area file. docs/area-file.md describes each."""

import math
from collections import Counter
from collections.abc import Mapping
from datetime import UTC, datetime, time
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self, get_args

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from fleetroute import limits
from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.read.area.clock import Clock, plan_start
from fleetroute.read.area.fields import (
    as_list,
    number_between,
    one_of,
    parse_columns,
    parse_count,
    parse_end,
    parse_land,
    parse_path,
    parse_polygon,
    parse_source,
    parse_speed_in_waves,
    parse_start,
    parse_text,
    whole_between,
)
from fleetroute.read.files.text import parse_encoding
from fleetroute.read.sites.job_columns import parse_flag
from fleetroute.read.sites.site import Site
from fleetroute.read.values.crs import parse_crs
from fleetroute.read.values.dates import DATE_ORDERS
from fleetroute.read.values.days_off import DayOff, parse_days_off
from fleetroute.read.values.gear import gear_key, parse_gear
from fleetroute.read.values.money import parse_money
from fleetroute.read.values.numbers import parse_amount
from fleetroute.read.values.positions import (
    Position,
    parse_latitude,
    parse_line,
    parse_longitude,
    parse_position,
)
from fleetroute.read.values.times import (
    Moment,
    parse_date_and_time,
    parse_earliest,
    parse_hours,
    parse_in_port,
    parse_latest,
    parse_moment,
    parse_work_hours,
    parse_zone,
)

DEFAULT_MIN_CLEARANCE_M = 50.0
DEFAULT_DEPTH_M = 20.0  # what a vessel needs over seamarks, where the job does not say
COST_KEYS = ("cost_per_nm", "cost_per_h", "cost_if_used")

Method = Literal["auto", "greedy", "greedy-all-orders"]
Objective = Literal["tmax", "cost", "profit"]
Name = Annotated[str, BeforeValidator(parse_text)]
Money = Annotated[float, BeforeValidator(parse_money)]
WorkHours = Annotated[
    tuple[time, time] | Literal["daylight"] | None, BeforeValidator(parse_work_hours)
]
InPort = Annotated[tuple[time, time] | None, BeforeValidator(parse_in_port)]
DaysOff = Annotated[tuple[DayOff, ...], BeforeValidator(parse_days_off)]
parse_clearance_m = number_between(0, limits.MAX_CLEARANCE_M)
parse_snap_m = number_between(0, limits.MAX_SNAP_M)
parse_date_order = one_of(*DATE_ORDERS)
_parse_depth_m = number_between(0, 11_000)
_parse_draught_m = number_between(0, limits.MAX_DRAUGHT_M)
Draught = Annotated[float | None, BeforeValidator(_parse_draught_m)]
_parse_sign = one_of("up", "down")
_parse_radius_nm = number_between(0.001, 3000)
parse_speed_kn = number_between(limits.MIN_SPEED_KN, limits.MAX_SPEED_KN)
_parse_time_limit_s = number_between(0, limits.MAX_TIME_LIMIT_S)
_parse_iterations = whole_between(0, limits.MAX_ITERATIONS)
_parse_seed = whole_between(0, limits.MAX_SEED)
_parse_name_length = whole_between(6, 255)
_parse_max_points = whole_between(2, 100_000)


class Section(BaseModel):
    """A set of keys. One that is not known is refused rather than ignored."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _leave_out_blanks(cls, data: Any) -> Any:
        """A known key with no value counts as left out."""
        if not isinstance(data, Mapping):
            return data
        known = cls.known_keys()
        return {k: v for k, v in data.items() if k not in known or not is_blank(k, v)}

    @classmethod
    def known_keys(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]


def is_blank(key: str, value: object) -> bool:
    blanks = ("",) if key == "name" else ("", "~", "null")
    return value is None or (isinstance(value, str) and value in blanks)


class Port(Section):
    """A place to unload, from which a new trip begins."""

    name: Name
    lat: Annotated[float, BeforeValidator(parse_latitude)]
    lon: Annotated[float, BeforeValidator(parse_longitude)]
    hours: Annotated[float, BeforeValidator(parse_hours)] = 0.0


class Call(Section):
    """A port call that a vessel must make."""

    port: Name
    earliest: Annotated[Moment | None, BeforeValidator(parse_earliest)] = None
    latest: Annotated[Moment | None, BeforeValidator(parse_latest)] = None
    hours: Annotated[float | None, BeforeValidator(parse_hours)] = None  # None: the port's


class Roster(NamedTuple):
    """When a vessel works, and when it lies in port."""

    work_hours: tuple[time, time] | Literal["daylight"] | None
    in_port: tuple[time, time] | None
    days_off: tuple[DayOff, ...]


class Vessel(Section):
    """One vessel of the fleet."""

    name: Name
    start: Annotated[Position, BeforeValidator(parse_start)]
    speed_kn: Annotated[float, BeforeValidator(parse_speed_kn)] = 10.0
    end: Annotated[Position | Literal["start"] | None, BeforeValidator(parse_end)] = None
    max_hours: Annotated[float, BeforeValidator(parse_hours)] = math.inf
    max_range_nm: Annotated[float, BeforeValidator(parse_amount)] = math.inf
    capacity: Annotated[float, BeforeValidator(parse_amount)] = math.inf
    quota: Annotated[float, BeforeValidator(parse_amount)] = math.inf
    depart: Annotated[Moment | None, BeforeValidator(parse_moment)] = None
    work_speed_kn: Annotated[float | None, BeforeValidator(parse_speed_kn)] = None
    max_trip_h: Annotated[float, BeforeValidator(parse_hours)] = math.inf
    max_trip_nm: Annotated[float, BeforeValidator(parse_amount)] = math.inf
    ports: Annotated[tuple[Name, ...] | None, BeforeValidator(as_list)] = None  # None: all
    calls: Annotated[tuple[Call, ...], BeforeValidator(as_list)] = ()
    max_wave_m: Annotated[float, BeforeValidator(parse_amount)] = math.inf
    max_wind_kn: Annotated[float, BeforeValidator(parse_amount)] = math.inf
    speed_in_waves: Annotated[
        tuple[tuple[float, float], ...] | Literal["constant"] | None,
        BeforeValidator(parse_speed_in_waves),
    ] = None  # metres and knots, by rising metres; None: the rule of thumb
    cost_per_nm: Money = 0.0
    cost_per_h: Money = 0.0
    cost_if_used: Money = 0.0
    has: Annotated[tuple[str, ...] | None, BeforeValidator(parse_gear)] = None
    draught_m: Draught = None
    # Read these three through `Area.roster`: where one is not given, the fleet's holds.
    work_hours: WorkHours = None
    in_port: InPort = None
    days_off: DaysOff = ()

    @field_validator("calls")
    @classmethod
    def _check_calls(cls, calls: tuple[Call, ...]) -> tuple[Call, ...]:
        if len(calls) > limits.MAX_CALLS:
            raise InputError(
                f"there are {len(calls):,} calls, and the limit is {limits.MAX_CALLS} for a "
                "vessel. List only those that are fixed: the plan adds the others that it needs."
            )
        return calls

    @property
    def end_position(self) -> Position | None:
        return self.start if isinstance(self.end, str) else self.end

    def lacks(self, site: Site) -> tuple[str, ...]:
        """The needs of the site that it does not have."""
        own = set(map(gear_key, self.has or ())) if site.needs else ()
        return tuple(need for need in site.needs if gear_key(need) not in own)


class _ChartEntry(Section):
    """An entry in one of the chart's lists. A path alone stands for its `file`."""

    name: Annotated[str | None, BeforeValidator(parse_text)] = None
    file: Annotated[Path | None, BeforeValidator(parse_source)] = None

    @model_validator(mode="before")
    @classmethod
    def _expand_path(cls, data: Any, info: ValidationInfo) -> Any:
        return _as_entry(data, info)


def _as_entry(data: Any, info: ValidationInfo) -> Any:
    return {"file": parse_source(data, info)} if isinstance(data, str | PathLike) else data


class FairwayEntry(_ChartEntry):
    """One entry of `chart.fairways`: a file or a line."""

    line: Annotated[tuple[Position, ...] | None, BeforeValidator(parse_line)] = None

    @model_validator(mode="after")
    def _check_form(self) -> Self:
        if (self.file is None) == (self.line is None):
            given = "both file and line" if self.file else "neither file nor line"
            raise InputError(f"this has {given}. Give one of them.")
        return self


class Closure(_ChartEntry):
    """One entry of `chart.avoid`: a file, a polygon or a circle."""

    polygon: Annotated[tuple[Position, ...] | None, BeforeValidator(parse_polygon)] = None
    centre: Annotated[Position | None, BeforeValidator(parse_position)] = None
    radius_nm: Annotated[float | None, BeforeValidator(_parse_radius_nm)] = None

    @model_validator(mode="after")
    def _check_form(self) -> Self:
        given = self.model_fields_set & {"file", "polygon", "centre", "radius_nm"}
        if given not in ({"file"}, {"polygon"}, {"centre", "radius_nm"}):
            raise InputError(
                f"this has {' and '.join(sorted(given)) or 'no shape'}. "
                "Give a file, or a polygon, or a centre and a radius_nm."
            )
        return self


class NoWork(Closure):
    """One entry of `no_work`. Vessels may cross it."""

    since: Annotated[Moment | None, BeforeValidator(parse_earliest), Field(alias="from")] = None
    until: Annotated[Moment | None, BeforeValidator(parse_latest)] = None


class ChartSettings(Section):
    """What a vessel must keep clear of, and by how much."""

    land: Annotated[Literal["osm", "gshhg", "none"] | Path, BeforeValidator(parse_land)] = "osm"
    clearance_m: Annotated[float, BeforeValidator(parse_clearance_m)] = 200.0
    min_clearance_m: Annotated[float | None, BeforeValidator(parse_clearance_m)] = None
    max_snap_m: Annotated[float, BeforeValidator(parse_snap_m)] = 2000.0
    avoid: Annotated[tuple[Closure, ...], BeforeValidator(as_list)] = ()
    fairways: Annotated[tuple[FairwayEntry, ...], BeforeValidator(as_list)] = ()
    seamarks: Annotated[
        tuple[Annotated[Path, BeforeValidator(parse_source)], ...], BeforeValidator(as_list)
    ] = ()
    lanes: Annotated[bool, BeforeValidator(parse_flag)] = True
    depth: Annotated[Path | None, BeforeValidator(parse_source)] = None
    min_depth_m: Annotated[float | None, BeforeValidator(_parse_depth_m)] = None
    depth_positive: Annotated[Literal["up", "down"] | None, BeforeValidator(_parse_sign)] = None
    under_keel_m: Annotated[float, BeforeValidator(_parse_draught_m)] = 1.0

    def depth_needed_m(self, draught_m: float | None) -> float | None:
        """The least depth for a vessel of this draught, or of none that is known."""
        if draught_m is None:
            return self.min_depth_m
        # Rounded, or 2.1 + 0.2 would not float in 2.3.
        return max(round(draught_m + self.under_keel_m, 6), self.min_depth_m or 0.0)

    @property
    def narrows_clearance_m(self) -> float:
        """`min_clearance_m` or its default, under which a typed clearance stays binding."""
        if self.min_clearance_m is not None:
            return self.min_clearance_m
        is_typed = "clearance_m" in self.model_fields_set
        return self.clearance_m if is_typed else DEFAULT_MIN_CLEARANCE_M

    def overlaid(self, keys: Mapping[str, Any]) -> Self:
        """With these checked keys laid over it. A lower clearance takes the least one with it."""
        settings = self.model_copy(update=keys)
        if settings.narrows_clearance_m <= settings.clearance_m:
            return settings
        return settings.model_copy(update={"min_clearance_m": settings.clearance_m})

    @model_validator(mode="after")
    def _check_clearances(self) -> Self:
        if self.narrows_clearance_m > self.clearance_m:
            raise InputError(
                f"min_clearance_m, {self.min_clearance_m:g}, is above clearance_m, "
                f"{self.clearance_m:g}. Lower it, or raise clearance_m."
            )
        return self

    @model_validator(mode="after")
    def _check_depth(self) -> Self:
        for key in ("depth_positive",) if self.seamarks else ("min_depth_m", "depth_positive"):
            if self.depth is None and getattr(self, key) is not None:
                also = " or seamarks," if key == "min_depth_m" else ""
                raise InputError(
                    f"{key} is given without depth, so no depth would be checked. Add a depth "
                    f"grid or an S-57 cell, like `depth: etopo.nc`,{also} or remove {key}."
                )
        return self


class ForecastFile(Section):
    """One entry of `forecast`. The other keys name variables, where the file leaves a doubt."""

    file: Annotated[Path, BeforeValidator(parse_source)]
    current_east: Name | None = None
    current_north: Name | None = None
    wind_east: Name | None = None
    wind_north: Name | None = None
    wave_height: Name | None = None
    wave_from: Name | None = None

    @model_validator(mode="before")
    @classmethod
    def _expand_path(cls, data: Any, info: ValidationInfo) -> Any:
        return _as_entry(data, info)


class SolverSettings(Section):
    """How the sites are shared among the vessels."""

    method: Annotated[Method, BeforeValidator(one_of(*get_args(Method)))] = "auto"
    time_limit_s: Annotated[float | None, BeforeValidator(_parse_time_limit_s)] = None
    iterations: Annotated[int | None, BeforeValidator(_parse_iterations)] = None
    seed: Annotated[int, BeforeValidator(_parse_seed)] = 0


class PlotterSettings(Section):
    """The limits of a small plotter."""

    name_length: Annotated[int | None, BeforeValidator(_parse_name_length)] = None
    max_points: Annotated[int | None, BeforeValidator(_parse_max_points)] = None


class SiteFile(Section):
    """The long form of `sites`, or of `ports`."""

    file: Annotated[Path, BeforeValidator(parse_path)]
    sheet: Annotated[str | None, BeforeValidator(parse_text)] = None
    crs: Annotated[Any, BeforeValidator(parse_crs)] = None
    columns: Annotated[dict[str, tuple[str, ...]], BeforeValidator(parse_columns)] = {}
    lines: Annotated[bool | None, BeforeValidator(parse_flag)] = None
    date_order: Annotated[str | None, BeforeValidator(parse_date_order)] = None
    encoding: Annotated[str | None, BeforeValidator(parse_encoding)] = None


class AreaFile(Section):
    """The top level of the file, with `sites` and `ports` not yet read."""

    name: Name = "Plan"
    sites: Any
    vessels: tuple[Vessel, ...]
    sites_per_vessel: Annotated[int | None, BeforeValidator(parse_count)] = None
    hours_per_site: Annotated[float, BeforeValidator(parse_hours)] = 0.0
    depart: Annotated[datetime | None, BeforeValidator(parse_date_and_time)] = None
    timezone: Annotated[Any, BeforeValidator(parse_zone)] = UTC
    objective: Annotated[Objective, BeforeValidator(one_of(*get_args(Objective)))] = "tmax"
    work_hours: WorkHours = None
    in_port: InPort = None
    days_off: DaysOff = ()
    no_work: Annotated[tuple[NoWork, ...], BeforeValidator(as_list)] = ()
    sites_per_day: Annotated[int | None, BeforeValidator(parse_count)] = None
    ports: Any = ()
    forecast: Annotated[tuple[ForecastFile, ...], BeforeValidator(as_list)] = ()
    chart: ChartSettings = ChartSettings()
    solver: SolverSettings = SolverSettings()
    plotter: PlotterSettings = PlotterSettings()
    output: Annotated[Path, BeforeValidator(parse_path)] = Path("out/plan")

    @property
    def clock(self) -> Clock:
        departures = [vessel.depart for vessel in self.vessels]
        return Clock(plan_start(self.depart, departures, self.timezone), self.timezone)

    def roster(self, vessel: Vessel) -> Roster:
        """The vessel's own hours and days where it has them, or else the fleet's."""
        own = vessel.model_fields_set
        return Roster(*(getattr(vessel if key in own else self, key) for key in Roster._fields))

    def depth_needed_m(self, vessel: Vessel) -> float | None:
        return self.chart.depth_needed_m(vessel.draught_m)

    @field_validator("no_work")
    @classmethod
    def _check_no_work(cls, entries: tuple[NoWork, ...]) -> tuple[NoWork, ...]:
        if len(entries) > limits.MAX_NO_WORK:
            raise InputError(
                f"there are {len(entries):,} entries, and the limit is {limits.MAX_NO_WORK:,}. "
                "Put the shapes that share their dates in one file."
            )
        return entries

    @field_validator("vessels")
    @classmethod
    def _check_fleet(cls, vessels: tuple[Vessel, ...]) -> tuple[Vessel, ...]:
        if not 1 <= len(vessels) <= limits.MAX_VESSELS:
            raise InputError(
                f"there are {len(vessels):,} vessels. List from 1 to {limits.MAX_VESSELS}."
            )
        name, count = Counter(vessel.name for vessel in vessels).most_common(1)[0]
        if count > 1:
            raise InputError(f"{count} vessels are called {quoted(name)}. Give each its own name.")
        return vessels


class Area(AreaFile):
    """A whole job, ready to plan. `warnings` come from reading it."""

    sites: tuple[Site, ...]
    ports: tuple[Port, ...] = ()
    warnings: tuple[str, ...] = ()
    method_place: str = "solver.method"  # how a message names that key
