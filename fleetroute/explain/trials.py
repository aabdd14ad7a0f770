"""What stops each vessel from doing the sites that are left out: alone, and on top of its tour.

A bundle is a site, or the sites that `after` joins, in order. It is put in a gap of the tour, which
is a place before an activity or after the last, and the longer tour is timed.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.compiled import announce_compiling, lean_kernel
from fleetroute.explain.bare_tour import bare_tour, going_on_to
from fleetroute.solver.limits import BREACH, OF_A_TRIP, OF_TIME, Limit, Notes
from fleetroute.solver.problem import ANY_TIME, NO_END, NO_SITE, Problem
from fleetroute.solver.rules import PORT, SITE, Records, Rules, rules_of
from fleetroute.solver.timetable import timetable, walk_with_notes
from fleetroute.solver.timing import ENTRY

MOST_STEPS = 2e7  # activities that are timed for a fleet, past which only likely gaps are tried
FEWEST_TRIALS = 2
BUNDLES_AT_ONCE = 250  # to bound the memory

Bundle = tuple[int, ...]


class Trials:
    """Tries bundles on the fleet's `tours`, or with none given, on tours that have no site."""

    def __init__(self, problem: Problem, tours: Sequence[Ints] | None = None) -> None:
        self._problem, self._rules, self._given = problem, rules_of(problem), tours

    def breaches(self, bundles: Sequence[Bundle]) -> Records:
        """By bundle and vessel."""
        found = np.zeros((len(bundles), len(self._problem.start)), BREACH)
        by_size = defaultdict(list)
        for row, bundle in enumerate(bundles):
            by_size[len(bundle)].append(row)
        for rows in by_size.values():
            alike = np.array([bundles[row] for row in rows], np.int32)
            for vessel in range(found.shape[1]):
                found[rows, vessel] = self._of_vessel(vessel, alike)
        return found

    def blamed_days(self, bundles: Sequence[Bundle], breaches: Records) -> list[list[str]]:
        """By bundle: the rules whose waits keep it from fitting some vessel."""
        problem, blamed = self._problem, list[list[str]]([] for _ in bundles)
        eased = {
            "work_hours": problem._replace(calendar=np.full_like(problem.calendar, ANY_TIME)),
            "in_port": problem.without("outings", "back_by"),
            "sites_per_day": problem._replace(sites_per_day=2**30),
            "no_work": problem._replace(breaks=problem.breaks[problem.breaks[:, 3] == 1]),
        }
        for key in (key for key in eased if key in problem.rules):
            # That nights make a voyage longer goes without saying.
            hurt = (Limit.WINDOWS, Limit.LATEST) if key == "in_port" else OF_TIME
            rows = np.flatnonzero(np.isin(breaches["limit"], hurt).any(axis=1)).tolist()
            again = Trials(eased[key], self._given).breaches([bundles[row] for row in rows])
            for row, limits in zip(rows, again["limit"], strict=True):
                if Limit.NONE in limits:
                    blamed[row].append(key)
        return blamed

    @cached_property
    def _tours(self) -> Sequence[Ints]:
        vessels = range(len(self._problem.start))
        return self._given or [bare_tour(self._rules, vessel).tour for vessel in vessels]

    def _of_vessel(self, vessel: int, bundles: Ints) -> Records:
        rules = self._rules
        found = blocking_limits(rules, vessel, self._tours[vessel], bundles)
        # The port that is nearest to a site may itself be several trips away.
        far = np.flatnonzero(
            np.isin(found["limit"], (Limit.TRIP_RANGE, Limit.IN_PORT, Limit.TRIP_HOURS))
        )
        ports = _nearest_ports(rules, vessel, bundles[far, 0], is_before=True)
        for port in set(ports.tolist()) - {NO_SITE}:
            if (tour := self._by_way_of(vessel, port)) is not None:
                rows = far[ports == port]
                again = blocking_limits(rules, vessel, tour, bundles[rows])
                found[rows] = _best_of(np.column_stack([found[rows], again]))
        return found

    def _by_way_of(self, vessel: int, port: int) -> Ints | None:
        """The vessel's tour with a call at the port, if a way there and on is found."""
        rules = self._rules
        if not self._given:
            tour, is_hopeless = bare_tour(rules, vessel, via=[port])
            return None if is_hopeless else tour
        tour = self._given[vessel]
        if port in tour:
            return None
        if len(tour) and rules.nodes["kind"][tour[-1]] == SITE:
            tour = np.r_[tour, _nearest_ports(rules, vessel, tour[-1:], is_before=False)]
        return going_on_to(rules, vessel, tour, port)


