"""The assignment problem as arrays, in any consistent units."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fleetroute.common.arrays import Flags, Floats, Ints
from fleetroute.common.topology import components
from fleetroute.solver.sea import Sea

NO_END = ANY_VESSEL = NO_SITE = ANY_TIME = -1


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

    # By vessel:
    start: Ints
    end: Ints  # NO_END: stop at the last activity
    speed: Floats
    work_speed: Floats  # along a line
    depart: Floats
    max_duration: Floats  # of finish - depart
    max_range: Floats
    capacity: Floats  # a call empties the hold
    max_sites: Ints
    max_trip_duration: Floats  # from the start or a call to the next call or the finish
    max_trip_range: Floats
    may_call: Flags  # [vessel, place in `ports`]
    hull: Ints  # its row of `sea.hulls`
    # What it has behind it at `depart`, as in a replan:
    load: Floats
    trip_duration: Floats
    trip_range: Floats
    sites_today: Ints

    # By node, and the same for both directions of a line:
    service: Floats
    line: Floats  # its length
    catch: Floats
    earliest: Floats  # for the work to begin
    latest: Floats  # for the vessel to arrive
    last_begin: Floats
    only_vessel: Ints  # or ANY_VESSEL
    twin: Ints  # the other direction, or the node itself
    after: Ints  # the site that the same vessel must do first, or NO_SITE
    min_gap: Floats  # from the end of that site's work to the beginning of this one's
    max_gap: Floats
    priority: Floats
    calendar: Ints  # its row of `shifts`, or ANY_TIME

    shifts: Floats  # [calendar, shift, opens or closes], in order; each row ends with inf
    midnights: Floats  # in order, from one at or before every departure; the last is inf
    sites_per_day: int
    sea: Sea | None = None  # None: it is calm

    @property
    def level(self) -> Ints:
        """By node: 0 for calls, and from 1 for the priorities of sites, the highest first."""
        level = np.zeros(len(self.distance), np.int32)
        level[self.sites] = 1 + np.unique(-self.priority[self.sites], return_inverse=True)[1]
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

    @property
    def has_order(self) -> bool:
        return bool((self.after[self.sites] != NO_SITE).any())

    @property
    def has_days(self) -> bool:
        return self.sites_per_day < len(self.sites) + self.sites_today.max() or bool(
            (self.calendar[self.sites] != ANY_TIME).any()
        )

    @property
    def has_foul_weather(self) -> bool:
        return self.sea is not None and len(self.sea.spells) > 0

    @property
    def has_lines(self) -> bool:
        return bool(self.line[self.sites].any() or (self.twin[self.sites] != self.sites).any())

    @property
    def has_windows(self) -> bool:
        own = np.r_[self.sites, self.calls]
        closes = np.minimum(self.latest, self.last_begin)
        return bool(self.earliest[own].any() or np.isfinite(closes[own]).any())


def make_problem(
    distance: ArrayLike, *, sites: ArrayLike, start: ArrayLike, **given: Any
) -> Problem:
    """A problem in which what is left out limits nothing, and one number serves for all.

    The arrays always get the same types and layout, so each kernel is compiled once.
    """
    matrix = np.require(distance, np.float64, ["C", "W", "E"])
    nodes, vessels, site_count = len(matrix), np.size(start), np.size(sites)
    ports, calls = (np.array(given.pop(name, []), np.int32) for name in ("ports", "calls"))
    given["max_sites"] = np.minimum(given.get("max_sites", site_count), site_count)
    given.setdefault("work_speed", given.get("speed", 1.0))

    def filled(shape: Any, dtype: type, **defaults: Any) -> dict[str, NDArray[Any]]:
        return {
            name: np.full(shape, given.pop(name, default), dtype=dtype)
            for name, default in defaults.items()
        }

    inf = np.inf
    arrays: dict[str, Any] = {
        **filled(vessels, np.int32, start=start, end=NO_END, max_sites=0, sites_today=0, hull=0),
        **filled(vessels, float, speed=1, work_speed=1, depart=0),
        **filled(vessels, float, max_duration=inf, max_range=inf, capacity=inf),
        **filled(vessels, float, max_trip_duration=inf, max_trip_range=inf),
        **filled(vessels, float, load=0, trip_duration=0, trip_range=0),
        **filled((vessels, len(ports)), bool, may_call=True),
        **filled(nodes, float, service=0, line=0, catch=0, priority=0),
        **filled(nodes, float, earliest=0, latest=inf, last_begin=inf, min_gap=0, max_gap=inf),
        **filled(nodes, np.int32, only_vessel=ANY_VESSEL, after=NO_SITE, calendar=ANY_TIME),
        **filled(nodes, np.int32, twin=np.arange(nodes)),
        "shifts": np.ascontiguousarray(given.pop("shifts", [[[inf, inf]]]), dtype=float),
        "midnights": np.array(given.pop("midnights", [-inf, inf]), dtype=float),
        "sites_per_day": int(given.pop("sites_per_day", 2**30)),
    }
    return Problem(matrix, np.full(site_count, sites, np.int32), ports, calls, **arrays, **given)
