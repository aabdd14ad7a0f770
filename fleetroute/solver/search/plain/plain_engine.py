"""The search for problems whose only limit is N a vessel, and whose time is distance and work."""

import numpy as np
from numpy.typing import NDArray

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.compiled import in_threads, lean_copy
from fleetroute.solver.problem import NO_END, Problem, make_problem
from fleetroute.solver.search.anneal import anneal
from fleetroute.solver.search.chain import Chain
from fleetroute.solver.search.engine import Best, Engine
from fleetroute.solver.search.neighbours import ROWS_PER_TASK
from fleetroute.solver.search.plain import reconnect, refill  # noqa: F401 (they register)
from fleetroute.solver.search.plain.lin_kernighan import DEEPEST
from fleetroute.solver.search.plain.links import NODE, ROUTE, STATUS, PlainChain
from fleetroute.solver.search.stages import Stage
from fleetroute.solver.solution import Solution

MOVES_PER_STEP = 6


class PlainEngine(Engine):
    anneal = staticmethod(lean_copy(anneal, __name__))
    route_type, status_type = ROUTE, STATUS

    def __init__(self, problem: Problem, solution: Solution) -> None:
        visited = np.concatenate(solution.tours)
        sites = np.concatenate([visited, np.setdiff1d(problem.sites, visited)])
        self._is_open = problem.end == NO_END
        ends = np.where(self._is_open, problem.start, problem.end)
        self.original = np.concatenate([sites, problem.start, ends]).astype(np.int32)
        """The problem's node for each of the chain's."""
        start, end = len(sites) + np.arange(2 * len(ends)).reshape(2, -1)
        distance = _renumbered(problem.distance, self.original)
        distance[:, end[self._is_open]] = 0.0
        renumbered = make_problem(
            distance,
            sites=np.arange(len(sites)),
            start=start,
            end=end,
            service=np.r_[problem.service[sites], np.zeros(2 * len(ends))],
            **{name: getattr(problem, name) for name in ("speed", "depart", "max_sites")},
        )
        tours = np.split(np.arange(len(visited)), np.cumsum([*map(len, solution.tours)])[:-1])
        super().__init__(renumbered, tours, longest_route=len(sites) + 2)

    def new_chain(self, random: NDArray[np.uint64]) -> PlainChain:
        problem = self.problem
        chain = PlainChain(
            **self.common_fields(random),
            nodes=np.zeros(len(self.original), NODE),
            scratch=np.zeros((2, self.site_count + 2), np.int32),
            flips=np.zeros((DEEPEST, 3), np.int32),
        )
        status, routes, chain.nodes["service"] = chain.status, chain.routes, problem.service
        status["steps_per_batch"] = 20 + self.site_count // 8
        status["within_chance"] = 1.0
        status["moves_per_step"], status["longest"] = MOVES_PER_STEP, self.no_way / 2
        routes["start"], routes["end"], routes["is_open"] = (
            problem.start,
            problem.end,
            self._is_open,
        )
        routes["pace"], routes["depart"] = 1 / problem.speed, problem.depart
        routes["max_count"] = problem.max_sites
        return chain

    def best_tours(self, chain: Chain) -> list[Ints]:
        return [self.original[tour] for tour in super().best_tours(chain)]

    def begin(self, chain: Chain, stage: Stage, best: Best | None) -> None:
        if best and (stage.from_best or chain.levels["missing"][1] > best.missing[1]):
            self.take_over(chain, best.chain, is_best=True)

    def rank(self, chain: Chain, score: float) -> tuple[float, ...]:
        return chain.status["broken_count"][0], chain.levels["missing"][1], score


def _renumbered(matrix: Floats, original: Ints) -> Floats:
    distance = np.empty((len(original), len(original)))

    def fill(first: int) -> None:
        rows = slice(first, first + ROWS_PER_TASK)
        matrix[original[rows]].take(original, axis=1, out=distance[rows], mode="clip")

    in_threads(fill, range(0, len(original), ROWS_PER_TASK))
    return distance
