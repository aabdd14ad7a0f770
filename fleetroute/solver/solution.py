"""Tours for the whole fleet, and which of two such answers is the better."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fleetroute.common.arrays import Ints
from fleetroute.solver.problem import NO_SITE, Problem
from fleetroute.solver.rules import Rules, rules_of
from fleetroute.solver.timetable import Timetable, timetable

ROUNDING = 1e-13  # the share by which the same sum may differ when taken in another order
MONEY_DECIMALS = 6


@dataclass(frozen=True, eq=False)
class Solution:
    """For each vessel its activities in order, without start and end, and their timetable."""

    tours: tuple[Ints, ...]
    timetables: tuple[Timetable, ...]
    visited: Ints  # the sites, as `Problem.sites` knows them
    counts: tuple[int, ...]  # of the required sites visited, by priority, the highest first
    money: float | None  # the cost less the value that is at stake, if that is the objective
    is_whole: bool  # every call is made, and no site is left without those that come after it

    @property
    def site_count(self) -> int:
        return len(self.visited)

    @property
    def tmax(self) -> float:
        return max((timetable.finish for timetable in self.timetables), default=0.0)

    @property
    def distance(self) -> float:
        return sum(timetable.distance for timetable in self.timetables)

    @property
    def feasible(self) -> bool:
        return self.is_whole and all(timetable.feasible for timetable in self.timetables)

    @property
    def score(self) -> float:
        return self.tmax if self.money is None else self.money

    @property
    def rank(self) -> tuple[float, ...]:
        """Lower is better: most sites of each priority in turn, least score, least distance."""
        return *(-count for count in self.counts), self.score, self.distance


def evaluate(problem: Problem, tours: Iterable[ArrayLike]) -> Solution:
    """The solution that gives each vessel its tour, and a day boat with no end its last call."""
    rules = rules_of(problem)
    arrays = tuple(_docked(rules, *numbered) for numbered in enumerate(tours))
    timetables = tuple(timetable(rules, *numbered) for numbered in enumerate(arrays))
    is_done = np.zeros(len(rules.nodes), dtype=bool)
    is_done[rules.nodes["site"][np.concatenate(arrays)]] = True
    visited, level = problem.sites[is_done[problem.sites]], rules.nodes["level"]
    counts = np.bincount(level[visited], minlength=level.max() + 2)[1 : 1 + problem.priority_count]
    spent = sum(own.cost - float(own.log["earned"][-1]) for own in timetables)
    money = round(spent, MONEY_DECIMALS) if problem.by_money else None
    joined = problem.sites[problem.after[problem.sites] != NO_SITE]
    is_whole = (
        is_done[problem.calls].all() and (is_done[joined] == is_done[problem.after[joined]]).all()
    )
    return Solution(arrays, timetables, visited, tuple(counts.tolist()), money, bool(is_whole))


def _docked(rules: Rules, vessel: int, tour: ArrayLike) -> Ints:
    own, nodes = rules.vessels[vessel], np.array(tour, dtype=np.int32)
    home = rules.home[vessel, nodes[-1] if len(nodes) else own["start"]]
    return nodes if home == own["end"] else np.append(nodes, home)


def better(one: Solution, other: Solution) -> Solution:
    """`one`, if they are as good."""
    return min(one, other, key=lambda found: (not found.feasible, found.rank))
