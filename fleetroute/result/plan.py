"""A finished plan as plain data. Hours count from the plan's start; positions are WGS84 degrees."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from datetime import UTC, datetime, tzinfo
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

if TYPE_CHECKING:
    from fleetroute.chart.chart import Chart
    from fleetroute.common.arrays import Floats, Singles
    from fleetroute.forecast import Forecast
    from fleetroute.read.area.schema import Area, PlotterSettings
    from fleetroute.read.values.positions import Position

GIVEN = "given"  # the `method` of a plan that times the user's own order
# The words by which the reasons for an unvisited site are told apart.
UNPAID, LEFT_OVER, NOT_IN_ORDER = "does not pay, by", "is left over", "is not in the order"


@dataclass(frozen=True)
class Place:
    """Where a start, a site or an end is used, and how far it was moved from land to get there."""

    lat: float
    lon: float
    moved_m: float
    given_lat: float
    given_lon: float


@dataclass(frozen=True)
class Stop(Place):
    """A visit to a site."""

    site: str
    arrive_h: float
    wait_h: float  # until the work begins
    leave_h: float
    sailed_nm: float  # from the vessel's start, on arrival
    catch: float
    extra: Mapping[str, Any] = field(repr=False)  # the user's other columns
    _: KW_ONLY
    end_lat: float | None = None  # where the work on a line ends
    end_lon: float | None = None
    line_nm: float = 0.0
    value: float = 0.0
    pauses: tuple[tuple[float, float], ...] = ()  # from and to, in work that is longer than a day's
    _rows: tuple[int, int] = field(default=(0, 0), repr=False)  # of the track: arrival and leaving
    _inner_rows: tuple[int, ...] = field(default=(), repr=False)  # of a line, from the arrival's
    _load: float | None = field(default=None, repr=False)  # in the hold, on leaving


@dataclass(frozen=True)
class PortCall(Place):
    """A call at a port, which empties the hold and begins a new trip."""

    port: str
    arrive_h: float
    wait_h: float
    leave_h: float
    sailed_nm: float
    landed: float
    _: KW_ONLY
    is_dated: bool = False  # one of the vessel's `calls`
    is_night: bool = False  # a day boat stays until its next outing
    _rows: tuple[int, int] = field(default=(0, 0), repr=False)


Activity = Stop | PortCall


@dataclass(frozen=True)
class Done(Stop):
    """A visit that was over before the hour of a replan."""

    vessel: str


@dataclass(frozen=True)
class DoneCall(PortCall):
    """A port call that was over before the hour of a replan."""

    vessel: str


@dataclass(frozen=True, eq=False)
class BegunLine(Place):
    """Where the line in hand was entered, and the part of it that was sailed before a replan."""

    lonlat: Floats = field(repr=False)


@dataclass(frozen=True)
class VesselHistory:
    """What a vessel had behind it at the hour of a replan, besides its sites."""

    vessel: str
    home: Position  # its original start
    departed_h: float | None  # None: it had not sailed
    sailed_nm: float
    begun_line: BegunLine | None = None
    held_until_h: float | None = None
    at_sea_h: float = 0.0
    cost: float = 0.0
    is_at_sea: bool = False  # at the hour


@dataclass(frozen=True)
class Handover:
    """A site that a replan gave to another vessel. None stands for unvisited."""

    site: str
    old_vessel: str | None
    new_vessel: str | None


@dataclass(frozen=True)
class Unvisited(Place):
    """A site that no vessel visits."""

    site: str
    reason: str
    extra: Mapping[str, Any] = field(repr=False)
    _: KW_ONLY
    value: float | None = None  # if it is visited only where that pays

    @property
    def kind(self) -> Literal["unpaid", "left_over", "unserved"]:
        """The first two are the plan's choice among sites with a value, and need no remedy."""
        if self.value is not None and UNPAID in self.reason:
            return "unpaid"
        is_left = any(words in self.reason for words in (LEFT_OVER, NOT_IN_ORDER))
        return "left_over" if self.value is not None and is_left else "unserved"


@dataclass(frozen=True, eq=False)
class Approach:
    """A part of a track that is nearer to land than the clearance."""

    least_clearance_m: float
    length_m: float
    lonlat: Floats = field(repr=False)


@dataclass(frozen=True, eq=False)
class FairwayPart:
    """A part of a track that follows a fairway."""

    name: str
    length_m: float
    lonlat: Floats = field(repr=False)


@dataclass(frozen=True, eq=False)
class LanePart:
    """A part of a track that follows a traffic lane, or crosses a scheme."""

    kind: Literal["lane", "crossing"]
    name: str  # of the scheme
    length_m: float
    lonlat: Floats = field(repr=False)
    _rows: tuple[float, float] = field(repr=False)  # of the track; 2.5 is midway from 2 to 3


@dataclass(frozen=True)
class Narrows:
    """A passage inside the clearance that the plan takes. Its position is where it is tightest."""

    lat: float
    lon: float
    width_m: float
    saves_nm: float | None  # on the leg that gains most; None where it is the only way
    may_save_more: bool  # the way round is so long that it was not followed to its end
    vessels: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Passage:
    """A leg through a forecast, step by step. NaN is where the forecast says nothing."""

    hours: Floats
    sailed_nm: Floats  # from the vessel's start
    lonlat: Floats
    wave_height_m: Singles
    wind_kn: Singles

    @property
    def speed_over_ground_kn(self) -> float:
        return float(np.ptp(self.sailed_nm) / np.ptp(self.hours))

    @property
    def highest_wave_m(self) -> float | None:
        return None if np.isnan(self.wave_height_m).all() else float(np.nanmax(self.wave_height_m))