def blocking_limits(rules: Rules, vessel: int, tour: Ints, bundles: Ints) -> Records:
    """For each row of `bundles`, a BREACH: the first limit that it breaks where it fits best.

    That is where the first broken limit comes last in `Limit`, and then is missed by least. Where
    it breaks none, `needed` is the least that the whole tour would cost.
    """
    log = timetable(rules, vessel, tour).log
    found = _timed(rules, vessel, tour, np.full(len(bundles), len(tour)), bundles)
    rows = np.flatnonzero(found["limit"] > Limit.SITES)  # up to there, no other gap would help
    steps = max(len(rows), 1) * len(log) * len(rules.vessels)
    trial_count = max(int(MOST_STEPS / steps), FEWEST_TRIALS)
    for first in range(0, len(rows), BUNDLES_AT_ONCE):
        some = rows[first : first + BUNDLES_AT_ONCE]
        gaps, directed = _likeliest(rules, vessel, log, bundles[some], trial_count)
        tried = _with_calls(rules, vessel, tour, gaps.ravel(), directed.reshape(gaps.size, -1))
        found[some] = _best_of(tried.reshape(len(some), -1))
    return found


def _best_of(breaches: Records) -> Records:
    """The mildest of each row."""
    order = np.lexsort((breaches["needed"] - breaches["allowed"], -breaches["limit"]))
    return breaches[np.arange(len(breaches)), order[:, 0]]


def _nearest_ports(rules: Rules, vessel: int, sites: Ints, *, is_before: bool) -> Ints:
    """Of those where the vessel may call, or NO_SITE if there are none."""
    ports = np.flatnonzero((rules.nodes["kind"] == PORT) & rules.serves[vessel])
    if not len(ports):
        return np.full(len(sites), NO_SITE, np.int32)
    legs = rules.distance_of(vessel).T if is_before else rules.distance_of(vessel)
    nearest: Ints = ports[legs[np.ix_(sites, ports)].argmin(axis=1)].astype(np.int32)
    return nearest


def _likeliest(
    rules: Rules, vessel: int, log: Records, bundles: Ints, count: int
) -> tuple[Ints, Ints]:
    """By bundle and trial: the gap, and the nodes by which its sites are entered."""
    twins = rules.nodes["twin"][bundles]
    firsts = [bundles[:, 0], twins[:, 0]] if (twins != bundles).any() else [bundles[:, 0]]
    ways = np.stack([_directed(rules, vessel, first, bundles) for first in firsts], axis=1)
    costs = np.hstack([_rough_costs(rules, vessel, log, way) for way in ways.swapaxes(0, 1)])
    chosen = np.argpartition(costs, min(count, costs.shape[1]) - 1, axis=1)[:, :count]
    way, gaps = np.divmod(chosen, len(log) - 1)
    return gaps.astype(np.int32), ways[np.arange(len(bundles))[:, None], way]


def _directed(rules: Rules, vessel: int, first: Ints, bundles: Ints) -> Ints:
    """Each line after the first is entered at its nearer end."""
    nodes, distance = [first], rules.distance_of(vessel)
    for site in bundles.T[1:]:
        twin = rules.nodes["twin"][site]
        is_nearer = distance[nodes[-1], twin] < distance[nodes[-1], site]
        nodes.append(np.where(is_nearer, twin, site))
    return np.column_stack(nodes)


