"""Between a problem with its tours, and the chains that search it."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetroute.common.arrays import Floats, Ints
from fleetroute.solver.problem import Problem
from fleetroute.solver.search.chain import LEVEL, POOLED, TRAITS, Chain
from fleetroute.solver.search.neighbours import NEAR_COUNT, nearest_tasks
from fleetroute.solver.search.stages import Stage

Missing = tuple[int, ...]  # how many are left out, by `Problem.level`


class Best(NamedTuple):
    """The best plan that a chain has held."""

    missing: Missing
    score: float
    distance: float
    chain: Any


class Engine(ABC):
    """What the stages need of a search: its units, and how to make, run and copy its chains."""

    anneal: ClassVar[Any]  # the kernel, which takes a chain and a number of steps
    route_type: ClassVar[np.dtype[Any]]
    status_type: ClassVar[np.dtype[Any]]
    step_cost = 1.0  # of a ruin-and-recreate step, against the plain search's
    effort = 1.0  # the default time, likewise
    least_distance_weight = 0.0
    money_time = 0.0  # the time that a unit of money is like
    breaks_limits = False  # whether it can work on plans that break them

    def __init__(self, problem: Problem, tours: list[Ints], longest_route: int) -> None:
        self.problem, self._tours, self._longest_route = problem, tours, longest_route
        self.tasks: Ints = np.r_[problem.sites, problem.calls].astype(np.int32)
        self.near, gaps, longest, has_gaps = nearest_tasks(
            problem.distance, problem.twin, self.tasks
        )
        self.no_way = 4.0 * (len(self.tasks) + 2) * (longest or 1.0)
        """A missing leg's length: finite, so that sums stay numbers, but longer than any route."""
        self.distance = np.minimum(problem.distance, self.no_way) if has_gaps else problem.distance

        self.site_count, self.route_count = len(problem.sites), len(problem.start)
        self.pace = float(np.mean(1 / problem.speed))
        self.leg_time = self.pace * _typical_leg(gaps[self.tasks, 1:], self.no_way)
        self.work = problem.service + problem.line / problem.work_speed.mean()
        self.site_time = self.leg_time + self.work[problem.sites].sum() / max(self.site_count, 1)
        counts = np.bincount(problem.level[problem.required], minlength=2)
        room = np.maximum(problem.max_sites.sum() - (np.cumsum(counts) - counts), 0)
        self.least_missing: Missing = tuple(np.maximum(counts - room, 0).tolist())
        """What N a vessel leaves out, if nothing else stands in the way."""

        self.traits = np.zeros(len(self.distance), TRAITS)
        self.traits["level"] = self.traits["own_level"] = problem.level
        self.traits["window"] = np.abs(problem.latest - problem.earliest)
        is_required = np.isinf(problem.value)
        self.traits["size"] = np.where(is_required, problem.catch + problem.service, problem.value)

    @abstractmethod
    def new_chain(self, random: NDArray[np.uint64]) -> Any:
        """A chain that holds the first plan."""

    @abstractmethod
    def begin(self, chain: Any, stage: Stage, best: Best | None) -> None:
        """Put the chain where the stage starts from."""

    @abstractmethod
    def rank(self, chain: Any, score: float) -> tuple[float, ...]:
        """Lower is better. `score` judges the chain's tours by their times and distances alone."""

    def best_tours(self, chain: Chain) -> list[Ints]:
        counts = chain.routes["best_count"]
        return [row[1 : count + 1] for row, count in zip(chain.best, counts, strict=True)]

    def take_over(self, chain: Chain, source: Chain, *, is_best: bool = False) -> None:
        """Give the chain the present tours of another, or its best ones."""
        counts = source.routes["best_count" if is_best else "count"]
        width = counts.max() + 2
        chain.order[:, :width] = (source.best if is_best else source.order)[:, :width]
        chain.routes["count"], chain.routes["bias"] = counts, source.routes["bias"]

    def by_position(self, dtype: np.dtype[Any] | type = np.int32) -> NDArray[Any]:
        return np.zeros((self.route_count, self._longest_route), dtype)

    def common_fields(self, random: NDArray[np.uint64]) -> dict[str, Any]:
        """Those of every chain. The first four are shared between chains, and never change."""
        problem, node_count = self.problem, len(self.distance)
        status, levels = np.zeros(1, self.status_type), np.zeros(len(self.least_missing) + 1, LEVEL)
        status["ceiling"], status["softness"], levels["target"][1:] = np.inf, 1.0, self.site_count
        status["by_money"], status["level_count"] = problem.by_money, len(self.least_missing)
        routes, order = np.zeros(self.route_count, self.route_type), self.by_position()
        routes["count"] = [len(tour) for tour in self._tours]
        for row, start, tour, end in zip(
            order, problem.start, self._tours, problem.end, strict=True
        ):
            row[: len(tour) + 2] = np.r_[start, tour, end]
        return {
            "distance": self.distance,
            "tasks": self.tasks,
            "near": self.near,  # by node: the nearest tasks. A task is its own first
            "traits": self.traits,  # by node
            "status": status,  # one record
            "random": random,  # one word
            "routes": routes,
            "levels": levels,
            "route_of": np.zeros(node_count, np.int32),  # by task, or NOWHERE
            "position": np.zeros(node_count, np.int32),
            "pool": np.zeros(node_count, POOLED),  # the tasks that the present step places
            "touched": np.zeros(self.route_count, np.int32),  # the routes that it has changed
            "order": order,
            "best": self.by_position(),  # the order of the best plan so far
        }


def _typical_leg(gaps: Floats, no_way: float) -> float:
    """The mean distance to the nearest few sites that are somewhere else."""
    for count in (3, NEAR_COUNT):
        near = gaps[:, :count]
        if len(near := near[(near > 0) & (near < no_way)]):
            return float(np.minimum(near, 10 * np.median(near)).mean())
    return no_way / (4.0 * (len(gaps) + 2) ** 2)
