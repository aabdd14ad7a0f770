"""The course of a search, from a first plan to the best one."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from fleetroute.common import progress
from fleetroute.common.compiled import core_count
from fleetroute.solver.problem import ALLOWANCES, Problem
from fleetroute.solver.search import stages
from fleetroute.solver.search.budget import Budget
from fleetroute.solver.search.energy import TIE
from fleetroute.solver.search.engine import Best
from fleetroute.solver.search.general.general_engine import GeneralEngine
from fleetroute.solver.search.plain.plain_engine import PlainEngine
from fleetroute.solver.search.population import Population
from fleetroute.solver.search.stages import Stage
from fleetroute.solver.solution import Solution, better, evaluate

PLAIN_SHARE = 0.5


def search(
    problem: Problem,
    initial: Solution,
    *,
    seed: int,
    iterations: int | None = None,
    deadline: float | None = None,
    least_tmax: float = 0.0,
) -> tuple[Solution, bool]:
    """The best solution found from `initial`, and whether Ctrl-C cut the search short.

    `deadline` is on the clock of `time.monotonic`. The search for a lower Tmax ends early once it
    visits all the sites that there is room for within `least_tmax`.
    """
    if not len(problem.sites) + len(problem.calls) and initial.feasible:
        return initial, False
    loose = without_allowances(problem)
    if is_plain(problem) or not is_plain(loose) or not _may_all_fit(problem, least_tmax):
        return _anneal(problem, initial, initial, seed, iterations, deadline, least_tmax)

    # Such limits often do not bind, and the plain search is the better one on long tours.
    now = time.monotonic()
    steps = iterations and int(PLAIN_SHARE * iterations)
    until = deadline and now + PLAIN_SHARE * (deadline - now)
    first = evaluate(loose, initial.tours)
    found, interrupted = _anneal(loose, first, first, seed, steps, until, least_tmax)
    found = evaluate(problem, found.tours)
    kept = better(found, initial)
    if interrupted:
        return kept, True
    steps = iterations and iterations - (steps or 0)
    return _anneal(problem, found, kept, seed, steps, deadline, least_tmax)


def _anneal(
    problem: Problem,
    start: Solution,
    fallback: Solution,
    seed: int,
    iterations: int | None,
    deadline: float | None,
    least_tmax: float,
) -> tuple[Solution, bool]:
    """Search from `start`. The answer is never worse than `fallback`."""
    population, interrupted = None, False
    try:
        engine = engine_type(is_plain(problem))(problem, start)
        budget = Budget(engine, steps=iterations, deadline=deadline)
        population = Population(engine, budget.chain_count, seed)
        _run_stages(population, budget, least_tmax, _may_all_fit(problem, least_tmax))
    except KeyboardInterrupt:
        interrupted = True
    if population and (best := population.best()):
        found = evaluate(problem, population.engine.best_tours(best.chain))
        if not found.feasible:
            raise AssertionError("The search kept a plan that breaks a limit. This is a bug.")
        return better(found, fallback), interrupted
    return fallback, interrupted


def is_plain(problem: Problem) -> bool:
    return len(problem.sites) > 0 and not problem.rules


def engine_type(plainly: bool) -> type[PlainEngine | GeneralEngine]:
    return PlainEngine if plainly else GeneralEngine


def without_allowances(problem: Problem) -> Problem:
    """Unless there are ports, since calls would change the shape of the tours."""
    return problem if problem.may_call.any() else problem.without(*ALLOWANCES)


def _may_all_fit(problem: Problem, least_tmax: float) -> bool:
    """False where there is plainly too little time or hold for all that N a vessel allows."""
    catch = np.sort(problem.catch[problem.required])[: problem.max_sites.sum()].sum()
    can_land = problem.may_call.any() or len(problem.calls)
    in_time = least_tmax <= (problem.depart + problem.max_duration).max() * (1 + TIE)
    room = (problem.quota if can_land else np.minimum(problem.capacity, problem.quota)).sum()
    return bool(catch <= room * (1 + TIE) and (in_time or "in_port" in problem.rules))


def _run_stages(population: Population, budget: Budget, enough: float, may_all_fit: bool) -> None:
    problem = population.engine.problem

    def is_full(best: Best) -> bool:
        return best.missing <= population.engine.least_missing

    def is_settled(best: Best) -> bool:
        return is_full(best) and not problem.by_money and best.score <= enough * (1 + TIE)

    def cool(stage: Stage, is_done: Callable[[Best], bool]) -> bool:
        """Run a stage, and say whether `is_done` ended it."""
        if (best := population.best()) and is_done(best):
            return True
        population.begin(stage)
        began, selections = budget.share_used, 1
        span = stage.share * (1 - began)
        while not ((best := population.best()) and is_done(best)):
            if span <= 0 or (share := (budget.share_used - began) / span) >= 1:
                return False
            if share * stage.selections >= selections:
                population.select(stage)
                selections += 1
            show(min(budget.share_used, 1.0), _figure(problem, best) if best else "")
            population.advance(stage, share, budget.take_slice(), threads)
        return True

    with ThreadPoolExecutor(core_count()) as threads, progress.stage("Sharing the sites") as show:
        if population.engine.breaks_limits and may_all_fit:
            cool(stages.QUICK_FILL, is_full)
            cool(stages.FILL, is_full)
        else:
            cool(stages.DESCEND, is_settled)
        cool(stages.PACK, is_full)
        if problem.by_money:
            cool(stages.EARN if problem.objective == "profit" else stages.SAVE, is_settled)
            cool(stages.TRIM, is_settled)
            return
        stopped_early = cool(stages.EXPLORE, is_settled) or cool(stages.BALANCE, is_settled)
        cool(stages.TIDY_AFTER_EARLY_STOP if stopped_early else stages.TIDY, lambda best: False)


def _figure(problem: Problem, best: Best) -> str:
    figure = -best.score if problem.objective == "profit" else best.score
    return f"{problem.objective.capitalize()} {figure:,.2f}"
