"""The assignment problem as arrays, in any consistent units."""

from math import inf
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fleetroute.common.arrays import Flags, Floats, Ints
from fleetroute.common.topology import components
from fleetroute.solver.sea import Sea

NO_END = ANY_VESSEL = NO_SITE = ANY_TIME = -1


class Column(NamedTuple):
    """A field with a value for each vessel or node. It holds whole numbers if its default does."""

    default: float  # which limits nothing
    rule: str = ""  # the key of the area file that any other value brings into use
    spent: str = ""  # for a limit on a whole voyage: what a replan takes off it, of `UsedLimits`

    @property
    def dtype(self) -> type:
        return np.int32 if isinstance(self.default, int) else np.float64


class ByVessel(Column):
    """With a `rule` and no limit by default, it is an allowance: that key of each vessel."""


class ByNode(Column):
    """It is the same for both directions of a line."""


class Problem(NamedTuple):
    """Which activities are to be done, by which vessels, under which limits.

    A node is a vessel's start or end, or an activity: a site, a port, or a call that must be made.
    A line has a node for each direction, and `sites` lists the lower of the two. `timing` has the
    rules. A vessel with no activity and no end counts for nothing.
    """

    distance: Floats  # from where one node is left to where another is entered; inf for no way
    sites: Ints
    ports: Ints  # a vessel may call at these as often as it likes
    calls: Ints  # port calls that must each be made once, by their `only_vessel`
    may_call: Flags  # [vessel, place in `ports`]

    start: Annotated[Ints, ByVessel(0)]
    end: Annotated[Ints, ByVessel(NO_END)]  # NO_END: stop at the last activity
    speed: Annotated[Floats, ByVessel(1.0)]
    work_speed: Annotated[Floats, ByVessel(1.0)]  # along a line
    depart: Annotated[Floats, ByVessel(0.0)]
    hull: Annotated[Ints, ByVessel(0)]  # its row of `sea.hulls`
    draught_class: Annotated[Ints, ByVessel(0)]  # its row of `by_draught`
    outings: Annotated[Ints, ByVessel(ANY_TIME, "in_port")]  # of a day boat: its row of `shifts`
    cost_per_distance: Annotated[Floats, ByVessel(0.0)]
    cost_per_time: Annotated[Floats, ByVessel(0.0)]  # at sea
    cost_if_used: Annotated[Floats, ByVessel(0.0)]
    max_sites: Annotated[Ints, ByVessel(0)]
    max_duration: Annotated[Floats, ByVessel(inf, "max_hours", spent="hours")]
    max_range: Annotated[Floats, ByVessel(inf, "max_range_nm", spent="sailed_nm")]
    quota: Annotated[Floats, ByVessel(inf, "quota", spent="caught")]
    # For each trip, from the start or a call to the next call or the finish:
    capacity: Annotated[Floats, ByVessel(inf, "capacity")]
    max_trip_duration: Annotated[Floats, ByVessel(inf, "max_trip_h")]
    max_trip_range: Annotated[Floats, ByVessel(inf, "max_trip_nm")]
    # What it has behind it at `depart`, as in a replan:
    load: Annotated[Floats, ByVessel(0.0)]
    trip_duration: Annotated[Floats, ByVessel(0.0)]
    trip_range: Annotated[Floats, ByVessel(0.0)]
    sites_today: Annotated[Ints, ByVessel(0)]
    has_sailed: Annotated[Ints, ByVessel(0)]  # so a day boat's hours run while it lies in port
    back_by: Annotated[Floats, ByVessel(inf)]  # for a day boat that is at sea

    service: Annotated[Floats, ByNode(0.0)]
    catch: Annotated[Floats, ByNode(0.0)]
    line: Annotated[Floats, ByNode(0.0, "line")]  # its length
    twin: Annotated[Ints, ByNode(0)]  # the other direction, or the node itself
    earliest: Annotated[Floats, ByNode(0.0, "earliest")]  # for the work to begin
    latest: Annotated[Floats, ByNode(inf, "latest")]  # for the vessel to arrive
    last_begin: Annotated[Floats, ByNode(inf, "latest")]
    last_window: Annotated[Floats, ByNode(inf, "windows")]  # for the work to begin
    closed_from: Annotated[Floats, ByNode(inf, "no_work")]  # for good; the work must end by then
    only_vessel: Annotated[Ints, ByNode(ANY_VESSEL, "assigned_to")]
    after: Annotated[Ints, ByNode(NO_SITE, "after")]  # the site that the vessel must do first
    min_gap: Annotated[Floats, ByNode(0.0)]  # from the end of that site's work to this one's
    max_gap: Annotated[Floats, ByNode(inf)]
    priority: Annotated[Floats, ByNode(0.0)]
    value: Annotated[Floats, ByNode(inf)]  # with a finite one, it is visited only if that pays

    # By vessel and node:
    is_equipped: Flags
    calendar: Ints  # its row of `shifts`, or ANY_TIME

    breaks: Floats  # rows of node, from, to, and whether work that has begun may go on; in order
    shifts: Floats  # [calendar, shift, opens or closes], in order; each row ends with inf
    midnights: Floats  # in order, from one at or before every departure; the last is inf
    sites_per_day: int
    objective: Literal["tmax", "cost", "profit"] = "tmax"
    by_draught: Floats | None = None  # [class, from, to], if they differ; `distance` is the least
    sea: Sea | None = None  # None: it is calm

    @property
    def rules(self) -> set[str]:
        """Those that it uses, besides N a vessel. A method must name each that it keeps."""
        sites, used = self.sites, set()
        for name, column in COLUMNS.items():
            values = getattr(self, name)[sites if isinstance(column, ByNode) else slice(None)]
            if column.rule and (values != column.default).any():
                used.add(column.rule)
        if self.catch[sites].sum() <= (self.capacity - self.load).min():
            used.discard("capacity")
        others = {
            "ports": self.may_call.any(),
            "calls": len(self.calls),
            "line": (self.twin[sites] != sites).any(),
            "priority": self.priority_count > 1,
            "needs": not self.is_equipped[:, sites].all(),
            "work_hours": (self.calendar[:, sites] != ANY_TIME).any(),
            "windows": self.breaks[:, 3].any(),
            "no_work": not self.breaks[:, 3].all(),
            "objective": self.by_money,
            "draught_m": self.by_draught is not None,
            "sites_per_day": self.sites_per_day < len(sites) + self.sites_today.max(),
            "forecast": self.sea is not None,
        }
        return used | {rule for rule, is_used in others.items() if is_used}

    @property
    def has_days(self) -> bool:
        return bool(self.rules & {"work_hours", "sites_per_day"})

    @property
    def may_wait(self) -> bool:
        """Whether a vessel may come to an activity before it can begin."""
        waits = {"earliest", "latest", "calls", "after", "windows", "no_work"}
        has_foul_weather = self.sea is not None and len(self.sea.spells) > 0
        return self.has_days or has_foul_weather or bool(self.rules & waits)

    @property
    def by_money(self) -> bool:
        return self.objective != "tmax"

    @property
    def required(self) -> Ints:
        """The sites that are visited whether or not they pay."""
        return self.sites[np.isinf(self.value[self.sites])]

    @property
    def priority_count(self) -> int:
        return max(len(np.unique(self.priority[self.required])), 1)

    @property
    def level(self) -> Ints:
        """By node: 0 for calls, from 1 for the priorities, the highest first, and then the rest."""
        level, required = np.zeros(len(self.distance), np.int32), self.required
        level[self.sites] = self.priority_count + 1
        level[required] = 1 + np.unique(-self.priority[required], return_inverse=True)[1]
        level[self.twin[self.sites]] = level[self.sites]
        return level

    def groups(self) -> Ints:
        """By node: the same number for the sites that `after` joins, in either direction."""
        nodes, joined = np.arange(len(self.distance)), np.flatnonzero(self.after != NO_SITE)
        pairs = np.column_stack([np.r_[nodes, joined], np.r_[self.twin, self.after[joined]]])
        return components(len(nodes), pairs)

    def keeping(self, sites: Ints) -> "Problem":
        """The problem of these sites, less any that `after` joins to one that is not there."""
        is_kept = np.isin(np.arange(len(self.distance)), [sites, self.twin[sites]])
        group = self.groups()
        return self._replace(sites=sites[~np.isin(group[sites], group[~is_kept])])

    def without(self, *names: str) -> "Problem":
        """The problem with these columns at their defaults."""
        blanks: dict[str, Any] = {
            name: np.full_like(getattr(self, name), COLUMNS[name].default) for name in names
        }
        return self._replace(**blanks)


