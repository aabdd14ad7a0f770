"""Plan in a forecast: first for a calm sea, which is far quicker, and on from there."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

from fleetroute.errors import NoAnswerError
from fleetroute.solver.problem import Problem
from fleetroute.solver.solution import evaluate
from fleetroute.solver.solve import Outcome, solve

CALM_SHARE = 0.3  # of a time limit


def solve_in_forecast(
    problem: Problem, *, method: str, time_limit_s: float | None, **options: Any
) -> Outcome:
    """As `solve`. The search's answer is no worse than the calm plan, timed in the forecast."""
    if problem.sea is None:
        return solve(problem, method=method, time_limit_s=time_limit_s, **options)
    calm_s, rest_s = (time_limit_s and time_limit_s * s for s in (CALM_SHARE, 1 - CALM_SHARE))
    calm = None
    with suppress(NoAnswerError):  # a fair current may be what brings a vessel home in time
        calm = solve(problem._replace(sea=None), method=method, time_limit_s=calm_s, **options)
    if calm is None:
        return solve(problem, method=method, time_limit_s=rest_s, **options)

    tours = [tour.tolist() for tour in calm.solution.tours]
    found = solve(
        problem,
        method=method,
        time_limit_s=1e-9 if calm.interrupted else rest_s,
        first_tours=tours if method == "auto" else None,
        **options,
    )
    found = replace(found, interrupted=found.interrupted or calm.interrupted)
    if calm.solution.counts != found.solution.counts:
        return found
    retimed = evaluate(problem, tours)
    retimed_tmax = retimed.tmax if retimed.feasible else math.inf
    return replace(found, calm_tmax=calm.solution.tmax, retimed_tmax=retimed_tmax)
