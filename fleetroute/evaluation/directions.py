"""What an order leaves open: the direction of each line, and which calls are the dated ones."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations, pairwise

import numpy as np

from fleetroute.common.geodesy import distance_m
from fleetroute.evaluation.order import Visit
from fleetroute.job.job import Job
from fleetroute.solver.problem import NO_END
from fleetroute.solver.rules import Rules
from fleetroute.solver.timetable import timetable
from fleetroute.write.precision import HOURS

Tour = list[int]
Rank = tuple[float, ...]  # lower is better
_DECIMALS = 8  # a smaller gain is rounding


def node_of(job: Job, visit: Visit) -> int:
    return (job.port_nodes if visit.is_port else job.site_nodes)[visit.index_in_area]


def choose_tour(job: Job, rules: Rules, vessel: int, visits: Sequence[Visit]) -> Tour:
    """The fewest broken limits, then the soonest finish or the least cost, then distance.

    Rows whose hours still hold are an unedited schedule, and are sailed as they show.
    """
    choice = _Choice(job, rules, vessel, visits)
    shown = choice.with_dated_calls([_as_shown(job, rules, visit) for visit in visits])
    if all(np.isfinite(visit.leave_h) for visit in visits):
        unedited = _descend(shown, choice.swaps, choice.misfit)
        if choice.misfit(unedited)[0] == 0:
            return unedited
    starts = _shortest(rules, vessel, shown), shown
    return min((_descend(tour, choice.changes, choice.rank) for tour in starts), key=choice.rank)


def _as_shown(job: Job, rules: Rules, visit: Visit) -> int:
    """The end of a line that is nearer to the row's position."""
    node = node_of(job, visit)
    twin, position = int(rules.nodes["twin"][node]), np.array([visit.lon, visit.lat])
    if twin == node or not np.isfinite(position).all():
        return node
    return min(node, twin, key=lambda end: float(distance_m(job.given[end], position)))


def _shortest(rules: Rules, vessel: int, tour: Tour) -> Tour:
    """The directions that give the least distance, by dynamic programming."""
    own = rules.vessels[vessel]
    layers = [[own["start"]], *([node, int(rules.nodes["twin"][node])] for node in tour)]
    least, previous = np.zeros(1), []
    for before, now in pairwise(layers):
        through = least[:, None] + rules.distance_of(vessel)[np.ix_(before, now)]
        least = through.min(axis=0)
        previous.append(through.argmin(axis=0))
    if own["end"] != NO_END:
        least = least + rules.distance_of(vessel)[layers[-1], own["end"]]
    chosen, backwards = least.argmin(), []
    for layer, came_from in zip(layers[:0:-1], previous[::-1], strict=True):
        backwards.append(layer[chosen])
        chosen = came_from[chosen]
    return backwards[::-1]


def _descend(
    tour: Tour,
    changes: Callable[[], Iterator[Callable[[Tour], Tour]]],
    rank: Callable[[Tour], Rank],
) -> Tour:
    """Make each change that helps, until none does."""
    best, is_better = rank(tour), True
    while is_better:
        is_better = False
        for change in changes():
            if (other := change(tour)) != tour and (own := rank(other)) < best:
                tour, best, is_better = other, own, True
    return tour


class _Choice:
    """The changes that keep one vessel's order, and how its tours compare."""

    def __init__(self, job: Job, rules: Rules, vessel: int, visits: Sequence[Visit]) -> None:
        self.job, self.rules, self.vessel, self.visits = job, rules, vessel, visits
        self.twin = rules.nodes["twin"].tolist()
        self.places_by_port: dict[str, list[int]] = {}
        for place, visit in enumerate(visits):
            if visit.is_port:
                name = job.area.ports[visit.index_in_area].name
                self.places_by_port.setdefault(name, []).append(place)

    def with_dated_calls(self, tour: Tour) -> Tour:
        """The first calls at each port stand for the vessel's dated calls there."""
        free = {port: places.copy() for port, places in self.places_by_port.items()}
        nodes, dated = self.rules.nodes, self.job.call_nodes
        tour = tour.copy()
        for node in sorted(dated, key=lambda n: (nodes["latest"][n], nodes["earliest"][n])):
            vessel, call = dated[node]
            if vessel == self.vessel and free.get(call.port):
                tour[free[call.port].pop(0)] = node
        return tour

    def swaps(self) -> Iterator[Callable[[Tour], Tour]]:
        for port in dict.fromkeys(call.port for call in self.job.area.vessels[self.vessel].calls):
            for first, second in combinations(self.places_by_port.get(port, ()), 2):
                yield partial(_swapped, first, second)

    def changes(self) -> Iterator[Callable[[Tour], Tour]]:
        """Also turn a line round, alone or with the next."""
        yield from self.swaps()
        for place, visit in enumerate(self.visits):
            if self.twin[node := node_of(self.job, visit)] != node:
                yield from (partial(self._turned, place, place + count) for count in (1, 2))

    def _turned(self, first: int, stop: int, tour: Tour) -> Tour:
        return [*tour[:first], *(self.twin[node] for node in tour[first:stop]), *tour[stop:]]

    def rank(self, tour: Tour) -> Rank:
        timed = timetable(self.rules, self.vessel, tour)
        score = timed.finish if self.job.area.objective == "tmax" else timed.cost
        return len(timed.breaches), round(score, _DECIMALS), round(timed.distance, _DECIMALS)

    def misfit(self, tour: Tour) -> Rank:
        """First, how many rows there are from the first whose hour does not hold."""
        left_h = timetable(self.rules, self.vessel, tour).log["left"][1:-1]
        is_off = np.abs(left_h - [visit.leave_h for visit in self.visits]) > 10.0**-HOURS
        return int(np.logical_or.accumulate(is_off).sum()), *self.rank(tour)


def _swapped(first: int, second: int, tour: Tour) -> Tour:
    tour = tour.copy()
    tour[first], tour[second] = tour[second], tour[first]
    return tour