COLUMNS: dict[str, Column] = {
    name: hint.__metadata__[0]
    for name, hint in Problem.__annotations__.items()
    if hasattr(hint, "__metadata__")
}
ALLOWANCES = {
    name: own
    for name, own in COLUMNS.items()
    if isinstance(own, ByVessel) and own.rule and own.default == inf
}
RULES = {column.rule for column in COLUMNS.values() if column.rule}
RULES |= {"ports", "calls", "priority", "needs", "objective", "draught_m", "forecast"}
RULES |= {"work_hours", "days_off", "sites_per_day"}


def make_problem(
    distance: ArrayLike, *, sites: ArrayLike, start: ArrayLike, **given: Any
) -> Problem:
    """A problem in which what is left out limits nothing, and one number serves for all.

    The arrays always get the same types and layout, so each kernel is compiled once.
    """
    matrix = np.require(distance, np.float64, ["C", "W", "E"])
    nodes, vessels, site_count = len(matrix), np.size(start), np.size(sites)
    ports, calls = (np.array(given.pop(name, []), np.int32) for name in ("ports", "calls"))
    given = {"twin": np.arange(nodes), "work_speed": given.get("speed", 1), "start": start} | given
    given["max_sites"] = np.minimum(given.get("max_sites", site_count), site_count)
    for name, column in COLUMNS.items():
        count = nodes if isinstance(column, ByNode) else vessels
        given[name] = np.full(count, given.get(name, column.default), column.dtype)
    given["may_call"] = np.full((vessels, len(ports)), given.get("may_call", True), bool)
    given["is_equipped"] = np.full((vessels, nodes), given.get("is_equipped", True), bool)
    given["calendar"] = np.full((vessels, nodes), given.get("calendar", ANY_TIME), np.int32)
    given["breaks"] = np.array(sorted(map(tuple, given.get("breaks", ()))), float).reshape(-1, 4)
    given["shifts"] = np.ascontiguousarray(given.get("shifts", [[[inf, inf]]]), dtype=float)
    given["midnights"] = np.array(given.get("midnights", [-inf, inf]), dtype=float)
    given["sites_per_day"] = int(given.get("sites_per_day", 2**30))
    return Problem(matrix, np.full(site_count, sites, np.int32), ports, calls, **given)
