"""The course of solving: which steps are taken, for each method and in a forecast."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from fleetroute.errors import NoAnswerError
from fleetroute.solver.problem import Problem
from fleetroute.solver.solution import evaluate
from fleetroute.solver.steps import Outcome, Run, Settings, Tours

CALM_SHARE = 0.3  # of a time limit


def solve(
    problem: Problem, settings: Settings, *, given: Tours = (), busy_until: float = 0.0
) -> Outcome:
    """Share out the sites.

    The answer is no worse than the `given` tours, less the sites in them that break a limit, and is
    those tours unless it is better. Work outside the problem lasts to `busy_until`, so a Tmax
    below that is no gain over them.
    """
    calm = None
    if problem.sea is not None:
        # A calm is far quicker to plan for, and gives a plan to go on from.
        with suppress(NoAnswerError):  # a fair current may be what brings a vessel home in time
            in_calm = problem._replace(sea=None), settings.sharing(CALM_SHARE)
            calm = solve(*in_calm, given=given, busy_until=busy_until)
        settings = settings.sharing(1 - CALM_SHARE)
    run = Run(problem, settings, given, busy_until)
    if calm:
        run.go_on_from(calm)
    try:
        for step in _steps(run):
            step()
    except KeyboardInterrupt:
        run.interrupted = True
    return _beside_calm(run.outcome(), calm, problem) if calm else run.outcome()


def _steps(run: Run) -> Sequence[Callable[[], None]]:
    if run.settings.method == "greedy" or run.interrupted:
        return [run.bound_best]
    if run.settings.method == "greedy-all-orders":
        return [run.try_all_orders, run.bound_best]
    if run.suits_exact_method():
        return [run.solve_exactly]
    if not run.prepare_search():
        return [run.bound_best]
    return [run.bound_all, run.anneal, run.try_every_tour, run.tighten_bound, run.bound_by_cover]


def _beside_calm(found: Outcome, calm: Outcome, problem: Problem) -> Outcome:
    if calm.solution.counts != found.solution.counts:
        return found
    retimed = evaluate(problem, calm.solution.tours)
    retimed_tmax = retimed.tmax if retimed.feasible else math.inf
    return replace(found, calm_tmax=calm.solution.tmax, retimed_tmax=retimed_tmax)