def _rough_costs(rules: Rules, vessel: int, log: Records, bundles: Ints) -> Floats:
    """By bundle and gap: the hours of the detour, and by how many it is outside its window."""
    before, following, first = log["node"][:-1], log["node"][1:], bundles[:, 0]
    speed, window = rules.vessels[vessel]["speed"], rules.nodes[first][:, None]
    distance = rules.distance_of(vessel)
    inward = distance[np.ix_(before, first)].T
    onward = np.where(following == NO_END, 0.0, distance[np.ix_(bundles[:, -1], following)])
    direct = np.where(following == NO_END, 0.0, distance[before, following])
    arrived = log["left"][:-1] + inward / speed
    closes = np.minimum(window["latest"], window["last_begin"])
    outside = np.maximum(window["earliest"] - arrived, arrived - closes).clip(min=0.0)
    costs: Floats = (inward + onward - direct) / speed + outside
    return costs


def _with_calls(rules: Rules, vessel: int, tour: Ints, gaps: Ints, bundles: Ints) -> Records:
    """By trial, the breach as it is and, where they may help, with calls round its sites."""
    plain = _timed(rules, vessel, tour, gaps, bundles)
    rows = np.flatnonzero(np.isin(plain["limit"], OF_A_TRIP))
    sites = bundles[rows]
    before = _nearest_ports(rules, vessel, sites[:, 0], is_before=True)
    if not len(rows) or before[0] == NO_SITE:
        return plain
    after = _nearest_ports(rules, vessel, sites.ravel(), is_before=False).reshape(sites.shape)
    choices = [[before, sites], [sites, after[:, -1]], [before, sites, after[:, -1]]]
    if sites.shape[1] > 1:
        choices.append([before, np.dstack([sites, after]).reshape(len(rows), -1)])
    tried = [_timed(rules, vessel, tour, gaps[rows], np.column_stack(each)) for each in choices]
    plain[rows] = _best_of(np.column_stack([plain[rows], *tried]))
    return plain


def _timed(rules: Rules, vessel: int, tour: Ints, gaps: Ints, bundles: Ints) -> Records:
    log = np.zeros(len(tour) + bundles.shape[1] + 2, ENTRY)
    position, zeros = np.zeros(len(rules.nodes), np.int32), np.zeros(len(rules.nodes))
    scratch = log, position, zeros, Notes.for_log(log)
    given = (np.ascontiguousarray(each, np.int32) for each in (tour, gaps, bundles))
    first = np.zeros(len(gaps), BREACH)
    with announce_compiling(_first_breaches, "the reasons for unvisited sites"):
        _first_breaches(rules, vessel, tuple(given), scratch, first)
    return first


@lean_kernel
def _first_breaches(
    rules: Rules,
    vessel: int,
    given: tuple[Ints, ...],
    scratch: tuple[Records, Ints, Floats, Notes],
    first: Records,
) -> None:
    """For each bundle in its gap, the first limit that is broken, where it is broken by most."""
    (tour, gaps, bundles), (log, position, zeros, notes) = given, scratch
    size = bundles.shape[1]
    for trial in range(len(gaps)):
        gap, worst = gaps[trial], first[trial]
        for place in range(len(tour)):
            log[1 + place + size * (place >= gap)].node = tour[place]
        for place in range(size):
            log[1 + gap + place].node = bundles[trial, place]
        walk_with_notes(rules, vessel, log, position, zeros, notes)
        worst.limit, worst.needed = Limit.NONE.value, log[-1].cost
        for number in range(notes.cursor[0]):
            now = notes.breaches[number]
            is_window = Limit.GAP.value <= now.limit <= Limit.LATEST.value
            if is_window and not gap < now.entry <= gap + size:
                now.limit = Limit.OTHER_WINDOWS.value
                now.needed, now.allowed = now.needed - now.allowed, 0.0
            rank = now.limit, now.allowed - now.needed
            if rank < (worst.limit, worst.allowed - worst.needed):
                first[trial] = now
