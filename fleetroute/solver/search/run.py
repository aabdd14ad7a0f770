"""The course of a search, from a first plan to the best one."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np

from fleetroute.common import progress
from fleetroute.common.compiled import announce_compiling, core_count
from fleetroute.solver.problem import ANY_VESSEL, Problem, make_problem
from fleetroute.solver.sea import calm_sea
from fleetroute.solver.search import stages
from fleetroute.solver.search.budget import Budget
from fleetroute.solver.search.energy import TIE
from fleetroute.solver.search.engine import Best, Engine
from fleetroute.solver.search.general import anneal as general
from fleetroute.solver.search.general.setup import GeneralEngine
from fleetroute.solver.search.plain import anneal as plain
from fleetroute.solver.search.plain.setup import PlainEngine
from fleetroute.solver.search.population import Population
from fleetroute.solver.search.seen_tours import SeenTours
from fleetroute.solver.search.stages import Stage
from fleetroute.solver.solution import Solution, evaluate

PLAIN_SHARE = 0.5
RECORDED_FROM = 0.3  # of a stage; before that it is too hot for good tours


def search(
    problem: Problem,
    initial: Solution,
    *,
    seed: int,
    iterations: int | None = None,
    deadline: float | None = None,
    good_enough: float = 0.0,
    seen: SeenTours | None = None,
) -> tuple[Solution, bool]:
    """The best solution found from `initial`, and whether Ctrl-C cut the search short.

    `deadline` is on the clock of `time.monotonic`. The search for a lower Tmax ends early once it
    visits all the sites that there is room for within `good_enough`. Good tours go into `seen`.
    """
    if not len(problem.sites) + len(problem.calls) and initial.feasible:
        return initial, False
    loose = _without_vessel_limits(problem)
    if is_plain(problem) or not is_plain(loose) or not _may_all_fit(problem, good_enough):
        return _anneal(problem, initial, initial, seed, iterations, deadline, good_enough, seen)

    # Such limits often do not bind, and the plain search is the better one on long tours.
    now = time.monotonic()
    steps = iterations and int(PLAIN_SHARE * iterations)
    until = deadline and now + PLAIN_SHARE * (deadline - now)
    first = evaluate(loose, initial.tours)
    found, interrupted = _anneal(loose, first, first, seed, steps, until, good_enough, None)
    found = evaluate(problem, found.tours)
    kept = min(found, initial, key=lambda solution: (not solution.feasible, solution.rank))
    if interrupted:
        return kept, True
    steps = iterations and iterations - (steps or 0)
    return _anneal(problem, found, kept, seed, steps, deadline, good_enough, seen)


def _anneal(
    problem: Problem,
    start: Solution,
    fallback: Solution,
    seed: int,
    iterations: int | None,
    deadline: float | None,
    good_enough: float,
    seen: SeenTours | None,
) -> tuple[Solution, bool]:
    """Search from `start`. The answer is never worse than `fallback`."""
    population, interrupted = None, False
    try:
        engine = _engine(problem, start)
        budget = Budget(engine, steps=iterations, deadline=deadline)
        population = Population(engine, budget.chain_count, seed)
        _run_stages(population, budget, good_enough, _may_all_fit(problem, good_enough), seen)
    except KeyboardInterrupt:
        interrupted = True
    if population and (best := population.best()):
        found = evaluate(problem, population.engine.best_tours(best.chain))
        if not found.feasible:
            raise AssertionError("The search kept a plan that breaks a limit. This is a bug.")
        if not fallback.feasible or found.rank <= fallback.rank:
            return found, interrupted
    return fallback, interrupted


def is_plain(problem: Problem) -> bool:
    """Whether N a vessel is the only limit, and time is distance and work alone."""
    limits = (
        problem.max_duration,
        problem.max_range,
        problem.max_trip_duration,
        problem.max_trip_range,
    )
    return not (
        not len(problem.sites)
        or np.isfinite(limits).any()
        or problem.catch[problem.sites].sum() > (problem.capacity - problem.load).min()
        or (problem.only_vessel[problem.sites] != ANY_VESSEL).any()
        or len(problem.calls)
        or problem.level.max() > 1
        or problem.has_windows
        or problem.has_lines
        or problem.has_days
        or problem.has_order
        or problem.sea
    )


def warm_up(problem: Problem) -> None:
    """Compile or load the kernels that the problem needs, so that this eats no time limit."""
    for plainly in {is_plain(problem), is_plain(_without_vessel_limits(problem))}:
        warm_up_engine(plainly, problem.sea is not None)


def kernel_of(plainly: bool) -> Callable[..., None]:
    return plain.anneal if plainly else general.anneal


@cache
def warm_up_engine(plainly: bool, has_sea: bool = False) -> None:
    rules = {"max_range": np.inf if plainly else 9, "sea": calm_sea(3) if has_sea else None}
    toy = make_problem(np.ones((3, 3)), sites=[1, 2], start=[0], **rules)
    engine = _engine(toy, evaluate(toy, [[1, 2]]))
    with (
        progress.stage("Preparing the search in a forecast")
        if has_sea
        else announce_compiling(kernel_of(plainly), "the fleet search")
    ):
        engine.anneal(engine.new_chain(np.ones(1, np.uint64)), 0)


def _engine(problem: Problem, initial: Solution) -> Engine:
    return (PlainEngine if is_plain(problem) else GeneralEngine)(problem, initial)


def _without_vessel_limits(problem: Problem) -> Problem:
    limits = "max_duration", "max_range", "capacity", "max_trip_duration", "max_trip_range"
    if problem.may_call.any():  # calls would change the shape of the tours
        return problem
    endless: dict[str, Any] = dict.fromkeys(limits, np.full(len(problem.start), np.inf))
    return problem._replace(**endless)


def _may_all_fit(problem: Problem, least_tmax: float) -> bool:
    """False where there is plainly too little time or hold for all that N a vessel allows."""
    catch = np.sort(problem.catch[problem.sites])[: problem.max_sites.sum()].sum()
    can_land = problem.may_call.any() or len(problem.calls)
    in_time = least_tmax <= (problem.depart + problem.max_duration).max() * (1 + TIE)
    return bool(in_time and (can_land or catch <= problem.capacity.sum() * (1 + TIE)))


def _run_stages(
    population: Population, budget: Budget, enough: float, may_all_fit: bool, seen: SeenTours | None
) -> None:
    def is_full(best: Best) -> bool:
        return best.missing <= population.engine.least_missing

    def is_settled(best: Best) -> bool:
        return is_full(best) and best.tmax <= enough * (1 + TIE)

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
            show(min(budget.share_used, 1.0), f"Tmax {best.tmax:.2f}" if best else "")
            population.advance(stage, share, budget.take_slice(), threads)
            if seen and best and stage.bias_rate and share > RECORDED_FROM:
                for chain in population.chains:
                    seen.add(population.engine.sound_tours(chain, best.tmax))
        return True

    with ThreadPoolExecutor(core_count()) as threads, progress.stage("Sharing the sites") as show:
        if population.engine.breaks_limits and may_all_fit:
            cool(stages.QUICK_FILL, is_full)
            cool(stages.FILL, is_full)
        else:
            cool(stages.DESCEND, is_settled)
        cool(stages.PACK, is_full)
        stopped_early = cool(stages.EXPLORE, is_settled) or cool(stages.BALANCE, is_settled)
        cool(stages.TIDY_AFTER_EARLY_STOP if stopped_early else stages.TIDY, lambda best: False)
