"""What the stages need of a search: its units, and how to run and copy its chains."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetroute.common.arrays import Floats, Ints
from fleetroute.solver.problem import Problem
from fleetroute.solver.search.stages import Stage

NEAR_COUNT = 48
Missing = tuple[int, ...]  # how many are left out, by `Problem.level`


class Best(NamedTuple):
    """The best plan that a chain has held."""

    missing: Missing
    tmax: float
    distance: float
    chain: Any


def least_missing(problem: Problem) -> Missing:
    """What N a vessel leaves out, if nothing else stands in the way."""
    counts = np.bincount(problem.level[problem.sites], minlength=2)
    room = problem.max_sites.sum() - (np.cumsum(counts) - counts)
    return tuple(np.maximum(counts - np.maximum(room, 0), 0).tolist())


class Engine(ABC):
    """Each chain has a `status` and `routes`, with the fields that `energy` reads."""

    step_cost = 1.0  # of a ruin-and-recreate step, against the plain search's
    effort = 1.0  # the default time, likewise
    breaks_limits = False  # whether it can work on plans that break them

    def __init__(self, problem: Problem, gaps: Floats, no_way: float) -> None:
        """`gaps` has the distances from each site to its nearest ones, in order."""
        self.site_count, self.route_count = len(problem.sites), len(problem.start)
        self.least_missing = least_missing(problem)
        self.pace = float(np.mean(1 / problem.speed))
        self.leg_time = self.pace * _typical_leg(gaps, no_way)
        work = problem.service + problem.line / problem.work_speed.mean()
        self.site_time = self.leg_time + float(work[problem.sites].sum() / max(self.site_count, 1))

    @abstractmethod
    def new_chain(self, random: NDArray[np.uint64]) -> Any:
        """A chain that holds the first plan."""

    @abstractmethod
    def anneal(self, chain: Any, steps: int) -> None: ...

    @abstractmethod
    def best_missing(self, chain: Any) -> Missing | None:
        """Of the chain's best plan, if it has held one that keeps the limits."""

    @abstractmethod
    def best_tours(self, chain: Any) -> list[Ints]: ...

    @abstractmethod
    def sound_tours(self, chain: Any, tmax: float) -> Iterator[tuple[int, float, Ints]]:
        """The chain's present tours that keep the limits and end before `tmax`, by vessel."""

    @abstractmethod
    def begin(self, chain: Any, stage: Stage, best: Best | None) -> None:
        """Put the chain where the stage starts from."""

    @abstractmethod
    def take_over(self, chain: Any, source: Any) -> None:
        """Give the chain the present tours of another."""

    @abstractmethod
    def rank(self, chain: Any, score: float) -> tuple[float, ...]:
        """Lower is better. `score` judges the chain's tours by their times and distances alone."""


def _typical_leg(gaps: Floats, no_way: float) -> float:
    """The mean distance to the nearest few sites that are somewhere else."""
    for count in (3, NEAR_COUNT):
        near = gaps[:, :count]
        if len(near := near[(near > 0) & (near < no_way)]):
            return float(np.minimum(near, 10 * np.median(near)).mean())
    return no_way / (4.0 * (len(gaps) + 2) ** 2)