@dataclass(frozen=True, eq=False)
class VesselPlan:
    """What one vessel does."""

    name: str
    start: Place
    end: Place | None  # None: it stops at its last site
    speed_kn: float
    depart_h: float
    finish_h: float
    distance_nm: float
    activities: tuple[Activity, ...] = field(repr=False)  # in order
    approaches: tuple[Approach, ...]
    lonlat: Floats = field(repr=False)  # the track, (n, 2); empty if the vessel stays put
    fairways: tuple[FairwayPart, ...] = field(default=(), repr=False)
    lanes: tuple[LanePart, ...] = field(default=(), repr=False)
    cost: float = 0.0  # in a replan, money is of the whole voyage
    is_day_boat: bool = False
    _done_value: float = field(default=0.0, repr=False)
    _resumed_h: float = field(default=0.0, repr=False)  # of a replan: it lies at `start` till then
    _nights: tuple[tuple[float, float], ...] = field(default=(), repr=False)  # outside work hours
    # With a forecast: the leg to each activity, and then to the end.
    _passages: tuple[Passage | None, ...] = field(default=(), repr=False)

    @property
    def stops(self) -> tuple[Stop, ...]:
        return tuple(each for each in self.activities if isinstance(each, Stop))

    @property
    def port_calls(self) -> tuple[PortCall, ...]:
        return tuple(each for each in self.activities if isinstance(each, PortCall))

    @property
    def progress(self) -> Floats:
        """Rows of hour and miles sailed, between which the vessel keeps a steady pace."""
        knots = [(self.depart_h, 0.0)]
        under_way = (
            zip(own.hours[1:-1], own.sailed_nm[1:-1], strict=True) if own else ()
            for own in self._passages
        )
        for each in self.activities:
            knots += next(under_way, ())
            begin_h, line_nm = each.arrive_h + each.wait_h, getattr(each, "line_nm", 0.0)
            hours = np.array([begin_h, *np.ravel(getattr(each, "pauses", ())), each.leave_h])
            hours = hours.clip(min=self._resumed_h)
            spans_h = np.diff(hours)
            spans_h[1::2] = 0.0
            shares = np.r_[0.0, np.cumsum(spans_h)] / max(spans_h.sum(), 1e-12)
            knots += [
                (each.arrive_h, each.sailed_nm),
                *zip(hours, each.sailed_nm + shares * line_nm, strict=True),
            ]
        return np.array([*knots, *next(under_way, ()), (self.finish_h, self.distance_nm)])

    @property
    def catch(self) -> float:
        return math.fsum(stop.catch for stop in self.stops)

    @property
    def value(self) -> float:
        return self._done_value + math.fsum(stop.value for stop in self.stops)

    @property
    def profit(self) -> float:
        return self.value - self.cost

    @property
    def sails(self) -> bool:
        return len(self.lonlat) > 0


@dataclass(frozen=True)
class GivenOrder:
    """The user's own order, from which a plan was begun."""

    tmax_h: float
    sites: int
    broken: tuple[str, ...]
    cost: float = 0.0
    value: float = 0.0

    @property
    def profit(self) -> float:
        return self.value - self.cost


@dataclass(frozen=True)
class ForecastEffect:
    """The hours are those of the plan for a calm sea, or None if that has other sites."""

    files: tuple[str, ...]
    calm_tmax_h: float | None
    retimed_tmax_h: float | None  # in the forecast; inf if it then breaks a limit
    _source: Forecast = field(repr=False, compare=False)


@dataclass(frozen=True, eq=False)
class PlanData:
    """Which vessel visits which site, when, and by which way."""

    name: str
    method: str
    depart: datetime | None  # hour 0, in UTC; None if the job has no dates
    tmax_h: float
    optimal: bool  # proven, not merely found
    lower_bound_h: float
    greedy_tmax_h: float | None
    total_distance_nm: float
    vessels: tuple[VesselPlan, ...] = field(repr=False)
    unvisited: tuple[Unvisited, ...] = field(repr=False)
    warnings: tuple[str, ...] = field(repr=False)
    _chart: Chart = field(repr=False)  # the map draws the coast that was used
    _plotter: PlotterSettings | None = field(default=None, repr=False)
    _area: Area | None = field(default=None, repr=False)  # for its ports, lines and priorities
    timezone: tzinfo = UTC  # in which times are shown beside UTC
    narrows: tuple[Narrows, ...] = field(default=(), repr=False)
    broken: tuple[str, ...] = field(default=(), repr=False)  # only a given order breaks limits
    given_order: GivenOrder | None = field(default=None, repr=False)
    replanned_at_h: float | None = None  # None: planned before the fleet sailed
    done: tuple[Done, ...] = field(default=(), repr=False)
    done_calls: tuple[DoneCall, ...] = field(default=(), repr=False)
    used: tuple[VesselHistory, ...] = field(default=(), repr=False)
    changed_vessel: tuple[Handover, ...] = field(default=(), repr=False)
    forecast: ForecastEffect | None = field(default=None, repr=False)
    checked: str = field(default="", repr=False)  # one line on what the chart knows
    objective: str = "tmax"

    @property
    def cost(self) -> float:
        """With that of the vessels which a replan took out of the fleet."""
        costs = {used.vessel: used.cost for used in self.used}
        return math.fsum((costs | {vessel.name: vessel.cost for vessel in self.vessels}).values())

    @property
    def value(self) -> float:
        stops = (stop for vessel in self.vessels for stop in vessel.stops)
        return math.fsum(stop.value for stop in (*self.done, *stops))

    @property
    def has_money(self) -> bool:
        return self.objective != "tmax" or self.cost > 0

    @property
    def profit(self) -> float:
        return self.value - self.cost
