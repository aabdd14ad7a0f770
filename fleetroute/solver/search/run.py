"""The course of a search, from a first plan to the best one."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np

from fleetroute.common import progress
from fleetroute.common.compiled import announce_compiling, core_count
from fleetroute.solver.problem import Problem, make_problem
from fleetroute.solver.search import stages
from fleetroute.solver.search.anneal import TIE, anneal
from fleetroute.solver.search.budget import Budget
from fleetroute.solver.search.population import Best, Population
from fleetroute.solver.search.setup import best_tours, set_up
from fleetroute.solver.search.stages import Stage
from fleetroute.solver.solution import Solution, evaluate


def search(
    problem: Problem,
    initial: Solution,
    *,
    seed: int,
    iterations: int | None = None,
    deadline: float | None = None,
    good_enough: float = 0.0,
) -> tuple[Solution, bool]:
    """The best solution found from `initial`, and whether Ctrl-C cut the search short.

    `deadline` is on the clock of `time.monotonic`. The search for a lower Tmax ends early once it
    visits all the sites that there is room for within `good_enough`.
    """
    if not len(problem.sites):
        return initial, False
    population, interrupted = None, False
    try:
        setup = set_up(problem, initial)
        has_rules = bool(setup.chain.status["has_rules"][0])
        budget = Budget(problem, has_rules=has_rules, steps=iterations, deadline=deadline)
        population = Population(setup, budget.chain_count, seed)
        least_idle = max(len(problem.sites) - int(problem.max_sites.sum()), 0)
        _run_stages(population, budget, least_idle, good_enough)
    except KeyboardInterrupt:
        interrupted = True
    if population and (best := population.best()):
        found = evaluate(problem, best_tours(best.chain, population.setup.original))
        if not found.feasible:
            raise AssertionError("The search kept a plan that breaks a limit. This is a bug.")
        return found, interrupted
    return initial, interrupted


@cache
def warm_up() -> None:
    """Compile or load the kernels, so that this does not eat into a time limit."""
    problem = make_problem(np.ones((3, 3)), sites=[1, 2], start=[0])
    with announce_compiling(anneal, "the fleet search"):
        anneal(set_up(problem, evaluate(problem, [[1, 2]])).chain, 0)


def _run_stages(population: Population, budget: Budget, least_idle: int, enough: float) -> None:
    def is_full(best: Best) -> bool:
        return best.idle_count <= least_idle

    def is_settled(best: Best) -> bool:
        return is_full(best) and best.tmax <= enough * (1 + TIE)

    def cool(stage: Stage, is_done: Callable[[Best], bool]) -> bool:
        """Run a stage, and say whether `is_done` ended it."""
        population.begin(stage)
        began, selections = budget.share_used, 1
        span = stage.share * (1 - began)
        while not ((best := population.best()) and is_done(best)):
            if span <= 0 or (share := (budget.share_used - began) / span) >= 1:
                return False
            if share * stage.selections >= selections:
                population.select(stage)
                selections += 1
            show(min(budget.share_used, 1.0), f"Tmax {best.tmax:.2f}" if best else "")
            population.advance(stage, share, budget.take_slice(), threads)
        return True

    with ThreadPoolExecutor(core_count()) as threads, progress.stage("Sharing the sites") as show:
        cool(stages.DESCEND, is_settled)
        cool(stages.PACK, is_full)
        stopped_early = cool(stages.EXPLORE, is_settled) or cool(stages.BALANCE, is_settled)
        cool(stages.TIDY_AFTER_EARLY_STOP if stopped_early else stages.TIDY, lambda best: False)
