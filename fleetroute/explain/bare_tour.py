"""A vessel's tour with no site: its dated calls and its end, by way of ports if trips are short."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats, Ints
from fleetroute.solver.limits import SLACK, Limit
from fleetroute.solver.problem import NO_END
from fleetroute.solver.rules import CALL, PORT, Rules
from fleetroute.solver.timetable import timetable

MOST_TRIALS = 5_000  # tours that are timed for one vessel
_NO_CALL_MENDS = (Limit.NO_WAY, Limit.LATEST, Limit.RANGE, Limit.HOURS)


class BareTour(NamedTuple):
    """One that keeps the limits or, if none was found, the one with the calls in order of date."""

    tour: Ints
    is_hopeless: bool  # every order of the calls was ruled out


def bare_tour(rules: Rules, vessel: int, via: Sequence[int] = ()) -> BareTour:
    """It also calls at the ports `via`."""
    nodes = rules.nodes
    calls = np.flatnonzero((nodes["kind"] == CALL) & rules.serves[vessel]).tolist()
    calls = sorted(
        [*calls, *via], key=lambda call: (nodes["latest"][call], nodes["earliest"][call])
    )
    search = _Search(rules, vessel)
    found = search.complete([], calls)
    is_hopeless = found is None and search.trials < MOST_TRIALS
    if found is None:
        found = []
        for goal in [*calls, search.end]:
            found += [*search.ways(found, goal)[0], goal]
        found.pop()
    return BareTour(np.array(found, np.int32), is_hopeless)


def going_on_to(rules: Rules, vessel: int, tour: Ints, port: int) -> Ints | None:
    """A tour that is in port, with the calls that take it to another and then to its end."""
    found = _Search(rules, vessel).complete(tour.tolist(), [port])
    return None if found is None else np.array(found, np.int32)


class _Search:
    """Depth first over the orders of the calls."""

    def __init__(self, rules: Rules, vessel: int) -> None:
        self.rules, self.vessel, self.trials = rules, vessel, 0
        self.end = int(rules.vessels[vessel]["end"])
        self.ports = np.flatnonzero((rules.nodes["kind"] == PORT) & rules.serves[vessel])

    def complete(self, tour: list[int], calls: list[int]) -> list[int] | None:
        if not calls:
            whole = ([*tour, *way] for way in self.ways(tour, self.end))
            return next((each for each in whole if not self._broken(each)), None)
        for call in calls:
            if any(limit in _NO_CALL_MENDS for limit, _ in self._broken([*tour, call])):
                return None
        for call in calls:
            for way in self.ways(tour, call):
                longer, rest = [*tour, *way, call], [other for other in calls if other != call]
                if self.trials >= MOST_TRIALS:
                    return None
                is_sound = all(entry > len(longer) for _, entry in self._broken(longer))
                if is_sound and (found := self.complete(longer, rest)) is not None:
                    return found
        return None

    def ways(self, tour: list[int], goal: int) -> list[list[int]]:
        """The ports to call at between a tour and a goal: by the quickest way, and the shortest."""
        own = self.rules.vessels[self.vessel]
        origin = tour[-1] if tour else own["start"]
        trip_hours = min(own["max_trip_duration"], own["longest_day"])
        whole = np.array([own["max_trip_range"], trip_hours * own["speed"]])
        used = np.array([own["trip_range"], own["trip_duration"] * own["speed"]])
        until_dark = (own["back_by"] - own["depart"]) * own["speed"]
        first_reach = (whole.min() if tour else min(*(whole - used), until_dark)) + SLACK
        if goal == NO_END or self.rules.distance_of(self.vessel)[origin, goal] <= first_reach:
            return [[]]
        nodes = np.r_[origin, self.ports, goal]
        reach = np.r_[first_reach, np.full(len(nodes) - 1, whole.min() + SLACK)]
        legs = self.rules.distance_of(self.vessel)[np.ix_(nodes, nodes)]
        legs[legs > reach[:, None]] = np.inf
        hours = legs / own["speed"] + self.rules.nodes["service"][nodes]
        quickest, shortest = (nodes[_cheapest_path(cost)].tolist() for cost in (hours, legs))
        return [quickest] if quickest == shortest else [quickest, shortest]

    def _broken(self, tour: list[int]) -> list[tuple[Limit, int]]:
        self.trials += 1
        broken = timetable(self.rules, self.vessel, tour).breaches
        return [(breach.limit, breach.entry) for breach in broken]


def _cheapest_path(cost: Floats) -> list[int]:
    """The rows between the first and the last, by Bellman-Ford. Empty if there is no path."""
    least, previous = cost[0].copy(), np.zeros(len(cost), int)
    while (is_better := (through := least[:, None] + cost).min(axis=0) < least - SLACK).any():
        least[is_better] = through.min(axis=0)[is_better]
        previous[is_better] = through.argmin(axis=0)[is_better]
    path = [len(cost) - 1]
    while previous[path[0]]:
        path.insert(0, int(previous[path[0]]))
    return path[:-1]
