"""Tours for the whole fleet, and which of two such answers is the better."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fleetroute.common.arrays import Ints
from fleetroute.solver.problem import Problem
from fleetroute.solver.timing import Timetable, walk

ROUNDING = 1e-13  # the share by which the same sum may differ when taken in another order


@dataclass(frozen=True, eq=False)
class Solution:
    """For each vessel its sites in order, without start and end, and their timetable."""

    tours: tuple[Ints, ...]
    timetables: tuple[Timetable, ...]

    @property
    def site_count(self) -> int:
        return sum(map(len, self.tours))

    @property
    def tmax(self) -> float:
        return max((timetable.finish for timetable in self.timetables), default=0.0)

    @property
    def distance(self) -> float:
        return sum(timetable.distance for timetable in self.timetables)

    @property
    def feasible(self) -> bool:
        return all(timetable.feasible for timetable in self.timetables)

    @property
    def rank(self) -> tuple[int, float, float]:
        """The objective. Lower is better: most sites, then least Tmax, then least distance."""
        return -self.site_count, self.tmax, self.distance


def evaluate(problem: Problem, tours: Iterable[ArrayLike]) -> Solution:
    """The solution that gives each vessel its tour."""
    arrays = tuple(np.array(tour, dtype=np.int32) for tour in tours)
    return Solution(arrays, tuple(walk(problem, *numbered) for numbered in enumerate(arrays)))
