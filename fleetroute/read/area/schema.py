"""The keys of the area file. docs/area-file.md describes each."""

import math
from collections import Counter
from collections.abc import Mapping
from datetime import UTC, datetime, time
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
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
    parse_text,
    whole_between,
)
from fleetroute.read.files.text import parse_encoding
from fleetroute.read.sites.job_columns import parse_flag
from fleetroute.read.sites.site import Site
from fleetroute.read.values.crs import parse_crs
from fleetroute.read.values.dates import DATE_ORDERS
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
    parse_latest,
    parse_moment,
    parse_work_hours,
    parse_zone,
)

DEFAULT_MIN_CLEARANCE_M = 50.0

Method = Literal["auto", "greedy", "greedy-all-orders"]
Name = Annotated[str, BeforeValidator(parse_text)]
parse_clearance_m = number_between(0, limits.MAX_CLEARANCE_M)
parse_snap_m = number_between(0, limits.MAX_SNAP_M)
parse_date_order = one_of(*DATE_ORDERS)
_parse_depth_m = number_between(0, 11_000)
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
        return {
            key: value
            for key, value in data.items()
            if key not in cls.model_fields or not _is_blank(key, value)
        }


def _is_blank(key: str, value: object) -> bool:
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


class Vessel(Section):
    """One vessel of the fleet."""

    name: Name
    start: Annotated[Position, BeforeValidator(parse_position)]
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
        given = self.model_fields_set - {"name"}
        if given not in ({"file"}, {"polygon"}, {"centre", "radius_nm"}):
            raise InputError(
                f"this has {' and '.join(sorted(given)) or 'no shape'}. "
                "Give a file, or a polygon, or a centre and a radius_nm."
            )
        return self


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
        if self.depth is not None and self.min_depth_m is None:
            raise InputError(
                "depth is given without min_depth_m. "
                "Add the least depth that the vessels need, like `min_depth_m: 5`."
            )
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
    work_hours: Annotated[
        tuple[time, time] | Literal["daylight"] | None, BeforeValidator(parse_work_hours)
    ] = None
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
